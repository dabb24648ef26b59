"""Networks that cannot be fitted, or that deserve a warning."""

import math

import pytest

from absorb_cli.analyses.network.checks import MOST_TREATMENTS, checked_networks
from absorb_cli.common.errors import InputError
from tests.network.invented import GAPS, arm_table, fitted, gap, random_studies, study

STUDIES = random_studies()


def warnings_of(*more):
    return {each.code: each.message for each in checked_networks(arm_table([*STUDIES, *more]))[1]}


def test_a_sound_network_has_no_warning():
    assert fitted(arm_table(STUDIES + GAPS)).warnings == ()


def test_a_disconnected_network_is_refused_with_its_groups():
    with pytest.raises(InputError, match=r'disconnected.*"placebo".*\("elm" and "fir"\)'):
        warnings_of(study(elm=0, fir=1), gap("elm", "placebo"))


def test_a_misspelling_that_disconnects_is_named():
    with pytest.raises(InputError, match=r'disconnected.*"placebo" and "plcaebo".*spell'):
        warnings_of(study(plcaebo=0, fir=1))


def test_a_treatment_only_in_gaps_is_left_out_by_name():
    found = warnings_of(gap("placebo", "elm"))
    assert '"elm"' in found["treatment_only_in_gaps"]
    assert f'"Trial {len(STUDIES) + 1}"' in found["gap_without_arms"]


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("fluoxetine", "fluoxetin", True),
        ("sertraline", "setrraline", True),
        ("Self-help", "self help", True),
        ("SSRI", "SNRI", False),
        ("citalopram", "escitalopram", False),
        ("dose 100000", "dose 200000", False),
        ("DrugA", "DrugB", False),
        ("A", "A+", False),
    ],
)
def test_names_that_nearly_match(first, second, alike):
    found = warnings_of(*(study(placebo=0, **{name: 1}) for name in (first, second)))
    assert ("similar_treatments" in found) == alike
    assert not alike or all(name in found["similar_treatments"] for name in (first, second))


def test_two_arms_of_one_study_are_never_alike():
    assert not warnings_of(study(placebo=0, prednisone=1, prednisane=1))


def test_too_many_treatments_are_refused():
    star = [study(placebo=0, **{f"drug {k}": 1}) for k in range(MOST_TREATMENTS)]
    assert len(checked_networks(arm_table(star[1:]))[0][0].treatments) == MOST_TREATMENTS > 100
    with pytest.raises(InputError, match=f"{MOST_TREATMENTS + 1} treatments.*up to"):
        checked_networks(arm_table(star))


def test_an_outcome_with_no_comparison_is_refused():
    with pytest.raises(InputError, match='No study compares two treatments on "Outcome 2"'):
        checked_networks(arm_table(STUDIES[:2], [study(placebo=1), gap("placebo", "alder")]))


def test_thin_evidence_is_warned_of():
    result = fitted(
        arm_table([study(0.5, placebo=0, alder=1), gap("placebo", "alder", size=math.nan)]),
        favoured=None,
    )
    expected = {"sparse_network", "gap_sizes_unknown", "ranks_without_side"}
    assert expected <= {each.code for each in result.warnings}


@pytest.mark.parametrize(
    ("table", "why"),
    [
        (arm_table(STUDIES + GAPS, controls=()), "no_control"),
        (arm_table(STUDIES + GAPS[2:]), "no_gaps"),
    ],
)
def test_with_nothing_to_correct_the_network_is_uncorrected(table, why):
    result = fitted(table)
    assert [each.code for each in result.warnings] == [why]
    assert "nothing to correct" in result.warnings[0].message
    assert list(result.findings[0].models) == ["nbc"]


@pytest.mark.parametrize(
    ("options", "named"), [({"model": "ism"}, "--model ism"), ({"subgroup": "dose"}, "--subgroup")]
)
def test_options_that_do_not_apply_are_refused_by_name(options, named):
    with pytest.raises(InputError, match=named):
        fitted(arm_table(STUDIES), **options)
