import math

import numpy as np
import pytest
from scipy import stats

from absorb_cli.posterior.prediction import chance_beyond, prediction_interval
from absorb_cli.studies.measures import Outcome

DIFFERENCE, RATIO = Outcome("Pain", "MD"), Outcome("Death", "RR")
EVEN = (np.arange(20_000) + 0.5) / 20_000


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_normal_mean_and_a_known_tau_give_a_normal_prediction(unit):
    mu, tau = stats.norm.ppf(EVEN, 1, 0.3) * unit, np.full(len(EVEN), 0.4 * unit)
    found = np.divide(prediction_interval(mu, tau, DIFFERENCE, 0.9), unit)
    assert found == pytest.approx(stats.norm.interval(0.9, 1, 0.5), abs=1e-4)


def test_an_uncertain_tau_gives_students_t_and_ratios_are_ratios():
    tau = np.sqrt(3 / stats.chi2.ppf(EVEN, 3))
    found = prediction_interval(np.zeros(len(EVEN)), tau, RATIO, 0.95)
    assert np.log(found) == pytest.approx(stats.t.interval(0.95, 3), abs=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_the_tails_hold_their_share_however_wild_the_draws(seed):
    generator = np.random.default_rng(seed)
    mu, tau = generator.standard_cauchy(300), np.exp(generator.normal(-3, 6, 300))
    ends = prediction_interval(mu, tau, DIFFERENCE, 0.95)
    shares = [stats.norm.cdf(end, mu, tau).mean() for end in ends]
    assert shares == pytest.approx([0.025, 0.975], abs=1e-6)


@pytest.mark.parametrize(
    ("threshold", "outcome", "favoured", "expected"),
    [
        (-0.5, DIFFERENCE, "higher", stats.norm.cdf(-1.5)),
        (0.5, DIFFERENCE, "lower", stats.norm.cdf(0.5)),
        (0.5, RATIO, "unknown", stats.norm.cdf(math.log(0.5) - 1)),
        (1, RATIO, "lower", stats.norm.cdf(-1)),
        (0, DIFFERENCE, "higher", stats.norm.cdf(1)),
        (1, RATIO, "unknown", None),
    ],
)
def test_beyond_is_away_from_no_effect_or_else_the_favoured_way(
    threshold, outcome, favoured, expected
):
    found = chance_beyond(stats.norm.ppf(EVEN, 1), threshold, outcome, favoured)
    assert found == pytest.approx(expected, abs=1e-4)
