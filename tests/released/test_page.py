"""A review that the first page saved, with a pairwise fit, its sensitivity analysis and a network.

The larger pictures and reports were taken out of it. replies.json is what that release's routes
said of it.
"""

import io
import json
import shutil
import zipfile
from pathlib import Path

import pytest

from absorb_cli.serve.analyses import Analyses
from absorb_cli.serve.workspace import ConflictError
from tests.serve.reviewer import Reviewer, as_sent

SAVED = Path(__file__).parent / "page1"
REPLIES = json.loads((SAVED / "replies.json").read_text())


@pytest.fixture
def user(tmp_path):
    shutil.copytree(SAVED / "invented", tmp_path / "invented")
    return Reviewer(tmp_path, name="invented")


def missing(old, new, path=""):
    """The fields of an old reply that a new one lacks."""
    if isinstance(old, dict):
        for key in old:
            yield from missing(old[key], new[key], f"{path}.{key}") if key in new else [path + key]
    elif isinstance(old, list):
        for pair in zip(old, new, strict=False):
            yield from missing(*pair, path)


def zipped(user):
    archive = zipfile.ZipFile(io.BytesIO(Analyses(user.review).file("results.zip")))
    return {Path(name).name for name in archive.namelist()}


def test_it_opens_whole(user):
    assert user.recipe == REPLIES["review"]["document"]
    reading, old = user.reading(), REPLIES["reading"]
    assert reading["effects"]["texts"] == old["effects"]["texts"]
    studies = {each["label"]: each for each in reading["table"]["studies"]}
    assert {label: each["kinds"] for label, each in studies.items()} == {
        each["label"]: each["kinds"] for each in old["table"]["studies"]
    }
    assert studies["Diaz 2010"]["gaps"][0]["note"] == "Said so in the abstract"
    assert studies["Hale 2021"]["addition"]["arms"] == {"Placebo": "40", "Alpha": "42"}
    run = user.run()
    assert (run["is_current"], run["has_sensitivity"]) == (True, True)
    assert run["messages"] == REPLIES["run"]["messages"]
    assert {"result.json", "sensitivity.json", "invented.csv"} <= zipped(user)


def test_its_routes_give_every_field_that_they_did(user):
    desk, review = user.desk, user.review
    now = {
        "review": desk.describe(review),
        "reading": user.reading(),
        "run": user.run() | {"progress": REPLIES["run"]["progress"]},
        "cells": desk.cells(review, 0, 0),
        "cells?column=1": desk.values(review, 0, 1),
        "listing": desk.listing(),
    }
    assert list(missing(REPLIES, as_sent(now))) == []
    assert as_sent(now["cells"])["rows"] == REPLIES["cells"]["rows"]


def test_each_view_finds_its_own_results(user):
    user.enter("Compare", "network")
    run = user.run()
    assert run["is_current"]
    assert run["estimates_file"] in run["files"]
    saved = (SAVED / "invented/network-results/report.html").read_bytes()
    assert Analyses(user.review).file("report.html", run["report_version"]) == saved
    assert "report.html" in zipped(user)
    with pytest.raises(ConflictError):
        Analyses(user.review).file("report.html", "an earlier version")
    user.enter("Compare", "fit")
    assert user.run()["has_sensitivity"]


def test_results_are_current_only_for_their_own_sheet_and_recipe(user):
    sheet, revision = user.review.sheet_path().read_text(), user.review.revision()
    user.replace({"invented.csv": sheet.replace("12,50", "13,50")})
    assert not user.run()["is_current"]
    assert user.run()["revision"] != revision
    user.replace({"invented.csv": sheet})
    assert user.run()["is_current"]
    user.edit("SetIncluded", study="Fox 2016", is_included=False)
    assert not user.run()["is_current"]
    user.edit("SetIncluded", study="Fox 2016", is_included=True)
    assert user.run()["is_current"]
