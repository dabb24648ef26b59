"""The parts of test_controls.py's tour that give results by hand and set the trials' designs."""

from tests.serve.test_designs import ANALYSES, DESIGNS, RESTS
from tests.serve.test_given_results import ARMS, PAIRS


def begin(user, files):
    user.step("Open")
    user.open(files)


def type_in(user, boxes):
    for name, text in boxes.items():
        user.page.locator(f'dialog [name="{name}"]').fill(text)


def give_by_hand(user):
    """In the form that is open, whatever its boxes."""
    for box in user.page.locator("dialog input[type=text]").all():
        box.fill("20")
    user.press("Save the result")


def mended_cells(user):
    begin(user, {"faulty.csv": PAIRS})
    user.click_cell("sheet", 3, 2)
    assert user.page.locator('[name="0.events"]').input_value() == "8?"
    type_in(user, {"0.events": "80", "0.n": "41", "source": "Table 2"})
    user.press("Save the result")
    assert "80 events among 41" in user.text("dialog .numbers .refusal")
    assert user.page.locator(":focus[aria-invalid]").get_attribute("name") == "0.events"
    assert user.violations() == []
    type_in(user, {"0.events": "8", "0.n": "40"})
    user.press("Save the result")
    assert user.cell("effects", 3, 1).inner_text().startswith("2.00 (")
    user.press("Mend")
    user.press("There is no usable result")
    for case in ("non-significant", "unrelated", "may have been measured", "gives no estimate"):
        user.press(case, "radio")
    user.press("Save")
    assert user.recipe["gap"][0]["kind"] == "not estimable"
    user.click_cell("sheet", 4, 2)
    user.press("Remove my mark")
    assert "1 thing to mend" in user.text()
    user.press("Undo")
    assert (user.folder / "faulty.csv").read_text() == PAIRS


def later_results(user):
    begin(user, {"later.csv": ARMS})
    user.press("as a network")
    user.step("Mark the gaps")
    cell = user.cell("matrix", 2, 2)
    cell.click()
    user.press("I have the result")
    type_in(user, {"0.events": "6", "2.events": "4", "source": "The trialists’ reply"})
    user.press("Save the result")
    assert cell.inner_text() == "✓†"
    ways = {
        "its interval": {"effect.ratio": "2", "effect.lower": "1", "effect.upper": "4"},
        "standard error": {"effect.se": "0.3", "size": "50"},
        "p-value": {"effect.p": "0.04"},
    }
    for words, boxes in ways.items():
        user.click_cell("matrix", 2, 2)
        options = user.page.get_by_role("option", name=words)
        user.choose("What you have", options.first.inner_text())
        user.page.locator('[name="pair.0"]').select_option(label="Placebo")
        user.page.locator('[name="pair.1"]').select_option(label="Beta")
        type_in(user, boxes)
        user.press("Save the result")
    (result,) = user.recipe["result"]
    assert (result["effect"], result["size"]) == ({"ratio": 2, "p": 0.04}, 50)
    assert [arm["label"] for arm in result["arms"]] == ["Placebo", "Beta"]
    cell.click()
    user.press("Withdraw this result")
    assert (cell.inner_text(), "result" in user.recipe) == ("not reported", False)


def trial_designs(user):
    begin(user, {"designs.csv": DESIGNS})
    user.choose("Effect measure", "Mean difference")
    user.press("Trial designs")
    user.choose("Crossovers are told by", "Kind")
    user.tick("x")
    user.fill("Correlation between periods", "1")
    assert "out of range" in user.text("dialog .refusal")
    user.fill("Correlation between periods", "0.6")
    user.choose("Clusters", "Wards")
    user.fill("ICC", "0.1")
    user.choose("Or the column of ICCs", "Rho")
    user.choose("Mean at baseline", "Start")
    user.choose("SD at baseline", "Start spread")
    user.fill("Correlation with the baseline", "0.6")
    user.choose("Results with no SD", "Borrow an SD from the other studies")
    user.choose("Where a size is blank", "Enrolled")
    assert user.violations() == []
    user.press("Done")
    # From tests/reading/data/designs.json.
    shown = [user.cell("effects", row, 1).inner_text() for row in (1, 2, 3)]
    assert shown == ["-1.10 (-2.08 to -0.12)", "-1.00 (-2.46 to 0.46)", "-6.00 (-9.03 to -2.97)"]

    begin(user, {"analyses.csv": ANALYSES})
    user.press("Or prefer “adjusted”")
    user.press("Add an outcome")
    user.press("Mean difference")
    user.press("Trial designs")
    user.tick("Leave the other outcomes")
    user.choose("Clusters (treatment)", "Analysis")
    user.choose("Clusters (control)", "Analysis")
    user.choose("Prefer rows by", "None")
    assert ["prefer" in each for each in user.recipe["outcome"]] == [True, False]
    user.choose("Prefer rows by", "Analysis")
    user.choose("First choice", "crude")
    user.choose("Second choice", "adjusted")
    user.choose("Third choice", "per protocol")
    assert user.recipe["outcome"][1]["prefer"] == {
        "Analysis": ["crude", "adjusted", "per protocol"]
    }
    user.press("Done")

    begin(user, {"rests.csv": RESTS})
    user.press("Trial designs")
    user.choose("Every control’s name starts with", "Rest")
    user.press("Done")
    assert user.cell("effects", 1, 1).inner_text().startswith("0.50 (")
