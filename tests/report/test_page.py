"""What the report says. The figures are left out here, since they are slow to draw."""

import json
import re
import shutil
from dataclasses import replace

import pytest

from absorb_cli import read_studies
from absorb_cli.analyses.outputs import write_reports
from absorb_cli.analyses.pairwise import terminal as fit_summary
from absorb_cli.analyses.pairwise.verdicts import verdict_parts
from absorb_cli.analyses.sensitivity.record import SARACINI_LABEL, Scenario
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import spoken
from absorb_cli.document import phrases
from absorb_cli.document.blocks import Group, Table
from absorb_cli.document.figures.pictures import Figures
from absorb_cli.settings import in_words
from tests.report.cases import fitted, markup_of, save, sections, sensitivity_of
from tests.results.invented import invented_fit
from tests.support import QUICK, ROOT


@pytest.fixture(autouse=True)
def _no_figures(monkeypatch):
    monkeypatch.setattr(Figures, "by_name", lambda *_: {})


def report(case, sensitivity=None):
    return sections(markup_of(fitted(case), sensitivity))


def test_the_verdict_comes_first_and_the_numbers_are_the_terminals():
    result, text = fitted("plain"), report("plain")
    assert next(iter(text)) == "verdict"
    assert all(
        spoken(verdict, in_words) in text["verdict"] for verdict in verdict_parts(result, 0, None)
    )
    assert "onverged" not in text["verdict"]
    rows = re.findall(
        r"orrected +(\S+) +(\S+ to \S+) +(\S+) +(\S+)", fit_summary.summary_text(result)
    )
    assert len(rows) == 4
    for row in rows:
        pattern = r"{} {} \S+ to \S+ {} {}".format(*map(re.escape, row))
        assert re.search(pattern, text["estimates"].replace("−", "-"))
        assert "{} ({})".format(*row) in text["verdict"].replace("−", "-")
    assert all(spoken(notice.message, in_words) in text["warnings"] for notice in result.warnings)
    # Of 9 studies and 1,193 participants.
    assert (
        "Outcome 1 Not reported 2 22% 82 7% "
        "Outcome 2 Not reported 2 22% 108 9% Not estimable 1 11% 220 18% All gaps 3 33% 328 27%"
    ) in text["reported"]


def test_the_funnel_tests_are_given_or_their_absence_explained():
    egger = fitted("plain").findings[0].asymmetry["egger"]
    given, absent = report("plain")["asymmetry"], report("heavy")
    assert f"Outcome 1 {egger['intercept']:.2f} {egger['p']:.3f}".replace("-", "−") in given
    assert "too few or too alike" not in given
    assert "too few or too alike" in absent["asymmetry"]
    assert "Egger" not in absent["methods"]


@pytest.mark.parametrize(
    ("p", "text"), [(0.0004, "< 0.001"), (0.04996, "= 0.04996"), (0.0312, "= 0.031"), (1, "= 1.00")]
)
def test_a_p_value_is_not_rounded_onto_the_threshold(p, text):
    assert phrases.p_value(p) == text


def test_the_methods_follow_the_settings():
    default, varied = report("plain"), report("ism")
    for phrase in ("published likelihood,", "set aside 1 study", "95% credible", "was met"):
        assert phrase in default["methods"]
        assert phrase not in varied["methods"]
    for phrase in (
        "ABSORB-ISM",
        "allowed for 5 studies",
        "fixed at −0.5 (outcome 1) and 0.25 (outcome 2)",
        "half-Cauchy with scale 0.5 (outcome 1) and 2 (outcome 2)",
        "(seed 7) to run 2 Markov chains, keeping 300 iterations",
        "90% credible",
        "NOT MET",
    ):
        assert phrase in varied["methods"]
    assert "ρ₁ Strength of selection −0.5 fixed – – –" in varied["convergence"]
    assert "only a rough guide" in varied["impact"]
    assert "only a rough guide" not in default["impact"]


def test_the_matrix_and_the_shares_come_with_every_model_and_the_requests_with_one():
    for case in ("one", "marked"):
        text = report(case)
        assert "ROB-ME" in text["reported"]
        assert "All gaps 4 44% 1,000 22%" in text["reported"]
        for row in (
            "Trial 1 100 not reported",
            "Trial 2 200 said only to be non-significant",
            "Trial 3 300 missing for an unrelated reason",
            "Trial 4 400 not estimable",
            "Trial 5 500 ✓",
        ):
            assert row in text["reported"]
        assert "Read <yi> and sei." in text["studies"]
        assert ("requests" in text) == (case == "marked")


def test_requests_follow_the_ranking_and_pass_over_what_may_not_have_been_measured():
    result = fitted("marked")
    by_cell = {(gap.row, gap.outcome): gap for gap in result.gaps}
    ranked = [by_cell[3, 1], by_cell[2, 2], by_cell[1, 1], by_cell[2, 1]]
    ranked[0] = replace(ranked[0], estimate=0.5, lower=0.25, upper=1.5, variance_reduction=0.31)
    text = sections(markup_of(replace(result, gaps=tuple(ranked)), None))["requests"]
    assert (
        "most: Trial 2: All-cause mortality; Hospitalisation for heart failure at 12 months "
        "Trial 1: All-cause mortality Table"
    ) in text
    assert "(risk ratio) Trial 3 missing for an unrelated reason 0.50 0.25 to 1.50 31%" in text


def test_the_significance_model_is_described_as_it_was_fitted():
    result, text, other = fitted("marked"), report("marked"), report("plain")
    for section, phrase in (
        ("verdict", "RR, lower is better"),
        ("verdict", "taken to favour the treatment"),
        ("estimates", "Beyond the threshold means below 0.8"),
        ("assumptions", "It depends on the favoured side"),
        ("methods", "has not been peer reviewed"),
        ("methods", "multivariate"),
        ("references", "PLoS ONE 8(7)"),
    ):
        assert phrase in text[section]
        assert phrase not in other[section]
    assert "ABSORB" not in " ".join(text.values())
    effect = result.findings[0].corrected
    shown = re.search(r"Corrected \S+ \S+ to \S+ (\S+) to (\S+) \S+ \S+ (\S+)%", text["estimates"])
    expected = [effect.prediction_lower, effect.prediction_upper, 100 * effect.prob_beyond]
    assert list(map(float, shown.groups())) == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize(("case", "rows"), [("one", 1), ("plain", 4), ("marked", 6)])
def test_d_is_given_where_it_exists_and_never_as_an_absence_of_bias(case, rows):
    text = report(case)
    assert len(re.findall(r"\d\.\d\d \d\.\d\d to \d\.\d\d", text["impact"])) == rows
    assert bool(re.search("ercentile|pooled", text["impact"])) == (case == "plain")
    assert all("no evidence that reporting was complete" in text[s] for s in ("verdict", "impact"))
    assert "negligible" not in " ".join(text.values())


def test_a_wide_table_is_set_in_parts_that_each_name_the_rows():
    table = Table(list("Sabcdefg"), [Group([list("s1234567")])], most_across=3)
    parts = [(*part.header, *part.groups[0].rows[0]) for part in table.parts()]
    assert list(map("".join, parts)) == ["Sabcs123", "Sdes45", "Sfgs67"]


def test_the_methods_name_the_sensitivity_analyses_of_the_significance_model():
    result = fitted("plain")
    usual = sensitivity_of(result)
    found = usual.scenarios[0].intervals
    added = (
        Scenario("significance", "Side unknown", None, found),
        *(Scenario("fixed_odds", "", odds, found) for odds in (1, 20)),
        Scenario("comparison", SARACINI_LABEL, None, found),
    )
    texts = []
    for sensitivity in (usual, replace(usual, scenarios=usual.scenarios + added)):
        text = report("plain", sensitivity)
        texts.append(text["methods"] + text["references"])
    fitted_as = "fitted the significance model with no favoured side"
    for phrase in (fitted_as, "from 1 to 20", "not been peer", "arXiv:2408.05747"):
        assert [phrase in text for text in texts] == [False, True]
    assert all("1 of the comparison methods" in text for text in texts)


def test_a_released_result_is_reported_without_what_it_never_had(tmp_path):
    folder = shutil.copytree(ROOT / "tests/released/schema1/gibson2002", tmp_path / "old")
    assert write_reports(folder) == []
    text = sections((folder / "report.html").read_text(encoding="utf-8"))
    assert {"sensitivity", "reported", "impact"} <= set(text)
    assert "I² = " in text["estimates"]
    assert "holds" not in text["sensitivity"] + text["verdict"]
    assert "rediction" not in " ".join(text.values())


def test_the_choices_and_a_doubt_about_the_gaps_are_where_they_will_be_read():
    result, choice = fitted("plain"), 'Only rows whose "Drug class" is <SSRI> were kept.'
    doubt = Notice("gaps_hold_numbers", "Three gaps have unread numbers.")
    studies = replace(result.studies, choices=(choice,))
    markup = markup_of(replace(result, studies=studies, warnings=(doubt,)), None)
    text = sections(markup)
    assert choice in text["methods"]
    assert all(doubt.message in text[name] for name in ("verdict", "results"))


def test_a_verdict_gives_one_count_of_what_is_missing():
    verdict = report("plain")["verdict"]
    assert "missing 3 of 9 (2 not reported, 1 not estimable)" in verdict
    assert not re.search(r"\d% of results", verdict)


def test_an_uncorrected_fit_claims_no_correction():
    text = report("uncorrected")
    assert "impact" not in text
    assert "No correction was made" in text["methods"]
    # A warning may name the models that would correct it.
    del text["warnings"]
    assert not re.search(r"ABSORB|Hellinger|\b[Cc]orrected", " ".join(text.values()))


def test_an_unconverged_fit_says_so_first_and_marks_what_fell_short():
    text = report("heavy")
    assert text["verdict"].startswith("In brief Question.")
    assert text["verdict"].index(phrases.NOT_CONVERGED) < text["verdict"].index("standard")
    ess = fitted("heavy").models["absorb"].parameters["mu1"].ess_bulk
    assert f" {ess:,.0f} ! " in text["convergence"]
    assert re.search(r"\d to \d\.\d\d not converged", " ".join(text.values()))


def test_users_text_stays_text():
    result = fitted("awkward")
    markup = markup_of(result, sensitivity_of(result, left_out=6))
    assert not re.search('id="injected"|<i>|<sizes>|[\a\u202e]|/home/someone', markup)
    assert '<b id="injected">Trial</b>' in sections(markup)["studies"]
    assert r"Bell\x07 and \u202ereversed" in sections(markup)["studies"]


def test_the_sensitivity_analysis_is_included_with_its_own_level(tmp_path):
    result = fitted("plain")
    sensitivity = replace(sensitivity_of(result), settings=replace(result.settings, level=0.8))
    assert write_reports(save(tmp_path, result, sensitivity)) == []
    text = sections((tmp_path / "report.html").read_text(encoding="utf-8"))
    for phrase in ("Uncorrected, the effect", "It needs <sizes>.", "These are 80% intervals"):
        assert phrase in text["sensitivity"]
    # The saved words give way to today's.
    assert "The second conclusion." not in text["sensitivity"]
    assert "fixed ρ at values from −0.6 to 0" in text["methods"]
    assert "added up to" not in text["methods"]
    assert "other settings" in text["sensitivity"]
    assert result.settings.samples_as(replace(result.settings, threshold=2))


@pytest.mark.parametrize("code", ["stale_sensitivity", "unreadable_sensitivity"])
def test_an_unusable_sensitivity_analysis_is_left_out_with_a_warning(tmp_path, code):
    save(tmp_path, fitted("plain"), sensitivity_of(fitted("heavy")))
    if code == "unreadable_sensitivity":
        (tmp_path / "sensitivity.json").write_text("{")
    (notice,) = write_reports(tmp_path)
    text = sections((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert notice.code == code
    assert "sensitivity" not in text
    assert " ".join(notice.message.split()) in text["warnings"]


def test_a_sheets_filter_and_arms_reach_the_json_and_the_report(absorb, tmp_path):
    sheet = ROOT / "sample_data/antidepressants.csv"
    choice = ("--outcome", "Response", "--where", "Drug class=SSRI")
    absorb("fit", sheet, *choice, "--model", "nbc", *QUICK, "-o", tmp_path, "--report")
    saved = json.loads((tmp_path / "result.json").read_text())
    text = sections((tmp_path / "report.html").read_text())
    assert "SSRI" in text["methods"]
    assert "SSRI" in " ".join(saved["input"]["choices"])
    # The control arms' risks are 74/154, 79/189 and 43/140.
    assert saved["outcomes"][0]["absolute"]["baseline"] == pytest.approx(79 / 189)
    assert " 418 " in text["findings"]


def test_a_method_cited_among_the_choices_is_among_the_references(tmp_path):
    rows = [f"S{i},20,{i},{i - 1},{i + 2},20,1,0,3" for i in range(3)]
    header = "study,n_t,median_t,q1_t,q3_t,n_c,median_c,q1_c,q3_c"
    (sheet := tmp_path / "medians.csv").write_text("\n".join([header, *rows]))
    result = invented_fit(read_studies(sheet), model="nbc")
    assert "Wan X, Wang W" in sections(markup_of(result))["references"]
