"""The Copas selection model for one outcome, at a given degree of selection.

A study is reported when a + δ > 0, where the probit a rises with its precision and δ has
correlation ρ with its sampling error. Effects are in units of their own spread, and turned so
that ρ is not negative.
"""

import math
from functools import partial
from itertools import product

import numpy as np
from scipy.special import erfcx, ndtr, ndtri

from absorb_cli.common.arrays import Floats
from absorb_cli.frequentist.newton import Indices, Minima, minimise

# The parameters are (μ, τ, angle) and, in the test of fit, a slope on the standard error.
MEAN, TAU, ANGLE, SLOPE = range(4)
LARGEST_CORRELATION = 0.99
CERTAIN = 10.0  # a probit at which nothing goes unreported
# Each start is (τ, angle). The likelihood can have several peaks, since asymmetry can be put down
# to selection or to heterogeneity; two starts nearly always find the highest.
FEW_STARTS = np.array([(0.1, 1.4), (1.0, 0.8)])
MANY_STARTS = np.array([*FEW_STARTS, *product((0.02, 0.3, 2.0), (0.4, 1.0, 1.5))])


def fit_selection(
    effects: Floats, standard_errors: Floats, probits: Floats, starts: Floats
) -> tuple[Minima, Minima]:
    """The ML fits without and with a slope, for each row of `effects` and of `probits`."""
    weights = 1 / (1 + standard_errors**2)
    covariate = standard_errors - np.average(standard_errors, weights=weights)
    objective = partial(
        selection_loss,
        effects=effects,
        standard_errors=standard_errors,
        covariate=covariate / math.sqrt(np.average(covariate**2, weights=weights)),
        probits=probits,
        shrinkage=_shrinkage(probits),
    )
    points = np.zeros((len(starts), len(effects), SLOPE + 1))
    points[..., TAU:SLOPE] = starts[:, None]
    return minimise(objective, points[..., :SLOPE]), minimise(objective, points)


def draw_reported(
    point: Floats, standard_errors: Floats, probits: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """`count` sets of effects from the model at `point`, given that each study is reported."""
    shape = (count, len(standard_errors))
    rho = _correlation(point[ANGLE])
    sigmas = standard_errors / np.sqrt(1 - rho**2 * _shrinkage(probits))
    deltas = -ndtri((1 - rng.random(shape)) * ndtr(probits) * (1 - np.finfo(float).eps))
    others = np.sqrt(point[TAU] ** 2 + sigmas**2 * (1 - rho**2)) * rng.standard_normal(shape)
    return np.asarray(point[MEAN] + rho * sigmas * deltas + others)


def selection_loss(
    points: Floats,
    problems: Indices,
    *,
    effects: Floats,
    standard_errors: Floats,
    covariate: Floats,
    probits: Floats,
    shrinkage: Floats,
) -> tuple[Floats, Floats]:
    """Minus the log-likelihood of the reported effects, less a constant, and its gradient."""
    tau, angle = points[..., TAU], points[..., ANGLE]
    rho = _correlation(angle)[..., None]
    residuals = effects[problems] - points[..., MEAN, None]
    if points.shape[-1] > SLOPE:
        residuals = residuals - points[..., SLOPE, None] * covariate
    kept = 1 - rho**2 * shrinkage[problems]
    sigmas = standard_errors / np.sqrt(kept)
    totals = sigmas**2 + tau[..., None] ** 2

    # Given the effect, δ has mean `pull` · residual and SD `leftover`.
    pull = rho * sigmas / totals
    leftover = np.sqrt(1 - pull * rho * sigmas)
    margins = (probits[problems] + pull * residuals) / leftover
    log_chances, hazards = _log_chance_and_hazard(margins)
    scaled = residuals / totals
    values = ((np.log(totals) + scaled * residuals) / 2 - log_chances).sum(axis=-1)

    push = hazards / leftover
    tilt = margins * pull / leftover
    by_residual = scaled - push * pull
    by_total = (1 / totals - scaled**2) / 2 + push * pull * (scaled + tilt / 2)
    by_covariance = -push * (scaled + tilt)
    by_rho = (by_covariance + 2 * by_total * rho * shrinkage[problems] * sigmas) * sigmas / kept
    gradients = (
        -by_residual.sum(axis=-1),
        2 * tau * by_total.sum(axis=-1),
        LARGEST_CORRELATION * np.sin(2 * angle) * by_rho.sum(axis=-1),
        -by_residual @ covariate,
    )
    return values, np.stack(gradients[: points.shape[-1]], axis=-1)


def _log_chance_and_hazard(probits: Floats) -> tuple[Floats, Floats]:
    """log Φ and φ / Φ, by the scaled error function so that both hold far into the lower tail."""
    probits = np.minimum(probits, CERTAIN)
    scaled = erfcx(-probits / math.sqrt(2))
    return np.log(scaled / 2) - probits**2 / 2, math.sqrt(2 / math.pi) / scaled


def _correlation(angle: Floats) -> Floats:
    """ρ from an angle, so that its limits are stationary points and the search needs no bounds."""
    return np.asarray(LARGEST_CORRELATION * np.sin(angle) ** 2)


def _shrinkage(probits: Floats) -> Floats:
    """A reported standard error is conditional on reporting: s² = σ² (1 − ρ² · shrinkage)."""
    hazards = _log_chance_and_hazard(probits)[1]
    return hazards * (probits + hazards)
