import math
import re
from dataclasses import replace

import pytest

from absorb_cli.analyses.sensitivity.conclusions import conclusions
from absorb_cli.analyses.sensitivity.record import Interval, Scenario
from absorb_cli.analyses.sensitivity.tipping import tipping_points
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome
from tests.support import MIXED_ROWS, make_studies


def scenarios(group, lowers, uncorrected=0.3, scale=float, count=1):
    """Intervals of width 1, from their lower ends by value. One within 0.02 of 0 is borderline."""

    def sign(lower):
        return (lower > 0) - (lower < -1)

    def row(group, value, lower):
        ends = map(scale, (lower + 0.5, lower, lower + 1))
        interval = Interval(
            *ends, sign(lower) != 0, abs(lower) < 0.02, sign(lower) != sign(uncorrected)
        )
        return Scenario(group, "", value, (interval,) * count)

    return [row("uncorrected", None, uncorrected), *(row(group, *each) for each in lowers.items())]


def concluded(group, lowers, uncorrected=0.3, rows=MIXED_ROWS, **settings):
    studies, found = make_studies(rows), scenarios(group, lowers, uncorrected, count=2)
    return conclusions(studies, Settings(**settings), found)


@pytest.mark.parametrize(("measure", "scale"), [("MD", float), ("OR", math.exp)])
def test_tipping_points_interpolate_every_crossing_on_the_analysis_scale(measure, scale):
    rows = scenarios("fixed_rho", {-0.5: 0.9, 0.0: 0.3, 0.4: -0.1, 0.8: 0.1}, scale=scale)
    points = tipping_points(rows, [Outcome("x", measure)])
    assert [point.value for point in points] == pytest.approx([0.3, 0.6])
    assert [point.between for point in points] == [(0, 0.4), (0.4, 0.8)]


def test_odds_are_interpolated_as_logs_outward_from_one():
    rows = scenarios("fixed_odds", {0.25: -0.3, 1: 0.3, 4: 0.1, 9: -0.1})
    points = tipping_points(rows, [Outcome("x")])
    assert [point.value for point in points] == pytest.approx([0.5, 6])
    assert [point.between for point in points] == [(1, 0.25), (4, 9)]


@pytest.mark.parametrize(
    ("lowers", "ends"),
    [
        ({1: 0.3, 2: 0.1, 3: -0.1, 5: -0.2}, [(2, 3)]),
        # Two seeds of one analysis, whose borderline rows fall differently.
        ({1: 0.3, 2: 0.01, 3: 0.01, 5: -0.01, 10: -0.1}, [(1, 10)]),
        ({1: 0.3, 2: -0.01, 3: 0.01, 5: -0.01, 10: -0.1}, [(1, 10)] * 3),
        ({1: 0.3, 2: 0.01, 3: -0.01}, [(None, None)]),
        ({1: 0.01, 2: -0.3}, [(None, None)]),
    ],
)
def test_a_tipping_points_range_reaches_past_the_borderline_rows(lowers, ends):
    points = tipping_points(scenarios("fixed_odds", lowers), [Outcome("x")])
    assert [(point.lower, point.upper) for point in points] == ends


def test_a_fit_that_has_not_converged_places_no_tipping_point():
    *rows, last = scenarios("fixed_odds", {1: 0.3, 2: -0.3})
    rows.append(replace(last, converged=False))
    (point,) = tipping_points(rows, [Outcome("x")])
    assert point.lower is None
    (text,) = conclusions(make_studies([row[:3] for row in MIXED_ROWS]), Settings(), rows)
    assert "unknown, for want of convergence, at odds ratio = 2. That is too uncertain" in text


@pytest.mark.parametrize(
    ("uncorrected", "lowers", "expected"),
    [
        (0.3, {1: 0.3, 4: 0.1, 9: -0.1}, "at odds ratio = 9. Significance changes between"),
        (0.3, {1: 0.3, 20: 0.1}, "is significantly above 0 at odds ratio = 1 to 20."),
        (0.3, {1: 0.3, 5: 0.01, 20: 0.1}, "above 0, but only just, at odds ratio = 5; it is"),
        (0.3, {1: 0.3, 5: -0.01, 20: 0.1}, "not significant, but only just, at odds ratio = 5;"),
        (0.3, {0.25: -0.3, 1: 0.3}, "between odds ratio = 0.25 and 1"),
        (0.3, {1: 0.3, 4: -0.3, 100: 0.3}, "1 and 4 and between odds ratio = 4 and 100"),
        (-0.8, {1: -0.8, 4: -1.2}, "it is significantly below 0 at odds ratio = 4."),
        (-0.1, {1: -0.1, 3: -0.01, 5: 0.01}, "= 5. That is too uncertain to place a tipping point"),
        (0.01, {1: 0.01, 3: -0.01}, "= 3. That is too uncertain to place a tipping point"),
        (0.01, {1: 0.01, 3: -0.3}, "not significant at odds ratio = 3. That is too uncertain"),
        (0.3, {1: -0.1, 20: -0.5}, "what changes it is counting the results said only to be"),
    ],
)
def test_the_odds_in_a_reviewers_words(uncorrected, lowers, expected):
    text = concluded("fixed_odds", lowers, uncorrected)[0]
    assert expected in text
    assert not re.search("holds|stands|about", text)


def test_each_outcome_is_worded_by_its_own_side():
    given, unknown = concluded("fixed_odds", {1: 0.3, 4: -0.3}, favoured="lower,unknown")
    assert given.startswith("Lower values are taken to favour the treatment.")
    assert "Uncorrected, the effect favours the control." in given
    assert "favours the control at odds ratio = 1; it is not significant" in given
    assert "favour" not in unknown


def test_an_outcome_with_no_gaps_does_not_read_as_robust():
    whole, gappy = concluded("fixed_odds", {1: 0.3, 20: 0.3}, rows=MIXED_ROWS[:6])
    assert "None of its results is marked as unreported" in whole
    assert ("= 1 to 20" in whole, "= 1 to 20" in gappy) == (False, True)


def test_a_range_that_has_tipped_throughout_does_not_read_as_robust():
    text = concluded("missing_studies", {0: -0.1, 9: -0.2})[0]
    assert "significantly above 0. Under other assumptions it is not significant in 2 of 2" in text
    assert "is not significant at K = 0 to 9." in text
