"""`differ`, and what combining says of the rows that it combined."""

import math
from dataclasses import replace

import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import examine, read_studies, source_from_bytes
from absorb_cli.reading.recipes.loading import parse_recipe
from tests.reading.helpers import codes, cook, read
from tests.reading.reviews import ROWS_HEADER
from tests.reading.test_ledger import ARMS, TRIALS, network, said, source

DIFFER = 'differ = { dose = "shared control", scale = "same participants" }\n'
# By dose and scale: the treated arm's mean. Every SD is 4, and the control's mean is 10 in 32.
MEANS = {("low", "X"): 12, ("high", "X"): 12, ("low", "Y"): 16, ("high", "Y"): 16}
PAIRS = "study,dose,scale,nt,mt,st,nc,mc,sc\n" + "".join(
    f"Ames,{dose},{scale},16,{mean},4,32,10,4\n" for (dose, scale), mean in MEANS.items()
)
OF_PAIRS = """study = "study"
arms = [
  { label = "treatment", n = "nt", mean = "mt", sd = "st" },
  { label = "control", n = "nc", mean = "mc", sd = "sc" },
]
"""
ROWS = "study,arm,dose,scale,n,mean,sd\n" + "".join(
    [f"Ames,drug,{dose},{scale},16,{mean},4\n" for (dose, scale), mean in MEANS.items()]
    + [f"Ames,placebo,,{scale},32,10,4\n" for scale in "XY"]
)
OF_ROWS = 'study = "study"\narms = [{ label_column = "arm", n = "n", mean = "mean", sd = "sd" }]\n'
# On each scale the merged arm has 32 people and a variance of 16 × 30/31. Their mean, with r = 0.5:
VARIANCE = (16 * 30 / 31 / 32 + 16 / 32) * 3 / 4


@pytest.mark.parametrize(("sheet", "recipe"), [(PAIRS, OF_PAIRS), (ROWS, OF_ROWS)])
def test_arms_are_merged_within_a_scale_and_scales_then_averaged(tmp_path, sheet, recipe):
    studies = cook(tmp_path, sheet, recipe + DIFFER)
    assert (studies.effects[0, 0], studies.sizes[0]) == (4, 64)
    assert studies.standard_errors[0, 0] ** 2 == pytest.approx(VARIANCE)
    assert '"dose" ("low" and "high")' in said(studies, "arms_merged")
    assert '"scale"' not in said(studies, "arms_merged")
    assert '"scale" ("X" and "Y")' in said(studies, "repeats_averaged")
    assert '"dose"' not in said(studies, "repeats_averaged")
    assert all(notice.is_note for notice in studies.warnings)
    (cell,) = network(sheet, recipe + DIFFER).cells[0]
    levels = dict(zip(cell.treatments, cell.estimates, strict=True))
    assert levels.get("drug", levels.get("treatment")) - min(levels.values()) == pytest.approx(4)
    assert (sum(cell.variances), sum(cell.sizes)) == (pytest.approx(VARIANCE), 64)


@pytest.mark.parametrize("for_network", [False, True])
@pytest.mark.parametrize(("sheet", "recipe"), [(PAIRS, OF_PAIRS), (ROWS, OF_ROWS)])
@pytest.mark.parametrize(
    ("answer", "asked"),
    [('dose = "shared control"', "scale"), ('scale = "same participants"', "dose")],
)
def test_rows_that_differ_in_another_way_are_asked_about(sheet, recipe, answer, asked, for_network):
    # Equal results would count once, with no question.
    sheet = sheet.replace("high,X,16,12", "high,X,16,13")
    given = source(sheet, f"{recipe}differ = {{ {answer} }}")
    problem = examine(given, ReadOptions(), for_network=for_network).problems[0]
    assert (problem.key, problem.study, problem.differences[0][0]) == ("repeats", "Ames", asked)


@pytest.mark.parametrize(
    ("rule", "effects", "errors"),
    [
        ("separate participants", [2], [math.sqrt(0.5)]),
        ("same participants", [2], [math.sqrt(0.75)]),
        ("separate studies", [1, 3], [1, 1]),
    ],
)
def test_the_other_rules_by_column(tmp_path, rule, effects, errors):
    recipe = (
        f'study = "study"\neffect = {{ value = "y", se = "s" }}\ndiffer = {{ site = "{rule}" }}'
    )
    studies = cook(tmp_path, "study,site,y,s\nA,north,1,1\nA,south,3,1\n", recipe)
    assert studies.effects[:, 0].tolist() == effects
    assert studies.standard_errors[:, 0] == pytest.approx(errors)


def test_a_rule_for_every_study_says_what_it_took_for_arms_or_scales(tmp_path):
    both = 'repeats = ["shared control", "same participants"]'
    merged = cook(tmp_path, PAIRS, OF_PAIRS + both)
    assert 'differ in "scale"' in said(merged, "repeats_may_share_participants")
    assert any('differed in "dose" and "scale"' in choice for choice in merged.choices)
    averaged = cook(tmp_path, PAIRS, OF_PAIRS + 'repeats = "same participants"')
    assert 'differ in "dose"' in said(averaged, "repeats_may_be_arms")
    pooled = read("study,what,yi,sei\nA,walking,5,1\nA,usual,1,1\n", combine_repeats=True)
    assert '"what" ("walking" and "usual")' in said(pooled, "repeats_combined")


def test_an_arm_that_is_entered_twice(tmp_path):
    sheet = TRIALS + "Ames,Zolta,20,50\n"
    once = network(sheet, f'{ARMS}repeats = "copies"')
    assert (once.cells, codes(once)) == (network(TRIALS).cells, ["repeated_rows"])
    assert cook(tmp_path, sheet, f'{ARMS}repeats = "copies"', treatment="Zolta").sizes[0] == 100
    assert '"Ames"' in said(network(sheet), "equal_rows_merged")


def test_equal_controls_in_revman_can_mean_either():
    rows = (
        f"1,1,Death,{dose},,Ames,,,,,{events},50,,,10,50,,,,,\n" for dose, events in ["A5", "B7"]
    )
    package = source_from_bytes((ROWS_HEADER + "".join(rows)).encode(), "rows.csv")
    shared = read_studies(package, combine_repeats=True)
    assert shared.sizes[0] == 150
    assert "either" in said(shared, "control_may_be_split")
    split = parse_recipe('differ = { subgroup = "separate arms" }', "r")
    assert read_studies(replace(package, recipe=split)).sizes[0] == 200
    with pytest.raises(InputError, match="differ only in"):
        read_studies(replace(package, recipe=parse_recipe('differ = { x = "copies" }', "r")))
