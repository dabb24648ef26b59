"""Studies by outcomes, for marking the gaps and choosing the model."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from absorb_cli.analyses.moderators.plan import MOST_LEVELS
from absorb_cli.analyses.network.graph import network_of
from absorb_cli.common.prose import counted, listed
from absorb_cli.document.wording import null_value
from absorb_cli.reading.ledger import CAUSES, Ledger
from absorb_cli.reading.listings.studies import counts_sentence
from absorb_cli.reading.names import folded
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.serve.documents import exclusions
from absorb_cli.serve.edits.entries import shown
from absorb_cli.serve.edits.studies import addition_among, mark_on
from absorb_cli.serve.replies import (
    Addition,
    ExplainingColumn,
    GapCell,
    Matrix,
    MatrixOutcome,
    MatrixStudy,
)
from absorb_cli.serve.result_places import names_of
from absorb_cli.settings import RISK_MEASURES
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.counts import is_missing
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import WITHHELD, CellKind, Studies, cell_kinds


def matrix(
    table: Studies | ArmTable,
    review: Review,
    chosen: Sequence[Analysis],
    ledger: Ledger | None,
    document: Document,
) -> Matrix:
    arms: list[list[str]] = [[] for _ in table.labels]
    if isinstance(table, Studies):
        kinds, sizes = cell_kinds(table), table.sizes.tolist()
        summary, columns = counts_sentence(table), _explaining_columns(table, chosen)
        are_missing = is_missing(table)
        are_corrected = are_withheld = np.isin(kinds, [kind.value for kind in WITHHELD])
    else:
        kinds = np.array([[cell.kind.value for cell in cells] for cells in table.cells]).T
        by_study = list(zip(*table.cells, strict=True))
        sizes = [np.fmax.reduce([sum(cell.sizes) or math.nan for cell in own]) for own in by_study]
        arms = [list(dict.fromkeys(t for cell in own for t in cell.treatments)) for own in by_study]
        summary = f"{counted(len(table.labels))} of {len(set().union(*arms))} treatments."
        columns, are_withheld = [], np.isin(kinds, [kind.value for kind in WITHHELD])
        are_missing = np.array([[cell.is_missing for cell in own] for own in by_study])
        networks = (network_of(table, j) for j in range(len(table.outcomes)))
        are_corrected = np.array([list(map(each.is_suspect, each.studies)) for each in networks]).T
    outcomes = [
        _outcome(outcome, analysis, own.tolist(), review)
        for outcome, analysis, own in zip(table.outcomes, chosen, are_missing.T, strict=True)
    ]
    marks, causes = _marks_by_study(document), _causes(ledger)
    with_numbers = [
        {review.labels[r.study] for r in each.records if r.has_result} for each in chosen
    ]
    studies, sources = [], {(each.row, each.outcome): each.text for each in table.supplied}
    for i, label in enumerate(table.labels):
        own, study = marks[folded(label)], _study(label, marks[folded(label)])
        study["size"] = None if math.isnan(sizes[i]) else float(sizes[i])
        study["kinds"], study["arms"] = kinds[i].tolist(), arms[i]
        study["sources"] = [sources.get((i, j), "") for j in range(len(outcomes))]
        study["gaps"] = [
            GapCell(
                is_corrected=bool(are_corrected[i, j]),
                has_numbers=label in with_numbers[j],
                is_marked=mark_on(own, each["names"]) is not None,
                note=_note(own, each),
                cause=causes.get((label, each["name"]), ""),
            )
            if kinds[i, j] != CellKind.REPORTED
            else None
            for j, each in enumerate(outcomes)
        ]
        studies.append(study)
    studies += [
        _study(name, marks[folded(name)], why) for name, why in exclusions(document).items()
    ]
    return {
        "summary": summary,
        "studies": _in_order(studies, review, document),
        "outcomes": outcomes,
        "withheld": int(are_corrected.sum()),
        "uncorrected": int((are_withheld & ~are_corrected).sum()),
        "columns": columns,
        "treatments": sorted(set().union(*arms), key=str.casefold),
    }


def _study(label: str, marks: list[Document], reason: str = "") -> MatrixStudy:
    """As if it were excluded."""
    addition = None
    if entry := addition_among(marks):
        arms = entry.get("arms", {})
        addition = Addition(
            size=shown(entry.get("size") or sum(arms.values())),
            arms={name: shown(size) for name, size in arms.items()},
            note=shown(entry.get("note")),
        )
    return MatrixStudy(
        label=label,
        size=None,
        kinds=None,
        gaps=[],
        sources=[],
        arms=[],
        reason=reason,
        addition=addition,
    )


def _note(marks: list[Document], outcome: MatrixOutcome) -> str:
    """That of the cell's own mark, or else of its study's."""
    general = next((each for each in marks if "outcome" not in each), {})
    return shown((mark_on(marks, outcome["names"]) or general).get("note"))


def _marks_by_study(document: Document) -> dict[str, list[Document]]:
    marks = defaultdict(list)
    for mark in document.get("gap", ()):
        marks[folded(str(mark.get("study")))].append(mark)
    return marks


def _causes(ledger: Ledger | None) -> dict[tuple[str, str], str]:
    return {
        (gap.study, gap.outcome): CAUSES[gap.cause]
        + (f" ({listed(gap.places)})" * bool(gap.places))
        for gap in (ledger.gaps if ledger else ())
    }


def _in_order(studies: list[MatrixStudy], review: Review, document: Document) -> list[MatrixStudy]:
    """One that does not change as studies are unticked."""
    if not review.keeps_every_study:
        return sorted(studies, key=lambda study: study["label"])
    marks = _marks_by_study(document)
    added = [name for name, own in marks.items() if addition_among(own)]
    in_file = [name for name in map(folded, review.labels) if name not in added]
    places = {name: place for place, name in enumerate([*in_file, *added])}
    return sorted(studies, key=lambda study: places.get(folded(study["label"]), len(places)))


def _outcome(
    outcome: Outcome, analysis: Analysis, are_missing: list[bool], review: Review
) -> MatrixOutcome:
    return {
        "name": outcome.name,
        "names": names_of(analysis, review),
        "entry": analysis.recipe.position,
        "missing": f"{sum(are_missing)} of {len(are_missing)} missing",
        "measure_name": outcome.measure_name,
        "side": outcome.labelled_side,
        "no_effect": null_value(outcome),
        "is_risk": outcome.measure in RISK_MEASURES,
    }


def _explaining_columns(studies: Studies, chosen: Sequence[Analysis]) -> list[ExplainingColumn]:
    """The columns that hold no results, and that vary. The fit has the last word on each."""
    taken = {
        header
        for each in chosen
        for index, header in enumerate(each.headers)
        if index not in each.other_columns
    }
    offered: list[ExplainingColumn] = []
    for name, cells in studies.columns.items():
        values = {value for value in cells.flat if value is not None}
        if name not in taken and len(values) > 1:
            is_numeric = all(isinstance(value, float | tuple) for value in values)
            has_levels = len(values) <= min(MOST_LEVELS, len(studies) - 1)
            has_numbers = is_numeric and any(isinstance(value, float) for value in values)
            offered.append({"name": name, "is_numeric": has_numbers, "has_levels": has_levels})
    return offered
