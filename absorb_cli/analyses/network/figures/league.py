"""The league table, over as many sheets as keep its numbers legible."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from absorb_cli.analyses.network.figures.titles import titled_figure
from absorb_cli.analyses.network.record import Comparison, NetworkEstimate
from absorb_cli.analyses.network.words import OutcomeText
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.lettering import POINTS_PER_INCH, fitted, text_width
from absorb_cli.document.figures.panels import Sheet, part_of

TEXT_SIZE, INTERVAL_SIZE = 6.5, 5.8
# Inches.
ROW_HEIGHT, NARROWEST_CELL, NAMES_WIDTH = 0.28, 0.64, 1.0
# With more treatments a column is taller than a page, and one sheet of colours says more.
MOST_WITH_NUMBERS = 30
SIGNIFICANT, DIAGONAL = "#CFE6F5", "#555555"

Cells = dict[tuple[int, int], tuple[NetworkEstimate, Comparison]]


def draw_league(text: OutcomeText) -> list[Sheet]:
    cells, count = text.league_cells(), len(text.found.treatments)
    caption = f"“{text.network.outcome.name}”. {text.league_caption}"
    if count > MOST_WITH_NUMBERS:
        return [_sheet(text, cells, range(count), None, f"{caption} league.csv has the numbers.")]
    widths = [text_width(text.interval_parts(e)[1], INTERVAL_SIZE) for e, _ in cells.values()]
    width = max(NARROWEST_CELL, max(widths) + 0.06)
    sheets = math.ceil(count / max((style.WIDTH - NAMES_WIDTH - 0.1) // width, 1))
    return [
        _sheet(text, cells, range(part[0], part[-1] + 1), width, part_of(k, sheets) + caption)
        for k, part in enumerate(np.array_split(np.arange(count), sheets), start=1)
    ]


def _sheet(
    text: OutcomeText, cells: Cells, columns: range, cell_width: float | None, caption: str
) -> Sheet:
    """With no `cell_width`, the cells are squares of colour alone."""
    names = [each.name for each in text.found.by_rank]
    # With one model, nothing lies above the diagonal.
    rows = range(0 if text.found.corrected_model else columns.start, len(names))
    side = (style.WIDTH - NAMES_WIDTH) / len(names)
    width = max(NAMES_WIDTH + 0.1 + (cell_width or side) * len(columns), panels.LONE_WIDTH)
    height = ROW_HEIGHT * len(rows) + 1.1 if cell_width else style.WIDTH + 0.6
    figure = titled_figure(text, height, width)
    axes = figure.add_subplot(xlim=(columns.start, columns.stop), ylim=(rows.stop, rows.start))
    size = TEXT_SIZE if cell_width else min(TEXT_SIZE, 0.9 * POINTS_PER_INCH * side)
    lines, room = (2, cell_width - 0.04) if cell_width else (1, NAMES_WIDTH)
    axes.xaxis.tick_top()
    # Small enough that the longest word is not broken, within reason.
    longest = max(text_width(word, size) for name in names for word in name.split() or [""])
    small = max(min(size, 0.98 * size * room / (longest or room)), 0.75 * size)
    across = [fitted(names[k], room, lines, small) for k in columns]
    axes.set_xticks(np.add(columns, 0.5), across, size=small, rotation=0 if cell_width else 90)
    down = [fitted(names[k], NAMES_WIDTH - 0.1, lines, size) for k in rows]
    axes.set_yticks(np.add(rows, 0.5), down, size=size)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)

    shown = {place: cell for place, cell in cells.items() if place[1] in columns}
    _shade(axes, shown, columns)
    for (row, column), (estimate, _) in shown.items() if cell_width else ():
        value, interval = text.interval_parts(estimate)
        weight = "bold" if estimate.significant else "normal"
        look = {"ha": "center", "va": "center", "in_layout": False}
        axes.text(column + 0.5, row + 0.33, value, size=TEXT_SIZE, weight=weight).set(**look)
        axes.text(column + 0.5, row + 0.73, interval, size=INTERVAL_SIZE).set(**look)
    _explain(text, figure, axes)
    return Sheet(figure, caption)


def _shade(axes: Axes, cells: Cells, columns: range) -> None:
    thin = len(columns) > MOST_WITH_NUMBERS
    boxes = [Rectangle((k, k), 1, 1, fc=DIAGONAL, lw=0) for k in columns]
    outlines = []
    for (row, column), (estimate, comparison) in cells.items():
        shade = SIGNIFICANT if estimate.significant else "white"
        boxes.append(
            Rectangle((column, row), 1, 1, fc=shade, ec="#D4D4D4", lw=0.1 if thin else 0.4)
        )
        if comparison.significance_changed:
            dashes = ":" if comparison.borderline else "-"
            look = {"fill": False, "ec": style.VERMILION, "lw": 0.5 if thin else 1.1, "ls": dashes}
            outlines.append(Rectangle((column + 0.015, row + 0.04), 0.97, 0.92))
            outlines[-1].set(**look)
    axes.add_collection(PatchCollection([*boxes, *outlines], match_original=True))


def _explain(text: OutcomeText, figure: Figure, axes: Axes) -> None:
    keys = [Patch(fc=SIGNIFICANT, label="Significant")]
    note = "The column's treatment against the row's."
    if text.found.corrected_model:
        note = (
            "Below the diagonal: corrected, the column's treatment against the row's.\n"
            "Above it: uncorrected, the row's against the column's."
        )
        keys += [
            Patch(fill=False, ec=style.VERMILION, ls=dashes, label=label)
            for dashes, label in (("-", "Significance changes"), (":", "Within Monte Carlo error"))
        ]
    axes.set_xlabel(note, size=TEXT_SIZE)
    panels.add_legend(figure, keys)
