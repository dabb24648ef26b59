"""A table of intervals: a label per row, and for each outcome a plot beside its numbers.

Laid out in inches from the measured text, so that rows keep their height however many there are.
"""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from absorb_cli.document.figures import panels, sides, style
from absorb_cli.document.figures.lettering import POINTS_PER_INCH, fitted, text_width
from absorb_cli.document.figures.marks import draw_cells, draw_frame
from absorb_cli.document.figures.rows import (
    GAP_LOOK,
    LINE,
    ROW_PADDING,
    TEXT_SIZE,
    FigureRow,
    Mark,
    PlotColumn,
    marks_of,
)
from absorb_cli.document.phrases import FAVOURED

# Inches.
EDGE, GAP = 0.08, 0.12
NARROWEST_PLOT = 1.1
AXIS_HEIGHT = 0.5
FOOTNOTE_LINE = 1.3 * LINE
_HEADING_LOOK = {"ha": "right", "va": "bottom", "color": style.GREY}


def table_figure(
    rows: Sequence[FigureRow],
    columns: Sequence[PlotColumn],
    numbers_heading: str,
    note: str,
    alarm: str,
) -> Figure:
    """The rows, under the `alarm` and over the `note` where those are not empty."""
    labels_width = max(text_width(row.label, TEXT_SIZE) for row in rows if row.cells)
    numbers_widths = [_numbers_width(rows, j, numbers_heading) for j in range(len(columns))]
    details_widths = [_details_widths(rows, j, column) for j, column in enumerate(columns)]
    beside_plots = [sum(d) + n for d, n in zip(details_widths, numbers_widths, strict=True)]
    taken = 2 * EDGE + labels_width + sum(beside + 2 * GAP for beside in beside_plots)
    plot_width = max((style.WIDTH - taken) / len(columns), NARROWEST_PLOT)
    width = taken + plot_width * len(columns)
    spans = [plot_width + beside for beside in beside_plots]
    footnotes = [
        fitted(c.footnote, span, 3, TEXT_SIZE) for c, span in zip(columns, spans, strict=True)
    ]
    names = [column.outcome.name for column in columns]
    titles = panels.panel_titles(names, spans)
    note = fitted(note, width - 2 * EDGE, 4, TEXT_SIZE)
    title_lines = max(len(title.splitlines()) for title in titles)
    breaks = max((text.count("\n") for c in columns for text in c.details), default=0)
    headings_height = 0.18 + LINE * breaks
    top = EDGE + panels.ALARM_HEIGHT * bool(alarm) + 0.15 * title_lines + headings_height
    body = sum(row.height for row in rows)
    has_sides = any(column.side in FAVOURED for column in columns)
    axis_height = AXIS_HEIGHT + (sides.HEIGHT / POINTS_PER_INCH if has_sides else 0)
    note_depth = axis_height + FOOTNOTE_LINE * max(len(text.splitlines()) for text in footnotes)
    bottom = note_depth + LINE * len(note.splitlines()) + EDGE
    figure = Figure(figsize=(width, top + body + bottom))
    figure.set_layout_engine("none")

    def write(x: float, depth: float, text: str, **look: object) -> None:
        """At `depth` inches below the top of the first row."""
        position = (x / width, (bottom + body - depth) / figure.get_figheight())
        if text:
            figure.text(*position, text).set(**{"size": TEXT_SIZE, "va": "center"} | look)

    write(width / 2, 0.16 - top, alarm, ha="center", size=style.TITLE_SIZE, **panels.ALARM_LOOK)
    write(EDGE, body + note_depth, note, va="top", color=style.GREY)
    middles = np.cumsum([row.height for row in rows]) - [row.height / 2 for row in rows]
    for row, depth in zip(rows, middles, strict=True):
        if row.cells:
            write(EDGE, depth, row.label, linespacing=1.1)
        else:
            write(EDGE, depth + ROW_PADDING / 2, row.label, weight="bold")
    left = EDGE + labels_width + GAP
    for j, column in enumerate(columns):
        write(left, -headings_height, titles[j], va="bottom", size=style.TITLE_SIZE, weight="bold")
        write(left, body + axis_height, footnotes[j], va="top")
        for k, heading in enumerate(column.details):
            left += details_widths[j][k]
            write(left - GAP, -0.03, heading, **_HEADING_LOOK)
            for row, depth in zip(rows, middles, strict=True):
                if row.cells and row.cells[j].details:
                    write(left - GAP, depth, row.cells[j].details[k], ha="right")
        right = left + plot_width + GAP + numbers_widths[j]
        write(right - GAP / 2, -0.03, numbers_heading, **_HEADING_LOOK)
        for row, depth in zip(rows, middles, strict=True):
            if row.cells and isinstance(cell := row.cells[j], Mark):
                look = GAP_LOOK if cell.predicted else {"color": cell.colour}
                write(right - GAP / 2, depth, cell.text, **look | {"ha": "right"})
        box = np.array([left, bottom, plot_width, body]) / np.tile(figure.get_size_inches(), 2)
        axes = figure.add_axes(tuple(box))
        draw_frame(axes, column, body, plot_width)
        draw_cells(axes, column, j, rows, middles.tolist())
        left = right + GAP
    return figure


def _numbers_width(rows: Sequence[FigureRow], outcome: int, heading: str) -> float:
    texts = {heading, *(mark.text for mark in marks_of(rows, outcome))}
    return max(text_width(text, TEXT_SIZE) for text in texts)


def _details_widths(rows: Sequence[FigureRow], outcome: int, column: PlotColumn) -> list[float]:
    """Each with the gap that follows it."""
    filled = [
        row.cells[outcome].details for row in rows if row.cells and row.cells[outcome].details
    ]
    return [
        GAP + max(text_width(text, TEXT_SIZE) for text in set(texts))
        for texts in zip(column.details, *filled, strict=True)
    ]
