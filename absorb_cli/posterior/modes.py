"""Whether a posterior has two peaks, which its mean and interval would hide."""

from collections.abc import Sequence

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import listed
from absorb_cli.posterior.density import BLOCKS, BlockDensity

POINTS = 200
# Each peak holds at least this share of the draws.
LEAST_SHARE = 0.05
# The valley is at most this share of the lower peak's height.
HIGHEST_VALLEY = 0.85
# And it is deeper than so many Monte Carlo errors. Many valleys are tried, so two would be too few.
ERROR_MULTIPLE = 4.0


def two_modes(draws: Floats) -> tuple[float, float] | None:
    """The peaks on either side of the deepest valley, if there is a clear one."""
    if np.ptp(draws) == 0:
        return None
    low, high = np.quantile(draws, [LEAST_SHARE / 10, 1 - LEAST_SHARE / 10])
    first, last = np.quantile(draws, [LEAST_SHARE, 1 - LEAST_SHARE])
    points = np.linspace(low, high, POINTS)
    by_block = BlockDensity(draws.reshape(-1, 1)).at(points[:, None])
    heights = by_block.sum(axis=1)
    lower_peak = np.minimum(
        np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]
    )
    depths = np.where((first < points) & (points < last), lower_peak - heights, 0)
    valley = int(depths.argmax())
    if depths[valley] <= (1 - HIGHEST_VALLEY) * lower_peak[valley]:
        return None
    peaks = [int(heights[:valley].argmax()), valley + int(heights[valley:].argmax())]
    rises = by_block[peaks] - by_block[valley]
    errors = np.sqrt(BLOCKS) * rises.std(axis=1, ddof=1)
    if (rises.sum(axis=1) <= ERROR_MULTIPLE * errors).any():
        return None
    return float(points[peaks[0]]), float(points[peaks[1]])


def two_peaks_in(fits: Sequence[str]) -> list[Notice]:
    """One warning for further fits, each named as in '"Pain" by "Dose"'; none if there are none."""
    message = (
        f"A posterior has two peaks in {listed(fits)}. Its mean lies between them and may be an "
        "unlikely value: quote the interval."
    )
    return [Notice("two_modes", message)] if fits else []
