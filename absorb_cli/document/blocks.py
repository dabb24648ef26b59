"""A table as text, ready to be set on the page."""

import math
from dataclasses import dataclass, replace

import numpy as np

from absorb_cli.studies.measures import Outcome

NONE = "–"
# Columns of estimates with their intervals that fit across a printed page.
MOST_INTERVALS_ACROSS = 3


@dataclass(frozen=True)
class Cell:
    """`look` is a class in the style sheet."""

    text: str
    look: str = ""


Line = list[str | Cell]


@dataclass(frozen=True)
class Group:
    """Rows under an optional title, with an optional note after them."""

    rows: list[Line]
    title: str = ""
    note: str = ""


@dataclass(frozen=True)
class Table:
    """The first cell of each row names it. Its last `intervals` columns may be set in parts."""

    header: Line
    groups: list[Group]
    caption: str = ""
    intervals: int = 0

    def parts(self) -> list["Table"]:
        """Tables narrow enough for the page, each with the leading columns."""
        if self.intervals <= MOST_INTERVALS_ACROSS:
            return [self]
        leading = len(self.header) - self.intervals
        count = math.ceil(self.intervals / MOST_INTERVALS_ACROSS)
        shares = np.array_split(np.arange(leading, len(self.header)), count)
        return [self._with_columns([*range(leading), *share]) for share in shares]

    def without_empty_columns(self) -> "Table":
        rows = [row for group in self.groups for row in group.rows]
        columns = range(len(self.header))
        return self._with_columns([k for k in columns if any(row[k] != NONE for row in rows)])

    def _with_columns(self, columns: list[int]) -> "Table":
        groups = [
            replace(group, rows=[[row[k] for k in columns] for row in group.rows])
            for group in self.groups
        ]
        return Table([self.header[k] for k in columns], groups, self.caption)


def words(text: str) -> Cell:
    """Text that may wrap, set to the left, where numbers stay whole and to the right."""
    return Cell(text, "words")


def with_measure(outcome: Outcome) -> str:
    return f"{outcome.name} ({outcome.measure_name})" if outcome.measure else outcome.name


def outcome_heading(outcome: Outcome) -> Cell:
    """Above a column. Unlike our own words, a user's may have to break anywhere."""
    return Cell(with_measure(outcome), "name")


def whole(count: float | None) -> str:
    return NONE if count is None or math.isnan(count) else f"{count:,.0f}"
