import re
from dataclasses import replace

import pytest

from absorb_cli.analyses.pairwise.notebook import summary_html
from absorb_cli.analyses.pairwise.report.estimates import estimates_table
from absorb_cli.analyses.pairwise.terminal import preamble, summary_text, verdict_text
from absorb_cli.analyses.pairwise.verdicts import is_contested, verdicts
from absorb_cli.analyses.sensitivity.record import Interval, Scenario
from absorb_cli.analyses.sensitivity.terminal import conclusions_text
from absorb_cli.common.errors import Notice
from absorb_cli.document.missing_words import favoured_sentence
from absorb_cli.document.wording import model_description
from absorb_cli.settings import Settings
from tests.report.cases import markup_of, sections, sensitivity_of
from tests.results.invented import invented_fit, named, wide_studies

ONE, TWO = wide_studies(1), wide_studies(2)


@pytest.mark.parametrize("model", ["nbc", "absorb", "significance"])
@pytest.mark.parametrize(
    ("favoured", "words"),
    [
        ("higher", "favours the treatment"),
        ("lower", "favours the control"),
        (None, "is significantly above 0"),
    ],
)
def test_the_favoured_side_words_any_models_verdict(model, favoured, words):
    assert f"effect {words}" in verdicts(invented_fit(ONE, model=model, favoured=favoured))[0]


def test_a_changed_conclusion_gives_both_states_and_the_impact():
    (verdict,) = verdicts(invented_fit(ONE, before=-1, after=0, favoured="lower"))
    assert "favours the treatment before correction, but is not significant after" in verdict
    assert "This model moves the estimate far (D=" in verdict


@pytest.mark.parametrize("after", [1, 0.8, 0.5, 3])
def test_no_verdict_says_that_a_conclusion_holds_or_reads_d_as_bias(after):
    (verdict,) = verdicts(invented_fit(ONE, after=after, model="significance"))
    assert not re.search("holds|bias may be|severe", verdict)
    assert re.search("does not (prove|rule out) reporting bias", verdict)


def test_a_band_of_d_is_named_as_a_movement():
    assert "severe movement" in summary_text(invented_fit(ONE, after=3))


def test_an_effect_that_is_not_significant_is_inconclusive():
    assert verdicts(invented_fit(ONE, before=0.2, after=0.2))[0].startswith("Inconclusive")


@pytest.mark.parametrize(
    ("centre", "sd", "said"),
    [
        (0.45, 0.1, None),
        (0.45, 0.4, "disagrees: it is significantly above 0"),
        (2, 0.1, "disagrees: it has an interval that leaves out"),
    ],
)
def test_a_verdict_says_where_the_standard_result_disagrees(centre, sd, said):
    result = invented_fit(TWO, before=centre, after=centre, sd=sd)
    verdict = verdicts(result)[0]
    assert ("borrows nothing from the other outcomes" in verdict) == bool(said)
    assert (said or "") in verdict
    assert is_contested(result, 0, None) == bool(said)
    for text in (summary_text(result), summary_html(result)):
        assert re.search(r"Standard\b\D+0\.4\d", text)
        assert "I² = " in text
        assert "borrows from the others" in " ".join(text.split())


def test_a_verdict_counts_the_sensitivity_analyses_that_disagree():
    result = invented_fit(TWO)
    agreeing = sensitivity_of(result)
    assert verdicts(result, agreeing) == verdicts(result)
    lost = Interval(0.1, -0.2, 0.4, significant=False, borderline=False, changed=True)
    row = Scenario("fixed_rho", "ρ = 0.9", 0.9, (lost, None))
    first, second = verdicts(result, replace(agreeing, scenarios=(*agreeing.scenarios, row)))
    assert "is not significant in 1 of 7 sensitivity analyses" in first
    assert second == verdicts(result)[1]


def test_gaps_that_hold_numbers_are_warned_of_beside_the_verdict():
    doubt = Notice("gaps_hold_numbers", "Three gaps have unread numbers.")
    result = invented_fit(replace(ONE, warnings=(doubt, Notice("other", "Another matter."))))
    analysis = replace(sensitivity_of(invented_fit(TWO)), warnings=result.warnings)
    for text in (summary_text(result), verdict_text(result), conclusions_text(analysis)):
        assert f"{doubt.line}\nOutcome 1: " in text
        assert "Another matter" not in text


def test_studies_that_lack_the_outcome_are_not_said_to_have_reported_nothing():
    for model in ("absorb", "ism", "significance"):
        result = invented_fit(ONE, model=model)
        text = " ".join(
            [summary_text(result), *preamble(result), sections(markup_of(result))["methods"]]
        )
        assert not re.search(r"report(s|ed)? (nothing|no outcome)", text)
        assert ("1 study that did not report this outcome" in text) == (model != "significance")


def test_a_small_d_is_never_an_all_clear():
    result = invented_fit(TWO)
    few_missing, many_missing = verdicts(result)
    assert result.impact["D1"].bands == ("negligible",)
    assert "does not rule out reporting bias" in few_missing
    assert "many results are unreported: try --model significance" in many_missing
    assert "negligible" not in summary_text(result)


def test_the_significance_model_is_suggested_only_where_it_could_help():
    unrelated = wide_studies(2, unrelated=[(4, 1), (5, 1)])
    for result in (invented_fit(TWO, model="significance"), invented_fit(unrelated)):
        assert "does not rule out reporting bias" in verdicts(result)[1]


def test_an_unconverged_fit_gives_its_d_no_band():
    result = invented_fit(TWO, after=3, converged=False)
    assert result.impact["D1"].bands == ("severe",)
    assert verdicts(result)[0].startswith("Not converged")
    assert not [word for word in ("severe", "percentile", "D=") if word in summary_text(result)]


def test_a_threshold_gives_its_chance_before_and_after():
    result = invented_fit(ONE, before=-5, after=0, threshold=-2)
    sentence = "The chance of an effect below -2 is >99.9% before correction, <0.1% after."
    assert sentence in verdicts(result)[0]
    assert "The chance" not in verdicts(invented_fit(ONE))[0]


def test_a_threshold_of_no_effect_asks_for_a_side():
    result = invented_fit(TWO, threshold=0, favoured=("higher", "unknown"))
    assert [found.corrected.prob_beyond for found in result.findings] == [1, None]
    (warning,) = [w for w in result.warnings if w.code == "threshold_without_side"]
    assert 'for "Outcome 2" is' in warning.message
    assert "with no favoured side" in estimates_table(result).groups[1].note


def test_the_favoured_side_is_echoed_with_its_source():
    labelled = named(TWO, ["Pain", "Sleep"], labelled_side="lower")
    assert favoured_sentence(labelled, Settings(favoured="higher,unknown")) == (
        "Higher Pain is taken to favour the treatment. No side is taken for Sleep."
    )
    assert favoured_sentence(labelled, Settings()) == (
        "Lower Pain and lower Sleep are taken to favour the treatment, as the input says."
    )
    assert favoured_sentence(TWO, Settings()) == ""


def test_only_the_papers_models_have_the_papers_priors():
    assert model_description(Settings(), None) == "ABSORB, published likelihood, the paper's priors"
    assert "paper" not in model_description(Settings(model="significance"), 0)
