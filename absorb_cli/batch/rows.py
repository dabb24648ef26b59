"""A review as a row of the batch's summary, and the columns that a set of rows needs."""

from collections.abc import Sequence
from typing import Any

from absorb_cli.analyses.analysis import AnyAnalysis
from absorb_cli.storage.formats import SavedRecord
from absorb_cli.studies.measures import MOST_OUTCOMES
from absorb_cli.studies.table import outcome_pairs

Row = dict[str, Any]

# Those of a fit of two outcomes.
D_MEASURES = ("D1", "D2", "D12", "D12_pooled")
OUTCOME_DS = tuple(f"D{j + 1}" for j in range(MOST_OUTCOMES))
PAIR_DS = tuple(f"D{j + 1}{k + 1}" for j, k in outcome_pairs(MOST_OUTCOMES))
_NUMBERS = range(1, MOST_OUTCOMES + 1)
_OUTCOME_COLUMNS = (
    "outcome{}",
    "measure{}",
    *(
        f"{fit}{{}}{end}"
        for fit in ("uncorrected", "corrected")
        for end in ("", "_lower", "_upper")
    ),
    "significance_changed{}",
)
# Every summary starts with these, in this order.
COLUMNS = (
    *("review", "input", "status", "studies", "studies_with_both"),
    *D_MEASURES,
    *(column.format(j) for j in (1, 2) for column in _OUTCOME_COLUMNS),
    *("seed", "warnings", "cause"),
)
# Those that no summary without a receipt has.
LATER_COLUMNS = (
    *(f"standard{j}{end}" for j in _NUMBERS for end in ("", "_lower", "_upper", "_i2")),
    "choices",
    *(f"{column}{j}" for j in _NUMBERS for column in ("treatments", "ranked_first")),
    *("analyses", "at_risk", "in_doubt", "worth_checking", "not_fitted"),
)
_FURTHER_COLUMNS = (
    "studies_with_all",
    *(f"favoured{j}" for j in _NUMBERS),
    *(column.format(j) for j in _NUMBERS for column in _OUTCOME_COLUMNS),
    *OUTCOME_DS,
    *PAIR_DS,
    *LATER_COLUMNS,
)


def columns_of(rows: Sequence[Row]) -> list[str]:
    """The fixed columns, then the further ones that any of these rows has."""
    held = {*COLUMNS}.union(*rows)
    return [column for column in dict.fromkeys((*COLUMNS, *_FURTHER_COLUMNS)) if column in held]


def result_cells(kind: AnyAnalysis, result: SavedRecord) -> Row:
    table = kind.table_of(result)
    # The chosen outcomes have columns of their own.
    codes = (notice.code for notice in result.warnings if notice.code != "outcomes_chosen")
    cells: Row = {
        "status": "converged" if result.converged else "not_converged",
        "studies": len(table.labels),
        "seed": result.settings.seed,
        "warnings": ";".join(dict.fromkeys(codes)) or None,
    }
    cells |= {"choices": " ".join(table.choices)} if table.choices else {}
    if not kind.batch_lists_outcomes:
        return cells | kind.batch_cells(result)
    sides = result.settings.sides(table.outcomes)
    for j, (outcome, side) in enumerate(zip(table.outcomes, sides, strict=True), 1):
        cells |= {f"outcome{j}": outcome.name, f"measure{j}": outcome.measure}
        cells |= {f"favoured{j}": side} if side != "unknown" else {}
    return cells | kind.batch_cells(result)


def values_of(rows: Sequence[Row], columns: Sequence[str]) -> list[Any]:
    """Every cell of these columns that is not blank."""
    return [row[column] for row in rows for column in columns if row.get(column) is not None]


def changes_of(row: Row) -> list[bool]:
    """For each outcome of a corrected fit, whether its significance changed."""
    return values_of([row], [f"significance_changed{j}" for j in _NUMBERS])
