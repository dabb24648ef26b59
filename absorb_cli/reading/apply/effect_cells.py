"""From a row's cells to a ready-made effect."""

import math
import re
from dataclasses import replace

from absorb_cli.reading.cells import Cells
from absorb_cli.reading.effect_sizes import Contrast, NotEstimable, StatedInterval
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.recipes.recipe import BORROW

_P_EQUALS = re.compile(r"(?:p ?)?= ?", re.IGNORECASE)
_LARGEST_LOG = 100
_PRECISIONS = ("se", "variance", "lower", "upper", "interval", "p")


def read_effect(
    cells: Cells, *, is_ratio: bool, level: float, missing_sd: str
) -> Contrast | NotEstimable | None:
    """On the analysis scale. `level` is the interval's, unless the row has its own."""
    effect = cells.required("effect")
    if is_ratio and effect <= 0:
        cells.complain(
            "effect",
            f"a ratio cannot be {effect:g}. If it is a log, call it `value` in a recipe.",
        )
    if not cells.problems and not any(map(cells.has, _PRECISIONS)):
        if missing_sd:
            is_borrowed = missing_sd == BORROW and not is_ratio
            return Contrast(effect, math.nan) if is_borrowed else NotEstimable()
        name = next(name for name in _PRECISIONS if name in cells.values)
        message = "the effect has no standard error, variance or interval."
        cells.complain(name, message, "missing_sd")
        return None
    error = read_error(cells)
    # Beside a standard error, an interval is not needed, and so cannot block.
    limits = cells.quiet() if error else cells
    interval = _interval(limits, effect, is_ratio, level)
    if error and not is_ratio and (of_ratio := _interval_of_ratio(cells, effect, error, level)):
        limits, interval = cells.quiet(), of_ratio
    if error and limits.problems:
        cells.doubts.append("interval")
        interval = None
    p_value = None
    if error is None and interval is None and not cells.problems:
        p_value = _p_value(cells, effect == (1 if is_ratio else 0))
    if cells.problems:
        return None
    contrast = Contrast(effect, error or math.nan, interval, p_value)
    if is_ratio:
        return contrast.logged()
    if p_value:
        return contrast.with_error_from_p()
    return replace(contrast, error=interval.error) if interval and not error else contrast


def _interval_of_ratio(
    cells: Cells, effect: float, error: float, level: float
) -> StatedInterval | None:
    """Beside a log ratio and its standard error, the limits are often the ratio's own."""
    if not (cells.has("lower") or cells.has("upper")) or not abs(effect) < _LARGEST_LOG:
        return None
    limits = cells.quiet()
    given = _interval(limits, math.exp(effect), is_ratio=True, level=level)
    if given is None or limits.problems:
        return None
    logged = StatedInterval(math.log(given.lower), math.log(given.upper), given.level)

    def misfit(interval: StatedInterval) -> float:
        return abs(interval.lower + interval.upper - 2 * effect) + abs(interval.error - error)

    return logged if misfit(logged) < misfit(given) else None


def read_error(cells: Cells) -> float | None:
    for name, words in (("se", "standard error"), ("variance", "variance")):
        if cells.has(name):
            value = cells.number(name)
            if value <= 0:
                cells.complain(name, f"a {words} cannot be {value:g}. It is above zero.")
                return math.nan
            return value if name == "se" else math.sqrt(value)
    return None


def _p_value(cells: Cells, is_null: bool) -> float | None:
    text = text_of(cells.values["p"])
    if any(sign in text for sign in "<>≤≥"):
        cells.complain("p", f'"{text[:40]}" is a bound, which gives no standard error.')
        return None
    value = replace(cells, values={"p": _P_EQUALS.sub("", text, count=1)}).number("p")
    if value <= 0 or value >= 1:
        cells.complain("p", f"a p-value of {value:g} gives no standard error.")
    elif is_null:
        cells.complain("p", "with no effect at all, a p-value gives no standard error.")
    return value


def _interval(cells: Cells, effect: float, is_ratio: bool, level: float) -> StatedInterval | None:
    if cells.has("interval"):
        cells.complain("interval", 'this is not an interval, such as "0.49 to 1.11".')
    if not (cells.has("lower") or cells.has("upper")):
        return None
    lower, upper = cells.required("lower"), cells.required("upper")
    if lower >= upper:
        cells.complain(
            "lower",
            f"the lower limit, {lower:g}, is not below the upper, {upper:g}. "
            "Check their order, and their rounding.",
        )
    elif effect < lower or effect > upper:
        cells.complain(
            "effect",
            f"the estimate, {effect:g}, is outside its interval, {lower:g} to {upper:g}. "
            "Check all three, and that they are on the same scale.",
        )
    elif is_ratio and lower <= 0 < effect:
        cells.complain("lower", f"a ratio's limit cannot be {lower:g}. Was it rounded?")
    if cells.has("level"):
        percent = replace(cells, values={"level": text_of(cells.values["level"]).rstrip("% ")})
        level = percent.number("level")
    level = level / 100 if level > 1 else level
    if level < 0.5 or level > 0.9999:
        message = "this is not a confidence level, such as 95 or 0.95."
        cells.complain("level", message)
    return StatedInterval(lower, upper, level)
