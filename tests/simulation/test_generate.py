import json

import numpy as np
import pytest
from scipy import stats

from absorb_cli import read_studies
from absorb_cli.common.errors import InputError
from absorb_cli.simulation.design import EXPERIMENTS, preset
from absorb_cli.simulation.generate import simulate, with_intercepts
from absorb_cli.studies.table import completed_standard_errors

MANY = 10_000


@pytest.mark.parametrize(
    ("experiment", "shares"), [("1", (0.2, 0.2)), ("3", (0.2, 0.4)), ("4", (0.32, 0.12))]
)
def test_presets_leave_the_papers_stated_shares_unreported(experiment, shares):
    studies = simulate(preset(experiment, studies=MANY), seed=1)
    assert 1 - studies.reported.mean(axis=0) == pytest.approx(shares, abs=0.015)


def test_the_papers_literal_intercepts_leave_38_percent_unreported():
    design = preset("1", studies=MANY, gamma0=(-1, -1))
    assert with_intercepts(design).unreported == pytest.approx((0.38, 0.38), abs=0.005)
    assert 1 - simulate(design, seed=1).reported.mean() == pytest.approx(0.38, abs=0.015)


def test_with_everything_reported_the_moments_are_the_models():
    design = preset("4", studies=MANY, gamma0=(9, 9), se_range=(0.5, 0.5), rho_w=-0.4)
    effects = simulate(design, seed=1).effects
    across = 0.5 * 0.8 * 0.4 - 0.4 * 0.25
    assert effects.mean(axis=0) == pytest.approx((0.3, -0.3), abs=0.03)
    np.testing.assert_allclose(np.cov(effects.T), [[0.89, across], [across, 0.41]], atol=0.03)


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_selection_lifts_the_mean_by_the_inverse_mills_ratio(experiment):
    design = preset(experiment, studies=MANY, se_range=(0.8, 0.8), tau=(0, 0))
    reported = 1 - np.array(design.unreported)
    lift = np.array(design.rho) * 0.8 * stats.norm.pdf(stats.norm.ppf(reported)) / reported
    means = np.nanmean(simulate(design, seed=2).effects, axis=0)
    assert means == pytest.approx(design.mu + lift, abs=0.03)


def test_tied_sizes_make_the_copas_imputation_right():
    studies = simulate(preset("3", studies=300, tied_sizes=True), seed=1)
    rows = studies.estimated[:, 0] & ~studies.estimated[:, 1]
    imputed = completed_standard_errors(studies)[rows, 1]
    np.testing.assert_allclose(imputed, studies.standard_errors[rows, 0], rtol=0.07)


def test_the_command_prints_a_table_that_reads_back(absorb, tmp_path):
    ran = absorb("simulate", "--experiment", 3, "--studies", 40, "--mu", 1, 2, "--seed", 7)
    (tmp_path / "t.csv").write_text(ran.stdout)
    expected = simulate(preset("3", studies=40, mu=(1, 2)), seed=7)
    np.testing.assert_array_equal(read_studies(tmp_path / "t.csv").effects, expected.effects)
    assert "20% and 40% go unreported" in ran.stderr


def test_five_outcomes_have_the_models_moments():
    tau, rho = np.array([0.8, 0.4, 0.2, 0.6, 0]), (0.7, 0.3, 0, -0.5, 0.1)
    changes = {"gamma0": (9,), "se_range": (0.5, 0.5), "rho_w": 0.3, "rho_b": -0.2}
    effects = simulate(preset("1", studies=MANY, tau=tuple(tau), rho=rho, **changes), 1).effects
    expected = np.where(np.eye(5), tau**2 + 0.25, -0.2 * np.outer(tau, tau) + 0.3 * 0.25)
    assert effects.mean(axis=0) == pytest.approx((0.3, -0.3, 0.3, -0.3, 0.3), abs=0.03)
    np.testing.assert_allclose(np.cov(effects.T), expected, atol=0.025)


def test_a_design_is_refused_just_when_its_errors_have_no_covariance():
    rng = np.random.default_rng(1)
    for _ in range(500):
        rho, rho_w = rng.uniform(-0.9, 0.9, rng.integers(1, 8)), rng.uniform(-0.6, 1)
        covariance = np.where(np.eye(len(rho)), 1 - rho**2, rho_w)
        changes = {"outcomes": len(rho), "rho": tuple(rho), "rho_w": rho_w}
        if np.linalg.eigvalsh(covariance).min() > 0:
            preset("1", **changes)
        else:
            with pytest.raises(InputError, match="no covariance"):
                preset("1", **changes)


@pytest.mark.parametrize(
    ("options", "count"),
    [("--outcomes 1", 1), ("--outcomes 7 --tau 1", 7), ("--mu 1,2,3", 3), ("--mu 1", 2)],
)
def test_the_number_of_outcomes_is_given_or_inferred(absorb, options, count):
    header = absorb("simulate", *options.split()).stdout.splitlines()[0].split(",")
    assert [name for name in header if name[0] == "y"] == [f"y{j + 1}" for j in range(count)]


def test_a_seed_gives_the_table_that_it_gave_in_version_0_1_0():
    effects = simulate(preset("3", studies=4), seed=1).effects
    released = [
        [-0.1235590087784541, -0.6627215468598104],
        [0.303346186941422, np.nan],
        [1.6994241180152263, 0.46955072202751347],
        [-1.510589403608814, np.nan],
    ]
    np.testing.assert_allclose(effects, released, rtol=1e-12)


def test_a_drawn_seed_is_reported(absorb):
    first = absorb("simulate", "--format", "json").stdout
    assert (
        absorb("simulate", "--format", "json", "--seed", json.loads(first)["seed"]).stdout == first
    )


@pytest.mark.parametrize(
    "options",
    [
        "--rho 0.9 0.9",
        "--tau -1 1",
        "--mu nan 0",
        "--unreported 20 40",
        "--studies 1",
        "--outcomes 0",
        "--outcomes 8",
        "--mu 1 2 --outcomes 3",
        "--tau 1 2 --mu 1 2 3",
        "--rho-b -0.6 --outcomes 3",
        "--rho-w -0.3 --outcomes 4",
        "--se-range 0 1",
        "--gamma0 0 0 --unreported 0.1 0.1",
    ],
)
def test_impossible_designs_are_refused(absorb, options):
    ran = absorb("simulate", *options.split())
    assert ran.exit_code == 2
    assert options.split()[0] in ran.stderr
