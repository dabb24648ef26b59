"""A moderator's column is read as any other column of numbers is."""

import pytest

from absorb_cli.analyses.moderators.plan import plan_moderators, with_moderators_read
from absorb_cli.common.errors import InputError
from absorb_cli.settings import Settings
from tests.reading.helpers import codes, read


def table(values, separator=",", mark="."):
    rows = [[f"S{i}", f"0{mark}{i + 1}", f"0{mark}1", value] for i, value in enumerate(values)]
    return read("\n".join(map(separator.join, [["study", "yi", "sei", "x"], *rows])))


def planned(studies, **options):
    (plan,), notices = plan_moderators(studies, Settings(**options))
    return plan, {notice.code: notice.message for notice in notices}


def test_the_tables_decimal_mark_settles_a_thousand():
    european = table(["250", "500", "1.000", "1.500"], ";", ",")
    assert planned(european, moderator="x")[0].values == (250, 500, 1000, 1500)
    assert planned(table(["2", "3", "1.000", "1.500"]), moderator="x")[0].values == (2, 3, 1, 1.5)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (["1", "2", "3", "4e200"], "out of range"),
        (["0,5", "2,5", "1.500", "4"], "ambiguous"),
        (["1", "2", "3", "many"], "for categories"),
    ],
)
def test_a_bad_number_is_refused_by_name(values, words):
    with pytest.raises(InputError, match=f'"S[23]" has .*{words}'):
        planned(table(values, ";", ","), moderator="x")


@pytest.mark.parametrize(("last", "is_code"), [("999", True), ("-99", True), ("99", False)])
def test_a_code_for_no_value_is_pointed_out(last, is_code):
    notices = planned(table(["40", "50", "60", last]), moderator="x")[1]
    assert (f'{last} in "S3"' in notices.get("possible_missing_code", "")) is is_code


def test_levels_are_as_they_are_written():
    studies = table(["1.1", "1.10", "1.2"] * 2)
    plan, notices = planned(studies, subgroup="x")
    assert plan.levels == ("1.1", "1.10", "1.2")
    assert '"1.1" and "1.10"' in notices["similar_values"]
    assert planned(studies, moderator="x")[0].values[:2] == (1.1, 1.1)


def test_a_dash_is_said_to_be_blank():
    with pytest.raises(InputError, match='"-" was read as blank'):
        planned(table(["+", "-"] * 2), subgroup="x")
    notices = planned(table(["a", "b", "-"] * 2), subgroup="x")[1]
    assert '"-" was read as blank' in notices["moderator_left_out"]


def test_a_column_that_varies_within_studies_is_not_called_empty():
    rows = [f"S{i},{level},0.{i + k},1" for i in range(4) for k, level in enumerate("ab")]
    studies = read("\n".join(["study,x,yi,sei", *rows]), combine_repeats=True)
    with pytest.raises(
        InputError, match="differs between the combined rows of 4 studies"
    ) as caught:
        planned(studies, subgroup="x")
    assert "Fill it in" not in str(caught.value)


def test_columns_that_describe_studies_are_not_taken_for_lost_results():
    rows = [f"S{i},0.{i + 1},1,{14 + i % 2},{i % 2 + 2}" for i in range(6)]
    assert codes(read("\n".join(["study,yi,sei,gauge,passes", *rows, "S9,,,14,3"]))) == []


def test_a_moderator_is_not_called_unread():
    studies = table(["1", "-1"] * 2)
    assert codes(studies) == ["signs_follow_column"]
    assert with_moderators_read(studies, Settings(subgroup=("x",))).warnings == ()
    assert with_moderators_read(studies, Settings()).warnings == studies.warnings


def test_a_moderator_is_not_said_to_be_unread():
    studies = read("study,y1,s1,dose,country\nA,1,1,10,UK\nB,2,1,20,US")
    assert studies.columns_used.endswith('Not read as results: "dose" and "country".')
    said = with_moderators_read(studies, Settings(moderator=("Dose",))).columns_used
    assert said.endswith('Not read as results: "country".')
    both = Settings(moderator=("dose",), subgroup=("country",))
    assert "Not read" not in with_moderators_read(studies, both).columns_used
