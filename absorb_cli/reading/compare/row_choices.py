"""A recipe's `prefer` and `crossover`, which pick among rows that are already read."""

import math
from collections.abc import Sequence

from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.filters import matched_texts, matching_form
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.ledger import Fate
from absorb_cli.reading.names import name_from, nearest
from absorb_cli.reading.recipes.recipe import STUDY, path_of
from absorb_cli.reading.records import Analysis, Record, Review, by_study


def require_named_values(review: Review) -> None:
    """Refuse a value that no row has, in any outcome. It is most likely misspelt."""
    asked = {
        (key, column, value): analysis
        for analysis in review.analyses
        for key in ("prefer", "crossover")
        for column, values in getattr(analysis.recipe, key).items()
        for value in values
    }
    for (key, column, value), analysis in asked.items():
        path = path_of(analysis.recipe, key)
        if _position(analysis, column) is None and column != STUDY:
            message = f"a Cochrane review has only {quoted([STUDY, *analysis.headers])} to go by."
            raise review.recipe.fault(path, message)
        parts = (part for part in review.every_part if part.headers == analysis.headers)
        held = {_text(review, analysis, row, column) for part in parts for row in part.records}
        if not matched_texts(value, held):
            message = f'no row has "{text_of(value)}" in "{column}".{nearest(text_of(value), held)}'
            raise review.recipe.fault(path, message)


def keep_preferred(review: Review, analysis: Analysis) -> None:
    """A study with a result under none of the values keeps all of its rows."""
    for column, values in analysis.recipe.prefer.items():
        ranked = [_having(review, analysis, column, [value]) for value in values]
        passed: list[Record] = []
        for rows in by_study(analysis.records).values():
            given = {id(row) for row in rows if row.has_result or row.all_problems}
            if best := next((own for own in ranked if own & given), None):
                # The blank row that effects are measured against may leave the column empty.
                others = (row for row in rows if id(row) not in best)
                passed += (
                    r for r in others if id(r) in given or _text(review, analysis, r, column)
                )
        review.left_out += [review.entry(analysis, row, Fate.NOT_PREFERRED) for row in passed]
        gone = set(map(id, passed))
        analysis.records = [row for row in analysis.records if id(row) not in gone]


def mark_crossovers(review: Review, analysis: Analysis) -> None:
    """Their participants count once."""
    wanted = analysis.recipe.crossover
    marked = [_having(review, analysis, column, values) for column, values in wanted.items()]
    for row in analysis.records if marked else ():
        if all(id(row) in own for own in marked):
            largest = max((arm.size for arm in row.arms if arm.size >= 1), default=math.nan)
            row.is_crossover, row.size = True, largest if largest >= 1 else row.size
            row.doubts = [doubt for doubt in row.doubts if doubt != "size"]


def _having(
    review: Review, analysis: Analysis, column: str, values: Sequence[str | float]
) -> set[int]:
    """The ids of the rows with any of these values."""
    texts = {id(row): _text(review, analysis, row, column) for row in analysis.records}
    wanted = {text for value in values for text in matched_texts(value, set(texts.values()))}
    return {row for row, text in texts.items() if text in wanted}


def _position(analysis: Analysis, column: str) -> int | None:
    fixed = analysis.headers.index(column) if column in analysis.headers else None
    return analysis.positions.get(column, fixed)


def _text(review: Review, analysis: Analysis, row: Record, column: str) -> str:
    index = None if column == STUDY else _position(analysis, column)
    return matching_form(review.labels[row.study] if index is None else name_from(row.cell(index)))
