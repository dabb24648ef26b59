"""A column of the sheet as each study's level, or its number."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from absorb_cli.analyses.moderators.record import Kind, Value
from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import quoted
from absorb_cli.reading.names import folded, nearest
from absorb_cli.studies.table import Studies

# What sheets say in place of a value. A study that says so is left out by name, never in silence.
NO_VALUE = frozenset({"", "-", "–", "—", "?", "na", "n/a", "nan", "nr", "not reported"})
MOST_COLUMNS_NAMED = 12


@dataclass(frozen=True)
class Column:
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
        raise InputError(f'--{kind} "{name}" could be {quoted(same)}. Spell it as the file does.')
    if not headers:
        raise InputError(
            f'--{kind} names "{name}", but the file has no column beside the studies\' names and '
            "results. Add one, with a value for each study; in a RevMan file, choose an analysis "
            "that has subgroups."
        )
    raise InputError(
        f'--{kind} names "{name}", but beside the studies\' names and results the file has only '
        f"{quoted(headers, MOST_COLUMNS_NAMED)}.{nearest(name, headers)}"
    )


def read_column(studies: Studies, header: str, outcome: int, kind: Kind) -> Column:
    """Where no study's outcomes differ in a column, it describes studies, and fills their blanks.

    That gives a value to a gap that has no row of its own.
    """
    spellings: dict[str, str] = {}
    cells = [[_texts(cell, spellings) for cell in row] for row in studies.columns[header]]
    whole = [set[str]().union(*row) for row in cells]
    if all(not cell or cell == own for row, own in zip(cells, whole, strict=True) for cell in row):
        found = whole
    else:
        found = [row[outcome] for row in cells]
    texts = [min(each) if len(each) == 1 else None for each in found]
    return Column(
        values=tuple(texts) if kind == "subgroup" else _numbers(texts, studies.labels, header),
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


def _texts(cell: Any, spellings: dict[str, str]) -> set[str]:
    """A cell's values, each as it was first spelled."""
    texts = (
        f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).split())
        for value in (cell if isinstance(cell, tuple) else [cell])
        if value is not None
    )
    return {spellings.setdefault(folded(t), t) for t in texts if folded(t) not in NO_VALUE}


def _numbers(texts: Sequence[str | None], labels: Sequence[str], header: str) -> tuple[Value, ...]:
    numbers = [None if text is None else _number(text) for text in texts]
    for label, text, number in zip(labels, texts, numbers, strict=True):
        if number is not None and not math.isfinite(number):
            raise InputError(
                f'--moderator needs numbers, but "{label}" has "{text}" under "{header}". Put a '
                "number or a blank there; for categories, give --subgroup instead."
            )
    return tuple(numbers)


def _number(text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return math.nan
