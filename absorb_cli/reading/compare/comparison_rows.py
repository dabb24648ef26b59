"""Give each arm its side, and leave out the rows that are about other comparisons."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import is_

from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import counted, listed, quoted
from absorb_cli.reading.compare.sides import PICK_A_TREATMENT, PLAIN_SIDES, ArmNames, sides_of
from absorb_cli.reading.ledger import Fate
from absorb_cli.reading.names import folded, nearest
from absorb_cli.reading.options import ALL
from absorb_cli.reading.problems import Problem, ProblemsError
from absorb_cli.reading.recipes.recipe import path_of
from absorb_cli.reading.records import Analysis, Record, Review


def arm_names_in(parts: Sequence[Analysis]) -> ArmNames:
    records = (record for part in parts for record in part.records)
    return ArmNames((record.study, arm.name) for record in records for arm in record.arms)


def require_named_arms(review: Review) -> None:
    """Refuse a control or a treatment that none of the tables has, and a result with no arm."""
    arms = arm_names_in(review.every_part)
    for key in ("control", "treatment"):
        givers = {name: a.recipe for a in review.analyses for name in getattr(a.recipe, key)}
        for name in (name for name in givers if not arms.given([name]) and name != ALL):
            names = arms.spelling.values()
            message = f'no arm is "{name}".{nearest(name, names)} The arms: {quoted(names, 15)}.'
            raise review.recipe.fault(path_of(givers[name], key), message)
    for record in (record for part in review.analyses for record in part.records):
        if any(not arm.name and (record.effect or arm.result) for arm in record.arms):
            message = (
                f"{_shown(record, review)}: the row has results, but no arm is named. Name it."
            )
            record.problems = [Problem(record.line, message)]


def keep_the_comparison(review: Review, *, pools_treatments: bool) -> None:
    """Set each analysis's `sides`, and keep only the records and the studies that they concern."""
    groups = defaultdict(list)
    for part in review.every_part:
        groups[part.recipe.table, part.recipe.control, part.recipe.treatment].append(part)
    kept: dict[int, None] = {}
    every_table = arm_names_in(review.every_part)
    for parts in groups.values():
        arms = arm_names_in(parts)
        try:
            sides = _sides(review, parts, arms, pools_treatments)
        except ProblemsError as error:
            review.problems += error.problems
            for part in parts:
                part.problems += error.problems
            continue
        for part in parts:
            part.sides, records = sides, []
            for record in part.records:
                of_study = arms.of_study.get(record.study, set())
                own = _in_comparison(record, part, {sides.get(name) for name in of_study})
                records += [own] if own else []
                if own is None or own.arms != record.arms:
                    gone = [arm.name for arm in record.arms if not own or arm not in own.arms]
                    entry = review.entry(
                        part, record, Fate.OTHER_COMPARISON, " against ".join(gone)
                    )
                    review.left_out.append(entry)
            part.records = _with_lone_sides_blank(records, part)
        _report_compared(review, parts, arms)
        rows = sorted((record.line, record.study) for part in parts for record in part.records)
        kept |= dict.fromkeys(study for _, study in rows)
        _report_turned(review, parts)
    # A row that names no arm, in any table, does not bring a trial of other treatments back.
    compared = arm_names_in(review.every_part).of_study
    others = {study for study in kept if study in every_table.of_study and study not in compared}
    review.leave_out(others, Fate.OTHER_COMPARISON)
    review.included = [study for study in kept if study not in others]
    losing = {row.study for row in review.left_out if row.fate is Fate.OTHER_COMPARISON}
    if count := len(losing - {review.labels[study] for study in review.included}):
        review.choices.append(f"Left out, as not in the comparison, were {counted(count)}.")


def _with_lone_sides_blank(records: list[Record], part: Analysis) -> list[Record]:
    """A trial that reported two of its arms, but not the one compared, has a gap."""
    if len(records) == len(part.records) and all(map(is_, records, part.records)):
        return records

    def reporting(rows: Sequence[Record]) -> ArmNames:
        arms = ((row, arm) for row in rows for arm in row.arms)
        return ArmNames(
            (row.study, a.name) for row, a in arms if a.result or a.problems or row.effect
        )

    before = reporting(part.records).of_study
    lone = {
        study
        for study, names in reporting(records).of_study.items()
        if len(before[study]) > 1 and len({part.sides.get(name) for name in names}) == 1
    } - {record.study for record in records if record.effect}
    return [
        replace(row, arms=[arm._replace(result=None) for arm in row.arms])
        if row.study in lone
        else row
        for row in records
    ]


def _report_compared(review: Review, parts: Sequence[Analysis], arms: ArmNames) -> None:
    """Only the arms that are in the table."""
    sides, present = parts[0].sides, arm_names_in(parts).spelling
    if sides != PLAIN_SIDES:
        treated, controls = (arms.named([n for n in present if sides.get(n) == s]) for s in "tc")
        verb = "were" if treated[1:] else "was"
        review.choices.append(f"{quoted(treated, 30)} {verb} compared with {quoted(controls, 30)}.")


def _sides(
    review: Review, parts: Sequence[Analysis], arms: ArmNames, pools_treatments: bool
) -> dict[str, str]:
    recipe = parts[0].recipe
    try:
        sides, notices = sides_of(arms, recipe.control, recipe.treatment)
    except ProblemsError as error:
        if not pools_treatments or error.problems[0].key != "treatment":
            raise
        for part in parts:
            part.recipe = replace(part.recipe, treatment=(ALL,))
        message = "The network's treatments were analysed as one. " + PICK_A_TREATMENT
        review.notices.append(Notice("treatments_pooled", message))
        return _sides(review, parts, arms, pools_treatments=False)
    review.notices += notices
    return sides


def _in_comparison(record: Record, part: Analysis, of_study: set[str | None]) -> Record | None:
    """The record with only the arms that are compared; None if that leaves nothing."""
    sides = [part.sides.get(folded(arm.name)) for arm in record.arms]
    if not record.arms or not all(arm.name for arm in record.arms):
        return record
    if part.recipe.effect and len(sides) == 2:
        return record if set(sides) == {"t", "c"} else None
    if not of_study >= {"t", "c"}:
        return None
    # The blank row that effects are measured against is needed, whichever arm it is.
    if all(sides) or (part.recipe.effect and not record.has_result):
        return record
    arms = [arm for arm, side in zip(record.arms, sides, strict=True) if side]
    return replace(record, arms=arms, size=math.nan) if arms else None


def _report_turned(review: Review, parts: Sequence[Analysis]) -> None:
    turned = {
        record.line: _shown(record, review)
        for part in parts
        if part.recipe.effect
        for record in part.records
        if record.arms[1:] and part.sides.get(folded(record.arms[0].name)) == "c"
    }
    if turned:
        places = [turned[line] for line in sorted(turned)]
        message = f"Turned round, as the control stood first: {listed(places)}."
        review.notices.append(Notice("rows_turned", message))


def _shown(record: Record, review: Review) -> str:
    return f'{record.place} ("{review.labels[record.study]}")'
