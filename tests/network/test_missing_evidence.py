"""What a network counts as missing, from the sheet to the saved result."""

import json

import pytest

from absorb_cli import load_result
from absorb_cli.analyses.network.checks import checked_networks
from absorb_cli.analyses.network.graph import reporting_pattern
from absorb_cli.analyses.network.missing import evidence_for
from absorb_cli.studies.counts import is_missing
from tests.reading.test_ledger import TRIALS, network

SHEET = f"""{TRIALS}\
Cole,Placebo,0,30
Cole,Quill,0,31
Dunn,Placebo,9,40
Dunn,Zolta,15,40
Dunn,Quill,,93
"""


def test_a_blank_arm_is_missing_and_no_events_is_not():
    networks, _ = checked_networks(network(SHEET))
    evidence = evidence_for(networks[0], "Quill")
    assert (evidence.participants, evidence.missing_studies, evidence.missing_share) == (93, 1, 0.5)
    assert not is_missing(reporting_pattern(networks)).any()


def test_both_survive_saving(tmp_path, absorb):
    (tmp_path / "a.csv").write_text(SHEET)
    absorb("network", tmp_path / "a.csv", "--iterations", 200, "--seed", 1, "-o", tmp_path / "out")
    cells = load_result(tmp_path / "out").table.cells[0]
    assert (cells[2].events, cells[2].exposure, cells[3].blank) == ((0, 0), (30, 31), {"Quill": 93})
    saved = json.loads((tmp_path / "out/result.json").read_text())["table"]["cells"][0][0]
    assert set(saved) == {"kind", "treatments", "estimates", "variances", "sizes"}


@pytest.mark.parametrize(("name", "is_alike"), [("PBO", True), ("TAU", False), ("PLE", False)])
def test_an_abbreviation_of_a_treatment_is_pointed_out(name, is_alike):
    _, notices = checked_networks(network(TRIALS.replace("Boyd,Placebo", f"Boyd,{name}")))
    assert ("similar_treatments" in [notice.code for notice in notices]) is is_alike
