from dataclasses import astuple

import numpy as np
import pytest
from scipy.special import stdtrit

from absorb_cli.frequentist.estimate import Unavailable, pool_fits
from absorb_cli.frequentist.univariate import fit_random_effects, univariate_estimate
from tests.frequentist.cases import PINNED, data_of, pinned_cases


@pinned_cases("univariate")
def test_matches_metafor(case):
    effects, errors = data_of(case)
    found = univariate_estimate(effects[None], errors[None], case["level"])
    assert astuple(found) == pytest.approx(case["expected"], rel=1e-8)


def test_imputed_tables_are_pooled_as_in_r():
    found = univariate_estimate(*data_of(PINNED["rubin"]), 0.95)
    assert astuple(found) == pytest.approx(PINNED["rubin"]["expected"], rel=1e-8)


def test_rubins_rules_in_large_samples():
    # Within 4, between 1 · (1 + 1/3): a quarter of the information is missing, so df = 2 · 4².
    found = pool_fits(np.array([1.0, 2, 3]), np.array([3.0, 4, 5]), 0.9)
    se = (16 / 3) ** 0.5
    assert astuple(found) == pytest.approx((2, se, *(2 + se * stdtrit(32, [0.05, 0.95]))))


@pytest.mark.parametrize("variance", [0, np.inf, np.nan])
def test_a_useless_variance_gives_no_estimate(variance):
    assert isinstance(pool_fits(np.ones(1), np.array([variance]), 0.95), Unavailable)


def test_finds_the_higher_of_two_peaks():
    # Two precise studies that agree make one peak at τ = 0, and an outlier makes another.
    errors = np.array([0.01, 0.01, 1.0])
    effects = np.array([[0, 0, outlier] for outlier in (3.5, 6.0)])
    taus = np.linspace(0, 10, 10_001)
    contrasts = np.array([[1, -1, 0], [1, 0, -1]])
    covariances = contrasts * (errors**2 + taus[:, None, None] ** 2) @ contrasts.T
    differences = effects @ contrasts.T
    deviances = np.linalg.slogdet(covariances)[1] + np.einsum(
        "ti,gij,tj->tg", differences, np.linalg.inv(covariances), differences
    )
    assert (np.diff(deviances)[:, 0] > 0).all()
    assert (np.diff(deviances) < 0).any(axis=1).all()
    expected = taus[deviances.argmin(axis=1)]
    assert expected[0] == 0 < expected[1]
    found = fit_random_effects(effects, np.tile(errors, (2, 1)))
    assert found.tau == pytest.approx(expected, abs=1e-3)
