"""A network's numbers, against dense matrices, closed forms and the pairwise fit."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import scipy

from absorb_cli.analyses.network import league
from absorb_cli.analyses.network.design import network_design, splittable_pairs
from absorb_cli.analyses.network.graph import network_of
from absorb_cli.studies.arms import StudyArms
from absorb_cli.studies.table import CellKind
from tests.models.checks import assert_matches, draws_of, evenly_weighted
from tests.network.invented import (
    GAPS,
    TRUTH,
    arm_table,
    exact_posterior,
    fitted,
    gap,
    random_studies,
    study,
)
from tests.support import MIXED_ROWS, make_studies

STUDIES = random_studies()
NAMES = list(TRUTH)


def shuffled(studies, seed):
    generator = np.random.default_rng(seed)
    for i in generator.permutation(len(studies)):
        order = generator.permutation(len(studies[i].treatments))
        columns = [*vars(studies[i]).values()][1:5]
        yield StudyArms(studies[i].kind, *(tuple(each[k] for k in order) for each in columns))


def assert_estimates(found, mean, sd):
    assert found.estimate == pytest.approx(mean, abs=0.06 * sd)
    assert (found.upper - found.lower) / (2 * 1.96) == pytest.approx(sd, rel=0.07)


@pytest.mark.parametrize("reference", [*NAMES, None])
def test_no_reference_or_order_changes_an_uncorrected_contrast(reference):
    mean, covariance, tau = exact_posterior(STUDIES, NAMES)
    studies = list(shuffled(STUDIES + GAPS, seed=[*NAMES, None].index(reference)))
    table = arm_table(studies, controls=(reference,) if reference else (), measure="MD")
    (found,) = fitted(table, model="nbc", iterations=2000).findings
    assert found.treatments[0].name == (reference or "placebo")
    assert len(found.comparisons) == 6
    for each in found.comparisons:
        c = np.array([(name == each.treatment) - (name == each.versus) for name in NAMES[1:]])
        assert_estimates(each.uncorrected, c @ mean, np.sqrt(c @ covariance @ c))
    assert found.models["nbc"].parameters["tau"].median == pytest.approx(tau, abs=0.006)


@pytest.mark.parametrize("model", ["nbc", "absorb", "significance"])
def test_two_treatments_give_the_pairwise_posterior(model):
    rows = [*(row[:3] for row in MIXED_ROWS), (40, None, None), (90, None, None)]
    studies = [
        study(s**2 / 2, n / 2, drug=1 + y, placebo=1) if s else gap("placebo", "drug", size=n / 2)
        for n, y, s in rows
    ]
    options = {"model": model, "favoured": "higher", "priors": "scaled"}
    draws = fitted(arm_table(studies), iterations=2500, seed=2, **options).draws[0][model]
    renamed = {"mu1" if name == "d[drug]" else f"{name}1": each for name, each in draws.items()}
    assert_matches(renamed, *evenly_weighted(draws_of(make_studies(rows), **options)))


def test_two_treatments_impute_a_gaps_error_by_the_pairwise_rule():
    studies = [study([0.1, 0.02], 20, placebo=0, drug=1), study([0.01, 0.3], 70, drug=1, placebo=0)]
    studies.append(replace(gap("placebo", "drug"), sizes=(10, 50)))
    *_, last = network_design(network_of(arm_table(studies), 0)).trials
    assert last.selection_error**-2 == pytest.approx(60 * (1 / 0.12 + 1 / 0.31) / (40 + 140))


def test_the_favoured_side_is_a_mirror():
    turned = [replace(each, estimates=tuple(-m for m in each.estimates)) for each in STUDIES]
    higher, lower = (
        fitted(arm_table(studies + 3 * GAPS, measure="MD"), favoured=side, iterations=1500)
        for studies, side in ((STUDIES, "higher"), (turned, "lower"))
    )
    pairs = zip(higher.findings[0].treatments[1:], lower.findings[0].treatments[1:], strict=True)
    for one, other in pairs:
        assert one.corrected.estimate == pytest.approx(-other.corrected.estimate, abs=0.012)
        assert one.corrected_rank.sucra == pytest.approx(other.corrected_rank.sucra, abs=0.02)
    alder = higher.findings[0].treatments[1]
    assert alder.corrected.estimate < alder.uncorrected.estimate - 0.02


def test_a_gap_with_no_control_or_unrelated_to_its_result_counts_for_nothing():
    idle = [gap("birch", "cedar"), gap("placebo", "birch", kind=CellKind.UNRELATED)]
    without, with_idle = (
        fitted(arm_table(STUDIES + GAPS + more), iterations=30).draws[0]["significance"]
        for more in ([], idle)
    )
    assert all(np.array_equal(without[name], with_idle[name]) for name in without)


def test_a_study_takes_the_first_control_that_it_has():
    table = arm_table(STUDIES + GAPS, controls=("absent", "placebo", "birch"))
    (found,) = fitted(table, iterations=30).findings
    assert {each.row - len(STUDIES): (each.control, each.treatments) for each in found.gaps} == {
        1: ("placebo", ("alder",)),
        2: ("placebo", ("alder", "cedar")),
        3: ("birch", ("alder",)),
    }


def test_with_no_selection_a_gap_is_predicted_as_a_new_study():
    studies = [*STUDIES, gap("placebo", "alder", size=1e9)]
    (found,) = fitted(arm_table(studies, measure="MD"), fix_odds=1, iterations=2000).findings
    effect, (forecast,) = found.treatments[1].corrected, found.gaps
    expected = [effect.prediction_lower, effect.estimate, effect.prediction_upper]
    assert [forecast.lower, forecast.estimate, forecast.upper] == pytest.approx(expected, abs=0.05)
    assert effect.prediction_lower < effect.lower < effect.upper < effect.prediction_upper


@pytest.mark.parametrize(("side", "sign"), [("higher", 1), ("lower", -1)])
def test_ranks_and_sucra_match_the_normal_chances_of_beating_each_other(side, sign):
    means, sds = np.array([0, 0.3, 0.4, -0.2]), np.array([1e-9, 0.1, 0.5, 0.3])
    draws = np.random.default_rng(1).normal(means, sds, (2, 20_000, 4)).transpose(2, 0, 1)
    beats = scipy.stats.norm.cdf(sign * (means[:, None] - means) / np.hypot(sds[:, None], sds))
    ranks = league.ranks(draws, side, 0.95)
    sucras = (beats.sum(axis=1) - 0.5) / 3
    assert [rank.sucra for rank in ranks] == pytest.approx(sucras, abs=0.005)
    for rank in ranks:
        below = np.cumsum(rank.probabilities)
        assert below[:-1].mean() == pytest.approx(rank.sucra)
        ends = 1 + np.searchsorted(below, [0.025, 0.5, 0.975])
        assert [rank.lower, rank.median, rank.upper] == ends.tolist()
        assert rank.sucra_lower <= rank.sucra <= rank.sucra_upper


def test_a_change_of_significance_is_marked_and_doubted_near_the_null():
    network = network_of(arm_table(STUDIES), 0)
    noise = np.random.default_rng(1).permutation(scipy.stats.norm.ppf(np.arange(0.5, 3000) / 3000))
    before, after = (
        np.array([0 * noise, *(z + noise for z in scores)]).reshape(4, 3, -1)
        for scores in ([3, 3, 1.97], [1, 4, 1.95])
    )
    marks = {
        each.treatment: (each.significance_changed, each.borderline)
        for each in league.comparisons(network, [before, after], 0.95)
        if each.versus == "placebo"
    }
    assert marks == {"alder": (True, False), "birch": (False, False), "cedar": (True, True)}


def test_missing_shares_count_each_treatments_own_arms():
    studies = [study(size=30, placebo=0, alder=1), study(size=10, placebo=0, birch=1)]
    studies += [gap("placebo", "alder", size=10), gap("alder", "birch", size=np.nan)]
    (found,) = fitted(arm_table(studies), iterations=20).findings
    shares = [
        (each.evidence.missing_studies, each.evidence.missing_share) for each in found.treatments
    ]
    assert shares == [(1, 0.2), (2, 0.25), (1, None)]


def split_nodes(studies, **options):
    table = arm_table(studies, measure="MD")
    result = fitted(table, model="nbc", node_splitting=True, iterations=2000, **options)
    return result.findings[0].node_splits


def test_with_no_heterogeneity_node_splitting_is_buchers_comparison():
    studies = [study(0.02, placebo=0, alder=0.3), study(0.03, placebo=1, birch=1.8)]
    studies += [study(0.04, alder=0, birch=0.1), study(0.01, birch=2.2, alder=2)]
    *_, split = split_nodes(studies, tau_scale=1e-7)
    assert (split.versus, split.treatment, split.direct_studies) == ("alder", "birch", 2)
    assert_estimates(split.direct, 0.18, 0.016**0.5)
    assert_estimates(split.indirect, 0.5, 0.1**0.5)
    assert split.p == pytest.approx(2 * scipy.stats.norm.sf(0.32 / 0.116**0.5), abs=0.03)


def test_node_splitting_finds_a_planted_inconsistency():
    shapes = [*itertools.combinations(NAMES, 2)] * 6 + [NAMES[:3], NAMES[1:]]
    consistent = random_studies(2, shapes, tau=0.05)
    planted = [
        replace(each, estimates=(each.estimates[0], each.estimates[1] + 0.8))
        if each.treatments == ("alder", "cedar")
        else each
        for each in consistent
    ]
    assert not any(split.difference.significant for split in split_nodes(consistent))
    splits = split_nodes(planted)
    worst = max(splits, key=lambda split: abs(split.difference.estimate))
    assert (worst.versus, worst.treatment) == ("alder", "cedar")
    assert 0 < worst.difference.lower < 0.8 < worst.difference.upper
    for split in splits:
        mean, covariance, _ = exact_posterior(planted, NAMES, (split.versus, split.treatment))
        c = np.array([(name == split.treatment) - (name == split.versus) for name in NAMES[1:]])
        for found, weights in ((split.indirect, np.append(c, 0)), (split.direct, np.append(c, 1))):
            assert_estimates(found, weights @ mean, np.sqrt(weights @ covariance @ weights))


def test_a_loop_within_one_study_is_not_split():
    studies = [study(placebo=0, alder=1, birch=1), study(placebo=0, cedar=1)]
    assert splittable_pairs(network_of(arm_table(studies), 0)) == []
    studies.append(study(cedar=0, alder=1))
    pairs = [("placebo", "alder"), ("placebo", "cedar"), ("alder", "cedar")]
    assert splittable_pairs(network_of(arm_table(studies), 0)) == pairs
