"""The Hellinger distance between two samples, without the noise floor of a plain estimate.

H² = 1 − ∫√f√g. Noise in the estimates of √f and √g lowers that overlap even when f = g. It
lowers the overlap between the two halves of one sample just as much, so dividing by that
removes it: H² = 1 − (⟨f₁,g₂⟩ + ⟨f₂,g₁⟩) / (2 √(⟨f₁,f₂⟩⟨g₁,g₂⟩)), where ⟨f,g⟩ = ∫√f√g.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from absorb_cli.analysis.density import BLOCKS, BlockDensity, overlap_chart
from absorb_cli.arrays import Floats

INTERVAL_LEVEL = 0.95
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
    f_halves, g_halves = _root_halves(f), _root_halves(g)
    (f1, f2), (g1, g2) = (halves[:, :, 0] for halves in (f_halves, g_halves))
    if 2 * min(f1 @ f2, g1 @ g2) < LEAST_SELF_OVERLAP:
        plain = 1 - np.sqrt(f.sum(axis=1) * g.sum(axis=1)).sum()
        return Distance(_root(plain), 0.0, 1.0)

    # Leave out each block of one sample in turn, and then of the other.
    without_f = _squared_distance(f_halves, g_halves[:, :, :1])
    without_g = _squared_distance(f_halves[:, :, :1], g_halves)
    squared, half = without_f[0], BLOCKS // 2
    left_out = np.concatenate([without_f[1:], without_g[1:]]).reshape(4, half)
    error = np.sqrt((half - 1) * left_out.var(axis=1).sum())
    margin = stdtrit(BLOCKS - 2, (1 + INTERVAL_LEVEL) / 2) * error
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


def _root_halves(mass: Floats) -> Floats:
    """Roots of each half's mass: (half, point, variant), whole and then less each block."""
    in_half = np.arange(BLOCKS) * 2 // BLOCKS == np.arange(2)[:, None]
    variants = np.column_stack([np.ones(BLOCKS), 1 - np.eye(BLOCKS)])
    weights = in_half[:, :, None] * variants
    weights *= BLOCKS / 2 / weights.sum(axis=1, keepdims=True)
    return np.asarray(np.sqrt(mass @ weights))


def _squared_distance(f: Floats, g: Floats) -> Floats:
    def overlap(left: Floats, right: Floats) -> Floats:
        return np.asarray((left * right).sum(axis=0))

    across = (overlap(f[0], g[1]) + overlap(f[1], g[0])) / 2
    return np.asarray(1 - across / np.sqrt(overlap(*f) * overlap(*g)))


def _root(squared: float) -> float:
    return float(np.sqrt(np.clip(squared, 0, 1)))
