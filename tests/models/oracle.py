"""Any model's posterior for a tiny table, by importance sampling straight from its definition.

Parameters come from their priors, correlation matrices by rejection, and densities from whole
matrices. The priors of μ and τ must be narrow: see `NARROW`.
"""

import itertools

import numpy as np
from scipy.special import expit, ndtr, ndtri

NARROW = {"mu_sd": 0.4, "tau_scale": 0.2}


def correlation_matrices(rng, count, size):
    """Uniform over the valid ones."""
    kept = np.empty((0, size, size))
    while len(kept) < count:
        upper = np.triu(rng.uniform(-1, 1, (count, size, size)), 1)
        trial = upper + upper.transpose(0, 2, 1) + np.eye(size)
        minors = [np.linalg.det(trial[:, :k, :k]) > 0 for k in range(1, size + 1)]
        kept = np.concatenate([kept, trial[np.all(minors, axis=0)]])
    return kept[:count]


def prior_draws(rng, count, size, tau_of=np.random.Generator.standard_cauchy):
    """Of the uncorrected model."""
    return {
        "mu": rng.normal(0, NARROW["mu_sd"], (count, size)),
        "tau": NARROW["tau_scale"] * np.abs(tau_of(rng, (count, size))),
        "rho_b": correlation_matrices(rng, count, size),
        "rho_w": correlation_matrices(rng, count, size),
    }


def beta_draws(rng, count, sides):
    means = [[0, 0, 1, 1] if side == "unknown" else [0, 0.5, 1, 0.5] for side in sides]
    betas = rng.normal(means, [2, 1, 1, 1], (count, len(sides), 4))
    return {f"beta{k}": betas[..., k] for k in range(4)}


def zone_chance(theta, scores, sides):
    """The chance that results with these z-scores are reported."""
    t = scores * np.where(np.array(sides) == "lower", -1, 1)
    log_odds = theta["beta0"] + np.where(t > 0, 0.5, -0.5) * theta["beta1"]
    return expit(log_odds + theta["beta2"] * (t > 1.96) + theta["beta3"] * (t < -1.96))


def covariance(theta, errors):
    return theta["rho_b"] * _outer(theta["tau"]) + theta["rho_w"] * _outer(errors)


def by_name(theta):
    named = {}
    for stem, values in theta.items():
        size = values.shape[1]
        if values.ndim == 2:
            named |= {f"{stem}{j + 1}": values[:, j] for j in range(size)}
            continue
        for j, k in itertools.combinations(range(size), 2):
            named[stem if size == 2 else f"{stem}{j + 1}{k + 1}"] = values[:, j, k]
    return named


def posterior_draws(studies, model, likelihood="published", sides=None, count=150_000, **priors):
    """The parameters by name, and weights that sum to one."""
    rng = np.random.default_rng(0)
    theta = prior_draws(rng, count, len(studies.outcomes), **priors)
    k = np.nansum(studies.standard_errors**-2, axis=0) / (studies.sizes @ studies.estimated)
    errors = np.where(
        studies.estimated, studies.standard_errors, np.outer(studies.sizes, k) ** -0.5
    )
    if model in ("absorb", "ism"):
        theta |= _selection_draws(rng, theta, studies)
    weights = np.ones(count)
    for y, s in zip(studies.effects, errors, strict=True):
        weights *= _density(y - theta["mu"], covariance(theta, s))
    # Most draws have no weight left; a fair thinning spares them the costlier terms.
    survival = np.minimum(1, 10 * weights / weights.mean())
    kept = rng.random(count) < survival
    theta, weights = {n: v[kept] for n, v in theta.items()}, weights[kept] / survival[kept]
    if model in ("absorb", "ism"):
        weights *= _absorb(rng, theta, studies, errors, model, likelihood)
    if model == "significance":
        theta |= beta_draws(rng, len(weights), sides)
        weights *= _significance(rng, theta, studies, errors, sides)
    return by_name(theta), weights / weights.sum()


def _selection_draws(rng, theta, studies):
    shape = theta["mu"].shape
    rho = 2 * rng.beta(1.5, 1.5, shape) - 1
    return {
        "rho": rho,
        "gamma0": rng.uniform(-2, 2, shape),
        "gamma1": rng.uniform(0, np.nanmax(studies.standard_errors, axis=0), shape),
        "rho_w": theta["rho_w"] * _outer(np.sqrt(1 - rho**2))
        + rho[:, None] ** 2 * np.eye(shape[1]),
    }


def _chance_all_positive(rng, mean, joint):
    """An unbiased estimate of a normal orthant's probability, by the GHK simulator."""
    root, chance = np.linalg.cholesky(joint), 1
    for j in range(mean.shape[1]):
        step = ndtr(mean[:, j] / root[:, j, j]) + 1e-300
        mean = mean - root[:, :, j] * ndtri(rng.random(len(mean)) * step)[:, None]
        chance = chance * step
    return chance


def _absorb(rng, theta, studies, errors, model, likelihood):
    shape = theta["mu"].shape
    weights = np.ones(shape[0])
    for y, s, reported in zip(studies.effects, errors, studies.reported, strict=True):
        a, seen = theta["gamma0"] + theta["gamma1"] / s, np.isfinite(y)
        chance, loading = ndtr(a), (theta["rho"] * s)[:, seen]
        inverse = np.linalg.inv(covariance(theta, s)[:, seen][:, :, seen])
        mean = a[:, seen] + loading * np.einsum("dij,dj->di", inverse, (y - theta["mu"])[:, seen])
        weights *= _chance_all_positive(rng, mean, np.eye(seen.sum()) - _outer(loading) * inverse)
        weights /= chance[:, seen].prod(axis=1)
        if likelihood == "full" and reported.any():
            weights *= np.where(reported, chance, 1 - chance).prod(axis=1)
            weights /= 1 - (1 - chance).prod(axis=1) if model == "absorb" else 1
        elif likelihood == "full" and model == "ism":
            ends = (f(studies.standard_errors, axis=0) for f in (np.nanmin, np.nanmax))
            unknown = rng.uniform(*ends, shape)
            weights *= ndtr(-theta["gamma0"] - theta["gamma1"] / unknown).prod(axis=1)
    return weights


def _significance(rng, theta, studies, errors, sides):
    weights = np.ones(len(theta["mu"]))
    for i, (y, s) in enumerate(zip(studies.effects, errors, strict=True)):
        # A draw from the prior, moved onto the estimates, is a draw given them.
        joint, seen = covariance(theta, s), np.isfinite(y)
        free = (
            theta["mu"]
            + (np.linalg.cholesky(joint) @ rng.normal(size=(len(joint), len(y), 1)))[..., 0]
        )
        pull = np.linalg.solve(joint[:, seen][:, :, seen], (y - free)[:, seen, None])
        scores = np.where(seen, y, free + (joint[:, :, seen] @ pull)[..., 0]) / s
        chance = zone_chance(theta, scores, sides)
        terms = np.where(seen, chance, 1 - chance)
        terms[studies.non_significant[i] & (np.abs(scores) > 1.96)] = 0
        weights *= terms[:, ~(studies.unrelated[i] | studies.not_estimable[i])].prod(axis=1)
    return weights


def _outer(values):
    return values[..., :, None] * values[..., None, :]


def _density(residuals, joint):
    seen = np.isfinite(residuals[0])
    residuals, joint = residuals[:, seen], joint[:, seen][:, :, seen]
    solved = np.linalg.solve(joint, residuals[..., None])[..., 0]
    return np.exp(-(residuals * solved).sum(axis=1) / 2) / np.sqrt(np.linalg.det(joint))
