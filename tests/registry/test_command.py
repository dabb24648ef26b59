"""`absorb registry`, from a gap to the lines that fill it."""

import csv
import io
import json
import math
import tomllib
from collections import defaultdict

import pytest

from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_arms, read_studies
from absorb_cli.registry.client import ADDRESS_VARIABLE
from absorb_cli.registry.store import open_records
from tests.registry.records import RECIPE, RECORDS, SHEET, harms, means, record, save
from tests.registry.stand_in import StandIn

AHN = ("--study", "Ahn 2015", "--outcome")


@pytest.fixture
def recipe(tmp_path):
    (tmp_path / "sheet.csv").write_text(SHEET)
    (tmp_path / "review.toml").write_text(RECIPE)
    save(tmp_path / "records", *RECORDS)
    return tmp_path / "review.toml"


@pytest.fixture
def registry(absorb, recipe):
    return lambda *words: absorb("registry", recipe, "--offline", *words)


@pytest.fixture
def decide(registry, recipe):
    """Add the lines that are printed to the recipe, and give their keys."""

    def run(*words):
        ran = registry(*words)
        assert ran.exit_code == 0, ran.stderr
        recipe.write_text(recipe.read_text() + ran.stdout)
        return next(iter(tomllib.loads(ran.stdout).values()))[0]

    return run


def gaps_of(ran):
    return {(gap["study"], gap["outcome"]): gap for gap in json.loads(ran.stdout)["gaps"]}


def test_each_gap_gets_its_candidates_and_nothing_is_changed(registry, recipe):
    before = sorted(recipe.parent.rglob("*"))
    gaps = gaps_of(registry())
    assert {place: gap["finding"] for place, gap in gaps.items()} == {
        ("Ahn 2015", "Death"): "posted",
        ("Ahn 2015", "Pain"): "posted",
        ("Cruz 2017", "Death"): "not_found",
        ("Cruz 2017", "Pain"): "registered",
    }
    (deaths,) = gaps["Ahn 2015", "Death"]["candidates"]
    assert [(a["label"], a["events"], a["n"]) for a in deaths["arms"]] == [
        ("Drug", 1, 50),
        ("Placebo", 4, 50),
    ]
    assert deaths["rows"][0]["offers"][0]["estimate"] == pytest.approx(0.25)
    assert [arm["mean"] for arm in gaps["Ahn 2015", "Pain"]["candidates"][0]["arms"]] == [4, 3, 5]
    unposted = gaps["Cruz 2017", "Pain"]
    assert (unposted["registration"], unposted["status"]) == ("NCT00000003", "unclear")
    assert unposted["cautions"] == ["NCT00000003 was stopped early."]
    assert [(c["posted"], c["role"], c["arms"]) for c in unposted["candidates"]] == [
        (False, "primary", [])
    ]
    assert (recipe.read_text(), sorted(recipe.parent.rglob("*"))) == (RECIPE, before)


def test_a_result_that_is_taken_fills_its_gap_and_is_credited(decide, registry, recipe):
    entry = decide(*AHN, "Death", "--take", "1")
    assert entry["source"].startswith("ClinicalTrials.gov NCT00000001, as of 2026-02-18")
    arms = ["--arm", "A=treatment", "--arm", "b=Treatment", "--arm", "C=control"]
    assert "Week 12" in decide(*AHN, "Pain", "--take", "1.2", *arms)["source"]
    studies = read_studies(recipe)
    assert studies.effects[0] == pytest.approx([math.log(0.25), -1.5])
    merged_variance = (48 * 4 + 50 * 0.25) / 49
    assert studies.standard_errors[0, 1] == pytest.approx(((merged_variance + 4) / 50) ** 0.5, 1e-5)
    assert "National Library of Medicine" in " ".join(studies.choices)
    assert {study for study, _ in gaps_of(registry())} == {"Cruz 2017"}
    assert "Delete it first" in registry(*AHN, "Death", "--take", "1").stderr


def test_a_mark_is_the_reviewers_and_its_note_the_records(decide, registry):
    cruz = ("--study", "cruz 2017", "--outcome")
    note = decide(*cruz, "Pain", "--take", "1", "--mark", "withheld")["note"]
    assert '"Pain at one year" (primary; 1 year), and no numbers are posted' in note
    assert "does not show" in decide(*cruz, "Death", "--mark", "unclear")["note"]
    gaps = gaps_of(registry("--study", "Cruz 2017"))
    assert [gap["status"] for gap in gaps.values()] == ["unclear", "withheld"]


def test_a_result_that_differs_is_shown_and_can_be_replaced(decide, registry):
    document = json.loads(registry().stdout)
    (found,) = document["differences"]
    assert (document["results_compared"], found["study"]) == (2, "Bell 2016")
    assert (found["review"]["events_c"], found["record"]["arms"][1]["events"]) == (5, 6)
    decide("--study", "Bell 2016", "--outcome", "Death", "--take", "1")
    assert json.loads(registry().stdout)["differences"] == []


@pytest.mark.parametrize(("treated", "count"), [("4.12 2.5", 0), ("4.5 2.5", 1), ("4.1 0.4", 1)])
def test_an_effect_may_differ_by_rounding_alone(registry, recipe, treated, count):
    pain = means("Pain", {"Week 4": [treated, "5 2.5"], "Week 9": ["1 2", "5 2"]})
    save(recipe.parent / "records", record(2, pain))
    assert len(json.loads(registry().stdout)["differences"]) == count


def test_a_trial_that_the_review_lacks_is_added_and_then_has_gaps(decide, registry, recipe):
    save(recipe.parent / "records", record(7, status="WITHDRAWN"), record(8, allocation="NA"))
    recipe.write_text('exclude = "Fox 2020"\n' + RECIPE)
    assert [t["registration"] for t in json.loads(registry().stdout)["lacking"]] == ["NCT00000009"]
    assert decide("--add", "nct00000009")["size"] == 200
    assert json.loads(registry().stdout)["lacking"] == []
    assert gaps_of(registry())["NINE (NCT00000009)", "Death"]["finding"] == "posted"


def test_a_network_takes_a_result_under_its_treatments_names(decide, recipe):
    recipe.with_name("sheet.csv").write_text(
        "Study,Arm,Died,N\nNCT00000001,Aspirin,,50\nNCT00000001,Placebo,,50\n"
        "Bell,Aspirin,3,40\nBell,Heparin,4,40\nCruz,Heparin,2,30\nCruz,Placebo,5,30\n"
    )
    recipe.write_text(
        'file = "sheet.csv"\nnetwork = true\nstudy = "Study"\n[[outcome]]\nname = "Death"\n'
        'measure = "OR"\narms = [{ label_column = "Arm", events = "Died", n = "N" }]\n'
    )
    decide("--study", "NCT00000001", "--take", "1", "--arm", "A=aspirin", "--arm", "B=Placebo")
    cell = read_arms(recipe, ReadOptions()).cells[0][0]
    assert (cell.treatments, cell.events) == (("Aspirin", "Placebo"), (1, 4))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--study", "Ahn 2016"], 'Did you mean "Ahn 2015"'),
        (["--take", "1"], "need --study"),
        (["--study", "Ahn 2015", "--take", "1"], "Choose one with --outcome"),
        ([*AHN, "Death", "--take", "2"], "has 1 candidate"),
        ([*AHN, "Pain", "--take", "1"], "1.1 to 1.2"),
        ([*AHN, "Pain", "--take", "1.2"], "B  Drug 20 mg"),
        ([*AHN, "Pain", "--take", "1.2", "--arm", "A=treatment"], "two arms"),
        ([*AHN, "Pain", "--take", "1.2", "--arm", "A=treatment", "--arm", "A=control"], "one arm"),
        ([*AHN, "Pain", "--mark", "odd"], "not a mark"),
        (["--study", "Cruz 2017", "--outcome", "Pain", "--take", "1"], "no numbers were posted"),
        (["--study", "Fox 2020", "--outcome", "Pain", "--mark", "high"], "no gap"),
        (["--add", "NCT00000001"], "already lists"),
        (["--condition", "pain"], "needs the network"),
    ],
)
def test_a_mistake_prints_no_lines(registry, words, message):
    ran = registry(*words)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert message in ran.stderr


def test_a_records_text_stays_text(decide, registry, recipe):
    text = '=Pain\x1b[2J"\n[fit]\u202e'
    pain = means(text, ["4 2", "5 2"], groups=(text, "Sham"))
    save(recipe.parent / "records", record(1, pain, events=harms()))
    for words in ([], ["--study", "Ahn 2015"]):
        shown = registry("--format", "table", *words).stdout
        assert "=Pain\\x1b[2J" in shown
        assert "1/50 against 4/50, RR 0.25 (0.029 to 2.16)" in " ".join(shown.split())
        assert "MD -1.00 (-1.78 to -0.22)" in " ".join(shown.split())
    lines = [*csv.DictReader(io.StringIO(registry("--format", "csv").stdout))]
    assert [(line["label"][:6], line["mean"]) for line in lines[2:4]] == [
        ("'=Pain", "4.0"),
        ("Sham", "5.0"),
    ]
    decide(*AHN, "Pain", "--take", "1")
    assert "fit" not in tomllib.loads(recipe.read_text())


def test_records_are_fetched_once_and_never_when_offline(absorb, recipe, tmp_path, monkeypatch):
    (tmp_path / "records/NCT00000001.json").unlink()
    with StandIn(record(1, events=harms())) as server:
        monkeypatch.setenv(ADDRESS_VARIABLE, server.address)
        assert (
            gaps_of(absorb("registry", recipe, "--offline"))["Ahn 2015", "Death"]["finding"]
            == "no_record"
        )
        assert server.asked == []
        fetched, again = absorb("registry", recipe), absorb("registry", recipe)
        assert server.asked == ["studies/NCT00000001"]
    assert gaps_of(fetched)["Ahn 2015", "Death"]["finding"] == "posted"
    assert absorb("registry", recipe, "--offline").stdout == fetched.stdout == again.stdout


def test_with_no_network_it_says_how_to_download_by_hand(absorb, recipe, tmp_path):
    (tmp_path / "records/NCT00000003.json").unlink()
    ran = absorb("registry", recipe)
    assert ran.exit_code == 1
    assert "could not be reached" in ran.stderr
    assert "studies?pageSize=100&filter.ids=NCT00000003" in ran.stderr
    assert gaps_of(ran)["Ahn 2015", "Death"]["finding"] == "posted"


@pytest.mark.slow
def test_real_records(absorb, shared):
    folder = shared / "registry"
    records = open_records(folder / "records")
    assert (len(records.trials), records.notices) == (75, [])
    ran = absorb("registry", folder / "heart_failure.toml", "--offline")
    found = {(g["outcome"], g["registration"]): g["candidates"] for g in gaps_of(ran).values()}

    def labelled(name, value):
        rows = defaultdict(list)
        for row in csv.DictReader((folder / f"heart_failure.{name}.csv").read_text().splitlines()):
            rows[row["outcome"], row["registration"]].append(value(row))
        return rows

    counts = labelled("counts", lambda row: (row["arm"], int(row["events"]), int(row["n"])))
    assert counts
    for gap, arms in counts.items():
        best = next(each for each in found[gap] if each["role"] == "table of adverse events")
        assert [(arm["label"], arm["events"], arm["n"]) for arm in best["arms"]] == arms
    titles = labelled("matches", lambda row: " ".join(row["title"].split()))
    hits = [any(c["title"] in t for c in found[g][:3]) for g, t in titles.items() if any(t)]
    silences = [not found[gap] for gap, own in titles.items() if not any(own)]
    assert sum(hits) >= 0.9 * len(hits) > 0
    assert sum(silences) > 0.5 * len(silences)


@pytest.mark.slow
def test_a_reviews_report_has_the_records_and_needs_them_no_more(absorb, recipe, tmp_path):
    assert absorb("review", recipe, "-o", tmp_path / "out", "--jobs", 1).exit_code == 0
    (tmp_path / "records").rename(tmp_path / "gone")
    assert absorb("report", tmp_path / "out").exit_code == 0
    report = (tmp_path / "out/report.html").read_text()
    for words in (
        "Drug against Placebo: 1/50 against 4/50, RR 0.25",
        "3/50 against 6/50",
        "&lt;b&gt;A ninth trial",
        "of 4 of the 6 included studies, as of 2026-02-18",
        "National Library of Medicine (US). ClinicalTrials.gov.",
    ):
        assert words in report
