"""What each header means, judged by the complete sets of columns that it would join."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from absorb_cli.reading.files.grid import Cell
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.propose.arm_labels import arm_labels
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.column_contents import meanings_by_cells
from absorb_cli.reading.propose.forms import PRECISIONS, SIZES, as_one_arm, completed_fields
from absorb_cli.reading.propose.header_words import Parse, is_known_name, key_of, parses
from absorb_cli.reading.propose.vocabulary import IMPLIED, Meaning

_SMALL_N = re.compile(r"(?<![A-Za-z])n(?![A-Za-z])")


@dataclass(frozen=True)
class HeadedColumn:
    """One use of a column. `key` identifies the outcome that its header names, if any."""

    index: int
    header: str
    meaning: Meaning
    key: str = ""
    outcome_name: str = ""
    # Whether the user gave it this use.
    chosen: bool = False

    @property
    def field(self) -> str:
        return self.meaning.field

    @property
    def precedence(self) -> tuple[bool, int]:
        """The lowest is used."""
        return not self.chosen, 0 if self.chosen else self.meaning.rank


Fields = dict[str, HeadedColumn]


def names_of(block: Block, options: ReadOptions) -> list[tuple[int, str, bool]]:
    """Each column's header, or each name that the user gave it; and whether the user did."""
    given = defaultdict(list)
    for name, reference in (options.columns or {}).items():
        for index in block.find(reference):
            given[index].append(name)
    return [
        (index, name, index in given)
        for index, header in enumerate(block.headers)
        for name in given.get(index, [header])
    ]


def read_headers(block: Block, options: ReadOptions) -> list[HeadedColumn]:
    """The uses of the columns whose headers are understood."""
    names = names_of(block, options)
    labels = arm_labels([name for _, name, _ in names], options)
    options_of = _in_company([parses(name, labels) for _, name, _ in names])
    fields: dict[str, set[str]] = defaultdict(set)
    for parse in (parse for some in options_of for parse in some):
        fields[parse.key].update(filter(None, (parse.meaning.field, parse.meaning.packs)))
    for position, (_, name, _) in enumerate(names):
        # "Pain" beside "Pain SE"
        key, some = key_of(name), options_of[position]
        # But a bare number beside "S1" is a study's row, and no header.
        is_name = key and not name.isdecimal()
        if is_name and _lacks_effect(fields.get(key, set())) and all(parse.key for parse in some):
            options_of[position] = [*some, Parse(Meaning("effect", IMPLIED), "", 0, key, name)]
            fields[key].add("effect")
    sizes = fields[""].intersection(SIZES)
    two_arms = {key: completed_fields(own | sizes) for key, own in fields.items()}
    one_arm = {
        key: completed_fields(set(map(as_one_arm, own | sizes)), "t") for key, own in fields.items()
    }

    # "SE side effect" can be split in two ways; the right one completes an outcome's columns.
    def merit(parse: Parse) -> tuple[bool, bool, int, bool, int]:
        meaning, key = parse.meaning, parse.key
        return (
            meaning.field in two_arms[key] or meaning.field == "arm",
            "arm" in fields[""] and as_one_arm(meaning.field) in one_arm[key],
            len(fields[key]),
            not meaning.numbered_arm,
            parse.tokens + bool(meaning.packs),
        )

    columns: list[HeadedColumn] = []
    for (index, _, chosen), some in zip(names, options_of, strict=True):
        if best := max(some, key=merit, default=None):
            header = block.headers[index]
            meaning = _as_chosen(best.meaning, header) if chosen else best.meaning
            column = HeadedColumn(index, header, meaning, best.key, best.outcome_name, chosen)
            trusted = chosen or (meaning.rank != IMPLIED and bool(best.key))
            uses = meanings_by_cells(block, index, meaning, best.key, trusts_header=trusted)
            columns += [replace(column, meaning=use) for use in uses]
    return _with_small_n_as_events(_with_trailing_precisions(columns))


def _with_trailing_precisions(columns: Sequence[HeadedColumn]) -> list[HeadedColumn]:
    """In "Pain MD, SE, Sleep MD, SE", each plain header belongs to the effect before it."""
    if any(column.field in ("effect", "mean") and not column.key for column in columns):
        return list(columns)
    precise = {c.key for c in columns if c.field in PRECISIONS}
    revised, owner, end = [], None, 0
    for column in columns:
        if owner and column.index == end + 1 and column.field in PRECISIONS and not column.key:
            revised.append(replace(column, key=owner.key, outcome_name=owner.outcome_name))
        else:
            revised.append(column)
            is_measure = column.field == "effect" and column.meaning.measure
            owner = column if is_measure and column.key not in precise else None
        end = column.index
    return revised


def _with_small_n_as_events(columns: Sequence[HeadedColumn]) -> list[HeadedColumn]:
    """Beside "N control", "n control" counts the events."""
    headers = {column.header for column in columns}
    with_results = {c.key for c in columns if c.field.startswith(("events", "mean", "median"))}

    def is_small_n(column: HeadedColumn) -> bool:
        capital = _SMALL_N.sub("N", column.header)
        is_arm_size = column.field in ("n_t", "n_c") and column.key not in with_results
        return is_arm_size and not column.chosen and capital in headers - {column.header}

    return [
        replace(c, meaning=replace(c.meaning, field=f"events{c.field[1:]}")) if is_small_n(c) else c
        for c in columns
    ]


def _in_company(options_of: Sequence[Sequence[Parse]]) -> list[Sequence[Parse]]:
    """Beside `Sc`, the nearest `Se` is an arm's SD and not a standard error."""
    places = defaultdict(list)
    for position, some in enumerate(options_of):
        for parse in some:
            places[parse.name, parse.key].append(position)

    def has_partner(parse: Parse, position: int) -> bool:
        if parse.name == "se" and any(places.get((name, parse.key)) for name in ("st", "si")):
            return False
        own = places[parse.name, parse.key]
        partners = (p for name in parse.meaning.beside for p in places.get((name, parse.key), ()))
        # An arm has three columns, so a treated arm's stands that far before the control's.
        return any(
            min(own, key=lambda each: (abs(each - partner + 3), each)) == position
            for partner in partners
        )

    return [
        [parse for parse in some if has_partner(parse, position)]
        or [parse for parse in some if not parse.meaning.beside]
        for position, some in enumerate(options_of)
    ]


def _lacks_effect(fields: set[str]) -> bool:
    return "effect" not in fields and bool(fields & {"error", "variance", "lower", "interval"})


def _as_chosen(meaning: Meaning, header: str) -> Meaning:
    """The header may still say which measure it holds, though never that it must be logged."""
    chosen = replace(meaning, numbered_arm=False)
    own = next((p.meaning for p in parses(header) if p.meaning.field == meaning.field), None)
    if own is None:
        return chosen
    if meaning.measure is None and not own.is_ratio:
        chosen = replace(chosen, measure=own.measure, is_log=own.is_log or meaning.is_log)
    return replace(chosen, packs=meaning.packs or own.packs, level=meaning.level or own.level)


def count_known_names(cells: Sequence[Cell], mapping: Mapping[str, str]) -> int:
    mapped = {folded(header) for header in mapping.values()}
    texts = Counter(cell for cell in cells if isinstance(cell, str) and cell)
    return sum(n for text, n in texts.items() if folded(text) in mapped or is_known_name(text))
