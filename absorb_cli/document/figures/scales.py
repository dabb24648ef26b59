"""Axes of effects. Everything is drawn on the analysis scale, and a ratio is labelled as one."""

import functools
import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator

from absorb_cli.common.arrays import Floats
from absorb_cli.document.figures.lettering import text_width
from absorb_cli.document.figures.style import FONT_SIZE
from absorb_cli.document.phrases import typeset
from absorb_cli.posterior.intervals import LARGEST_LOG
from absorb_cli.studies.measures import Outcome

Limits = tuple[float, float]

MARGIN = 0.05
# Inches between the labels of ticks.
LABEL_GAP = 0.14
MOST_TICKS = 8
# No effect is kept in view unless it is more than this many widths away.
FARTHEST_NULL = 3


class Estimated(Protocol):
    """Anything with an estimate and its interval, on the scale shown."""

    @property
    def estimate(self) -> float: ...
    @property
    def lower(self) -> float: ...
    @property
    def upper(self) -> float: ...


def analysis_scale(found: Estimated, outcome: Outcome) -> list[float]:
    """The estimate, lower end and upper end, back on the scale drawn."""
    values = [found.estimate, found.lower, found.upper]
    if not outcome.is_ratio:
        return values
    return [math.log(value) if value > 0 else -LARGEST_LOG for value in values]


def limits_around(low: float, high: float) -> Limits:
    """With a margin, and with no effect in view unless that would squash the rest."""
    reach = FARTHEST_NULL * (high - low)
    if low - reach <= 0 <= high + reach:
        low, high = min(low, 0), max(high, 0)
    margin = MARGIN * (high - low) or abs(low) or 1.0
    return low - margin, high + margin


def measure_label(outcome: Outcome) -> str:
    return outcome.measure_name.capitalize() + (" (log scale)" if outcome.is_ratio else "")


def error_label(outcome: Outcome) -> str:
    return "Standard error of the log ratio" if outcome.is_ratio else "Standard error"


def set_ticks(axis: Axis, logs: bool = False) -> None:
    """Round ticks, as many as fit; with `logs`, each is labelled with its exponential."""
    axis.set_major_locator(_RoundTicks(logs))
    axis.set_major_formatter(FuncFormatter(lambda position, _: tick_label(position, logs)))


def tick_label(position: float, logs: bool) -> str:
    value = float(f"{math.exp(min(position, LARGEST_LOG)) if logs else position:.10g}")
    if value and not 1e-4 <= abs(value) < 1e7:
        return typeset(np.format_float_scientific(value, trim="-"))
    return typeset(f"{value + 0:,.10g}")


class _RoundTicks(Locator):
    def __init__(self, logs: bool) -> None:
        self.logs = logs

    def __call__(self) -> list[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        across = self.axis is self.axis.axes.xaxis
        box = self.axis.axes.bbox
        inches = (box.width if across else box.height) / self.axis.axes.figure.dpi
        return round_ticks((low, high), inches, logs=self.logs, across=across)


def round_ticks(limits: Limits, inches: float, *, logs: bool, across: bool = True) -> list[float]:
    """As many as fit along an axis so long."""
    low, high = limits
    candidates = [
        inside
        for ticks in (_log_ticks if logs else _linear_ticks)(low, high)
        if 0 < len(inside := ticks[(ticks >= low) & (ticks <= high)]) <= MOST_TICKS
    ]
    # One tick gives no scale, so the two ends of a crowded set are better than that.
    several = [ticks for ticks in candidates if len(ticks) > 1]
    for ticks in [*several, *(ticks[[0, -1]] for ticks in reversed(several)), *candidates]:
        labels = [tick_label(tick, logs) for tick in ticks]
        sizes = np.array([_label_width(label) if across else 0.05 for label in labels])
        gaps = np.diff(ticks) * inches / (high - low) - (sizes[1:] + sizes[:-1]) / 2
        if (gaps >= LABEL_GAP).all():
            return list(ticks)
    return list(candidates[-1][:1]) if candidates else []


# Laying out a figure asks for the same ticks many times over.
@functools.lru_cache(maxsize=1024)
def _label_width(label: str) -> float:
    return text_width(label, FONT_SIZE - 1)


def _linear_ticks(low: float, high: float) -> Iterator[Floats]:
    """From the finest to the coarsest."""
    # matplotlib takes a tiny range for an empty one, so it is given the range in its own unit.
    unit = 10.0 ** math.floor(math.log10(high - low))
    for steps in range(MOST_TICKS, 0, -1):
        locator = MaxNLocator(steps, steps=[1, 2, 5, 10], min_n_ticks=1)
        yield unit * np.asarray(locator.tick_values(low / unit, high / unit))


def _log_ticks(low: float, high: float) -> Iterator[Floats]:
    low, high = max(low, -LARGEST_LOG), min(high, LARGEST_LOG)
    if 0 < high - low < math.log(4):
        for ticks in _linear_ticks(math.exp(low), math.exp(high)):
            yield np.log(ticks[ticks > 0])
    decades = np.arange(math.floor(low / math.log(10)), math.ceil(high / math.log(10)) + 1)
    finer = [(1, 1.5, 2, 3, 5, 7)] if high - low < math.log(8) else []
    for multiples in (*finer, (1, 2, 5), (1, 3), (1,)):
        yield (decades[:, None] * math.log(10) + np.log(multiples)).ravel()
    for stride in (2, 3, 5, 10, 20, 50, 100, 200):
        yield decades[decades % stride == 0] * math.log(10)
