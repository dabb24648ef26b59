"""Mantel and Haenszel's common effect, which needs no normal likelihood for any one study.

Nothing is added to empty cells. The variances are those of Robins, Breslow and Greenland for the
odds ratio, Greenland and Robins for the risk and rate ratios, and Sato for the risk difference.
"""

import functools
from collections.abc import Callable

import numpy as np

from absorb_cli.frequentist.estimate import Estimate, Unavailable, with_interval
from absorb_cli.studies.counts import EventCounts, event_counts
from absorb_cli.studies.table import Studies

NO_COUNTS = Unavailable(
    "Mantel–Haenszel needs an odds, risk or rate ratio or a risk difference, with the counts "
    "behind every study's effect."
)
NO_EVENTS = Unavailable("Mantel–Haenszel has no ratio where one side has no events at all.")


def mantel_haenszel(studies: Studies, outcome: int, level: float) -> Estimate | Unavailable:
    """On the analysis scale. Studies with no event in either arm are included."""
    formula = FORMULAS.get(studies.outcomes[outcome].measure or "")
    counts = event_counts(studies, outcome)
    if formula is None or not counts.rows[studies.estimated[:, outcome]].all():
        return NO_COUNTS
    with np.errstate(divide="ignore", invalid="ignore"):
        estimate, variance = formula(counts)
    return with_interval(estimate, variance, level) if np.isfinite(estimate) else NO_EVENTS


def _odds_ratio(counts: EventCounts) -> tuple[float, float]:
    a, c, total = counts.events_t, counts.events_c, counts.total_t + counts.total_c
    b, d = counts.total_t - a, counts.total_c - c
    above, below = a * d / total, b * c / total
    shares = above / above.sum() + below / below.sum()
    variance = shares @ ((a + d) / total / above.sum() + (b + c) / total / below.sum()) / 2
    return float(np.log(above.sum() / below.sum())), float(variance)


def _ratio(counts: EventCounts, *, of_rates: bool) -> tuple[float, float]:
    a, c, total = counts.events_t, counts.events_c, counts.total_t + counts.total_c
    above, below = (a * counts.total_c / total).sum(), (c * counts.total_t / total).sum()
    spread = counts.total_t * counts.total_c * (a + c) / total**2
    if not of_rates:
        spread = spread - a * c / total
    return float(np.log(above / below)), float(spread.sum() / (above * below))


def _risk_difference(counts: EventCounts) -> tuple[float, float]:
    a, c, n, m = counts.events_t, counts.events_c, counts.total_t, counts.total_c
    total = n + m
    weight = (n * m / total).sum()
    estimate = ((a * m - c * n) / total).sum() / weight
    slope = ((n**2 * c - m**2 * a + n * m * (m - n) / 2) / total**2).sum()
    rest = ((a * (m - c) + c * (n - a)) / (2 * total)).sum()
    return float(estimate), float((estimate * slope + rest) / weight**2)


FORMULAS: dict[str, Callable[[EventCounts], tuple[float, float]]] = {
    "OR": _odds_ratio,
    "RR": functools.partial(_ratio, of_rates=False),
    "IRR": functools.partial(_ratio, of_rates=True),
    "RD": _risk_difference,
}
