"""Every row is accounted for, every gap has a cause, and a guess stays one until it is answered."""

import json
import math
from dataclasses import replace
from datetime import datetime

import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import without_advice
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import (
    draft_recipe,
    examine,
    read_arms,
    read_studies,
    source_from_bytes,
)
from absorb_cli.reading.recipes.loading import parse_recipe
from absorb_cli.reading.recipes.writing import recipe_text
from absorb_cli.studies.table import cell_kinds
from tests.reading.helpers import codes, cook, read, refusal, xlsx

EFFECTS = 'study = "study"\neffect = { value = "yi", se = "sei" }\n'
ARMS = 'study = "study"\narms = [{ label_column = "arm", events = "events", n = "n" }]\n'
TRIALS = """\
study,arm,events,n
Ames,Placebo,10,50
Ames,Zolta,20,50
Boyd,Placebo,12,60
Boyd,Zolta,18,61
Boyd,Quill,24,62
"""


def source(sheet, recipe=None):
    plain = source_from_bytes(sheet.encode() if isinstance(sheet, str) else sheet, "sheet")
    return replace(plain, recipe=parse_recipe(recipe, "r.toml")) if recipe else plain


def network(sheet, recipe=None, **options):
    return read_arms(source(sheet, recipe), ReadOptions(**options))


def ledger(sheet, recipe=None, **options):
    return examine(source(sheet, recipe), ReadOptions(), **options).ledger


def said(table, code):
    return " ".join(notice.message for notice in table.warnings if notice.code == code)


def drafted(sheet, **options):
    return draft_recipe(source(sheet), ReadOptions(**options))


MIXED = """\
Our review
study,outcome,kind,yi,sei
Ames,Pain,MD,1,0.5
Ames,Mood,MD,2,0.5
Boyd,Pain,HR,3,0.5
Cole,Pain,MD,,
Dunn,Pain,MD,NS,
Egan,Mood,MD,4,0.5
Finn,Pain,old,5,0.5
Gray,Pain,MD,6,0.5

Note: checked
,,,21,
"""
MIXED_RECIPE = f"""{EFFECTS}skip_notes = true
drop = {{ kind = "old" }}
exclude = {{ Gray = "not randomised" }}
[[outcome]]
name = "Pain"
keep = {{ outcome = "Pain" }}
drop = {{ kind = "HR" }}
"""


def test_every_row_has_a_fate_and_every_gap_a_cause():
    found = ledger(MIXED.replace("\nNote: checked\n,,,21,", "\n,,,21,"), MIXED_RECIPE)
    assert {row.line: row.fate for row in found.rows} == {
        1: "outside",
        2: "header",
        3: "result",
        4: "unused",
        5: "dropped",
        6: "blank",
        7: "blank",
        8: "unused",
        9: "filter",
        10: "excluded",
        12: "stray",
    }
    causes = {gap.study: gap.cause for gap in found.gaps}
    assert causes == {"Boyd": "removed", "Cole": "blank", "Dunn": "mark", "Egan": "no_row"}


def test_explain_shows_the_ledger_and_the_methods_give_an_exclusions_reason(tmp_path, absorb):
    studies = cook(tmp_path, MIXED, MIXED_RECIPE)
    assert 'The reviewers excluded "Gray" (not randomised).' in studies.choices
    assert studies.recipe["exclude"] == {"Gray": "not randomised"}
    text = absorb("prepare", tmp_path / "r.toml", "--explain").stdout
    assert '"Pain" in "Boyd": it has a result, which a rule removed (line 5)' in text
    assert 'line 12 ("Note: checked"): a note' in text
    answer = absorb("prepare", tmp_path / "r.toml", "--explain", "--format", "json").stdout
    assert json.loads(answer)["explanation"]["ledger"]["gaps"][0]["cause"] == "removed"


def test_a_result_that_a_rule_removed_is_named_until_it_is_marked(tmp_path):
    message = said(cook(tmp_path, MIXED, MIXED_RECIPE), "filter_left_gaps")
    assert '"Boyd" (line 5)' in message
    assert "[[gap]]" in message
    marked = MIXED_RECIPE + '[[gap]]\nstudy = "Boyd"\nkind = "unrelated"'
    studies = cook(tmp_path, MIXED, marked)
    assert (cell_kinds(studies)[1, 0], said(studies, "filter_left_gaps")) == ("unrelated", "")


@pytest.mark.parametrize("remark", ["Cole,,,\n", ""])
def test_a_trial_of_other_treatments_is_no_gap(remark):
    sheet = f"{TRIALS}Cole,Zolta,30,70\nCole,Quill,28,70\n{remark}"
    studies = read(sheet, treatment="all")
    assert studies.labels == ("Ames", "Boyd")
    assert '"Cole"' in said(studies, "arms_left_out")


def test_nor_does_another_sheet_bring_it_back(tmp_path):
    rows = [line.split(",") for line in f"{TRIALS}Cole,Zolta,3,7\nCole,Quill,2,7".split("\n")]
    second = [rows[0], *rows[1:3], ["Cole"]]
    outcomes = "".join(f'[[outcome]]\nname = "{name}"\nsheet = "{name}"\n' for name in "AB")
    studies = cook(tmp_path, xlsx(A=rows, B=second), f'{ARMS}treatment = "all"\n{outcomes}')
    assert studies.labels == ("Ames", "Boyd")


ADDED = (
    f'{ARMS}name = "R"\n[[gap]]\nstudy = "New"\narms = {{ Placebo = 120, Quill = 118, Rex = 9 }}'
)


def test_an_added_trial_counts_only_with_the_comparisons_arms(tmp_path):
    other = cook(tmp_path, TRIALS, ADDED, treatment="Zolta")
    assert other.labels == ("Ames", "Boyd")
    assert '"New"' in said(other, "arms_left_out")
    own = cook(tmp_path, TRIALS, ADDED, treatment="Quill")
    assert (own.labels, own.sizes.tolist()) == (("Boyd", "New"), [122, 238])
    assert cook(tmp_path, TRIALS, ADDED, treatment="all").sizes[-1] == 247
    assert network(TRIALS, ADDED, treatment=["Zolta"]).labels == ("Ames", "Boyd")
    assert network(TRIALS, ADDED, treatment=["Zolta", "Quill"]).cells[0][-1].sizes == (120, 118)


BLOCKS = "Pain,,\nstudy,yi,sei\nA,1,1\nB,2,1\n{}\nSleep,,\nstudy,yi,sei\nA,4,1\nB,5,1\nC,6,1\n"


def test_a_draft_follows_its_tables_and_numbers_name_what_they_miss():
    edited = "Our review\n" + BLOCKS.format("C,3,1\n") + "\nMood,,\nstudy,yi,sei\nA,9,1\n"
    studies = read_studies(source(edited, drafted(BLOCKS.format("")).text))
    assert studies.effects.tolist() == [[1, 4], [2, 5], [3, 6]]
    assert 'line 16 ("A")' in said(studies, "rows_outside_table")
    pinned = '[[outcome]]\nname = "Pain"\nrows = [3, 4]\n[[outcome]]\nname = "Sleep"\nrows = 9'
    studies = read_studies(source(BLOCKS.format("C,3,1\n"), f"{EFFECTS}header = 2\n{pinned}"))
    assert '"C" (line 5)' in said(studies, "filter_left_gaps")


def test_a_title_that_is_gone_is_refused():
    with pytest.raises(InputError, match='no title or header is "Sleep"'):
        read_studies(
            source(BLOCKS.format("").replace("Sleep", "Rest"), drafted(BLOCKS.format("")).text)
        )


def test_a_footnote_is_found_where_it_now_stands():
    sheet = "study,yi,sei\nA,1,1\nB,2,1\n{}\nSMDs are Hedges g\n"
    edited = sheet.format("C,3,1\nD,4,1\n")
    assert read_studies(source(edited, drafted(sheet.format("")).text)).labels == (*"ABCD",)
    pinned = read_studies(source(edited, f"{EFFECTS}skip = 5"))
    assert 'hold results: line 5 ("D")' in said(pinned, "rows_skipped")
    assert '"SMDs are Hedges g"' in said(pinned, "name_without_data")


def test_a_row_of_units_and_stray_sums_are_no_studies():
    header = ",Paper,Waist MD,Waist SE,Pulse MD,Pulse SE\n,,cm,cm,bpm,bpm\n"
    studies = read(f"{header},Ames,1,1,2,1\n,Boyd,3,1,,\n,,,,71.5,\n", outcomes=["Waist"])
    assert studies.labels == ("Ames", "Boyd")
    assert "line 5" in said(studies, "rows_skipped")


LONG = "study,outcome,yi,sei\n{},Death,1,1\n{},Stroke,2,1\nBoyd 2003,{},3,1\nBoyd 2003,Stroke,4,1\n"


def test_a_slip_in_an_outcome_is_named_with_its_cell():
    sheet = LONG.format("Ames", "Ames", "Deaht")
    recipe = f'{EFFECTS}name = "Death"\n[[outcome]]\nkeep = {{ outcome = "Death" }}'
    for studies in (read(sheet, outcomes=["Death"]), read_studies(source(sheet, recipe))):
        assert '"Deaht" (line 4)' in said(studies, "similar_values")
    # A study with both shows that they are two outcomes.
    assert not said(read(sheet + "Ames,Deaht,5,1\n", outcomes=["Death"]), "similar_values")


@pytest.mark.parametrize(
    ("other", "is_twin"),
    [
        ("Chen 2OO4", True),
        ("Chen et al. 2004", True),
        ("Chne 2004", True),
        ("Chen 2009", False),
        ("Cole 2004", False),
    ],
)
def test_a_study_under_two_names_is_pointed_out(other, is_twin):
    message = said(read(LONG.format("Chen 2004", other, "Death")), "similar_labels")
    assert (f'"{other}" (line 3)' in message) is is_twin
    rows = [(name, outcome) for name, outcome in (("Chen 2004", "A"), (other, "B"))]
    arms = "".join(f"{n},{o},{arm},5,50\n" for n, o in rows for arm in ("Placebo", "Drug"))
    assert bool(said(network(f"study,outcome,arm,events,n\n{arms}"), "similar_labels")) is is_twin


def test_a_study_of_one_arm_is_left_out_of_a_network():
    table = network(f"{TRIALS}Solo,Zolta,300,500\n")
    assert table.labels == ("Ames", "Boyd")
    assert '"Solo"' in said(table, "single_treatment")


def test_a_blank_arm_is_missing_evidence():
    sheet = TRIALS.replace("Quill,24", "Quill,")
    assert network(sheet).cells[0][1].blank == {"Quill": 62}
    for table in (network(sheet), read(sheet, treatment="all")):
        assert '"Quill" in "Boyd"' in said(table, "arm_without_result")
    doses = TRIALS.replace("Quill,24", "Zolta,")
    assert '"Zolta" in "Boyd"' in said(network(doses), "arm_without_result")
    alone = read(f"{sheet}Cole,Placebo,5,50\nCole,Quill,9,50\n", treatment="Quill")
    assert (cell_kinds(alone).tolist(), alone.sizes[0]) == ([["unreported"], ["reported"]], 122)


def test_a_networks_trial_with_no_events_keeps_its_counts():
    cell = network(f"{TRIALS}Cole,Placebo,0,30\nCole,Zolta,0,31\n").cells[0][2]
    assert (cell.kind, cell.events, cell.exposure) == ("not_estimable", (0, 0), (30, 31))
    assert not cell.is_missing


def test_a_networks_arms_are_turned():
    header = "study,arm,higher,mean,sd,n\n"
    rows = [("Placebo", 10), ("Zolta", 14), ("Quill", 17)]
    sheet = header + "".join(
        f"{study},{arm},{way},{mean},4,16\n"
        for study, way in (("Ames", "worse"), ("Boyd", "better"))
        for arm, mean in rows
    )
    arms = 'arms = [{ label_column = "arm", mean = "mean", sd = "sd", n = "n" }]'
    ames, boyd = network(sheet, f'study = "study"\n{arms}\nturn = {{ higher = "better" }}').cells[0]
    assert [x - ames.estimates[0] for x in ames.estimates] == [0, 4, 7]
    assert [x - boyd.estimates[0] for x in boyd.estimates] == [0, -4, -7]


def test_names_of_one_treatment_are_joined(tmp_path):
    sheet, recipe = (
        TRIALS.replace("Boyd,Placebo", "Boyd,PBO"),
        f'{ARMS}rename = {{ pbo = "Placebo" }}',
    )
    assert network(sheet, recipe).cells[0][1].treatments == ("Placebo", "Zolta", "Quill")
    with pytest.raises(InputError, match=r"line 4: .*in the end"):
        cook(tmp_path, sheet, f'{ARMS}rename = {{ A = "B", B = "C" }}')


def test_a_networks_recipe_is_not_fitted_as_one_comparison():
    recipe = recipe_text(network(TRIALS, treatment=["Zolta", "Quill"]).recipe)
    with pytest.raises(InputError, match="absorb network"):
        read_studies(source(TRIALS, recipe))
    assert read_studies(source(TRIALS, recipe), treatment="Quill").labels == ("Boyd",)


@pytest.mark.parametrize(
    ("sheet", "code", "column"),
    [
        (
            "study,Rate drug,N drug,Rate placebo,N placebo\nA,40,200,30,200\n",
            "counts_assumed",
            "Rate drug",
        ),
        (
            "study,outcome,domain,yi,sei\nA,o1,x,1,1\nA,o2,y,2,1\nB,o1,y,3,1\nB,o2,x,4,1\n",
            "outcomes_may_be_counters",
            "outcome",
        ),
        ("study,yi,sei,way\nA,1,1,1\nB,2,1,-1\n", "signs_follow_column", "way"),
        ("who,arm,events,n\nA,drug,1,9\nA,placebo,2,9\n", "study_assumed", "who"),
    ],
)
def test_a_guess_is_a_warning_until_it_is_deleted(sheet, code, column):
    document = drafted(sheet).document
    plain = said(read(sheet), code)
    document["outcome"][0]["favoured"] = "lower"
    kept = read_studies(source(sheet, recipe_text(document)))
    (notice,) = (notice for notice in kept.warnings if notice.code == code)
    assert f'"{column}"' in notice.message
    assert plain.startswith(without_advice(notice.message))
    assert "doubts" in recipe_text(kept.recipe)
    for doubt in ledger(sheet, recipe_text(document)).doubts:
        assert (doubt.code, doubt.columns[0]) == (code, column)
        holder = document if doubt.outcome is None else document["outcome"][doubt.outcome]
        del holder["doubts"][doubt.position]
    assert code not in codes(read_studies(source(sheet, recipe_text(document))))


def test_answering_one_outcomes_doubt_leaves_the_others():
    rows = [(f"S{i}", sign) for i, sign in enumerate([1, -1] * 2)]
    lines = (
        f"{s},{o},{sign * 2},0.1,{'yes' if sign > 0 else 'no'}" for s, sign in rows for o in "AB"
    )
    # The repeated study leaves a blank in the draft, which must not cost it the doubts.
    sheet = "\n".join(["study,outcome,yi,sei,higher", *lines, "S0,A,-3,0.1,no"])
    document = drafted(sheet).document
    document["outcome"][0] |= {"repeats": "same participants", "turn": {"higher": "yes"}}
    document["outcome"][1]["name"] = "Renamed"
    (doubt,) = ledger(sheet, recipe_text(document)).doubts
    assert doubt.outcome == 1
    assert doubt.message.startswith('The signs of "Renamed" may depend on "higher"')


def test_a_draft_that_asks_for_the_control_still_doubts_the_signs():
    rows = [
        f"S{i},{arm},{mean},1,20,{way}"
        for i, way in enumerate([1, -1])
        for arm, mean in ["X1", "Y2"]
    ]
    draft = drafted("\n".join(["study,arm,mean,sd,n,way", *rows]))
    assert [question.key for question in draft.questions] == ["control"]
    assert draft.document["outcome"][0]["doubts"][0]["code"] == "signs_follow_column"


def test_an_unread_worksheet_is_a_doubt_until_an_outcome_reads_it():
    book = xlsx(Pain=[["study", "yi", "sei"], ["A", 1, 1]], Mood=[["study", "u", "w"], ["A", 2, 1]])
    document = drafted(book).document
    assert '"Mood"' in said(read_studies(source(book, recipe_text(document))), "sheet_chosen")
    document["outcome"].append({"sheet": "Mood", "effect": {"value": "u", "se": "w"}})
    assert "sheet_chosen" not in codes(read_studies(source(book, recipe_text(document))))


def test_each_outcome_under_a_tall_header_has_its_own_sizes():
    sheet = """\
,Waist,,,,,,Pulse,,,,,
,Drug,,,Placebo,,,Drug,,,Placebo,,
Study,Mean,SD,total (n),Mean,SD,total (n),Mean,SD,Total,Mean,SD,Total
Ames,80,6,72,85,6,72,70,3,18,72,3,18
"""
    studies = read(sheet)
    assert (studies.effects.tolist(), studies.standard_errors.tolist()) == ([[-5, -2]], [[1, 1]])


DOSES = "study,dose,yi,sei\nA,0.00,1,1\nB,0,2,1\nC,1.1,3,1\nD,1.10,4,1\n"


def test_a_filter_matches_as_is_meant_or_says_what_it_matched(tmp_path):
    assert cook(tmp_path, DOSES, f'{EFFECTS}drop = {{ dose = "0" }}').labels == ("C", "D")
    quoted = cook(tmp_path, DOSES, f'{EFFECTS}keep = {{ dose = "1.10" }}')
    assert quoted.labels == ("D",)
    assert '"1.1" (line 4)' in said(quoted, "similar_values")
    bare = cook(tmp_path, DOSES, f"{EFFECTS}keep = {{ dose = 1.10 }}")
    assert '"1.1" (line 4) and "1.10" (line 5)' in said(bare, "similar_values")
    days = [[name, datetime(2020, 1, day), 1, 1] for day, name in enumerate("AB", start=1)]
    book = xlsx(Data=[["study", "day", "yi", "sei"], *days])
    for day in ('"2020-01-02"', "2020-01-02", '"2020-01-02 00:00:00"'):
        assert cook(tmp_path, book, f"{EFFECTS}keep = {{ day = {day} }}").labels == ("B",)


@pytest.mark.parametrize("ratio", [0.5, 2, 5])
def test_a_log_ratio_may_stand_beside_the_ratios_interval(tmp_path, ratio):
    recipe = 'study = "study"\neffect = { value = "y", se = "s", lower = "lo", upper = "hi" }'
    lower, upper = (ratio * math.exp(z * 0.9) for z in (-1.96, 1.96))
    sheet = f"study,y,s,lo,hi\nA,{math.log(ratio)},0.9,{lower},{{}}\n"
    assert codes(cook(tmp_path, sheet.format(upper), recipe)) == []
    assert "error_and_interval_differ" in codes(cook(tmp_path, sheet.format(upper * 9), recipe))


@pytest.mark.parametrize("path", [r'"C:\Users\me\a.csv"', r'"data\trials.csv"', r"'data\a.csv'"])
def test_a_windows_path_gets_advice_on_slashes(tmp_path, path):
    with pytest.raises(InputError, match="forward slashes"):
        cook(tmp_path, "", f"file = {path}")


def test_a_studys_row_is_not_taken_for_a_header():
    message = refusal("study,treatment,u,se\nS1,1,NA,NA\nS1,2,-0.5,0.2\nS2,1,NA,NA\nS2,2,1,1\n")
    assert 'found no outcome among "study"' in message


def test_a_result_with_no_events_can_have_a_note(tmp_path):
    recipe = f'{ARMS}name = "R"\n[[gap]]\nstudy = "Cole"\noutcome = "R"\nnote = "Nobody died"'
    sheet = f"{TRIALS}Cole,Placebo,0,30\nCole,Zolta,0,31\n"
    assert cook(tmp_path, sheet, recipe, treatment="Zolta").gap_notes[0].text == "Nobody died"


def test_the_shared_faults_give_their_tables(shared):
    def of(name, **options):
        return read_studies(shared / "faults" / name, **options)

    for name in ("head_to_head_gap.toml", "row_without_arm.toml"):
        assert of(name).estimated.tolist() == [[True], [True]]
    assert of("added_trial.toml", treatment="Venlafaxine").sizes[-1] == 238
    assert len(of("scratch_rows.csv", outcomes=["Waist"])) == 3
    waist = of("size_from_other_outcome.csv")
    assert (waist.effects[0, 0], waist.sizes[0]) == (-4, 120)
    assert waist.standard_errors[0, 0] == pytest.approx(1.6432, abs=5e-5)
    copies = read_arms(shared / "faults/network_copies.toml", ReadOptions())
    assert {size for cell in copies.cells[0] for size in cell.sizes} == {100}
    review = read_studies(shared / "formats/CD011564StatsDataOnly.rm5", outcomes=["1.1"])
    assert (len(review), review.sizes.sum(), review.reported.all()) == (27, 1979, True)
