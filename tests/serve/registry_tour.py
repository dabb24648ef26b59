"""The trial registry's controls, for the tour of test_controls.py."""

import os
from contextlib import contextmanager
from unittest.mock import patch

from absorb_cli.registry.client import ADDRESS_VARIABLE
from tests.registry.records import RECIPE, RECORDS, SHEET, harms, record, save
from tests.registry.stand_in import StandIn

FIT = '[fit]\nmodel = "nbc"\niterations = 100\nburn_in = 50\n'
FILES = {"sheet.csv": SHEET, "a.toml": RECIPE + FIT}


@contextmanager
def registry_standing_in():
    """For a server that is started meanwhile."""
    with (
        StandIn(*RECORDS, record(5, events=harms(deaths=(4, 8), n=70))) as server,
        patch.dict(os.environ, {ADDRESS_VARIABLE: server.address}),
    ):
        yield server


def look_up(user, row, column):
    user.cell("matrix", row, column).click()
    user.press("Look in the trial registry")


def unfold(user, summary):
    user.page.locator("summary", has_text=summary).click()


def choose_the_doses(user):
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


def trial_registry(user, registry):
    user.step("Open")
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
    unfold(user, "Change the registration")
    user.fill("Registration numbers", "NCT5")
    user.press("Link")
    assert "not a registration number" in user.text("dialog")
    (user.folder / "records/NCT00000005.json").unlink()
    user.fill("Registration numbers", "nct00000005")
    user.press("Link")
    user.press("Fetch NCT00000005")
    assert user.recipe["registration"] == {"Cruz 2017": "NCT00000005"}
    user.press("Accept this result")
    assert (len(user.recipe["gap"]), len(user.recipe["result"])) == (2, 1)
    user.press("Undo")
    assert (len(user.recipe["gap"]), user.recipe.get("result")) == (3, None)
    look_up(user, 1, 3)
    choose_the_doses(user)
    unfold(user, "The trial’s own analyses")
    assert "Drug 20 mg and Placebo: Mean Difference -2.0" in user.text("dialog")
    user.press("Close")
    user.press("Check the trial registry")
    user.press("Close")
    assert user.page.get_by_role("dialog").count() == 0

    user.step("Check the sheet")
    user.press("Assess the whole review")
    user.step("Mark the gaps")
    user.press("Ahn 2015, 1 Death: not yet assessed")
    user.press("Look in the trial registry")
    user.press("Accept this result")
    assert user.page.get_by_role("button", name="Ahn 2015, 1 Death: reported, given").count() == 1
    user.press("Check the trial registry")
    assert "Results that you accepted (1)" in user.text("dialog")
    user.press("Close")
