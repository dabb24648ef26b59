"""A row per review of a batch, from what its folder holds now."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from absorb_cli.analyses.kinds import KINDS, load
from absorb_cli.batch.manifest import SUMMARY_FILE, ManifestEntry, read_manifest
from absorb_cli.batch.rows import LATER_COLUMNS, Row, columns_of, result_cells
from absorb_cli.common.errors import EXIT_FAILED, EXIT_NOT_CONVERGED, InputError
from absorb_cli.common.safe_text import csv_text
from absorb_cli.runner.ledger import state_of
from absorb_cli.runner.summary import write_summary
from absorb_cli.runner.task import Files
from absorb_cli.storage import receipts
from absorb_cli.storage.disk import as_bytes
from absorb_cli.storage.names import RESULT_FILE
from absorb_cli.storage.output import OutputFolder

STATUSES = ("converged", "not_converged", "failed", "missing")


def read_rows(folder: Path) -> list[Row]:
    """All with the same columns, and None for a blank."""
    rows = [_row(entry, folder / entry.review) for entry in read_manifest(folder)]
    blank = dict.fromkeys(columns_of(rows))
    return [blank | row for row in rows]


def batch_folder(folder: Path) -> OutputFolder:
    """Where a batch is saved. A summary with no receipt is judged before any review changes."""
    summary, expected = folder / SUMMARY_FILE, None
    with suppress(InputError, OSError):
        if summary.is_file() and not receipts.digests(summary):
            rows = [{k: row[k] for k in row.keys() - LATER_COLUMNS} for row in read_rows(folder)]
            expected = as_bytes(rows_csv(rows))

    def vouch(path: Path, content: bytes) -> bool:
        return (
            content == expected if path == summary else any(k.vouches(path, content) for k in KINDS)
        )

    return OutputFolder(folder, vouch=vouch)


def renew_summary(folder: OutputFolder) -> list[Row]:
    """Write the batch's summary.csv, safely beside other shards, and return its rows."""
    rows: list[Row] = []

    def summarise() -> Files:
        rows[:] = read_rows(folder.path)
        return {SUMMARY_FILE: rows_csv(rows)}

    write_summary(folder, summarise)
    return rows


def rows_csv(rows: Sequence[Row]) -> str:
    columns = columns_of(rows)
    return csv_text(columns, ([row[column] for column in columns] for row in rows))


def status_counts(rows: Sequence[Row]) -> dict[str, int]:
    counts = Counter(row["status"] for row in rows)
    return {status: counts[status] for status in STATUSES}


def exit_status(rows: Sequence[Row]) -> int:
    counts = status_counts(rows)
    if counts["failed"] or counts["missing"]:
        return EXIT_FAILED
    return EXIT_NOT_CONVERGED if counts["not_converged"] else 0


def _row(entry: ManifestEntry, folder: Path) -> Row:
    row: Row = {"review": entry.review, "input": entry.input}
    state = state_of(folder, entry.fingerprint)
    if state.status != "finished":
        # On one line, for tools that read the table line by line.
        return row | {"status": state.status, "cause": " ".join((state.cause or "").split())}
    return row | result_cells(*load(folder / RESULT_FILE))
