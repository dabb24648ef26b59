"""Where significance changes along a range of assumptions."""

import itertools
import math
from collections.abc import Sequence

from absorb_cli.analyses.sensitivity.record import (
    ORIGINS,
    Interval,
    Scenario,
    TippingPoint,
    outward_paths,
    range_of,
    tipping_spans,
)
from absorb_cli.studies.measures import Outcome


def tipping_points(
    scenarios: Sequence[Scenario], outcomes: Sequence[Outcome]
) -> list[TippingPoint]:
    """Every change of significance, outward from the origin, for each outcome and range."""
    points = []
    for (j, outcome), group in itertools.product(enumerate(outcomes), ORIGINS):
        fitted = range_of(scenarios, group, j)
        placed = [span.ends for span in tipping_spans(scenarios, group, j, outcome) if span.ends]
        for path in outward_paths(fitted, group):
            for start, stop in itertools.pairwise(path):
                if (share := _crossing(fitted[start], fitted[stop], outcome)) is not None:
                    value = _between(group, start, stop, share)
                    around = next((ends for ends in placed if ends[0] <= value <= ends[1]), ())
                    points.append(TippingPoint(j + 1, group, value, (start, stop), *around))
    return points


def _between(group: str, start: float, stop: float, share: float) -> float:
    if group == "fixed_odds":
        return start * math.pow(stop / start, share)
    return start + share * (stop - start)


def _crossing(near: Interval, far: Interval, outcome: Outcome) -> float | None:
    """How far from `near` to `far` an end of the interval first meets no effect, if one does."""
    scale = math.log if outcome.is_ratio else float
    ends = [(scale(near.lower), scale(far.lower)), (scale(near.upper), scale(far.upper))]
    return min((a / (a - b) for a, b in ends if (a > 0) != (b > 0)), default=None)
