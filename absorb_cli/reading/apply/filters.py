"""Choose rows by their values, for `keep`, `drop` and `turn`."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import joined, quoted
from absorb_cli.reading.apply.study_rows import StudyRow
from absorb_cli.reading.apply.table import Table
from absorb_cli.reading.files.grid import Row, text_of
from absorb_cli.reading.marks import is_gap
from absorb_cli.reading.names import folded, name_from, skeleton
from absorb_cli.reading.recipes.recipe import Filter


class RowFinder:
    """Finds rows by position among `rows`. Each column is indexed once, for many outcomes."""

    def __init__(self, table: Table, rows: Sequence[StudyRow]) -> None:
        self.table, self.rows = table, rows
        self._indexes: dict[int, dict[str, list[int]]] = {}
        self._alike: dict[str, dict[str, list[str]]] = {}

    def values(self, column: str) -> dict[str, list[int]]:
        """The rows that have each text, without regard to case and spacing."""
        index = self.table.index(column)
        if index not in self._indexes:
            self._indexes[index] = defaultdict(list)
            for position, each in enumerate(self.rows):
                self._indexes[index][folded(name_from(each.row.cell(index)))].append(position)
        return self._indexes[index]

    def with_value(self, column: str, value: str | float) -> list[int]:
        """A text that no row has as it stands may be a number, or have * for any characters."""
        present = self.values(column)
        if isinstance(value, str) and folded(value) in present:
            return present[folded(value)]
        if (number := as_number(value)) is not None:
            return [i for text, own in present.items() if as_number(text) == number for i in own]
        parts = folded(str(value)).split("*")
        return [i for text, own in present.items() if _has_parts(text, parts) for i in own]

    def matching(self, wanted: Filter) -> set[int]:
        """The rows that have one of the values in every column."""
        each = [{i for v in values for i in self.with_value(c, v)} for c, values in wanted.items()]
        return set.intersection(*each) if each else set(range(len(self.rows)))

    def near_misses(self, wanted: Filter) -> list[Notice]:
        """Point out cells that a filter would match but for their punctuation or accents."""
        notices = []
        for column in filter(self.table.has, wanted):
            if column not in self._alike:
                self._alike[column] = defaultdict(list)
                for text in self.values(column):
                    self._alike[column][skeleton(text)].append(text)
            texts = {folded(value) for value in wanted[column] if isinstance(value, str)}
            words = (text for text in sorted(texts) if as_number(text) is None and "*" not in text)
            alike = (
                other for text in words for other in self._alike[column].get(skeleton(text), ())
            )
            if missed := [other for other in alike if other not in texts]:
                message = (
                    f'Rows where "{column}" is {quoted(missed)} nearly match a filter, but do not. '
                    + advice("If they are meant, list their value too.")
                )
                notices.append(Notice("similar_values", message))
        return notices

    def kept(self, keep: Filter, drop: Filter, results: Collection[int]) -> set[int]:
        """By the filters at a recipe's top, whose columns some of a file's tables may lack.

        A row with nothing in the columns of `results` may leave a column of `keep` empty.
        """
        kept = set(range(len(self.rows)))
        for column in filter(self.table.has, keep):
            empty = self.values(column).get("", ())
            silent = {i for i in empty if not gives_result(self.rows[i].row, results)}
            kept &= self.matching({column: keep[column]}) | silent
        return kept - self.matching(drop) if drop and all(map(self.table.has, drop)) else kept


def gives_result(row: Row, columns: Collection[int]) -> bool:
    return not all(is_gap(row.cell(index)) for index in columns)


def as_number(value: str | float) -> float | None:
    with suppress(ValueError):
        number = float(value)
        return number if re.search(r"\d", str(value)) and abs(number) < float("inf") else None
    return None


def _has_parts(text: str, parts: Sequence[str]) -> bool:
    """Whether the text is these parts in order, with anything between them."""
    if len(parts) < 2 or not text.startswith(parts[0]):
        return False
    start = len(parts[0])
    for part in parts[1:-1]:
        if (start := text.find(part, start)) < 0:
            return False
        start += len(part)
    return text[start:].endswith(parts[-1])


def in_words(wanted: Filter) -> str:
    """Such as '"Time" is "post" or "8 weeks"'."""
    each = {c: " or ".join(f'"{text_of(v)}"' for v in values) for c, values in wanted.items()}
    return joined([f'"{column}" is {values}' for column, values in each.items()])
