"""Random-effects meta-analysis of one outcome: REML, with Knapp and Hartung's interval."""

from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.frequentist.estimate import Estimate, Unavailable, pool_fits

FEWEST_STUDIES = 2
TOO_FEW = Unavailable(f"Fewer than {FEWEST_STUDIES} studies estimate this outcome.")
GRID_POINTS = 60
BISECTIONS = 40


@dataclass(frozen=True)
class RandomEffects:
    """One value per table. `spread` is the SD of a typical study's effect, τ included."""

    mean: Floats
    tau: Floats
    spread: Floats


def univariate_estimate(
    effects: Floats, standard_errors: Floats, level: float
) -> Estimate | Unavailable:
    """The pooled effect from one table or several imputed ones, shaped (table, study)."""
    df = effects.shape[1] - 1
    if effects.shape[1] < FEWEST_STUDIES:
        return TOO_FEW
    if np.ptp(effects) == 0:
        return Unavailable("Every study gives the same effect, so the interval has no width.")
    fit = fit_random_effects(effects, standard_errors)
    weights = 1 / (standard_errors**2 + fit.tau[:, None] ** 2)
    variances = np.average((effects - fit.mean[:, None]) ** 2, weights=weights, axis=1) / df
    return pool_fits(fit.mean, variances, level, df)


def fit_random_effects(effects: Floats, standard_errors: Floats) -> RandomEffects:
    """The REML fit of each table, shaped (table, study).

    The likelihood can have two peaks, so a grid finds the higher before bisection refines it.
    """
    variances = standard_errors**2
    smallest = variances.min() / 100
    largest = max(np.ptp(effects) ** 2, variances.max()) * 2
    grid = np.append(0.0, np.geomspace(smallest, largest, GRID_POINTS))
    deviances = [_deviance(effects, 1 / (variances + tau2)) for tau2 in grid]
    best = np.argmin(deviances, axis=0)
    low, high = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, GRID_POINTS)]
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        rising = _score(effects, 1 / (variances + middle[:, None])) > 0
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    weights = 1 / (variances + low[:, None])
    return RandomEffects(
        mean=np.average(effects, weights=weights, axis=1),
        tau=np.sqrt(low),
        spread=weights.mean(axis=1) ** -0.5,
    )


def _residuals(effects: Floats, weights: Floats) -> Floats:
    means: Floats = (weights * effects).sum(axis=1) / weights.sum(axis=1)
    return effects - means[:, None]


def _deviance(effects: Floats, weights: Floats) -> Floats:
    """Minus twice the restricted log-likelihood, less a constant."""
    terms = weights * _residuals(effects, weights) ** 2 - np.log(weights)
    return np.asarray(terms.sum(axis=1) + np.log(weights.sum(axis=1)))


def _score(effects: Floats, weights: Floats) -> Floats:
    """Twice the slope of the restricted log-likelihood in τ²."""
    shares = weights / weights.sum(axis=1, keepdims=True)
    terms = (weights * _residuals(effects, weights)) ** 2 - weights * (1 - shares)
    return np.asarray(terms.sum(axis=1))
