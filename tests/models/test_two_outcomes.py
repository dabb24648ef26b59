"""The models against an independent computation, and against what must hold of them."""

import numpy as np
import pytest

from absorb_cli import fit
from tests.models.checks import assert_matches, draws_of
from tests.models.pair_oracle import posterior_draws
from tests.support import MIXED_ROWS, make_studies

BOTH, ONLY_FIRST, ONLY_SECOND = MIXED_ROWS[:4], MIXED_ROWS[4:6], MIXED_ROWS[6:]
SILENT = (40, None, None, None, None)
SECOND_AGAIN = (90, None, None, -0.2, 0.3)
MIXED = make_studies(MIXED_ROWS)
PATTERNS = {
    "all": MIXED,
    "both only": make_studies(BOTH),
    "no first alone": make_studies(BOTH + ONLY_SECOND),
    "no second alone": make_studies(BOTH + ONLY_FIRST),
    "one shared": make_studies(BOTH[:1] + ONLY_FIRST + ONLY_SECOND),
    "none shared": make_studies((*ONLY_SECOND, *ONLY_FIRST, SECOND_AGAIN)),
    "two blocks": make_studies(
        [(50, 0.1 * i, 0.5, -0.2 * (i % 3), 0.4 + i / 30) for i in range(9)]
    ),
    "not estimable": make_studies((*MIXED_ROWS, SILENT), not_estimable=[(4, 1), (5, 1), (7, 0)]),
}
QUICK_PATTERNS = ("all", "not estimable")


@pytest.mark.parametrize(
    "pattern",
    [
        pytest.param(name, marks=[] if name in QUICK_PATTERNS else [pytest.mark.slow])
        for name in PATTERNS
    ],
)
@pytest.mark.parametrize(
    ("model", "likelihood"), [("nbc", "published"), ("absorb", "published"), ("absorb", "full")]
)
def test_fast_matches_importance_sampling(pattern, model, likelihood):
    studies = PATTERNS[pattern]
    draws = draws_of(studies, model=model, likelihood=likelihood)
    assert_matches(draws, *posterior_draws(studies, model, likelihood))


@pytest.mark.slow
def test_ism_counts_silent_rows_and_missing_studies():
    studies = make_studies((*MIXED_ROWS, SILENT))
    draws = draws_of(studies, likelihood="full", missing_studies=3)
    assert_matches(draws, *posterior_draws(studies, "ism", "full", missing=4, count=400_000))


def test_the_comparison_tells_the_likelihoods_apart():
    with pytest.raises(AssertionError):
        assert_matches(draws_of(MIXED), *posterior_draws(MIXED, "absorb", "full"))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["nbc", "ism"])
def test_literal_agrees_with_fast(model):
    options = {"model": model, "missing_studies": 2 if model == "ism" else None}
    literal = draws_of(MIXED, formulation="literal", iterations=25_000, **options)
    fast = draws_of(MIXED, iterations=20_000, **options)
    count = fast["mu1"].size
    assert_matches(literal, {n: v.ravel() for n, v in fast.items()}, np.full(count, 1 / count))


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("model", ["nbc", "absorb", "ism"])
def test_literal_runs_on_every_pattern(pattern, model):
    draws = draws_of(
        PATTERNS[pattern], formulation="literal", model=model, iterations=40, burn_in=40
    )
    assert all(values.shape == (3, 40) and np.ptp(values) > 0 for values in draws.values())
    if model != "nbc":
        assert np.all(draws["rho_w"] ** 2 < (1 - draws["rho1"] ** 2) * (1 - draws["rho2"] ** 2))


@pytest.mark.slow
@pytest.mark.parametrize("likelihood", ["published", "full"])
def test_fixing_rho_at_zero_gives_the_uncorrected_posterior(likelihood):
    result = fit(MIXED, fix_rho=(0, 0), likelihood=likelihood, seed=1, jobs=1)
    assert result.converged
    shared = {name: result.draws["absorb"][name] for name in result.draws["nbc"]}
    assert_matches(shared, *posterior_draws(MIXED, "nbc"))
    assert result.impact["D12"].value < 0.05
    assert result.models["absorb"].parameters["rho1"].rhat is None


def test_the_published_likelihood_ignores_sizes_and_missing_studies():
    unsized = make_studies([(None, *row[1:]) for row in MIXED_ROWS])
    plain = draws_of(MIXED, iterations=100)
    for other in (
        draws_of(unsized, iterations=100),
        draws_of(MIXED, missing_studies=50, iterations=100),
    ):
        np.testing.assert_array_equal(other["mu1"], plain["mu1"])


def test_a_cell_that_is_not_estimable_is_no_evidence_of_non_reporting():
    rows = (*BOTH, *ONLY_FIRST * 3)
    flagged = make_studies(rows, not_estimable=[(row, 1) for row in range(4, len(rows))])
    blank, reported = (
        draws_of(t, likelihood="full", iterations=500) for t in (make_studies(rows), flagged)
    )
    assert reported["gamma02"].mean() > blank["gamma02"].mean() + 1


@pytest.mark.parametrize("factor", [1e-6, 2500.0])
def test_scaled_priors_only_rescale_with_the_units(factor):
    rescaled = make_studies(np.array(MIXED_ROWS, dtype=float) * [1, factor, factor, 1, 1])
    plain, other = (
        draws_of(table, priors="scaled", likelihood="full") for table in (MIXED, rescaled)
    )
    expected = {
        n: v.ravel() * (factor if n in ("mu1", "tau1", "gamma11") else 1) for n, v in plain.items()
    }
    assert_matches(other, expected, np.full(12_000, 1 / 12_000))


def test_each_priors_numbers_reach_the_model():
    draws = draws_of(
        MIXED, mu_sd=(1e-3, 100), tau_scale=(1, 1e-4), gamma0_range=(0.5, 0.6), gamma1_max=(0.01, 9)
    )
    assert draws["mu1"].std() == pytest.approx(1e-3, rel=0.05)
    assert np.median(draws["tau2"]) == pytest.approx(1e-4, rel=0.1)
    assert 0.5 < draws["gamma02"].min() < draws["gamma02"].max() < 0.6
    assert draws["gamma11"].max() < 0.01
    assert draws["gamma12"].max() > 8
