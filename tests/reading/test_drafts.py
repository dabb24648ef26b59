"""`absorb recipe`, and what a sheet is warned of when it has no recipe."""

import tomllib

import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import (
    READABLE_SUFFIXES,
    draft_recipe,
    examine,
    load_source,
    read_arms,
    read_studies,
    source_from_bytes,
)
from tests.reading.helpers import (
    assert_draft_reads_back,
    assert_same_numbers,
    codes,
    cook,
    read,
    refusal,
    xlsx,
)
from tests.support import SAMPLES

TIMES = "study,time,country,yi,sei\nA,post,UK,1,1\nA,late,UK,2,1\nB,post,Peru,3,1\n"
TABLE = [["study", "outcome", "yi", "sei"], ["A", "a", 1, 1]]
WIDE_8 = "study," + ",".join(f"y{j},s{j}" for j in range(1, 9)) + "\nA" + ",1" * 16
ARMS = "study,arm,events,n\nA,Salt,1,9\nA,Sugar,2,9\n"


def drafted(folder, sheet):
    (folder / "sheet.csv").write_bytes(sheet.encode() if isinstance(sheet, str) else sheet)
    return draft_recipe(folder / "sheet.csv", ReadOptions(), folder=folder)


@pytest.mark.parametrize(
    ("sheet", "key", "answer", "effects"),
    [
        (TIMES, "repeats", '"same participants"', [1.5, 3]),
        (ARMS, "control", '"Salt"', [pytest.approx(0.693147)]),
        (xlsx(Old=TABLE, New=[*TABLE, ["B", "a", 2, 1]]), "sheet", '"New"', [1, 2]),
        (WIDE_8, "outcomes", '["Outcome 8"]', [1]),
        (
            "study,MD,SE,SMD,vi\nA,1,1,5,9\nB,2,1,7,9\n",
            "effect",
            '{ value = "MD", se = "SE" }',
            [1, 2],
        ),
        (
            "study,y,lower,upper\nA,2,1,4\nB,1,0.5,2\nC,1,0.25,4\n",
            "measure",
            '"OR"',
            [pytest.approx(0.693147), 0, 0],
        ),
    ],
    ids=lambda value: value if value in ("repeats", "control", "sheet", "outcomes") else "",
)
def test_a_decision_is_a_blank_that_is_refused_until_answered(
    tmp_path, sheet, key, answer, effects
):
    draft = drafted(tmp_path, sheet)
    assert [question.key for question in draft.questions] == [key]
    line = draft.text.splitlines().index(f'{key} = "?"') + 1
    with pytest.raises(InputError, match=rf"unfinished.*{key} \(line {line}\)"):
        cook(tmp_path, sheet, draft.text)
    studies = cook(tmp_path, sheet, draft.text.replace(f'{key} = "?"', f"{key} = {answer}"))
    assert studies.effects[:, 0].tolist() == effects


@pytest.mark.parametrize(
    "sheet",
    [
        "Wer,Wirkung,Fehler\nAhn,1,2\n",
        "1,2\n3,4\n",
        "word\n",
        "study,yi,sei\n",
        "study,outcome,yi,sei\n,a,1,1\n",
    ],
)
def test_any_sheet_has_a_draft(tmp_path, sheet):
    draft = drafted(tmp_path, sheet)
    assert tomllib.loads(draft.text)["outcome"] == [{"name": "Outcome 1", "arms": "?"}]


def test_a_draft_lists_the_other_columns_with_their_values(tmp_path):
    assert '#   "country": "UK" and "Peru"' in drafted(tmp_path, TIMES).text


@pytest.mark.slow
@pytest.mark.parametrize("options", [ReadOptions(), ReadOptions("auto", combine_repeats=True)])
def test_the_draft_of_every_reference_file_reads_back(shared, options):
    """`helpers.read` checks the same of every input in these tests."""
    folders = [
        SAMPLES,
        *(shared / name for name in ("inputs", "sheets", "slips", "recipes", "networks")),
    ]
    paths = [p for folder in folders for p in folder.iterdir() if p.suffix in READABLE_SUFFIXES]
    count = 0
    for path in (path for path in paths if path.stat().st_size < 20_000):
        source = load_source(path)
        if studies := examine(source, options).studies:
            assert_draft_reads_back(source, options, studies)
            count += 1
    assert count > 60


def test_the_command_saves_a_draft_that_finds_its_sheet_and_replaces_nothing(absorb, tmp_path):
    (sheet := tmp_path / "my sheet.csv").write_text(TIMES)
    recipe = tmp_path / "elsewhere/r.toml"
    assert absorb("recipe", sheet, "--where", "time=post", "-o", recipe).exit_code == 0
    assert read_studies(recipe).effects[:, 0].tolist() == [1, 3]
    recipe.write_text("# mine")
    assert absorb("recipe", sheet, "-o", recipe).exit_code == 2
    assert absorb("recipe", sheet, "-o", sheet).exit_code == 2
    assert (recipe.read_text(), sheet.read_text()) == ("# mine", TIMES)


def test_no_measure_is_drafted_while_its_columns_are_in_question(tmp_path):
    draft = drafted(tmp_path, "study,g,se,logRR,vi\nA,1,1,5,9\n")
    assert "measure" not in draft.document["outcome"][0]


def test_a_piped_sheet_has_no_file_to_name(absorb):
    assert '\nfile = "?"\n' in absorb("recipe", "-", stdin=TIMES).stdout


def test_a_first_column_is_only_guessed_to_name_the_studies(tmp_path):
    assert "# Check: No header says" in drafted(tmp_path, "pool,yi,sei\na,1,1\n").text
    questions = drafted(tmp_path, "pool,yi,sei\na,1,1\na,2,1\n").questions
    assert [question.key for question in questions] == ["study", "repeats"]


def test_empty_columns_beside_full_ones_are_not_drafted(tmp_path):
    assert 'arms = "?"' in drafted(tmp_path, "study,yi,sei,foo,bar\nA,NA,NA,1,2\n").text


def test_two_trials_of_one_name_are_pointed_out():
    table = "study,arm,events,n\nA,w,1,9\nA,x,2,9\nB,w,1,9\nB,y,2,9\nA,y,1,9\nA,z,2,9\n"
    for text, is_warned in ((table, True), (table.replace("A,y", "A,x"), False)):
        arms = read_arms(source_from_bytes(text.encode()), ReadOptions())
        assert ("duplicate_label" in codes(arms)) == is_warned


def test_a_column_of_signs_is_pointed_out():
    assert codes(read("study,way,yi,sei\nA,1,0,1\nB,-1,0,1\n")) == ["signs_follow_column"]


def test_times_are_not_combined_in_silence_nor_is_that_advised():
    assert "--combine-repeats" not in refusal(TIMES)
    assert "repeats_may_share_participants" in codes(read(TIMES, combine_repeats=True))
    assert "--combine-repeats" not in refusal(TIMES.replace("time", "site"))


def test_unread_columns_are_named(absorb):
    ran = absorb("prepare", "-", "--where", "time=post", stdin=TIMES)
    assert 'Not read as results: "country".' in ran.stderr


@pytest.mark.parametrize(
    ("header", "gap", "given", "is_warned"),
    [
        ("healed,treated", "3,9", "4,9", True),
        ("adjusted,country", '"0.7 (0.4-1.2)",UK', '"0.5 (0.3-0.9)",UK', True),
        ("zed,country", "3,UK", ",UK", True),
        ("quality,country", "3,UK", "4,UK", False),
        ("mean age,year", "50,1999", "60,2004", False),
    ],
)
def test_a_gap_whose_row_has_unread_numbers_is_doubted(header, gap, given, is_warned):
    studies = read(f"study,yi,sei,{header}\nA,-1,1,{given}\nB,,,{gap}\n")
    assert ("gaps_hold_numbers" in codes(studies)) == is_warned


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("minor_columns_win", "gaps_hold_numbers"),
        ("false_outcomes", "outcomes_may_be_counters"),
        ("flag_column_ignored", "signs_follow_column"),
        ("one_outcome_twice", "outcomes_may_be_one"),
        ("unnamed_extra_arm", "unnamed_rows"),
    ],
)
def test_a_sheet_that_means_something_else_is_warned_of(shared, name, code):
    assert code in codes(read_studies(shared / f"recipes/{name}.csv"))
    assert code not in codes(read_studies(shared / f"recipes/{name}.toml"))


def test_blank_reference_rows_need_no_recipe(shared):
    path = shared / "recipes/reference_arm_rows.csv"
    assert_same_numbers(read_studies(path), read_studies(path.with_suffix(".expected.csv")), 1e-6)
