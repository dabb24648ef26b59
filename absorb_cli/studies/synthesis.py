"""One of a Cochrane review's meta-analyses as its authors set it up, with the results it stores."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Pooling:
    """The defaults are those of our standard result."""

    method: Literal["IV", "MH", "Peto"] = "IV"
    # The estimator of τ², or "none" for a common effect.
    heterogeneity: Literal["none", "DL", "REML"] = "REML"
    interval: Literal["Wald", "HKSJ"] = "Wald"
    level: float = 0.95


@dataclass(frozen=True)
class Stored:
    """A pooled result as the file has it, with a ratio as a ratio."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class PlotRow:
    """One row of the review's forest plot, on the analysis scale. A study may have several.

    `counts` are the treated arm's events and size, and then the control's.
    """

    effect: float
    error: float
    counts: tuple[float, float, float, float] | None = None
    subgroup: str = ""
    in_overall: bool = True


@dataclass(frozen=True)
class Synthesis:
    """`pooling` is None where the file lacks its settings. `rows` are the estimable ones."""

    pooling: Pooling | None = None
    has_total: bool = True
    has_subtotals: bool = True
    stored: Stored | None = None
    rows: tuple[PlotRow, ...] = ()
