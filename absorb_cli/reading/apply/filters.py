"""Choose rows by their values, for `keep`, `drop` and `turn`."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import pairwise

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import joined, listed, quoted
from absorb_cli.reading.apply.study_rows import StudyRow
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.files.grid import Row, text_of
from absorb_cli.reading.marks import is_gap
from absorb_cli.reading.names import fits_pattern, folded, name_from, near_pairs, skeleton
from absorb_cli.reading.recipes.recipe import Filter

# 1.000 may be a thousand.
_PADDED = re.compile(
    r"(-?\d+)(?![.,]000$)[.,]0+|(0(?=[.,])|\d{4}-\d\d-\d\d)(?:[.,]000|[ t]00:00:00)"
)


class RowFinder:
    """Finds rows by position among `rows`. Each column is indexed once, for many outcomes."""

    def __init__(self, table: SheetTable, rows: Sequence[StudyRow]) -> None:
        self.table, self.rows = table, rows
        self._indexes: dict[int, dict[str, list[int]]] = {}
        self._alike: dict[str, dict[str, set[str]]] = {}

    def values(self, column: str) -> dict[str, list[int]]:
        """The rows that have each text, in its `matching_form`."""
        index = self.table.index(column)
        if index not in self._indexes:
            self._indexes[index] = defaultdict(list)
            for position, each in enumerate(self.rows):
                self._indexes[index][matching_form(name_from(each.row.cell(index)))].append(
                    position
                )
        return self._indexes[index]

    def with_value(self, column: str, value: str | float) -> list[int]:
        return [i for text in self._matched(column, value) for i in self.values(column)[text]]

    def _matched(self, column: str, value: str | float) -> list[str]:
        return matched_texts(value, self.values(column))

    def matching(self, wanted: Filter) -> set[int]:
        """The rows that have one of the values in every column."""
        each = [{i for v in values for i in self.with_value(c, v)} for c, values in wanted.items()]
        return set.intersection(*each) if each else set(range(len(self.rows)))

    def near_misses(self, wanted: Filter) -> list[Notice]:
        """Point out cells that a filter nearly matches, and those that it matches by chance."""
        notices = []
        for column in filter(self.table.has, wanted):
            matched = {text for value in wanted[column] for text in self._matched(column, value)}
            near = {other for text in matched for other in self._near(column).get(text, ())}
            values = quoted(map(text_of, wanted[column]))
            if missed := sorted(near - matched):
                message = (
                    f'In "{column}", these cells nearly match {values}, but '
                    f"were taken as something else: {self._cells(column, missed)}. "
                ) + advice("If they are the same, correct the cells or list their value too.")
                notices.append(Notice("similar_values", message))
            for value in wanted[column]:
                if "*" not in str(value) and len(texts := self._matched(column, value)) > 1:
                    message = (
                        f'In "{column}", the number {text_of(value)} matches '
                        f"{self._cells(column, texts)}. "
                    ) + advice("For one of them alone, write it in quotes as the sheet has it.")
                    notices.append(Notice("similar_values", message))
        return notices

    def _near(self, column: str) -> dict[str, set[str]]:
        """Two values that one study has are different on purpose, unless they only look so."""
        if column not in self._alike:
            present, self._alike[column] = self.values(column), defaultdict(set)
            numbers = defaultdict(list)
            for text in present:
                numbers[as_number(text.replace(",", "."))].append(text)
            pairs = near_pairs(numbers.pop(None, []))
            for pair in [*pairs, *(pair for own in numbers.values() for pair in pairwise(own))]:
                first, second = ({self.rows[i].key for i in present[text]} for text in pair)
                if skeleton(pair[0]) == skeleton(pair[1]) or first.isdisjoint(second):
                    for text in pair:
                        self._alike[column][text].update(pair)
        return self._alike[column]

    def _cells(self, column: str, texts: Sequence[str]) -> str:
        """Such as '"Deaht" (line 7)'."""
        index, shown = self.table.index(column), []
        for text in texts:
            rows = [self.rows[i].row for i in self.values(column)[text]]
            places = listed([self.table.place(row) for row in rows], 3)
            shown.append(f'"{name_from(rows[0].cell(index))}" ({places})')
        return listed(shown)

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


def matched_texts(value: str | float, present: Collection[str]) -> list[str]:
    """A text that is not `present` as it stands may be a number, or have * for any characters."""
    if isinstance(value, str) and matching_form(value) in present:
        return [matching_form(value)]
    if (number := as_number(value)) is not None:
        return [text for text in present if as_number(text) == number]
    return [text for text in present if fits_pattern(text, str(value))]


def matching_form(text: str) -> str:
    """Without case and spacing, a whole number's decimals, or a date's midnight."""
    text = folded(text)
    return padded[1] or padded[2] if (padded := _PADDED.fullmatch(text)) else text


def gives_result(row: Row, columns: Collection[int]) -> bool:
    return not all(is_gap(row.cell(index)) for index in columns)


def as_number(value: str | float) -> float | None:
    with suppress(ValueError):
        number = float(value)
        return number if re.search(r"\d", str(value)) and abs(number) < float("inf") else None
    return None


def in_words(wanted: Filter) -> str:
    """Such as '"Time" is "post" or "8 weeks"'."""
    each = {c: " or ".join(f'"{text_of(v)}"' for v in values) for c, values in wanted.items()}
    return joined([f'"{column}" is {values}' for column, values in each.items()])
