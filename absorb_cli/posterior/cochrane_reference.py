"""The paper's guide to reading D: its bands, and its quantiles over 748 Cochrane reviews.

Figures from Bai, Liu, Lin, Liu, Kimmel, Chu and Chen (2021), Section 4 and Tables A.1 and A.2.
"""

import numpy as np

REVIEWS = 748
# The bands overlap on purpose, like those for I².
BANDS = {
    "negligible": (0.0, 0.2),
    "moderate": (0.1, 0.4),
    "substantial": (0.3, 0.6),
    "severe": (0.5, 1.0),
}
# Reviews whose significance changed with the correction.
SIGNIFICANCE_CHANGES = {"first": 90, "second": 79, "both": 12, "either": 157}
NON_NEGLIGIBLE = 0.10

# In hundredths. The paper's joint column fits the pooled figure, not the joint distance.
# fmt: off
_PERCENTILES = {
    "D1": (
        2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5,
        6, 6, 6, 6, 6, 6, 6, 6, 7, 7, 7, 7, 7, 7, 7, 8, 8, 8, 8, 8,
        8, 9, 9, 9, 9, 9, 10, 10, 10, 10, 10, 11, 11, 11, 11, 11, 11, 12, 12, 12,
        12, 12, 13, 13, 13, 13, 14, 14, 14, 15, 15, 15, 16, 16, 17, 17, 18, 19, 20, 20,
        21, 22, 22, 23, 23, 24, 25, 27, 28, 29, 31, 32, 34, 37, 41, 45, 53, 66, 76, 99,
    ),
    "D2": (
        2, 2, 2, 3, 3, 3, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5,
        5, 5, 6, 6, 6, 6, 6, 6, 7, 7, 7, 7, 7, 7, 8, 8, 8, 8, 8, 9,
        9, 9, 9, 9, 9, 9, 10, 10, 10, 10, 11, 11, 11, 11, 11, 12, 12, 12, 12, 12,
        13, 13, 13, 13, 13, 14, 14, 14, 15, 15, 15, 16, 16, 17, 17, 17, 18, 18, 19, 19,
        20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 32, 33, 35, 37, 38, 42, 47, 53, 81,
    ),
    "D12_pooled": (
        2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5,
        5, 5, 5, 5, 5, 6, 6, 6, 6, 6, 6, 7, 7, 7, 7, 7, 7, 7, 8, 8,
        8, 8, 8, 8, 9, 9, 9, 9, 9, 9, 10, 10, 10, 10, 10, 10, 11, 11, 11, 11,
        11, 11, 12, 12, 12, 12, 13, 13, 13, 13, 14, 14, 14, 15, 15, 15, 16, 16, 17, 17,
        18, 18, 19, 19, 20, 21, 21, 23, 23, 24, 24, 26, 27, 29, 30, 33, 36, 42, 46, 72,
    ),
}
# fmt: on
_NON_NEGLIGIBLE_DECILES = {
    "D1": (11, 12, 13, 15, 17, 20, 23, 29, 41),
    "D2": (11, 12, 13, 15, 17, 19, 23, 29, 36),
    "D12_pooled": (11, 11, 13, 14, 16, 18, 21, 24, 31),
}
# Each measure's 1st to 100th percentile.
QUANTILES = {name: tuple(d / 100 for d in values) for name, values in _PERCENTILES.items()}


def bands(value: float) -> tuple[str, ...]:
    """Every band that holds the value as it is printed, to two decimals."""
    return tuple(name for name, (low, high) in BANDS.items() if low <= round(value, 2) <= high)


def percentile(measure: str, value: float) -> float | None:
    """The share of the paper's reviews with a smaller D, in percent (Table A.1)."""
    if measure not in _PERCENTILES:
        return None
    return _rank(value, (0, *_PERCENTILES[measure]))


def percentile_non_negligible(measure: str, value: float) -> float | None:
    """The same among the reviews whose D is over 0.10 (Table A.2), if this one's is too."""
    if measure not in _PERCENTILES or value <= NON_NEGLIGIBLE:
        return None
    ends = round(100 * NON_NEGLIGIBLE), _PERCENTILES[measure][-1]
    return _rank(value, (ends[0], *_NON_NEGLIGIBLE_DECILES[measure], ends[1]))


def _rank(value: float, hundredths: tuple[int, ...]) -> float:
    """Interpolate between evenly spaced quantiles; tied ones share their middle rank."""
    distinct, group = np.unique(hundredths, return_inverse=True)
    ranks = np.bincount(group, np.linspace(0, 100, len(hundredths))) / np.bincount(group)
    return round(float(np.interp(100 * value, distinct, ranks)), 1)
