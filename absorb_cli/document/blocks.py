"""What a report is made of, free of any markup. Any text may be a `Message`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from absorb_cli.studies.measures import Outcome

if TYPE_CHECKING:
    from absorb_cli.document.figures.pictures import Picture

NONE = "–"
# Columns of estimates with their intervals that fit across a printed page.
INTERVALS_ACROSS = 3


@dataclass(frozen=True)
class Cell:
    """`look` is one or more classes of the style sheet. `see` is an anchor that it links to."""

    text: str
    look: str = ""
    see: str = ""


# A row of one cell spans its table, as a remark on the row above.
Line = list[str | Cell]


@dataclass(frozen=True)
class Group:
    """Rows under an optional title, with an optional note after them."""

    rows: list[Line]
    title: str = ""
    note: str = ""


@dataclass(frozen=True)
class Table:
    """The `leading` columns name a row. With over `most_across` others, it is set in parts."""

    header: Line
    groups: list[Group]
    caption: str = ""
    leading: int = 1
    most_across: int | None = None

    @property
    def full_rows(self) -> list[Line]:
        return [row for group in self.groups for row in group.rows if len(row) > 1]

    def parts(self, count: int = 1) -> list["Table"]:
        """At least `count` narrower tables, each with the leading columns."""
        others = np.arange(self.leading, len(self.header))
        count = max(count, math.ceil(len(others) / (self.most_across or math.inf)))
        shares = np.array_split(others, count)
        return [self._with_columns([*range(self.leading), *share]) for share in shares]

    def without_empty_columns(self) -> "Table":
        columns, rows = range(len(self.header)), self.full_rows
        return self._with_columns([k for k in columns if any(row[k] != NONE for row in rows)])

    def _with_columns(self, columns: list[int]) -> "Table":
        def narrowed(row: Line) -> Line:
            return [row[k] for k in columns] if len(row) > 1 else row

        groups = [replace(group, rows=[*map(narrowed, group.rows)]) for group in self.groups]
        return replace(self, header=narrowed(self.header), groups=groups)


@dataclass(frozen=True)
class Point:
    """Text after an optional `lead` in bold. `see` is the anchor of a section that says more."""

    text: str
    lead: str = ""
    see: str = ""


@dataclass(frozen=True)
class Bullets:
    points: Sequence[Point]
    title: str = ""
    is_ranked: bool = False


@dataclass(frozen=True)
class Answer:
    """In a box: a conclusion, the `figures` behind it by their names, and what qualifies it."""

    title: str
    conclusion: str
    qualification: str = ""
    note: str = ""
    figures: Mapping[str, str] = field(default_factory=dict)
    points: Sequence[Point] = ()
    is_contested: bool = False
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    """One with a `look`: "alarm" for what must not be missed, or "aside" for small print."""

    text: str
    look: str


@dataclass(frozen=True)
class Shown:
    """The place of a figure, by the name of its file. One that was not drawn takes no room."""

    name: str


# A string is a plain paragraph.
Block = str | Paragraph | Point | Bullets | Answer | Table | Shown


@dataclass(frozen=True)
class Section:
    """`anchor` is for links, and `short` for the contents."""

    anchor: str
    title: str
    blocks: Sequence[Block | None]
    short: str = ""


@dataclass(frozen=True)
class Document:
    """A whole report. `digest` is that of its fit."""

    title: str
    subject: str
    byline: str
    sections: Sequence[Section]
    pictures: Mapping[str, Sequence["Picture"]]
    footer: str = ""
    digest: str = ""
    converged: bool = True

    def title_of(self, anchor: str) -> str:
        return next(each.title for each in self.sections if each.anchor == anchor)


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
