"""What `absorb fit`, `network` and `review` do, each with its own kind of analysis."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from absorb_cli.commands import console
from absorb_cli.commands.status import StatusLine
from absorb_cli.common.errors import EXIT_NOT_CONVERGED
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import Settings

if TYPE_CHECKING:
    from absorb_cli.analyses.analysis import AnalysisKind, AnyAnalysis
    from absorb_cli.storage.formats import Found, Table


def analyse(
    kind: "AnyAnalysis",
    *,
    data: str,
    output: Path | None,
    report: bool,
    draws_csv: bool,
    reading: ReadOptions,
    settings: Settings,
    jobs: int | None,
    output_format: str,
    quiet: bool,
    fit: Callable[[Any, Settings], Any] | None = None,
    read: Callable[[Any, ReadOptions], Any] | None = None,
) -> None:
    """`read` and `fit`, which takes the table and the settings, replace the kind's own."""
    from absorb_cli.storage.loader import load_table

    table, saving = (read or kind.read)(load_table(data), reading), None
    if output:
        from absorb_cli.analyses.kinds import saver

        saving = saver(
            output, kind, table, settings, inputs=[data], report=report, csv_draws=draws_csv
        )
    result = (
        fit(table, settings) if fit else fit_showing_progress(kind, table, settings, jobs, quiet)
    )
    console.note_ending([*result.warnings, *(saving.save(result) if saving else ())], output, quiet)
    console.print_result(
        output_format,
        table=lambda: kind.summary_text(result),
        document=lambda: kind.to_json(result),
        csv=lambda: kind.summary_csv(result),
        verdict=None if quiet else kind.verdict_text(result),
    )
    if not result.converged:
        raise SystemExit(EXIT_NOT_CONVERGED)


def fit_showing_progress(
    kind: "AnalysisKind[Table, Found]",
    table: "Table",
    settings: Settings,
    jobs: int | None,
    quiet: bool,
) -> "Found":
    from absorb_cli.analyses.moderators.plan import with_moderators_read
    from absorb_cli.studies.table import Studies

    shown = with_moderators_read(table, settings) if isinstance(table, Studies) else table
    console.note_columns(shown, quiet)
    with StatusLine(quiet) as status:
        status.show("Starting JAGS")
        return kind.fit(table, settings, jobs, status.show_sampling)
