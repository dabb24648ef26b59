"""Format 2 as version 0.3.0 writes it: a batch of one recipe, with arms, choices and moderators.

Never regenerate this folder.
"""

import json
import shutil
from pathlib import Path

import pytest

from absorb_cli import load_result, read_studies
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.pairwise.saved import table_columns
from absorb_cli.analyses.sensitivity.saved import load_sensitivity, sensitivity_json
from tests.released.test_released_formats import assert_holds


@pytest.fixture
def home(tmp_path):
    return shutil.copytree(Path(__file__).parent / "schema2_with_recipe", tmp_path / "home")


def saved(home, name):
    return json.loads((home / "results/invented" / name).read_text("utf-8"))


def test_a_fit_and_its_sensitivity_analysis_open_whole(home):
    review = home / "results/invented"
    result = load_result(review)
    assert_holds(PAIRWISE.to_json(result), saved(home, "result.json"))
    assert [analysis.column for analysis in result.moderators] == ["Setting"] * 2 + ["Weeks"] * 2
    assert result.moderator_draws["moderator1_significance"]["mu[home]"].shape == (3, 20)
    assert result.studies.arms["events_t"][0, 0] == 10
    assert_holds(sensitivity_json(load_sensitivity(review)), saved(home, "sensitivity.json"))


def test_its_recipe_still_gives_its_table_and_settings(home, absorb):
    recipe, document = home / "results/invented/recipe.toml", saved(home, "result.json")
    assert_holds(table_columns(read_studies(recipe)), document["table"])
    assert_holds(
        json.loads(absorb("fit", recipe, "-j", 1).stdout)["settings"], document["settings"]
    )


def test_its_batch_resumes_without_refitting(home, absorb, monkeypatch):
    monkeypatch.setattr("absorb_cli.runner.run.LocalEngine", lambda jobs: pytest.fail("refitted"))
    ran = absorb("batch", home / "invented.toml", "-o", home / "results")
    assert json.loads(ran.stdout)["counts"]["not_converged"] == 1


@pytest.mark.slow
def test_a_report_takes_both(absorb, home):
    assert absorb("report", home / "results/invented").exit_code == 0
    assert "Relapse by Setting" in (home / "results/invented/report.html").read_text("utf-8")
