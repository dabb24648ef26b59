"""The posterior of the mean effects: each alone, and the two together."""

import numpy as np
from matplotlib.axes import Axes

from absorb_cli.analysis.density import BlockDensity
from absorb_cli.arrays import Floats
from absorb_cli.report.figures import panels
from absorb_cli.report.figures.lettering import fitted
from absorb_cli.report.figures.panels import Sheet
from absorb_cli.report.figures.scales import Limits, limits_around, measure_label, set_ticks
from absorb_cli.results import wording
from absorb_cli.results.result import Result
from absorb_cli.sampling.parameters import MEANS, Draws

CURVE_POINTS = 400
GRID_POINTS = 160
# Of the draws on each side, so that a few far ones do not squash the rest.
TAIL_LEFT_OUT = 0.002
# A bound on the view for heavier tails still, in widths of the credible interval beyond its ends.
FARTHEST_TAIL = 0.6
JOINT_SIZE = 4.4


def draw_densities(result: Result) -> list[Sheet]:
    notes = [_impact_note(result, f"D{j + 1}", "D") for j in range(len(MEANS))]
    figure, all_axes = panels.outcome_panels(result, 2.9, notes)
    for axes, mean, outcome in zip(all_axes, MEANS, result.studies.outcomes, strict=True):
        panels.effect_axis(axes, outcome)
        limits = _view(result, mean)
        for model, fit in result.models.items():
            density = BlockDensity(result.draws[model][mean].reshape(-1, 1))
            points = np.linspace(*limits, CURVE_POINTS)
            axes.plot(points, _height(density, points), **panels.model_line(model))
            inside = np.linspace(
                fit.parameters[mean].lower, fit.parameters[mean].upper, len(points)
            )
            colour = panels.model_colour(model)
            axes.fill_between(inside, _height(density, inside), color=colour, alpha=0.16, lw=0)
        axes.set(xlim=limits, ylim=(0, None), yticks=[], ylabel="Posterior density")
    panels.add_legend(figure, panels.model_keys(result))
    caption = (
        "Posterior density of each pooled effect. Shading covers the "
        f"{wording.level_text(result.settings.level)} credible interval, and a vertical line "
        "marks no effect."
    )
    if result.impact:
        caption += " D is the Hellinger distance between the two curves."
    return [Sheet(figure, caption)]


def draw_joint(result: Result) -> list[Sheet]:
    figure = panels.new_figure(result, JOINT_SIZE, JOINT_SIZE)
    axes = figure.subplots()
    shares = sorted({0.5, result.settings.level}, reverse=True)
    regions = " and ".join(map(wording.level_text, reversed(shares)))
    title = f"Joint posterior: {regions} region{'s' * (len(shares) > 1)}"
    panels.set_title(axes, title, _impact_note(result, "D12", "Joint D"))
    axes.axvline(0, **panels.NULL_LINE)
    axes.axhline(0, **panels.NULL_LINE)
    corners = np.vstack(
        [_draw_regions(axes, result.draws[model], model, shares) for model in result.models]
    )
    limits = [limits_around(values.min(), values.max()) for values in corners.T]
    axes.set(xlim=limits[0], ylim=limits[1])
    for axis, outcome in zip((axes.xaxis, axes.yaxis), result.studies.outcomes, strict=True):
        axis.set_label_text(
            f"{fitted(outcome.name, JOINT_SIZE - 1.7, 2)}\n{measure_label(outcome)}"
        )
        set_ticks(axis, outcome.is_ratio)
    panels.add_legend(figure, panels.model_keys(result))
    caption = (
        f"Joint posterior of the two pooled effects. Contours enclose the densest {regions} of "
        "the posterior, and points mark its mean. Straight lines mark no effect."
    )
    return [Sheet(figure, caption)]


def _draw_regions(axes: Axes, draws: Draws, model: str, shares: list[float]) -> Floats:
    """Draw one model's regions of highest density, and return the corners of the largest."""
    sample = np.column_stack([draws[mean].ravel() for mean in MEANS])
    density = BlockDensity(sample)
    at_draws = _height(density, sample)
    levels = np.unique(np.quantile(at_draws, 1 - np.array(shares)))
    enclosed = sample[at_draws >= levels[0]]
    low, high = enclosed.min(axis=0), enclosed.max(axis=0)
    margin = 0.15 * (high - low)
    grid = np.meshgrid(*np.linspace(low - margin, high + margin, GRID_POINTS).T)
    heights = _height(density, np.column_stack([g.ravel() for g in grid])).reshape(grid[0].shape)
    colour, dashes = panels.model_line(model).values()
    for level in levels:
        axes.contourf(*grid, heights, [level, np.inf], colors=[colour], alpha=0.1)
    axes.contour(*grid, heights, levels, colors=[colour], linestyles=dashes, linewidths=1.1)
    axes.plot(*sample.mean(axis=0), "o", color=colour, markersize=4)
    return np.array([low - margin / 4, high + margin / 4])


def _height(density: BlockDensity, points: Floats) -> Floats:
    return np.asarray(density.at(points.reshape(len(points), -1)).sum(axis=1))


def _view(result: Result, mean: str) -> Limits:
    ends = []
    for model, fit in result.models.items():
        mu = fit.parameters[mean]
        reach = FARTHEST_TAIL * (mu.upper - mu.lower)
        tails = np.quantile(result.draws[model][mean], [TAIL_LEFT_OUT, 1 - TAIL_LEFT_OUT])
        ends += [mu.lower, mu.upper, *tails.clip(mu.lower - reach, mu.upper + reach)]
    return limits_around(min(ends), max(ends))


def _impact_note(result: Result, name: str, label: str) -> str:
    measure = result.impact.get(name)
    return f"{label} = {measure.value:.2f} ({wording.band_text(measure)})" if measure else ""
