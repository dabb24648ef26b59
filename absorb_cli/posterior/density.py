"""Kernel density estimates in one or two dimensions, kept apart by block of draws.

Each sample is smoothed in coordinates of its own: centred, decorrelated and scaled by robust
estimates, with the tails drawn in by asinh. So neither units nor heavy tails nor the other
sample set the bandwidth.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from absorb_cli.common.arrays import Floats

BLOCKS = 20
# The asinh map is nearly linear within this many standard deviations.
KNEE = 3.0
# In mapped units; some 1,200 standard deviations. Draws beyond it are left out.
REACH = 20.0
# By dimension: the multiplier of n^(-1/(d+4)), and a floor that bounds the grid's size.
BANDWIDTH = {1: (1.0, 0.08), 2: (1.15, 0.2)}
# The kernel ends at this many bandwidths.
KERNEL_REACH = 4
NORMAL_IQR = 1.349


@dataclass(frozen=True)
class Chart:
    """A regular grid in mapped coordinates, which is an uneven one in the draws' own."""

    centre: Floats
    whitening: Floats
    origin: Floats
    step: float
    shape: tuple[int, ...]

    def locate(self, points: Floats) -> tuple[Floats, Floats]:
        """The points' positions on the grid, and the grid's cells per unit volume there."""
        white = _whitened(points, self.centre, self.whitening)
        stretch = np.prod(self.step * np.sqrt(1 + (white / KNEE) ** 2), axis=1)
        position = (_draw_in(white) - self.origin) / self.step
        return position, abs(np.linalg.det(self.whitening)) / stretch

    def nodes(self) -> Floats:
        mapped = self.origin + self.step * np.indices(self.shape).reshape(len(self.shape), -1).T
        white = KNEE * np.sinh(mapped / KNEE)
        return np.asarray(self.centre + white @ np.linalg.inv(self.whitening).T)

    def node_density(self, points: Floats) -> Floats:
        """This grid's nodes per unit volume at each point; zero off the grid."""
        position, cells = self.locate(points)
        inside = ((position > -0.5) & (position < np.array(self.shape) - 0.5)).all(axis=1)
        return np.where(inside, cells, 0.0)


class BlockDensity:
    """A sample's density, as the sum of one estimate per block of consecutive draws."""

    def __init__(self, draws: Floats) -> None:
        count, dimensions = draws.shape
        multiplier, floor = BANDWIDTH[dimensions]
        bandwidth = max(multiplier * count ** (-1 / (dimensions + 4)), floor)
        centre, whitening = np.median(draws, axis=0), _robust_whitening(draws)
        mapped = _draw_in(_whitened(draws, centre, whitening))
        # Smoothing adds variance; taking as much out first leaves a normal density as it was.
        middle = mapped.mean(axis=0)
        mapped = middle + (mapped - middle) * math.sqrt(1 - bandwidth**2)

        step = bandwidth / (2 if dimensions > 1 else 4)
        low = np.maximum(mapped.min(axis=0), -REACH) - KERNEL_REACH * bandwidth
        high = np.minimum(mapped.max(axis=0), REACH) + KERNEL_REACH * bandwidth
        shape = tuple(int(cells) + 2 for cells in (high - low) / step)
        self.chart = Chart(centre, whitening, low, step, shape)

        cells, weights = _corners((mapped - low) / step, shape)
        block = np.arange(count) * BLOCKS // count
        size = math.prod(shape) * BLOCKS
        mass = np.bincount((cells * BLOCKS + block).ravel(), weights.ravel(), size) / count
        # Linear binning and linear interpolation each add a variance of 1/6 cell².
        sigma = math.sqrt((bandwidth / step) ** 2 - 1 / 3)
        for axis, length in enumerate(shape):
            mass = _smoothing(length, sigma) @ mass.reshape(math.prod(shape[:axis]), length, -1)
        self._mass = mass.reshape(-1, BLOCKS)

    def at(self, points: Floats) -> Floats:
        """Each block's share of the density, shaped (point, block)."""
        position, crowding = self.chart.locate(points)
        cells, weights = _corners(position, self.chart.shape)
        rows = np.arange(0, cells.size + 1, len(cells))
        interpolation = scipy.sparse.csr_array(
            ((weights * crowding).T.ravel(), cells.T.ravel(), rows), (len(points), len(self._mass))
        )
        return np.asarray(interpolation @ self._mass)


def overlap_chart(first: Chart, second: Chart) -> Chart:
    """A grid for where two densities meet, which can be narrower than either in every direction."""
    stacked = np.vstack([first.whitening, second.whitening]) / math.sqrt(2)
    targets = np.concatenate([first.whitening @ first.centre, second.whitening @ second.centre])
    rotation, whitening = np.linalg.qr(stacked)
    centre = np.linalg.solve(whitening, rotation.T @ targets / math.sqrt(2))
    step, reach = min(first.step, second.step), 4.0
    shape = (int(2 * reach / step) + 1,) * len(centre)
    return Chart(centre, whitening, np.full(len(centre), -reach), step, shape)


def _whitened(points: Floats, centre: Floats, whitening: Floats) -> Floats:
    # Stored by column, as numpy is slow along rows of one or two numbers.
    return np.asarray(whitening @ (np.asfortranarray(points) - centre).T).T


def _draw_in(white: Floats) -> Floats:
    return np.asarray(KNEE * np.arcsinh(white / KNEE))


def _robust_spread(values: Floats) -> float:
    low, high = np.quantile(values, [0.25, 0.75])
    return float((high - low) / NORMAL_IQR or values.std())


def _robust_whitening(draws: Floats) -> Floats:
    scaling = np.diag([1 / _robust_spread(column) for column in draws.T])
    if len(scaling) == 1:
        return scaling
    first, second = (draws @ scaling).T
    along, across = _robust_spread(first + second) ** 2, _robust_spread(first - second) ** 2
    slope = (along - across) / (along + across)
    # The floor lets two exactly collinear columns through.
    rest = max(_robust_spread(second - slope * first), 1e-6)
    return np.asarray(np.array([[1, 0], [-slope / rest, 1 / rest]]) @ scaling)


def _corners(position: Floats, shape: tuple[int, ...]) -> tuple[NDArray[np.int_], Floats]:
    """The cells around each point and its share in each, shaped (corner, point).

    A point off the grid has no shares.
    """
    cells, weights = np.zeros((1, len(position)), dtype=int), np.ones((1, len(position)))
    for along, length in zip(position.T, shape, strict=True):
        inside = (along >= 0) & (along < length - 1)
        along = np.where(inside, along, 0)
        base = along.astype(int)
        fraction = along - base
        cells = np.concatenate([cells * length + base, cells * length + base + 1])
        weights = np.concatenate([weights * (inside - fraction), weights * fraction])
    return cells, weights


def _smoothing(length: int, sigma: float) -> Floats:
    """The matrix that spreads each of a row of cells over its neighbours by a normal kernel."""
    radius = round(KERNEL_REACH * sigma)
    kernel = np.exp(-((np.arange(-radius, radius + 1) / sigma) ** 2) / 2)
    by_offset = np.pad(kernel / kernel.sum(), length)
    offsets = np.subtract.outer(np.arange(length), np.arange(length))
    return np.asarray(by_offset[offsets + length + radius])
