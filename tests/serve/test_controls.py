"""One tour that presses every control, and sees its effect.

It fails if a control appeared that it did not use. Since a control may not have appeared at all,
it also fails if any function of the page's scripts never ran.
"""

import csv
import json
import math
import re
import zipfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest

from absorb_cli.serve.workspace import DELETED_FOLDER
from tests.serve import sheets
from tests.serve.designs_tour import later_results, mended_cells, trial_designs
from tests.serve.driver import Driver
from tests.serve.registry_tour import registry_standing_in, trial_registry
from tests.serve.served import Served
from tests.serve.test_whole_review import whole_review
from tests.support import ROOT

pytestmark = pytest.mark.slow

# Tried in turn in a box, until one is taken.
TEXTS = ["3", "0.5", "50", "1; 2", "latin-1", "Setting", '{ Setting = "home" }']
PACKED = """\
Ref,Jaar,Kolom A,Kolom B,Kolom C,Use
Ames,2001,12/50,20/48,0.4,yes
Bell,2004,8/40,15/41,,no
"""
REVMAN = """<COCHRANE_REVIEW><STUDIES_AND_REFERENCES><STUDIES><INCLUDED_STUDIES>
<STUDY ID="A" NAME="Ames 2001"/></INCLUDED_STUDIES></STUDIES></STUDIES_AND_REFERENCES>
<ANALYSES_AND_DATA><COMPARISON NO="1"><NAME>Drug against placebo</NAME>
<DICH_OUTCOME NO="1" EFFECT_MEASURE="RR"><NAME>Death</NAME>
<DICH_DATA STUDY_ID="A" EVENTS_1="5" TOTAL_1="50" EVENTS_2="10" TOTAL_2="50"/>
</DICH_OUTCOME></COMPARISON></ANALYSES_AND_DATA></COCHRANE_REVIEW>"""


def test_every_control(browser, tmp_path):
    permissions = ["clipboard-read", "clipboard-write"]
    size = {"width": 1600, "height": 1000}
    with (
        registry_standing_in() as registry,
        Served(tmp_path / "reviews") as served,
        browser.new_context(viewport=size, permissions=permissions) as context,
    ):
        context.add_init_script(path=Path(__file__).with_name("census.js"))
        user = Driver(context.new_page())
        profiler = context.new_cdp_session(user.page)
        profiler.send("Profiler.enable")
        profiler.send("Profiler.startPreciseCoverage", {"callCount": True})
        user.visit(served)
        for part in (
            columns,
            outcomes,
            guesses,
            worksheets,
            cochrane,
            mended_cells,
            later_results,
            trial_designs,
            partial(trial_registry, registry=registry),
            whole_review,
            studies,
            model,
            results,
            reviews,
        ):
            part(user)
        unused = user.page.evaluate("[...census.seen].filter((name) => !census.used.has(name))")
        never_run = list(functions_never_run(profiler.send("Profiler.takePreciseCoverage")))
        missed = [*unused, *never_run, *user.mishaps]
        assert not missed, "\n".join(missed)


def functions_never_run(coverage):
    scripts = [each for each in coverage["result"] if "/static/" in each["url"]]
    folder = ROOT / "absorb_cli/serve/static"
    assert len(scripts) == len(list(folder.rglob("*.js")))
    for script in scripts:
        path = folder / script["url"].partition("/static/")[2]
        for whole, *_ in (function["ranges"] for function in script["functions"]):
            if not whole["count"]:
                yield f"{path.name}: {path.read_text()[whole['startOffset'] :][:70]!r}"


@contextmanager
def undone(user):
    """What is done inside changes the recipe once, and Undo takes that back."""
    before = user.recipe
    yield
    assert user.recipe != before
    if user.page.get_by_role("dialog").count():
        user.page.evaluate("import('/static/store.js').then((store) => store.undo())")
    else:
        user.press("Undo")
    assert user.recipe == before


def try_fields(user, place):
    """Each control that the server describes, and that has not been tried, changes the recipe."""
    user.tried = getattr(user, "tried", set())
    for field in user.page.locator(f"{place} .field:has(> [role=alert])").all():
        label = re.split("[:\n]", field.locator(".label, .unseen, .tick").first.text_content())[0]
        if label in user.tried:
            continue
        user.tried.add(label)
        control, before = field.locator("input, select, textarea").first, user.recipe
        with undone(user):
            if control.get_attribute("type") == "checkbox":
                control.click()
            elif options := control.locator("option").count():
                for index in range(options):
                    control.select_option(index=index)
                    if user.recipe != before:
                        break
            else:
                for text in TEXTS:
                    control.fill(text)
                    control.blur()
                    if user.recipe != before:
                        break
            assert user.recipe != before, f"No value was taken for {label}."


def begin(user, files):
    user.step("Open")
    user.open(files)


def open_disclosures(user):
    for summary in user.page.locator("main summary").all():
        is_open = "(summary) => summary.parentNode.open"
        before = summary.evaluate(is_open)
        summary.click()
        assert summary.evaluate(is_open) != before


def columns(user):
    user.drop("packed.csv", PACKED)
    user.give_role("Ref", "Study", "Name")
    for column, arm in {"Kolom A": "Treatment", "Kolom B": "Control"}.items():
        user.open_menu(column)
        user.tick("Pick several")
        user.pick(arm, "Events")
        user.pick(arm, "Size")
        user.press("Done")
    user.choose("Effect measure", "Odds ratio")
    # (12/38) / (20/28)
    assert user.cell("effects", 1, 1).inner_text().startswith("0.44 (")
    user.give_role("Jaar", "Study", "More of its name")
    assert user.cell("effects", 1, 0).inner_text() == "Ames 2001"
    with undone(user):
        user.open_menu("Kolom C")
        user.tick("Show rarer kinds", "Use it only in rows")
        user.pick("Ready-made", "P-value")
        assert user.recipe["outcome"][0]["otherwise"] == [{"effect": {"p": "Kolom C"}}]
    with undone(user):
        user.give_role("Kolom A", "None", "Not used")
        assert "Not finished" in user.text()
    user.give_role("Use", "Rows", "Turns the sign…")
    user.press("Tick all")
    user.press("Tick none")
    user.tick("yes")
    user.fill("Or a pattern", "y*")
    user.press("Apply")
    assert user.cell("effects", 1, 1).inner_text().startswith("2.26 (")
    user.press("Sign turned: Use = yes, y*")
    user.press("Cancel")
    with undone(user):
        user.give_role("Use", "Rows", "Chooses rows…")
        user.choose("Rows with the ticked", "are left out of the whole review")
        user.press("Tick all")
        user.press("Tick none")
        user.tick("no")
        user.fill("Or a pattern", "n*")
        user.press("Apply")
        assert user.recipe["drop"] == {"Use": ["no", "n*"]}
        open_disclosures(user)
    with undone(user):
        user.give_role("Use", "Rows", "Names the outcome…")
        user.press("Tick none")
        user.press("Tick all")
        user.tick("no")
        user.press("Apply")
        assert [each["name"] for each in user.recipe["outcome"]] == ["yes"]
    user.page.locator("#sheet").press("End")
    user.page.keyboard.press("Enter")
    for key in ("Home", "ArrowDown"):
        user.page.keyboard.press(key)
    assert user.page.locator("[aria-label=Treatment] :focus").inner_text() == "Name"
    user.page.mouse.click(5, 5)
    assert user.page.get_by_role("dialog").count() == 0


def outcomes(user):
    begin(user, sheets.DRUGS_REVIEW)
    try_fields(user, ".outcome-bar")
    open_disclosures(user)
    user.press("Nausea")
    assert "Nausea" in user.text("#effects-title")
    with undone(user):
        user.open_menu("n")
        user.tick("Leave the other outcomes")
        user.pick("Arm", "Mean")
        assert ["arms" in each for each in user.recipe["outcome"]] == [False, True]
    with undone(user):
        user.press("Add an outcome")
        assert user.text(".tabs [aria-pressed=true]") == "Outcome 3"
        with undone(user):
            user.press("Odds ratio")
            assert user.recipe["outcome"][2]["measure"] == "OR"
    user.press("More settings")
    try_fields(user, "dialog")
    user.fill("Skip", "many")
    assert "a range such as" in user.text("dialog .refusal")
    user.press("Done")
    for button, names in {
        "Remove this outcome": ["Relapse"],
        "Clear this outcome’s columns": ["Relapse", "Nausea"],
        "Draft it again": ["Relapse", "Nausea"],
    }.items():
        user.press("Nausea")
        with undone(user):
            user.press("More settings")
            user.press(button)
            user.press("Go ahead")
            assert [each["name"] for each in user.recipe["outcome"]] == names
    with undone(user):
        user.press("Treatments")
        user.choose("Beta", "Another name for Alpha")
        user.press("Apply")
        assert user.recipe["rename"] == {"Beta": "Alpha"}
        try_fields(user, ".question")
    before = user.recipe
    user.press("Treatments")
    user.press("Apply")
    assert user.recipe == before
    user.press("Recipe")
    editor = user.page.get_by_role("dialog").get_by_role("textbox")
    editor.fill(f"stduy = 1\n{editor.input_value()}")
    user.press("Save the recipe")
    assert 'Did you mean "study"?' in user.text("dialog")
    editor.fill(f"correlation = 0.3\n{sheets.DRUGS_RECIPE}")
    user.served.change(user.folder.name, exclude=["Nobody"])
    user.press("Save the recipe")
    assert (user.recipe["exclude"], "correlation" in user.recipe) == (["Nobody"], False)
    user.press("Load the saved recipe")
    editor.fill(f"correlation = 0.3\n{editor.input_value()}")
    user.press("Save the recipe")
    assert (user.recipe["exclude"], user.recipe["correlation"]) == (["Nobody"], 0.3)
    user.step("Mark the gaps")
    assert 'no study "Nobody"' in user.text()
    user.step("Check the sheet")
    user.press("Stop excluding")
    assert "exclude" not in user.recipe


def guesses(user):
    rows = sheets.DOSES_AND_SCALES
    begin(user, {"scales.csv": rows + rows.partition("\n")[2].replace("Mood", "Worry")})
    user.choose("Rows that differ in “Scale”", "Several scales or times: average them")
    assert "Diaz" in user.text(".question")
    user.press("Go to Worry")
    user.press("It is right as it is")
    assert "1 guess to check" in user.text()
    user.choose(
        "Rows that differ in “Dose”", "Several treated arms: merge them, and count the control once"
    )
    open_disclosures(user)
    user.press("Next", "link")
    user.press("Next", "link")
    user.page.locator(".callout").get_by_role("link", name="Check the sheet").click()
    user.press("More settings")
    try_fields(user, "dialog")
    user.press("Done")

    split = (
        sheets.NETWORK.replace("Placebo", "Warfarin") + "Fox 2016,Gamma,9,33\nFox 2016,Delta,14,35"
    )
    begin(user, {"split.csv": split})
    user.step("Mark the gaps")
    user.page.locator("main").get_by_role("link", name="Check the sheet").click()
    user.press("Use these")
    user.tick("Warfarin")
    user.press("Use these")
    user.press("as a network")
    user.press("Alpha and Beta")
    assert sorted(user.recipe["treatment"]) == ["Alpha", "Beta", "Warfarin"]
    open_disclosures(user)


def worksheets(user):
    begin(user, sheets.two_worksheets())
    user.press("Show")
    assert user.page.locator("#sheet .active").inner_text().startswith("n/N")
    with undone(user):
        user.click_cell("sheet", 1, 0)
        user.press("It is the whole header", "menuitem")
    user.click_cell("sheet", 1, 0)
    user.press("It is part of the header", "menuitem")
    # (14/61) / (9/59)
    assert user.cell("effects", 1, 1).inner_text().startswith("1.50 (")
    user.press("More settings")
    try_fields(user, "dialog")
    user.press("Draft it again")
    user.choose("Sheet", "Pain")
    user.press("Go ahead")
    assert user.recipe["outcome"][0]["arms"][0]["n"] == "Treatment N"
    user.choose_files("Replace the file", {"two.csv": ""})
    assert "two.csv" in user.text("#alert")
    user.press("Dismiss")
    assert (user.text("#alert"), user.recipe["file"]) == ("", "two.xlsx")


def cochrane(user):
    begin(user, {"review.rm5": REVMAN})
    assert user.cell("effects", 1, 1).inner_text().startswith("0.50 (")
    with undone(user):
        user.tick("1.1 Death")
    user.press("More settings")
    try_fields(user, "dialog")
    user.press("Done")
    open_disclosures(user)


def studies(user):
    user.step("Open")
    user.page.locator(".review").get_by_role("link", name="drugs").click()
    user.press("Next: mark", "link")
    gap = user.cell("matrix", 3, 2)
    for case, words in {
        "non-significant": "signif",
        "unrelated": "unrelated",
        "gives no estimate": "not estimable",
        "may have been measured": "not reported",
    }.items():
        gap.click()
        user.press(case, "radio")
        user.fill("Note", case)
        user.press("Save")
        assert (words in gap.inner_text(), gap.get_attribute("title")) == (True, case)
    gap.click()
    user.press("Remove my mark")
    assert "gap" not in user.recipe
    user.click_cell("matrix", 1, 0)
    user.click_cell("matrix", 1, 2)
    user.fill("Reason", "Not randomised")
    user.press("Save")
    assert user.recipe["exclude"] == {"Ames 2001": "Not randomised"}
    user.click_cell("matrix", 1, 0)
    user.press("Add a study")
    for label, text in {"Name": "NCT 1", "Participants": "many", "Note": "Registered"}.items():
        user.fill(label, text)
    user.press("Add the study")
    assert "not a number of participants" in user.text("dialog")
    user.fill("Participants", "1,200")
    user.press("Add the study")
    with undone(user):
        user.click_cell("matrix", 6, 1)
        for label, text in {"Name": "NCT 2", "Participants": "90", "Note": ""}.items():
            user.fill(label, text)
        user.press("Save")
        assert user.recipe["gap"] == [{"study": "NCT 2", "size": 90}]
    user.click_cell("matrix", 6, 1)
    user.press("Remove this study")
    assert "gap" not in user.recipe
    user.step("Check the sheet")
    user.choose("Compare", "A network of treatments")
    user.step("Mark the gaps")
    user.press("Add a study")
    for label, text in {"Name": "NCT 1", "Placebo": "40", "Beta": "42"}.items():
        user.fill(label, text)
    with undone(user):
        user.press("Add the study")
        assert user.text("#matrix-8-0 .names").splitlines() == ["NCT 1", "Beta, Placebo"]


def model(user):
    user.press("Next: choose", "link")
    open_disclosures(user)
    try_fields(user, "main")
    user.step("Check the sheet")
    user.choose("Compare", "Treatment with control")
    user.step("Choose the model")
    user.press("Add a study", "link")
    user.step("Choose the model")
    open_disclosures(user)
    try_fields(user, "main")
    with undone(user):
        user.press("Use priors for typical")
    user.press("If so: ABSORB", "radio")
    assert user.recipe["fit"]["model"] == "absorb"
    try_fields(user, "main")
    user.press("If so: the significance", "radio")
    for ticked in (["Setting"], None):
        user.page.get_by_role("group", name="Subgroups").get_by_label("Setting").click()
        assert user.recipe["fit"].get("subgroup") == ticked
    user.fill("Seed", "")
    user.fill("Risk without treatment: Relapse", "30")
    user.press("Fit the model")
    assert user.page.locator(":focus").input_value() == "30"
    user.fill("Risk without treatment: Relapse", "30%")
    user.fill("Burn-in", "10,000,000")
    user.press("Fit the model")
    user.page.locator("progress").wait_for()
    user.step("Mark the gaps")
    user.press("See its progress", "link")
    user.press("Cancel")
    assert "The fit was cancelled" in user.text()
    user.step("Choose the model")
    user.page.get_by_text("More options").click()
    assert "seed" in user.recipe["fit"]
    user.fill("Seed", "1")
    user.fill("Burn-in", "20")
    user.step("Results")
    assert "cancelled" not in user.text()


def results(user):
    def report():
        return user.page.frame_locator("iframe").locator("body")

    user.press("Fit the model")
    user.finish_run()
    assert "Relapse" in report().text_content()
    user.press("Run the sensitivity analysis")
    user.finish_run()
    report().locator("#sensitivity").wait_for()
    user.page.wait_for_function("document.querySelector('iframe').style.height")
    user.press("Go to it")
    assert user.page.evaluate("scrollY") > 1000
    assert "sensitivity.json" in str(zipfile.ZipFile(user.download("Everything")).namelist())

    user.step("Choose the model")
    user.press("See the results", "link")
    user.step("Choose the model")
    user.choose("Favours the treatment: Relapse", "Lower")
    user.step("Results")
    assert "out of date" in user.text()
    user.press("Fit again")
    user.finish_run()
    assert "Relapse" in report().text_content()
    assert report().locator("#sensitivity").count() == 0
    assert "sensitivity" not in str(zipfile.ZipFile(user.download("Everything")).namelist())
    saved = user.folder / "results"
    for link, name in {"for Word": "report.docx", "as a web page": "report.html"}.items():
        assert user.download(link).read_bytes() == (saved / name).read_bytes()
    rows = list(csv.DictReader(user.download("Estimates").read_text().splitlines()))
    with (saved / "summary.csv").open() as summary:
        logs = [float(row["mean"]) for row in csv.DictReader(summary) if row["parameter"] == "mu1"]
    relapse = [value for row in rows if row["outcome"] == "Relapse" for value in row.values()]
    shown = [float(value) for value in relapse if re.fullmatch(r"[\d.]+", value)]
    assert all(
        any(math.isclose(math.exp(log), each, rel_tol=1e-3) for each in shown) for log in logs
    )
    assert logs
    user.press("Copy")
    user.page.get_by_text("Copied").wait_for()
    copied = user.page.evaluate("navigator.clipboard.readText()")
    assert copied.splitlines()[-1] == "absorb fit recipe.toml -o results --report"
    open_disclosures(user)
    assert "--" not in user.text("#commands details")
    assert json.loads((saved / "result.json").read_text())["settings"]["baseline_risk"][0] == 0.3


def reviews(user):
    user.drop("packed.csv", PACKED)
    assert "The mended sheet of “packed”" in user.text("dialog")
    user.press("Cancel")
    user.drop("mended.csv", sheets.DRUGS.replace("12,50", "13,50"))
    user.press("The mended sheet of")
    assert (user.recipe["file"], user.recipe["outcome"][0]["favoured"]) == ("mended.csv", "lower")
    user.step("Open")
    user.press("Rename drugs")
    user.fill("Name", "Weiß pain")
    user.press("Rename it")
    assert user.folder.name == "Weiß pain"
    user.press("Delete Weiß pain")
    user.press("Delete it")
    assert "Weiß" not in user.text()
    assert (user.served.folder / DELETED_FOLDER / "Weiß pain/results/result.json").exists()
    user.press("Start here")
    assert user.recipe["file"] == "antidepressants.csv"
    # With all saved, the page may be left; and an address that is used up does not shut it out.
    assert user.page.evaluate("dispatchEvent(new Event('beforeunload', {cancelable: true}))")
    user.page.evaluate("import('/static/api.js').then((api) => api.connect('used up'))")
    user.served.stop()
    user.page.get_by_text("absorb is not answering").wait_for()
