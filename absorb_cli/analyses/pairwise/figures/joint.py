"""The joint posterior of each pair of mean effects."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from scipy import ndimage

from absorb_cli.analyses.pairwise.figures.posteriors import density_at, impact_note
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import captions
from absorb_cli.common.arrays import Floats
from absorb_cli.document import wording
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.lettering import fitted
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.scales import limits_around, measure_label, set_ticks
from absorb_cli.models.parameters import mean_names
from absorb_cli.posterior.density import BlockDensity
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import outcome_pairs

# In cells of the density's own grid.
EXTRA_SMOOTHING = 3.0
# Inches: a figure of one pair, and what a grid of them loses to its axes.
PAIR_SIZE, GRID_MARGIN = 4.4, 1.3


def draw_joint(result: Result) -> list[Sheet]:
    shares = sorted({0.5, result.settings.level}, reverse=True)
    regions = " and ".join(map(wording.level_text, reversed(shares)))
    if len(result.studies.outcomes) == 2:
        figure = _only_pair(result, shares, regions)
    else:
        figure = _grid_of_pairs(result, shares)
    panels.add_legend(figure, panels.model_keys(result.models))
    return [Sheet(figure, captions.joint(result, regions))]


def _only_pair(result: Result, shares: list[float], regions: str) -> Figure:
    figure = panels.new_figure(result, PAIR_SIZE, PAIR_SIZE)
    axes = figure.subplots()
    title = f"Joint posterior: {regions} {'regions' if len(shares) > 1 else 'region'}"
    panels.set_title(axes, title, impact_note(result, "D12", "Joint D"))
    across, up = _draw_pair(axes, result, (0, 1), shares)
    axes.set(xlim=limits_around(*across), ylim=limits_around(*up))
    for axis, outcome in zip((axes.xaxis, axes.yaxis), result.studies.outcomes, strict=True):
        measure = f"\n{measure_label(outcome)}" if outcome.measure else ""
        axis.set_label_text(fitted(outcome.name, PAIR_SIZE - 1.7, 2) + measure)
        set_ticks(axis, outcome.is_ratio)
    return figure


def _grid_of_pairs(result: Result, shares: list[float]) -> Figure:
    """A triangle of panels, with an outcome across each column and up each row."""
    outcomes = result.studies.outcomes
    count = len(outcomes)
    size = min(style.WIDTH, GRID_MARGIN + 2 * (count - 1))
    figure = panels.new_figure(result, size + 0.4, size)
    grid = figure.add_gridspec(count - 1, count - 1, wspace=0, hspace=0)
    pairs = {(j, k): figure.add_subplot(grid[k - 1, j]) for j, k in outcome_pairs(count)}
    ends: list[list[float]] = [[] for _ in outcomes]
    for (j, k), axes in pairs.items():
        across, up = _draw_pair(axes, result, (j, k), shares)
        ends[j].extend(across)
        ends[k].extend(up)
    limits = [limits_around(min(values), max(values)) for values in ends]
    room = (size - GRID_MARGIN) / (count - 1) - 0.15
    for (j, k), axes in pairs.items():
        axes.set(xlim=limits[j], ylim=limits[k])
        if d := result.impact.get(f"D{j + 1}{k + 1}"):
            axes.set_title(f"D = {d.value:.2f}", size=panels.SMALL, weight="normal", pad=2)
        _label_in_grid(axes.xaxis, outcomes[j], room)
        _label_in_grid(axes.yaxis, outcomes[k], room)
        axes.label_outer()
    return figure


def _label_in_grid(axis: Axis, outcome: Outcome, room: float) -> None:
    measure = f"\n({outcome.measure})" if outcome.measure else ""
    axis.set_label_text(fitted(outcome.name, room, 3, panels.SMALL) + measure, size=panels.SMALL)
    axis.set_tick_params(labelsize=panels.SMALL - 1)
    set_ticks(axis, outcome.is_ratio)


def _draw_pair(axes: Axes, result: Result, pair: tuple[int, int], shares: list[float]) -> Floats:
    """Draw every model's regions, and return their least and greatest value of each effect."""
    axes.axvline(0, **panels.NULL_LINE)
    axes.axhline(0, **panels.NULL_LINE)
    means = mean_names(len(result.studies.outcomes))
    outlines = []
    for model in result.models:
        sample = np.column_stack([result.draws[model][means[j]].ravel() for j in pair])
        outlines.append(_draw_regions(axes, sample, model, shares))
    points = np.vstack(outlines)
    return np.column_stack([points.min(axis=0), points.max(axis=0)])


def _draw_regions(axes: Axes, sample: Floats, model: str, shares: list[float]) -> Floats:
    """Draw one model's regions of highest density, and return the points of their outlines."""
    density = BlockDensity(sample)
    chart = density.chart
    nodes = chart.nodes()
    grid = nodes.T.reshape(-1, *chart.shape)
    heights = density_at(density, nodes).reshape(chart.shape)
    colour, dashes = panels.model_line(model).values()
    outlines = [sample.mean(axis=0, keepdims=True)]
    for share in shares:
        # Draws are sparse in the tails, so an outer contour is smoothed more. Its height is then
        # set from the draws, so that it still holds its share of them.
        smooth = ndimage.gaussian_filter(heights, EXTRA_SMOOTHING * share**2, mode="constant")
        at_draws = ndimage.map_coordinates(smooth, chart.locate(sample)[0].T, order=1)
        level = max(float(np.quantile(at_draws, 1 - share)), 1e-9 * smooth.max())
        axes.contourf(*grid, smooth, [level, np.inf], colors=[colour], alpha=0.1)
        lines = axes.contour(*grid, smooth, [level], colors=[colour], linestyles=dashes)
        outlines += lines.allsegs[0]
    axes.plot(*sample.mean(axis=0), "o", color=colour, markersize=3)
    return np.vstack(outlines)
