"""Saracini and Held's adjustment wA, which takes every withheld result to be non-significant.

Effects are turned so that the favoured side is positive. At a given τ the log-likelihood is concave
in μ, so its peak and the ends of an interval are unique. Over τ there can be several peaks, which
a grid tells apart.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtri

from absorb_cli.common.arrays import Floats
from absorb_cli.common.messages import advice, option
from absorb_cli.frequentist.estimate import Estimate, Unavailable
from absorb_cli.frequentist.univariate import FEWEST_STUDIES, TOO_FEW
from absorb_cli.studies.table import (
    Studies,
    estimates_of,
    gap_standard_errors,
    select_outcomes,
    withheld,
)

CRITICAL_Z = 1.645  # one-sided, at 5%
GRID_POINTS = 120
ZOOMS = 4
ZOOM_POINTS = 8
MOST_STEPS = 60
TOLERANCE = 1e-10
SIDE_UNKNOWN = Unavailable(
    "Saracini and Held's adjustment needs the favoured side."
    + advice(" Give " + option("favoured", "lower") + " or higher.")
)


def saracini_held(
    studies: Studies, outcome: int, side: str, level: float
) -> Estimate | Unavailable:
    """The maximum-likelihood effect of one outcome (counted from 0), with a profile interval.

    `se` is that of a normal interval of the same width.
    """
    if side == "unknown":
        return SIDE_UNKNOWN
    effects, errors = estimates_of(studies, outcome)
    if len(effects) < FEWEST_STUDIES:
        return TOO_FEW
    alone = select_outcomes(studies, [outcome])
    unit = float(np.median(errors))
    turn = -unit if side == "lower" else unit
    gap_errors = gap_standard_errors(alone)[withheld(alone)]
    likelihood = _Likelihood(effects / turn, errors / unit, gap_errors / unit)

    grid = likelihood.tau_grid()
    tau = _highest(lambda taus: likelihood.peaks(taus)[1], grid)
    (mean,), (top,) = likelihood.peaks(np.array([tau]))
    z = float(ndtri((1 + level) / 2))

    def furthest(direction: int) -> float:
        def reach(taus: Floats) -> Floats:
            return likelihood.reach(taus, top - z**2 / 2, direction)

        best = _highest(reach, np.union1d(grid, tau))
        return turn * direction * float(reach(np.array([best]))[0])

    lower, upper = sorted(map(furthest, (-1, 1)))
    return Estimate(turn * float(mean), (upper - lower) / (2 * z), lower, upper)


@dataclass(frozen=True)
class _Likelihood:
    """Its methods take many values of τ at once."""

    effects: Floats
    errors: Floats
    gap_errors: Floats

    def tau_grid(self) -> Floats:
        errors = np.append(self.errors, self.gap_errors)
        # With two studies, an interval's ends can lie at a τ far beyond the effects themselves.
        largest = 1e3 * max(np.abs(self.effects).max(), errors.max())
        return np.append(0.0, np.geomspace(errors.min() / 30, largest, GRID_POINTS))

    def peaks(self, taus: Floats) -> tuple[Floats, Floats]:
        """The best μ, and its log-likelihood."""
        weights = self._weights(taus)
        start = weights @ self.effects / weights.sum(axis=1)
        means = _root(lambda means: self._shape(means, taus)[1:], start)
        return means, self._shape(means, taus)[0]

    def reach(self, taus: Floats, floor: float, direction: int) -> Floats:
        """The largest `direction` · μ whose log-likelihood is `floor`; −∞ where none is so high."""
        means, heights = self.peaks(taus)
        inside = heights > floor

        def excess(ends: Floats) -> tuple[Floats, Floats]:
            values, slopes, _ = self._shape(ends, taus[inside])
            return values - floor, slopes

        # Gaps only add curvature, so this start is beyond the root and Newton cannot overshoot.
        margins = np.sqrt(2 * (heights - floor)[inside] / self._weights(taus[inside]).sum(axis=1))
        reached = np.full(len(taus), -np.inf)
        reached[inside] = direction * _root(excess, means[inside] + direction * margins)
        return reached

    def _weights(self, taus: Floats) -> Floats:
        return 1 / (self.errors**2 + taus[:, None] ** 2)

    def _shape(self, means: Floats, taus: Floats) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood less a constant, and its first two derivatives in μ."""
        weights, residuals = self._weights(taus), self.effects - means[:, None]
        spreads = np.hypot(self.gap_errors, taus[:, None])
        margins = (CRITICAL_Z * self.gap_errors - means[:, None]) / spreads
        hazards = math.sqrt(2 / math.pi) / erfcx(-margins / math.sqrt(2))
        # Rounding can carry this share out of its range, far into the tail.
        bends = np.clip(hazards * (margins + hazards), 0, 1)
        return (
            (np.log(weights) - weights * residuals**2).sum(axis=1) / 2
            + log_ndtr(margins).sum(axis=1),
            (weights * residuals).sum(axis=1) - (hazards / spreads).sum(axis=1),
            -weights.sum(axis=1) - (bends / spreads**2).sum(axis=1),
        )


def _root(value_and_slope: Callable[[Floats], tuple[Floats, Floats]], points: Floats) -> Floats:
    for _ in range(MOST_STEPS):
        steps = np.divide(*value_and_slope(points))
        points = points - steps
        if (np.abs(steps) <= TOLERANCE * (1 + np.abs(points))).all():
            break
    return points


def _highest(function: Callable[[Floats], Floats], grid: Floats) -> float:
    """Where `function` is highest, by ever finer grids around the best point of the last."""
    for _ in range(ZOOMS + 1):
        best = int(function(grid).argmax())
        below, at, above = grid.take([best - 1, best, best + 1], mode="clip")
        grid = np.unique(np.linspace([below, at], [at, above], ZOOM_POINTS + 1))
    return float(at)
