"""`absorb simulate`."""

from dataclasses import asdict
from typing import Any

import click

from absorb_cli.commands import console
from absorb_cli.commands.fit_options import settings_options
from absorb_cli.commands.simulation_options import DESIGN_FIELDS, design_options
from absorb_cli.settings import Settings
from absorb_cli.simulation.design import EXPERIMENTS, SimulationDesign, preset


@click.command(short_help="Draw a table of studies from the selection model.")
@click.option(
    "--experiment",
    type=click.Choice(list(EXPERIMENTS)),
    default="1",
    show_default=True,
    help="The paper's experiment to start from; none is the first without selection.",
)
@click.option(
    "--studies",
    type=int,
    default=SimulationDesign.studies,
    show_default=True,
    metavar="N",
    help="Studies conducted, counting any that report nothing.",
)
@design_options(*DESIGN_FIELDS)
@settings_options("seed")
@console.format_option(piped="csv")
@console.quiet_option
def command(
    experiment: str,
    studies: int,
    changes: dict[str, Any],
    settings: Settings,
    output_format: str,
    quiet: bool,
) -> None:
    """Print a simulated table in which outcomes go unreported as ABSORB assumes.

    \b
    Examples:
      absorb simulate --experiment 3 --studies 50 --seed 1 | absorb fit -
      absorb simulate --outcomes 5 --unreported 0.3 | absorb fit - --outcomes all
    """
    from absorb_cli.analyses.pairwise.saved import table_columns
    from absorb_cli.reading.listings.studies import studies_text
    from absorb_cli.simulation.generate import describe, simulate, with_intercepts
    from absorb_cli.storage.formats import FIRST_SCHEMA
    from absorb_cli.studies.prepared import prepared_csv

    design = with_intercepts(preset(experiment, studies=studies, **changes))
    seed = settings.seeded().seed or 0
    table = simulate(design, seed)
    console.print_result(
        output_format,
        table=lambda: studies_text(table),
        document=lambda: {
            "schema": FIRST_SCHEMA,
            "seed": seed,
            "design": asdict(design),
            "table": table_columns(table),
        },
        csv=lambda: prepared_csv(table),
    )
    if not quiet:
        console.note(f"Seed {seed}. {describe(design)}")
