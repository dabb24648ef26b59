"""The combinations of parameters that a large table pins down. They affect speed, not the target.

Thousands of studies fix each outcome's funnel slope and each pair's covariance long before they
fix the parameters behind them, and a sampler that moves one parameter at a time crawls along the
ridges that result. The fast models then place one parameter of each ridge given the others.
"""

from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.models.guide import Guide
from absorb_cli.studies.table import Studies, estimates_of, outcome_pairs

# Estimates of each outcome. With fewer, the ridges are too broad to repay the extra work.
FEWEST_ESTIMATES = 300
# A pair with fewer shared studies than this is left unplaced.
FEWEST_SHARED = 30
BANDS = 20


@dataclass(frozen=True)
class CovarianceRidge:
    """A pair's covariance at its typical `error_product`, and the within-study part of it."""

    covariance: float
    covariance_width: float
    error_product: float
    within: float
    within_width: float


@dataclass(frozen=True)
class Ridges:
    """`pairs` are counted from 1. `bands` is data for JAGS, each array shaped (outcome, band)."""

    pairs: dict[int, CovarianceRidge]
    bands: dict[str, Floats]


def is_large(studies: Studies) -> bool:
    return bool(studies.estimated.sum(axis=0).min() >= FEWEST_ESTIMATES)


def find_ridges(studies: Studies, guide: Guide) -> Ridges | None:
    if not is_large(studies):
        return None
    weights = 1 / (studies.standard_errors**2 + guide.tau_centre**2)
    residuals = studies.effects - guide.mu_centre
    pairs = {}
    for number, pair in enumerate(outcome_pairs(len(studies.outcomes)), start=1):
        shared = np.ix_(np.flatnonzero(studies.estimated[:, pair].all(axis=1)), np.array(pair))
        if len(shared[0]) >= FEWEST_SHARED:
            products = (
                x[shared].prod(axis=1) for x in (residuals, studies.standard_errors, weights)
            )
            pairs[number] = _covariance_ridge(*products)
    bands = np.array([_bands(studies, j, weights[:, j]) for j in range(len(studies.outcomes))])
    names = ("band_weight", "band_s", "band_y")
    return Ridges(pairs, dict(zip(names, bands.transpose(2, 0, 1), strict=True)))


def _bands(studies: Studies, outcome: int, weights: Floats) -> list[list[float]]:
    """For each band of standard errors: its weight, and its mean standard error and effect."""
    effects, errors = estimates_of(studies, outcome)
    weights = weights[studies.estimated[:, outcome]]
    return [
        [
            weights[band].sum(),
            *(np.average(x[band], weights=weights[band]) for x in (errors, effects)),
        ]
        for band in np.array_split(np.argsort(errors), BANDS)
    ]


def _covariance_ridge(residuals: Floats, errors: Floats, weights: Floats) -> CovarianceRidge:
    """Regress the studies' products of residuals on their products of standard errors."""
    typical, covariance = (float(np.average(x, weights=weights)) for x in (errors, residuals))
    spread = errors - typical
    # The 1 keeps the slope within its prior's range where the errors hardly vary.
    information = 1 + float(weights @ spread**2)
    return CovarianceRidge(
        covariance=covariance,
        covariance_width=float(weights.sum() ** -0.5),
        error_product=typical,
        within=float(weights @ (spread * residuals)) / information,
        within_width=information**-0.5,
    )
