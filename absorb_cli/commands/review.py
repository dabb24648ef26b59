"""`absorb review`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from absorb_cli.commands import console
from absorb_cli.commands.analysing import analyse
from absorb_cli.commands.batch_options import batch_progress, cluster_options
from absorb_cli.commands.fit_options import jobs_option, output_option, settings_options
from absorb_cli.commands.help import GroupedCommand
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.runner.execution import Execution
from absorb_cli.settings import Settings, review_defaults

if TYPE_CHECKING:
    from absorb_cli.analyses.review.record import ReviewResult
    from absorb_cli.studies.review import ReviewTable


@click.command(
    cls=GroupedCommand, short_help="Assess a whole review for missing results, by ROB-ME."
)
@click.argument("data")
@output_option("Save the results here. Run again, it refits only what has changed.")
@click.option("--report", is_flag=True, help="Also write DIR/report.html and report.docx.")
@click.option(
    "--records",
    type=click.Path(exists=True, path_type=Path),
    metavar="DIR",
    help="Report on the trial records that `absorb registry` saved here. Nothing is fetched.  "
    "[default: records, if it is beside DATA]",
)
@reading_options
@settings_options(*review_defaults(), **review_defaults())
@jobs_option
@cluster_options
@console.format_option()
@console.quiet_option
def command(
    scheduler: str | None, timeout: float | None, records: Path | None, **options: Any
) -> None:
    """Say which conclusions of the review in DATA missing results could undo, and whom to ask.

    DATA is a RevMan file, a Cochrane data package, a sheet or a recipe. Every analysis is fitted
    alone, unless some are chosen; without --counts, exactly where events are rare. A recipe holds
    your marks on the gaps, the main analyses and your answers to ROB-ME.

    \b
    Examples:
      absorb review sample_data/depression_review.toml -o results --report
      absorb review CD001234.rm5 --outcome 1.1 --outcome 1.4
    """
    from absorb_cli.analyses.review.kind import REVIEW
    from absorb_cli.registry.report import read_with_records
    from absorb_cli.registry.store import folder_beside, holds_records

    if options["report"] and options["output"] is None:
        raise click.UsageError("--report writes to a folder: add -o DIR.")
    execution = Execution(options["jobs"], scheduler=scheduler, timeout=timeout)
    fit = partial(_fit, options["output"], execution, options["quiet"])
    beside = folder_beside(options["data"])
    records = records or (beside if holds_records(beside) else None)
    read = partial(read_with_records, folder=records) if records else None
    analyse(REVIEW, draws_csv=False, fit=fit, read=read, **options)


def _fit(
    folder: Path | None, execution: Execution, quiet: bool, table: "ReviewTable", settings: Settings
) -> "ReviewResult":
    from absorb_cli.analyses.review.kind import REVIEW

    console.note_columns(table, quiet)
    with batch_progress("fits", execution, quiet) as progress:
        return REVIEW.fit_in(folder, table, settings, execution, progress)
