"""The Hellinger distance between two samples, without the noise floor of a plain estimate.

H² = 1 − ∫√f√g. Noise in the estimates of √f and √g lowers that overlap even when f = g. It
lowers the overlap between the two halves of one sample just as much, so dividing by that
removes it: H² = 1 − (⟨f₁,g₂⟩ + ⟨f₂,g₁⟩) / (2 √(⟨f₁,f₂⟩⟨g₁,g₂⟩)), where ⟨f,g⟩ = ∫√f√g.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats
from absorb_cli.posterior.density import BLOCKS, BlockDensity, overlap_chart

INTERVAL_LEVEL = 0.95
HALF = BLOCKS // 2
# Halves that overlap less than this are not two samples of one distribution.
LEAST_SELF_OVERLAP = 0.5


class Distance(NamedTuple):
    value: float
    lower: float
    upper: float


def hellinger(first: Sequence[BlockDensity], second: Sequence[BlockDensity]) -> Distance:
    """The distance between two equal-weight mixtures, often of one density each.

    The interval is for Monte Carlo error: a jackknife over blocks of consecutive draws, so
    that autocorrelation widens it.
    """
    points, volumes = _quadrature(first, second)
    f, g = (
        sum(density.at(points) for density in mixture) * volumes[:, None] / len(mixture)
        for mixture in (first, second)
    )
    # The four halves f₁, f₂, g₁ and g₂, each shaped (point, block).
    halves = [*np.hsplit(f, 2), *np.hsplit(g, 2)]
    roots = np.sqrt([half @ np.full(HALF, 2.0) for half in halves])
    overlaps = roots @ roots.T
    if min(overlaps[0, 1], overlaps[2, 3]) < LEAST_SELF_OVERLAP:
        plain = 1 - np.sqrt(f.sum(axis=1) * g.sum(axis=1)).sum()
        return Distance(_root(plain), 0.0, 1.0)

    # Each block of each half is left out in turn, which changes that half's overlaps alone.
    all_but_one = (1 - np.eye(HALF)) * BLOCKS / (HALF - 1)
    left_out = np.tile(overlaps, (len(halves), HALF, 1, 1))
    for i, half in enumerate(halves):
        left_out[i, :, i, :] = left_out[i, :, :, i] = np.sqrt(all_but_one @ half.T) @ roots.T
    squared = float(_squared_distance(overlaps))
    error = np.sqrt((HALF - 1) * _squared_distance(left_out).var(axis=1).sum())
    margin = scipy.special.stdtrit(BLOCKS - 2, (1 + INTERVAL_LEVEL) / 2) * error
    return Distance(_root(squared), _root(squared - margin), _root(max(squared, 0) + margin))


def _quadrature(
    first: Sequence[BlockDensity], second: Sequence[BlockDensity]
) -> tuple[Floats, Floats]:
    """The nodes of every grid together, each weighted by the room that all grids leave it."""
    charts = [density.chart for density in (*first, *second)]
    charts += [overlap_chart(f.chart, g.chart) for f, g in zip(first, second, strict=True)]
    points = np.concatenate([chart.nodes() for chart in charts])
    crowding = np.sum([chart.node_density(points) for chart in charts], axis=0)
    return points[crowding > 0], 1 / crowding[crowding > 0]


def _squared_distance(overlaps: Floats) -> Floats:
    """From the overlaps among the four halves, which are the last two axes."""
    across = (overlaps[..., 0, 3] + overlaps[..., 1, 2]) / 2
    return np.asarray(1 - across / np.sqrt(overlaps[..., 0, 1] * overlaps[..., 2, 3]))


def _root(squared: float) -> float:
    return float(np.sqrt(np.clip(squared, 0, 1)))
