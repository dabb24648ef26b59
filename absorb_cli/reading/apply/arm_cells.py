"""From a row's cells to what one arm reported."""

import math
from dataclasses import replace

from absorb_cli.reading.arm_summaries import Span, from_quantiles, is_skewed
from absorb_cli.reading.cells import Cells
from absorb_cli.reading.effect_sizes import (
    Arm,
    CountArm,
    MeanArm,
    NotEstimable,
    RateArm,
    UnsizedArm,
)
from absorb_cli.reading.files.grid import Percentage
from absorb_cli.reading.recipes.recipe import BORROW, OutcomeRecipe
from absorb_cli.reading.records import ArmRecord
from absorb_cli.studies.measures import parse_measure

# Sizes that were adjusted for clusters are not whole, and may be rounded.
SIZE_ROUNDING = 0.5
_SPREADS = ("sd", "se", "variance")
_COUNTS = ("events", "percent", "proportion")


def arm_size(cells: Cells) -> float:
    if cells.has("nonevents") and cells.has("events"):
        return cells.number("events") + cells.number("nonevents")
    return cells.number("n")


def read_arm(cells: Cells, outcome: OutcomeRecipe) -> Arm | NotEstimable:
    """An SD that is to be borrowed is NaN."""
    arm = _as_given(cells, parse_measure(outcome.measure), outcome.missing_sd)
    if not (cells.has("baseline_mean") and isinstance(arm, MeanArm)):
        return arm
    first, spread = cells.number("baseline_mean"), cells.number("baseline_sd")
    if outcome.missing_sd != BORROW and not cells.has("baseline_sd"):
        cells.complain("baseline_sd", "no value, though there is a mean.")
    cells.check_arm({"baseline_sd": spread})
    correlation = outcome.correlation_of("change_correlation")
    variance = spread**2 + arm.sd**2 - 2 * correlation * spread * arm.sd
    return MeanArm(arm.mean - first, math.sqrt(abs(variance)), arm.n)


def arm_record(
    cells: Cells, name: str, result: Arm | NotEstimable | None, size: float
) -> ArmRecord:
    clusters = cells.number("clusters") if cells.has("clusters") else math.nan
    if clusters < 1 or clusters > size:
        message = f"{clusters:g} clusters cannot hold {size:g} people."
        cells.complain("clusters", message)
    problems = tuple(dict.fromkeys(cells.problems))
    is_change = isinstance(result, MeanArm) and cells.has("baseline_mean")
    return ArmRecord(name, None if problems else result, size, problems, clusters, is_change)


def _as_given(cells: Cells, measure: str | None, missing_sd: str) -> Arm | NotEstimable:
    """An arm with columns of several kinds is read by those that the row fills."""
    of_counts = [name for name in _COUNTS if name in cells.values]
    if of_counts and not (cells.has("mean") or cells.has("median")):
        name = next(filter(cells.has, of_counts), of_counts[0])
        is_rate = name == "events" and "time" in cells.values and measure in (None, "IRR")
        return (
            _rate(cells) if is_rate else _counts(cells) if name == "events" else _share(cells, name)
        )
    has_spread = any(map(cells.has, _SPREADS))
    if not (cells.has("mean") and has_spread) and (
        cells.has("median") or "mean" not in cells.values
    ):
        return _from_median(cells, keeps_incomplete=bool(missing_sd))
    mean = cells.required("mean")
    present = [name for name in _SPREADS if name in cells.values] or ["sd"]
    if cells.has("mean") and not has_spread:
        if missing_sd == BORROW and cells.has("n"):
            _check(cells, n=cells.number("n"))
            return MeanArm(mean, math.nan, cells.number("n"))
        if not missing_sd:
            fix = 'A recipe can give missing_sd = "borrow" or "not estimable".'
            cells.complain(present[0], f"no value, though there is a mean. {fix}", "missing_sd")
        return NotEstimable()
    spread = next(filter(cells.has, present), present[0])
    value = cells.required(spread)
    if spread == "se" and not cells.has("n"):
        cells.check_arm({spread: value})
        return UnsizedArm(mean, value**2)
    size = cells.required("n")
    _check(cells, **{spread: value}, n=size)
    sds = {"sd": value, "se": value * math.sqrt(abs(size)), "variance": math.sqrt(abs(value))}
    return MeanArm(mean, sds[spread], size)


def _counts(cells: Cells) -> CountArm:
    events = cells.required("events")
    if cells.has("nonevents") or ("n" not in cells.values and "nonevents" in cells.values):
        size = events + cells.required("nonevents")
        # Fewer may have been analysed than were in the arm, but not more.
        if size > (stated := cells.number("n")) + SIZE_ROUNDING:
            cells.complain(
                "n",
                f"the arm has {stated:g} participants, but {size:g} with and without the event.",
            )
    else:
        size = cells.required("n")
    _check(cells, events=events, n=size)
    return CountArm(events, size)


def _share(cells: Cells, name: str) -> CountArm:
    """A percentage or a proportion, as the nearest whole number of people."""
    cell, size = cells.values[name], cells.required("n")
    has_sign = isinstance(cell, str) and cell.endswith("%")
    bare = replace(cells, values={name: str(cell).rstrip("% ")}) if has_sign else cells
    value = bare.required(name)
    # A spreadsheet holds 25% as 0.25.
    whole = 100 if has_sign or (name == "percent" and not isinstance(cell, Percentage)) else 1
    if value < 0 or value > whole:
        cells.complain(name, f"{value:g} is not between 0 and {whole}.")
    _check(cells, n=size)
    cells.doubts.append("share" if value > 1 or whole == 1 or has_sign else "small percentage")
    events = value / whole * size
    return CountArm(min(math.floor(events + 0.5), size) if events >= 0 else math.nan, size)


def _rate(cells: Cells) -> RateArm:
    events, time = cells.required("events"), cells.required("time")
    cells.check_arm({"events": events, "time": time})
    if time == 0:
        cells.complain("time", "the arm has no time at risk.")
    return RateArm(events, time, cells.number("n"))


def _from_median(cells: Cells, keeps_incomplete: bool) -> MeanArm | NotEstimable:
    median = cells.required("median")
    quartiles = _span(cells, median, "q1", "q3", "iqr")
    ends = _span(cells, median, "min", "max", "range")
    if not (quartiles or ends):
        if not keeps_incomplete:
            cells.complain("median", "the median has no quartiles or range.", "missing_sd")
        return NotEstimable()
    # A width alone is placed about the median by us, and so may stick out.
    are_given = cells.has("q1") and cells.has("min")
    if are_given and quartiles and ends and (quartiles[0] < ends[0] or quartiles[1] > ends[1]):
        cells.complain(
            "q1",
            f"the quartiles, {quartiles[0]:g} to {quartiles[1]:g}, are not within the range, "
            f"{ends[0]:g} to {ends[1]:g}. Check that the columns are not swapped.",
        )
    size = cells.required("n")
    if size < 2:
        cells.complain("n", "a median needs an arm of 2 or more.")
    if cells.problems:
        return NotEstimable()
    cells.doubts += ["median", "skewed"] if is_skewed(median, quartiles, ends, size) else ["median"]
    return from_quantiles(median, quartiles, ends, size)


def _span(cells: Cells, median: float, low: str, high: str, width: str) -> Span | None:
    """From two limits, or from their distance, which is then taken as even about the median."""
    if cells.has(low) or cells.has(high):
        span = cells.required(low), cells.required(high)
    elif cells.has(width):
        low, half = width, cells.number(width) / 2
        span = median - half, median + half
    else:
        return None
    if span[0] > median or span[1] < median:
        cells.complain(
            low,
            f"the median, {median:g}, is not within {span[0]:g} to {span[1]:g}. Check all three.",
        )
    return span


def _check(cells: Cells, **values: float) -> None:
    cells.check_arm(values)
    if 0 <= values["n"] < 1:
        cells.complain("n", "the arm has no participants.")
