"""A column of the sheet as each study's level, or its number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from absorb_cli.analyses.moderators.record import Kind, Value
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.apply.missing_codes import suspected_codes
from absorb_cli.reading.files.numbers import NumberError, read_alone
from absorb_cli.reading.marks import has_no_value
from absorb_cli.reading.names import folded, nearest
from absorb_cli.studies.table import ColumnNote, Studies, WrittenNumber

MOST_COLUMNS_NAMED = 12


@dataclass(frozen=True)
class ModeratorValues:
    """For one outcome. The studies in rows `mixed` have several values, and so are given none."""

    values: tuple[Value, ...]
    mixed: frozenset[int]


def find_header(studies: Studies, name: str, kind: Kind) -> str:
    """The header that `name` means, whatever its case and spacing."""
    if name in studies.columns:
        return name
    headers = list(studies.columns)
    same = [header for header in headers if _unspaced(header) == _unspaced(name)]
    if len(same) == 1:
        return same[0]
    if same:
        raise InputError(
            option(kind, name) + f" could be {quoted(same)}. Spell it as the file does."
        )
    if not headers:
        raise InputError(
            option(kind)
            + f' names "{name}", but the file has no column beside the studies\' names and '
            "results. Add one, with a value for each study; in a RevMan file, choose an analysis "
            "that has subgroups."
        )
    raise InputError(
        option(kind)
        + f' names "{name}", but beside the studies\' names and results the file has only '
        f"{quoted(headers, MOST_COLUMNS_NAMED)}.{nearest(name, headers)}"
    )


def read_column(studies: Studies, header: str, outcome: int, kind: Kind) -> ModeratorValues:
    """Where no study's outcomes differ in a column, it describes studies, and fills their blanks.

    That gives a value to a gap that has no row of its own.
    """
    spellings: dict[str, str] = {}
    cells = [[_values(cell, spellings, kind) for cell in row] for row in studies.columns[header]]
    whole = [set[str | float]().union(*row) for row in cells]
    if all(not cell or cell == own for row, own in zip(cells, whole, strict=True) for cell in row):
        found = whole
    else:
        found = [row[outcome] for row in cells]
    values = tuple(next(iter(each)) if len(each) == 1 else None for each in found)
    if kind == "moderator":
        values = tuple(_number(*pair, header) for pair in zip(values, studies.labels, strict=True))
    return ModeratorValues(
        values=values,
        mixed=frozenset(row for row, each in enumerate(found) if len(each) > 1),
    )


def in_order(levels: set[str]) -> list[str]:
    """Alphabetical, but with numbers by size: 4 weeks before 12 weeks."""

    def key(level: str) -> list[str | float]:
        parts = re.split(r"((?:^-)?\d+(?:\.\d+)?)", folded(level))
        return [float(part) if place % 2 else part for place, part in enumerate(parts)]

    return sorted(sorted(levels), key=key)


def _unspaced(name: str) -> str:
    return re.sub(r"[\s_]", "", folded(name))


def _values(cell: Any, spellings: dict[str, str], kind: Kind) -> set[str | float]:
    """A cell's numbers, or its levels, each as it was first spelled."""
    found = set[str | float]()
    for value in cell if isinstance(cell, tuple) else [] if cell is None else [cell]:
        if has_no_value(value):
            continue
        is_number = isinstance(value, float | int)
        if is_number and kind == "moderator":
            found.add(float(value))
            continue
        is_plain = is_number and not isinstance(value, WrittenNumber)
        text = f"{value:.15g}" if is_plain else " ".join(str(value).split())
        found.add(spellings.setdefault(folded(text), text))
    return found


def _number(value: Value, label: str, header: str) -> Value:
    """The reader has left as text whatever it could not read as a number."""
    if not isinstance(value, str):
        return value
    try:
        if (number := read_alone(value)) is not None:
            return number
        fix = (
            "Put a number or a blank there; for categories, give "
            + option("subgroup")
            + " instead."
        )
    except NumberError as error:
        fix = str(error)
    found = f' needs numbers, but "{label}" has "{value}" under "{header}". '
    raise InputError(option("moderator") + found + fix)


def column_warnings(studies: Studies, header: str, column: ModeratorValues) -> Iterator[Notice]:
    """For numbers that may be codes for no value, and levels that may be one number."""
    codes = suspected_codes([value for value in column.values if isinstance(value, float)])
    pairs = zip(studies.labels, column.values, strict=True)
    if cells := [f'{value:g} in "{label}"' for label, value in pairs if value in codes]:
        message = f'Under "{header}", these were read as numbers, but may be codes for no value: '
        message += f"{listed(cells)}. " + advice("If they are, clear the cells.")
        yield Notice("possible_missing_code", message)
    written = {str(v) for v in studies.columns[header].flat if isinstance(v, WrittenNumber)}
    if alike := in_order(written.intersection(column.values)):
        message = f'Under "{header}", {quoted(alike)} are different levels, as they are written. '
        yield Notice(
            "similar_values", message + advice("If they are one number, write them alike.")
        )


def read_as_blank(studies: Studies, header: str) -> str:
    """A sentence, after a space, on the column's texts that were taken for no value."""
    blanks = studies.column_notes.get(header, ColumnNote()).blanks
    return f" {quoted(blanks)} {'were' if blanks[1:] else 'was'} read as blank." if blanks else ""
