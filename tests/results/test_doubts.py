"""The warnings that follow from a finished result."""

from dataclasses import replace

import numpy as np
import pytest

from absorb_cli.analyses.pairwise.doubts import all_warnings, reporting_mismatch
from absorb_cli.analyses.pairwise.terminal import verdict_text
from absorb_cli.analyses.pairwise.verdicts import verdicts
from absorb_cli.posterior.modes import two_modes
from absorb_cli.posterior.records import Reporting
from tests.results.invented import counted_studies, invented_fit, wide_studies
from tests.support import make_studies

COMMON, SPARSE = (60, 200, 80, 200), (1, 100, 3, 100)


def message(result, code):
    return next((notice.message for notice in all_warnings(result) if notice.code == code), None)


@pytest.mark.parametrize(
    ("count", "reported", "chance", "warned"),
    [(24, 17, 0.42, True), (24, 17, 0.6, False), (7, 5, 0.45, False), (400, 300, 0.65, False)],
)
@pytest.mark.parametrize("outcomes", [1, 2])
def test_a_chance_of_reporting_that_the_table_contradicts(
    count, reported, chance, warned, outcomes
):
    second = [(i / count, 0.3) for i in range(count)]
    first = [(i % 3 / 3, 0.2) if i < reported else (None, None) for i in range(count)]
    rows = [(50, *a, *b)[: 1 + 2 * outcomes] for a, b in zip(first, second, strict=True)]
    result = invented_fit(make_studies(rows), after=0.6)
    findings = replace(result.findings[0], reporting=Reporting(1, chance))
    result = replace(result, findings=(findings, *result.findings[1:]))
    notice = reporting_mismatch(result, 0)
    assert bool(notice) == ("does not match the table" in verdicts(result)[0]) == warned
    if warned:
        assert "42% chance of being reported, but 17 of the 24 studies" in notice.message
        assert ("--model ism" in notice.message) == (outcomes == 1)


@pytest.mark.parametrize(
    ("counts", "said"),
    [
        ([COMMON] * 3 + [SPARSE], None),
        ([SPARSE] * 4, "fewer than 5 events in 4 of its 4 studies (100% of the weight)"),
        ([COMMON] * 2 + [(0, 50, 0, 50)] * 2, "in 2 of its 4 studies (0% of the weight)"),
        ([(99, 100, 97, 100)] * 3, "with the event, or without it"),
    ],
)
def test_rare_events_are_warned_of_where_they_affect_an_outcome(counts, said):
    result = invented_fit(counted_studies(counts), model="nbc")
    found = message(result, "rare_events")
    assert (found is None) == (said is None) == ("rare_events" not in str(result.warnings))
    assert said is None or (said in found and "Mantel–Haenszel" in found)


def correlated(generator, size):
    """Standard normal draws with an effective size of a tenth."""
    noise = generator.normal(size=size + 9)
    return np.convolve(noise, np.full(10, 10**-0.5), "valid")


@pytest.mark.parametrize("seed", range(5))
def test_two_peaks_are_found_and_noise_skew_and_flat_tops_are_not(seed):
    generator = np.random.default_rng(seed)
    normal = correlated(generator, 12_000)
    for draws in (normal, np.exp(normal), np.tanh(0.85 * normal), np.sinh(2 * normal), 0 * normal):
        assert two_modes(draws) is None
    mixed = normal + 4 * (generator.random(normal.size) < 0.3)
    assert two_modes(mixed) == pytest.approx((0, 4), abs=0.5)


def test_two_peaks_are_warned_of_beside_the_verdict():
    result = invented_fit(wide_studies(1), model="significance")
    assert message(result, "two_modes") is None
    draws = result.draws["significance"]
    split = draws["mu1"] + 2 * (np.arange(draws["mu1"].shape[1]) % 2)
    result = replace(result, draws=result.draws | {"significance": draws | {"mu1": split}})
    assert "under the significance model" in message(result, "two_modes")
    assert "two peaks" in verdict_text(replace(result, warnings=tuple(all_warnings(result))))
