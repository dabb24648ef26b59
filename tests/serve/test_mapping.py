"""Saying what a sheet means, in a browser."""

import pytest

from absorb_cli.reading.limits import MAX_FILE_BYTES
from absorb_cli.reading.read import read_studies
from absorb_cli.studies.prepared import prepared_csv
from tests.serve import sheets

pytestmark = pytest.mark.slow


def assert_reads_as(user, recipe, tmp_path):
    """The saved recipe gives the table that this one, written by hand, does."""
    assert user.page.get_by_role("link", name="Next").is_visible(), user.text()
    written = tmp_path / "by-hand.toml"
    written.write_text(f'file = "{user.folder / user.recipe["file"]}"\n{recipe}')
    clicked = read_studies(user.folder / "recipe.toml")
    assert prepared_csv(clicked) == prepared_csv(read_studies(written))


def test_arms_side_by_side(user, tmp_path):
    user.open({"side.csv": sheets.SIDE_BY_SIDE})
    assert "Which columns hold the results?" in user.text()
    assert user.violations() == []
    user.give_role("Ref", "Study", "Name")
    user.give_role("Kolom A", "Treatment", "Events")
    assert "Not finished" in user.text()
    user.give_role("Kolom B", "Treatment", "Size")
    user.give_role("Kolom C", "Control", "Events")
    user.give_role("Kolom D", "Control", "Size")
    user.choose("Effect measure", "Odds ratio")
    # (12/38) / (20/28)
    assert user.cell("effects", 1, 1).inner_text().startswith("0.44 (")
    user.give_role("Use", "Rows", "Chooses rows…")
    user.choose("Rows with the ticked", "are the whole review")
    user.tick("yes")
    assert user.violations() == []
    user.press("Apply")
    user.fill("Name", "Relapse")
    assert_reads_as(user, sheets.SIDE_BY_SIDE_RECIPE, tmp_path)
    user.page.get_by_text("left out, and why").click()
    assert 'line 4 ("Cole 2007"): a filter' in user.text()


def test_a_cell_that_holds_two_numbers(user):
    user.open({"packed.csv": "Ref,Kolom A,Kolom B\nAmes 2001,12/50,20/48\nBell 2004,8/40,15/41"})
    user.give_role("Ref", "Study", "Name")
    for column, arm in {"Kolom A": "Treatment", "Kolom B": "Control"}.items():
        user.open_menu(column)
        user.tick("Pick several")
        for role in ("Events", "Size"):
            user.page.get_by_role("group", name=arm).get_by_text(role, exact=True).click()
            user.settle()
        user.page.keyboard.press("Escape")
    user.choose("Effect measure", "Odds ratio")
    # (12/38) / (20/28)
    assert user.cell("effects", 1, 1).inner_text().startswith("0.44 (")


def test_a_row_for_each_arm_and_outcome(user, tmp_path):
    user.open({"arms.csv": sheets.ROW_PER_ARM})
    user.give_role("Ref", "Study", "Name")
    user.choose("Each row holds", "One arm")
    for column, role in {"Tak": "Name", "Gem": "Mean", "Spr": "SD", "Aantal": "Size"}.items():
        user.give_role(column, "Arm", role)
    user.choose("Effect measure", "Mean difference")
    user.give_role("Wat", "Rows", "Names the outcome…")
    user.press("Tick all")
    user.press("Apply")
    assert "Which arm is the control?" in user.text()
    user.tick("Rust")
    user.press("Use these")
    assert_reads_as(user, sheets.ROW_PER_ARM_RECIPE, tmp_path)


def test_ready_made_effects_on_several_scales(user, tmp_path):
    user.open({"effects.csv": sheets.READY_MADE})
    user.give_role("Ref", "Study", "Name")
    user.give_role("Aantal", "Study", "Total size")
    user.give_role("Waarde", "Ready-made", "Effect")
    user.give_role("Fout", "Ready-made", "Standard error")
    user.choose("Effect measure", "Standardised mean difference")
    user.give_role("Omgekeerd", "Rows", "Turns the sign…")
    user.tick("ja")
    user.press("Apply")
    user.choose("Rows that differ in “Schaal”", "Several scales or times: average them")
    user.fill("Name", "Mood")
    assert_reads_as(user, sheets.READY_MADE_RECIPE, tmp_path)
    user.press("Undo")
    assert user.recipe["outcome"][0]["name"] == "Outcome 1"


def test_a_bad_file_is_refused_and_a_bad_cell_can_be_mended(user, tmp_path):
    before = sorted(user.served.folder.glob("*"))
    user.open({"broken.xlsx": b"PK\x03\x04 not a workbook"})
    assert user.text("#alert p").startswith("broken.xlsx: ")
    user.press("Dismiss")
    user.open({"alone.toml": 'file = "../trials/trials.csv"'})
    assert "can name only a file that is opened with it" in user.text("#alert")
    with (large := tmp_path / "large.csv").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    user.page.set_input_files("input[type=file]", large)
    user.page.get_by_text("large.csv is larger than the limit of 50 MB").wait_for()
    assert sorted(user.served.folder.glob("*")) == before
    user.press("Dismiss")
    user.open({"slip.csv": sheets.TRIALS.replace("30,90", "3o,90")})
    user.choose("Effect measure", "Odds ratio")
    user.press("Show")
    faulty = user.page.locator("#sheet .faulty.active")
    assert faulty.get_attribute("id") == "sheet-3-4"
    assert '"3o" is not a number' in faulty.get_attribute("title")
    assert user.page.get_by_role("button", name="Next").is_disabled()
    assert user.violations() == []
    user.choose_files("Replace the file", {"mended.csv": sheets.TRIALS})
    user.page.get_by_role("link", name="Next").wait_for()
    assert (user.recipe["file"], user.recipe["outcome"][0]["measure"]) == ("mended.csv", "OR")


def test_rival_columns_and_a_question_that_lapses(user):
    user.open({"rivals.csv": sheets.RIVALS})
    user.press("log_rr, log_rr_se")
    assert "How is the effect measured?" in user.text()
    user.press("Risk ratio")
    # exp(0.34)
    assert user.cell("effects", 1, 1).inner_text().startswith("1.40 (")
    user.step("Open")
    user.open({"twice.csv": sheets.TRIALS + "Ames 2001,ward,10,5,50,7,48"})
    assert "Some studies have several rows" in user.text()
    user.give_role("Setting", "Rows", "Chooses rows…")
    user.tick("clinic", "home")
    user.press("Apply")
    user.press("drop the question")
    assert user.page.get_by_role("link", name="Next").is_visible()


def test_a_result_that_arrives_can_take_its_gaps_place(user):
    recipe = 'file = "a.csv"\n[[gap]]\nstudy = "Diaz 2010"\noutcome = "Outcome 1"\nnote = "Asked"'
    user.open({"a.csv": sheets.TRIALS, "a.toml": recipe})
    user.choose_files("Replace the file", {"a.csv": sheets.TRIALS.replace(",,60,,", ",15,60,31,")})
    user.press("Remove that mark")
    assert user.cell("effects", 4, 1).inner_text().startswith("0.50 (")


def test_a_cochrane_reviews_analyses_are_ticked(user, shared):
    review = shared / "formats/CD003188StatsDataOnly.rm5"
    user.open({review.name: review.read_bytes()})
    user.tick("1.1 Mortality", "1.2 Progression", "1.3 Vertebral", "1.2 Progression")
    assert user.violations() == []
    user.step("Mark the gaps")
    user.page.locator("#matrix .withheld").first.click()
    user.press("unrelated", "radio")
    user.press("Save")
    clicked = read_studies(user.folder / "recipe.toml")
    assert clicked.labels == read_studies(review, outcomes=["1.1", "1.3"]).labels
    assert clicked.unrelated.sum() == 1


def test_a_large_sheet_draws_only_what_is_in_view(user):
    user.open({"large.csv": sheets.large_sheet()})
    user.page.locator("#sheet").press("Control+End")
    user.cell("sheet", 3000, 100).get_by_text(f"text {2999 * 94 % 40}").wait_for()
    assert user.page.locator("main *").count() < 2000
    user.step("Mark the gaps")
    user.page.locator("#matrix").press("Control+End")
    assert user.cell("matrix", 3000, 0).inner_text() == "Trial 3000"
    assert user.page.locator("main *").count() < 2000
