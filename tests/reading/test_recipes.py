"""A recipe's keys, and the mistakes in one."""

import tomllib

import numpy as np
import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.read import read_studies
from absorb_cli.reading.recipes.writing import recipe_text, saved_recipe
from absorb_cli.studies.table import GapRemark, cell_kinds
from tests.reading.helpers import assert_same_numbers, assert_same_studies, codes, cook, xlsx

SHEET = """\
Author,Year,Include,Construct,Time,N,g,SE
Ahn,1999,Yes,pain at rest,post,40,1,0.1
,,Yes,sleep,post,40,2,0.2
Bell,2004,Yes,Pain on walking,8,50,3,0.3
Bell,2004,Yes,pain on walking,52,50,4,0.4
Cruz,2010,No,pain,post,60,5,0.5
Dee,2012,Yes,sleep,post,70,6,0.6
"""
RECIPE = """\
file = "sheet.csv"
study = ["Author", "Year"]
size = "N"
keep = { Include = "Yes" }
effect = { value = "g", se = "SE" }

[[outcome]]
name = "Pain"
keep = { Construct = "pain*", Time = ["post", 8] }
favoured = "lower"

[[outcome]]
name = "Sleep"
keep = { Construct = "sleep" }
"""


def effects(studies):
    return np.nan_to_num(studies.effects).tolist()


def mistake(folder, recipe, sheet=SHEET, **options):
    with pytest.raises(InputError) as caught:
        cook(folder, sheet, recipe, **options)
    return str(caught.value)


def test_filters_remove_studies_at_the_top_and_leave_gaps_in_an_outcome(tmp_path):
    studies = cook(tmp_path, SHEET, RECIPE)
    assert studies.labels == ("Ahn 1999", "Bell 2004", "Dee 2012")
    assert (effects(studies), studies.sizes.tolist()) == ([[1, 2], [3, 0], [0, 6]], [40, 50, 70])
    assert [outcome.labelled_side for outcome in studies.outcomes] == ["lower", None]
    assert '"Include" is "Yes"' in studies.choices[0]
    assert studies.columns["Time"][1, 0] == 8


def test_options_edit_a_recipe(tmp_path):
    options = {"where": {"Include": ["Yes", "No"]}, "exclude": "bell 2004", "outcomes": "Pain"}
    studies = cook(tmp_path, SHEET, RECIPE, **options)
    assert (studies.labels, effects(studies)) == (
        ("Ahn 1999", "Cruz 2010", "Dee 2012"),
        [[1], [5], [0]],
    )
    assert 'The reviewers excluded "Bell 2004".' in studies.choices
    assert "names its own columns" in mistake(tmp_path, RECIPE, columns={"yi": "g"})


def test_a_gap_is_marked_and_a_study_added(tmp_path):
    gaps = """
[[gap]]
study = "Bell 2004"
outcome = "Sleep"
kind = "not measured"
note = "Not in the protocol"
[[gap]]
study = "Eze 2020"
kind = "NS"
size = 90
"""
    studies = cook(tmp_path, SHEET, RECIPE + gaps)
    assert cell_kinds(studies)[[1, 3]].tolist() == [
        ["reported", "unrelated"],
        ["non_significant"] * 2,
    ]
    assert (studies.labels[3], studies.sizes[3]) == ("Eze 2020", 90)
    assert studies.gap_notes == (GapRemark(1, 1, "Not in the protocol"),)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("favoured", "favored", 10, 'Did you mean "favoured"?'),
        ('"lower"', '"lowest"', 10, 'Did you mean "lower"?'),
        ('"Author"', '"Autor"', 2, 'Did you mean "Author"?'),
        ('se = "SE"', 'se = "SEM"', 5, 'Did you mean "SE"?'),
        ('se = "SE"', 'sd = "SE"', 5, 'no key "sd"'),
        ('= "sleep"', '= "slep"', 14, 'Did you mean "sleep"?'),
        ('"Yes"', '"Yess"', 4, 'Did you mean "Yes"?'),
        ("Time =", "Tme =", 9, 'Did you mean "Time"?'),
        ('size = "N"', "size = true", 3, "takes text"),
        ('size = "N"', 'exclude = "Ahn 1990"', 3, 'Did you mean "Ahn 1999"?'),
        ('size = "N"', 'repeats = "same participant"', 3, 'Did you mean "same participants"?'),
        ('size = "N"', 'outcomes = "Pian"', 3, 'The nearest: 1 "Pain"'),
        ('size = "N"', "correlation = 2", 3, "from 0 to 1"),
        ('"sheet.csv"', '"moved.csv"', 1, "has moved"),
        (
            '"sleep" }',
            '"sleep" }\n[[gap]]\nstudy = "Ahn 1999"\noutcome = "Pain"',
            15,
            "has a result",
        ),
        ('"sleep" }', '"sleep" }\n[[gap]]\nstudy = "Eze"', 16, "give its `size`"),
    ],
)
def test_a_mistake_gets_its_line_and_the_nearest_spelling(tmp_path, old, new, line, words):
    message = mistake(tmp_path, RECIPE.replace(old, new))
    assert message.startswith(f"r.toml, line {line}: ")
    assert words in message


def test_rows_with_no_rule_are_refused_and_the_key_is_named(tmp_path):
    message = mistake(tmp_path, RECIPE.replace('["post", 8]', '["post", 8, 52]'))
    assert 'differ in "Time" ("8" and "52")' in message
    assert 'with `repeats` in r.toml: "shared control"' in message
    assert "--combine-repeats" not in message


def test_a_mean_with_no_sd_is_kept_only_on_request(tmp_path):
    sheet = "study,arm,m,sd,n\nA,drug,1,,9\nA,placebo,2,,9\nB,drug,1,1,9\nB,placebo,2,1,9\n"
    recipe = 'study = "study"\narms = [{ label_column = "arm", mean = "m", sd = "sd", n = "n" }]\n'
    assert "missing_sd" in mistake(tmp_path, recipe, sheet)
    studies = cook(tmp_path, sheet, recipe + 'missing_sd = "not estimable"')
    assert cell_kinds(studies)[:, 0].tolist() == ["not_estimable", "reported"]


def test_an_outcome_with_no_columns_is_found_by_name_and_keeps_its_keys(tmp_path):
    book = xlsx(Old=[["x"]], Data=[["study", "flip", "Pain MD", "Pain SE"], ["A", "y", 1, 1]])
    studies = cook(
        tmp_path, book, 'sheet = "Data"\n[[outcome]]\nname = "pain"\nturn = { flip = "y" }'
    )
    assert (studies.outcomes[0].name, effects(studies)) == ("Pain", [[-1]])


def test_a_gap_with_numbers_in_rare_columns_is_doubted_until_it_is_read_or_explained(tmp_path):
    sheet = "study,d,se,d2,se2,age,dose\nA,1,1,,,50,5\nB,2,1,,,50,5\nC,,,3,1,50,5\nD,,,,,50,5\n"
    recipe = 'study = "study"\neffect = { value = "d", se = "se" }\n'
    (notice,) = cook(tmp_path, sheet, recipe).warnings
    assert (notice.code, '1 study ("C")' in notice.message) == ("gaps_hold_numbers", True)
    assert codes(cook(tmp_path, sheet, recipe + '[[gap]]\nstudy = "C"')) == []
    studies = cook(
        tmp_path, sheet, recipe + 'otherwise = [{ effect = { value = "d2", se = "se2" } }]'
    )
    assert (effects(studies), codes(studies)) == ([[1], [2], [3], [0]], [])


def test_a_shared_control_counts_once_with_no_sd_and_a_near_match_is_doubted(tmp_path):
    sheet = "s,m,sd,n,M,SD,N\nA,1,,10,2,,7\nA,3,,20,2,,7\nB,1,1,10,2,1,7\nB,3,1,20,2,4,7\n"
    recipe = """study = "s"
arms = [
  { label = "drug", mean = "m", sd = "sd", n = "n" },
  { label = "placebo", mean = "M", sd = "SD", n = "N" },
]
missing_sd = "not estimable"
repeats = ["shared control", "separate participants"]"""
    studies = cook(tmp_path, sheet, recipe)
    assert studies.sizes.tolist() == [37, 44]
    assert "controls_nearly_equal" in codes(studies)


def test_a_row_that_no_outcome_takes_is_no_silent_gap(tmp_path):
    assert "pooled result" in mistake(tmp_path, RECIPE, SHEET + "Total,,Yes,,,320,,\n")
    studies = cook(tmp_path, SHEET.replace("Dee,2012,Yes,sleep", "Dee,2012,Yes,Sleep."), RECIPE)
    assert 'something else: "Sleep." (line 7)' in studies.warnings[-1].message


def test_a_title_above_the_header_is_passed_over(tmp_path):
    sheet = "My review\n\n" + SHEET
    assert len(cook(tmp_path, sheet, RECIPE)) == 3
    assert len(cook(tmp_path, sheet, RECIPE.replace("size =", "header = 3\nsize ="))) == 3


def test_a_shared_control_need_be_written_only_once(tmp_path):
    sheet = "s,e,n,E,N\nA,5,50,10,50\nNA,7,50,NA,NA\n"
    recipe = """study = "s"
arms = [{ label = "drug", events = "e", n = "n" }, { label = "placebo", events = "E", n = "N" }]
"""
    assert "a row with no control" in mistake(tmp_path, recipe + 'repeats = "copies"', sheet)
    studies = cook(tmp_path, sheet, recipe + 'repeats = "shared control"')
    assert (studies.sizes[0], studies.effects[0, 0]) == (150, pytest.approx(np.log(0.12 / 0.2)))


def test_a_ragged_row_is_named_before_a_study_is_said_to_be_absent(tmp_path):
    sheet = SHEET + "Eze,2020,Yes,sleep,post,70,6,0.6,stray\n"
    assert "9 cells under 8 headers" in mistake(tmp_path, RECIPE, sheet, exclude="Eze 2020")
    assert len(cook(tmp_path, sheet, RECIPE.replace("size =", "skip = 8\nsize ="))) == 3


def test_a_saved_recipe_notices_that_its_sheet_has_changed(tmp_path):
    first = cook(tmp_path, SHEET, RECIPE, exclude="Dee 2012")
    saved = saved_recipe(first.recipe, {"seed": 1}, tmp_path)
    assert tomllib.loads(saved)["fit"] == {"seed": 1}
    again = cook(tmp_path, SHEET, saved)
    assert_same_studies(again, first)
    assert "sheet_changed" not in codes(again)
    assert "sheet_changed" in codes(cook(tmp_path, SHEET.replace("0.1", "0.7"), saved))


@pytest.mark.parametrize(
    "text", ['a"b\\', "x\n[fit]\nseed = 2", "\x7f\x1b[2J", "'''", "é#𝛼", "?", "a\rb"]
)
def test_any_text_survives_being_written(text):
    document = {"keep": {text: [text]}, "outcome": [{"name": text}]}
    written = recipe_text(document, {(): [text], ("outcome", 0, "name"): [text]})
    assert tomllib.loads(written) == document
    assert "\x1b" not in written


def test_every_shared_recipe_gives_its_table(shared):
    recipes = sorted((shared / "recipes").glob("*.toml"))
    assert len(recipes) == 15
    for path in recipes:
        studies = read_studies(path)
        expected = read_studies(path.with_suffix(".expected.csv"), outcomes="all")
        assert_same_numbers(studies, expected, tolerance=1e-6)
        assert studies.labels == expected.labels


def test_a_control_may_be_absent_from_one_sheet(shared):
    path = shared / "recipes/control_absent_from_a_sheet.xlsx"
    studies = read_studies(path, control=["Diet", "Exercise"], treatment="all")
    assert_same_numbers(studies, read_studies(path.with_suffix(".expected.csv")), tolerance=1e-6)


def test_a_recipe_that_leaves_nothing_is_refused(tmp_path):
    names = ["Ahn 1999", "Bell 2004", "Dee 2012"]
    assert "No study is left" in mistake(tmp_path, RECIPE, exclude=names)
