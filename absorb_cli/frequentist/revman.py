"""Pool a forest plot's rows as RevMan does, so that a review's own results are reproduced.

The formulas are those of Deeks and Higgins, "Statistical algorithms in Review Manager". Unlike
`mantel_haenszel.py`, RevMan adds 0.5 to every cell of a study that has an empty one.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats
from absorb_cli.frequentist.mantel_haenszel import FORMULAS
from absorb_cli.frequentist.univariate import fit_random_effects
from absorb_cli.studies.counts import EventCounts
from absorb_cli.studies.synthesis import PlotRow, Pooling


@dataclass(frozen=True)
class Pooled:
    """On the analysis scale. `se` is that behind the interval. `i2` is from 0 to 1."""

    estimate: float
    se: float
    lower: float
    upper: float
    tau2: float
    q: float
    i2: float


@dataclass(frozen=True)
class SubgroupTest:
    """Cochran's Q among the subgroups' pooled effects. `i2` is from 0 to 1."""

    q: float
    df: int
    p: float
    i2: float


def pool(rows: Sequence[PlotRow], measure: str | None, pooling: Pooling) -> Pooled:
    """Peto's method is the inverse-variance mean of the studies' own Peto odds ratios."""
    effects = np.array([row.effect for row in rows])
    variances = np.array([row.error for row in rows]) ** 2
    precisions, df = 1 / variances, len(rows) - 1
    estimate, variance = _weighted(effects, precisions)
    if pooling.method == "MH" and measure in FORMULAS and all(row.counts for row in rows):
        estimate, variance = _mantel_haenszel(rows, measure, effects, variances)
    q = float(precisions @ (effects - estimate) ** 2) if df else 0.0
    tau2, i2 = 0.0, _share_beyond_chance(q, df)
    if df and pooling.heterogeneity != "none":
        # Higgins and Thompson's typical variance, summed over pairs so that no digits cancel.
        typical = float(df * precisions.sum() / (2 * precisions[1:] @ precisions.cumsum()[:-1]))
        if pooling.heterogeneity == "DL":
            tau2 = max(q - df, 0) * typical / df
        else:
            tau2 = float(fit_random_effects(effects[None], np.sqrt(variances)[None]).tau[0] ** 2)
            i2 = tau2 / (tau2 + typical)
    weights, tail = 1 / (variances + tau2), (1 + pooling.level) / 2
    if pooling.heterogeneity != "none":
        estimate, variance = _weighted(effects, weights)
    margin = scipy.special.ndtri(tail) * math.sqrt(variance)
    # Equal effects would give Hartung and Knapp's interval no width.
    if pooling.interval == "HKSJ" and pooling.heterogeneity != "none" and np.ptp(effects) > 0:
        variance = float(np.average((effects - estimate) ** 2, weights=weights)) / df
        margin = scipy.special.stdtrit(df, tail) * math.sqrt(variance)
    lower, upper = estimate - float(margin), estimate + float(margin)
    return Pooled(estimate, math.sqrt(variance), lower, upper, tau2, q, i2)


def pool_subgroups(
    rows: Sequence[PlotRow], measure: str | None, pooling: Pooling
) -> dict[str, Pooled]:
    """By name, each with a τ² of its own."""
    groups = defaultdict(list)
    for row in (row for row in rows if row.subgroup):
        groups[row.subgroup].append(row)
    return {name: pool(own, measure, pooling) for name, own in groups.items()}


def subgroup_test(subgroups: Sequence[Pooled]) -> SubgroupTest | None:
    if (df := len(subgroups) - 1) < 1:
        return None
    effects = np.array([each.estimate for each in subgroups])
    precisions = np.array([each.se for each in subgroups]) ** -2.0
    q = float(precisions @ (effects - _weighted(effects, precisions)[0]) ** 2)
    return SubgroupTest(q, df, float(scipy.special.chdtrc(df, q)), _share_beyond_chance(q, df))


def _weighted(effects: Floats, weights: Floats) -> tuple[float, float]:
    return float(np.average(effects, weights=weights)), float(1 / weights.sum())


def _share_beyond_chance(q: float, df: int) -> float:
    return (q - df) / q if q > df else 0.0


def _mantel_haenszel(
    rows: Sequence[PlotRow], measure: str, effects: Floats, variances: Floats
) -> tuple[float, float]:
    a, n, c, m = np.array([row.counts for row in rows], dtype=float).T
    if measure == "RD":
        # Greenland and Robins's variance, where `mantel_haenszel.py` has Sato's.
        shares = n * m / (n + m) / (n * m / (n + m)).sum()
        return float(shares @ effects), float(shares**2 @ variances)
    added = 0.5 * (np.min([a, n - a, c, m - c], axis=0) == 0)
    every = np.ones(len(rows), dtype=bool)
    return FORMULAS[measure](EventCounts(every, a + added, c + added, n + 2 * added, m + 2 * added))
