"""SDs for the arms that give none, from the outcome's other arms (Cochrane Handbook, 6.5.2.7)."""

import math
import re
from collections import defaultdict
from dataclasses import replace

from absorb_cli.reading.compare.differences import values_in
from absorb_cli.reading.effect_sizes import Contrast, MeanArm, NotEstimable
from absorb_cli.reading.recipes.recipe import SAME_PARTICIPANTS
from absorb_cli.reading.records import Analysis, Record

_NAMES_A_SCALE = re.compile("scale|instrument", re.IGNORECASE)


def borrow_spreads(analysis: Analysis, measure: str | None) -> None:
    """Where there is nothing to borrow, the result is kept as not estimable."""
    columns = [i for i, rule in analysis.differ.items() if rule == SAME_PARTICIPANTS]
    columns += [i for i in analysis.other_columns if _NAMES_A_SCALE.search(analysis.headers[i])]

    def scale(row: Record, is_change: bool) -> object:
        return values_in(row, columns), row.is_turned, is_change

    lenders: dict[object, dict[object, MeanArm]] = defaultdict(dict)
    for row in analysis.records:
        for arm in row.arms:
            if isinstance(own := arm.result, MeanArm) and own.sd > 0 and own.n > 1:
                lenders[scale(row, arm.is_change)][row.study, arm.name, own] = own
    pooled = {
        key: math.sqrt(sum((a.n - 1) * a.sd**2 for a in arms) / sum(a.n - 1 for a in arms))
        * analysis.recipe.sd_factor
        for key, arms in ((key, own.values()) for key, own in lenders.items())
    }
    for row in analysis.records:
        if isinstance(row.effect, Contrast) and math.isnan(row.effect.error):
            _fill_error(row, row.effect, measure, pooled.get(scale(row, False)), analysis)
        arms = list(row.arms)
        for i, arm in enumerate(arms):
            if isinstance(arm.result, MeanArm) and math.isnan(arm.result.sd):
                sd = None if row.effect else pooled.get(scale(row, arm.is_change))
                arms[i] = arm._replace(result=arm.result._replace(sd=sd) if sd else NotEstimable())
                _note(analysis, row, sd, is_needed=not row.effect)
        row.arms = arms


def _fill_error(
    row: Record, given: Contrast, measure: str | None, sd: float | None, analysis: Analysis
) -> None:
    """With only the study's size, its arms are taken to be equal."""
    sizes = [arm.size for arm in row.arms]
    sizes = sizes if len(sizes) == 2 and sum(sizes) > 1 else [row.size / 2] * 2
    share = sum(1 / size for size in sizes) if min(sizes) > 0 else math.nan
    if measure == "SMD" and share > 0:
        row.effect = replace(given, error=math.sqrt(share + given.effect**2 / (2 * sum(sizes))))
        row.doubts = [*row.doubts, "error from sizes"]
    else:
        sd = sd if measure == "MD" and share > 0 else None
        row.effect = replace(given, error=sd * math.sqrt(share)) if sd else NotEstimable()
        _note(analysis, row, sd)


def _note(analysis: Analysis, row: Record, sd: float | None, is_needed: bool = True) -> None:
    if sd:
        analysis.borrowed.add(sd)
    if is_needed:
        row.doubts = [*row.doubts, "borrowed" if sd else "nothing to borrow"]
