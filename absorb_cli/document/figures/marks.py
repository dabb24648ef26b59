"""One outcome's plot in a table of intervals."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from absorb_cli.document.figures import panels
from absorb_cli.document.figures.lettering import fitted
from absorb_cli.document.figures.rows import (
    DIAMOND,
    GAP_LOOK,
    LINE,
    TEXT_SIZE,
    FigureRow,
    Mark,
    PlotColumn,
)
from absorb_cli.document.figures.scales import measure_label, set_ticks
from absorb_cli.document.figures.sides import label_sides

GAP_SHADE, BAND_SHADE = "#FBEBCF", "#E8E8E8"


def draw_frame(axes: Axes, column: PlotColumn, depth: float, width: float) -> None:
    axes.set(xlim=column.limits, ylim=(depth, 0), yticks=[], facecolor="none")
    axes.spines["left"].set_visible(False)
    label = fitted(measure_label(column.outcome), width + 0.3, 2, TEXT_SIZE)
    axes.set_xlabel(label, size=TEXT_SIZE)
    label_sides(axes, column.side, TEXT_SIZE)
    axes.tick_params(labelsize=TEXT_SIZE)
    set_ticks(axes.xaxis, column.outcome.is_ratio)


def draw_cells(
    axes: Axes,
    column: PlotColumn,
    outcome: int,
    rows: Sequence[FigureRow],
    middles: Sequence[float],
) -> None:
    marks: list[tuple[float, Mark]] = []
    # The line of no effect and the band break for words, which would be hard to read over them.
    runs: list[list[float]] = []
    for row, depth in zip(rows, middles, strict=True):
        cell = row.cells[outcome] if row.cells else None
        upper, lower = depth - row.height / 2, depth + row.height / 2
        if cell and cell.shaded:
            inset = 0 if row.packed_height else 0.06 * LINE
            axes.axhspan(upper + inset, lower - inset, color=GAP_SHADE, linewidth=0.1)
        if isinstance(cell, Mark):
            marks.append((depth, cell))
            if runs and np.isclose(runs[-1][1], upper):
                runs[-1][1] = lower
            else:
                runs.append([upper, lower])
        elif cell and cell.text:
            axes.text(0.5, depth, cell.text, transform=axes.get_yaxis_transform(), **GAP_LOOK)
    if column.band:
        for run in runs:
            axes.fill_betweenx(run, *column.band, color=BAND_SHADE, linewidth=0)
    if runs:
        axes.vlines(np.zeros(len(runs)), *np.transpose(runs), **panels.NULL_LINE)
    _draw_marks(axes, marks, *column.limits)


def _draw_marks(axes: Axes, marks: Sequence[tuple[float, Mark]], low: float, high: float) -> None:
    bars = []
    points: dict[str, list[tuple[float, float, float, str, str]]] = {}
    for depth, mark in marks:
        face = "white" if mark.hollow else mark.colour
        if mark.shape == DIAMOND:
            corners = [mark.lower, mark.estimate, mark.upper, mark.estimate]
            heights = depth + LINE / 2 * np.array([0, 1, 0, -1])
            axes.fill(corners, heights, fc=face, ec=mark.colour, linewidth=0.8, zorder=3)
            continue
        width, dashes = min(0.8, mark.size / 2.5), ":" if mark.predicted else "-"
        bars.append((depth, mark.lower, mark.upper, mark.colour, width, dashes))
        for shape, x, shown in (("<", low, mark.lower < low), (">", high, mark.upper > high)):
            if shown:
                arrow = (x, depth, min(mark.size, 2.6) ** 2, mark.colour, mark.colour)
                points.setdefault(shape, []).append(arrow)
        if low <= mark.estimate <= high:
            point = (mark.estimate, depth, mark.size**2, face, mark.colour)
            points.setdefault(mark.shape, []).append(point)
    if bars:
        depths, lowers, uppers, colours, widths, styles = zip(*bars, strict=True)
        ends = np.clip([lowers, uppers], low, high)
        lines = axes.hlines(depths, ends[0], ends[1], colors=colours, linewidths=widths)
        lines.set_linestyle(list(styles))
    for shape, group in points.items():
        xs, ys, areas, faces, edges = zip(*group, strict=True)
        axes.scatter(xs, ys, areas, faces, marker=shape, ec=edges, lw=0.6, zorder=3, clip_on=False)
