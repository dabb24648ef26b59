"""A recipe as DATA: its [fit] table, and the one that a results folder holds."""

import json
import tomllib

import pandas as pd
import pytest

import absorb_cli
from absorb_cli import InputError
from absorb_cli.reading.recipes.fit_options import recipe_options, settings_for
from absorb_cli.reading.recipes.loading import parse_recipe
from absorb_cli.settings import OPTIONS, defaults_of
from tests.support import MIXED_ROWS, QUICK, write_table

TOP = """file = "t.csv"
study = "study"
size = "n"

[[outcome]]
name = "Pain"
effect = { value = "y1", se = "s1" }
favoured = "higher"

[[outcome]]
name = "Sleep"
effect = { value = "y2", se = "s2" }

[fit]
"""
BRIEF = "iterations = 60\nburn-in = 20\nseed = 5\njobs = 1\n"
FIT = BRIEF + 'model = "significance"\nthreshold = [0.1, -0.2]\n'


@pytest.fixture
def recipe(tmp_path):
    (tmp_path / "in").mkdir()
    write_table(tmp_path / "in/t.csv")
    (tmp_path / "in/r.toml").write_text(TOP + FIT)
    return tmp_path / "in/r.toml"


def printed(ran):
    assert ran.exit_code in (0, 3), ran.stderr
    return json.loads(ran.stdout)


def options_of(text, outcomes=None):
    return recipe_options(parse_recipe(TOP + text, "r.toml"), outcomes)


def test_a_recipes_options_are_those_of_the_command_line(absorb, recipe):
    flags = ("--model", "significance", "--favoured", "higher,unknown", "--seed", 5)
    plain = printed(absorb("fit", recipe.with_name("t.csv"), *QUICK, *flags))
    document = printed(absorb("fit", recipe))
    assert document["models"] == plain["models"]
    assert document["settings"]["threshold"] == [0.1, -0.2]
    assert printed(absorb("dmeasure", recipe))["impact"] == plain["impact"]
    assert (
        absorb("model", recipe).stdout
        == absorb("model", recipe.with_name("t.csv"), *flags[:4]).stdout
    )
    for table in (recipe, absorb_cli.read_studies(recipe)):
        mean = absorb_cli.fit(table).models["significance"].parameters["mu1"].mean
        assert mean == plain["models"]["significance"]["parameters"]["mu1"]["mean"]


def test_what_is_given_wins_even_if_it_is_the_default(absorb, recipe):
    settings = printed(absorb("fit", recipe, "--model", "absorb"))["settings"]
    assert (settings["model"], settings["seed"]) == ("absorb", 5)
    assert absorb_cli.fit(recipe, model="absorb").settings.model == "absorb"


@pytest.mark.parametrize(
    ("saved", "given", "expected"),
    [
        ({"fix_odds": 3}, {"model": "absorb"}, {"model": "absorb", "fix_odds": None}),
        ({"missing_studies": 3}, {"model": "absorb"}, {"model": "absorb"}),
        ({"likelihood": "full"}, {"model": "significance"}, {"likelihood": "published"}),
        ({"model": "ism", "fix_rho": 0.5}, {"fix_odds": 2}, {"model": "significance"}),
        ({"iterations": 50}, {"min_ess": 10}, {"iterations": None}),
        ({"subgroup": "x", "chains": 4}, {}, {"subgroup": None, "chains": 4}),
    ],
)
def test_a_saved_option_gives_way_or_is_ignored(saved, given, expected):
    settings = settings_for(
        saved, given, defaults_of(OPTIONS.keys() - {"subgroup", "node_splitting"})
    )
    assert {name: getattr(settings, name) for name in expected} == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("seed = 1\nmin-es = 5", 'line 16: .*no option "min_es". Did you mean "min_ess"'),
        ('model = "signifcance"', 'line 15: .*Did you mean "significance"'),
        ('favoured = ["lower", "hihger"]', 'line 15: .*Did you mean "higher"'),
        ("\nchains = 1", "line 16: `chains` is 1"),
        ("seed = true", "line 15: `seed` takes text, a number"),
        ("subgroup = { a = 1 }", "line 15: `subgroup` takes"),
        ("jobs = 0", "line 15: `jobs` takes 1 or more"),
        ('exclude = "Trial 1"', "line 15: .*belongs at the top"),
        ('model = "nbc"\nfix_rho = 0.5', "line 14: .*no use for `fix_rho`"),
    ],
)
def test_a_mistake_gets_its_line(text, said):
    with pytest.raises(InputError, match=f"^r.toml, {said}"):
        options_of(text)


def test_values_follow_their_outcomes_when_others_are_chosen(absorb, recipe):
    document = printed(absorb("fit", recipe, "--outcome", "sleep", "--outcome", "Pain"))
    assert [outcome["name"] for outcome in document["outcomes"]] == ["Sleep", "Pain"]
    assert document["settings"]["threshold"] == [-0.2, 0.1]
    studies = absorb_cli.read_studies(recipe, outcomes=["Sleep"])
    assert absorb_cli.fit(studies).settings.threshold == (-0.2,)
    with pytest.raises(InputError, match="cannot be matched"):
        options_of(FIT, ["2", "1"])


def test_a_saved_side_does_not_pass_to_another_outcome(absorb, tmp_path):
    sheet, saved = write_table(tmp_path / "t.csv"), tmp_path / "out/recipe.toml"
    absorb("fit", sheet, *QUICK, "--outcome", 1, "--favoured", "higher", "-o", saved.parent)
    assert "`favoured` follows the recipe's" in absorb("fit", saved, "--outcome", 2).stderr
    assert printed(absorb("fit", saved, "--outcome", 2, "--favoured", "lower", "-j", 1))


def test_the_saved_recipe_repeats_the_fit_and_knows_its_sheet(absorb, tmp_path):
    sheet, out = write_table(tmp_path / "t.csv"), tmp_path / "out"
    options = ("--exclude", "Trial 2", "--outcomes", 2, 1, "--fix-rho", "0.2,0.4", "--level", 0.9)
    first = printed(absorb("fit", sheet, *QUICK[:4], "-j", 1, *options, "-o", out))
    saved = (out / "recipe.toml").read_text()
    assert tomllib.loads(saved)["file"] == "../t.csv"
    again = printed(absorb("fit", out / "recipe.toml", "-j", 1, "-o", out))
    for part in ("table", "settings", "models", "impact"):
        assert again[part] == first[part]
    assert (out / "recipe.toml").read_text() == saved

    refused = absorb("fit", out / "recipe.toml", "--seed", 2, "-o", out)
    assert (refused.exit_code, (out / "recipe.toml").read_text()) == (2, saved)
    write_table(sheet, MIXED_ROWS[:-1])
    changed = printed(absorb("fit", out / "recipe.toml", "-j", 1))
    assert "sheet_changed" in [warning["code"] for warning in changed["warnings"]]
    sheet.unlink()
    assert "has moved" in absorb("fit", out / "recipe.toml").stderr


def test_a_table_from_no_file_is_repeated_from_its_copy(absorb, tmp_path):
    frame = pd.read_csv(write_table(tmp_path / "t.csv")).assign(site=list("aabbaab"))
    result = absorb_cli.fit(frame, subgroup="site", iterations=60, jobs=1)
    result.save(tmp_path / "out")
    assert "`subgroup` is left out" in (tmp_path / "out/recipe.toml").read_text()
    assert absorb_cli.fit(tmp_path / "out/recipe.toml", jobs=1).models == result.models


def test_an_opened_result_keeps_its_recipe_when_saved_elsewhere(absorb, recipe, tmp_path):
    absorb("fit", recipe, "-o", tmp_path / "a")
    absorb_cli.load_result(tmp_path / "a").save(tmp_path / "b/c")
    old, new = (
        tomllib.loads((tmp_path / each / "recipe.toml").read_text()) for each in ("a", "b/c")
    )
    assert new == old | {"file": "../../in/t.csv"}


def test_neither_a_recipe_nor_its_sheet_is_replaced(absorb, tmp_path):
    absorb("fit", write_table(tmp_path / "t.csv"), *QUICK, "-o", tmp_path / "out")
    sheet = write_table(tmp_path / "out/studies.csv")
    (tmp_path / "r.toml").write_text(TOP.replace("t.csv", "out/studies.csv") + FIT)
    ran = absorb("fit", tmp_path / "r.toml", "-o", tmp_path / "out")
    assert f"{sheet}, which is an input" in ran.stderr


@pytest.mark.slow
def test_a_sensitivity_analysis_saves_a_recipe_unless_a_fit_has(absorb, recipe, tmp_path):
    out, ranges = tmp_path / "out", ("--k-values", 0, "--rho-values", 0, "--odds-values", 1)
    assert printed(absorb("sensitivity", recipe, *ranges, "-o", out))["settings"]["seed"] == 5
    assert tomllib.loads((out / "recipe.toml").read_text())["fit"]["seed"] == 5
    mine = recipe.with_name("recipe.toml")
    mine.write_text("mine")
    ran = absorb("sensitivity", recipe, *ranges, "-o", mine.parent)
    assert ("recipe.toml was not written" in ran.stderr, mine.read_text()) == (True, "mine")
    absorb("fit", recipe, "--seed", 6, "-o", out)
    absorb("sensitivity", recipe, *ranges, "-o", out)
    assert tomllib.loads((out / "recipe.toml").read_text())["fit"]["seed"] == 6


def test_a_batch_takes_recipes_in_place_of_their_sheets(absorb, recipe, tmp_path):
    out = tmp_path / "out"
    write_table(recipe.with_name("u.csv"))
    recipe.with_name("pyproject.toml").write_text('[tool.x]\nfile = "y"\n')
    recipe.with_name("bad.toml").write_text(TOP + "sede = 1")
    batch = ("batch", recipe.parent, "-o", out, *QUICK[:4], "-j", 1, "--exclude", "Trial 2")
    rows = {row["review"]: row for row in json.loads(absorb(*batch).stdout)["reviews"]}
    assert [*rows] == ["bad", "r", "u"]
    assert 'line 15: [fit] has no option "sede"' in rows["bad"]["cause"]
    assert (rows["r"]["seed"], rows["r"]["studies"], rows["r"]["favoured1"]) == (5, 6, "higher")
    for name in ("r", "u"):
        saved = json.loads((out / name / "result.json").read_text())
        assert (
            printed(absorb("fit", out / name / "recipe.toml", "-j", 1))["models"] == saved["models"]
        )

    written = {name: (out / name / "result.json").stat().st_mtime_ns for name in ("r", "u")}
    recipe.write_text(TOP.replace("higher", "lower") + FIT)
    assert json.loads(absorb(*batch).stdout)["reviews"][1]["favoured1"] == "lower"
    assert (out / "u/result.json").stat().st_mtime_ns == written["u"]
