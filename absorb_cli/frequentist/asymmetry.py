"""Egger's and Begg's tests of funnel-plot asymmetry, for one outcome.

Every fit runs these, so they avoid scipy.stats, which is slow to import.
"""

import math

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats

FEWEST_STUDIES = 3
# R's exact test divides by n!, which a double holds up to here.
MOST_STUDIES_FOR_EXACT_TEST = 170
# Differences smaller than this share of the values are rounding error.
ROUNDING = 1e-10


def funnel_tests(effects: Floats, standard_errors: Floats) -> dict[str, dict[str, float] | None]:
    """Both tests, ready for JSON; a test that these studies cannot support is None.

    Studies with no estimate (NaN) are left out. The p-values are two-sided.
    """
    known = np.isfinite(effects) & np.isfinite(standard_errors)
    effects, standard_errors = effects[known], standard_errors[known]
    if len(effects) < FEWEST_STUDIES or _all_equal(effects) or _all_equal(standard_errors):
        return {"egger": None, "begg": None}
    unit = np.median(standard_errors)
    effects, standard_errors = effects / unit, standard_errors / unit
    return {"egger": _egger(effects, standard_errors), "begg": _begg(effects, standard_errors)}


def _all_equal(values: Floats) -> bool:
    return bool(np.ptp(values) <= ROUNDING * np.abs(values).max())


def _egger(effects: Floats, standard_errors: Floats) -> dict[str, float] | None:
    """The t test of the intercept when effect / SE is regressed on 1 / SE."""
    scores, precisions = effects / standard_errors, 1 / standard_errors
    spread = precisions - precisions.mean()
    slope = spread @ (scores - scores.mean()) / (spread @ spread)
    intercept = scores.mean() - slope * precisions.mean()
    residuals = scores - intercept - slope * precisions
    if np.abs(residuals).max() <= ROUNDING * np.abs(scores).max():
        return None  # a perfect line leaves no scatter to judge the intercept by
    df = len(effects) - 2
    leverage = 1 / len(effects) + precisions.mean() ** 2 / (spread @ spread)
    statistic = intercept / math.sqrt(residuals @ residuals / df * leverage)
    return {
        "statistic": float(statistic),
        "df": df,
        "p": float(2 * scipy.special.stdtr(df, -abs(statistic))),
        "intercept": float(intercept),
    }


def _begg(effects: Floats, standard_errors: Floats) -> dict[str, float] | None:
    """Kendall's tau-b between the standardised effects and their variances."""
    weights = standard_errors**-2.0
    residual_variances = standard_errors**2 - 1 / weights.sum()
    if residual_variances.min() <= 0:
        return None  # one study holds all the weight, to the precision of a double
    scores = (effects - np.average(effects, weights=weights)) / np.sqrt(residual_variances)

    count = len(effects)
    pairs = math.comb(count, 2)
    # Row by row, so that memory stays linear in the number of studies.
    surplus = sum(
        float(np.sign(scores[:i] - scores[i]) @ np.sign(standard_errors[:i] - standard_errors[i]))
        for i in range(1, count)
    )
    ties = [
        np.unique(values, return_counts=True)[1].astype(float)
        for values in (scores, standard_errors)
    ]
    untied = [pairs - float(sizes @ (sizes - 1)) / 2 for sizes in ties]
    if min(untied) == pairs and count <= MOST_STUDIES_FOR_EXACT_TEST:
        tail = _chance_of_at_most(inversions=round((pairs - abs(surplus)) / 2), count=count)
    else:
        tail = float(scipy.special.ndtr(-abs(surplus) / math.sqrt(_surplus_variance(count, ties))))
    return {"tau": surplus / math.sqrt(math.prod(untied)), "p": min(1.0, 2 * tail)}


def _chance_of_at_most(inversions: int, count: int) -> float:
    """The chance that a random order of `count` items has no more inversions than this."""
    cumulative = np.ones(inversions + 1)
    # The k-th item adds 0 to k − 1 inversions, each with equal chance: a moving average.
    for k in range(2, count + 1):
        totals = np.cumsum(cumulative)
        totals[k:] = totals[k:] - totals[:-k]
        cumulative = totals / k
    return float(cumulative[-1])


def _surplus_variance(count: int, ties: list[Floats]) -> float:
    """The null variance of concordant minus discordant pairs, given the sizes of tied groups."""
    pairs = count * (count - 1)
    lost = sum(np.sum(t * (t - 1) * (2 * t + 5)) for t in ties)
    tied_pairs = math.prod(np.sum(t * (t - 1)) for t in ties)
    tied_triples = math.prod(np.sum(t * (t - 1) * (t - 2)) for t in ties)
    return float(
        (pairs * (2 * count + 5) - lost) / 18
        + tied_pairs / (2 * pairs)
        + tied_triples / (9 * pairs * (count - 2))
    )
