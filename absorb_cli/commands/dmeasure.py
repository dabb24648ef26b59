"""`absorb dmeasure`."""

import sys

import click

from absorb_cli.commands import console
from absorb_cli.commands.analysing import fit_showing_progress
from absorb_cli.commands.fit_options import (
    MODEL_FIELDS,
    SAMPLING_FIELDS,
    Asked,
    asked_options,
    jobs_option,
)
from absorb_cli.commands.help import GroupedCommand
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.common.errors import EXIT_NOT_CONVERGED
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import Settings


@click.command(
    cls=GroupedCommand, short_help="Measure with D how much the correction changes the result."
)
@click.argument("sources", nargs=-1, metavar="[SOURCE]...")
@reading_options
@asked_options(*MODEL_FIELDS, *SAMPLING_FIELDS)
@jobs_option
@console.format_option()
@console.quiet_option
def command(
    sources: tuple[str, ...],
    reading: ReadOptions,
    asked: Asked,
    jobs: int | None,
    output_format: str,
    quiet: bool,
) -> None:
    """Give D, the Hellinger distance between the corrected and uncorrected posteriors.

    SOURCE is a results folder, a fit's JSON or posterior.nc, two files of draws (CSV or netCDF),
    or a table of studies or its recipe, which is then fitted. With none, standard input.

    \b
    Examples:
      absorb dmeasure results
      absorb fit sample_data/linde2015.csv | absorb dmeasure
      absorb dmeasure corrected_draws.csv uncorrected_draws.csv
    """
    from absorb_cli.analyses.dmeasure import sources as impact_sources
    from absorb_cli.analyses.pairwise import tables
    from absorb_cli.analyses.pairwise import terminal as fit_summary
    from absorb_cli.analyses.pairwise.kind import PAIRWISE
    from absorb_cli.reading.read import read_with

    if not sources and sys.stdin.isatty():
        raise click.UsageError("Name a SOURCE, or pipe in a fit: absorb fit DATA | absorb dmeasure")
    found = impact_sources.measure(sources or ("-",))
    if isinstance(found, impact_sources.Measured):
        if Settings(**asked.given) != Settings() or reading != ReadOptions():
            raise click.UsageError(
                "Options for reading and fitting apply only when SOURCE is a table of studies. "
                "Drop them, or give them to `absorb fit`."
            )
        measured = found
    else:
        settings, jobs = asked.settle(sources[0] if sources else "-", reading, jobs)
        impact_sources.require_correction(settings)
        studies = read_with(found, reading)
        measured = impact_sources.of_result(
            fit_showing_progress(PAIRWISE, studies, settings, jobs, quiet)
        )

    # Nothing is known against bare draws.
    converged = measured.converged is not False
    if not quiet:
        console.warn(measured.warnings)
    console.print_result(
        output_format,
        table=lambda: fit_summary.impact_text(measured.impact, converged),
        document=measured.document,
        csv=lambda: tables.impact_csv(measured.impact),
        verdict=None if quiet else fit_summary.impact_line(measured.impact, converged),
    )
    if not converged:
        raise SystemExit(EXIT_NOT_CONVERGED)
