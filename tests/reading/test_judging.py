"""Choosing among columns, rows, sheets and blocks, and saying what was chosen."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from absorb_cli import read_studies
from absorb_cli.common.errors import InputError
from tests.reading.helpers import WIDE, codes, read, refusal, xlsx

BOTH = "study,yi,sei,events_t,n_t,events_c,n_c\nA,{},0.45,10,20,5,20\nB,{},0.45,5,20,10,20\n"
VISITS = "study,outcome,time,yi,sei\n"
VISITS += "A,a,post,-1,1\nA,a,late,-2,1\nA,b,late,-3,1\nB,b,post,-4,1\nC,a,late,-5,1\n"


def effects(studies):
    return np.nan_to_num(studies.effects).tolist()


def test_effects_that_agree_with_the_arms_are_used():
    assert effects(read(BOTH.format(0.69, -0.69))) == [[0.69], [-0.69]]


def test_effects_turned_round_in_every_row_are_used_with_a_warning():
    studies = read(BOTH.format(-0.69, 0.69))
    assert (effects(studies), codes(studies)) == ([[-0.69], [0.69]], ["columns_passed_over"])


def test_adjusted_effects_are_used_and_the_arms_fill_their_blanks():
    studies = read(BOTH.replace("yi", "logRR").format(0.3, -0.2) + "C,,,10,20,5,20\n")
    assert studies.effects[:, 0] == pytest.approx([0.3, -0.2, math.log(2)])
    assert codes(studies) == ["columns_disagree"]


def test_effects_of_quite_another_precision_than_the_arms_are_asked_about():
    assert "2 ways" in refusal(BOTH.format(3, -3).replace("0.45", "9"))


def test_effects_that_contradict_the_arms_are_asked_about():
    table = BOTH.format(-0.69, 0.69) + "C,,,10,20,5,20\n"
    assert "2 ways that give different numbers" in refusal(table)
    assert read(table, columns={"yi": "yi"}).effects[0, 0] == -0.69
    assert read(table, columns={"events_t": "events_t"}).effects[0, 0] == pytest.approx(math.log(2))


def test_one_row_that_disagrees_is_pointed_out_and_arms_fill_a_blank_effect():
    studies = read(BOTH.format(0.69, -0.69) + "C,2,0.45,10,20,5,20\nD,,,10,20,5,20\n")
    assert studies.effects[2:, 0] == pytest.approx([2, math.log(2)])
    assert codes(studies) == ["columns_disagree"]


def test_each_outcome_takes_the_columns_that_it_fills():
    studies = read("study,outcome,MD,SE,RR,lower,upper\nA,pain,-2,1,,,\nA,death,,,0.5,0.25,1\n")
    assert [outcome.measure for outcome in studies.outcomes] == ["MD", "RR"]


def test_a_denser_family_with_an_unknown_name_is_a_rival():
    table = "study,outcome,zed,zed_se,logRR,se\nA,a,-1,1,-3,1\nB,a,-2,1,,\n"
    assert 'or "zed" and "zed_se" (2 rows)' in refusal(table)
    assert codes(read(table, columns={"logRR": "logRR"})) == [
        "results_in_other_columns",
        "gaps_hold_numbers",
    ]


def test_ratios_that_are_not_used_name_no_measure():
    studies = read("study,yi,sei,OR,lower,upper\nA,0.693,0.354,2,1,4\n")
    assert studies.outcomes[0].measure is None


def test_columns_that_are_not_needed_do_not_block():
    table = "study,Effect,yi,sei,lower,upper,Participants\n"
    table += "A,good,-1,1,see text,,adults\nB,bad,1,1,,,adults"
    studies = read(table)
    assert (effects(studies), codes(studies)) == ([[-1], [1]], ["error_and_interval_differ"])


def test_baseline_columns_are_no_outcome_unless_named():
    table = "study,N (T),N (C),Female (T),Female (C),Death (T),Death (C)\nA,20,20,9,9,10,5\n"
    assert [outcome.name for outcome in read(table).outcomes] == ["Death"]
    assert effects(read(table, outcomes="Female")) == [[0]]


def test_an_outcome_that_lacks_a_column_is_pointed_out():
    assert codes(read("study,Pain MD,Pain SE,Sleep MD\nA,-1,1,2\n")) == ["columns_unused"]


def test_one_study_s_rows_are_never_taken_for_several_studies():
    assert 'differ in "Domain"' in refusal("study,Domain,yi,sei\nA,a,1,1\nA,b,2,1\nB,a,3,1\n")
    assert 'differ in "week"' in refusal(
        "study,week,y1,s1,y2,s2\nA,4,1,1,1,1\nA,8,2,1,2,1\nB,4,1,1,,\n"
    )


def test_a_filter_says_what_it_cost():
    studies = read(VISITS, where={"Time": "POST"})
    assert (studies.labels, effects(studies)) == (("A", "B"), [[-1, 0], [0, -4]])
    removed, gaps = (notice.message for notice in studies.warnings)
    assert "removed 3 rows: line 3" in removed
    assert 'all of 1 study: "C"' in removed
    assert '1 study did report "b"' in gaps


@pytest.mark.parametrize(
    ("where", "words"), [({"day": "1"}, "The header has"), ({"time": "x"}, '"post" and "late"')]
)
def test_a_filter_that_matches_nothing_is_refused(where, words):
    assert words in refusal(VISITS, where=where)


def test_a_data_frame_is_told_of_keywords():
    frame = pd.DataFrame({"study": ["A", "A"], "time": ["x", "y"], "yi": [1, 2], "sei": [1, 1]})
    with pytest.raises(InputError, match="with `where`"):
        read_studies(frame)


@pytest.mark.parametrize(
    "table",
    [
        "Pain\nstudy,yi,sei\nA,-1,1\nB,-2,1\n\nSleep\nstudy,MD,SE\nB,-3,1\n",
        "Pain,yi,sei\nA,-1,1\nB,-2,1\nSleep,yi,sei\nB,-3,1\n",
        "study,yi,sei\nPain,,\nA,-1,1\nB,-2,1\nSleep,,\nB,-3,1\n",
        "Pain,,,Sleep,,\nstudy,yi,sei,study,yi,sei\nA,-1,1,B,-3,1\nB,-2,1,,,\n",
        ",Pain,,Sleep,\nstudy,MD,SE,SMD,variance\nA,-1,1,,\nB,-2,1,-3,1\n",
        "Pain\n,Drug,,,Placebo\nstudy,Mean,SD,N,Mean,SD,N\nA,1,1,9,2,1,9\nB,1,1,9,3,1,9\n"
        "Sleep\n,Drug,,,Placebo\nstudy,Mean,SD,N,Mean,SD,N\nB,1,1,9,4,1,9\n",
        ",Pain,,,,,,Sleep\n,Drug,,,Placebo,,,Drug,,,Placebo\nstudy" + ",Mean,SD,N" * 4 + "\n"
        "A,1,1,9,2,1,9,,,,,,\nB,1,1,9,3,1,9,1,1,9,4,1,9\n",
    ],
)
def test_blocks_and_tall_headers(table):
    studies = read(table)
    assert [outcome.name for outcome in studies.outcomes] == ["Pain", "Sleep"]
    assert (studies.labels, effects(studies)) == (("A", "B"), [[-1, 0], [-2, -3]])


def test_sheets_are_picked_and_named_in_errors():
    header = ["study", "yi", "sei"]
    book = xlsx(Pain=[header, ["A", 1, 1]], Cost=[header, ["A", 2, 0]], Sleep=[header, ["A", 3, 1]])
    assert effects(read(book, sheet=["sleep", "pain"])) == [[3, 1]]
    assert 'sheet "Cost", row 2' in refusal(book, outcomes="all")


@pytest.mark.parametrize("seed", range(3))
def test_a_p_value_gives_back_the_standard_error_of_its_test(seed):
    rng = np.random.default_rng(seed)
    treated, control = rng.normal(1, 2, 9), rng.normal(0, 2, 12)
    test, difference = stats.ttest_ind(treated, control), treated.mean() - control.mean()
    ratio_p = 2 * stats.norm.sf(math.log(2) / 0.3)
    studies = read(f"study,n,MD1,p1,OR2,p2\nA,21,{difference},{test.pvalue},0.5,p = {ratio_p}\n")
    assert studies.standard_errors[0] == pytest.approx([difference / test.statistic, 0.3])
    assert codes(studies) == ["error_from_p_value"] * 2


@pytest.mark.parametrize("p", ["<0.05", "p<0.001", "≤0.05", ">0.05", "p>0.05", "NS", "0", "1"])
def test_a_bound_is_never_taken_as_exact(p):
    assert 'line 2, study "A", column "p"' in refusal(f"study,md,p\nA,2,{p}\n")


def test_the_columns_used_and_the_explanation(absorb):
    table = "study,country,ai,n1i,ci,n2i\nAhn,UK,10,20,5,20\nNote: checked twice\n"
    assert 'study "study"; treated events "ai", treated size "n1i"' in read(table).columns_used
    text = absorb("prepare", "-", "--explain", stdin=table).stdout
    assert "country  not used" in text
    assert 'line 3 ("Note: checked twice"): a note' in text
    assert "ln((10/20) / (5/20))" in text
    document = json.loads(
        absorb("prepare", "-", "--explain", "--format", "json", stdin=table).stdout
    )
    assert len(document["explanation"]["columns"]) == 6


def test_a_refused_table_is_explained_too(absorb):
    ran = absorb("prepare", "-", "--explain", stdin=WIDE.replace("0.21", "0"))
    assert (ran.exit_code, "standard error (Outcome 1)" in ran.stdout) == (2, True)


def test_a_second_family_is_asked_about_unless_the_first_has_metafor_s_names():
    table = "study,outcome,{},se,adjusted MD,adjusted SE\nA,a,-1,1,-3,1\n"
    assert "2 ways" in refusal(table.format("MD"))
    assert codes(read(table.format("yi"))) == ["columns_passed_over"]
