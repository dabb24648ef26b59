"""One study's arms on the analysis scale, from its arms' results or from its pairs' effects."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from absorb_cli.reading.compare.designs import as_designed, is_plain, variance_factor
from absorb_cli.reading.compare.differences import differ_rules
from absorb_cli.reading.compare.levels import all_known, star_levels
from absorb_cli.reading.compare.pairing import (
    ROW_BY_ROW,
    Pairing,
    distinct_arms,
    row_groups,
)
from absorb_cli.reading.compare.repeats import study_result
from absorb_cli.reading.controls import is_control_name
from absorb_cli.reading.effect_sizes import (
    Arm,
    ArmLevel,
    Arms,
    StudyEffect,
    has_empty_cell,
    levels_of,
)
from absorb_cli.reading.names import folded
from absorb_cli.reading.problems import ProblemsError, raise_problems
from absorb_cli.reading.recipes.recipe import SHARED_CONTROL
from absorb_cli.reading.records import Analysis, Record, result_rows

# How far a multi-arm trial's effects may be from adding up, in standard errors, beyond rounding.
_LARGEST_MISFIT, _TWO_DECIMALS = 0.1, 0.005
# By each arm's folded name.
Levels = dict[str, ArmLevel]
Sizes = dict[str, float]


def study_levels(
    records: Sequence[Record], study: Pairing, sizes: Sizes
) -> tuple[Levels, dict[str, Arm]]:
    """No levels if the study is not estimable. Also each arm's own result, if it has just one."""
    rows = result_rows(records)
    if any(row.effect for row in rows) or ROW_BY_ROW.intersection(
        differ_rules(study.analysis, rows)
    ):
        return _from_pairs(records, study, sizes), {}
    given, (records, study) = (records, study), study.by_differ(records)
    rows = study.without_copies(result_rows(records))
    has_a_row_per_arm = len(study.analysis.recipe.arms) == 1
    of_name = defaultdict(list)
    for arm in (arm for arm in study.arms_once(rows) if arm.result):
        of_name[folded(arm.name)].append(arm)
    repeated = [name for name, own in of_name.items() if own[1:]]
    if repeated and ROW_BY_ROW.intersection(study.rules):
        return _from_pairs(*given, sizes), {}
    if repeated and not study.rules:
        # Doses of one treatment are merged, but these look like several times or scales.
        is_paired = has_a_row_per_arm and row_groups(rows, study.analysis.other_columns)[1:]
        is_all = not has_a_row_per_arm and rows[1:] and len(repeated) == len(of_name)
        if is_paired or is_all or study.analysis.differ or any(map(is_control_name, repeated)):
            raise ProblemsError([study.several(records)])
    if SHARED_CONTROL in study.rules:
        of_name.update({n: distinct_arms(own) for n, own in of_name.items() if is_control_name(n)})
    merged = {name: study.merge(rows, own).result for name, own in of_name.items()}
    results = {name: arm for name, arm in merged.items() if isinstance(arm, Arm)}
    if len(results) < 2:
        if len(results) == len(merged) and len(sizes) > 1:
            raise study.fault(rows, "a result for one arm only.")
        return {}, {}
    sign = -1 if any(row.is_turned for row in rows) else 1
    levels = levels_of(list(results.values()), study.measure)
    if len(levels) == 2:
        estimate = as_designed(Arms(*results.values()), rows, study)
        levels = _matching(levels, estimate) if estimate else []
    elif levels:
        factor = variance_factor(rows, study)
        levels = [ArmLevel(level.value, factor * level.variance) for level in levels]
    if any(level.variance <= 0 for level in levels):
        raise study.fault(rows, "an arm with an SD of zero.")
    study.done += (
        ["empty cell"] if levels and is_corrected(study.analysis, [*results.values()]) else []
    )
    turned = {
        n: ArmLevel(sign * x.value, x.variance) for n, x in zip(results, levels, strict=False)
    }
    return turned, {} if levels and (sign < 0 or not is_plain(rows)) else results


def is_corrected(analysis: Analysis, arms: Sequence[Arm]) -> bool:
    """Whether 0.5 is added to its cells. Peto's method needs none, but is only for two arms."""
    return has_empty_cell(arms) and not (analysis.peto and len(arms) == 2)


def _matching(levels: Sequence[ArmLevel], estimate: StudyEffect) -> list[ArmLevel]:
    """Two arms that give exactly this effect, which Peto's and RevMan's formulas otherwise miss."""
    first, second = levels
    share = first.variance / (first.variance + second.variance)
    share = share if 0 < share < 1 else 0.5
    variance = estimate.error**2
    treated = ArmLevel(second.value + estimate.effect, share * variance)
    return [treated, ArmLevel(second.value, (1 - share) * variance)]


def _from_pairs(records: Sequence[Record], study: Pairing, sizes: Sizes) -> Levels:
    """Work each pair of arms out as a pairwise fit would, and then find the arms that give them."""
    records = [record for record in records if all(arm.name for arm in record.arms)]
    names = list(dict.fromkeys(folded(arm.name) for record in records for arm in record.arms))
    blank = [record for record in records if not record.has_result]
    has_reference = any(row.effect and len(row.arms) == 1 for row in records)
    pairs = {}
    for first, second in combinations(names, 2):
        if has_reference and blank and folded(blank[0].arms[0].name) not in (first, second):
            continue
        sides = {first: "t", second: "c"}
        own = [
            replace(row, arms=arms)
            for row in records
            if (arms := [arm for arm in row.arms if folded(arm.name) in sides])
            and (len(row.arms) == 1 or len({folded(arm.name) for arm in arms}) == 2)
        ]
        result = study_result(own, replace(study, sides=sides))
        raise_problems([result.problem] if result and result.problem else [])
        if result and result.estimate:
            pairs[first, second] = result.estimate
    present = [name for name in names if any(name in pair for pair in pairs)]
    shared = [name for name in present if all(name in pair for pair in pairs)]
    if shared:
        reference = shared[-1]
        others = [name for name in present if name != reference]
        effects = [pairs.get((n, reference)) or _reversed(pairs[reference, n]) for n in others]
        own_sizes = [sizes.get(name, math.nan) for name in (reference, *others)]
        error = blank[0].reference_error if has_reference else math.nan
        study.done += [] if not others[1:] or all_known(own_sizes) or error > 0 else ["equal arms"]
        return dict(zip((reference, *others), star_levels(effects, own_sizes, error), strict=True))
    return _solved(pairs, present, records, study) if pairs else {}


def _reversed(estimate: StudyEffect) -> StudyEffect:
    return StudyEffect(-estimate.effect, estimate.error)


def _solved(
    pairs: dict[tuple[str, str], StudyEffect],
    names: Sequence[str],
    rows: Sequence[Record],
    study: Pairing,
) -> Levels:
    """By least squares: each effect is a difference of two arms, and its variance their sum."""
    design = np.array(
        [[(name == a) - (name == b) for name in names] for a, b in pairs], dtype=float
    )
    effects, errors = np.array(list(pairs.values())).T
    if np.linalg.matrix_rank(abs(design)) < len(names) or len(pairs) < len(names):
        words = (
            "several arms, but not every pair of them. Give every pair, or each against one arm."
        )
        raise study.fault(rows, words)
    values = np.linalg.lstsq(design, effects, rcond=None)[0]
    variances = np.linalg.lstsq(abs(design), errors**2, rcond=None)[0]
    if (abs(design @ values - effects) > _LARGEST_MISFIT * errors + _TWO_DECIMALS).any():
        words = "effects that do not add up: A against B and B against C must give A against C."
        raise study.fault(rows, f"{words} Check their signs, and the order of their arms.")
    if (variances <= 0).any():
        words = "standard errors that do not add up: one is too large for the arms of the others."
        raise study.fault(rows, f"{words} Check them, or give each arm's own results.")
    return {
        name: ArmLevel(float(m), float(v))
        for name, m, v in zip(names, values, variances, strict=True)
    }
