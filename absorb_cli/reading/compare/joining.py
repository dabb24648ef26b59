"""Join the chosen outcomes, study by study, into the table that is fitted."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.compare.accounts import outcome_warnings
from absorb_cli.reading.compare.cochrane_studies import cochrane_rows, other_studies
from absorb_cli.reading.compare.differences import differ_rules
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.explanation import columns_used
from absorb_cli.reading.compare.other_columns import column_notes, other_columns
from absorb_cli.reading.compare.study_notes import gap_kinds, gap_remarks
from absorb_cli.reading.names import folded, skeleton
from absorb_cli.reading.recipes.recipe import COPIES, SAME_PARTICIPANTS, SHARED_CONTROL
from absorb_cli.reading.records import Analysis, Record, Review, by_study
from absorb_cli.studies.measures import MOST_OUTCOMES, Outcome
from absorb_cli.studies.table import ARM_NUMBERS, CellKind, Studies, Supplied


def joined_studies(review: Review, outcomes: Sequence[Estimates]) -> Studies:
    analyses = [outcome.analysis for outcome in outcomes]
    others = {} if review.keeps_every_study else other_studies(review, analyses)
    if not review.keeps_every_study:
        review.included = cochrane_rows(review, outcomes, others)
    rows = review.included
    if not review.keeps_every_study and not any(outcome.effects for outcome in outcomes):
        raise InputError(
            f"No study has an estimate of {quoted(a.name for a in analyses)}. Choose others."
        )
    described = description(review, outcomes)
    cells = np.array(
        [[o.by_study.get(study) or (math.nan, math.nan) for o in outcomes] for study in rows]
    )
    reported = np.array([[study in o.by_study for o in outcomes] for study in rows])
    kinds = [gap_kinds(review, analysis) for analysis in analyses]
    marks = np.array([[str(own.get(study)) for own in kinds] for study in rows])
    reported |= marks == CellKind.NOT_ESTIMABLE.value
    sizes = _sizes(review, outcomes, others)
    columns, blanks = other_columns(review, analyses, rows)
    return Studies(
        sizes=np.array([sizes.get(study, math.nan) for study in rows]),
        effects=cells[..., 0].copy(),
        standard_errors=cells[..., 1].copy(),
        not_estimable=reported & np.isnan(cells[..., 0]),
        non_significant=marks == CellKind.NON_SIGNIFICANT.value,
        unrelated=marks == CellKind.UNRELATED.value,
        arms=_arm_numbers(outcomes, rows),
        columns=columns,
        column_notes=column_notes(review, outcomes, blanks),
        **described,
    )


def description(review: Review, outcomes: Sequence[Estimates]) -> dict[str, Any]:
    """The fields that `Studies` and a network's table have in common, but for the recipe."""
    if not (rows := review.included):
        raise InputError("No study is left. Check the filters, and the studies that are excluded.")
    labels = tuple(review.labels[study] for study in rows)
    notices, choices = list(review.notices), list(review.choices)
    if not review.keeps_every_study:
        numbers = listed([outcome.analysis.number for outcome in outcomes], MOST_OUTCOMES)
        which = "analyses" if outcomes[1:] else "analysis"
        choices.insert(0, f"The data are from the review's {which} {numbers}.")
    remarks, supplied = [], []
    for j, outcome in enumerate(outcomes):
        notices += outcome.notices
        choices += outcome.choices
        lacking = set(rows) - outcome.effects.keys() - outcome.against_control.keys()
        remarks += gap_remarks(review, outcome.analysis, j, lacking)
        own = outcome.analysis.supplied
        supplied += [Supplied(i, j, *own[study]) for i, study in enumerate(rows) if study in own]
    notices += outcome_warnings(review, outcomes)
    return {
        "gap_notes": tuple(remarks),
        "supplied": tuple(supplied),
        "labels": labels,
        "outcomes": _named(outcomes),
        "warnings": (*dict.fromkeys(notices), *_label_warnings(labels)),
        "source": review.source,
        "sha256": review.sha256,
        "columns_used": columns_used(review, outcomes),
        "choices": tuple(dict.fromkeys(choices)),
    }


def _sizes(
    review: Review, outcomes: Sequence[Estimates], others: dict[int, float]
) -> dict[int, float]:
    """The largest of the numbers analysed for the outcomes is nearest the number enrolled.

    A study that gives none of them has the largest size in any of its rows.
    """
    sizes = dict(others)
    for part in review.every_part if review.keeps_every_study else review.remainders:
        for study, records in by_study(part.records).items():
            rules = [*part.recipe.repeats_of(review.labels[study]), *differ_rules(part, records)]
            size = _size_in_rows(records, part, rules)
            sizes[study] = _largest([size, sizes.get(study, 0)])
    for study in {study for outcome in outcomes for study in outcome.sizes}:
        analysed = _largest([outcome.sizes.get(study, 0) for outcome in outcomes])
        sizes[study] = analysed if analysed >= 1 else sizes.get(study, math.nan)
    return sizes


def _size_in_rows(records: Sequence[Record], part: Analysis, rules: Sequence[str]) -> float:
    names = {tuple(folded(arm.name) for arm in record.arms) for record in records}
    if len(names) == 1 or any(record.size >= 1 for record in records):
        is_whole = (r.size >= 1 or r.arms[1:] or not any(a.name for a in r.arms) for r in records)
        return _largest(
            [r.participants for r, whole in zip(records, is_whole, strict=True) if whole]
        )
    arms = defaultdict(list)
    for arm in (arm for record in records for arm in record.arms if folded(arm.name) in part.sides):
        arms[folded(arm.name)].append(arm.size)
    # Rows of one arm are the same people, unless the recipe says otherwise.
    is_per_arm = bool(part.number) and len(part.recipe.arms) == 1 and SAME_PARTICIPANTS not in rules
    added = {"t"} if SHARED_CONTROL in rules else {"t", "c"} if set(rules) - {COPIES} else set()
    sizes = (
        sum(own) if is_per_arm and part.sides[n] in added else _largest(own)
        for n, own in arms.items()
    )
    return sum(sizes) if {part.sides[name] for name in arms} == {"t", "c"} else math.nan


def _largest(sizes: Sequence[float]) -> float:
    return max((size for size in sizes if size >= 1), default=math.nan)


def _arm_numbers(outcomes: Sequence[Estimates], rows: Sequence[int]) -> dict[str, Floats]:
    numbers = {name: np.full((len(rows), len(outcomes)), math.nan) for name in ARM_NUMBERS}
    for j, outcome in enumerate(outcomes):
        # The results of a row whose sign was turned would contradict its effect.
        turned = {record.study for record in outcome.analysis.records if record.is_turned}
        turned &= outcome.effects.keys()
        for i, study in enumerate(rows):
            for side, arm in zip("tc", outcome.arms.get(study, ()), strict=False):
                for name, value in arm._asdict().items():
                    if f"{name}_{side}" in numbers and (name == "n" or study not in turned):
                        numbers[f"{name}_{side}"][i, j] = value
    return {name: values for name, values in numbers.items() if np.isfinite(values).any()}


def _named(outcomes: Sequence[Estimates]) -> tuple[Outcome, ...]:
    analyses = [outcome.analysis for outcome in outcomes]
    names = [analysis.name for analysis in analyses]
    if len(set(names)) < len(names):
        names = [f"{analysis.name} ({analysis.number})" for analysis in analyses]
    sides = (analysis.recipe.favoured or analysis.labelled_side for analysis in analyses)
    return tuple(
        Outcome(name, outcome.measure, None if side == "unknown" else side)
        for name, outcome, side in zip(names, outcomes, sides, strict=True)
    )


def _label_warnings(labels: Sequence[str]) -> list[Notice]:
    """Point out studies with the same name, or with names that barely differ."""
    groups: dict[str, list[str]] = {}
    for label in labels:
        groups.setdefault(skeleton(label), []).append(label)
    repeated = [group[0] for group in groups.values() if len(set(group)) < len(group)]
    similar = [quoted(dict.fromkeys(group)) for group in groups.values() if len(set(group)) > 1]
    notices = []
    if repeated:
        message = (
            f"More than one row is named {quoted(repeated)}. Each was kept as a separate study. "
            + advice("If they are one study, put its results in one row.")
        )
        notices.append(Notice("duplicate_label", message))
    if similar:
        message = (
            "Names that differ only in spacing, case or punctuation were kept as separate studies: "
            f"{'; '.join(similar[:10])}{'; and more' if similar[10:] else ''}. "
            + advice("If they are one study, spell them alike.")
        )
        notices.append(Notice("similar_labels", message))
    return notices
