"""Rough estimates that tell the sampler where to look. They change its speed, not its target."""

from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.models.design.contrasts import Contrasts
from absorb_cli.models.guide import TAU_WIDENING
from absorb_cli.models.priors import Priors

GRID_POINTS = 50
# The finer grid covers the values of τ whose log density is within this of the highest.
LOG_DENSITY_RANGE = 10


@dataclass(frozen=True, eq=False)
class DesignGuide:
    """The uncorrected posterior, roughly.

    Along the columns of `axes` the coefficients are nearly independent at any likely τ, and at
    `tau_centre` they have mean `start` and unit variance.
    """

    start: Floats
    axes: Floats
    tau_centre: float
    tau_width: float


def rough_estimates(rows: Contrasts, prior_sd: Floats, priors: Priors) -> DesignGuide:
    low, tau, high = (
        (0, 0, 0) if priors.is_common_effect else _tau_quantiles(rows, prior_sd, priors)
    )
    information, score = _normal_equations(rows, prior_sd, tau)
    whitening = np.linalg.inv(np.linalg.cholesky(information))
    change = _normal_equations(rows, prior_sd, low)[0] - _normal_equations(rows, prior_sd, high)[0]
    _, rotation = np.linalg.eigh(whitening @ change @ whitening.T)
    axes = whitening.T @ rotation
    return DesignGuide(axes @ (score @ axes), axes, tau, TAU_WIDENING * (high - low) / 2)


def _normal_equations(rows: Contrasts, prior_sd: Floats, tau: float) -> tuple[Floats, Floats]:
    weighted = rows.x.T / (rows.variance + tau**2)
    return weighted @ rows.x + np.diag(prior_sd**-2.0), weighted @ rows.y


def _tau_quantiles(rows: Contrasts, prior_sd: Floats, priors: Priors) -> list[float]:
    """The median of τ and a standard deviation either side, from a coarse grid and a finer one."""
    (scale,) = priors.tau_scale

    def log_density(tau: float) -> float:
        """Of log τ, with the coefficients integrated out."""
        information, score = _normal_equations(rows, prior_sd, tau)
        mean, variance = np.linalg.solve(information, score), rows.variance + tau**2
        misfit = np.sum((rows.y - rows.x @ mean) ** 2 / variance) + np.sum((mean / prior_sd) ** 2)
        spread = np.log(variance).sum() + np.linalg.slogdet(information)[1]
        return float(np.log(tau) + priors.tau.log_density(tau, scale) - (spread + misfit) / 2)

    errors = np.sqrt(rows.variance)
    least, most = min(errors.min(), scale) / 1000, 100 * max(np.median(errors), *np.abs(rows.y))
    for _ in range(2):
        taus = np.geomspace(least, most, GRID_POINTS)
        heights = np.array([log_density(tau) for tau in taus])
        likely = np.flatnonzero(heights > heights.max() - LOG_DENSITY_RANGE)
        least, most = taus[max(likely[0] - 1, 0)], taus[min(likely[-1] + 1, GRID_POINTS - 1)]
    mass = np.exp(heights - heights.max())
    below = (mass.cumsum() - mass / 2) / mass.sum()
    return [float(tau) for tau in np.interp([0.16, 0.5, 0.84], below, taus)]
