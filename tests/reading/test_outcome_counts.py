"""One to seven outcomes, and the options that choose them."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from absorb_cli.reading.listings.studies import counts_sentence
from absorb_cli.reading.options import ReadOptions
from absorb_cli.studies.prepared import prepared_csv
from tests.reading.helpers import WIDE, assert_same_studies, codes, read, refusal
from tests.reading.reviews import ROWS_HEADER


def wide(count):
    header = ",".join(f"y{j},s{j}" for j in range(1, count + 1))
    cells = ",".join(f"-{j},0.5" for j in range(1, count + 1))
    return f"study,n,{header}\nA,10,{cells}\nB,20{',,' * count}\n"


@pytest.mark.parametrize("count", range(1, 8))
def test_any_count_is_read_and_reads_back(count):
    studies = read(wide(count), outcomes="all")
    assert studies.effects[0].tolist() == [-j for j in range(1, count + 1)]
    assert_same_studies(read(prepared_csv(studies), outcomes="all"), studies)


@pytest.mark.parametrize(
    "table", [wide(1), "study,yi,sei\nA,-1,1", "study,outcome,yi,sei\nA,a,-1,1"]
)
def test_one_outcome_needs_no_choice(table):
    assert read(table).effects[0].tolist() == [-1]


def test_three_need_a_choice_and_eight_are_too_many():
    assert "--outcomes all" in refusal(wide(3))
    assert "at most seven" in refusal(wide(8), outcomes="all")
    assert "one to seven" in refusal(wide(8), outcomes=list("12345678"))


@pytest.mark.parametrize(
    ("words", "effects", "measures"),
    [
        ("- --outcome 3", [-3], [None]),
        ("--outcome 3 --outcome 1 --measures MD -", [-3, -1], ["MD", "MD"]),
        ("--outcomes all - --measures RR,auto,MD", [-1, -2, -3], ["RR", None, "MD"]),
        ("--outcomes 3 2 1 --measures auto OR SMD -", [-3, -2, -1], [None, "OR", "SMD"]),
        ("--outcomes 3,2,1 -", [-3, -2, -1], [None] * 3),
    ],
)
def test_choosing_on_the_command_line(absorb, words, effects, measures):
    ran = absorb("prepare", *words.split(), "--format", "json", stdin=wide(3))
    document = json.loads(ran.stdout)
    assert document["studies"][0]["y"] == effects
    assert [outcome["measure"] for outcome in document["outcomes"]] == measures


def test_names_with_commas_stay_whole_and_a_file_ends_the_names(absorb, tmp_path):
    path = tmp_path / "table"
    path.write_text('study,outcome,yi,sei\nA,"a, b",1,1\nA,c,2,1\nA,a,3,1\n')
    ran = absorb("prepare", "--outcomes", "a, b", "c", path, "--format", "json")
    assert json.loads(ran.stdout)["studies"][0]["y"] == [1, 2]


def test_measures_must_match_the_outcomes():
    assert "2 values for 3 outcomes" in refusal(wide(3), outcomes="all", measures=("RR", "MD"))


def test_counts_in_words():
    assert [counts_sentence(read(wide(count), outcomes="all")) for count in (1, 3)] == [
        "2 studies: 1 with an estimate, 1 without.",
        "2 studies: 1 with all 3 outcomes, 0 with some, 1 with none.",
    ]


def test_options_that_a_batch_has_always_had_keep_their_saved_form():
    options = asdict(ReadOptions(["a", "b"], ["RR", "auto"], "Data", all_studies=False))
    given = {name: value for name, value in options.items() if value is not None}
    assert json.loads(json.dumps(given)) == {
        "outcomes": ["a", "b"],
        "measures": ["RR", None],
        "sheet": "Data",
        "combine_repeats": False,
    }


def test_a_labelled_side_survives_the_prepared_table():
    studies = read(WIDE)
    first, second = studies.outcomes
    labelled = replace(studies, outcomes=(first, replace(second, labelled_side="lower")))
    assert_same_studies(read(prepared_csv(labelled)), labelled)
    assert "side" not in prepared_csv(studies)


def test_a_study_with_no_events_is_kept_whichever_outcomes_are_chosen():
    rows = [(1, "A", 2), (2, "A", 3), (1, "B", 0), (1, "C", 0), (2, "C", 0)]
    content = ROWS_HEADER + "".join(
        f"1,{k},Outcome {k},,,{study},,,,,{events},20,,,{events},20,,,,,\n"
        for k, study, events in rows
    )
    for studies in (read(content), read(content, all_studies=True)):
        assert (studies.labels, studies.sizes.tolist()) == (("A", "B", "C"), [40] * 3)
        assert studies.reported.tolist() == [[True, True], [True, False], [True, True]]
    alone = read(content, outcomes=["1.1"])
    assert alone.arms["events_c"].tolist() == [[2], [0], [0]]


def test_all_studies_adds_the_rest_of_the_comparison():
    rows = [(1, 1, "A", 10), (1, 2, "B", 20), (1, 3, "B", 30), (2, 1, "C", 40)]
    content = ROWS_HEADER + "".join(
        f"{group},{k},Outcome {k},,,{study},,,,,2,{n},,,3,{n},,,,,\n" for group, k, study, n in rows
    )
    without = read(content, outcomes=["1.1"])
    assert without.labels == ("A",)
    assert "Left out 1 study" in without.warnings[codes(without).index("studies_left_out")].message
    added = read(content, outcomes=["1.1"], all_studies=True)
    assert (added.labels, added.sizes.tolist()) == (("A", "B"), [20, 60])
    assert np.isnan(added.effects[1, 0])
