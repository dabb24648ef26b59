"""The standard result and Mantel-Haenszel against metafor; make_pinned_review.R has the script."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from absorb_cli.analyses.pairwise.words import heterogeneity_text
from absorb_cli.document.phrases import p_value
from absorb_cli.frequentist.mantel_haenszel import NO_COUNTS, NO_EVENTS, mantel_haenszel
from absorb_cli.frequentist.standard import standard_result, standard_weights
from tests.results.invented import counted_studies
from tests.support import make_studies

PINNED = json.loads(Path(__file__).with_name("pinned_review.json").read_text())
COUNTS = [(1, 50, 4, 50), (0, 20, 0, 20), (2, 80, 6, 80), (7, 90, 5, 90)]


def table_of(case, unit=1.0, measure=None):
    rows = [(None, unit * y, unit * s) for y, s in zip(case["y"], case["s"], strict=True)]
    return make_studies([*rows, (10, None, None)], measures=[measure])


@pytest.mark.parametrize("name", PINNED["standard"])
def test_the_standard_result_and_its_weights_are_metafors(name):
    case = PINNED["standard"][name]
    studies, expected = table_of(case), case["expected"]
    found = asdict(standard_result(studies, 0, case["level"]))
    assert found.pop("significant") == (expected["lower"] * expected["upper"] > 0)
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-12)
    assert standard_weights(studies, 0) == pytest.approx([*case["weights"], 0], rel=1e-8)
    assert f"({len(case['y']) - 1} df, p {p_value(case['q_p'])})" in heterogeneity_text(studies, 0)


def test_the_standard_result_follows_the_units_and_shows_a_ratio_as_one():
    case = PINNED["standard"]["bcg"]
    expected = case["expected"]
    for unit in (1e-9, 1e9):
        found = standard_result(table_of(case, unit), 0, 0.95)
        assert (found.lower / unit, found.i2) == pytest.approx((expected["lower"], expected["i2"]))
    ratio = standard_result(table_of(case, measure="RR"), 0, 0.95)
    assert (np.log(ratio.upper), ratio.tau2) == pytest.approx((expected["upper"], expected["tau2"]))


@pytest.mark.parametrize("name", PINNED["mantel_haenszel"])
def test_mantel_haenszel_is_metafors(name):
    case = PINNED["mantel_haenszel"][name]
    counts = np.transpose([case[key] for key in ("events_t", "total_t", "events_c", "total_c")])
    found = mantel_haenszel(counted_studies(counts, case["measure"]), 0, 0.95)
    assert list(asdict(found).values()) == pytest.approx(case["expected"], rel=1e-10)


def test_mantel_haenszel_never_pools_other_studies_than_the_fit_does():
    studies = counted_studies(COUNTS)
    lacking = studies.arms | {"events_t": np.array([[1], [0], [np.nan], [7]])}
    turned = studies.effects * [[-1], [1], [1], [1]]
    for table in (replace(studies, arms=lacking), replace(studies, effects=turned)):
        assert mantel_haenszel(table, 0, 0.95) == NO_COUNTS
    assert mantel_haenszel(counted_studies(COUNTS, "HR"), 0, 0.95) == NO_COUNTS
    assert mantel_haenszel(counted_studies([(0, 9, 2, 9), (0, 9, 1, 9)]), 0, 0.95) == NO_EVENTS
