import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import kendalltau

from absorb_cli.frequentist.asymmetry import funnel_tests
from tests.frequentist.cases import PINNED, data_of, pinned_cases


@pinned_cases("funnel")
@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_matches_metafor_in_any_units(case, unit):
    effects, errors = data_of(case)
    found = json.loads(json.dumps(funnel_tests(unit * effects, unit * errors), allow_nan=False))
    for test in ("egger", "begg"):
        assert found[test] == pytest.approx(case[test], rel=1e-8)


def test_studies_without_an_estimate_are_left_out():
    columns = data_of(PINNED["funnel"]["exact"])
    assert funnel_tests(*(np.append(c, np.nan) for c in columns)) == funnel_tests(*columns)


@pytest.mark.parametrize(
    ("effects", "errors"),
    [([], []), ([1, 2], [1, 2]), ([1, 2, 4], [0.3, 0.3, 0.1 + 0.2]), ([2, 2, 2], [1, 2, 3])],
    ids=["no studies", "two studies", "equal errors", "equal effects"],
)
def test_neither_test_can_be_done(effects, errors):
    found = funnel_tests(np.array(effects, dtype=float), np.array(errors, dtype=float))
    assert found == {"egger": None, "begg": None}


def test_a_perfect_line_has_only_the_rank_test():
    errors = np.array([0.1, 0.2, 0.3, 0.5])
    found = funnel_tests(1 + 2 * errors, errors)
    assert found == {"egger": None, "begg": {"tau": 1, "p": pytest.approx(2 / 24)}}


def test_a_study_with_all_the_weight_leaves_no_rank_test():
    assert funnel_tests(np.array([1.0, 3, 2]), np.array([2.0**-40, 1, 2]))["begg"] is None


@pytest.mark.parametrize("count", [3, 4, 9, 40, 170, 171, 600])
@pytest.mark.parametrize("tied", [False, True])
def test_the_rank_test_matches_scipy(count, tied):
    effects, errors = np.random.default_rng(count).uniform(0.1, 1, (2, count))
    if tied:
        effects, errors = np.resize(effects, count + 5), np.resize(errors.round(1), count + 5)
    weights = errors**-2
    scores = (effects - np.average(effects, weights=weights)) / np.sqrt(
        errors**2 - 1 / weights.sum()
    )
    theirs = kendalltau(scores, errors, method="asymptotic" if tied or count > 170 else "exact")
    assert funnel_tests(effects, errors)["begg"] == pytest.approx(
        {"tau": theirs.statistic, "p": theirs.pvalue}, rel=1e-8
    )


def test_does_not_import_scipy_stats():
    code = "import sys, absorb_cli.frequentist.asymmetry; print('scipy.stats' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
