"""Results that are given on the page: for a gap, or in the place of a faulty cell."""

import math

import pytest

from absorb_cli import InputError
from absorb_cli.serve.edits.base import BoxError
from tests.reading.reviews import RM5
from tests.serve.reviewer import Reviewer, as_sent
from tests.serve.test_designs import results

PAIRS = """\
study,events_t,n_t,events_c,n_c
Ames,6,30,2,30
Boyd,NS,25,,24
Cole,8?,40,4,40
Diaz,3,20,,20
"""
ARMS = """\
study,arm,events,n
Ames,Alpha,6,30
Ames,Placebo,2,30
Boyd,Alpha,,25
Boyd,Beta,,26
Boyd,Placebo,,24
Cole,Beta,9,40
Cole,Placebo,4,40
"""
COUNTS = {"0.events": "6", "0.n": "25", "1.events": "4", "1.n": "24"}
REPLY = math.log(1.44), 1 / 6 - 1 / 25 + 1 / 4 - 1 / 24
INTERVAL = {"effect.ratio": "2", "effect.lower": "1", "effect.upper": "4"}


def form_of(reviewer, study, outcome="1"):
    return as_sent(reviewer.desk.result_form(reviewer.review, study, outcome))


def give(reviewer, study, typed, way="", outcome="1"):
    """In the first way with these words, over what the form was filled with."""
    form = form_of(reviewer, study, outcome)
    parts = next(each for each in form["ways"] if way in each["words"])["parts"]
    names = [*(box["name"] for part in parts for box in part["boxes"]), "pair.0", "pair.1"]
    assert typed.keys() <= {*names, "source"}
    boxes = {name: form["values"].get(name, "") for name in names} | {"source": "A reply"} | typed
    reviewer.edit("SupplyResult", study=study, outcome=form["outcome"], boxes=boxes)


def test_faults_are_mended_one_at_a_time_and_the_sheet_stays(tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": PAIRS})
    reading = reviewer.reading()
    assert [each["mends"]["study"] for each in reading["problems"]] == ["Cole", "Diaz"]
    assert [each["mends"]["study"] for each in reading["sheet"]["faults"]] == ["Cole", "Diaz"]
    give(reviewer, "Cole", {"0.events": "8"})
    assert form_of(reviewer, "Diaz")["may_be_gap"]
    reviewer.edit("MarkGap", study="Diaz", outcome=["Outcome 1"], reason="not estimable")
    reading = reviewer.reading()
    assert reviewer.effects()["Cole†"] == pytest.approx(math.log(2))
    assert [each["sources"] for each in reading["table"]["studies"]][1:3] == [[""], ["A reply"]]
    assert {each["line"] for each in reading["sheet"]["replaced"]} == {4, 5}
    assert reviewer.review.sheet_path().read_text() == PAIRS

    reviewer.edit("Withdraw", study="Cole", outcome="1", table="result")
    reviewer.edit("Withdraw", study="Diaz", outcome="1", table="gap")
    assert reviewer.reading()["problem_count"] == 2


@pytest.fixture
def reviewer(tmp_path):
    return Reviewer(tmp_path, {"t.csv": PAIRS.partition("Cole")[0]})


def test_a_result_is_changed_follows_its_outcome_and_is_withdrawn(reviewer):
    give(reviewer, "Boyd", {"0.events": "6", "1.events": "4"})
    assert results(reviewer)["Boyd†"] == pytest.approx(REPLY)
    reviewer.enter("Name", "Relapse")
    reviewer.enter("Name of arm 1", "Zolta")
    assert results(reviewer)["Boyd†"] == pytest.approx(REPLY)
    give(reviewer, "Boyd", INTERVAL, "interval")
    assert form_of(reviewer, "Boyd")["values"].items() >= INTERVAL.items()
    assert results(reviewer)["Boyd†"] == pytest.approx((math.log(2), (math.log(2) / 1.959964) ** 2))
    reviewer.enter("Effect measure", "OR")
    assert '“Boyd”: "Relapse" is measured as OR, not RR' in str(
        reviewer.reading()["problems"][0]["message"]
    )
    reviewer.press("Remove that result")
    assert reviewer.reading()["table"]["studies"][1]["kinds"] == ["non_significant"]


@pytest.mark.parametrize(
    ("typed", "way", "box", "words"),
    [
        (COUNTS | {"1.events": "40"}, "", "1.events", "40 events among 24"),
        (COUNTS | {"0.n": "many"}, "", "0.n", "not a whole number"),
        (COUNTS | {"0.n": "-3"}, "", "0.n", "negative"),
        (COUNTS | {"1.events": ""}, "", "1.events", "needed"),
        (COUNTS | {"source": " "}, "", "source", "where the result is from"),
        (INTERVAL | {"effect.ratio": "5"}, "interval", "effect.ratio", "outside its interval"),
        (INTERVAL | {"effect.upper": ""}, "interval", "effect.upper", "needed"),
        (INTERVAL | {"size": "0"}, "interval", "size", "out of range"),
        ({"effect.ratio": "2", "effect.p": "1"}, "p-value", "effect.p", "no standard error"),
    ],
)
def test_a_bad_value_is_refused_at_its_box(reviewer, typed, way, box, words):
    with pytest.raises(BoxError, match=words) as refusal:
        give(reviewer, "Boyd", typed, way)
    assert (refusal.value.box, reviewer.recipe.get("result")) == (box, None)


def test_in_a_network(tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": ARMS})
    reviewer.edit("SetView", value="network")
    assert form_of(reviewer, "Boyd")["arms"] == ["Alpha", "Beta", "Placebo"]
    give(reviewer, "Boyd", {"0.events": "6", "1.events": "13", "2.events": "4"})
    assert reviewer.effects()["Boyd†\nBeta against Placebo"] == pytest.approx(math.log(3))
    give(reviewer, "Boyd", {"1.events": ""})
    assert results(reviewer)["Boyd†"] == pytest.approx(REPLY)
    give(reviewer, "Boyd", INTERVAL | {"pair.0": "2", "pair.1": "1"}, "interval")
    assert reviewer.effects()["Boyd†\nBeta against Placebo"] == pytest.approx(-math.log(2))
    with pytest.raises(BoxError, match="two different arms"):
        give(reviewer, "Boyd", {"pair.0": "1"})


def test_a_mended_effect_keeps_its_scale_and_its_level(tmp_path):
    reviewer = Reviewer(tmp_path, {"t.csv": "study,logRR,lower,upper\nA,1,0,2\nB,0.5,x,1.5"})
    reviewer.enter("Confidence level", "90")
    give(reviewer, "B", {"effect.lower": "-0.5"})
    found = results(reviewer)
    assert found["B†"] == pytest.approx((0.5, found["A"][1]))


def test_one_of_several_rows_is_not_offered_as_the_whole(tmp_path):
    sheet = "study,Dose,events_t,n_t,events_c,n_c\nA,low,x,30,2,30\nA,high,5,30,2,30"
    form = form_of(Reviewer(tmp_path, {"t.csv": sheet}), "A")
    assert ("0.n" in form["values"], "line 2 and line 3" in form["notes"][0]) == (False, True)


@pytest.mark.parametrize("is_whole", [False, True])
def test_in_a_revman_file(tmp_path, is_whole):
    reviewer = Reviewer(tmp_path, {"r.rm5": RM5})
    if is_whole:
        reviewer.edit("SetWholeReview", is_whole=True)
    elif not reviewer.recipe["outcome"]:
        reviewer.edit("ChooseAnalysis", number="1.1", is_chosen=True)
    give(reviewer, "Dale 2012", COUNTS, outcome="1.1")
    if is_whole:
        first, *_ = reviewer.desk.whole(reviewer.review)["analyses"]
        assert first["cells"]["Dale 2012"]["source"] == "A reply"
    else:
        assert reviewer.effects()["Dale 2012†"] == pytest.approx(math.log(6 / 19 / (4 / 20)))


def test_a_result_and_a_registration_follow_an_added_study(reviewer):
    reviewer.edit("AddStudy", name="New", size="49")
    reviewer.edit("LinkStudy", study="New", numbers="NCT01234567")
    give(reviewer, "New", COUNTS)
    reviewer.edit("AddStudy", name="Newer", size="49", was="New")
    assert results(reviewer)["Newer†"] == pytest.approx(REPLY)
    assert list(reviewer.recipe["registration"]) == ["Newer"]
    reviewer.edit("RemoveStudy", study="Newer")
    assert not reviewer.recipe.keys() & {"result", "registration"}


def test_two_outcomes_cannot_be_given_one_name(reviewer):
    reviewer.edit("AddOutcome", like=0)
    with pytest.raises(InputError, match="its own name"):
        reviewer.enter("Name", "outcome 1", outcome=1)
    first = reviewer.recipe["outcome"][0]
    with pytest.raises(InputError, match="its own name"):
        reviewer.rewrite(outcome=[first, first])
    text = reviewer.review.recipe_text().partition("[[outcome]]")
    change = {"revision": reviewer.review.revision()}
    twice = text[0] + (text[1] + text[2].partition("[[outcome]]")[0]) * 2
    with pytest.raises(InputError, match="its own name"):
        reviewer.desk.save(reviewer.review, change | {"text": twice})
