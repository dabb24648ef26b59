"""A table of intervals laid out for a phone, where its picture would be too small to read.

Each outcome is a strip of rows, which the page sets as text beside a small drawing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from absorb_cli.document.figures.rows import FigureRow, IntervalTable, Mark, PlotColumn, Unplotted
from absorb_cli.document.figures.scales import measure_label, round_ticks, tick_label
from absorb_cli.document.figures.sides import SideLabel, side_labels

# The drawing's width in a 360-pixel window, in the inches at which tick labels are measured.
AXIS_INCHES = 1.3


@dataclass(frozen=True)
class Strip:
    """One `column` of a table. A row with no cell is a heading."""

    column: PlotColumn
    rows: list[tuple[str, Mark | Unplotted | None]]
    ticks: dict[str, float]

    def place(self, value: float) -> float:
        """From 0 to 100 across the drawing."""
        low, high = self.column.limits
        return round(100 * (min(max(value, low), high) - low) / (high - low), 1)

    def shows(self, value: float | None) -> bool:
        return value is not None and self.column.limits[0] <= value <= self.column.limits[1]

    @property
    def sides(self) -> list[SideLabel]:
        return side_labels(self.column.side, self.column.limits)

    @property
    def axis_label(self) -> str:
        return measure_label(self.column.outcome)


def strips_of(tables: Sequence[IntervalTable]) -> list[Strip]:
    return [_strip(rows, j, column) for rows, columns in tables for j, column in enumerate(columns)]


def unwrapped(text: str) -> str:
    """Without the line breaks that made it fit a figure."""
    return text.replace("-\n", "-").replace("\n", " ")


def _strip(rows: Sequence[FigureRow], j: int, column: PlotColumn) -> Strip:
    logs = column.outcome.is_ratio
    ticks = round_ticks(column.limits, AXIS_INCHES, logs=logs)
    return Strip(
        column,
        [(row.label, row.cells[j] if row.cells else None) for row in rows],
        {tick_label(tick, logs): tick for tick in ticks},
    )
