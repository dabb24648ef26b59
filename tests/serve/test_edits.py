"""The page's edits: what each does to the recipe, what it keeps, and what it refuses."""

import math
import random
import re

import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.serve.edits import entries
from absorb_cli.settings import OPTIONS
from tests.serve import sheets
from tests.serve.reviewer import Reviewer

THREE = "study,Outcome,events_t,n_t,events_c,n_c\n" + "\n".join(
    f"T{i},{name},{10 + i + j},50,{20 - i},50" for i in range(5) for j, name in enumerate("ABC")
)
RISK, THRESHOLD = OPTIONS["baseline_risk"].label, OPTIONS["threshold"].label


@pytest.fixture
def drugs(tmp_path):
    return Reviewer(tmp_path, sheets.DRUGS_REVIEW)


def network(tmp_path, sheet):
    return Reviewer(tmp_path, {"a.csv": sheet, "a.toml": 'file = "a.csv"\nnetwork = true'})


def refused(user, words, act, *arguments, **keywords):
    before = user.review.revision(), user.review.set_aside()
    with pytest.raises(InputError, match=re.escape(words) or None):
        act(*arguments, **keywords)
    assert (user.review.revision(), user.review.set_aside()) == before


def test_options_follow_their_outcomes(tmp_path):
    user = Reviewer(tmp_path, {"a.csv": THREE})
    user.rewrite(fit={"baseline_risk": [0.1, 0.2, 0.3], "tau_scale": [1, 2, 3]})
    user.enter("Analyse it", False, outcome=0)
    assert user.recipe["fit"] == {"baseline_risk": [0.2, 0.3], "tau_scale": [2, 3]}
    user.enter("Name", "Renamed", outcome=0)
    user.edit("RemoveOutcome", outcome=1)
    assert user.recipe["fit"] == {"baseline_risk": [0.3], "tau_scale": [3]}
    user.enter("Analyse it", True, outcome=0)
    assert user.recipe["fit"] == {"baseline_risk": [0.1, 0.3], "tau_scale": [1, 3]}
    assert user.fields()[f"{RISK}: Renamed"]["value"] == "0.1"


def test_marks_and_added_results_follow_their_outcome_and_their_study(tmp_path):
    user = Reviewer(tmp_path, {"a.csv": sheets.TRIALS})
    arms = [{"label": label, "events": 10, "n": 60} for label in ("treatment", "control")]
    user.edit("AddStudy", name="NCT 1", size="120")
    user.edit("MarkGap", study="Diaz 2010", outcome=["Outcome 1"], note="Asked")
    user.rewrite(result=[{"study": "NCT 1", "source": "A letter", "arms": arms}])
    user.edit("AddStudy", name="NCT 2", size="120", was="NCT 1")
    user.edit("AddOutcome", like=0)
    user.enter("Name", "Relapse")
    user.edit("RemoveOutcome", outcome=1)
    assert user.effects()["NCT 2†"] == 0
    assert [each[-1]["outcome"] for each in map(user.recipe.get, ("gap", "result"))] == [
        "Relapse"
    ] * 2


def test_an_outcome_with_no_value_takes_no_others(tmp_path):
    user = Reviewer(tmp_path, {"a.csv": THREE})
    user.rewrite(outcomes=["B", "A"], fit={"tau_scale": [2, 1], "threshold": [0.8, 1]})
    user.enter("Analyse it", True, outcome=2)
    user.enter("Analyse it", False, outcome=0)
    assert user.recipe["fit"] == {"tau_scale": [2, "?"], "threshold": [0.8, 1]}
    assert "needs a value" in user.fields()[OPTIONS["tau_scale"].label]["problem"]
    # No effect is 1 for a ratio, but would be a threshold for a difference.
    user.enter("Effect measure", "RD", outcome=2)
    assert user.recipe["fit"]["threshold"] == [0.8, 0]


def test_each_view_keeps_its_own_choices(drugs):
    drugs.enter(OPTIONS["subgroup"].label, ["Setting"])
    drugs.enter(f"{RISK}: Nausea", "20%")
    pairwise = drugs.recipe
    drugs.enter("Compare", "network")
    assert drugs.reading()["table"]["treatments"] == ["Alpha", "Beta", "Placebo"]
    drugs.enter(OPTIONS["node_splitting"].label, True)
    whole = drugs.recipe
    for _ in range(2):
        drugs.enter("Compare", "fit")
        assert drugs.recipe == pairwise
        drugs.enter("Compare", "network")
        assert drugs.recipe == whole


def opposites(user, rng):
    """An edit, and the one that takes it back. Neither is Undo."""
    outcome = rng.randrange(2)
    reading, fields = user.reading(outcome), user.fields(outcome)
    name = reading["tabs"][outcome]["title"]
    entries = {
        "Name": f"Outcome {rng.randrange(10**6)}",
        "Effect measure": rng.choice(["RR", "OR", "RD"]),
        "Each row holds": rng.choice("0123"),
        "Compare": rng.choice(["fit", "network"]),
        "Analyse it": rng.random() < 0.6,
        "Model": rng.choice(["absorb", "significance"]),
        OPTIONS["fix_odds"].label: rng.choice(["", "3"]),
        OPTIONS["favoured"].label + f": {name}": rng.choice(["lower", "higher", "unknown"]),
        f"{RISK}: {name}": rng.choice(["", "0.3"]),
        f"{THRESHOLD}: {name}": rng.choice(["", "0.9"]),
    }
    pairs = [
        [fields[label]["edit"] | {"value": each} for each in (entry, fields[label]["value"])]
        for label, entry in entries.items()
        if label in fields
    ]
    if table := reading["table"]:
        study = rng.choice([each["label"] for each in table["studies"] if each["kinds"]])
        ticking = {"kind": "SetIncluded", "study": study}
        pairs.append([ticking | {"is_included": each} for each in (False, True)])
    return rng.choice(pairs)


@pytest.mark.parametrize("seed", [1, *(pytest.param(s, marks=pytest.mark.slow) for s in (2, 3, 4))])
def test_changing_ones_mind_restores_the_recipe(drugs, seed):
    rng, changes = random.Random(seed), 0
    for _ in range(40):
        before = drugs.recipe
        edit, opposite = opposites(drugs, rng)
        try:
            drugs.send(edit)
        except InputError:
            assert drugs.recipe == before
            continue
        changes += drugs.recipe != before
        drugs.send(opposite)
        assert drugs.recipe == before, edit
        if edit["kind"] != "SetLayout" and rng.random() < 0.5:
            drugs.send(edit)
    assert changes > 10


def test_two_arms_become_one_and_two_again(tmp_path):
    user = Reviewer(tmp_path, {"a.csv": sheets.TRIALS})
    before = user.recipe
    user.enter("Each row holds", "1")
    assert user.recipe["outcome"][0]["arms"][0]["events"] == "events_t"
    user.enter("Each row holds", "2")
    assert user.recipe == before


def test_an_answer_about_scales_is_not_applied_to_doses(tmp_path):
    user = Reviewer(tmp_path, {"a.csv": sheets.DOSES_AND_SCALES})
    user.enter("Rows that differ in “Scale” are", "same participants")
    (question,) = user.reading()["questions"]
    assert "Diaz" in question["text"]
    user.enter("Rows that differ in “Dose” are", "shared control")
    assert user.reading()["is_ready"]
    # The mean of -2 and -4; and (20 × 13 + 80 × 8) / 100 - 13.
    effects = user.effects()
    assert (effects["Bell 2004"], effects["Diaz 2010"]) == pytest.approx((-3, -4))


def test_a_doubt_stays_until_it_is_answered(tmp_path):
    first = [line for line in sheets.DOSES_AND_SCALES.splitlines() if "Diaz" not in line]
    del first[3]
    second = [line.replace("Mood", "Worry") for line in first[1:]]
    user = Reviewer(tmp_path, {"a.csv": "\n".join(first + second)})

    def doubted():
        doubts = user.reading()["doubts"]
        return [each["outcome"] for each in doubts if "Higher_is_better" in each["text"]]

    assert doubted() == [0, 1]
    user.edit("SetRule", outcome=0, column=3, key="turn", is_top=False, values=["Yes"])
    user.enter("Name", "Anxiety", outcome=1)
    assert doubted() == [1]
    user.send(user.reading()["doubts"][-1]["offers"][-1]["edit"])
    assert doubted() == []


def test_a_worksheet_that_is_left_out_is_said_and_can_be_read(tmp_path):
    header = [["Study", "Responders (n/N)"], [None, "Drug", "Placebo"]]
    user = Reviewer(tmp_path, {"a.xlsx": sheets.workbook(header)})
    pain = user.effects()
    assert "Response" in user.reading()["doubts"][0]["text"]
    user.press("Read “Response” too")
    assert [user.reading(each)["sheet"]["name"] for each in (0, 1)] == ["Pain", "Response"]
    assert user.reading(0)["sheet"]["header_lines"] == [2, 3]
    user.edit("RemoveOutcome", outcome=1)
    assert user.effects() == pain


def test_a_header_is_one_worksheets_and_its_columns_keep_their_roles(tmp_path):
    user = Reviewer(tmp_path, sheets.two_worksheets())
    pain = user.recipe["outcome"][0]
    assert {(each["outcome"], each["line"]) for each in user.reading(0)["problems"]} == {(1, 2)}
    user.enter("Header", "1-2", outcome=1)
    assert user.effects(1)["Trial 1"] == pytest.approx(math.log(14 / 61 / (9 / 59)))
    assert user.recipe["outcome"][0] == pain
    refused(user, "Row 40 is empty", user.enter, "Header", "40", outcome=1)


def test_drafting_one_worksheet_again_keeps_the_others(tmp_path):
    user = Reviewer(tmp_path, sheets.two_worksheets())
    user.enter("Header", "1-2", outcome=1)
    user.enter("Name", "Responders", outcome=1)
    user.edit("SetIncluded", study="Trial 4", is_included=False)
    responders = user.effects(1)
    user.edit("DraftSheet", sheet="Pain")
    assert [tab["title"] for tab in user.reading()["tabs"]][1:] == ["Responders"]
    assert (user.effects(1), user.recipe["exclude"]) == (responders, ["Trial 4"])


def test_a_study_joins_a_network_by_its_own_treatments(drugs):
    drugs.enter("Compare", "network")
    for arms, words in [
        ({"Placebo": "40", "Alhpa": "40"}, "“Alhpa” is not one of"),
        ({"Placebo": "40", "Alpha": ""}, "two of its arms"),
        ({"Placebo": "40", "Alpha": "4o"}, "Alpha: “4o” is not a number"),
    ]:
        refused(drugs, words, drugs.edit, "AddStudy", name="NCT 1", arms=arms)
    drugs.edit("AddStudy", name="NCT 1", arms={"Placebo": "1,200", "Alpha": "", "Beta": "40"})
    added = drugs.reading()["table"]["studies"][-1]
    assert (added["label"], added["arms"], added["size"]) == ("NCT 1", ["Placebo", "Beta"], 1240)


def test_names_are_matched_as_the_reader_matches_them(drugs):
    refused(drugs, "in the review already", drugs.edit, "AddStudy", name="WEISS 2010", size="9")
    drugs.rewrite(exclude=["WEISS 2010"])
    drugs.edit("SetIncluded", study="Weiß 2010", is_included=True)
    assert "exclude" not in drugs.recipe
    refused(drugs, "Another outcome is called", drugs.enter, "Name", "nausea ")


def test_no_edit_of_a_study_leaves_the_sheet_unreadable(tmp_path):
    user = Reviewer(tmp_path, {"a.csv": sheets.TRIALS + "Hale 2020,home,10,0,20,0,20"})
    for size in ("0", "1e30", "-4", "12.5", ""):
        refused(user, "number of participants", user.edit, "AddStudy", name="NCT 1", size=size)
    user.edit("AddStudy", name="NCT 1", size="120")
    user.edit("SetIncluded", study="NCT 1", is_included=False, reason="Not randomised")
    user.edit("AddStudy", name="NCT 2", size="120", was="NCT 1")
    user.edit("MarkGap", study="Hale 2020", outcome=["Outcome 1"], note="No events")
    *_, hale, added = user.reading()["table"]["studies"]
    assert (added["label"], added["kinds"], added["reason"]) == ("NCT 2", None, "Not randomised")
    assert (hale["kinds"], hale["gaps"][0]["note"]) == (["not_estimable"], "No events")
    mark = {"study": "Ames 2001", "outcome": ["Outcome 1"], "reason": "not reported"}
    refused(user, "has a result", user.edit, "MarkGap", **mark)


def test_a_network_is_asked_for_its_control_and_counts_only_gaps_against_it(tmp_path):
    sheet = sheets.NETWORK.replace("Placebo", "Warfarin") + "Fox 2016,Alpha,,9\nFox 2016,Beta,,9"
    user = network(tmp_path, sheet)

    def state():
        reading = user.reading()
        asked = [each["key"] for each in reading["questions"]]
        return asked, reading["table"]["withheld"], reading["table"]["uncorrected"]

    assert state() == (["control"], 0, 2)
    user.enter("Control", ["Warfarin"])
    assert state() == ([], 1, 1)


def test_a_disconnected_network_offers_its_groups_and_names_can_be_merged(tmp_path):
    user = network(tmp_path, sheets.NETWORK + "Fox 2016,Gamma,9,33\nFox 2016,Dummy,14,35")
    assert not user.reading()["is_ready"]
    user.press("Alpha and Beta")
    assert user.reading()["table"]["treatments"] == ["Alpha", "Beta", "Placebo"]
    roles = {each["name"]: each["role"] for each in user.desk.treatments(user.review, 0)}
    assert (roles["Placebo"], roles["Beta"], roles["Gamma"]) == ("control", "treatment", "left out")
    user.edit("SetTreatments", outcome=0, control=[], treatment=[], rename={"Dummy": "Placebo"})
    assert user.reading()["is_ready"]
    assert user.effects()["Fox 2016\nGamma against Placebo"] == pytest.approx(
        math.log(9 / 33 / 0.4)
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [("20%", 0.2), ("0,2", 0.2), ("7,5 %", 0.075), ("−1.5", -1.5), ("0,125", 0.125)],
)
def test_numbers_are_taken_as_people_type_them(text, value):
    assert entries.number(text, is_share=True) == value


def test_lists_and_ranges():
    assert entries.numbers("1; 2,5 3, 4") == [1, 2.5, 3, 4]
    assert entries.line_numbers("2-4, 7") == [2, 3, 4, 7]
    assert entries.line_numbers("3 to 20", as_ends=True) == [3, 20]


@pytest.mark.parametrize(
    ("label", "text", "words"),
    [
        (f"{RISK}: Relapse", "20", "such as 0.2 or 20%"),
        (f"{THRESHOLD}: Relapse", "20%", "not as a percentage"),
        (f"{THRESHOLD}: Relapse", "1,200", "could be 1200 or 1.200"),
        (f"{THRESHOLD}: Relapse", "-1", "which is a ratio"),
        (f"{THRESHOLD}: Relapse", "nan", "is not a number"),
        ("Chains", "1", "from 2 to"),
        ("Correlation", "2", "from 0 to 1"),
        ("Skip", "the notes", "a range such as"),
    ],
)
def test_a_bad_value_is_refused_and_not_saved(drugs, label, text, words):
    refused(drugs, words, drugs.enter, label, text)


@pytest.mark.parametrize(
    "edit",
    [
        {"kind": "Unknown"},
        {"kind": "SetKey", "key": "file", "value": "../other.csv"},
        {"kind": "RemoveOutcome", "outcome": -1},
        {"kind": "GiveRole", "outcome": 0, "column": 99, "path": ["study"]},
        {"kind": "GiveRole", "outcome": 0, "column": 1, "path": ["arms", 5, "n"]},
        {"kind": "SetOption", "option": "seed", "value": ["1"]},
        {"kind": "SetOption", "option": "seed", "value": "1", "place": 0},
    ],
)
def test_a_malformed_edit_is_refused(drugs, edit):
    refused(drugs, "", drugs.send, edit)


def test_an_empty_file_replaces_no_sheet(drugs):
    for content in ("", "\n\n", "study,n\n"):
        refused(drugs, "", drugs.replace, {"drugs.csv": content})


def test_an_unticked_cochrane_analysis_keeps_its_marks(tmp_path, shared):
    review = shared / "formats/CD003188StatsDataOnly.rm5"
    user = Reviewer(tmp_path, {review.name: review.read_bytes()})
    for number in ("1.1", "1.3"):
        user.edit("ChooseAnalysis", number=number, is_chosen=True)
    table = user.reading()["table"]
    study = next(each for each in table["studies"] if each["gaps"][1])
    user.edit("MarkGap", study=study["label"], outcome=table["outcomes"][1]["names"], note="Asked")
    user.enter(f"{THRESHOLD}: {table['outcomes'][1]['name']}", "0.8")
    before = user.recipe
    for number in ("1.1", "1.3"):
        for is_chosen in (False, True):
            user.edit("ChooseAnalysis", number=number, is_chosen=is_chosen)
        assert user.recipe == before
