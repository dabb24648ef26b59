"""Every complete set of columns that one outcome could be read from."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import islice, product

from absorb_cli.reading.files.numbers import says_not_estimable
from absorb_cli.reading.marks import is_gap
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.forms import (
    COUNTS,
    LEADING_FIELDS,
    MOMENTS,
    PRECISIONS,
    has_contrast,
    has_counts,
    has_means,
    of_arms,
)
from absorb_cli.reading.propose.headers import Fields, HeadedColumn
from absorb_cli.reading.propose.vocabulary import IMPLIED

_MOST_RIVALS = 16


def readings_among(
    columns: Sequence[HeadedColumn],
    inherited: Sequence[HeadedColumn],
    arms: Collection[str],
    block: Block,
) -> list[Fields]:
    """`inherited` are sizes that serve any outcome without its own."""
    own = {column.field for column in columns}
    columns = [*columns, *(column for column in inherited if column.field not in own)]
    readings = list(_contrasts(columns, block)) if len(arms) == 2 else []
    for quantities, is_complete in ((COUNTS, has_counts), (MOMENTS, has_means)):
        wanted = of_arms((*quantities, "n"), arms)
        rivals = _combinations([column for column in columns if column.field in wanted], block)
        readings += [fields for fields in rivals if is_complete(fields, arms)]
    # A column headed "Effect" may only say "favours the drug", and "Setting (T)" holds no counts.
    numeric = [each for each in readings if not _holds_words(leading(each), block)]
    return numeric or [each for each in readings if leading(each).meaning.rank != IMPLIED]


def _holds_words(column: HeadedColumn, block: Block) -> bool:
    words = (c for c in block.filled(column.index) if not is_gap(c) and not says_not_estimable(c))
    return not block.has_numbers(column.index) and any(words)


def leading(fields: Fields) -> HeadedColumn:
    """The column that holds a reading's effects, events or means."""
    return next(fields[name] for name in LEADING_FIELDS if name in fields)


def best_of(columns: Sequence[HeadedColumn]) -> list[HeadedColumn]:
    """The columns that tie for first place."""
    first = min((column.precedence for column in columns), default=None)
    return [column for column in columns if column.precedence == first]


def _combinations(columns: Sequence[HeadedColumn], block: Block) -> Iterator[Fields]:
    by_field = defaultdict(list)
    for column in columns:
        by_field[column.field].append(column)
    choices = [
        best_of([c for c in some if not some[1:] or c.chosen or block.has_numbers(c.index)] or some)
        for some in by_field.values()
    ]
    for combination in islice(product(*choices), _MOST_RIVALS):
        yield {column.field: column for column in combination}


def _contrasts(columns: Sequence[HeadedColumn], block: Block) -> Iterator[Fields]:
    effects = [column for column in columns if column.field == "effect"][:_MOST_RIVALS]
    for effect in effects:
        own = [effect]
        for field in PRECISIONS:
            fitting = [c for c in columns if c.field == field and _fits(c, effect, effects)]
            own += _nearest(fitting, effect, effects)
        for fields in _combinations(own, block):
            if ("lower" in fields) != ("upper" in fields):
                fields = {name: c for name, c in fields.items() if name not in ("lower", "upper")}
            if effect.meaning.rank == IMPLIED:
                fields.pop("p", None)
            if has_contrast(fields):
                yield fields


def _fits(column: HeadedColumn, effect: HeadedColumn, effects: Sequence[HeadedColumn]) -> bool:
    """A column such as "SE of the log RR" is not the MD's, where there is an RR."""
    if any(column.index == other.index for other in effects):
        return column.index == effect.index
    if column.chosen or (effect.chosen and not column.meaning.measure):
        return True
    measure, measures = column.meaning.measure, {other.meaning.measure for other in effects}
    return measure in (None, effect.meaning.measure) or measure not in measures


def _nearest(
    columns: Sequence[HeadedColumn], effect: HeadedColumn, effects: Sequence[HeadedColumn]
) -> list[HeadedColumn]:
    """Of several columns for a field, those named for the effect, or else those that follow it."""
    end = min((other.index for other in effects if other.index > effect.index), default=None)
    measure = effect.meaning.measure
    if chosen := [column for column in columns if column.chosen]:
        return chosen
    if not effects[1:]:
        return list(columns)
    named = [column for column in columns if measure and column.meaning.measure == measure]
    near = named or list(columns)
    return [c for c in near if effect.index <= c.index < (end or c.index + 1)] or near
