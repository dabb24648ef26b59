"""What a study can report for an outcome, and the effect and standard error that follow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from statistics import NormalDist
from typing import NamedTuple


class StudyEffect(NamedTuple):
    effect: float
    error: float


class Formulas(Enum):
    """metafor and RevMan differ slightly on SMD and RD; a review keeps its own numbers."""

    METAFOR = "metafor"
    REVMAN = "revman"


class CountArm(NamedTuple):
    events: float
    n: float


class RateArm(NamedTuple):
    """Events over person-time. `n` may be unknown."""

    events: float
    time: float
    n: float


class MeanArm(NamedTuple):
    mean: float
    sd: float
    n: float

    @property
    def variance(self) -> float:
        """Of the mean."""
        return self.sd**2 / self.n


class UnsizedArm(NamedTuple):
    """A mean with the variance of that mean, from an arm of unknown size."""

    mean: float
    variance: float
    n: float = math.nan


Arm = CountArm | RateArm | MeanArm | UnsizedArm


class Arms(NamedTuple):
    treated: Arm
    control: Arm


class ArmLevel(NamedTuple):
    """One arm on the analysis scale: its log odds, log risk or mean, and the variance of that."""

    value: float
    variance: float


@dataclass(frozen=True)
class StatedInterval:
    lower: float
    upper: float
    level: float = 0.95

    @property
    def error(self) -> float:
        return (self.upper - self.lower) / (2 * NormalDist().inv_cdf((1 + self.level) / 2))


@dataclass(frozen=True)
class Contrast:
    """An effect that the file gives ready-made, with the interval if it gives one.

    `p_value` is set where the standard error comes from it.
    """

    effect: float
    error: float
    interval: StatedInterval | None = None
    p_value: float | None = None

    @property
    def least(self) -> float:
        return self.interval.lower if self.interval else self.effect

    def with_error_from_p(self, freedom: float | None = None) -> "Contrast":
        """By a two-sided z test, or a t test with so many degrees of freedom."""
        assert self.p_value is not None
        statistic = NormalDist().inv_cdf(self.p_value / 2)
        if freedom is not None:
            from scipy.special import stdtrit

            statistic = float(stdtrit(freedom, self.p_value / 2))
        return replace(self, error=abs(self.effect / statistic))

    @property
    def off_centre(self) -> float:
        """The effect's distance from the middle of its interval, as a share of half the width."""
        if self.interval is None or self.interval.upper == self.interval.lower:
            return 0.0
        lower, upper = self.interval.lower, self.interval.upper
        return abs(2 * self.effect - lower - upper) / (upper - lower)

    def logged(self) -> "Contrast":
        """A ratio as its log. With no interval, the standard error is taken as the log's."""
        if self.interval is None:
            logged = replace(self, effect=math.log(self.effect))
            return logged.with_error_from_p() if self.p_value else logged
        given = self.interval
        interval = StatedInterval(math.log(given.lower), math.log(given.upper), given.level)
        return Contrast(math.log(self.effect), interval.error, interval)


@dataclass(frozen=True)
class NotEstimable:
    """Reported, but with no usable effect."""


Observation = Arms | Contrast | NotEstimable
# The first of each is the default.
MEASURES_FROM: dict[type, tuple[str, ...]] = {
    CountArm: ("RR", "OR", "RD"),
    RateArm: ("IRR",),
    MeanArm: ("MD", "SMD", "ROM"),
    UnsizedArm: ("MD", "ROM"),
}
# Those that a file's stored effects are compared with, to tell how they were made.
COMMON_MEASURES: dict[type, tuple[str, ...]] = {
    CountArm: ("RR", "OR", "RD"),
    MeanArm: ("MD", "SMD"),
}


def estimate_of(
    result: Observation, measure: str | None, formulas: Formulas, *, peto: bool = False
) -> StudyEffect | None:
    """The effect on the analysis scale, or None where it is not estimable."""
    if isinstance(result, NotEstimable):
        return None
    if isinstance(result, Contrast):
        return StudyEffect(result.effect, result.error) if result.error > 0 else None
    treated, control = result
    if treated.n <= 0 or control.n <= 0:
        return None
    if isinstance(treated, CountArm) and isinstance(control, CountArm):
        effect, variance = _from_counts(treated, control, measure, formulas, peto)
    elif isinstance(treated, MeanArm) and isinstance(control, MeanArm):
        # RevMan leaves out a study with an SD of zero in either arm.
        if formulas is Formulas.REVMAN and min(treated.sd, control.sd) == 0:
            return None
        is_standardised = measure == "SMD"
        effect, variance = (
            _hedges_g(treated, control, formulas)
            if is_standardised
            else _difference(result, measure)
        )
    else:
        effect, variance = _difference(result, measure)
    return StudyEffect(effect, math.sqrt(variance)) if 0 < variance < math.inf else None


_UNDEFINED = (math.nan, math.nan)


def levels_of(arms: Sequence[Arm], measure: str | None) -> list[ArmLevel]:
    """Each of a study's arms on the analysis scale; none if the study is not estimable.

    A zero adds 0.5 to every cell of the study. For two arms, the levels' difference and the sum
    of their variances are the usual effect and its variance.
    """
    if counts := [arm for arm in arms if isinstance(arm, CountArm)]:
        events, size = sum(arm.events for arm in counts), sum(arm.n for arm in counts)
        if (measure != "RD" and events == 0) or (measure == "OR" and events == size):
            return []
        return [_level_of_counts(a, b, measure) for a, b in corrected_cells(counts)]
    if rates := [arm for arm in arms if isinstance(arm, RateArm)]:
        added = 0.0 if all(arm.events for arm in rates) else 0.5
        levels = [ArmLevel(math.log((x + added) / time), 1 / (x + added)) for x, time, _ in rates]
        return levels if any(arm.events for arm in rates) else []
    if measure == "SMD":
        return _standardised([arm for arm in arms if isinstance(arm, MeanArm)])
    means = [arm for arm in arms if isinstance(arm, MeanArm | UnsizedArm)]
    if measure == "ROM":
        is_defined = all(arm.mean > 0 for arm in means)
        return [ArmLevel(math.log(a.mean), a.variance / a.mean**2) for a in means if is_defined]
    return [ArmLevel(arm.mean, arm.variance) for arm in means]


def _difference(arms: Arms, measure: str | None) -> tuple[float, float]:
    """The difference between two arms' levels, and its variance."""
    if not (levels := levels_of(arms, measure)):
        return _UNDEFINED
    return levels[0].value - levels[1].value, levels[0].variance + levels[1].variance


def has_no_events(arms: Sequence[Arm]) -> bool:
    """Or events in everyone, which an odds ratio cannot use either. Both were still reported."""
    counts = [arm for arm in arms if isinstance(arm, CountArm | RateArm) and not arm.n < 1]
    is_uniform = not any(arm.events for arm in counts) or all(a.events == a.n for a in counts)
    return bool(arms) and len(counts) == len(arms) and is_uniform


def has_empty_cell(arms: Sequence[Arm]) -> bool:
    return any(
        arm.events == 0 or (isinstance(arm, CountArm) and arm.events == arm.n)
        for arm in arms
        if isinstance(arm, CountArm | RateArm)
    )


def corrected_cells(arms: Sequence[CountArm]) -> list[tuple[float, float]]:
    """Each arm's events and non-events, with 0.5 added to all of them if any is zero."""
    cells = [(arm.events, arm.n - arm.events) for arm in arms]
    added = 0.5 if min(map(min, cells)) == 0 else 0.0
    return [(events + added, others + added) for events, others in cells]


def _level_of_counts(events: float, others: float, measure: str | None) -> ArmLevel:
    size = events + others
    if measure == "OR":
        return ArmLevel(math.log(events / others), 1 / events + 1 / others)
    if measure == "RD":
        return ArmLevel(events / size, events * others / size**3)
    return ArmLevel(math.log(events / size), 1 / events - 1 / size)


def _from_counts(
    treated: CountArm, control: CountArm, measure: str | None, formulas: Formulas, peto: bool
) -> tuple[float, float]:
    """Spelled out, since a difference of levels rounds otherwise and would change seeded draws."""
    total, events = treated.n + control.n, treated.events + control.events
    (a, b), (c, d) = corrected_cells([treated, control])
    if measure == "RD":
        variance = a * b / (a + b) ** 3 + c * d / (c + d) ** 3
        if formulas is Formulas.REVMAN:
            return treated.events / treated.n - control.events / control.n, variance
        return a / (a + b) - c / (c + d), variance
    if events == 0 or (measure == "OR" and (events == total or (peto and total <= 1))):
        return _UNDEFINED
    if measure != "OR":
        return math.log(a / (a + b) / (c / (c + d))), 1 / a - 1 / (a + b) + 1 / c - 1 / (c + d)
    if not peto:
        return math.log(a * d / (b * c)), 1 / a + 1 / b + 1 / c + 1 / d
    information = treated.n * control.n * events * (total - events) / (total**2 * (total - 1))
    return (treated.events - treated.n * events / total) / information, 1 / information


def _pooled_sd(arms: Sequence[MeanArm]) -> float:
    """NaN where there is no spread, or too few participants to correct it."""
    freedom = sum(arm.n for arm in arms) - len(arms)
    squares = sum((arm.n - 1) * arm.sd**2 for arm in arms)
    return math.sqrt(squares / freedom) if freedom >= 2 and squares > 0 else math.nan


def _small_sample_correction(freedom: float) -> float:
    # Beyond this the approximation is the more accurate, as the log-gammas cancel.
    if freedom >= 1e5:
        return 1 - 3 / (4 * freedom - 1)
    log_ratio = math.lgamma(freedom / 2) - math.lgamma((freedom - 1) / 2)
    return math.exp(log_ratio) / math.sqrt(freedom / 2)


def _hedges_g(treated: MeanArm, control: MeanArm, formulas: Formulas) -> tuple[float, float]:
    total, sd = treated.n + control.n, _pooled_sd([treated, control])
    if math.isnan(sd):
        return _UNDEFINED
    correction, divisor = _small_sample_correction(total - 2), total
    if formulas is Formulas.REVMAN:
        correction, divisor = 1 - 3 / (4 * total - 9), total - 3.94
    g = correction * ((treated.mean - control.mean) / sd)
    return g, 1 / treated.n + 1 / control.n + g * g / (2 * divisor)


def _standardised(arms: Sequence[MeanArm]) -> list[ArmLevel]:
    """By the SD pooled over all arms. Each bears a share of that SD's uncertainty."""
    total, sd = sum(arm.n for arm in arms), _pooled_sd(arms)
    if math.isnan(sd):
        return []
    centre = sum(arm.mean for arm in arms) / len(arms)
    correction = _small_sample_correction(total - len(arms))
    values = [correction * (arm.mean - centre) / sd for arm in arms]
    return [ArmLevel(g, 1 / arm.n + g * g / total) for g, arm in zip(values, arms, strict=True)]
