"""Each design of trial, from its sheet to the right table, by the page's own controls alone."""

import math

import pytest

from absorb_cli import InputError
from tests.reading.test_designs import METAFOR
from tests.serve.reviewer import Reviewer

Z = 1.959963984540054
DOSES = """\
study,Dose,Scale,mean_t,sd_t,n_t,mean_c,sd_c,n_c
Ames,low,X,4,2,10,7,2,20
Ames,high,X,6,2,10,7,2,20
Ames,low,Y,3,2,10,8,2,20
Ames,high,Y,5,2,10,8,2,20
Bell,low,X,5,2,10,7,2,20
Bell,high,X,5,2,10,7,2,20
"""
ANALYSES = """\
study,Analysis,yi,sei
Ames,crude,1,1
Ames,adjusted,2,1
Bell,crude,3,1
Bell,per protocol,4,1
"""
DESIGNS = """\
study,arm,Kind,n,mean,sd,Wards,Rho,Start,Start spread,Enrolled
Ames,Drug,x,16,4,2,,,,,
Ames,Placebo,x,16,5.1,2.4,,,,,
Bell,Drug,c,400,9,5,5,0.05,,,
Bell,Placebo,c,360,10,4,4,0.05,,,
Cole,Drug,p,25,22,6,,,30,5,
Cole,Placebo,p,25,24,7,,,26,6,
"""
NO_SD = """\
study,mean_t,sd_t,n_t,mean_c,sd_c,n_c
Ames,5,3,11,6,6,21
Bell,4,,9,7,,9
"""
RESTS = """\
study,arm,events,n
Ames,Drug,5,50
Ames,Rest (assessed only),10,50
Bell,Drug,6,50
Bell,Rest (leaflet),18,50
"""


def results(reviewer, outcome=0):
    """Each study's effect and variance."""
    found = reviewer.reading(outcome)["effects"]
    return {
        label.partition("\n")[0]: interval and (interval[0], ((interval[2] - interval[0]) / Z) ** 2)
        for label, interval in zip(found["labels"], found["intervals"], strict=True)
    }


@pytest.fixture(params=["fit", "network"])
def reviewer(request, tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": DESIGNS})
    reviewer.enter("Compare", request.param)
    reviewer.enter("Effect measure", "MD")
    return reviewer


def test_crossovers_clusters_and_changes(reviewer):
    plain = results(reviewer)
    steps = {
        "Crossovers are told by": "Kind",
        "These are crossovers": ["x"],
        "Correlation between periods": "0,6",
        "Clusters": "Wards",
        "ICC": "5%",
        "Mean at baseline": "Start",
        "SD at baseline": "Start spread",
        "Correlation with the baseline": "0.6",
    }
    for label, value in steps.items():
        reviewer.enter(label, value)
    names = {"Ames": "crossover.MD", "Bell": "cluster.MD", "Cole": "change.MD"}
    wanted = {study: pytest.approx(METAFOR[name]) for study, name in names.items()}
    assert results(reviewer) == wanted
    for label in ("Correlation between periods", "Correlation with the baseline", "ICC"):
        with pytest.raises(InputError, match="out of range"):
            reviewer.enter(label, "1.01" if label == "ICC" else "1")

    reviewer.enter("Or the column of ICCs", "Rho")
    reviewer.enter("Crossovers are told by", "study")
    reviewer.enter("These are crossovers", ["Ames"])
    assert results(reviewer) == wanted
    for label in ("Crossovers are told by", "Clusters", "Mean at baseline", "SD at baseline"):
        reviewer.enter(label, "")
    assert results(reviewer) == plain


def test_a_design_holds_for_every_outcome_unless_it_is_set_alone(tmp_path):
    sheet = "study,kt,kc,n_t,n_c,Pain mean_t,Pain sd_t,Pain mean_c,Pain sd_c,Mood mean_t,Mood sd_t,"
    sheet += "Mood mean_c,Mood sd_c\nAmes,5,5,50,50,1,5,2,5,3,5,1,5\nBell,,,50,50,1,5,2,5,3,5,1,5"
    reviewer = Reviewer(tmp_path, {"t.csv": sheet})
    reviewer.enter("Clusters (treatment)", "kt")
    reviewer.enter("Clusters (control)", "kc")
    assert "Give it" in reviewer.fields()["ICC"]["problem"]
    reviewer.enter("ICC", "0.1")
    assert [results(reviewer, j)["Ames"][1] for j in (0, 1)] == pytest.approx([1.9, 1.9])
    reviewer.send(reviewer.fields(1)["ICC"]["edit"] | {"value": "0.2", "alone": True})
    assert [results(reviewer, j)["Ames"][1] for j in (0, 1)] == pytest.approx([1.9, 2.8])


def test_each_differing_column_is_asked_about_once(tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": DOSES})
    reviewer.enter("Effect measure", "MD")
    reviewer.enter("Rows that differ in “Dose” are", "shared control")
    (question,) = reviewer.reading()["questions"]
    assert [each["label"] for each in question["fields"]] == ["Rows that differ in “Scale” are"]
    reviewer.enter("Rows that differ in “Scale” are", "same participants")
    assert reviewer.reading()["questions"] == []
    # Merged, the doses have a variance of (9 × 4 × 2 + 20) / 19. Two scales take 3/4 of one's.
    assert results(reviewer)["Ames"] == pytest.approx((-3, (92 / 19 + 4) / 20 * 0.75))


def test_rows_are_preferred_from_the_question_and_put_in_another_order(tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": ANALYSES})
    reviewer.press("prefer “adjusted”")
    reviewer.press("prefer “crude”")
    assert (reviewer.effects(), reviewer.reading()["is_ready"]) == ({"Ames": 2, "Bell": 3}, True)
    reviewer.enter("First choice", "crude")
    assert reviewer.recipe["prefer"] == {"Analysis": ["crude", "adjusted"]}
    reviewer.enter("First choice", "per protocol")
    assert reviewer.effects() == {"Ames": 2, "Bell": 4}
    assert (1, "ranks them") in [
        (r["column"], r["what"]) for r in reviewer.reading()["sheet"]["roles"]
    ]
    reviewer.edit("ClearColumn", outcome=0, column=1)
    assert [each["key"] for each in reviewer.reading()["questions"]] == ["repeats"]


def test_an_sd_is_borrowed(tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": NO_SD})
    reviewer.press("Borrow")
    reviewer.enter("Effect measure", "MD")
    # (10 × 9 + 20 × 36) / 30 = 27
    assert results(reviewer)["Bell"] == pytest.approx((-3, 6))
    reviewer.enter("Results with no SD", "not estimable")
    assert results(reviewer)["Bell"] is None


def test_controls_by_how_their_names_start(tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": RESTS})
    reviewer.press("All that start with “Rest”")
    wanted = pytest.approx({"Ames": math.log(5 / 10), "Bell": math.log(6 / 18)})
    assert (reviewer.fields()["Every control’s name starts with"]["value"], reviewer.effects()) == (
        "Rest*",
        wanted,
    )
    reviewer.enter("Every control’s name starts with", "")
    assert not reviewer.reading()["is_ready"]
    reviewer.enter("Every control’s name starts with", "Rest*")
    assert reviewer.effects() == wanted


def test_a_size_and_a_result_fall_back_on_other_columns(tmp_path):
    sheet = "study,n,yi,sei,Kolom A,Kolom B,Kolom C\nAmes,40,1,1,50,,\nBell,,,,60,2,1\nCole,,,,70,,"
    reviewer = Reviewer(tmp_path, {"t.csv": sheet})
    *_, ready_made = reviewer.reading()["sheet"]["menus"][1]
    paths = {item["words"]: item["path"] for item in ready_made["items"]}
    reviewer.edit("GiveRole", outcome=0, column=5, path=paths["Effect"])
    reviewer.edit("GiveRole", outcome=0, column=6, path=paths["Standard error"])
    reviewer.enter("Where a size is blank", "Kolom A")
    assert reviewer.effects() == {"Ames": 1, "Bell": 2, "Cole": None}
    assert [each["size"] for each in reviewer.reading()["table"]["studies"]] == [40, 60, 70]
