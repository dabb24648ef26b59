"""The Copas estimate of one outcome, with a parametric bootstrap for its standard error.

The data say little about how strong selection is. So ever stronger selection is assumed until it
explains the funnel's asymmetry: until a slope on the standard error no longer improves the fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, ndtri

from absorb_cli.common.arrays import Flags, Floats
from absorb_cli.frequentist.copas_model import (
    ANGLE,
    CERTAIN,
    FEW_STARTS,
    MANY_STARTS,
    MEAN,
    SLOPE,
    draw_reported,
    fit_selection,
)
from absorb_cli.frequentist.estimate import NOT_CONVERGED, Estimate, Unavailable, with_interval
from absorb_cli.frequentist.newton import Indices, Minima
from absorb_cli.frequentist.univariate import fit_random_effects

FEWEST_STUDIES = 5  # one more than the parameters
RESAMPLES = 100
# The chance that the least precise study is reported, at each degree of selection after none.
CHANCES = np.linspace(0.9, 0.1, 9)
DEGREES_AT_ONCE = 3
# How much higher the probit is for the most precise study than for the least, and the level of
# the test. Both are the defaults of R's metasens.
PROBIT_RANGE = 1.29
RESIDUAL_BIAS_LEVEL = 0.1


@dataclass(frozen=True)
class CopasChoice:
    """The fit at the chosen degree of selection, one row per set of effects.

    `points` fit the effects times `sides`. Where no degree is enough, they are the strongest's.
    """

    points: Floats
    sides: Floats
    degrees: Indices
    explained: Flags
    converged: Flags


def copas_estimate(
    effects: Floats, standard_errors: Floats, level: float, seed: int
) -> Estimate | Unavailable:
    """The pooled effect under the weakest selection that leaves no significant asymmetry.

    Each resample chooses its own degree of selection. The curvature of the likelihood would not
    do: it ignores that choice, and with ρ at its limit it can claim more precision than the
    studies hold.
    """
    if len(effects) < FEWEST_STUDIES:
        return Unavailable(f"Fewer than {FEWEST_STUDIES} studies estimate this outcome.")
    if np.allclose(standard_errors, standard_errors[0], rtol=1e-10, atol=0):
        return Unavailable("The standard errors are all equal, so selection leaves no trace.")
    usual = fit_random_effects(effects[None], standard_errors[None])
    centre, unit = usual.mean[0], usual.spread[0]
    errors = standard_errors / unit
    found = choose_selection((effects[None] - centre) / unit, errors, MANY_STARTS)
    if not found.converged[0]:
        return NOT_CONVERGED
    if not found.explained[0]:
        return Unavailable("No degree of selection in this model explains the funnel's asymmetry.")

    probits = selection_probits(errors)[found.degrees[0]]
    rng = np.random.default_rng(seed)
    resamples = draw_reported(found.points[0], errors, probits, RESAMPLES, rng)
    again = choose_selection(resamples, errors, FEW_STARTS)
    variance = unit**2 * np.var(again.sides * again.points[:, MEAN], ddof=1)
    return with_interval(centre + unit * found.sides[0] * found.points[0, MEAN], variance, level)


def selection_probits(standard_errors: Floats) -> Floats:
    """Each study's a = γ0 + γ1 / s, shaped (degree, study), from no selection to the strongest."""
    precisions = 1 / standard_errors
    rise = PROBIT_RANGE * (precisions - precisions.min()) / np.ptp(precisions)
    return np.asarray(np.append(CERTAIN, ndtri(CHANCES))[:, None] + rise)


def choose_selection(effects: Floats, standard_errors: Floats, starts: Floats) -> CopasChoice:
    """For each row of `effects`, the weakest selection under which the slope is not significant."""
    probits = selection_probits(standard_errors)
    degrees = np.zeros(len(effects), dtype=np.intp)
    plain, sloped = fit_selection(effects, standard_errors, probits[degrees], starts)
    explained, converged = _no_slope(plain, sloped), plain.converged & sloped.converged
    # Turn each funnel so that its imprecise studies have the larger effects.
    sides = np.copysign(1.0, sloped.points[:, SLOPE])
    points = plain.points
    points[:, MEAN] *= sides
    points[:, ANGLE] = 0  # without selection, any ρ fits as well as another

    for block in np.arange(1, len(probits)).reshape(-1, DEGREES_AT_ONCE):
        rows = np.flatnonzero(~explained)
        if not len(rows):
            break
        turned = np.repeat(sides[rows, None] * effects[rows], len(block), axis=0)
        tried = probits[np.tile(block, len(rows))]
        plain, sloped = fit_selection(turned, standard_errors, tried, starts)
        passes = _no_slope(plain, sloped).reshape(len(rows), -1)
        explained[rows] = passes.any(axis=1)
        first = np.where(explained[rows], passes.argmax(axis=1), len(block) - 1)
        degrees[rows] = block[first]
        points[rows] = plain.points[np.arange(len(rows)) * len(block) + first]
        converged[rows] &= (plain.converged & sloped.converged).reshape(len(rows), -1).all(axis=1)
    return CopasChoice(points, sides, degrees, explained, converged)


def _no_slope(plain: Minima, sloped: Minima) -> Flags:
    """Where the likelihood-ratio test finds no slope."""
    return np.asarray(2 * (plain.values - sloped.values) < chdtri(1, RESIDUAL_BIAS_LEVEL))
