"""Studies by outcomes, for marking the gaps and choosing the model."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from absorb_cli.analyses.moderators.plan import MOST_LEVELS
from absorb_cli.common.prose import counted
from absorb_cli.document.wording import null_value
from absorb_cli.reading.listings.studies import counts_sentence
from absorb_cli.reading.names import folded
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.settings import RISK_MEASURES
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import WITHHELD, CellKind, Studies, cell_kinds


def matrix(table: Studies | ArmTable, review: Review, chosen: Sequence[Analysis]) -> dict[str, Any]:
    """An excluded study keeps its place, with no `kinds`, so that it can be ticked again."""
    if isinstance(table, Studies):
        kinds, sizes = cell_kinds(table), table.sizes.tolist()
        summary, columns = counts_sentence(table), _explaining_columns(table, chosen)
    else:
        kinds = np.array([[cell.kind.value for cell in cells] for cells in table.cells]).T
        by_study = zip(*table.cells, strict=True)
        sizes = [np.fmax.reduce([sum(cell.sizes) or math.nan for cell in own]) for own in by_study]
        treatments = {name for cells in table.cells for cell in cells for name in cell.treatments}
        summary = f"{counted(len(table.labels))} of {len(treatments)} treatments."
        columns = []
    studies = [
        {"label": label, "size": None if math.isnan(size) else float(size), "kinds": own}
        for label, size, own in zip(table.labels, sizes, kinds.tolist(), strict=True)
    ]
    studies += [{"label": label, "size": None, "kinds": None} for label in review.recipe.exclude]
    in_file = {folded(label): position for position, label in enumerate(review.labels)}
    if review.keeps_every_study:
        studies.sort(key=lambda study: in_file.get(folded(study["label"]), len(in_file)))
    else:
        studies.sort(key=lambda study: study["label"])
    return {
        "summary": summary,
        "studies": studies,
        "outcomes": [
            _outcome(outcome, analysis, own.tolist(), review)
            for outcome, analysis, own in zip(table.outcomes, chosen, kinds.T, strict=True)
        ],
        "withheld": int(np.isin(kinds, [kind.value for kind in WITHHELD]).sum()),
        "columns": columns,
    }


def _outcome(
    outcome: Outcome, analysis: Analysis, kinds: list[str], review: Review
) -> dict[str, Any]:
    """`entry` is its place among the recipe's outcomes. A gap calls it by one of `names`."""
    is_unique = sum(folded(each.name) == folded(analysis.name) for each in review.analyses) == 1
    names = [analysis.name, analysis.number] if is_unique else [analysis.number]
    return {
        "name": outcome.name,
        "names": names,
        "entry": analysis.recipe.position,
        "missing": f"{len(kinds) - kinds.count(CellKind.REPORTED)} of {len(kinds)} missing",
        "measure_name": outcome.measure_name,
        "side": outcome.labelled_side,
        "no_effect": null_value(outcome),
        "is_risk": outcome.measure in RISK_MEASURES,
    }


def _explaining_columns(studies: Studies, chosen: Sequence[Analysis]) -> list[dict[str, Any]]:
    """The columns that hold no results, and that vary. The fit has the last word on each."""
    taken = {
        header
        for each in chosen
        for index, header in enumerate(each.headers)
        if index not in each.other_columns
    }
    offered = []
    for name, cells in studies.columns.items():
        values = {value for value in cells.flat if value is not None}
        if name not in taken and len(values) > 1:
            is_numeric = all(isinstance(value, float | tuple) for value in values)
            has_levels = len(values) <= min(MOST_LEVELS, len(studies) - 1)
            has_numbers = is_numeric and any(isinstance(value, float) for value in values)
            offered.append({"name": name, "is_numeric": has_numbers, "has_levels": has_levels})
    return offered
