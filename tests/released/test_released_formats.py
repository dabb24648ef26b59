"""Files as released versions wrote them: a batch of one review, with a sensitivity analysis.

Never regenerate these folders. A new format gets a new one.
"""

import json
import shutil
from pathlib import Path

import pytest

from absorb_cli import load_result, read_studies
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.pairwise.saved import table_columns
from absorb_cli.analyses.sensitivity.saved import load_sensitivity, sensitivity_json


@pytest.fixture(params=["schema1"])
def review(request, tmp_path):
    return shutil.copytree(Path(__file__).parent / request.param, tmp_path / "batch") / "gibson2002"


def assert_holds(now, saved):
    """Every saved value is still there; there may be more."""
    if isinstance(saved, dict):
        # A verdict is worded afresh from the numbers.
        for key in saved.keys() - {"verdict"}:
            assert_holds(now[key], saved[key])
    elif isinstance(saved, list):
        for pair in zip(now, saved, strict=True):
            assert_holds(*pair)
    else:
        assert now == saved


def test_a_fit_opens_whole(review):
    result, saved = load_result(review), json.loads((review / "result.json").read_text("utf-8"))
    assert_holds(PAIRWISE.to_json(result), saved)
    assert result.draws["ism"]["gamma12"].shape == (3, 20)
    assert set(result.model_texts) == {"nbc", "ism"}
    assert_holds(table_columns(read_studies(review / "studies.csv")), saved["table"])


def test_a_sensitivity_analysis_opens_whole_and_joins_the_report(absorb, review):
    saved = json.loads((review / "sensitivity.json").read_text("utf-8"))
    assert_holds(sensitivity_json(load_sensitivity(review)), saved)
    assert absorb("report", review).exit_code == 0
    assert 'id="sensitivity"' in (review / "report.html").read_text("utf-8")


def test_a_batch_is_collected(absorb, review):
    (row,) = json.loads(absorb("collect", review.parent).stdout)["reviews"]
    assert (row["status"], row["D1"]) == ("not_converged", load_result(review).impact["D1"].value)
