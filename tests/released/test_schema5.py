"""Format 5 as first written: an invented review, with marks, answers and subgroups fitted alone.

Never regenerate this folder.
"""

import json
import shutil
from pathlib import Path

import pytest

from absorb_cli import load_result
from absorb_cli.analyses.review.kind import REVIEW
from absorb_cli.analyses.review.tables import TABLES, table_csv
from absorb_cli.reading.options import ReadOptions
from tests.released.test_released_formats import assert_holds

WORDED_AFRESH = {"text", "reason", "letter", "numbers", "message", "messages"}


@pytest.fixture
def review(tmp_path):
    return shutil.copytree(Path(__file__).parent / "schema5", tmp_path / "copy") / "invented"


def test_a_review_opens_whole(review):
    saved = json.loads(
        (review / "result.json").read_text("utf-8"),
        object_hook=lambda fields: {k: v for k, v in fields.items() if k not in WORDED_AFRESH},
    )
    assert saved["schema"] == 5
    assert_holds(REVIEW.to_json(load_result(review)), saved)


def test_its_tables_keep_their_columns(review):
    result = load_result(review)
    for name in TABLES:
        saved = (review / f"{name}.csv").read_text("utf-8").splitlines()
        now = table_csv(result, name).splitlines()
        assert now[0].startswith(saved[0]), name
        assert len(now) == len(saved), name


def test_its_recipe_reads_the_same_studies_and_answers(review):
    def read(table):
        return [
            (each.number, [(entry.study, entry.status, entry.note) for entry in each.entries])
            for each in table.analyses
        ], [each.view for each in table.analyses]

    again = REVIEW.read(review / "recipe.toml", ReadOptions())
    assert read(again) == read(load_result(review).table)


@pytest.mark.slow
def test_it_has_a_report(absorb, review):
    assert absorb("report", review).exit_code == 0
    assert "A small trial" in (review / "report.html").read_text("utf-8")
