"""Turning every sign and the favoured side together leaves every conclusion the same."""

import re
from dataclasses import replace

import pytest

from absorb_cli.analyses.network.words import outcome_texts
from absorb_cli.analyses.sensitivity.conclusions import conclusions
from absorb_cli.analyses.sensitivity.record import Interval, Scenario
from absorb_cli.document.figures.sides import side_labels
from tests.report.kinds import KINDS, result_of

# By the invented draws, in which lower is better until they are turned.
EXPECTED = {
    "pairwise": [
        "Outcome 1: The conclusion changes: the effect favours the treatment before correction",
        "Outcome 2: The effect favours the control before and after",
    ],
    "subgroups": ["The difference “ward vs home” is significant before and after"],
    "network": ["2 are significantly better and 1 is significantly worse", "ranked first is alder"],
}


def unsigned(text):
    """Without the words that name a side, and so must turn."""
    return " ".join(re.sub(r"(?i)\b(lower|higher|below|above)\b|[−-](?=\d)", "", text).split())


@pytest.mark.parametrize("kind", KINDS)
def test_the_verdicts_are_the_same_and_right(kind):
    plain, turned = (unsigned(KINDS[kind].verdict_text(result_of(kind, s))) for s in (1, -1))
    assert plain == turned
    assert [phrase for phrase in EXPECTED[kind] if phrase not in plain] == []


def test_a_networks_ranks_and_league_are_the_same():
    plain, turned = (outcome_texts(result_of("network", sign))[0] for sign in (1, -1))
    assert plain.ranks(with_chances=True).groups == turned.ranks(with_chances=True).groups
    for place, (cell, _) in plain.league_cells().items():
        other, _ = turned.league_cells()[place]
        assert (other.estimate, other.significant) == (
            pytest.approx(-cell.estimate),
            cell.significant,
        )
    assert plain.league_cells()[4, 0][0].estimate < 0


def test_a_sensitivity_analysis_concludes_the_same():
    def concluded(sign):
        def row(group, value, centre):
            interval = Interval(
                *(sign * centre + x for x in (0, -1, 1)), abs(centre) > 1, False, False
            )
            return Scenario(group, "", value, (interval, interval))

        result = result_of("pairwise", sign)
        rows = [row("uncorrected", None, -2), row("comparison", None, 3)]
        rows += [row("fixed_odds", odds, centre) for odds, centre in ((1, -2), (3, 0), (9, 2))]
        return conclusions(result.studies, replace(result.settings, threshold=None), rows)[0]

    assert unsigned(concluded(1)) == unsigned(concluded(-1))
    assert "favours the treatment at odds ratio = 1;" in concluded(1)
    assert "favours the control at odds ratio = 9." in concluded(1)


@pytest.mark.parametrize(("side", "left"), [("lower", "treatment"), ("higher", "control")])
def test_an_axis_says_whom_each_side_favours(side, left):
    assert side_labels(side, (-1, 1))[0].text == f"← Favours\n{left}"
