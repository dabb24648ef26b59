"""What a table of intervals is made of: rows, their cells, and a column for each outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from absorb_cli.document.figures import style
from absorb_cli.document.figures.lettering import fitted
from absorb_cli.document.figures.scales import Limits, limits_around
from absorb_cli.studies.measures import Outcome

TEXT_SIZE = 6.5
# Inches.
LINE = 0.112
ROW_PADDING = 0.03
WIDEST_LABEL = 1.75
DIAMOND = "diamond"
GAP_LOOK: dict[str, Any] = {
    "size": TEXT_SIZE,
    "style": "italic",
    "ha": "center",
    "va": "center",
    "linespacing": 1.0,
}
# How far the view may reach past the middle 80% of the intervals, in widths of that part.
FARTHEST_END = 0.5


@dataclass(frozen=True)
class Mark:
    """An interval on the analysis scale. `shape` is a matplotlib marker, or DIAMOND.

    One that is `predicted` is dotted, and its text is set as words rather than as numbers.
    """

    estimate: float
    lower: float
    upper: float
    text: str
    colour: str = style.INK
    shape: str = "s"
    size: float = 3.5
    hollow: bool = False
    predicted: bool = False
    shaded: bool = False
    details: tuple[str, ...] = ()


@dataclass(frozen=True)
class Unplotted:
    """Words in place of an interval."""

    text: str
    shaded: bool = False
    details: tuple[str, ...] = ()


@dataclass(frozen=True)
class FigureRow:
    """A row with no cells is a heading. `label` is ready to draw: see `row_label`."""

    label: str
    cells: tuple[Mark | Unplotted, ...] = ()
    # In inches, for rows packed too closely to be labelled.
    packed_height: float | None = None

    @property
    def height(self) -> float:
        padding = ROW_PADDING * (1 if self.cells else 3)
        breaks = max(text.count("\n") for text in (self.label, *(c.text for c in self.cells)))
        return self.packed_height or LINE * (1 + breaks) + padding


@dataclass(frozen=True)
class PlotColumn:
    """One outcome. `band` is shaded behind every row, and `side` is the favoured one.

    `details` head the columns of text before the plot, which each cell's `details` fill. The
    `footnote` stands under the axis.
    """

    outcome: Outcome
    limits: Limits
    band: Limits | None = None
    side: str = "unknown"
    details: tuple[str, ...] = ()
    footnote: str = ""
    threshold: float | None = None


# The rows and the columns of one table of intervals.
IntervalTable = tuple[Sequence[FigureRow], Sequence[PlotColumn]]


def row_label(name: str) -> str:
    return fitted(name, WIDEST_LABEL, 2, TEXT_SIZE)


def marks_of(rows: Sequence[FigureRow], outcome: int) -> list[Mark]:
    return [cell for row in rows if row.cells and isinstance(cell := row.cells[outcome], Mark)]


def view_of(rows: Sequence[FigureRow], outcome: int, always: Sequence[float] = ()) -> Limits:
    """Limits that hold most intervals whole, and `always`; a few very wide ones get arrows."""
    marks = marks_of(rows, outcome)
    ends = np.array([(m.lower, m.upper) for m in marks if not m.predicted] or [(-1.0, 1.0)])
    low = np.quantile(ends[:, 0], 0.1, method="higher")
    high = np.quantile(ends[:, 1], 0.9, method="lower")
    reach = FARTHEST_END * (high - low)
    in_view = [*ends.ravel().clip(low - reach, high + reach), *always]
    return limits_around(min(in_view), max(in_view))
