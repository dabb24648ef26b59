"""Whether two readings of the same rows give the same numbers."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from absorb_cli.reading.effect_sizes import (
    COMMON_MEASURES,
    Arm,
    Arms,
    Contrast,
    Formulas,
    StudyEffect,
    estimate_of,
)
from absorb_cli.studies.measures import RATIO_MEASURES

# In standard errors. An effect worked out from rounded arms is further off than a copy is.
_FROM_ARMS, _COPIED = 0.25, 0.03
_SAME_ERROR, _ADJUSTED_ERROR = 0.1, 0.6
_TWO_DECIMALS = 0.006
# A row's effect, or its arms.
Result = Contrast | tuple[Arm, ...]


class Agreement(NamedTuple):
    """`differing` are positions among the rows; `measure` is the one under which fewest differ."""

    shared: int
    differing: list[int]
    measure: str | None = None
    # Effects may have been adjusted or turned round, and still be about as precise as the arms.
    is_as_precise: bool = False
    is_reversed: bool = False

    @property
    def holds(self) -> bool:
        return len(self.differing) < self.shared / 2


def agreement(
    first: Mapping[int, Result], second: Mapping[int, Result], declared: str | None
) -> Agreement:
    """`declared` is the measure that the sheet gives for its ready-made effects, if any."""
    pairs = {i: (first[i], second[i]) for i in first if i in second}
    kinds = {type(r[0] if isinstance(r, tuple) else r) for pair in pairs.values() for r in pair}
    if Contrast not in kinds:
        return Agreement(len(pairs), [i for i, (a, b) in pairs.items() if a != b])
    possible = next((own for kind, own in COMMON_MEASURES.items() if kind in kinds), (None,))
    measures = [declared] if declared in possible else possible
    tolerance = _FROM_ARMS if kinds - {Contrast} else _COPIED
    found = []
    for measure in measures:
        differing = [i for i, pair in pairs.items() if not _match(pair, measure, tolerance)]
        found.append(Agreement(len(pairs), differing, measure, *_kinship(pairs.values(), measure)))
    return min(found, key=lambda each: (len(each.differing), not each.is_as_precise))


def _kinship(pairs: Iterable[tuple[Result, Result]], measure: str | None) -> tuple[bool, bool]:
    """Whether most standard errors are alike, and whether most effects have opposite signs."""
    estimates = ([_estimates(result, measure) for result in pair] for pair in pairs)
    both = [(first[-1], second[-1]) for first, second in estimates if first and second]
    alike = sum(math.isclose(a.error, b.error, rel_tol=_ADJUSTED_ERROR) for a, b in both)
    opposite = sum(a.effect * b.effect < 0 for a, b in both)
    return alike > len(both) / 2, opposite > len(both) / 2


def _match(pair: tuple[Result, Result], measure: str | None, tolerance: float) -> bool:
    first, second = (_estimates(result, measure) for result in pair)
    return not (first and second) or any(_close(a, b, tolerance) for a in first for b in second)


def _estimates(result: Result, measure: str | None) -> list[StudyEffect]:
    """A ratio under a neutral header may not have been logged yet."""
    forms = [result if isinstance(result, Contrast) else Arms(result[0], result[-1])]
    if isinstance(result, Contrast) and measure in RATIO_MEASURES and result.interval:
        forms += [result.logged()] if result.least > 0 else []
    return list(filter(None, (estimate_of(form, measure, Formulas.METAFOR) for form in forms)))


def _close(a: StudyEffect, b: StudyEffect, tolerance: float) -> bool:
    rounding = min(_TWO_DECIMALS, a.error / 2)
    same_error = math.isclose(
        a.error, b.error, rel_tol=max(tolerance, _SAME_ERROR), abs_tol=rounding
    )
    return same_error and abs(a.effect - b.effect) <= tolerance * a.error + rounding
