"""A whole review on the page: its edits without a browser, and a journey with one."""

import re

import pytest

from absorb_cli.common.errors import InputError
from tests.review.cases import rm5
from tests.serve.designs_tour import give_by_hand
from tests.serve.reviewer import Reviewer, as_sent


@pytest.fixture
def reviewer(tmp_path):
    own = Reviewer(tmp_path, {"review.rm5": rm5()})
    own.edit("SetWholeReview", is_whole=True)
    return own


def analysis(reviewer, number):
    whole = as_sent(reviewer.desk.whole(reviewer.review))
    return next(each for each in whole["analyses"] if each["number"] == number)


def gaps(reviewer, number):
    cells = analysis(reviewer, number)["cells"].items()
    return {study: cell["status"] for study, cell in cells if cell["is_gap"]}


def test_a_cell_wins_over_its_row_and_a_row_over_its_column(reviewer):
    reviewer.edit("MarkResults", analysis="1.2", mark="not measured")
    assert gaps(reviewer, "1.2") == {"Cole": "unrelated", "Eads": "unrelated"}
    reviewer.edit("MarkResults", study="Eads", mark="withheld")
    reviewer.edit("MarkResults", study="Eads", analysis="1.1", mark="not significant", note="p>.1")
    assert gaps(reviewer, "1.2") == {"Cole": "unrelated", "Eads": "withheld"}
    assert gaps(reviewer, "1.1") == {"Dunn": "unclear", "Eads": "non_significant"}
    reviewer.edit("MarkResults", study="Eads", analysis="1.1", mark="ineligible")
    assert gaps(reviewer, "1.1") == {"Dunn": "unclear"}
    for place in ({"analysis": "1.2"}, {"study": "Eads"}, {"study": "Eads", "analysis": "1.1"}):
        reviewer.edit("MarkResults", **place)
    assert not reviewer.recipe.keys() & {"gap", "analysis"}


def test_a_bad_answer_changes_nothing(reviewer):
    before = reviewer.recipe
    for key, value in (("rob_me", "maybe"), ("threshold", "-0.2"), ("eligible", "subgroup:Cats")):
        with pytest.raises(InputError, match=r"maybe|not a log|Cats"):
            reviewer.edit("SetForAnalysis", key=key, analysis="1.1", question="4.7", value=value)
    assert reviewer.recipe == before


def test_each_way_of_working_keeps_its_own_choices(tmp_path):
    reviewer = Reviewer(tmp_path, {"review.rm5": rm5()})
    reviewer.edit("ChooseAnalysis", number="1.1", is_chosen=True)
    reviewer.edit("SetOption", option="model", value="absorb")
    before = reviewer.recipe
    reviewer.edit("SetWholeReview", is_whole=True)
    assert not reviewer.recipe.get("fit")
    assert analysis(reviewer, "2.1")["is_waiting"]
    assert reviewer.run()["commands"] == {
        "fit": ["absorb review recipe.toml -o review-results --report"]
    }
    reviewer.edit("SetWholeReview", is_whole=False)
    assert reviewer.recipe == before


def whole_review(user):
    """A part of the tour in test_controls.py: from the overview to the matrix and the questions."""
    user.step("Open")
    user.open({"review.rm5": rm5()})
    user.press("Assess the whole review")
    user.press("Fit them")
    user.finish_run()
    user.step("Overview")
    assert "No result has been marked as withheld" in user.text()
    user.press("Draft letter about Eads")
    assert "- Pain (Drug 1)" in user.text("dialog")
    user.press("Close")
    assert user.violations() == []

    user.page.locator("summary").click()
    user.press("1.1 Pain", "link")
    assert "We propose" in user.text()
    user.step("Overview")
    user.press("Next: mark the gaps", "link")
    user.step("Overview")
    user.page.locator("summary").click()
    user.press("2 unclear", "link")
    user.press("Eads, 1.1 Pain: not yet assessed")
    user.page.get_by_role("radio", name="Withheld").check()
    user.fill("Note", "In the protocol")
    user.press("Save")
    assert "1 analysis is waiting for a fit" in user.text()
    for name in ("1.2 Death", "Dunn"):
        user.page.get_by_role("button", name=name, exact=True).click()
        user.page.get_by_role("radio", name="unrelated reason").check()
        if name == "Dunn":
            user.fill("Note", "A trial of safety")
        user.press("Save")
    assert user.violations() == []
    user.press("Eads, 1.1 Pain")
    user.press("I have the result")
    give_by_hand(user)
    user.press("Eads, 1.1 Pain: reported, given by you")
    user.press("Withdraw this result")
    assert "result" not in user.recipe
    user.choose("An analysis’s eligible studies", "Every included study")
    assert user.recipe["eligible"] == "review"
    user.choose("An analysis’s eligible studies", "Those of its comparison")
    assert "eligible" not in user.recipe
    user.choose("Comparison", "2 Drug 2")
    assert "6 included studies outside it" in user.text()
    user.press("Fit them")
    user.finish_run()

    user.step("ROB-ME")
    user.choose(re.compile("^Analysis"), "1.1 Pain")
    user.choose("4.5 Could the search", "yes")
    user.choose("4.6 Would such studies", "no")
    user.choose("Your answer to 4.2", "yes")
    assert "We propose: high." in user.text()
    assert "judgement" not in user.recipe["analysis"][-1]
    user.choose("Your judgement", "some concerns")
    user.fill("Your reason for it", "The trial is small")
    user.tick("A main analysis")
    assert "waiting for a fit" not in user.text()
    assert user.violations() == []

    other_controls(user)

    user.choose(re.compile("^Analysis"), "1.1 Pain")
    user.choose("Favours the treatment", "Higher effects")
    user.press("Fit them")
    user.finish_run()
    user.step("ROB-ME")
    user.press("Next: the report", "link")
    user.step("Report")
    with user.page.expect_download() as download:
        user.press("Draft letters", "link")
    assert "Dear [name]" in download.value.path().read_text("utf-8")
    assert "The trial is small" in (user.folder / "review-results/report.html").read_text("utf-8")
    user.step("Overview")
    user.press("Back to the sheet")
    assert "Choose the outcomes" in user.text()


def other_controls(user):
    """Each is put back, so that no fit is needed."""
    before = user.recipe
    user.press("See its gaps", "link")
    user.press("Next: the questions", "link")
    for box in user.page.get_by_role("combobox").all()[::-1]:
        if box.locator("option", has_text="1.1 Pain").count() == 0:
            box.select_option(index=1 if box.evaluate("box => box.selectedIndex") != 1 else 2)
            assert user.recipe != before
            user.press("Undo")
    for box in user.page.locator("input[type=text]").all():
        box.fill("0.8")
        box.blur()
        assert user.recipe != before
        user.press("Undo")
    user.choose(re.compile("^Analysis"), "1.3 Pain in large trials")
    user.tick("It only repeats")
    assert user.recipe["analysis"][-1] == {"name": "1.3", "reanalysis": False}
    user.press("Undo")
    assert user.recipe == before
