"""Rough estimates that tell the sampler where to look. They change its speed, not its target."""

from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.models.priors import Priors
from absorb_cli.studies.table import Studies, estimates_of

# A guide that is too wide costs less than one that is too narrow.
TAU_WIDENING = 1.3


@dataclass(frozen=True)
class Guide:
    """A value per outcome; `mu_loading` is the Cholesky factor of the means' correlations."""

    mu_centre: Floats
    mu_width: Floats
    mu_loading: Floats
    tau_centre: Floats
    tau_width: Floats


def rough_estimates(studies: Studies, priors: Priors) -> Guide:
    outcomes = range(len(studies.outcomes))
    low, tau, high = np.transpose([_tau_quantiles(studies, priors, j) for j in outcomes])
    weights = np.nan_to_num(1 / (studies.standard_errors**2 + tau**2))
    mu = np.nansum(weights * studies.effects, axis=0) / weights.sum(axis=0)
    correlation = _correlation_of_means(studies, np.nan_to_num(weights * (studies.effects - mu)))
    return Guide(
        mu_centre=mu,
        mu_width=weights.sum(axis=0) ** -0.5,
        mu_loading=np.asarray(np.linalg.cholesky(correlation), dtype=float),
        tau_centre=tau,
        tau_width=TAU_WIDENING * (high - low) / 2,
    )


def _tau_quantiles(studies: Studies, priors: Priors, outcome: int) -> Floats:
    """The median of τ and a standard deviation either side, for this outcome alone, on a grid."""
    effects, errors = estimates_of(studies, outcome)
    scale, mu_sd = priors.tau_scale[outcome], priors.mu_sd[outcome]
    largest = 100 * max(np.median(errors), np.abs(effects).max())
    taus = np.geomspace(min(errors.min(), scale) / 1000, largest, 500)
    # The prior on μ enters as one more study, with an effect of zero.
    effects = np.append(effects, 0.0)
    weights = np.column_stack([1 / (taus[:, None] ** 2 + errors**2), np.full(taus.size, mu_sd**-2)])
    total = weights.sum(axis=1)
    misfit = np.sum(weights * (effects - (weights @ effects / total)[:, None]) ** 2, axis=1)
    log_likelihood = (np.log(weights).sum(axis=1) - np.log(total) - misfit) / 2
    log_mass = log_likelihood + priors.tau.log_density(taus, scale) + np.log(taus)
    cumulative = np.exp(log_mass - log_mass.max()).cumsum()
    return np.asarray(np.interp([0.16, 0.5, 0.84], cumulative / cumulative[-1], taus))


def _correlation_of_means(studies: Studies, influence: Floats) -> Floats:
    """The sandwich estimate, shrunk a little so that it can be factored."""
    lengths = np.linalg.norm(influence, axis=0)
    unit = influence / np.where(lengths > 0, lengths, 1)
    apart = ~np.eye(len(lengths), dtype=bool)
    present = studies.estimated.astype(float)
    shared = (present.T @ present)[apart].sum() / max(apart.sum(), 1)
    return np.where(apart, unit.T @ unit * shared / (shared + 2), 1.0)
