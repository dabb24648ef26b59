"""A meta-regression's bubble plot, over a strip that shows where the gaps lie."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from absorb_cli.analyses.moderators import words as moderators
from absorb_cli.analyses.moderators.record import Moderator, fit_name
from absorb_cli.analyses.moderators.report import bubble_caption
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.arrays import Floats
from absorb_cli.document import phrases
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.lettering import fitted
from absorb_cli.document.figures.marks import GAP_SHADE
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.scales import limits_around, measure_label, set_ticks
from absorb_cli.studies.table import withheld

# Inches.
WIDTH, HEIGHT = 5.6, 4.2
STRIP_SHARE = 0.11
# Square points. A bubble's area follows its study's precision.
SMALLEST_BUBBLE, LARGEST_BUBBLE = 6, 220
BAND_POINTS = 60
# Gaps nearer than this share of the axis are stacked, so that none hides another.
STACKING_SHARE = 0.015
BUBBLE: dict[str, Any] = {"facecolor": "#FFFFFF99", "edgecolor": style.INK, "linewidth": 0.6}
# By whether the result may have been withheld.
GAP_MARKS: dict[bool, dict[str, Any]] = {
    True: {"label": "May have been withheld", "marker": "x", "color": style.DARK_VERMILION},
    False: {"label": "No estimate, for another reason", "marker": "+", "color": style.GREY},
}


def draw_bubbles(result: Result) -> list[Sheet]:
    return [
        _sheet(result, n, moderators.as_shown(result, each))
        for n, each in enumerate(result.moderators, 1)
        if each.slope
    ]


def _sheet(result: Result, number: int, analysis: Moderator) -> Sheet:
    studies, j = result.studies, analysis.outcome_number - 1
    outcome, x = studies.outcomes[j], np.array(analysis.values, dtype=float)
    shown = np.isfinite(x) & studies.estimated[:, j]
    gaps = np.isfinite(x) & ~shown
    figure = panels.new_figure(result, HEIGHT, WIDTH)
    heights = [1, STRIP_SHARE] if gaps.any() else [1]
    stack = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    axes, room = stack[0], WIDTH - panels.AXIS_ROOM
    (title,) = panels.panel_titles([moderators.title(analysis)], [room])
    panels.set_title(axes, title, _slope_note(result, analysis))

    effects, precision = studies.effects[shown, j], studies.standard_errors[shown, j] ** -2
    areas = np.maximum(LARGEST_BUBBLE * precision / precision.max(), SMALLEST_BUBBLE)
    order = np.argsort(-areas)
    axes.scatter(x[shown][order], effects[order], areas[order], zorder=3, **BUBBLE)
    grid = np.linspace(np.nanmin(x), np.nanmax(x), BAND_POINTS)
    in_view = np.append(effects, _draw_lines(axes, result, number, analysis, grid))
    axes.axhline(0, **panels.NULL_LINE)
    axes.set(ylim=limits_around(in_view.min(), in_view.max()), ylabel=measure_label(outcome))
    set_ticks(axes.yaxis, outcome.is_ratio)

    keys = panels.model_keys(analysis.models)
    if gaps.any():
        keys += _draw_gaps(stack[1], x[gaps], withheld(studies)[gaps, j], float(np.ptp(grid)))
    stack[-1].set_xlabel(fitted(analysis.column, room, 2))
    stack[-1].locator_params(axis="x", steps=[1, 2, 5, 10])
    panels.add_legend(figure, keys, columns=2)
    banded, with_gaps = bool(result.moderator_draws), bool(gaps.any())
    return Sheet(figure, bubble_caption(result, analysis, banded=banded, with_gaps=with_gaps))


def _slope_note(result: Result, analysis: Moderator) -> str:
    assert analysis.slope
    outcome = moderators.outcome_of(result, analysis)
    texts = moderators.interval_cells(analysis, analysis.slope, outcome)
    told = phrases.typeset("; corrected, ".join(texts))
    return f"{moderators.term_label(analysis, analysis.slope, outcome)} {told}"


def _draw_lines(
    axes: Axes, result: Result, number: int, analysis: Moderator, grid: Floats
) -> list[Floats]:
    """Each model's line, in its band where the draws are at hand. Returns the lines' heights."""
    assert analysis.centre is not None
    offsets, level, lines = grid - analysis.centre, result.settings.level, []
    for model, fit in analysis.models.items():
        lines.append(fit.parameters["mu"].mean + fit.parameters["slope"].mean * offsets)
        axes.plot(grid, lines[-1], zorder=4, **panels.model_line(model))
        if draws := result.moderator_draws.get(fit_name(number, model)):
            heights = draws["mu"].reshape(-1, 1) + draws["slope"].reshape(-1, 1) * offsets
            lower, upper = np.quantile(heights, [(1 - level) / 2, (1 + level) / 2], axis=0)
            axes.fill_between(grid, lower, upper, fc=panels.model_colour(model), alpha=0.16, lw=0)
    return lines


def _draw_gaps(axes: Axes, x: Floats, may_be_withheld: Any, span: float) -> list[Artist]:
    bins = np.round(x / (STACKING_SHARE * span))
    heights = np.array([np.sum(bins[:i] == own) for i, own in enumerate(bins)])
    keys: list[Artist] = []
    for kind, look in GAP_MARKS.items():
        if (rows := may_be_withheld == kind).any():
            look = look | {"linestyle": "none", "markersize": 3.5, "markeredgewidth": 0.8}
            axes.plot(x[rows], heights[rows], **look)
            keys.append(Line2D([], [], **look))
    axes.set(ylim=(-0.8, heights.max() + 0.8), yticks=[], facecolor=GAP_SHADE)
    axes.set_ylabel("No\nestimate", rotation=0, ha="right", va="center", size=panels.SMALL)
    axes.spines["left"].set_visible(False)
    return keys
