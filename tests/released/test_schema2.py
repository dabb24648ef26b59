"""Format 2 as first written: a batch of one invented review, with three outcomes and marked gaps.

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
from absorb_cli.batch.reviews import BatchOptions
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import Source
from tests.released.test_released_formats import assert_holds


@pytest.fixture
def review(tmp_path):
    return shutil.copytree(Path(__file__).parent / "schema2", tmp_path / "batch") / "invented"


def test_a_fit_opens_whole(review):
    result, saved = load_result(review), json.loads((review / "result.json").read_text("utf-8"))
    assert saved["schema"] == 2
    assert_holds(PAIRWISE.to_json(result), saved)
    assert result.draws["significance"]["beta23"].shape == (3, 20)
    assert {gap.kind for gap in result.gaps} == {"unreported", "non_significant", "unrelated"}
    table = read_studies(review / "studies.csv", outcomes="all")
    assert_holds(table_columns(table), saved["table"])


def test_a_sensitivity_analysis_opens_whole(review):
    saved = json.loads((review / "sensitivity.json").read_text("utf-8"))
    assert_holds(sensitivity_json(load_sensitivity(review)), saved)


@pytest.mark.slow
def test_a_report_takes_both(absorb, review):
    assert absorb("report", review).exit_code == 0
    assert 'id="sensitivity"' in (review / "report.html").read_text("utf-8")


def test_a_batch_is_collected(absorb, review):
    (row,) = json.loads(absorb("collect", review.parent).stdout)["reviews"]
    assert row["D23"] == load_result(review).impact["D23"].value


def test_a_batchs_recorded_options_keep_their_fingerprint(review):
    """So it resumes. The table itself was not kept, but its name and digest were."""
    batch, result = json.loads((review.parent / "batch.json").read_text()), load_result(review)
    options = BatchOptions(ReadOptions(**batch["reading"]), {}, batch["settings"], True)
    source = Source(result.studies.source, result.studies.sha256, b"")
    assert options.review(source, review).fingerprint() == batch["reviews"][0]["fingerprint"]
