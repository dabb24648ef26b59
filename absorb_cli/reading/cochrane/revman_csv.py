"""RevMan 5's CSV export, in which comparisons, outcomes, subgroups and studies share a table."""

import math
from collections.abc import Sequence
from dataclasses import replace

from absorb_cli.common.errors import InputError
from absorb_cli.reading.cells import Cells
from absorb_cli.reading.cochrane.analyses import (
    COUNT_FIELDS,
    MEAN_FIELDS,
    DataType,
    Declared,
    StudyCells,
    fill_analysis,
)
from absorb_cli.reading.cochrane.exports import Export
from absorb_cli.reading.cochrane.graph_labels import GraphLabels
from absorb_cli.reading.cochrane.synthesis import pooling_from, stored_from
from absorb_cli.reading.files.grid import Grid, Row
from absorb_cli.reading.names import identity
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.studies.measures import RATIO_MEASURES, parse_measure
from absorb_cli.studies.synthesis import Synthesis

REVMAN_CSV_HEADERS = ("Comparison Number", "Outcome Number")
_FIELDS = {
    f"{quantity}_{arm}": f"{header} {digit}"
    for quantity, header in (("events", "Events"), ("mean", "Mean"), ("sd", "SD"), ("n", "Total"))
    for arm, digit in (("t", 1), ("c", 2))
} | {
    "error": "SE",
    "shown": "Effect Estimate",
    "shown_lower": "CI Start",
    "shown_upper": "CI End",
}
_KINDS = {"DIC": DataType.DICHOTOMOUS, "CON": DataType.CONTINUOUS}
_LABELS = ("Left Graph Label", "Right Graph Label", "Group Label 1", "Group Label 2")
_NEEDED = {
    DataType.DICHOTOMOUS: COUNT_FIELDS,
    DataType.CONTINUOUS: MEAN_FIELDS,
    DataType.GENERIC: ("shown", "error"),
}


def read_revman_csv(grid: Grid, header_row: int) -> Review:
    export = Export(grid, header_row, _FIELDS)
    export.require(["Name", "Data Type"])
    comparisons = {}
    rows_of: dict[tuple[str, str], list[Row]] = {}
    for row in export.rows:
        group, number = (export.ordinal(row, header) for header in REVMAN_CSV_HEADERS)
        if number in ("", "0"):
            comparisons[group] = export.text(row, "Name")
        else:
            rows_of.setdefault((group, number), []).append(row)
    review = Review(keeps_every_study=False)
    for (group, number), rows in rows_of.items():
        pooled = next((row for row in rows if export.text(row, "Data Type")), None)
        if pooled is None:
            raise InputError(
                f"{grid.place(rows[0])}: analysis {group}.{number} has no row with its Data Type. "
                "Export the review again without deleting rows."
            )
        comparison = f"{group} {comparisons.get(group, '')}".strip()
        name = export.text(pooled, "Name") or f"Analysis {group}.{number}"
        analysis = review.add(Analysis(f"{group}.{number}", name, comparison))
        analysis.synthesis = _synthesis(export, pooled)
        _fill(review, analysis, export, pooled, [row for row in rows if row is not pooled])
    return review


def _synthesis(export: Export, pooled: Row) -> Synthesis:
    """The export does not say whether the review shows a total, nor the level of its interval."""
    method, model = (export.text(pooled, each) for each in ("Statistical Method", "Analysis Model"))
    shown = [export.text(pooled, each) for each in ("Effect Estimate", "CI Start", "CI End")]
    pooling = pooling_from(method, "random" in model.casefold()) if model else None
    return Synthesis(pooling, stored=stored_from(shown))


def _fill(review: Review, analysis: Analysis, export: Export, pooled: Row, rows: list[Row]) -> None:
    kind = _KINDS.get(export.text(pooled, "Data Type").upper()[:3], DataType.GENERIC)
    export.require(_FIELDS[name] for name in _NEEDED[kind])
    studies = []
    for row in rows:
        name, subgroup = export.text(row, "Name"), export.ordinal(row, "Subgroup Number")
        subgroup = "" if subgroup == "0" else subgroup
        # A subgroup's pooled row comes before its studies.
        if subgroup and subgroup not in analysis.subgroups:
            analysis.subgroups[subgroup] = ""
            if export.text(row, "df") or export.text(row, "Data Type") or not export.has("df"):
                analysis.subgroups[subgroup] = name
                continue
        studies.append(
            StudyCells(review.study(identity(name), name), export.cells(row, name), subgroup)
        )
    measure = export.text(pooled, "Effect Measure")
    logged = kind is DataType.GENERIC and _shown_as_ratios([s.cells for s in studies], measure)
    if kind is DataType.GENERIC:
        studies = [s._replace(cells=_with_effect(s.cells, logged)) for s in studies]
    peto = export.text(pooled, "Statistical Method").upper() == "PETO"
    labels = GraphLabels(*(export.text(pooled, header) for header in _LABELS))
    fill_analysis(analysis, studies, Declared(kind, measure, peto, logged=logged, labels=labels))


def _shown_as_ratios(rows: Sequence[Cells], measure: str) -> bool:
    """The measure's name is free text, so go by whether intervals are even on the log scale."""
    votes = 0
    for cells in rows:
        effect, lower, upper = map(cells.number_or_zero, ("shown", "shown_lower", "shown_upper"))
        if lower < upper:
            linear = abs((lower + upper) / 2 - effect)
            votes += 1 if lower > 0 and abs(math.sqrt(lower * upper) - effect) < linear else -1
    return votes > 0 if votes else parse_measure(measure) in RATIO_MEASURES


def _with_effect(cells: Cells, logged: bool) -> Cells:
    shown = cells.number("shown")
    if math.isnan(shown) or (logged and shown <= 0):
        return replace(cells, values={**cells.values, "error": ""})
    return replace(cells, values={**cells.values, "effect": math.log(shown) if logged else shown})
