"""`absorb fit`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from absorb_cli.commands import console
from absorb_cli.commands.fit_options import jobs_option, saving_options, settings_options
from absorb_cli.commands.help import GroupedCommand
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.commands.status import StatusLine
from absorb_cli.common.errors import EXIT_NOT_CONVERGED
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import Settings

if TYPE_CHECKING:
    from absorb_cli.analyses.pairwise.record import Result
    from absorb_cli.studies.table import Studies


@click.command(
    cls=GroupedCommand, short_help="Fit the uncorrected and corrected models, and compare them."
)
@click.argument("data")
@saving_options
@reading_options
@settings_options()
@jobs_option
@console.format_option()
@console.quiet_option
def command(
    data: str,
    output: Path | None,
    report: bool,
    draws_csv: bool,
    reading: ReadOptions,
    settings: Settings,
    jobs: int | None,
    output_format: str,
    quiet: bool,
) -> None:
    """Fit the uncorrected and the corrected model to DATA, and say what the correction changes.

    DATA is a table of studies, a workbook, a RevMan file or a recipe; - is standard input.

    \b
    Examples:
      absorb fit sample_data/linde2015.csv
      absorb fit review.rm5 --outcomes 1.1 1.4 --likelihood full -o results --report
      absorb fit sample_data/antidepressants.csv --outcome Remission --model significance
    """
    from absorb_cli.analyses.pairwise import saved as document
    from absorb_cli.analyses.pairwise import tables
    from absorb_cli.analyses.pairwise import terminal as fit_summary
    from absorb_cli.analyses.pairwise.saver import FitSaver
    from absorb_cli.analyses.recognition import load_table
    from absorb_cli.reading.read import read_with

    studies = read_with(load_table(data), reading)
    saver = output and FitSaver(output, studies, settings, data, report=report, csv_draws=draws_csv)
    result = fit_showing_progress(studies, settings, jobs, quiet)
    notices = [*result.warnings, *(saver.save(result) if saver else ())]
    console.note_ending(notices, output, quiet)
    console.print_result(
        output_format,
        table=lambda: fit_summary.summary_text(result),
        document=lambda: document.to_document(result),
        csv=lambda: tables.summary_csv(result),
        verdict=None if quiet else fit_summary.verdict_text(result),
    )
    if not result.converged:
        raise SystemExit(EXIT_NOT_CONVERGED)


def fit_showing_progress(
    studies: "Studies", settings: Settings, jobs: int | None, quiet: bool
) -> "Result":
    console.note_columns(studies, quiet)
    with StatusLine(quiet) as status:
        status.show("Starting JAGS")
        from absorb_cli.analyses.pairwise.fit import fit_with

        return fit_with(studies, settings, jobs, status.show_sampling)
