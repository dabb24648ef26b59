import numpy as np
import pytest

from absorb_cli.frequentist import newton
from absorb_cli.frequentist.estimate import NOT_CONVERGED
from absorb_cli.frequentist.riley import riley_estimates
from tests.frequentist.cases import data_of, draw_pairs, pinned_cases


@pinned_cases("riley")
def test_matches_the_fit_in_r(case):
    effects, errors = data_of(case)
    found = riley_estimates(effects[None], errors[None], 0.95)
    for fit, estimate, se in zip(found, case["estimate"], case["se"], strict=True):
        assert fit.estimate == pytest.approx(estimate, abs=1e-4 * se)
        assert fit.se == pytest.approx(se, rel=1e-4)
        assert fit.upper - fit.estimate == pytest.approx(1.959964 * fit.se)


def test_equal_standard_errors_give_the_sample_mean_and_its_standard_error():
    effects, _ = draw_pairs(seed=1, count=15)
    found = riley_estimates(effects[None], np.full((1, 15, 2), 0.05), 0.95)
    assert [fit.estimate for fit in found] == pytest.approx(effects.mean(axis=0), rel=1e-5)
    assert [fit.se for fit in found] == pytest.approx(effects.std(axis=0, ddof=1) / 15**0.5, 1e-4)


def test_several_tables_are_fitted_apart_and_then_pooled():
    effects, errors = np.stack([draw_pairs(seed, count=12) for seed in range(3)], axis=1)
    apart = [riley_estimates(y[None], s[None], 0.95) for y, s in zip(effects, errors, strict=True)]
    for outcome, pooled in enumerate(riley_estimates(effects, errors, 0.95)):
        means, ses = np.array([(fits[outcome].estimate, fits[outcome].se) for fits in apart]).T
        assert pooled.estimate == pytest.approx(means.mean())
        assert pooled.se**2 == pytest.approx(np.mean(ses**2) + 4 / 3 * means.var(ddof=1))


@pytest.mark.parametrize("sign", [1, -1])
def test_one_outcome_entered_twice_is_refused(sign):
    effects, errors = (cells[None, :, [0, 0]] for cells in draw_pairs(seed=2, count=10))
    assert all("±1" in fit.reason for fit in riley_estimates(effects * [1, sign], errors, 0.95))


def test_an_unfinished_search_gives_no_estimate(monkeypatch):
    monkeypatch.setattr(newton, "MOST_STEPS", 2)
    effects, errors = draw_pairs(seed=3, count=10)
    assert riley_estimates(effects[None], errors[None], 0.95) == (NOT_CONVERGED,) * 2
