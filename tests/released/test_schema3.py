"""Format 3 as first written: an invented network, with every kind of gap and its nodes split.

Never regenerate this folder.
"""

import json
import shutil
from pathlib import Path

import pytest

from absorb_cli import load_result
from absorb_cli.analyses.network.kind import NETWORK
from absorb_cli.analyses.network.tables import csv_files
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_arms
from tests.released.test_released_formats import assert_holds


@pytest.fixture
def network(tmp_path):
    return shutil.copytree(Path(__file__).parent / "schema3", tmp_path / "copy") / "invented"


def test_a_network_opens_whole(network):
    result, saved = load_result(network), json.loads((network / "result.json").read_text("utf-8"))
    assert saved["schema"] == 3
    assert_holds(NETWORK.to_json(result), saved)
    assert result.draws[1]["significance"]["d[birch]"].shape == (3, 20)
    assert [len(texts) for texts in result.model_texts] == [2, 2]


def test_its_tables_keep_their_columns(network):
    tables = csv_files(load_result(network))
    assert len(tables) == 8
    for name, text in tables.items():
        saved = (network / name).read_text("utf-8").splitlines()
        assert all(map(str.startswith, text.splitlines(), saved)), name


def test_its_recipe_reads_the_same_arms(network):
    again, saved = read_arms(network / "recipe.toml", ReadOptions()), load_result(network).table
    for now, then in zip(sum(again.cells, ()), sum(saved.cells, ()), strict=True):
        assert (now.kind, now.treatments, now.sizes) == (then.kind, then.treatments, then.sizes)
        assert now.estimates == pytest.approx(then.estimates, nan_ok=True)


@pytest.mark.slow
def test_it_has_a_report(absorb, network):
    assert absorb("report", network).exit_code == 0
    assert "Node-splitting" in (network / "report.html").read_text("utf-8")
