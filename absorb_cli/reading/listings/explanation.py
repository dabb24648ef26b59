"""How a file was read, for `absorb prepare --explain`."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from absorb_cli.common.terminal import aligned, shortened
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.explanation import columns_used, worked_example
from absorb_cli.reading.records import Review

_LONGEST_HEADER = 40


def explanation_document(review: Review, outcomes: Sequence[Estimates]) -> dict[str, Any]:
    """`outcomes` are those chosen; there are none if the file was refused."""
    return {
        "columns_used": columns_used(review, outcomes) if outcomes else "",
        "columns": [use._asdict() for use in review.column_uses],
        "rows_dropped": review.dropped,
        "worked_examples": [worked_example(outcome, review.labels) for outcome in outcomes],
    }


def explanation_text(document: dict[str, Any]) -> str:
    parts = []
    for table, uses in groupby(document["columns"], key=lambda use: use["table"]):
        rows = [
            [shortened(use["header"], _LONGEST_HEADER), use["taken_for"] or "not used", use["why"]]
            for use in uses
        ]
        lines = aligned([["Column", "Taken for", "Why"], *rows], "<<<")
        parts.append([f"{table}:", *lines] if table else lines)
    if not parts:
        parts.append([f"A Cochrane review has fixed columns. {document['columns_used']}"])
    dropped = document["rows_dropped"]
    parts.append(["Rows dropped:", *_indented(dropped)] if dropped else ["No row was dropped."])
    for title, *steps in filter(None, document["worked_examples"]):
        parts.append([f"Worked example, {title}", *_indented(steps)])
    return "\n\n".join("\n".join(lines) for lines in parts)


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]
