"""What a comparison method gives for one outcome, and how fits become an interval."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from absorb_cli.common.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """A pooled effect with its standard error and confidence interval, on the analysis scale."""

    estimate: float
    se: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Unavailable:
    """Why a method gives no estimate, as a sentence for the user."""

    reason: str


NOT_CONVERGED = Unavailable("The search for the best fit did not converge.")


def with_interval(
    estimate: float, variance: float, level: float, df: float = math.inf
) -> Estimate | Unavailable:
    """The estimate with a t interval, or with a normal one when `df` is infinite."""
    if not (math.isfinite(estimate) and 0 < variance < math.inf):
        return Unavailable("The fit gives no usable standard error.")
    tail = (1 + level) / 2
    se = math.sqrt(variance)
    margin = se * float(ndtri(tail) if math.isinf(df) else stdtrit(df, tail))
    centre = float(estimate)
    return Estimate(centre, se, centre - margin, centre + margin)


def pool_fits(
    estimates: Floats, variances: Floats, level: float, df: float = math.inf
) -> Estimate | Unavailable:
    """One interval from the fits of several completed tables, by Rubin's rules.

    `df` is that of one complete table; the pooled degrees of freedom are Barnard and Rubin's.
    Fits that all agree, as when nothing was imputed, are returned as the one fit that they are.
    """
    if np.ptp(estimates) == 0:
        return with_interval(estimates[0], variances.mean(), level, df)
    count = len(estimates)
    between = (1 + 1 / count) * estimates.var(ddof=1)
    total = variances.mean() + between
    missing_share = between / total
    inverse_df = missing_share**2 / (count - 1)
    if math.isfinite(df):
        inverse_df += (df + 3) / ((df + 1) * df * (1 - missing_share))
    return with_interval(estimates.mean(), total, level, 1 / inverse_df)
