"""The checked table as CSV, which reads back as the same table."""

import numpy as np

from absorb_cli.common.safe_text import csv_text
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import Studies, cell_kinds, completed_standard_errors


def prepared_csv(studies: Studies) -> str:
    """`study,n,y1,s1,y2,s2,…`, the imputed standard errors, and what else must survive."""
    numbers = range(1, len(studies.outcomes) + 1)
    header = ["study", "n", *(f"{field}{j}" for j in numbers for field in "ys")]
    for pattern in ("s{}_imputed", "not_estimable{}", "outcome{}", "measure{}"):
        header += [pattern.format(j) for j in numbers]
    names = [outcome.name for outcome in studies.outcomes]
    measures = [_measure_cell(outcome) for outcome in studies.outcomes]
    sides = {j: o.labelled_side for j, o in enumerate(studies.outcomes, start=1) if o.labelled_side}
    header += [f"labelled_side{j}" for j in sides]
    is_marked = studies.non_significant | studies.unrelated
    marks = np.where(is_marked, cell_kinds(studies), "")[:, is_marked.any(axis=0)]
    header += [f"gap_kind{j}" for j in numbers if is_marked[:, j - 1].any()]
    completed = completed_standard_errors(studies)
    reported = studies.reported
    rows = []
    for i, label in enumerate(studies.labels):
        row: list[object] = [label, _size_cell(float(studies.sizes[i]))]
        for effect, error in zip(studies.effects[i], studies.standard_errors[i], strict=True):
            row += [effect, error]
        row += [None if told else s for told, s in zip(reported[i], completed[i], strict=True)]
        row += [bool(flag) for flag in studies.not_estimable[i]]
        rows.append([*row, *names, *measures, *sides.values(), *marks[i].tolist()])
    return csv_text(header, rows)


def _size_cell(size: float) -> object:
    if size.is_integer():
        return int(size)
    # An effective size such as 33.333 could be read as 33,333; a fourth decimal settles it.
    return f"{size:.4f}" if round(size, 3) == size else size


def _measure_cell(outcome: Outcome) -> str | None:
    return f"log{outcome.measure}" if outcome.is_ratio else outcome.measure
