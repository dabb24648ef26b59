"""A table of intervals for many outcomes on one page: a narrow plot for each, and no numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.lettering import fitted, text_width
from absorb_cli.document.figures.marks import draw_cells
from absorb_cli.document.figures.rows import LINE, TEXT_SIZE, FigureRow, PlotColumn
from absorb_cli.document.figures.scales import set_ticks
from absorb_cli.document.figures.table_layout import EDGE, GAP

TITLE_LINES = 4
# Inches, for the ticks and a label of three lines.
AXIS_HEIGHT = 0.65


def overview_figure(
    rows: Sequence[FigureRow], columns: Sequence[PlotColumn], note: str, alarm: str
) -> Figure:
    """The rows, under the `alarm` and over the `note`."""
    left = EDGE + GAP + max(text_width(row.label, TEXT_SIZE) for row in rows if row.cells)
    step = (style.WIDTH - left) / len(columns)
    titles = [fitted(c.outcome.name, step - GAP / 2, TITLE_LINES, TEXT_SIZE, True) for c in columns]
    note = fitted(note, style.WIDTH - 2 * EDGE, 4, TEXT_SIZE)
    top = 2 * EDGE + LINE * max(len(title.splitlines()) for title in titles)
    top += panels.ALARM_HEIGHT if alarm else 0
    heights = np.array([row.height for row in rows])
    body, middles = heights.sum(), heights.cumsum() - heights / 2
    bottom = AXIS_HEIGHT + LINE * len(note.splitlines()) + EDGE
    figure = Figure(figsize=(style.WIDTH, top + body + bottom))
    figure.set_layout_engine("none")

    look: dict[str, Any] = {"transform": figure.dpi_scale_trans, "size": TEXT_SIZE}
    figure.text(EDGE, EDGE, note, va="bottom", color=style.GREY, **look)
    if alarm:
        figure.suptitle(alarm, y=1 - EDGE / figure.get_figheight(), **panels.ALARM_LOOK)
    for row, depth in zip(rows, middles, strict=True):
        weight = "normal" if row.cells else "bold"
        figure.text(EDGE, bottom + body - depth, row.label, va="center", weight=weight, **look)
    for j, (column, title) in enumerate(zip(columns, titles, strict=True)):
        box = np.array([left + j * step, bottom, step - GAP, body])
        axes = figure.add_axes(tuple(box / np.tile(figure.get_size_inches(), 2)))
        axes.set(xlim=column.limits, ylim=(body, 0), yticks=[], facecolor="none")
        axes.spines["left"].set_visible(False)
        axes.set_title(title, size=TEXT_SIZE, pad=2)
        better = [] if column.side == "unknown" else [f"{column.side} is\nbetter"]
        axes.set_xlabel("\n".join([column.outcome.measure or "Effect", *better]), size=TEXT_SIZE)
        axes.tick_params(labelsize=TEXT_SIZE)
        set_ticks(axes.xaxis, column.outcome.is_ratio)
        draw_cells(axes, column, j, rows, middles.tolist())
    return figure
