from dataclasses import astuple, replace

import numpy as np
import pytest

from absorb_cli.frequentist import copas, imputation
from absorb_cli.frequentist.estimate import Estimate, Unavailable
from absorb_cli.frequentist.methods import METHOD_LABELS, compare_methods
from absorb_cli.studies.table import select_outcomes, select_rows
from tests.frequentist.cases import draw_pairs, table_of
from tests.support import make_studies

GAPS = [(0, 0), (1, 0), (2, 1), (3, 1), (4, 1)]


@pytest.fixture(autouse=True)
def few_repeats(monkeypatch):
    monkeypatch.setattr(copas, "RESAMPLES", 10)
    monkeypatch.setattr(imputation, "IMPUTATIONS", 5)


def numbers(results):
    """Shaped (method, outcome, field)."""
    return np.array([[astuple(fit) for fit in fits] for fits in results.values()])


def available(results):
    """Which methods give an estimate, by outcome, having checked that each estimate is sound."""
    for fit in (fit for fits in results.values() for fit in fits):
        if not isinstance(fit, Unavailable):
            assert -np.inf < fit.lower < fit.estimate < fit.upper < np.inf
    return [
        {method for method, fits in results.items() if isinstance(fits[outcome], Estimate)}
        for outcome in range(len(results["uma_rem"]))
    ]


def test_the_seed_moves_only_the_imputations_and_the_bootstrap():
    studies = table_of(*draw_pairs(seed=1, count=16), GAPS)
    first, again, other = (compare_methods(studies, seed=seed) for seed in (1, 1, 2))
    assert list(first) == list(METHOD_LABELS)
    assert first == again
    assert {method for method in first if first[method] == other[method]} == {"uma_rem", "mma_rem"}
    assert [fit.estimate for fit in first["copas"]] == [fit.estimate for fit in other["copas"]]


def test_the_level_sets_only_the_width():
    studies = table_of(*draw_pairs(seed=1, count=16), GAPS)
    wide, narrow = (numbers(compare_methods(studies, level=p, seed=1)) for p in (0.95, 0.8))
    assert (wide[..., :2] == narrow[..., :2]).all()
    assert (wide[..., 3] > narrow[..., 3]).all()


@pytest.mark.parametrize("seed", range(4))
def test_units_origin_and_sign_carry_through(seed):
    effects, errors = draw_pairs(seed, count=18)
    effects[:, 1] += 2 * errors[:, 1]  # asymmetry, for the Copas model to correct
    factors, shifts = np.array([1e6, -1e-6]), np.array([-3e7, 2e-5])
    before, after = (
        numbers(compare_methods(table_of(*cells, GAPS), seed=1))
        for cells in ((effects, errors), (shifts + factors * effects, np.abs(factors) * errors))
    )
    assert (after[..., 0] - shifts) / factors == pytest.approx(before[..., 0], abs=1e-5)
    assert after[..., 1] / np.abs(factors) == pytest.approx(before[..., 1], rel=1e-4)


@pytest.mark.parametrize("not_estimable", [[], GAPS])
def test_with_nothing_unreported_nothing_is_imputed(not_estimable):
    found = compare_methods(table_of(*draw_pairs(2, 16), not_estimable=not_estimable), seed=1)
    assert available(found) == [set(METHOD_LABELS)] * 2
    assert (found["uma_imp"], found["mma_imp"]) == (found["uma_rem"], found["mma_rem"])


def test_removal_takes_whole_studies_from_the_bivariate_fit_only():
    studies = table_of(*draw_pairs(seed=3, count=16), GAPS)
    found = compare_methods(studies, seed=1)
    shared_only = compare_methods(select_rows(studies, studies.reported.all(axis=1)), seed=1)
    assert found["mma_rem"] == shared_only["mma_rem"]
    assert found["uma_rem"] != shared_only["uma_rem"]


def test_studies_with_neither_outcome_and_study_sizes_change_nothing():
    studies = table_of(*draw_pairs(seed=4, count=17), [*GAPS, (9, 0), (9, 1)])
    without = replace(select_rows(studies, np.arange(17) != 9), sizes=np.arange(20.0, 36))
    found, expected = (numbers(compare_methods(table, seed=1)) for table in (studies, without))
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("unreported", "expected"),
    [
        ([(row, row % 2) for row in range(12)], [{"uma_rem", "copas"}] * 2),
        ([(row, 1) for row in range(8)], [{"uma_rem", "uma_imp", "copas"}, {"uma_rem"}]),
        ([(row, 1) for row in range(11)], [{"uma_rem", "uma_imp", "copas"}, set()]),
        ([(row, 1) for row in range(12)], [{"uma_rem", "uma_imp", "copas"}, set()]),
    ],
    ids=["none shared", "four shared", "one estimate", "no estimate"],
)
def test_sparse_tables_give_what_they_can(unreported, expected):
    assert available(compare_methods(table_of(*draw_pairs(5, 12), unreported), seed=1)) == expected


def wide_table(count):
    """Twenty studies of correlated outcomes, with gaps in each and a cell that is not estimable."""
    rng = np.random.default_rng(count)
    rows = np.full((20, 1 + 2 * count), 0.3)
    rows[:, 2::2] += rng.uniform(0, 0.3, (20, count))
    rows[:, 1::2] = rng.normal(size=(20, 1)) + rng.normal(0, 0.3, (20, count))
    for row, outcome in [(0, count - 1), *((j, j) for j in range(count))]:
        rows[row, 1 + 2 * outcome : 3 + 2 * outcome] = np.nan
    return rows, [(0, count - 1)]


@pytest.mark.parametrize("count", [1, 3, 7])
def test_other_counts_of_outcomes_get_the_methods_that_exist(count):
    studies = make_studies(*wide_table(count))
    found = compare_methods(studies, seed=1)
    expected = {"uma_rem", "copas"} | ({"uma_imp"} if count > 1 else set())
    assert available(found) == [expected] * count
    assert all("exactly two outcomes" in fit.reason for fit in found["mma_rem"] + found["mma_imp"])
    last = compare_methods(select_outcomes(studies, [count - 1]), seed=1)
    assert (found["uma_rem"][-1], found["copas"][-1]) == (*last["uma_rem"], *last["copas"])
    assert all(a != b for a, b in zip(found["uma_rem"], found["uma_imp"], strict=True))


def test_a_sparse_outcome_does_not_stop_the_others_from_being_imputed():
    rows, _ = wide_table(3)
    rows[5:, 1:3] = np.nan
    studies = make_studies(rows)
    sparse, *rest = compare_methods(studies, seed=1)["uma_imp"]
    assert "Imputation needs 5 studies" in sparse.reason
    assert tuple(rest) == compare_methods(select_outcomes(studies, [1, 2]), seed=1)["uma_imp"]


def test_identical_studies_give_no_interval_of_zero_width():
    found = compare_methods(table_of(np.ones((12, 2)), np.ones((12, 2)), GAPS), seed=1)
    assert available(found) == [set(), set()]


@pytest.mark.parametrize(
    "folder", ["reference", pytest.param("cochrane_pairs/tables", marks=pytest.mark.slow)]
)
def test_real_tables_give_an_estimate_wherever_there_are_enough_studies(shared, folder):
    paths = sorted((shared / folder).glob("*.csv"))
    assert paths
    for path in paths:
        rows = np.genfromtxt(
            path, delimiter=",", skip_header=1, usecols=range(-5, 0), comments=None
        )
        studies = make_studies(rows)
        expected = set(METHOD_LABELS) if studies.counts["both"] >= 5 else {"uma_rem"}
        found = compare_methods(studies, seed=1)
        for outcome, methods in enumerate(available(found)):
            for method in expected - methods:
                assert "asymmetry" in found[method][outcome].reason, path.name
