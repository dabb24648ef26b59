import math

import numpy as np
import pytest
from scipy import stats

from absorb_cli.posterior.intervals import compare, pooled_effect, summarise
from absorb_cli.posterior.records import Parameter
from absorb_cli.posterior.reporting import reporting_check
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome
from tests.support import make_studies

STANDARD = np.random.default_rng(1).normal(size=(3, 10_000))


def interval(lower, upper):
    middle = (lower + upper) / 2
    return Parameter(middle, 1, middle, lower, upper, 0.01, 1e4, 1e4, 1)


@pytest.mark.parametrize("unit", [1, 1e-20])
def test_summary_of_independent_normal_draws(unit):
    found = summarise((2 + 3 * STANDARD) * unit, level=0.9)
    figures = np.array([found.mean, found.sd, found.lower, found.upper]) / unit
    assert figures == pytest.approx([2, 3, *stats.norm(2, 3).interval(0.9)], abs=0.1)
    assert found.mcse / unit == pytest.approx(3 / math.sqrt(30_000), rel=0.1)
    assert found.ess_bulk == pytest.approx(30_000, rel=0.1)
    assert found.rhat == pytest.approx(1, abs=0.002)


def test_a_ratio_is_shown_as_a_ratio():
    draws = math.log(0.5) + STANDARD / 2
    effect = pooled_effect(draws, summarise(draws, 0.95), Outcome("Death", "RR"), 0.95)
    expected = [0.5, 0.5 * math.exp(-0.98), 0.5 * math.exp(0.98)]
    assert [effect.estimate, effect.lower, effect.upper] == pytest.approx(expected, rel=0.03)
    assert effect.prob_negative == pytest.approx(stats.norm.cdf(2 * math.log(2)), abs=0.01)
    assert not effect.significant


@pytest.mark.parametrize(("gap", "borderline"), [(0.01, True), (-0.01, True), (0.1, False)])
def test_an_end_within_monte_carlo_error_is_borderline(gap, borderline):
    draws = STANDARD - np.quantile(STANDARD, 0.025) + gap
    effect = pooled_effect(draws, summarise(draws, 0.95), Outcome("Pain"), 0.95)
    assert (effect.significant, effect.borderline) == (gap > 0, borderline)


@pytest.mark.parametrize(
    ("after", "direction", "jaccard", "changed"),
    [
        ((-1, 2), "toward_null", 1 / 4, True),
        ((2, 4), "away_from_null", 1 / 3, False),
        ((-3, -1), "across_null", 0, True),
        ((0.5, 3.5), "none", 2 / 3, False),
    ],
)
def test_comparison_of_two_intervals(after, direction, jaccard, changed):
    change = compare(interval(1, 3), interval(*after), borderline=False)
    assert (change.direction, change.significance_changed) == (direction, changed)
    assert (change.jaccard, change.shift) == pytest.approx((jaccard, sum(after) / 2 - 2))


def test_fitted_chance_uses_imputed_errors_and_the_share_counts_missing_studies():
    studies = make_studies([(100, 1, 0.5, 1, 1), (25, None, None, 1, 1), (9, *[None] * 4)])
    draws = {"gamma01": np.full((3, 5), -1.0), "gamma11": np.ones((3, 5))}
    found = reporting_check(studies, Settings(missing_studies=1), draws, outcome=0)
    assert found.observed_share == 1 / 4
    assert found.fitted_chance == pytest.approx(stats.norm.cdf([1, 0]).mean())
