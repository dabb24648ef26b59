"""From a gap, through the trial registry, to a renewed report, in a browser."""

import json

import pytest

from absorb_cli.registry.client import ADDRESS_VARIABLE
from tests.registry.records import RECIPE, RECORDS, SHEET, harms, record, save
from tests.registry.stand_in import StandIn
from tests.serve.served import Served

pytestmark = pytest.mark.slow
FILES = {
    "sheet.csv": SHEET,
    "a.toml": f'{RECIPE}[fit]\nmodel = "nbc"\niterations = 100\nburn_in = 50\n',
}


@pytest.fixture(scope="module")
def registry():
    with StandIn(*RECORDS, record(5, events=harms(deaths=(4, 8), n=70))) as server:
        yield server


@pytest.fixture(scope="module")
def served(registry, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(ADDRESS_VARIABLE, registry.address)
        with Served(tmp_path_factory.mktemp("served") / "reviews") as server:
            yield server


def look_up(user, row, column):
    user.cell("matrix", row, column).click()
    user.press("Look in the trial registry")


def unfold(user, summary):
    user.page.locator("summary", has_text=summary).click()


def report_after_fitting(user):
    user.step("Choose the model")
    user.press("Fit the model")
    user.finish_run()
    return user.page.frame_locator("iframe").locator("body").text_content()


def test_from_a_gap_to_an_accepted_result_to_a_renewed_report(user, registry):
    registry.asked.clear()
    user.open(FILES)
    assert "ClinicalTrials.gov" not in report_after_fitting(user)
    user.step("Mark the gaps")
    look_up(user, 1, 3)
    assert registry.asked == []
    user.press("Fetch NCT00000001 from ClinicalTrials.gov")
    assert registry.asked == ["studies/NCT00000001"]
    assert "needs the groups of two arms" in user.text("dialog")
    user.choose("Time or category", "Baseline")
    assert "6.2 (SD 2.0), n = 25" in user.text("dialog")
    user.choose("Time or category", "Week 12")
    for group, arm in [
        ("Drug 10 mg", "treatment"),
        ("Drug 20 mg", "treatment"),
        ("Placebo", "control"),
    ]:
        user.choose(f"Arm of {group}", arm)
    assert "Drug 10 mg and Drug 20 mg against Placebo: MD -1.50" in user.text("dialog")
    user.choose("Arm of Drug 10 mg", "not used")
    assert user.violations() == []
    assert "result" not in user.recipe
    user.press("Accept this result")
    assert user.recipe["result"][0]["arms"][0] == {
        "label": "treatment",
        "n": 25,
        "mean": 3,
        "sd": 2,
    }
    assert "✓" in user.text("#matrix-1-3")
    report = report_after_fitting(user)
    assert "ClinicalTrials.gov NCT00000001, as of 2026-02-18" in report
    assert "National Library of Medicine" in report
    assert "Ahn 2015,100.0," in (user.folder / "results/studies.csv").read_text().replace(
        ",100,", ",100.0,"
    )
    assert json.loads((user.folder / "results/result.json").read_text())


def test_every_other_control(user, registry):
    user.open(FILES)
    save(user.folder / "records", *RECORDS[:2])
    user.step("Mark the gaps")
    user.press("Check the trial registry")
    registry.faults = [(403, {})]
    user.press("Fetch 2 records")
    assert "To download by hand" in user.text("dialog")
    user.press("Fetch 2 records")
    assert "4 have their records at hand" in user.text("dialog")

    user.press("Search ClinicalTrials.gov")
    assert "Give a condition" in user.text("dialog")
    user.fill("Condition", "pain")
    user.fill("Intervention", "drug")
    user.press("Search ClinicalTrials.gov")
    assert "query.cond=pain&query.intr=drug" in registry.asked[-1]
    unfold(user, "Trials that the review does not list (2)")
    assert user.violations() == []
    user.press("Add: NCT00000009: <b>A ninth trial</b>")
    assert user.recipe["gap"][0]["study"] == "NINE (NCT00000009)"

    unfold(user, "Results that differ")
    user.press("Look: Death in Bell 2016")
    assert "In the review: 3/50 against 5/50" in user.text("dialog")
    user.press("Accept this result")
    user.press("Check the trial registry")
    unfold(user, "Results that you accepted (1)")
    user.press("Withdraw: Bell 2016")
    assert not user.recipe.get("result")
    unfold(user, "Gaps that a record may fill")
    user.press("Look: Pain in Cruz 2017")
    assert "NCT00000003 was stopped early" in user.text("dialog")
    user.press("Withheld because")
    assert '"Pain at one year"' in user.recipe["gap"][1]["note"]
    look_up(user, 3, 3)
    user.press("None of these", "radio")
    user.press("Still unclear")
    assert "no outcome was identified" in user.recipe["gap"][1]["note"]

    look_up(user, 3, 2)
    assert "Nothing in the record is close" in user.text("dialog")
    user.press("Missing for a reason unrelated")
    assert [gap["kind"] for gap in user.recipe["gap"][1:]] == ["unclear", "not measured"]
    look_up(user, 3, 2)
    unfold(user, "Change the numbers")
    user.fill("Registration numbers", "NCT5")
    user.press("Link")
    assert "not a registration number" in user.text("dialog")
    user.fill("Registration numbers", "nct00000005")
    user.press("Link")
    assert user.recipe["registration"] == {"Cruz 2017": "NCT00000005"}
    user.press("Accept this result")
    assert (len(user.recipe["gap"]), len(user.recipe["result"])) == (2, 1)
    user.press("Undo")
    assert (len(user.recipe["gap"]), user.recipe.get("result")) == (3, None)
    look_up(user, 1, 2)
    user.press("Close")
    assert user.page.get_by_role("dialog").count() == 0
