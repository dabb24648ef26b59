"""`absorb review`, `fit_review` and a batch of whole reviews."""

import csv
import io
import json
import re
from dataclasses import replace

import docx
import pytest

from absorb_cli import InputError, fit, fit_review, load_result
from absorb_cli.analyses.review import jobs
from absorb_cli.analyses.review.kind import REVIEW
from absorb_cli.analyses.review.trials import ranked_trials
from absorb_cli.document.html import html_text
from absorb_cli.document.word import word_bytes
from tests.review.cases import FIRST, gap, recipe, rm5
from tests.support import QUICK

BRIEF = {"iterations": 60, "burn_in": 20, "seed": 1, "jobs": 1}
HOSTILE = "=<b>Eads</b> & co"
MARKS = f"""main = "1.2"
{gap("Dunn", "1.1", "withheld")}note = "In the protocol"
[[analysis]]
name = "1.1"
rob_me = {{ "4.2" = "no" }}
notes = {{ "4.2" = "A small trial" }}
judgement = "low"
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return recipe(tmp_path_factory.mktemp("review"), MARKS)


@pytest.fixture(scope="module")
def result(path):
    return fit_review(path, **BRIEF)


def by_number(result):
    return {each["number"]: each for each in REVIEW.to_json(result)["analyses"]}


def test_every_analysis_has_its_results_or_a_reason(result):
    found = by_number(result)
    names = ("own", "uncorrected", "corrected", "corrected_all")
    assert {k: [bool(each[name]) for name in names] for k, each in found.items()} == {
        "1.1": [True, True, True, True],
        "1.2": [True, True, False, True],
        "1.3": [True, True, False, False],
        **dict.fromkeys(("1.4", "1.5", "1.6"), [False] * 4),
        "2.1": [True, True, False, False],
    }
    assert "no events" in found["1.4"]["reason"]
    assert found["1.5"]["reason"] == "No study has a result."
    assert [part["number"] for part in found["1.6"]["parts"] if part["own"]] == ["1.6.1", "1.6.2"]
    assert (found["1.2"]["studies"], found["1.2"]["participants"]) == (3, 500)
    assert (found["1.1"]["counts"], found["1.2"]["counts"]) == ("normal", "exact")
    assert (found["1.3"]["rob_me"]["proposed"], found["2.1"]["rob_me"]["proposed"]) == (None, "low")


@pytest.mark.parametrize(
    ("number", "name", "keys", "counts"),
    [
        ("1.1", "corrected_all", "all_studies = true", "normal"),
        ("1.1", "corrected", "all_studies = true\n" + gap("Eads", "1.1", "low"), "normal"),
        ("1.2", "corrected_all", "all_studies = true", "exact"),
    ],
)
def test_each_posterior_is_that_of_fit(result, tmp_path, number, name, keys, counts):
    path = recipe(tmp_path, f'outcomes = "{number}"\n{keys}')
    alone = fit(path, model="significance", priors="typical", counts=counts, **BRIEF).findings[0]
    found = by_number(result)[number]
    for ours, theirs in ((found["uncorrected"], alone.uncorrected), (found[name], alone.corrected)):
        assert {key: ours[key] for key in vars(theirs)} == vars(theirs)


def test_the_papers_model_takes_the_place_of_ours(path, tmp_path):
    found = by_number(fit_review(path, outcomes=["1.1", "1.2"], model="absorb", **BRIEF))
    table = recipe(tmp_path, 'outcomes = "1.1"\nall_studies = true')
    alone = fit(table, priors="typical", **BRIEF).findings[0]
    assert found["1.1"]["corrected_all"]["estimate"] == alone.corrected.estimate
    assert found["1.2"]["counts"] == "normal"
    assert "rare_events" in [notice["code"] for notice in found["1.2"]["warnings"]]


def test_a_fit_that_breaks_stops_no_other(path, monkeypatch):
    build = jobs.build_model

    def breaking(studies, settings, name):
        return 1 / 0 if studies.outcomes[0].name == "Death" else build(studies, settings, name)

    monkeypatch.setattr(jobs, "build_model", breaking)
    result = fit_review(path, outcomes=["1.2", "2.1"], **BRIEF)
    death, relapse = by_number(result).values()
    assert "ZeroDivisionError" in death["reason"]
    assert death["own"]
    assert relapse["uncorrected"]
    assert "fit_failed" in [notice.code for notice in result.warnings]


def test_one_threshold_does_not_span_scales(tmp_path):
    other = ("Itch", FIRST[1][1], 'METHOD="MH" EFFECT_MEASURE="RD"')
    with pytest.raises(InputError, match="different scales"):
        fit_review(recipe(tmp_path, content=rm5([[FIRST[0], other]])), threshold=0.8, **BRIEF)


def test_trials_are_ranked_by_the_main_analyses_and_asked_for_just_their_gaps(result):
    trials = {trial.study: trial for trial in ranked_trials(result)}
    assert set(list(trials)[:2]) == {"Cole", "Eads"}
    assert {each.analysis for each in trials["Dunn"].wanted} == {"1.1", "1.4", "1.5", "1.6"}
    listed = re.findall(r"^- (.*) \(Drug 1\)", trials["Dunn"].letter, re.M)
    assert sorted(listed) == ["Pain", "Side effects", "Sleep", "Stroke"]
    assert "withheld" not in trials["Dunn"].letter
    assert "Ford" not in trials


def test_a_saved_review_opens_whole(result, tmp_path):
    result.save(tmp_path)
    saved = json.loads((tmp_path / "result.json").read_text("utf-8"))
    assert json.loads(json.dumps(REVIEW.to_json(load_result(tmp_path)))) == saved
    assert repr(load_result(tmp_path)) == repr(result)
    del saved["analyses"][1]
    (tmp_path / "cut.json").write_text(json.dumps(saved))
    with pytest.raises(InputError, match="not a whole result"):
        load_result(tmp_path / "cut.json")


def test_both_reports_tell_proposals_from_judgements(result):
    document = REVIEW.document(result, None, replace(REVIEW.figures(result), drawers={}))
    assert [each.anchor for each in document.sections[:2]] == ["verdict", "findings"]
    word = docx.Document(io.BytesIO(word_bytes(document)))
    rows = [[cell.text for cell in row.cells] for table in word.tables for row in table.rows]
    judged = {row[0]: row[-1] for row in rows if "Y" in row}
    assert (judged["1.1 Pain"], judged["1.2 Death"]) == ("low", "not made")
    in_word = [*(each.text for each in word.paragraphs), *(row[0] for row in rows)]
    for text in (html_text(document).partition("<body>")[2], " ".join(in_word)):
        for said in ("a low risk of bias in analysis 1.1.", "A small trial", "In the protocol"):
            assert said in text
        assert "Page MJ" in text
        assert not re.search(r"--\w|`", text)


@pytest.mark.slow
def test_a_rerun_refits_only_what_a_mark_touches(absorb, tmp_path):
    def run(keys):
        ran = absorb("review", recipe(tmp_path, keys), *QUICK, "-o", tmp_path / "out")
        assert ran.exit_code in (0, 3), ran.stderr
        fits = (tmp_path / "out/fits").glob("*/fit.json")
        return {each: each.stat().st_mtime_ns for each in fits}, json.loads(ran.stdout)

    before, first = run("")
    assert run("") == (before, first)
    after, _ = run(gap("Dunn", "1.1", "not measured"))
    assert len(after.items() - before.items()) == len(before.keys() - after.keys()) == 1
    alone = fit_review(recipe(tmp_path), **BRIEF)
    assert json.loads(json.dumps(REVIEW.to_json(alone)))["analyses"] == first["analyses"]
    run("")
    again = absorb("review", tmp_path / "out/recipe.toml", "-o", tmp_path / "out", "--jobs", 1)
    assert json.loads(again.stdout)["digest"] == first["digest"]


@pytest.mark.slow
def test_names_stay_text_in_the_report_with_its_figures(absorb, tmp_path):
    content = rm5().replace('NAME="Eads"', 'NAME="=&lt;b&gt;Eads&lt;/b&gt; &amp; co"')
    words = *QUICK, "-o", tmp_path / "out", "--report", "--format", "table"
    assert HOSTILE in absorb("review", recipe(tmp_path, content=content), *words).stdout
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "<b>Eads" not in page
    assert page.count("<img") == 5
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))
    assert f"'{HOSTILE}" in (tmp_path / "out/matrix.csv").read_text("utf-8")


@pytest.mark.slow
def test_a_batch_takes_whole_reviews(absorb, tmp_path):
    (tmp_path / "in").mkdir()
    recipe(tmp_path / "in", "review = true")
    (tmp_path / "other.rm5").write_text(rm5([FIRST[:2]]))
    for given, more, count in (("in", [], "7"), ("other.rm5", ["--review"], "2")):
        words = *QUICK, *more, "-o", tmp_path / count, "--format", "csv"
        (row,) = csv.DictReader(io.StringIO(absorb("batch", tmp_path / given, *words).stdout))
        assert (row["analyses"], row["outcome1"]) == (count, "")
        assert len(load_result(tmp_path / count / row["review"]).table.outcomes) == int(count)
        assert absorb("collect", tmp_path / count, "--format", "table").stdout


@pytest.mark.slow
def test_a_cluster_gives_the_same_results(absorb, path, result):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "processes": False, "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        ran = absorb("review", path, *QUICK, "--scheduler", cluster.scheduler_address)
    expected = json.loads(json.dumps(REVIEW.to_json(result)))
    assert json.loads(ran.stdout)["analyses"] == expected["analyses"]
