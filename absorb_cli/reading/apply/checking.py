"""Check that a recipe's columns and values are in the sheet, before anything is read."""

from collections.abc import Iterable, Iterator, Sequence

from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.filters import RowFinder
from absorb_cli.reading.apply.table import NoSuchColumnError, SheetTable
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.names import name_from, nearest
from absorb_cli.reading.recipes.keys import KINDS_OF_COLUMNS, OUTCOME_KEYS
from absorb_cli.reading.recipes.lines import KeyPath
from absorb_cli.reading.recipes.recipe import STUDY, Filter, OutcomeRecipe, Reading, Recipe, path_of

FILTER_KEYS = ("keep", "drop", "turn")
# These are followed once the rows are read, in a Cochrane review too.
_OF_RECORDS = ("prefer", "crossover")


def named_columns(outcome: OutcomeRecipe) -> Iterator[tuple[KeyPath, str]]:
    """Each column that an outcome names, with the path of the key that names it."""
    for key, about in OUTCOME_KEYS.items():
        value = getattr(outcome, key)
        if about.kind in KINDS_OF_COLUMNS:
            names = (
                [value] if isinstance(value, str) else value if isinstance(value, Iterable) else []
            )
            is_own = key in _OF_RECORDS
            yield from (((key,), name) for name in names if name and not (is_own and name == STUDY))
    yield from _of_reading((), Reading(outcome.arms, outcome.effect))
    for position, reading in enumerate(outcome.otherwise):
        yield from _of_reading(("otherwise", position), reading)
        yield from [(("otherwise", position, "size"), reading.size)] if reading.size else []


def _of_reading(path: KeyPath, reading: Reading) -> Iterator[tuple[KeyPath, str]]:
    parts = {(*path, "arms", position): arm for position, arm in enumerate(reading.arms)}
    for start, columns in (parts | {(*path, "effect"): reading.effect or {}}).items():
        named = {k: name for k, name in columns.items() if k != "label" and isinstance(name, str)}
        yield from (((*start, field), name) for field, name in named.items())


def require_columns(recipe: Recipe, outcome: OutcomeRecipe, table: SheetTable) -> None:
    for path, name in named_columns(outcome):
        try:
            table.index(name)
        except NoSuchColumnError as error:
            raise recipe.fault(path_of(outcome, *path), str(error)) from None


def require_values(
    recipe: Recipe, path: KeyPath, wanted: Filter, finders: Sequence[RowFinder]
) -> None:
    """Refuse a filter's column that none of the tables has, or a value that matches no row."""
    for column, values in wanted.items():
        having = [finder for finder in finders if finder.table.has(column)]
        try:
            indexes = [finder.table.index(column) for finder in having or finders]
        except NoSuchColumnError as error:
            raise recipe.fault((*path, column), str(error)) from None
        for value in (v for v in values if not any(each.with_value(column, v) for each in having)):
            pairs = zip(having, indexes, strict=True)
            held = dict.fromkeys(name_from(r.row.cell(i)) for each, i in pairs for r in each.rows)
            raise recipe.fault(
                (*path, column),
                f'no row has "{text_of(value)}" in column "{column}", which holds '
                f"{quoted(held, most=12) or 'nothing'}.{nearest(text_of(value), held)}",
            )
