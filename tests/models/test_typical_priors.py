"""The typical priors and the common-effect model, against independent computations."""

import numpy as np
import pytest
import scipy

from absorb_cli import InputError
from absorb_cli.models import ridges
from absorb_cli.models.cautions import chance_of_scatter, prior_warnings
from absorb_cli.models.design.contrasts import independent_contrasts
from absorb_cli.models.design.model import build_design_model
from absorb_cli.models.design.trials import mean_design
from absorb_cli.models.families import build_model
from absorb_cli.models.priors import resolve_priors
from absorb_cli.sampling.run import sample
from absorb_cli.settings import Settings
from absorb_cli.studies.table import select_outcomes
from tests.models.checks import assert_matches, draws_of
from tests.models.oracle import NARROW, posterior_draws
from tests.support import make_studies

GAP = (None, None)
# Far more scattered than the prior expects, so that its tail decides the posterior.
TWO = make_studies(
    [(60, 0.9, 0.3, 0.6, 0.4), (20, -0.6, 0.4, -0.7, 0.5), (30, 0.1, 0.5, *GAP), (25, *GAP, *GAP)]
)
ONE = select_outcomes(TWO, [0])
LONE = make_studies([(84, -0.5, 0.3), (60, *GAP)])
HALF_NORMAL = NARROW | {"tau_prior": "half-normal", "iterations": 2000}
slow = pytest.mark.slow


def expected(table, model):
    sides = ["unknown"] * len(table.outcomes)
    return posterior_draws(table, model, sides=sides, tau_of=np.random.Generator.standard_normal)


@pytest.mark.parametrize(
    ("table", "model", "options"),
    [
        (TWO, "nbc", {}),
        (TWO, "absorb", {}),
        (LONE, "absorb", {"priors": "typical"}),
        pytest.param(TWO, "significance", {}, marks=slow),
        pytest.param(TWO, "absorb", {"formulation": "literal", "iterations": 20_000}, marks=slow),
    ],
)
def test_the_half_normal_matches_importance_sampling(table, model, options):
    assert_matches(draws_of(table, model=model, **HALF_NORMAL | options), *expected(table, model))


@slow
def test_the_half_normal_in_the_form_for_large_tables(monkeypatch):
    for name, value in (("FEWEST_ESTIMATES", 0), ("FEWEST_SHARED", 2), ("BANDS", 2)):
        monkeypatch.setattr(ridges, name, value)
    assert_matches(draws_of(TWO, **HALF_NORMAL), *expected(TWO, "absorb"))


def test_the_half_normal_with_a_design_matrix_and_that_the_check_can_fail():
    settings = Settings(seed=1, **HALF_NORMAL)
    run = sample(build_design_model(mean_design(ONE), settings, "absorb"), settings, jobs=1)
    draws = {f"{name}1": values for name, values in run.draws.items()}
    assert_matches(draws, *expected(ONE, "absorb"))
    with pytest.raises(AssertionError, match=r"^(mu|tau)"):
        assert_matches(draws, *posterior_draws(ONE, "absorb"))


def test_the_common_effect_is_the_weighted_mean():
    settings = Settings(model="nbc", tau_prior="zero", mu_sd=0.4, seed=1)
    run = sample(build_model(ONE, settings, "nbc"), settings, jobs=1)
    precisions = np.array([0.3, 0.4, 0.5, 0.4]) ** -2
    exact = scipy.stats.norm(
        np.average([0.9, -0.6, 0.1, 0], weights=precisions), precisions.sum() ** -0.5
    )
    assert scipy.stats.kstest(run.draws["mu1"].ravel()[::3], exact.cdf).pvalue > 0.001
    assert not run.unconverged
    assert not run.draws["tau1"].any()


def test_the_common_effect_with_selection_matches_importance_sampling():
    options = {"model": "significance", "favoured": "higher", "tau_prior": "zero", "mu_sd": 0.4}
    draws = draws_of(ONE, **options)
    del draws["tau1"]
    none = lambda _, shape: np.zeros(shape)  # noqa: E731
    assert_matches(draws, *posterior_draws(ONE, "significance", sides=["higher"], tau_of=none))


@pytest.mark.parametrize(("measure", "unit"), [("OR", 1), ("SMD", 1), ("MD", 10), ("RD", 10)])
def test_the_typical_scales_follow_the_outcomes_units(measure, unit):
    rows = [(100, 1, 1), (25, 3, 4), (4, 2, 30), (None, 0, 9), (400, *GAP)]
    priors = resolve_priors(make_studies(rows, measures=[measure]), Settings(priors="typical"))
    assert (*priors.mu_sd, *priors.tau_scale) == pytest.approx((2.82 * unit, 0.5 * unit))
    assert priors.tau_prior == "half-normal"


@pytest.mark.parametrize(
    ("size", "measure", "lack"), [(None, "MD", "sizes of its studies"), (9, None, "--measures")]
)
def test_the_typical_scales_ask_for_what_they_lack(size, measure, lack):
    table = make_studies([(size, 1, 1)], measures=[measure])
    with pytest.raises(InputError, match=lack):
        resolve_priors(table, Settings(priors="typical"))
    assert resolve_priors(table, Settings(priors="typical", mu_sd=3, tau_scale=2)).mu_sd == (3,)


def test_one_study_needs_the_typical_priors_and_is_said_to_rest_on_them():
    table = make_studies([(84, -0.5, 0.3)], measures=["SMD"])
    with pytest.raises(InputError, match="With --priors typical, one is enough"):
        build_model(table, Settings(), "nbc")
    assert [each.code for each in prior_warnings(table, Settings(priors="typical"))] == [
        "one_study"
    ]


@pytest.mark.parametrize(
    ("effects", "options", "said"),
    [
        ([0.5, 1.0, 1.5, 2.0], {}, None),
        ([-3, -1, 1, 3], {}, "differ more than the prior"),
        ([-3, -1, 1, 3], {"tau_prior": "half-cauchy"}, None),
        ([0.5, 1.0, 1.5, 2.0], {"tau_prior": "zero"}, "differ more than one common effect"),
        ([9, 9.2, 9.4, 9.6], {}, "larger than its prior allows"),
    ],
)
def test_data_that_contradict_the_priors_are_warned_of(effects, options, said):
    table = make_studies([(50, y, 0.2) for y in effects], measures=["SMD"])
    notices = prior_warnings(table, Settings(model="nbc", priors="typical", **options))
    assert [(each.code, said in each.message) for each in notices] == [
        ("prior_conflict", True)
    ] * bool(said)


def test_data_from_the_prior_are_as_unlikely_as_they_are_said_to_be():
    generator, chances = np.random.default_rng(1), []
    for tau in 0.5 * np.abs(generator.normal(size=100)):
        rows = [(50, generator.normal(1, np.hypot(tau, s)), s) for s in (0.2, 0.25, 0.3, 0.3)]
        table = make_studies(rows, measures=["SMD"])
        priors = resolve_priors(table, Settings(priors="typical"))
        chances.append(chance_of_scatter(independent_contrasts(mean_design(table).trials), priors))
    assert scipy.stats.kstest(chances, "uniform").pvalue > 0.001


@pytest.mark.parametrize(("tau_prior", "draws"), [(None, 600), ("half-cauchy", 2000)])
def test_only_heavy_tails_get_the_longest_first_round(tau_prior, draws):
    studies = make_studies([(84, -0.5, 0.3), (60, -0.2, 0.4)], measures=["SMD"])
    settings = Settings(model="nbc", priors="typical", tau_prior=tau_prior, min_ess=600, seed=1)
    run = sample(build_model(studies, settings, "nbc"), settings, jobs=1)
    assert (run.draws["mu1"].shape, run.unconverged) == ((3, draws), ())
