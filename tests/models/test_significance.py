"""The significance model against an independent computation, and against what must hold of it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from absorb_cli import InputError, fit
from absorb_cli.models.families import build_model, family_of
from absorb_cli.posterior.gaps import forecast_gaps
from absorb_cli.settings import Settings
from absorb_cli.studies.table import select_outcomes, with_silent_rows
from tests.models import oracle
from tests.models.checks import assert_matches, draws_of, evenly_weighted
from tests.support import MIXED_ROWS, make_studies

GAP = (None, None)
MARKED = make_studies(
    [
        (60, 0.8, 0.35, -0.9, 0.4, 0.1, 0.4),
        (30, 1.1, 0.5, *GAP, -0.3, 0.5),
        (90, *GAP, -0.2, 0.3, *GAP),
        (200, *GAP, *GAP, *GAP),
        (120, *GAP, *GAP, *GAP),
        (40, 0.2, 0.45, *GAP, *GAP),
    ],
    non_significant=[(2, 0), (3, 1)],
    unrelated=[(5, 1)],
    not_estimable=[(5, 2)],
)
SIDES = ("higher", "lower", "unknown")


def fitted(studies, **options):
    return draws_of(studies, **({"model": "significance", "iterations": 2000} | options))


@pytest.mark.parametrize("columns", [[0], [1, 0], pytest.param([0, 1, 2], marks=pytest.mark.slow)])
def test_matches_importance_sampling(columns):
    studies, sides = select_outcomes(MARKED, columns), [SIDES[j] for j in columns]
    count = 100_000 * len(columns) ** 2
    expected = oracle.posterior_draws(studies, "significance", sides=sides, count=count)
    assert_matches(fitted(studies, favoured=sides, **oracle.NARROW), *expected)


def test_only_a_mostly_missing_outcome_gets_the_switch_between_modes():
    text = build_model(MARKED, Settings(), "significance").program.text
    assert [j for j in (1, 2, 3) if f"turned[{j}] ~" in text] == [2, 3]


@pytest.mark.slow
def test_a_posterior_with_a_mode_on_each_side_converges_and_is_warned_of(shared):
    table = shared / "cochrane_pairs" / "tables" / "CD008349_pub5.csv"
    result = fit(table, model="significance", seed=1, max_iterations=10_000, jobs=1)
    assert result.converged
    assert [notice.code for notice in result.warnings] == ["two_modes"]


def test_the_comparison_tells_the_sides_apart():
    studies = select_outcomes(MARKED, [0])
    with pytest.raises(AssertionError, match=r"^mu"):
        assert_matches(
            fitted(studies, favoured="lower", **oracle.NARROW),
            *oracle.posterior_draws(studies, "significance", sides=["higher"]),
        )


@pytest.mark.parametrize(
    ("rows", "options"),
    [(MIXED_ROWS[:4], {"favoured": "higher"}), (MIXED_ROWS, {"fix_odds": 1, "missing_studies": 2})],
)
def test_no_gaps_or_even_odds_give_the_uncorrected_posterior(rows, options):
    studies = make_studies(rows)
    uncorrected, draws = draws_of(studies, model="nbc"), fitted(studies, **options)
    assert_matches({name: draws[name] for name in uncorrected}, *evenly_weighted(uncorrected))


def test_negating_an_outcome_and_its_side_negates_mu():
    studies = select_outcomes(MARKED, [0, 1])
    plain = fitted(studies, favoured="higher,lower")
    negated = fitted(replace(studies, effects=studies.effects * [-1, 1]), favoured="lower,lower")
    flipped = {n: -v if n in ("mu1", "rho_w", "rho_b") else v for n, v in negated.items()}
    assert_matches(flipped, *evenly_weighted(plain))


def test_fixed_odds_apply_to_the_favoured_side_or_to_both():
    draws = fitted(
        select_outcomes(MARKED, [0, 1]), fix_odds=6, favoured="higher,unknown", iterations=20
    )
    fixed = {name: v.mean() for name, v in draws.items() if np.ptp(v) == 0}
    six = np.log(6)
    assert fixed == pytest.approx(
        {"beta11": 0, "beta21": six, "beta31": 0, "beta12": 0, "beta22": six, "beta32": six}
    )


def test_a_gap_with_no_size_takes_the_median_error_and_says_so():
    studies = with_silent_rows(make_studies([(9, 1, 0.2), (9, 1.1, 0.3), (9, 0.9, 0.9)]), 1)
    settings = Settings(model="significance", missing_studies=2)
    assert (
        build_model(studies, settings, "significance").program.data["s"][3:6].tolist() == [0.3] * 3
    )
    (notice,) = family_of("significance").warnings(studies, settings)
    assert notice.code == "gap_sizes_unknown"
    assert '"Missing study 1", and of the 2 studies outside the table' in notice.message


def test_a_files_label_sets_the_side_unless_the_user_does():
    outcomes = [replace(MARKED.outcomes[0], labelled_side="lower"), MARKED.outcomes[1]]
    assert Settings().sides(outcomes) == ("lower", "unknown")
    assert Settings(favoured="unknown").sides(outcomes) == ("unknown", "unknown")


@pytest.mark.parametrize("option", [{"likelihood": "full"}, {"fix_rho": 0.3}, {"gamma1_max": 1}])
def test_absorbs_own_options_are_refused(option):
    with pytest.raises(InputError, match="significance has no use for --"):
        Settings(model="significance", **option)


def table_from_the_prior(rng, sides, count=12):
    """The true parameters, every result, and the table that a reviewer would see."""
    while True:
        theta = oracle.prior_draws(rng, 1, len(sides)) | oracle.beta_draws(rng, 1, sides)
        sizes = rng.integers(20, 300, count)
        errors = np.outer(sizes**-0.5, np.linspace(2, 3, len(sides)))
        effects = np.array(
            [
                rng.multivariate_normal(theta["mu"][0], oracle.covariance(theta, s)[0])
                for s in errors
            ]
        )
        unrelated = rng.random(effects.shape) < 0.1
        hidden = rng.random(effects.shape) > oracle.zone_chance(theta, effects / errors, sides)
        cells = np.where((hidden | unrelated)[..., None], np.nan, np.dstack([effects, errors]))
        rows = np.column_stack([sizes, cells.reshape(count, -1)])
        table = make_studies(rows, unrelated=[tuple(cell) for cell in np.argwhere(unrelated)])
        # Choosing tables by their data leaves each posterior, and so the ranks, as they were.
        if table.estimated.sum(axis=0).min() >= 2:
            return oracle.by_name(theta), effects, table


def calibration(tables, sides, seed):
    """Each parameter's ranks as shares; and for each table, its gaps and how many were covered."""
    rng = np.random.default_rng(seed)
    ranks, gaps = [], []
    for number in range(tables):
        truth, effects, table = table_from_the_prior(rng, sides)
        options = {"model": "significance", "favoured": sides, "seed": number, **oracle.NARROW}
        draws = draws_of(table, iterations=170, burn_in=30, **options)
        ranks.append([np.mean(draws[name] < truth[name]) for name in truth])
        forecasts = forecast_gaps(table, Settings(**options), draws)
        covered = [f.lower < effects[f.row - 1, f.outcome - 1] < f.upper for f in forecasts]
        gaps.append((len(covered), sum(covered)))
    return dict(zip(truth, np.transpose(ranks), strict=True)), np.array(gaps)


@pytest.mark.parametrize("tables", [40, pytest.param(300, marks=pytest.mark.slow)])
def test_ranks_are_uniform_and_the_gaps_intervals_cover(tables):
    ranks, gaps = calibration(tables, ("higher", "unknown"), seed=tables)
    for name, shares in ranks.items():
        assert stats.kstest(shares, "uniform").pvalue > 0.01 / len(ranks), name
    count, covered = gaps.T
    error = np.linalg.norm(covered - 0.95 * count) / count.sum()
    assert covered.sum() / count.sum() == pytest.approx(0.95, abs=3 * error)
    assert error < 0.03
