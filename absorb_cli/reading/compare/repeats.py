"""One estimate from a study's comparisons for one outcome, by `differ` and `repeats`."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from statistics import fmean
from typing import NamedTuple

from absorb_cli.reading.arm_summaries import merged
from absorb_cli.reading.compare.designs import as_designed, is_plain
from absorb_cli.reading.compare.differences import split_by
from absorb_cli.reading.compare.levels import all_known, contrast_of, merged_level, star_levels
from absorb_cli.reading.compare.pairing import (
    ROW_BY_ROW,
    ComparedArms,
    Pairing,
    compared,
    merged_record,
)
from absorb_cli.reading.effect_sizes import (
    Arm,
    Arms,
    Contrast,
    CountArm,
    Formulas,
    MeanArm,
    RateArm,
    StudyEffect,
    has_no_events,
)
from absorb_cli.reading.ledger import How
from absorb_cli.reading.names import folded
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.recipes import recipe
from absorb_cli.reading.records import Analysis, ArmRecord, Record, result_rows


class StudyResult(NamedTuple):
    """No `estimate` is "not estimable". `arms` are set if one pair of them is behind it."""

    estimate: StudyEffect | None
    size: float
    arms: Arms | None
    rows: Sequence[Record]
    # Whether the study has several different rows, and the question if no rule covers them.
    is_repeated: bool = False
    problem: Problem | None = None


def study_result(records: Sequence[Record], study: Pairing) -> StudyResult | None:
    """None for a gap. Raises `ProblemsError` if the rows make no comparison."""
    for rule in (
        (recipe.SEPARATE_PARTICIPANTS, recipe.SAME_PARTICIPANTS) if study.analysis.differ else ()
    ):
        if (groups := split_by(study.analysis, _with_blanks(records), rule))[1:]:
            results = [result for own in groups if (result := study_result(own, study))]
            return _together(results, rule, study) if results else None
    records, study = study.by_differ(records)
    parts = study.comparisons(records)
    if not parts:
        return None
    rules, is_repeated = study.rules, len(parts) > 1
    if is_repeated and recipe.SHARED_CONTROL in rules:
        parts = _with_shared_effects_merged(_with_shared_arms_merged(parts, study), study)
        study.done += ["nearly shared"] if _nearly_share_a_control(parts, rules) else []
    rule = (
        recipe.SAME_PARTICIPANTS
        if recipe.SAME_PARTICIPANTS in rules
        else recipe.SEPARATE_PARTICIPANTS
    )
    result = _together([_result_of(part, study) for part in parts], rule, study)
    if (parts[1:] and rule not in rules) or "undecided" in study.done:
        return result._replace(is_repeated=True, problem=study.several(records))
    return result._replace(is_repeated=is_repeated)


def _with_blanks(records: Sequence[Record]) -> list[Record]:
    return [*result_rows(records), *(record for record in records if not record.has_result)]


def _result_of(part: ComparedArms, study: Pairing) -> StudyResult:
    treated, control = part.treated.result, part.control.result
    arms = Arms(treated, control) if isinstance(treated, Arm) and isinstance(control, Arm) else None
    estimate, size = _estimate(part, study), part.size
    if any(row.is_crossover for row in part.rows):
        size = max(row.participants for row in part.rows)
    if estimate and arms and not is_plain(part.rows):
        arms = Arms(*map(_without_events, arms))
    return StudyResult(estimate, size, arms, part.rows)


def _without_events(arm: Arm) -> Arm:
    """Counts that are not independent must not reach a method that takes them to be."""
    return arm._replace(events=math.nan) if isinstance(arm, CountArm | RateArm) else arm


def _together(results: Sequence[StudyResult], rule: str, study: Pairing) -> StudyResult:
    """Averaged if they are in the same participants, and pooled if in separate ones."""
    if not results[1:]:
        return results[0]
    estimates = [each.estimate for each in results if each.estimate]
    groups, are_same = [each.rows for each in results], rule == recipe.SAME_PARTICIPANTS
    if are_same:
        estimate = averaged(estimates, study.analysis.recipe.correlation_of("correlation"))
        size = max((each.size for each in results if each.size >= 1), default=math.nan)
    else:
        estimate, size = pooled(estimates), sum(each.size for each in results)
    study.combine(How.AVERAGED if are_same else How.POOLED, groups)
    arms = None
    # With no events anywhere, the participants still count towards a baseline risk.
    if not estimates and all(each.arms and has_no_events(each.arms) for each in results):
        pairs = [each.arms for each in results if each.arms]
        largest = max(pairs, key=lambda pair: pair.control.n)
        arms = largest if are_same else Arms(*map(merged, zip(*pairs, strict=True)))
    problem = next((each.problem for each in results if each.problem), None)
    return StudyResult(estimate, size, arms, [r for own in groups for r in own], True, problem)


def _estimate(part: ComparedArms, study: Pairing) -> StudyEffect | None:
    estimate = as_designed(part.result, part.rows, study)
    if estimate and part.is_turned and isinstance(part.result, Arms):
        return StudyEffect(0 - estimate.effect, estimate.error)
    return estimate


def pooled(estimates: Sequence[StudyEffect]) -> StudyEffect | None:
    """By inverse variance."""
    if len(estimates) < 2:
        return estimates[0] if estimates else None
    precision = sum(error**-2 for _, error in estimates)
    effect = sum(effect * error**-2 for effect, error in estimates) / precision
    return StudyEffect(effect, 1 / math.sqrt(precision))


def averaged(estimates: Sequence[StudyEffect], correlation: float) -> StudyEffect | None:
    """The plain mean of m correlated results, whose variance is Σᵢⱼ rᵢⱼ sᵢ sⱼ / m²."""
    if len(estimates) < 2:
        return estimates[0] if estimates else None
    effects, errors = zip(*estimates, strict=True)
    total = correlation * sum(errors) ** 2 + (1 - correlation) * sum(s * s for s in errors)
    return StudyEffect(fmean(effects), math.sqrt(total) / len(errors))


def _with_shared_arms_merged(parts: Sequence[ComparedArms], study: Pairing) -> list[ComparedArms]:
    """Rows that share a control, or a treated arm, become one in which it is counted once."""
    analysis = study.analysis
    kept, may_lack_sds = list(parts), analysis.recipe.missing_sd and not analysis.recipe.effect
    for is_control in (True, False):
        sharing: dict[object, list[ComparedArms]] = defaultdict(list)
        whole = []
        for part in kept:
            if isinstance(part.result, Arms) and not any(arm.n < 1 for arm in part.result):
                sharing[part.result[is_control], part.is_turned].append(part)
            elif is_control and may_lack_sds and part.control.size >= 1:
                # With no SD to match, a control is known by its size alone.
                sharing[part.control.size].append(part)
            else:
                whole.append(part)
        for members in sharing.values():
            common = members[0].control if is_control else members[0].treated
            others = [part.treated if is_control else part.control for part in members]
            if len(members) == 1 or _was_split(analysis, common, others):
                whole += members
                continue
            one, rows = merged_record(others), [row for part in members for row in part.rows]
            study.combine(How.MERGED, [part.rows for part in members], (a.name for a in others))
            study.done += ["split or shared"] if _may_split_arms(analysis) else []
            treated, control = (one, common) if is_control else (common, one)
            whole.append(compared(treated, control, one.size + common.size, rows))
        kept = whole
    return kept


def _nearly_share_a_control(parts: Sequence[ComparedArms], rules: Sequence[str]) -> bool:
    """Whether controls that were kept apart have one mean and size, as after a slip in an SD."""
    means = [part.control.result for part in parts if isinstance(part.control.result, MeanArm)]
    is_alike = len({(arm.mean, arm.n) for arm in means}) < len(set(means))
    return is_alike and recipe.SAME_PARTICIPANTS not in rules


def _was_split(analysis: Analysis, common: ArmRecord, others: Sequence[ArmRecord]) -> bool:
    """Whether the arm that rows have in common is too small to be whole."""
    usual = fmean(arm.size for arm in others)
    return _may_split_arms(analysis) and common.size * math.sqrt(len(others)) < usual


def _may_split_arms(analysis: Analysis) -> bool:
    """To pool a trial's rows, Cochrane authors divide its shared arm evenly among them."""
    return analysis.formulas is Formulas.REVMAN and analysis.pools_subgroups


def _with_shared_effects_merged(
    parts: Sequence[ComparedArms], study: Pairing
) -> list[ComparedArms]:
    """The same for ready-made effects against one control.

    Where a treatment has several, as for several scales, its first goes with the others' first.
    """
    groups: dict[object, list[ComparedArms]] = defaultdict(list)
    times: Counter[str] = Counter()
    for part in (part for part in parts if isinstance(part.result, Contrast)):
        times[name := folded(part.treated.name)] += 1
        turn = times[name] if ROW_BY_ROW.intersection(study.rules) else 0
        groups[folded(part.control.name), turn].append(part)
    whole = [part for part in parts if not isinstance(part.result, Contrast)]
    for first, *others in groups.values():
        if not others:
            whole.append(first)
            continue
        members = [first, *others]
        sizes = [first.control.size, *(part.treated.size for part in members)]
        size = sum(sizes)
        if not all_known(sizes):
            study.done.append("equal arms")
            size = fmean(part.size for part in members) / 2 * len(sizes)
        effects = [part.result for part in members if isinstance(part.result, Contrast)]
        control, *treated = star_levels(effects, sizes)
        result = contrast_of(merged_level(treated, sizes[1:]), control)
        names, rows = (part.treated.name for part in members), [part.rows for part in members]
        study.combine(How.MERGED, rows, names)
        one = ArmRecord(first.treated.name)
        whole.append(ComparedArms(result, size, one, first.control, rows=[*chain(*rows)]))
    return whole
