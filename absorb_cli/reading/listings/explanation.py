"""How a file was read, for `absorb prepare --explain`."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from absorb_cli.common.messages import without_advice
from absorb_cli.common.prose import listed, quoted
from absorb_cli.common.terminal import aligned, shortened
from absorb_cli.reading.compare.accounts import ledger_of
from absorb_cli.reading.compare.differences import told_apart
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.explanation import columns_used, worked_example
from absorb_cli.reading.ledger import (
    CAUSES,
    How,
    ledger_document,
    left_out_lines,
)
from absorb_cli.reading.records import Review

_LONGEST_HEADER = 40
_HOW = {
    How.MERGED: "merged as arms",
    How.POOLED: "pooled as separate participants",
    How.AVERAGED: "averaged as the same participants",
    How.COPIES: "counted once",
}


def explanation_document(review: Review, outcomes: Sequence[Estimates]) -> dict[str, Any]:
    """`outcomes` are those chosen; there are none if the file was refused."""
    ledger = ledger_of(review, outcomes)
    return {
        "columns_used": columns_used(review, outcomes) if outcomes else "",
        "columns": [use._asdict() for use in review.column_uses],
        "rows_dropped": left_out_lines(ledger.rows),
        "ledger": ledger_document(ledger),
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
    parts += _ledger_parts(document["ledger"])
    for title, *steps in filter(None, document["worked_examples"]):
        parts.append([f"Worked example, {title}", *_indented(steps)])
    return "\n\n".join("\n".join(lines) for lines in parts)


def _ledger_parts(ledger: dict[str, Any]) -> list[list[str]]:
    gaps = [
        f'"{gap["outcome"]}" in "{gap["study"]}": {CAUSES[gap["cause"]]}'
        + "".join(f" ({text})" for text in (quoted(gap["arms"]), listed(gap["places"])) if text)
        for gap in ledger["gaps"]
    ]
    combined = [
        f'"{each["outcome"]}" in "{each["study"]}" ({listed(each["places"])}): '
        f"{_HOW[each['how']]}; they differ in "
        + (told_apart(each["differences"]) or "no other column")
        for each in ledger["combined"]
    ]
    guesses = list(
        dict.fromkeys(without_advice(each["message"]).strip() for each in ledger["doubts"])
    )
    sections = {"Gaps:": gaps, "Rows combined:": combined, "Still a guess:": guesses}
    return [[title, *_indented(lines)] for title, lines in sections.items() if lines]


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]
