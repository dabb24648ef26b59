import json

import numpy as np
import pytest
from scipy import stats

from absorb_cli import read_studies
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
        "--se-range 0 1",
        "--gamma0 0 0 --unreported 0.1 0.1",
    ],
)
def test_impossible_designs_are_refused(absorb, options):
    ran = absorb("simulate", *options.split())
    assert ran.exit_code == 2
    assert options.split()[0] in ran.stderr
