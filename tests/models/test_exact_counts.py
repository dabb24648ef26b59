"""The exact likelihood of counts, against importance sampling straight from its definition."""

import functools
from dataclasses import replace

import numpy as np
import pytest
import scipy

from absorb_cli import InputError
from absorb_cli.models.cautions import prior_warnings
from absorb_cli.models.design import counts
from absorb_cli.models.design.model import build_design_model
from absorb_cli.models.design.trials import Design, Trial
from absorb_cli.models.families import build_model
from absorb_cli.sampling.run import sample
from absorb_cli.settings import Settings
from absorb_cli.studies.table import with_silent_rows
from tests.models.checks import assert_matches, draws_of, evenly_weighted
from tests.results.invented import counted_studies
from tests.support import MIXED_ROWS, make_studies

EXACT = {"model": "nbc", "counts": "exact", "priors": "typical"}
# Each trial's treatments, events and sizes: empty and full arms, and up to four arms.
TRIALS = [
    ([0, 1], [0, 3], [40, 50]),
    ([2, 0, 1], [1, 4, 0], [30, 60, 25]),
    ([1, 2], [12, 7], [12, 10]),
    ([0, 1, 2, 1], [0, 0, 1, 0], [20, 20, 20, 9]),
]


@functools.cache
def importance_sampled(measure, tau_scale, count=30_000):
    generator = np.random.default_rng(0)
    d, tau = generator.normal(size=(count, 2)), tau_scale * np.abs(generator.normal(size=count))
    baselines, log_weights = np.linspace(-11, 7, 46)[:, None, None], np.zeros(count)
    for treatments, events, sizes in TRIALS:
        noise = tau[:, None] * generator.normal(0, 0.5**0.5, (count, len(events)))
        eta = baselines + d @ np.eye(3)[treatments, 1:].T + noise
        expected = np.log1p(np.exp(eta)) if measure == "OR" else np.exp(eta)
        log_weights += scipy.special.logsumexp(eta @ events - expected @ sizes, axis=0)
    return {"d[1]": d[:, 0], "d[2]": d[:, 1], "tau": tau}, scipy.special.softmax(log_weights)


@pytest.mark.parametrize("measure", ["OR", "RR"])
@pytest.mark.parametrize(("tau_scale", "as_if_many"), [(1, False), (1, True), (0, False)])
def test_trials_of_many_arms_match_importance_sampling(monkeypatch, measure, tau_scale, as_if_many):
    if as_if_many:
        monkeypatch.setattr(counts, "FEWEST_TO_BOUND_TAU", 0)
    trials = tuple(
        Trial(
            np.eye(3)[t, 1:],
            np.zeros(len(t)),
            np.ones(len(t)),
            None,
            False,
            "",
            *np.array(c, float),
        )
        for t, *c in TRIALS
    )
    design = Design(("d[1]", "d[2]"), np.ones(2), trials, counted_studies([(1, 9, 2, 9)], measure))
    spread = {"tau_scale": tau_scale} if tau_scale else {"tau_prior": "zero"}
    settings = Settings(seed=1, iterations=3000, mu_sd=1, **EXACT, **spread)
    draws = sample(build_design_model(design, settings, "nbc"), settings, jobs=1).draws
    moving = {name: values for name, values in draws.items() if np.ptp(values)}
    assert_matches(moving, *importance_sampled(measure, tau_scale))


def test_one_rate_ratio_is_a_beta_distribution():
    table = counted_studies([(1, 300, 2, 100), (2, 600, 3, 200)], "IRR")
    mu = draws_of(table, model="nbc", counts="exact", tau_prior="zero")["mu1"]
    share = scipy.special.expit(mu.ravel()[::3] + np.log(3))
    assert scipy.stats.kstest(share, scipy.stats.beta(3, 5).cdf).pvalue > 0.001


def test_huge_trials_give_the_normal_posterior_with_selection_too():
    rows = [(50_000, 10**6, 60_000, 10**6), (9000, 10**5, 8900, 10**5), (700, 2000, 800, 2000)]
    options = {"model": "significance", "priors": "typical", "missing_studies": 2}
    draws = draws_of(counted_studies(rows), counts="exact", **options)
    assert_matches(draws, *evenly_weighted(draws_of(counted_studies(rows), **options)))


def test_a_study_with_no_events_changes_nothing_and_is_no_gap():
    rows, options = [(1, 50, 4, 50), (0, 30, 2, 30)], EXACT | {"model": "significance"}
    without, beside = (
        draws_of(counted_studies(each), iterations=50, **options)
        for each in (rows, [*rows, (0, 80, 0, 80)])
    )
    assert all(np.array_equal(without[name], beside[name]) for name in without)


@pytest.mark.parametrize(
    ("rows", "priors", "is_one_sided"),
    [
        ([(1, 100, 0, 100)], "typical", True),
        ([(1, 100, 0, 100), (0, 50, 1, 50)], "paper", False),
        ([(0, 100, 3, 100), (0, 200, 5, 200), (0, 50, 1, 50)], "paper", True),
        ([(10, 10, 0, 10)], "typical", True),
        ([(50, 50, 45, 50), (100, 100, 30, 1000)], "typical", True),
        ([(0, 10**6, 900, 10**6), (2, 100, 3, 100), (5, 300, 4, 300)], "paper", False),
    ],
)
def test_extreme_counts_converge_and_say_what_the_data_leave_open(rows, priors, is_one_sided):
    table = counted_studies(rows)
    settings = Settings(**EXACT | {"priors": priors}, seed=1, min_ess=500)
    assert not sample(build_model(table, settings, "nbc"), settings, jobs=1).unconverged
    codes = [each.code for each in prior_warnings(table, settings)]
    assert ("one_sided_events" in codes) == is_one_sided


@pytest.mark.parametrize(("events", "is_warned"), [(3, False), (30, True)])
def test_a_risk_ratio_of_common_events_is_said_to_be_too_wide(events, is_warned):
    table = counted_studies([(events, 100, events + 1, 100)] * 2, "RR")
    codes = [each.code for each in prior_warnings(table, Settings(**EXACT))]
    assert codes == ["common_events"] * is_warned


def without_counts_in_the_second():
    table = with_silent_rows(counted_studies([(1, 50, 4, 50)] * 3), 1)
    events = np.array([[1], [np.nan], [1], [np.nan]])
    return replace(table, arms={**table.arms, "events_t": events})


@pytest.mark.parametrize(
    ("table", "options", "refusal"),
    [
        (without_counts_in_the_second(), {}, 'the result of "Trial 2" does not come from'),
        (counted_studies([(1, 50, 4, 50)], "HR"), {}, "takes the measures OR, RR, IRR"),
        (make_studies(MIXED_ROWS), {}, '--counts exact takes one .* --outcome "Outcome 1"'),
        (None, {"model": "absorb"}, "--counts exact cannot be combined with --model absorb. Give"),
        (None, {"model": "ism", "counts": "normal", "tau_prior": "zero"}, "zero cannot be comb"),
        (None, {"formulation": "literal"}, "with --formulation literal"),
        (None, {"tau_prior": "zero", "tau_scale": 1}, "no heterogeneity for --tau-scale"),
    ],
)
def test_other_forms_are_refused_by_name(table, options, refusal):
    with pytest.raises(InputError, match=refusal):
        build_model(table, Settings(**EXACT | options), "nbc")
