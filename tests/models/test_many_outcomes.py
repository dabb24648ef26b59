"""One outcome, and three or more, against an independent computation and what must hold."""

import functools
import re

import numpy as np
import pytest
from scipy import stats

from absorb_cli import InputError
from absorb_cli.models import ridges, stages
from absorb_cli.models.families import build_model
from absorb_cli.settings import Settings
from absorb_cli.studies.table import outcome_pairs, select_outcomes
from tests.models.checks import assert_matches, draws_of, evenly_weighted
from tests.models.oracle import NARROW, posterior_draws
from tests.support import make_studies

GAP = (None, None)
THREE = make_studies(
    [
        (60, 0.5, 0.35, 0.6, 0.4, -0.5, 0.4),
        (20, 1.1, 0.7, 1.0, 0.6, -0.9, 0.65),
        (30, 0.8, 0.55, *GAP, -0.3, 0.5),
        (90, *GAP, 0.1, 0.3, -0.1, 0.3),
        (40, *GAP, *GAP, -0.7, 0.5),
        (25, *GAP, *GAP, *GAP),
    ]
)
TABLES = {
    "one": select_outcomes(THREE, [0]),
    "three": THREE,
    "a pair never shared": make_studies(
        [
            (60, 0.5, 0.35, 0.6, 0.4, *GAP),
            (20, 1.1, 0.7, 1.0, 0.6, *GAP),
            (30, *GAP, 0.7, 0.55, -0.8, 0.5),
            (90, *GAP, 0.1, 0.3, -0.1, 0.3),
        ]
    ),
}
MODELS = [("nbc", "published"), ("absorb", "published"), ("absorb", "full"), ("ism", "full")]


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(ridges, "FEWEST_ESTIMATES", 0)
    monkeypatch.setattr(ridges, "FEWEST_SHARED", 2)
    monkeypatch.setattr(ridges, "BANDS", 2)
    monkeypatch.setattr(stages, "LATENT_BLOCK", 2)


@functools.cache
def expected(table, model, likelihood):
    count = 600_000 if table == "three" and model != "nbc" else 150_000
    return posterior_draws(TABLES[table], model, likelihood, count=count)


def check(table, model, likelihood):
    draws = draws_of(TABLES[table], model=model, likelihood=likelihood, iterations=2000, **NARROW)
    assert_matches(draws, *expected(table, model, likelihood))


@pytest.mark.parametrize(
    ("table", "model", "likelihood"),
    [
        *(("one", *model) for model in MODELS),
        *(("three", *model) for model in MODELS[:2]),
        *(pytest.param("three", *model, marks=pytest.mark.slow) for model in MODELS[2:]),
        ("a pair never shared", *MODELS[1]),
    ],
)
def test_matches_importance_sampling(table, model, likelihood):
    check(table, model, likelihood)


@pytest.mark.parametrize(
    ("table", "model", "likelihood"),
    [("one", *MODELS[3]), ("three", *MODELS[0]), ("three", *MODELS[1])],
)
def test_the_form_for_large_tables_has_the_same_posterior(as_if_large, table, model, likelihood):
    assert "arc_" in build_model(TABLES[table], Settings(), model).program.text
    check(table, model, likelihood)


def test_the_comparison_tells_selection_from_none():
    with pytest.raises(AssertionError, match=r"^mu"):
        assert_matches(draws_of(THREE, model="nbc", **NARROW), *expected("three", *MODELS[1]))


@pytest.mark.parametrize("model", ["absorb", pytest.param("significance", marks=pytest.mark.slow)])
def test_reordering_the_outcomes_reorders_the_posterior(model):
    order = [2, 0, 1]
    plain, reordered = (
        draws_of(table, model=model, iterations=2000)
        for table in (THREE, select_outcomes(THREE, order))
    )

    def before(name):
        stem, digits = re.fullmatch(r"(rho_.|gamma.|beta.|\D+)(\d+)", name).groups()
        return stem + "".join(sorted(str(order[int(d) - 1] + 1) for d in digits))

    assert_matches({before(name): v for name, v in reordered.items()}, *evenly_weighted(plain))


@pytest.mark.parametrize("model", ["nbc", "absorb"])
def test_with_no_shared_study_the_correlations_follow_their_priors(model):
    size = 5
    rows = [(50, *GAP * j, y, 0.5, *GAP * (size - 1 - j)) for j in range(size) for y in (0, 0.3)]
    draws = {n: v.ravel()[::3] for n, v in draws_of(make_studies(rows), model=model).items()}
    left = [np.sqrt(1 - draws.get(f"rho{j + 1}", 0) ** 2) for j in range(size)]
    for stem in ("rho_b", "rho_w"):
        matrices = np.tile(np.eye(size), (len(draws["mu1"]), 1, 1))
        for j, k in outcome_pairs(size):
            values = draws[f"{stem}{j + 1}{k + 1}"] / (left[j] * left[k] if stem == "rho_w" else 1)
            matrices[:, j, k] = matrices[:, k, j] = values
            # Under LKJ(1) every entry is Beta(p/2, p/2) on (−1, 1).
            assert stats.kstest(values, stats.beta(size / 2, size / 2, -1, 2).cdf).pvalue > 1e-3
        assert np.linalg.eigvalsh(matrices).min() > 0
        # The determinant is the product of the ten independent (1 − partial²).
        product = np.prod([(m / (m + 1)) ** (m - 1) for m in range(2, size + 1)])
        determinants = np.linalg.det(matrices)
        assert determinants.mean() == pytest.approx(product, abs=4 * stats.sem(determinants))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_pattern_of_gaps_runs(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    size, studies = seed % 7 + 1, rng.integers(3, 20)
    absent = rng.random((studies, size)) < rng.random()
    absent[rng.permuted(np.tile(np.arange(studies), (size, 1)), axis=1)[:, :2].T, range(size)] = (
        False
    )
    cells = np.dstack([rng.normal(size=absent.shape), rng.uniform(0.1, 1, absent.shape)])
    cells[absent] = np.nan
    gaps = [tuple(cell) for cell in np.argwhere(absent)]
    table = make_studies(
        np.column_stack([rng.integers(20, 200, studies), cells.reshape(studies, -1)]),
        non_significant=gaps[::5],
        unrelated=gaps[1::5],
        not_estimable=gaps[2::10],
    )
    if seed % 2:
        monkeypatch.setattr(ridges, "FEWEST_ESTIMATES", 0)
        monkeypatch.setattr(ridges, "BANDS", 2)
    for model, likelihood in (*MODELS[::3], MODELS[2], ("significance", "published")):
        draws = draws_of(table, model=model, likelihood=likelihood, iterations=20, burn_in=0)
        assert f"mu{size}" in draws
        assert all(np.ptp(values) > 0 for values in draws.values())


def test_literal_stays_at_two_outcomes():
    with pytest.raises(InputError, match="two outcomes, and this table has 3"):
        build_model(THREE, Settings(formulation="literal"), "absorb")


def test_an_option_has_a_value_for_each_outcome_or_one_for_all():
    assert build_model(THREE, Settings(mu_sd=5), "nbc").priors.mu_sd == (5, 5, 5)
    with pytest.raises(InputError, match="--mu-sd has 2 values for 3 outcomes"):
        build_model(THREE, Settings(mu_sd=(5, 6)), "nbc")
