"""The hiding study's scores in words and tables."""

import itertools
import textwrap
from typing import Any

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import option
from absorb_cli.common.prose import joined, listed
from absorb_cli.common.terminal import aligned
from absorb_cli.simulation.terminal import counts_line, with_error

Document = dict[str, Any]
WIDTH = 100
MOST_FAILURES = 5
METHOD_NAMES = {
    "uncorrected": "Uncorrected",
    "absorb_published": "ABSORB, published",
    "absorb_full": "ABSORB, full",
    "ism_full": "ABSORB-ISM, full",
    "significance_given": "Significance, side given",
    "significance_unknown": "Significance, side unknown",
    "significance_wrong": "Significance, wrong side",
    "saracini_held": "Saracini and Held's wA",
}
_RULES = {
    "random": "results are hidden by chance alone",
    "copas": "precise results, and those that err toward the favoured side, are reported more",
    "favourable": "favourable results are reported more, above all if significant",
    "significant": "significant results are reported more, on either side",
    "gradual": "reporting rises smoothly with the z-score toward the favoured side",
    "selective": "every rule but random",
    "all": "every rule",
}
_COLUMNS = {"bias": "Bias", "absolute_error": "Error", "width": "Width"}
_REDRAWN_COLUMNS = _COLUMNS | {"coverage": "Coverage", "interval_score": "Score"}


def hiding_text(document: Document) -> str:
    rows = document["results"]
    # Each outcome is shown for the widest group of rules only; the files have the rest.
    shown = [row for row in rows if row["outcome"] is None or row["rule"] == rows[-1]["rule"]]
    groups = itertools.groupby(shown, key=lambda row: (row["outcome"], row["rule"]))
    columns = _REDRAWN_COLUMNS if document["redraw"] else _COLUMNS
    if _has_predictions(document):
        columns = columns | {"prediction_coverage": "Held"}
    return "\n\n".join(
        [
            textwrap.fill(_tables(document), WIDTH),
            *(_section(list(group), columns) for _, group in groups),
            textwrap.fill(_key(document), WIDTH),
            "\n".join([*_failures(document), status_line(document)]),
        ]
    )


def status_line(document: Document) -> str:
    line = counts_line(**document["replications"])
    if failed := sum(failure["estimates"] for failure in document["failures"]):
        line += f" Failed estimates, which the scores leave out: {failed:,}."
    return line


def too_small_notices(too_small: dict[str, int], fewest: int) -> list[Notice]:
    message = (
        f"Left out for having fewer than {fewest} studies that give every chosen outcome: "
        f"{listed(list(too_small))}."
    )
    return [Notice("studies_left_out", message)] if too_small else []


def _tables(document: Document) -> str:
    tables = document["tables"]
    sides = [side for table in tables for side in table["favoured"]]
    if len(tables) == 1:
        (table,) = tables
        outcomes = [
            f'"{name}"' + ("" if side == "unknown" else f" ({side} is favoured)")
            for name, side in zip(table["outcomes"], sides, strict=True)
        ]
        text = f"{table['name']}: the {table['studies']:,} studies that give {joined(outcomes)}."
    else:
        sizes = [table["studies"] for table in tables]
        text = (
            f"{len(tables):,} tables, cut to the studies that give every chosen outcome "
            f"({min(sizes):,} to {max(sizes):,})."
        )
    if document["redraw"]:
        text += " Each replication redraws the effects from the whole table's fit."
    if "unknown" in sides:
        text += (
            " Where "
            + option("favoured")
            + " gives no side, each replication draws one: that of the pooled "
            "effect, three times in four."
        )
    return text


def _section(rows: list[Document], columns: dict[str, str]) -> str:
    outcome, rule, hidden = (rows[0][key] for key in ("outcome", "rule", "hidden"))
    heading = f"{rule}: {_RULES[rule]}" if outcome is None else f'"{outcome}", {rule}'
    if hidden is not None:
        heading += f" ({hidden:.0%} hidden)"
    table = [["Method", *columns.values(), "Failed"]]
    table += [
        [
            _name(row["method"]),
            *(with_error(row, name, 2) for name in columns),
            str(row["failed"]),
        ]
        for row in rows
    ]
    return "\n".join([heading, *aligned(table, "<" + ">" * (len(columns) + 1))])


def _key(document: Document) -> str:
    target = "the true mean" if document["redraw"] else "the whole table's uncorrected estimate"
    text = (
        f"Bias is the mean distance from {target}, toward the favoured side; below 0 is "
        "overcorrection. Error is the mean distance either way, and Width the interval's. The unit "
        "is the whole table's posterior SD, about a quarter of its 95% interval. "
    )
    if document["redraw"]:
        text += (
            f"Coverage is the share of intervals that hold the true mean, and should be "
            f"{document['settings']['level']:g}. Score adds a penalty for each miss to the width: "
            "lower is better. "
        )
    else:
        text += "Add " + option("redraw") + " to judge coverage. "
    if _has_predictions(document):
        text += (
            "Held is the share of hidden results inside their predicted intervals, and should be "
            f"{document['settings']['level']:g}. "
        )
    return text + "Monte Carlo errors are in brackets."


def _has_predictions(document: Document) -> bool:
    return any(row["predictions"] for row in document["results"])


def _name(method: str) -> str:
    return METHOD_NAMES.get(method, method)


def _failures(document: Document) -> list[str]:
    failures = document["failures"]
    lines = [
        f"Failed, {_name(each['method'])} ({each['estimates']:,}): " + each["reason"]
        for each in failures[:MOST_FAILURES]
    ]
    return [*lines, "estimates.csv has every reason."] if failures[MOST_FAILURES:] else lines
