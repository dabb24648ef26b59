"""The pooled effects and their intervals, before and after correction."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes

from absorb_cli.analyses.pairwise.figures.pooled import pooled_rows
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import captions
from absorb_cli.document import phrases, wording
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.rows import FigureRow, IntervalTable, PlotColumn, marks_of
from absorb_cli.document.figures.scales import limits_around
from absorb_cli.document.figures.sides import label_sides

WIDTH = 6.4
# Inches left for a title between the models' names and the edge.
TITLE_ROOM = 4.2


def draw_intervals(result: Result) -> list[Sheet]:
    level = wording.level_text(result.settings.level)
    tables = [_table(result, j) for j in range(len(result.findings))]
    has_sides = any(column.side in phrases.FAVOURED for _, (column,) in tables)
    height = (0.95 if has_sides else 0.7) + 0.2 * len(tables[0][0])
    figure, all_axes = panels.stacked_panels(result, height, WIDTH, TITLE_ROOM)
    for axes, (rows, (column,)) in zip(all_axes, tables, strict=True):
        _draw_outcome(axes, rows, column)
        axes.set_xlabel(f"{axes.get_xlabel()}, with {level} interval")
    return [Sheet(figure, captions.intervals(result), tables)]


def _table(result: Result, j: int) -> IntervalTable:
    outcome, rows = result.studies.outcomes[j], pooled_rows(result, [j], shape="o")
    drawn = [x for mark in marks_of(rows, 0) for x in (mark.lower, mark.estimate, mark.upper)]
    threshold = None
    if thresholds := result.settings.for_outcomes(result.studies.outcomes).threshold:
        threshold = math.log(thresholds[j]) if outcome.is_ratio else thresholds[j]
        drawn.append(threshold)
    side = result.settings.sides(result.studies.outcomes)[j]
    return rows, [
        PlotColumn(outcome, limits_around(min(drawn), max(drawn)), side=side, threshold=threshold)
    ]


def _draw_outcome(axes: Axes, rows: Sequence[FigureRow], column: PlotColumn) -> None:
    panels.effect_axis(axes, column.outcome)
    for row, mark in enumerate(marks_of(rows, 0)):
        colour, dashes = mark.colour, "--" if mark.hollow else "-"
        axes.plot([mark.lower, mark.upper], [row, row], marker="|", color=colour, ls=dashes)
        axes.plot(mark.estimate, row, "o", color=colour, mfc="white" if mark.hollow else colour)
        axes.text(
            1.03, row, mark.text, transform=axes.get_yaxis_transform(), color=colour, va="center"
        )
    if column.threshold is not None:
        axes.axvline(column.threshold, color=style.DARK_VERMILION, linestyle=":", linewidth=1)
    axes.set(xlim=column.limits, ylim=(len(rows) - 0.4, -0.6))
    axes.set_yticks(range(len(rows)), [row.label for row in rows])
    label_sides(axes, column.side, panels.SMALL)
