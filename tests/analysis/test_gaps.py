"""Predictions for the gaps, and their worth, from invented draws whose answers are known."""

import numpy as np
import pytest

from absorb_cli.posterior.gaps import forecast_gaps
from absorb_cli.settings import Settings
from tests.models import oracle
from tests.support import make_studies

GAP = (None, None)
SHAPE = (2, 2000)


def repeated(theta):
    return {name: np.full(SHAPE, value[0]) for name, value in oracle.by_name(theta).items()}


def test_several_gaps_match_rejection_sampling():
    sides = ("higher", "lower", "unknown")
    strong = np.full((1, 3, 3), 0.7) + 0.3 * np.eye(3)
    theta = {"mu": [[0.3, -0.2, 0.1]], "tau": [[0.3] * 3], "rho_b": strong, "rho_w": strong}
    theta |= {"beta0": [[0] * 3], "beta1": [[2] * 3], "beta2": [[2] * 3], "beta3": [[1] * 3]}
    theta = {stem: np.array(values, dtype=float) for stem, values in theta.items()}
    studies = make_studies(
        [(100, *(0, 0.2) * 3), (100, *GAP * 3)],
        non_significant=[(1, 1)],
        measures=["OR", None, None],
    )
    rng = np.random.default_rng(1)
    draws = repeated(theta)
    draws |= {f"mu{j}": draws[f"mu{j}"] + rng.normal(0, 1e-4, SHAPE) for j in (1, 2, 3)}
    found = [
        forecast
        for seed in range(1, 5)
        for forecast in forecast_gaps(
            studies, Settings(model="significance", favoured=sides, seed=seed), draws
        )
    ]

    y = rng.multivariate_normal(theta["mu"][0], oracle.covariance(theta, np.full(3, 0.2))[0], 10**6)
    hidden = rng.random(y.shape) > oracle.zone_chance(theta, y / 0.2, sides)
    kept = y[hidden.all(axis=1) & (np.abs(y[:, 1]) < 1.96 * 0.2)]
    assert {(f.row, f.outcome, f.kind) for f in found} == {
        (2, 1, "unreported"),
        (2, 2, "non_significant"),
        (2, 3, "unreported"),
    }
    for outcome, values in enumerate(kept.T, start=1):
        scale = np.log if outcome == 1 else np.array
        by_seed = [[f.estimate, f.lower, f.upper] for f in found if f.outcome == outcome]
        estimate, *ends = scale(by_seed).mean(axis=0)
        assert estimate == pytest.approx(values.mean(), abs=0.04 * values.std())
        assert ends == pytest.approx(np.quantile(values, [0.025, 0.975]), abs=0.12 * values.std())


def test_the_worth_of_an_unrelated_gap_is_that_of_a_normal_update():
    studies = make_studies(
        [(100, 0, 0.2), (25, *GAP), (400, *GAP), (50, *GAP)],
        unrelated=[(1, 0), (2, 0)],
        not_estimable=[(3, 0)],
    )
    draws = {name: np.zeros(SHAPE) for name in ("beta01", "beta11", "beta21", "beta31")}
    mu = np.random.default_rng(1).normal(0, 0.15, SHAPE)
    draws |= {"mu1": mu, "tau1": np.full(SHAPE, 0.1)}
    found = forecast_gaps(studies, Settings(model="significance", seed=1), draws)
    assert [forecast.study for forecast in found] == ["Trial 3", "Trial 2"]
    expected = [mu.var() / (mu.var() + 0.1**2 + error**2) for error in (0.1, 0.4)]
    assert [f.variance_reduction for f in found] == pytest.approx(expected, rel=0.04)


def test_a_model_that_says_nothing_of_zones_predicts_no_gap():
    studies = make_studies([(100, 0, 0.2), (25, *GAP)])
    assert forecast_gaps(studies, Settings(), {"mu1": np.zeros(SHAPE)}) == ()


@pytest.mark.parametrize("size", [100, None])
def test_a_prediction_allows_for_an_unknown_standard_error(size):
    rng = np.random.default_rng(1)
    sizes = rng.integers(20, 500, 400)
    errors = np.exp(rng.normal(1, 0.8, len(sizes))) / np.sqrt(sizes)
    rows = [*((n, 0, s) for n, s in zip(sizes, errors, strict=True)), (size, *GAP)]
    draws = {name: np.zeros(SHAPE) for name in ("beta01", "beta11", "beta21", "beta31", "tau1")}
    draws["mu1"] = rng.normal(0, 1e-4, SHAPE)
    (found,) = forecast_gaps(make_studies(rows), Settings(model="significance", seed=1), draws)

    count = 10**6
    new_sizes = size or rng.integers(20, 500, count)
    results = rng.normal(0, np.exp(rng.normal(1, 0.8, count)) / np.sqrt(new_sizes))
    held = (found.lower <= results) & (results <= found.upper)
    assert held.mean() == pytest.approx(0.95, abs=0.015)
