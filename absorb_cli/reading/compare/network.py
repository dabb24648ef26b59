"""From records to each study's arms on the analysis scale, for a network."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from absorb_cli.common.prose import quoted
from absorb_cli.reading.compare.accounts import blank_arms
from absorb_cli.reading.compare.comparison_rows import arm_names_in
from absorb_cli.reading.compare.differences import differ_rules, split_by
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.joining import description
from absorb_cli.reading.compare.levels import contrast_of
from absorb_cli.reading.compare.pairing import (
    Pairing,
    arm_key,
    lists_arms_again,
)
from absorb_cli.reading.compare.sides import ArmNames
from absorb_cli.reading.compare.study_levels import Levels, Sizes, study_levels
from absorb_cli.reading.compare.study_notes import gap_kinds
from absorb_cli.reading.controls import is_control_name
from absorb_cli.reading.effect_sizes import Arm, ArmLevel, CountArm, RateArm, StudyEffect
from absorb_cli.reading.ledger import Fate
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ALL
from absorb_cli.reading.problems import ProblemsError
from absorb_cli.reading.recipes.recipe import (
    COPIES,
    SAME_PARTICIPANTS,
    SHARED_CONTROL,
)
from absorb_cli.reading.records import Analysis, Record, Review, by_study
from absorb_cli.studies.arms import ArmTable, StudyArms
from absorb_cli.studies.table import CellKind


def keep_the_network(review: Review) -> None:
    """Keep only the treatments that were asked for, if any were, and the controls."""
    names = arm_names_in(review.every_part)
    for part in review.every_part:
        control, treatment = part.recipe.control, part.recipe.treatment
        if treatment and treatment != (ALL,):
            wanted = names.given(treatment) | (names.given(control) or names.usual_controls)
            few = {study for study, own in names.of_study.items() if len(own & wanted) < 2}
            records, part.records = part.records, []
            for record in records:
                own = None if record.study in few else _with_arms(record, wanted, part)
                part.records += [own] if own else []
                if own is not record:
                    gone = " against ".join(
                        a.name for a in record.arms if not own or a not in own.arms
                    )
                    review.left_out.append(review.entry(part, record, Fate.OTHER_COMPARISON, gone))
            review.choices.append(f"The network was limited to {quoted(names.named(wanted), 100)}.")
    rows = [record for part in review.analyses for record in part.records]
    with_arm_results = {
        r.study for r in rows if r.has_result and not r.effect and not r.all_problems
    }
    lone = {study for study in with_arm_results if len(names.of_study.get(study, ())) == 1}
    review.leave_out(lone, Fate.ONE_ARM)
    review.included = sorted({r.study for part in review.every_part for r in part.records})


def _with_arms(record: Record, wanted: set[str], part: Analysis) -> Record | None:
    arms = [arm for arm in record.arms if folded(arm.name) in wanted or not arm.name]
    if len(arms) == len(record.arms) or (part.recipe.effect and not record.has_result):
        return record
    return replace(record, arms=arms, size=math.nan) if arms and not record.effect else None


def arm_table(
    review: Review,
    outcomes: Sequence[Estimates],
    check: Callable[[Review, Sequence[Estimates]], None],
) -> ArmTable:
    """`outcomes` are only checked so far, and gain the faults that their arms show, for `check`."""
    names, roster = arm_names_in(review.every_part), _roster(review)
    asked = (name for outcome in outcomes for name in outcome.analysis.recipe.control)
    given = [arm for name in asked for arm in names.named(names.given([name]))]
    controls = tuple(dict.fromkeys(given)) or names.named(names.usual_controls)
    cells = tuple(_cells(review, outcome, names, roster, controls) for outcome in outcomes)
    check(review, outcomes)
    described = description(review, outcomes)
    return ArmTable(cells=cells, controls=controls, **described)


def _cells(
    review: Review,
    outcome: Estimates,
    names: ArmNames,
    roster: dict[int, Sizes],
    controls: Sequence[str],
) -> tuple[StudyArms, ...]:
    analysis, cells = outcome.analysis, []
    rows, kinds = by_study(analysis.records), gap_kinds(review, analysis)
    blank = blank_arms(review, analysis)
    for study in review.included if outcome.is_settled else ():
        label, records = review.labels[study], rows.get(study, [])
        pairing = Pairing(analysis, label, outcome.measure, {}, analysis.recipe.repeats_of(label))
        levels: Levels = {}
        results: dict[str, Arm] = {}
        kind = kinds.get(study, CellKind.UNREPORTED)
        known = {name: n for name, n in _sizes(analysis, records, pairing.rules).items() if n >= 1}
        sizes = roster.get(study, {}) | known
        if any(r.has_result for r in records) and not any(r.all_problems for r in records):
            try:
                levels, results = study_levels(records, pairing, sizes)
            except ProblemsError as error:
                outcome.problems += error.problems
            kind = CellKind.REPORTED if levels else CellKind.NOT_ESTIMABLE
            outcome.by_study[study] = None
            outcome.note_study(pairing)
            if levels:
                outcome.against_control[study] = _against_control(levels, controls)
        own = levels or dict.fromkeys(results or sizes, ArmLevel(math.nan, math.nan))
        counts = [arm for name in own if isinstance(arm := results.get(name), CountArm | RateArm)]
        cells.append(
            StudyArms(
                kind,
                tuple(names.spelling[name] for name in own),
                tuple(level.value for level in own.values()),
                tuple(level.variance for level in own.values()),
                tuple(sizes.get(name, math.nan) for name in own),
                events=tuple(arm.events for arm in counts),
                exposure=tuple(arm.time if isinstance(arm, RateArm) else arm.n for arm in counts),
                blank={
                    names.spelling[key]: sizes.get(key, math.nan)
                    for key in map(folded, blank.get(study, ()))
                    if key not in own
                },
            )
        )
    outcome.report()
    return tuple(cells)


def _against_control(levels: Levels, controls: Sequence[str]) -> StudyEffect | None:
    control = next((name for name in map(folded, controls) if name in levels), None)
    if control is None:
        return None
    contrast = contrast_of(
        next(x for name, x in levels.items() if name != control), levels[control]
    )
    return StudyEffect(contrast.effect, contrast.error)


def _roster(review: Review) -> dict[int, Sizes]:
    """Each study's arms anywhere in the file, with the largest of their sizes."""
    roster: dict[int, Sizes] = defaultdict(dict)
    for part in review.every_part:
        for study, records in by_study(part.records).items():
            # The rows that no outcome takes may be of several.
            rules = (
                part.recipe.repeats_of(review.labels[study]) if part.number else [SAME_PARTICIPANTS]
            )
            for name, size in _sizes(part, records, rules).items():
                roster[study][name] = float(np.fmax(size, roster[study].get(name, math.nan)))
    return roster


def _sizes(part: Analysis, records: Sequence[Record], rules: Sequence[str]) -> Sizes:
    """A pair's own size, where its arms have none, is divided equally."""
    if (groups := split_by(part, records, SAME_PARTICIPANTS) if part.differ else [])[1:]:
        each = [_sizes(part, own, rules) for own in groups]
        return {name: max(own.get(name, 0) for own in each) for own in each for name in own}
    rules, listed = [*rules, *differ_rules(part, records)], defaultdict(list)
    for record in records:
        for arm in (arm for arm in record.arms if arm.name):
            size = arm.size if arm.size >= 1 or len(record.arms) != 2 else record.size / 2
            is_shared = SHARED_CONTROL in rules and is_control_name(arm.name)
            by_result = lists_arms_again(part, rules) or is_shared or COPIES in rules
            same = arm_key(part, record, arm) if by_result else record.line
            listed[folded(arm.name)].append((same, size))
    merge = max if SAME_PARTICIPANTS in rules or any(r.effect for r in records) else sum
    return {name: merge([size for _, size in dict.fromkeys(own)]) for name, own in listed.items()}
