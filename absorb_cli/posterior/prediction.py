"""Beyond the pooled effect: a new study's true effect, and the chance of one that matters."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats
from absorb_cli.posterior.intervals import pooled_effect, shown
from absorb_cli.posterior.records import Effect, Parameter
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome

# Of the tail's own probability; far below Monte Carlo error.
TOLERANCE = 1e-6
MOST_STEPS = 200
_TINY = 1e-150


def whole_effect(
    mu: Floats,
    tau: Floats,
    summary: Parameter,
    outcomes: Sequence[Outcome],
    j: int,
    settings: Settings,
) -> Effect:
    """An effect on outcome `j`, with its prediction interval and its chance beyond a threshold."""
    outcome, side, thresholds = outcomes[j], settings.sides(outcomes)[j], settings.threshold
    # With one common effect a new study's is the same, by assumption.
    lower, upper = (
        prediction_interval(mu, tau, outcome, settings.level) if tau.any() else (None, None)
    )
    return replace(
        pooled_effect(mu, summary, outcome, settings.level),
        prediction_lower=lower,
        prediction_upper=upper,
        prob_beyond=chance_beyond(mu, thresholds[j], outcome, side) if thresholds else None,
    )


def prediction_interval(
    mu: Floats, tau: Floats, outcome: Outcome, level: float
) -> tuple[float, float]:
    """The equal-tailed interval of the mixture of N(μ, τ²) over the draws, on the scale shown."""
    tail, sds = (1 - level) / 2, np.maximum(tau, _TINY)
    lower, upper = _lower_quantile(mu, sds, tail), -_lower_quantile(-mu, sds, tail)
    return shown(lower, outcome), shown(upper, outcome)


def side_beyond(threshold: float, outcome: Outcome, favoured: str) -> str:
    """Which way is beyond: away from no effect, or from no effect itself, the favoured way."""
    distance = threshold - shown(0.0, outcome)
    if distance == 0:
        return favoured
    return "lower" if distance < 0 else "higher"


def chance_beyond(mu: Floats, threshold: float, outcome: Outcome, favoured: str) -> float | None:
    """That the pooled effect lies beyond a threshold on the scale shown; None with no side."""
    side = side_beyond(threshold, outcome, favoured)
    if side == "unknown":
        return None
    limit = math.log(threshold) if outcome.is_ratio else threshold
    return float(np.mean(mu < limit if side == "lower" else mu > limit))


def _lower_quantile(means: Floats, sds: Floats, tail: float) -> float:
    """Newton's method, which bisects where it would leave the bracket.

    Importing scipy.optimize for this would take longer than the rest of a small fit's summary.
    """
    each = means + scipy.special.ndtri(tail) * sds
    low, point, high = map(float, np.quantile(each, [0, 0.25, 1]))
    for _ in range(MOST_STEPS):
        scores = ((point - means) / sds).clip(-30, 30)
        excess = float(scipy.special.ndtr(scores).mean()) - tail
        if abs(excess) <= TOLERANCE * tail:
            break
        low, high = (low, point) if excess > 0 else (point, high)
        density = float((np.exp(-(scores**2) / 2) / sds).mean()) / math.sqrt(2 * math.pi)
        step = point - excess / max(density, _TINY)
        point = step if low < step < high else (low + high) / 2
    return point
