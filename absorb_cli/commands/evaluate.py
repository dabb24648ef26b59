"""`absorb evaluate`."""

import functools
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click

from absorb_cli.commands import console
from absorb_cli.commands.batch_options import execution_options, master_seed_option
from absorb_cli.commands.fit_options import is_given, list_option, output_option, settings_options
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.commands.simulation_options import DESIGN_FIELDS, design_options
from absorb_cli.common.prose import joined
from absorb_cli.reading.options import ReadOptions
from absorb_cli.runner.execution import Execution
from absorb_cli.settings import Settings
from absorb_cli.simulation import choices
from absorb_cli.simulation.design import EXPERIMENTS

MOST_REPLICATIONS = 99_999
SIMULATED_REPLICATIONS = 100
# Here --outcomes chooses among a file's outcomes.
_DESIGN = tuple(name for name in DESIGN_FIELDS if name != "outcomes")
_FOR_SIMULATION = {"experiment", "studies", *_DESIGN}
_FOR_HIDING = {"hide", "redraw", "fewest_studies", "favoured", "outcome"}
_FOR_HIDING |= {field.name for field in fields(ReadOptions)}


def _one_kind_of_study(function: Callable[..., Any]) -> Callable[..., Any]:
    """Refuse the other kind's options, and pass on everything after --from as `inputs`."""

    @functools.wraps(function)
    def checked(first: tuple[str, ...], more: tuple[str, ...], **keywords: Any) -> Any:
        context = click.get_current_context()
        if more and not first:
            raise click.UsageError(f'Put --from before "{more[0]}", to hide results of that table.')
        given = [
            option.opts[0]
            for option in context.command.params
            if option.name in (_FOR_SIMULATION if first else _FOR_HIDING) and is_given(option.name)
        ]
        if given and first:
            raise click.UsageError(f"Drop {joined(given)}: with --from, no table is simulated.")
        if given:
            hint = " To simulate three outcomes, give three values: --mu 0.3,-0.3,0.3."
            raise click.UsageError(
                f"Without --from and a table, there is no use for {joined(given)}."
                + (hint if "--outcomes" in given else "")
            )
        return function(inputs=first + more, **keywords)

    return checked


@click.command(short_help="Test the methods on simulated tables, or by hiding real results.")
@click.argument("more", metavar="[--from INPUT...]", nargs=-1)
@output_option("Save each replication here, and the scores as CSV and JSON.", required=True)
@click.option(
    "--replications",
    type=click.IntRange(1, MOST_REPLICATIONS),
    metavar="N",
    help="Tables per experiment and number of studies, or hidings per table and rule.  "
    f"[default: {SIMULATED_REPLICATIONS}; with --from, {choices.DEFAULT_HIDINGS} shared among "
    "the tables]",
)
@list_option(
    "--methods",
    click.Choice(choices.METHODS),
    "M",
    "The methods to score; each works in either study.  "
    f"[default: {', '.join(choices.SIMULATION_METHODS)}; with "
    f"--from, {', '.join(choices.HIDING_METHODS)}]",
)
@click.option(
    "--from",
    "first",
    multiple=True,
    metavar="INPUT...",
    help="Hide results of these tables: files, folders or quoted patterns.",
)
@list_option(
    "--hide", click.Choice(choices.RULES), "RULE", "How to hide.", default=",".join(choices.RULES)
)
@click.option(
    "--redraw",
    is_flag=True,
    help="First draw the effects anew from the table's own fit, so that coverage can be judged.",
)
@click.option(
    "--fewest-studies",
    type=click.IntRange(min=choices.FEWEST_KEPT + 1),
    default=10,
    show_default=True,
    metavar="N",
    help="Leave out a table with fewer studies that give every chosen outcome.",
)
@_one_kind_of_study
@reading_options
@list_option(
    "--experiment",
    click.Choice(list(EXPERIMENTS)),
    "E",
    "The paper's experiments; none is the first without selection.",
    default=",".join(EXPERIMENTS),
)
@list_option("--studies", click.INT, "N", "Numbers of studies.", default="25,50")
@design_options(*_DESIGN)
@settings_options("favoured", "priors", "chains", "min_ess", "max_iterations", "level", min_ess=500)
@master_seed_option
@execution_options
@console.format_option()
@console.quiet_option
def command(
    output: Path,
    replications: int | None,
    methods: list[str] | None,
    inputs: tuple[str, ...],
    hide: list[str],
    redraw: bool,
    fewest_studies: int,
    reading: ReadOptions,
    experiment: list[str],
    studies: list[int],
    changes: dict[str, Any],
    settings: Settings,
    seed: int,
    execution: Execution,
    output_format: str,
    quiet: bool,
) -> None:
    """Measure each method's bias, error and coverage on tables whose truth is known.

    By default this is the paper's simulation study. With --from, it keeps the studies of real
    tables that give every chosen outcome, hides some of their results, and scores each method
    against the whole table. Run the same command again to resume, or with more --replications to
    extend the study.

    \b
    Examples:
      absorb evaluate -o study --experiment 1,3 --studies 25 --replications 20
      absorb evaluate -o hidden --from sample_data/linde2015.csv --hide random,favourable
    """
    from absorb_cli.commands.evaluation_runs import Running
    from absorb_cli.simulation.hiding.study import Protocol
    from absorb_cli.simulation.study import plan_study

    settings = replace(settings, seed=seed)
    running = Running(output, execution, output_format, quiet)
    if inputs:
        protocol = Protocol(reading, settings, tuple(methods or choices.HIDING_METHODS), redraw)
        running.hiding(inputs, hide, replications, fewest_studies, protocol)
    else:
        count = replications or SIMULATED_REPLICATIONS
        planned = plan_study(experiment, studies, changes, count, settings)
        running.simulation(planned, settings, methods or choices.SIMULATION_METHODS)
