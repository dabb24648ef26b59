"""How well a method did over replications, with Monte Carlo errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.frequentist.estimate import Estimate


@dataclass(frozen=True)
class Performance:
    """`se` is the mean of a method's standard errors; `empirical_se`, its estimates' spread."""

    bias: float | None = None
    bias_mcse: float | None = None
    se: float | None = None
    se_mcse: float | None = None
    empirical_se: float | None = None
    empirical_se_mcse: float | None = None
    rmse: float | None = None
    rmse_mcse: float | None = None
    coverage: float | None = None
    coverage_mcse: float | None = None
    width: float | None = None
    width_mcse: float | None = None


def performance(estimates: Sequence[Estimate], truth: float) -> Performance:
    """Every measure is None with fewer than two estimates."""
    count = len(estimates)
    if count < 2:
        return Performance()
    points, errors, lower, upper = np.transpose(
        [(e.estimate, e.se, e.lower, e.upper) for e in estimates]
    )
    spread = float(points.std(ddof=1))
    mse, mse_error = _mean((points - truth) ** 2)
    coverage = float(np.mean((lower <= truth) & (truth <= upper)))
    return Performance(
        *_mean(points - truth),
        *_mean(errors),
        empirical_se=spread,
        empirical_se_mcse=spread / math.sqrt(2 * (count - 1)),
        rmse=math.sqrt(mse),
        rmse_mcse=mse_error / (2 * math.sqrt(mse)) if mse else 0.0,
        coverage=coverage,
        coverage_mcse=math.sqrt(coverage * (1 - coverage) / count),
        width=_mean(upper - lower)[0],
        width_mcse=_mean(upper - lower)[1],
    )


def _mean(values: Floats) -> tuple[float, float]:
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(len(values)))
