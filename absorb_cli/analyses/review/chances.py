"""The chance that missing results, if they were found, would change a review's conclusion.

For each posterior draw, each gap's result is drawn given that it was withheld. The results are
added to the review's own pooled result by inverse variance, with its τ² held as it is.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats
from absorb_cli.frequentist.revman import Pooled
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import Draws, thinned
from absorb_cli.posterior.gaps import MOST_DRAWS, ZonedResult, zone_weights
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, gap_standard_errors, withheld


@dataclass(frozen=True)
class Conclusion:
    """The review's own result, on the analysis scale, with its interval's level."""

    pooled: Pooled
    level: float


def standing(estimate: Any, lower: Any, upper: Any, null: float, threshold: float | None) -> Any:
    """A number that changes when a conclusion does, for single results or arrays of them.

    That is when the interval's side of no effect changes. With a threshold, it is when the side
    of that changes, for the interval or for the estimate.
    """
    line = null if threshold is None else threshold
    side = 1 * (lower > line) - 1 * (upper < line)
    return side if threshold is None else side + np.sign(estimate - line)


def chances_of_change(
    studies: Studies, settings: Settings, draws: Draws, own: Conclusion
) -> tuple[float | None, dict[str, float]]:
    """For all the gaps together, and for each by its study; nothing if the model predicts none."""
    draws, (side,) = thinned(draws, MOST_DRAWS), settings.sides(studies.outcomes)
    reported = family_of(settings.model).zone_chances(draws, 0, side)
    rows = np.flatnonzero(withheld(studies)).tolist()
    if reported is None or not rows:
        return None, {}
    mu, tau, pooled = draws["mu1"].ravel(), draws["tau1"].ravel(), own.pooled
    threshold = settings.threshold[0] if settings.threshold else None
    if threshold is not None and studies.outcomes[0].is_ratio:
        threshold = math.log(threshold)
    z = float(scipy.special.ndtri((1 + own.level) / 2))
    # From the interval, which may be Hartung and Knapp's.
    precision = (2 * z / (pooled.upper - pooled.lower)) ** 2
    before = standing(pooled.estimate, pooled.lower, pooled.upper, 0, threshold)

    def chance(weight: float, weighted: Floats) -> float:
        total = precision + weight
        estimate, margin = (precision * pooled.estimate + weighted) / total, z / math.sqrt(total)
        after = standing(estimate, estimate - margin, estimate + margin, 0, threshold)
        return float(np.mean(after != before))

    generator, errors = np.random.default_rng(settings.seed), gap_standard_errors(studies)[:, 0]
    by_study, weights, sums = {}, 0.0, np.zeros_like(mu)
    for i in rows:
        sd, weight = np.hypot(tau, errors[i]), 1 / (errors[i] ** 2 + pooled.tau2)
        zones = zone_weights(studies, i, 0, 1 - reported)
        gap = ZonedResult(mu, sd, np.full_like(mu, errors[i]), zones)
        weighted = weight * (mu + sd * gap.standardised_draw(generator))
        by_study[studies.labels[i]] = chance(weight, weighted)
        weights, sums = weights + weight, sums + weighted
    return chance(weights, sums), by_study
