"""The posterior of each mean effect."""

import numpy as np

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import captions
from absorb_cli.common.arrays import Floats
from absorb_cli.document import wording
from absorb_cli.document.figures import panels
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.scales import Limits, limits_around
from absorb_cli.models.parameters import mean_names
from absorb_cli.posterior.density import BlockDensity

CURVE_POINTS = 400
# Of the draws on each side, so that a few far ones do not squash the rest.
TAIL_LEFT_OUT = 0.002
# A bound on the view for heavier tails still, in widths of the credible interval beyond its ends.
FARTHEST_TAIL = 0.6


def draw_densities(result: Result) -> list[Sheet]:
    means = mean_names(len(result.studies.outcomes))
    notes = [impact_note(result, f"D{j + 1}", "D") for j in range(len(means))]
    figure, all_axes = panels.outcome_panels(result, 2.9, notes)
    for axes, mean, outcome in zip(all_axes, means, result.studies.outcomes, strict=True):
        panels.effect_axis(axes, outcome)
        limits = _view(result, mean)
        for model, fit in result.models.items():
            density = BlockDensity(result.draws[model][mean].reshape(-1, 1))
            points = np.linspace(*limits, CURVE_POINTS)
            axes.plot(points, density_at(density, points), **panels.model_line(model))
            inside = np.linspace(
                fit.parameters[mean].lower, fit.parameters[mean].upper, len(points)
            )
            colour = panels.model_colour(model)
            axes.fill_between(inside, density_at(density, inside), color=colour, alpha=0.16, lw=0)
        axes.set(xlim=limits, ylim=(0, None), yticks=[], ylabel="Posterior density")
    panels.add_legend(figure, panels.model_keys(result.models))
    return [Sheet(figure, captions.densities(result))]


def density_at(density: BlockDensity, points: Floats) -> Floats:
    return np.asarray(density.at(points.reshape(len(points), -1)).sum(axis=1))


def _view(result: Result, mean: str) -> Limits:
    ends = []
    for model, fit in result.models.items():
        mu = fit.parameters[mean]
        reach = FARTHEST_TAIL * (mu.upper - mu.lower)
        tails = np.quantile(result.draws[model][mean], [TAIL_LEFT_OUT, 1 - TAIL_LEFT_OUT])
        ends += [mu.lower, mu.upper, *tails.clip(mu.lower - reach, mu.upper + reach)]
    return limits_around(min(ends), max(ends))


def impact_note(result: Result, name: str, label: str) -> str:
    measure = result.impact.get(name)
    if not measure:
        return ""
    return f"{label} = {measure.value:.2f} ({wording.band_text(measure, result.converged)})"
