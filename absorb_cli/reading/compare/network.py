"""From records to each study's arms on the analysis scale, for a network."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from absorb_cli.common.prose import quoted
from absorb_cli.reading.compare.comparison_rows import arm_names_in
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.joining import description
from absorb_cli.reading.compare.pairing import (
    Pairing,
)
from absorb_cli.reading.compare.sides import ArmNames
from absorb_cli.reading.compare.study_levels import Sizes, study_levels
from absorb_cli.reading.compare.study_notes import gap_kinds
from absorb_cli.reading.effect_sizes import Level
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ALL
from absorb_cli.reading.problems import ProblemsError, raise_problems
from absorb_cli.reading.recipes.recipe import SAME_PARTICIPANTS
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
            rows = (_with_arms(r, wanted, part) for r in part.records if r.study not in few)
            part.records = [record for record in rows if record]
            review.choices.append(f"The network was limited to {quoted(names.named(wanted), 100)}.")
    review.included = sorted({r.study for part in review.every_part for r in part.records})


def _with_arms(record: Record, wanted: set[str], part: Analysis) -> Record | None:
    arms = [arm for arm in record.arms if folded(arm.name) in wanted or not arm.name]
    if len(arms) == len(record.arms) or (part.recipe.effect and not record.has_result):
        return record
    return replace(record, arms=arms, size=math.nan) if arms and not record.effect else None


def arm_table(review: Review, outcomes: Sequence[Estimates]) -> ArmTable:
    """`outcomes` are only checked so far, and gain the faults that their arms show."""
    names, roster = arm_names_in(review.every_part), _roster(review)
    cells = tuple(_cells(review, outcome, names, roster) for outcome in outcomes)
    raise_problems([*review.problems, *(p for outcome in outcomes for p in outcome.problems)])
    asked = (name for outcome in outcomes for name in outcome.analysis.recipe.control)
    given = [arm for name in asked for arm in names.named(names.given([name]))]
    controls = tuple(dict.fromkeys(given)) or names.named(names.usual_controls)
    described = description(review, outcomes, review.included)
    return ArmTable(cells=cells, controls=controls, **described)


def _cells(
    review: Review, outcome: Estimates, names: ArmNames, roster: dict[int, Sizes]
) -> tuple[StudyArms, ...]:
    analysis, cells = outcome.analysis, []
    rows, kinds = by_study(analysis.records), gap_kinds(review, analysis)
    for study in review.included if outcome.is_settled else ():
        label, records = review.labels[study], rows.get(study, [])
        pairing = Pairing(analysis, label, outcome.measure, {}, analysis.recipe.repeats_of(label))
        levels, kind = {}, kinds.get(study, CellKind.UNREPORTED)
        known = {name: n for name, n in _sizes(records, pairing.rules).items() if n >= 1}
        sizes = roster.get(study, {}) | known
        if any(r.has_result for r in records) and not any(r.all_problems for r in records):
            try:
                levels = study_levels(records, pairing, sizes)
            except ProblemsError as error:
                outcome.problems += error.problems
            kind = CellKind.REPORTED if levels else CellKind.NOT_ESTIMABLE
            outcome.by_study[study] = None
            outcome.note(label, pairing.done)
        own = levels or dict.fromkeys(sizes, Level(math.nan, math.nan))
        cells.append(
            StudyArms(
                kind,
                tuple(names.spelling[name] for name in own),
                tuple(level.value for level in own.values()),
                tuple(level.variance for level in own.values()),
                tuple(sizes.get(name, math.nan) for name in own),
            )
        )
    outcome.report()
    return tuple(cells)


def _roster(review: Review) -> dict[int, Sizes]:
    """Each study's arms anywhere in the file, with the largest of their sizes."""
    roster: dict[int, Sizes] = defaultdict(dict)
    for part in review.every_part:
        for study, records in by_study(part.records).items():
            # The rows that no outcome takes may be of several.
            rules = (
                part.recipe.repeats_of(review.labels[study]) if part.number else [SAME_PARTICIPANTS]
            )
            for name, size in _sizes(records, rules).items():
                roster[study][name] = float(np.fmax(size, roster[study].get(name, math.nan)))
    return roster


def _sizes(records: Sequence[Record], rules: Sequence[str]) -> Sizes:
    """A pair's own size, where its arms have none, is divided equally."""
    listed = defaultdict(list)
    for record in records:
        for arm in (arm for arm in record.arms if arm.name):
            size = arm.size if arm.size >= 1 or len(record.arms) != 2 else record.size / 2
            # A table of pairs lists an arm once for each arm that it is compared with.
            listed[folded(arm.name)].append(
                (arm.result, size) if record.arms[1:] else (record.line, size)
            )
    merge = max if SAME_PARTICIPANTS in rules or any(r.effect for r in records) else sum
    return {name: merge([size for _, size in dict.fromkeys(own)]) for name, own in listed.items()}
