"""The checked table, for a person or as JSON."""

import math
from dataclasses import asdict
from typing import Any

from absorb_cli.common.prose import counted
from absorb_cli.common.terminal import aligned, shortened
from absorb_cli.studies.table import CellKind, Studies, cell_kinds, completed_standard_errors

_LONGEST_LABEL = 36
_MARKS = {
    CellKind.NON_SIGNIFICANT.value: ("NS", "said only to be non-significant"),
    CellKind.UNRELATED.value: ("low", "missing for an unrelated reason"),
}


def counts_sentence(studies: Studies) -> str:
    sentence = f"{counted(len(studies))}: {', '.join(_groups(studies))}."
    if unestimable := int(studies.not_estimable.sum()):
        verb = "was" if unestimable == 1 else "were"
        sentence += (
            f" Of the results with no estimate, {unestimable} {verb} reported but not estimable."
        )
    kinds = cell_kinds(studies)
    marked = {words: int((kinds == kind).sum()) for kind, (_, words) in _MARKS.items()}
    if parts := [
        f"{count} {'is' if count == 1 else 'are'} {words}"
        for words, count in marked.items()
        if count
    ]:
        sentence += f" Of the gaps, {' and '.join(parts)}."
    return sentence


def _groups(studies: Studies) -> list[str]:
    counts, outcomes = studies.counts, len(studies.outcomes)
    if outcomes == 1:
        words, last = {"all": "with an estimate", "none": "without"}, "none"
    elif outcomes == 2:
        words = {
            "both": "with both outcomes",
            "only_first": "first only",
            "only_second": "second only",
            "neither": "neither",
        }
        last = "neither"
    else:
        words = {"all": f"with all {outcomes} outcomes", "some": "with some", "none": "with none"}
        last = "none"
    return [f"{counts[key]} {text}" for key, text in words.items() if key != last or counts[key]]


def studies_text(studies: Studies) -> str:
    """Ratios are shown as ratios, beside the logs that are analysed."""
    legend, header = [], ["Study", "n"]
    for j, outcome in enumerate(studies.outcomes, start=1):
        scale = f"log {outcome.measure_name}" if outcome.is_ratio else outcome.measure_name
        legend.append(f"y{j}: {outcome.name}" + (f" ({scale})" if outcome.measure else ""))
        header += [f"y{j}", f"s{j}", *([f"{outcome.measure}{j}"] if outcome.is_ratio else [])]
    rows = [header]
    errors, kinds = completed_standard_errors(studies), cell_kinds(studies)
    for i, label in enumerate(studies.labels):
        row = [shortened(label, _LONGEST_LABEL), _rounded(studies.sizes[i], ".0f")]
        for j, outcome in enumerate(studies.outcomes):
            effect, error = studies.effects[i, j], _rounded(errors[i, j])
            if studies.not_estimable[i, j]:
                row += ["NE", ""]
            elif math.isnan(effect):
                row += [_MARKS.get(kinds[i, j], "-")[0], error and f"({error})"]
            else:
                row += [_rounded(effect), error]
            if outcome.is_ratio:
                row.append("" if abs(effect) > 700 else _rounded(math.exp(effect)))
        rows.append(row)
    key = "s: standard error, in brackets if imputed.  -: not reported.  NE: not estimable."
    marks = [f"{mark}: {words}." for kind, (mark, words) in _MARKS.items() if kind in kinds]
    key = "\n".join(filter(None, [key, "  ".join(marks)]))
    table = aligned(rows, "<" + ">" * (len(header) - 1))
    return "\n".join([*legend, "", *table, "", key, counts_sentence(studies)])


def studies_document(studies: Studies) -> dict[str, Any]:
    """Each study's `y`, `s`, `s_imputed`, `not_estimable` and `kind` hold a value per outcome."""
    imputed = completed_standard_errors(studies)
    imputed[studies.reported] = math.nan
    kinds = cell_kinds(studies)
    columns = {"y": studies.effects, "s": studies.standard_errors, "s_imputed": imputed}
    return {
        "schema": 1,
        "input": {"source": studies.source, "sha256": studies.sha256, "studies": studies.counts},
        "columns_used": studies.columns_used,
        "outcomes": [asdict(outcome) for outcome in studies.outcomes],
        "studies": [
            {
                "study": label,
                "n": _or_null(studies.sizes[i]),
                **{name: [_or_null(v) for v in values[i]] for name, values in columns.items()},
                "not_estimable": studies.not_estimable[i].tolist(),
                "kind": kinds[i].tolist(),
            }
            for i, label in enumerate(studies.labels)
        ],
        "warnings": [asdict(notice) for notice in studies.warnings],
    }


def _rounded(value: float, style: str = "") -> str:
    if math.isnan(value):
        return ""
    return format(value, style or (".3f" if value == 0 or 0.01 <= abs(value) < 1e6 else ".3g"))


def _or_null(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
