"""From a sheet to a report, in a browser."""

import json
import os
import signal
import subprocess
import sys
import zipfile

import pytest

from absorb_cli.reading.read import read_studies
from absorb_cli.reading.recipes.writing import recipe_text
from absorb_cli.studies.prepared import prepared_csv
from tests.processes import is_gone, wait_until
from tests.serve import sheets
from tests.serve.served import Served
from tests.support import ROOT, SAMPLES

pytestmark = pytest.mark.slow


def with_fit(sheet, fit):
    return {"a.csv": sheet, "a.toml": recipe_text({"file": "a.csv", "fit": fit})}


def result_of(user, folder="results"):
    return json.loads((user.folder / folder / "result.json").read_text())


def report_of(user):
    return user.page.frame_locator("iframe").locator("body")


def test_a_sample_from_upload_to_download(user, tmp_path):
    assert user.violations() == []
    user.open({"gibson2002.csv": (SAMPLES / "gibson2002.csv").read_bytes()})
    assert "Hedges' g = (2.2 - 5.2)" in user.text()
    assert user.violations() == []
    user.step("Mark the gaps")
    assert user.violations() == []
    user.page.locator("#matrix .withheld").first.click()
    user.fill("Note", "Not in the registered protocol")
    assert user.violations() == []
    user.press("Save")
    user.step("Choose the model")
    user.press("the significance model", "radio")
    user.choose("Favours the treatment: Days off", "Lower")
    user.fill("Smallest effect that matters: Days off", "-0.2")
    user.fill("Risk without treatment", "30%")
    user.page.get_by_text("More options").click()
    for label, text in {"Exact draws": "60", "Burn-in": "20"}.items():
        user.fill(label, text)
    assert user.violations() == []
    user.press("Fit the model")
    user.finish_run()
    assert "Not in the registered protocol" in report_of(user).text_content()
    assert "Lower Days off work or school is taken to favour" in report_of(user).text_content()
    assert user.violations() == []
    result = result_of(user)
    assert result["settings"]["threshold"] == [-0.2, 1]
    assert result["outcomes"][1]["absolute"]["baseline"] == 0.3

    with user.page.expect_download() as download:
        user.press("Everything, with the recipe", "link")
    zipfile.ZipFile(download.value.path()).extractall(tmp_path)
    unpacked = tmp_path / user.folder.name / "results"
    assert {"report.html", "report.docx"} <= {path.name for path in unpacked.iterdir()}
    fitted = read_studies(unpacked / "studies.csv")
    assert prepared_csv(read_studies(unpacked / "recipe.toml")) == prepared_csv(fitted)

    # The command that the page shows gives the same numbers.
    commands = user.page.locator("aside pre").first.locator("code").all_inner_texts()
    script = f'absorb() {{ "{sys.executable}" -m absorb_cli "$@"; }}\n' + "\n".join(commands)
    again = subprocess.run(
        ["sh", "-c", script.replace("results --report", "again")],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
    )
    assert json.loads(again.stdout)["outcomes"] == result["outcomes"]

    user.step("Choose the model")
    user.choose("Favours the treatment: Days off", "Higher")
    user.step("Results")
    user.page.get_by_text("This report is out of date").wait_for()
    assert user.page.get_by_role("link", name="Everything").count() == 0


def test_the_whole_way_by_keyboard(user):
    page = user.page

    def use(target, *keys):
        """Tab to it, and press the keys."""
        target.wait_for()
        for _ in range(80):
            if target.evaluate("element => element === document.activeElement"):
                break
            page.keyboard.press("Tab")
        else:
            pytest.fail(f"Tab does not reach {target}")
        for key in keys:
            page.keyboard.press(key)
            user.settle()

    with page.expect_file_chooser() as chooser:
        use(page.get_by_role("button", name="Choose a file"), "Enter")
    user.give_files(chooser.value, with_fit(sheets.TRIALS, sheets.QUICK_FIT | {"model": "absorb"}))
    # The column "Dose": to the menu's first row, and along it to "Year".
    use(page.locator("#sheet"), *["ArrowRight"] * 3, "Enter", "Home", "ArrowRight")
    assert user.violations() == []
    page.keyboard.press("Enter")
    assert user.recipe["year"] == "Dose"
    assert page.evaluate("document.activeElement.id") == "sheet"
    use(page.get_by_role("button", name="Undo"), "Enter")
    use(page.get_by_role("link", name="Next: mark"), "Enter")
    to_the_gap = [*["ArrowDown"] * 3, "End", "Enter"]
    use(page.locator("#matrix"), "ArrowDown", "Space", *to_the_gap, "ArrowDown", "Enter")
    assert user.recipe["exclude"] == ["Ames 2001"]
    assert [(g["study"], g["kind"]) for g in user.recipe["gap"]] == [
        ("Diaz 2010", "not significant")
    ]
    use(page.get_by_role("link", name="Next: choose"), "Enter")
    use(page.get_by_role("radio", name="If so: ABSORB"), "ArrowUp")
    use(page.get_by_role("group", name="Subgroups").get_by_label("Setting"), "Space")
    use(page.get_by_role("group", name="Moderators").get_by_label("Dose"), "Space")
    use(page.get_by_role("button", name="Fit the model"), "Enter")
    user.finish_run()
    assert result_of(user)["settings"]["model"] == "significance"
    assert [each["column"] for each in result_of(user)["moderators"]] == ["Setting", "Dose"]
    with page.expect_download() as download:
        use(page.get_by_role("link", name="Report for Word"), "Enter")
    assert zipfile.is_zipfile(download.value.path())


def test_marks_survive_a_reload_and_a_restart(user, tmp_path):
    def marks():
        user.settle()
        cells = [(4, 2), (2, 2), (8, 0), (8, 1)]
        texts = [user.cell("matrix", *cell).inner_text() for cell in cells]
        return [*texts, user.cell("matrix", 4, 2).get_attribute("title")]

    (sheet := tmp_path / "trials.csv").write_text(sheets.TRIALS)
    with Served(tmp_path / "reviews", sheet) as first:
        user.visit(first)
        user.step("Mark the gaps")
        user.cell("matrix", 4, 2).click()
        user.press("unrelated", "radio")
        user.fill("Note", "Never measured")
        user.press("Save")
        user.cell("matrix", 2, 0).click()
        user.press("Add a study that reported nothing")
        user.fill("Name", "NCT 1")
        user.fill("Participants", "120")
        user.press("Add the study")
        wanted = marks()
        assert wanted[1:] == ["left out", "NCT 1", "120 (edit)", "Never measured"]
        assert "unrelated" in wanted[0]
        user.page.reload()
        assert marks() == wanted
        first.stop(signal.SIGKILL)
    with Served(tmp_path / "reviews", sheet) as second:
        user.visit(second)
        user.step("Mark the gaps")
        assert marks() == wanted
    assert sheet.read_text() == sheets.TRIALS


def test_a_cancelled_fit_and_a_failed_one_leave_the_page_usable(user):
    user.open(with_fit(sheets.TRIALS, sheets.ENDLESS_FIT))
    user.step("Results")
    user.press("Fit the model")
    user.page.locator("progress[value]").wait_for()
    assert user.violations() == []
    processes = user.served.descendants()
    assert processes
    user.press("Cancel")
    user.page.get_by_text("The fit was cancelled.").wait_for()
    wait_until(lambda: all(map(is_gone, processes)))
    assert not (user.folder / "results/result.json").exists()

    (user.folder / "results").mkdir(exist_ok=True)
    (mine := user.folder / "results/summary.csv").write_text("mine")
    user.press("Fit the model")
    user.page.get_by_text("which absorb did not write").wait_for()
    assert mine.read_text() == "mine"
    user.step("Choose the model")
    user.choose("Favours the treatment", "Lower")
    assert user.recipe["outcome"][0]["favoured"] == "lower"


def test_a_label_that_holds_a_script_stays_text(user):
    script = "<img src=x onerror=alert(1)><script>alert(2)</script>"
    sheet = sheets.TRIALS.replace("Diaz 2010", script).replace("Setting", f"{script}S")
    user.open(with_fit(sheet, sheets.QUICK_FIT))
    user.fill("Name", script)
    assert user.cell("sheet", 4, 1).text_content() == script
    assert user.cell("effects", 4, 0).text_content() == script
    user.step("Mark the gaps")
    user.cell("matrix", 4, 2).click()
    assert user.text("dialog h2") == f"{script} in {script}"
    user.fill("Note", script)
    user.press("Save")
    user.step("Choose the model")
    assert f"{script}S" in user.text()
    assert user.page.locator("main img, main script").count() == 0
    user.press("Fit the model")
    user.finish_run()
    assert script in report_of(user).text_content()
    assert report_of(user).locator("script, [onerror]").count() == 0
    report = user.served.ask("GET", f"/api/reviews/{user.folder.name}/files/report.html")
    assert "default-src 'none'" in report.headers["Content-Security-Policy"]
    assert "script" not in report.headers["Content-Security-Policy"]


def test_the_token_is_kept_for_this_origin_alone(browser, served, tmp_path):
    bare = served.address.partition("?")[0]
    with browser.new_context() as context, Served(tmp_path) as other:
        page = context.new_page()
        page.goto(bare)
        page.get_by_text("needs the whole address").wait_for()
        page.goto(served.address)
        page.get_by_text("Drop your file here").wait_for()
        assert (page.url, context.cookies()) == (bare, [])
        (tab := context.new_page()).goto(bare)
        tab.get_by_text("Drop your file here").wait_for()
        sent = []
        tab.on("request", lambda request: sent.append(request))
        tab.goto(other.address.partition("?")[0])
        tab.get_by_text("needs the whole address").wait_for()
        assert served.token not in str([(each.url, each.all_headers()) for each in sent])
