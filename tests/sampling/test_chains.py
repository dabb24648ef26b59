"""Seeds, the stopping rule, and failures of the engine."""

from dataclasses import replace

import numpy as np
import pytest

from absorb_cli import EngineError, InputError, fit
from absorb_cli.common import machine
from absorb_cli.models.families import build_model
from absorb_cli.sampling import jags, run
from absorb_cli.sampling.convergence import shortfalls
from absorb_cli.sampling.starts import dispersed_starts
from absorb_cli.settings import Settings
from tests.support import MIXED_ROWS, make_studies

STUDIES = make_studies(MIXED_ROWS)


@pytest.fixture(autouse=True)
def four_cpus(monkeypatch):
    monkeypatch.setattr(run, "usable_cpus", lambda: 4)


def sampled(jobs=1, **options):
    settings = Settings(**({"seed": 5} | options))
    return run.sample(build_model(STUDIES, settings, "absorb"), settings, jobs)


@pytest.mark.parametrize(
    "options", [{"min_ess": 300}, {"formulation": "literal", "iterations": 50, "burn_in": 90}]
)
def test_a_seed_gives_the_same_draws_on_any_number_of_cpus(options, monkeypatch):
    alone = sampled(1, **options).draws
    monkeypatch.setattr(jags, "SLICE_SECONDS", 0.002)
    for jobs in (2, 3):
        np.testing.assert_equal(sampled(jobs, **options).draws, alone)


def test_chains_and_seeds_differ():
    draws = [sampled(iterations=30, seed=seed).draws["mu1"] for seed in (0, 1, 2**31, 2**31 + 1)]
    assert len(np.unique(draws)) == np.size(draws)


def test_a_drawn_seed_is_recorded_and_repeats_the_fit():
    first = fit(STUDIES, iterations=30, jobs=1)
    assert fit(STUDIES, iterations=30, jobs=1, seed=first.settings.seed).models == first.models


def test_starts_are_spread_over_each_range():
    settings = Settings(seed=1)
    starts = dispersed_starts(build_model(STUDIES, settings, "absorb"), settings, 0)
    for name in starts[0].values:
        assert np.all(np.ptp([start.values[name] for start in starts], axis=0) > 0.00025)


def test_chains_are_extended_not_restarted(monkeypatch):
    monkeypatch.setattr(run, "FIRST_ROUND_MULTIPLES", (0, 0))
    extended = sampled(burn_in=50).draws
    assert extended["mu1"].shape[1] > run.FEWEST_FIRST_DRAWS
    assert shortfalls(extended, Settings()) == {}
    unbroken = sampled(burn_in=50, iterations=extended["mu1"].shape[1]).draws
    np.testing.assert_equal(extended, unbroken)


def test_sampling_stops_at_the_cap():
    capped = sampled(min_ess=100_000, max_iterations=200)
    assert capped.draws["mu1"].shape == (3, 200)
    assert "mu1" in capped.unconverged


def test_every_parameter_is_judged():
    good = np.random.default_rng(1).normal(size=(3, 1000))
    draws = {
        "mu1": good,
        "mu2": good[:, :300],
        "tau1": good[:, :300],
        "tau2": good[:, :100],
        "gamma01": np.tile(good, 9) + np.array([[0], [0], [0.4]]),
        "rho1": np.zeros((3, 1000)),
    }
    assert set(shortfalls(draws, Settings())) == {"mu2", "tau2", "gamma01", "rho1"}


def test_duplicated_outcomes_are_fitted_briefly_and_marked():
    effects = np.random.default_rng(1).normal(size=10)
    studies = make_studies(
        [(50, y, 0.2 + i / 50, 1 - 2 * y, 0.4 + i / 25) for i, y in enumerate(effects)]
    )
    result = fit(studies, seed=1, min_ess=100, jobs=1)
    assert result.models["absorb"].draws == 3 * run.FEWEST_FIRST_DRAWS
    assert not result.converged
    assert "no proper posterior" in result.warnings[0].message


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_jags_error_arrives_with_its_message(jobs):
    settings = Settings(seed=1)
    model = build_model(STUDIES, settings, "nbc")
    text = model.program.text.replace("sqrt(", "no_such_function(")
    broken = replace(model, program=replace(model.program, text=text))
    with pytest.raises(EngineError, match="no_such_function"):
        run.sample(broken, settings, jobs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 95}, "--level"),
        ({"seed": -1}, "--seed"),
        ({"chains": 1}, "--chains"),
        ({"min_ess": None}, "--min-ess"),
        ({"likelihood": "ful"}, "published, full"),
        ({"likelihood": "full", "formulation": "literal"}, "published likelihood only"),
        ({"model": "nbc", "missing_studies": 2}, "no selection"),
        ({"mu_sd": (1, float("nan"))}, "--mu-sd"),
        ({"tau_scale": -3}, "--tau-scale"),
        ({"gamma0_range": (2, -2)}, "--gamma0-range"),
        ({"fix_rho": (1, 0)}, "--fix-rho"),
    ],
)
def test_settings_are_checked_before_sampling(options, message):
    with pytest.raises(InputError, match=message):
        Settings(**options)


def test_usable_cpus_is_the_tightest_limit(monkeypatch, tmp_path):
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    for variable in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        monkeypatch.delenv(variable, raising=False)
    (tmp_path / "cpu.max").write_text("max 100000\n")
    assert machine.usable_cpus() == 16
    (tmp_path / "cpu.max").write_text("450000 100000\n")
    assert machine.usable_cpus() == 5
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "2")
    assert machine.usable_cpus() == 2
