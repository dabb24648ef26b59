"""`absorb sensitivity`."""

from pathlib import Path

import click

from absorb_cli.commands import console
from absorb_cli.commands.fit_options import (
    jobs_option,
    list_option,
    output_option,
    settings_options,
)
from absorb_cli.commands.help import GroupedCommand
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.commands.status import StatusLine
from absorb_cli.common.errors import EXIT_NOT_CONVERGED
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import (
    LARGEST_ODDS,
    MOST_MISSING_STUDIES,
    Settings,
    Variations,
    options_of,
)


@click.command(
    cls=GroupedCommand, short_help="Ask the same question under other assumptions and methods."
)
@click.argument("data")
@output_option("Save the table and the figure here; `absorb report DIR` then includes them.")
@list_option(
    "--k-values",
    click.IntRange(0, MOST_MISSING_STUDIES),
    "K",
    "Numbers of missing studies.  [default: 10%, 25%, 50% and 100% of the table's]",
)
@list_option(
    "--rho-values",
    click.FloatRange(-1, 1, min_open=True, max_open=True),
    "R",
    "Fixed selection correlations.  [default: -0.9 to 0.9 by 0.3]",
)
@list_option(
    "--odds-values",
    click.FloatRange(1 / LARGEST_ODDS, LARGEST_ODDS),
    "R",
    "Fixed odds ratios of reporting a significant result.  [default: 2, 3, 5, 10 and 20]",
)
@click.option("--leave-one-out", is_flag=True, help="Also refit without each study in turn.")
@reading_options
@settings_options(*options_of("sensitivity"))
@jobs_option
@console.format_option()
@console.quiet_option
def command(
    data: str,
    output: Path | None,
    k_values: list[int] | None,
    rho_values: list[float] | None,
    odds_values: list[float] | None,
    leave_one_out: bool,
    reading: ReadOptions,
    settings: Settings,
    jobs: int | None,
    output_format: str,
    quiet: bool,
) -> None:
    """Show how far the mean effects in DATA depend on the assumptions.

    Fits ABSORB with both likelihoods, both sets of priors, a range of missing studies and a range
    of fixed selection strengths; fits the significance model, also over a range of fixed odds of
    reporting; and runs six comparison methods, and Mantel-Haenszel where there are counts.
    Give --favoured for the sharpest answer.

    \b
    Examples:
      absorb sensitivity sample_data/linde2015.csv -o results
      absorb sensitivity sample_data/gibson2002.csv --favoured lower --odds-values 2,4,8
    """
    from absorb_cli.analyses.sensitivity import saved
    from absorb_cli.analyses.sensitivity import terminal as sensitivity_summary
    from absorb_cli.reading.read import read_with
    from absorb_cli.storage.loader import load_table

    studies = read_with(load_table(data), reading)
    saver = output and saved.SensitivitySaver(output, studies, data)
    console.note_columns(studies, quiet)
    with StatusLine(quiet) as status:
        status.show("Starting JAGS")
        from absorb_cli.analyses.sensitivity.fit import analyse_sensitivity

        variations = Variations(k_values, rho_values, odds_values, leave_one_out)
        found = analyse_sensitivity(studies, settings, variations, jobs, status.show_sampling)
    console.note_ending([*found.warnings, *(saver.save(found) if saver else ())], output, quiet)
    console.print_result(
        output_format,
        table=lambda: sensitivity_summary.sensitivity_text(found),
        document=lambda: saved.sensitivity_json(found),
        csv=lambda: saved.sensitivity_csv(found),
        verdict=None if quiet else sensitivity_summary.conclusions_text(found),
    )
    if not found.converged:
        raise SystemExit(EXIT_NOT_CONVERGED)
