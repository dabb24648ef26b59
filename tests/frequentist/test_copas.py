import numpy as np
import pytest
from scipy import stats

from absorb_cli.frequentist import copas, newton
from absorb_cli.frequentist.copas import choose_selection, copas_estimate
from absorb_cli.frequentist.copas_model import (
    FEW_STARTS,
    LARGEST_CORRELATION,
    draw_reported,
    fit_selection,
)
from absorb_cli.frequentist.estimate import NOT_CONVERGED
from tests.frequentist.cases import PINNED, data_of, pinned_cases

MEAN, TAU, RHO = 0.2, 0.4, 0.8
POINT = np.array([MEAN, TAU, np.arcsin((RHO / LARGEST_CORRELATION) ** 0.5)])


def select_literally(sigma, probit, count, rng):
    """The effects that survive selection, and the SD of their sampling errors."""
    noise, delta = rng.multivariate_normal([0, 0], [[1, RHO], [RHO, 1]], count).T
    errors = sigma * noise[probit + delta > 0]
    return MEAN + TAU * rng.standard_normal(len(errors)) + errors, errors.std()


@pinned_cases("copas")
def test_matches_the_fit_in_r(case, monkeypatch):
    monkeypatch.setattr(copas, "RESAMPLES", 5)
    effects, errors = data_of(case)
    assert choose_selection(effects[None], errors, FEW_STARTS).degrees[0] == case["degree"]
    found = copas_estimate(effects, errors, 0.95, seed=1)
    assert found.estimate == pytest.approx(case["estimate"], abs=1e-5)


def test_rows_choose_their_selection_independently():
    effects, errors = data_of(PINNED["copas"]["rising"])
    rows = effects - np.array([0, 1.5, 4, -0.5])[:, None] * errors
    together = choose_selection(rows, errors, FEW_STARTS)
    assert len(set(together.degrees)) > 2
    assert set(together.sides) == {-1, 1}
    for row, point, degree in zip(rows, together.points, together.degrees, strict=True):
        alone = choose_selection(row[None], errors, FEW_STARTS)
        assert (alone.points[0, 0], alone.degrees[0]) == pytest.approx((point[0], degree))


def test_the_fit_recovers_a_literal_selection():
    rng = np.random.default_rng(1)
    groups = []
    for sigma, probit in ((0.3, 0.8), (1.5, -0.5)):
        effects, error = select_literally(sigma, probit, 10_000, rng)
        groups.append(np.broadcast_arrays(effects, error, probit))
    effects, errors, probits = np.hstack(groups)
    plain, _ = fit_selection(effects[None], errors, probits[None], FEW_STARTS)
    assert effects.mean() > MEAN + 0.3
    mean, tau, angle = plain.points[0]
    found = (mean, abs(tau), LARGEST_CORRELATION * np.sin(angle) ** 2)
    assert found == pytest.approx((MEAN, TAU, RHO), abs=0.03)


def test_resamples_follow_a_literal_selection():
    rng = np.random.default_rng(2)
    effects, error = select_literally(sigma=1.5, probit=-0.5, count=60_000, rng=rng)
    drawn = draw_reported(POINT, np.array([error]), np.array([-0.5]), 20_000, rng)
    assert stats.ks_2samp(effects, drawn[:, 0]).pvalue > 0.01


def test_the_bootstrap_gives_the_usual_standard_error_when_selection_is_never_chosen(monkeypatch):
    monkeypatch.setattr(copas, "RESIDUAL_BIAS_LEVEL", 1e-12)
    monkeypatch.setattr(copas, "RESAMPLES", 1000)
    errors = np.linspace(0.1, 0.2, 20)
    effects = np.random.default_rng(3).normal(0, 5, 20)
    found = copas_estimate(effects, errors, 0.95, seed=1)
    assert found.se == pytest.approx(effects.std() / 20**0.5, rel=0.07)


def test_asymmetry_beyond_the_model_is_refused():
    errors = np.linspace(0.1, 1, 40)
    effects = 10 * errors + 0.1 * errors * np.random.default_rng(4).standard_normal(40)
    assert "asymmetry" in copas_estimate(effects, errors, 0.95, seed=1).reason


def test_equal_standard_errors_are_refused():
    assert "all equal" in copas_estimate(np.arange(8.0), np.ones(8), 0.95, seed=1).reason


def test_an_unfinished_search_gives_no_estimate(monkeypatch):
    monkeypatch.setattr(newton, "MOST_STEPS", 2)
    assert copas_estimate(*data_of(PINNED["copas"]["rising"]), 0.95, seed=1) == NOT_CONVERGED
