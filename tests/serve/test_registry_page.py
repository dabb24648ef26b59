"""From a gap, through the trial registry, to a renewed report, in a browser."""

import pytest

from absorb_cli.reading.read import read_studies
from tests.serve.registry_tour import FILES, choose_the_doses, look_up, registry_standing_in
from tests.serve.served import Served

pytestmark = pytest.mark.slow


@pytest.fixture
def registry():
    with registry_standing_in() as server:
        yield server


@pytest.fixture
def served(registry, tmp_path):
    with Served(tmp_path / "reviews") as server:
        yield server


def report_after_fitting(user):
    user.step("Choose the model")
    user.press("Fit the model")
    user.finish_run()
    return user.page.frame_locator("iframe").locator("body").text_content()


def test_from_a_gap_to_an_accepted_result_to_a_renewed_report(user, registry):
    user.open(FILES)
    assert "ClinicalTrials.gov" not in report_after_fitting(user)
    user.step("Mark the gaps")
    look_up(user, 1, 3)
    assert registry.asked == []
    user.press("Fetch NCT00000001 from ClinicalTrials.gov")
    assert registry.asked == ["studies/NCT00000001"]
    choose_the_doses(user)
    user.choose("Arm of Drug 10 mg", "not used")
    assert user.violations() == []
    assert "result" not in user.recipe
    user.press("Accept this result")
    assert user.recipe["result"][0]["arms"][0] == {
        "label": "treatment",
        "n": 25,
        "mean": 3,
        "sd": 2,
    }
    assert "✓" in user.text("#matrix-1-3")
    report = report_after_fitting(user)
    assert "ClinicalTrials.gov NCT00000001, as of 2026-02-18" in report
    assert "National Library of Medicine" in report
    assert read_studies(user.folder / "results/studies.csv").effects[0, 1] == -2
