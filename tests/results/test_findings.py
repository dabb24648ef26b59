"""Absolute effects, and the summary of findings."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest

from absorb_cli.analyses.pairwise.absolute import Risk, absolute_effects, treated_risk
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.pairwise.report.findings import findings_table, results_paragraphs
from absorb_cli.analyses.pairwise.risks import difference_text
from absorb_cli.analyses.pairwise.tables import findings_csv
from absorb_cli.analyses.pairwise.terminal import summary_text
from absorb_cli.analyses.sensitivity.saved import table_digest
from tests.results.invented import counted_studies, invented_fit, wide_studies

# The control arms' risks are 0.1, 0.2, 0.6 and 0, whose median is 0.15.
COUNTS = [(10, 100, 10, 100), (15, 100, 20, 100), (20, 50, 30, 50), (0, 30, 0, 30)]
HALVED = {"before": np.log(0.5), "after": np.log(0.8), "sd": 1e-5}


@pytest.mark.parametrize(
    ("measure", "effect", "risk"),
    [("RR", 2, 0.4), ("RR", 6, 1), ("OR", 4, 0.5), ("HR", 2, 0.36), ("RD", -0.05, 0.15)],
)
def test_a_risk_of_a_fifth_with_each_measure(measure, effect, risk):
    assert treated_risk(0.2, effect, measure) == pytest.approx(risk)


@pytest.mark.parametrize(("given", "baseline"), [(None, 0.15), (0.4, 0.4)])
def test_every_output_has_the_absolute_effects(given, baseline):
    result = invented_fit(counted_studies(COUNTS, "RR"), **HALVED, baseline_risk=given)
    (outcome,) = PAIRWISE.to_json(result)["outcomes"]
    absolute = outcome["absolute"]
    assert absolute["baseline"] == pytest.approx(baseline)
    assert absolute["uncorrected"]["lower"] == pytest.approx(baseline / 2, rel=1e-3)
    assert absolute["corrected"]["estimate"] == pytest.approx(0.8 * baseline, rel=1e-3)
    standard, _, corrected = csv.DictReader(io.StringIO(findings_csv(result)))
    assert float(corrected["risk_upper"]) == absolute["corrected"]["upper"]
    assert (float(standard["i2"]), standard["risk"]) == (outcome["standard"]["i2"], "")

    (group,) = findings_table(result).groups
    control, treated, fewer = (round(1000 * baseline * share) for share in (1, 0.8, 0.2))
    assert group.rows[2][2:4] == [f"{control}", f"{treated} ({treated} to {treated})"]
    assert group.rows[2][4].text == f"{fewer} fewer per 1,000 ({fewer} fewer to {fewer} fewer)"
    assert group.title == "Outcome 1: 4 studies, 560 participants"
    assert group.note.startswith("Of these studies, 1 had no events")
    assert "No listed study's result is missing" in group.note
    assert outcome["missing"]["total"]["studies"] == 0
    assert [row[0] for row in group.rows] == ["Standard", "Uncorrected", "Corrected"]
    assert ("median" in group.note) == (given is None)
    assert f"At a risk of {control} per 1,000" in results_paragraphs(result, None)[0]
    assert ("per 1,000" in summary_text(result)) == bool(given)


def test_a_difference_is_that_of_the_printed_risks_unless_they_are_small():
    common, rare = Risk(0.1694, 0.135, 0.208), Risk(0.0015, 0.0004, 0.0031)
    assert difference_text(common, 0.1747) == "6 fewer per 1,000 (40 fewer to 33 more)"
    assert difference_text(rare, 0.002) == "0.5 fewer per 1,000 (1.6 fewer to 1.1 more)"


def test_where_the_median_control_risk_is_zero_the_arms_are_pooled():
    counts = [(2, 50, 0, 50), (3, 50, 0, 50), (1, 50, 4, 50), (0, 50, 0, 50)]
    result = invented_fit(counted_studies(counts, "RR"), model="nbc")
    assert absolute_effects(result, 0).baseline == pytest.approx(4 / 200)
    assert "all the control arms together" in findings_table(result).groups[0].note


@pytest.mark.parametrize(("baseline", "is_cut"), [(0.8, True), (0.1, False)])
def test_a_risk_beyond_everyone_is_never_given_without_a_word(baseline, is_cut):
    ratio = {"before": np.log(1.46), "after": np.log(1.46), "sd": 0.01}
    result = invented_fit(counted_studies(COUNTS, "RR"), **ratio, baseline_risk=baseline)
    texts = findings_table(result).groups[0].note, *results_paragraphs(result, None)
    texts += (" ".join(summary_text(result).split()),)
    assert ["impossible risk" in text for text in texts] == [is_cut] * 3


def test_no_absolute_effect_is_made_up():
    empty_controls = [(2, 50, 0, 50), (3, 50, 0, 50)]
    for studies, settings in (
        (wide_studies(1, measures=["RR"]), {}),
        (counted_studies(empty_controls, "RR"), {}),
        (counted_studies(COUNTS, "IRR"), {}),
        (wide_studies(1, scale=10, measures=["RD"]), {"baseline_risk": 0.2}),
    ):
        assert absolute_effects(invented_fit(studies, model="nbc", **settings), 0) is None


def test_a_continuous_outcome_has_a_difference_and_an_empty_certainty():
    table = findings_table(invented_fit(wide_studies(1, measures=["MD"]), model="nbc"))
    _, (label, difference, certainty) = table.groups[0].rows
    assert (label, difference.text[:3], certainty.text) == ("Uncorrected", "MD ", "")


def test_arms_and_choices_are_saved_and_leave_the_tables_digest_alone():
    plain = wide_studies(2)
    means = np.where(plain.estimated, plain.effects, np.nan) * [1, np.nan]
    studies = replace(plain, arms={"mean_t": means}, choices=("Only SSRI rows were kept.",))
    result = invented_fit(studies, model="nbc")
    opened = PAIRWISE.from_json(
        json.loads(json.dumps(PAIRWISE.to_json(result), allow_nan=False)), ""
    )
    np.testing.assert_equal(dict(opened.studies.arms), {"mean_t": means})
    assert opened.studies.choices == studies.choices
    assert "Only SSRI rows were kept." in summary_text(opened)
    assert table_digest(studies) == table_digest(plain)
