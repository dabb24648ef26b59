"""The page proposes what few studies and rare events call for, and says why."""

import json

import pytest

from absorb_cli import InputError
from tests.commands.test_small_reviews import NETWORK, SPARSE
from tests.serve.reviewer import Reviewer


def proposed(reviewer):
    return [each["text"] for each in reviewer.reading()["model_form"]["proposed"]]


@pytest.mark.parametrize(("sheet", "view"), [(SPARSE, "fit"), (NETWORK, "network")])
def test_rare_events_call_for_two_options_and_a_model_that_takes_them(tmp_path, sheet, view):
    reviewer = Reviewer(tmp_path, {"t.csv": sheet})
    reviewer.edit("SetView", value=view)
    reviewer.edit("SetOption", option="model", value="absorb")
    assert "fewer than 5 events" in proposed(reviewer)[1]
    reviewer.press("typical heterogeneity")
    reviewer.press("exact likelihood of the counts with the significance model")
    assert reviewer.recipe["fit"] == {
        "model": "significance",
        "priors": "typical",
        "counts": "exact",
    }
    assert proposed(reviewer) == []
    assert reviewer.reading()["model_form"]["problem"] == ""


def test_one_study_can_be_fitted_once_the_typical_priors_are_taken(tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": "study,events_t,n_t,events_c,n_c\nAmes,20,99,30,99\n"})
    assert "one is enough" in str(reviewer.reading()["model_form"])
    reviewer.press("typical heterogeneity")
    assert "one is enough" not in str(reviewer.reading())


def test_what_stands_in_the_way_is_said_and_nothing_is_offered(tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": "study,y1,s1\nAmes,2,0.5\nBly,1,0.4\n"})
    (only,) = reviewer.reading()["model_form"]["proposed"]
    assert "only 2 studies" in only["text"]
    assert ("to be named" in only["text"], only["offers"]) == (True, [])
    with pytest.raises(InputError, match="name of its measure"):
        reviewer.enter("Priors", "typical")


@pytest.mark.slow
def test_from_the_proposals_to_a_conclusion(user):
    user.open({"sparse.csv": SPARSE})
    user.step("Choose the model")
    assert user.violations() == []
    user.press("Use priors for typical heterogeneity")
    user.press("Use the exact likelihood")
    assert "Such data call for" not in user.text()
    user.press("Fit")
    user.finish_run()
    result = json.loads((user.folder / "results" / "result.json").read_text())
    assert result["settings"]["counts"] == "exact"
    assert "does not suit" not in result["outcomes"][0]["verdict"]
