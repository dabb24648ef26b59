"""Whether an outcome's numbers suit its measure, and each other."""

import math
from collections.abc import Sequence

from absorb_cli.common.messages import option
from absorb_cli.reading.effect_sizes import (
    MEASURES_FROM,
    Contrast,
    CountArm,
    Formulas,
    MeanArm,
    RateArm,
    UnsizedArm,
)
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.records import Analysis, Record
from absorb_cli.studies.measures import MEASURE_NAMES, RATIO_MEASURES

_DATA = {CountArm: "counts", RateArm: "rates", MeanArm: "means", UnsizedArm: "means with no sizes"}
_LARGEST_LOG_RATIO = 50
# Rounding alone seldom moves an estimate or a standard error by a quarter.
_LARGEST_GAP = 0.25


def _first_of_each_kind(analysis: Analysis) -> dict[type, Record]:
    return {
        type(result): record
        for record in reversed(analysis.records)
        for result in ([record.effect] if record.effect else [arm.result for arm in record.arms])
    }


def measure_of(analysis: Analysis) -> str | None:
    """Its own, or else the usual one for its data."""
    kinds = _first_of_each_kind(analysis)
    usual = (measures[0] for kind, measures in MEASURES_FROM.items() if kind in kinds)
    return analysis.measure or next(usual, None)


def measure_refusal(analysis: Analysis, chosen: str | None) -> str | None:
    first_of = _first_of_each_kind(analysis)
    arm_kinds = [kind for kind in _DATA if kind in first_of]
    name, own = f'"{analysis.name}"', analysis.measure
    measure = chosen or own
    if arm_kinds[1:] and arm_kinds[0] is not MeanArm:
        first, second = (f"{_DATA[kind]} in {first_of[kind].place}" for kind in arm_kinds[:2])
        return f"{name} has {first} and {second}. Make them two outcomes."
    for kind in arm_kinds:
        allowed = " or ".join(MEASURES_FROM[kind])
        if measure is None and Contrast in first_of:
            return (
                f"{name} has a ready-made effect in {first_of[Contrast].place} but arm-level data "
                f"in {first_of[kind].place}. Give the effects' measure ({allowed}) with "
                + option("measures")
                + "."
            )
        if measure not in (None, *MEASURES_FROM[kind]):
            return (
                f"{name} has {_DATA[kind]} ({first_of[kind].place}), which give {allowed} but not "
                f"{measure}. Set " + option("measures") + "."
            )
    if Contrast not in first_of or chosen in (None, own):
        return None
    # A name may be added to ready-made effects, but they cannot be converted.
    if own is None and not (analysis.formulas is Formulas.REVMAN and chosen in RATIO_MEASURES):
        return None
    if "RATIO" in (own, chosen) and {own, chosen} <= RATIO_MEASURES:
        return None
    return (
        f"The file gives {name} as a {MEASURE_NAMES.get(own or '', 'difference')}, which cannot "
        f"be turned into {chosen}. Give auto in its place in " + option("measures") + "."
    )


def number_checks(
    record: Record, label: str, measure: str | None, analysis: Analysis
) -> tuple[list[Problem], list[str]]:
    """What cannot be right in a row under this measure, and what is only doubtful."""
    effect, doubts, fault = record.effect, ["turned"] * (record.is_turned and record.has_result), ""
    if isinstance(effect, Contrast):
        doubts += ["uneven"] if effect.off_centre > _LARGEST_GAP else []
        implied = effect.interval.error if effect.interval else effect.error
        doubts += [] if math.isclose(effect.error, implied, rel_tol=_LARGEST_GAP) else ["clashing"]
        if measure in RATIO_MEASURES and abs(effect.effect) > _LARGEST_LOG_RATIO:
            fault = (
                f"{effect.effect:g} is too large for the log of a ratio. Check the measure of "
                f'"{analysis.name}"; if these are ratios, call them `ratio` in a recipe.'
            )
    doubts += ["change"] if not effect and any(arm.is_change for arm in record.arms) else []
    for arm in () if effect else (arm.result for arm in record.arms):
        doubts += ["fractional"] if isinstance(arm, CountArm) and arm.events % 1 else []
        if measure == "ROM" and isinstance(arm, MeanArm | UnsizedArm) and arm.mean <= 0:
            doubts += ["zero mean"]
        if measure == "ROM" and isinstance(arm, MeanArm | UnsizedArm) and arm.mean < 0:
            fault = f"a ratio of means needs means above zero, not {arm.mean:g}. Use MD or SMD."
    return [
        Problem(record.line, f'{record.place}, study "{label}": {fault}', study=label)
    ] if fault else [], doubts


def changes_refused(
    analysis: Analysis, measure: str | None, labels: Sequence[str]
) -> list[Problem]:
    """Only a mean difference can mix changes with final values, and never within a study."""
    rows = [row for row in analysis.records if not row.effect]
    if not any(arm.is_change for row in rows for arm in row.arms):
        return []
    means = [(row, arm) for row in rows for arm in row.arms if isinstance(arm.result, MeanArm)]
    changed = {row.study for row, arm in means if arm.is_change}
    fix = "Give its baseline in a [[result]], exclude the study, or read no baselines."
    problems = []
    for row, arm in means:
        words = ""
        if measure == "ROM" and arm.is_change:
            words = "a ratio of means cannot be made of changes. Read no baselines, or use MD."
        elif not arm.is_change and row.study in changed:
            words = f"one arm has no baseline, though another has. {fix}"
        elif not arm.is_change and measure == "SMD":
            words = f"there is no baseline, and an SMD cannot mix final values with changes. {fix}"
        label = labels[row.study]
        message = f'{row.place}, study "{label}": {words}'
        problems += [Problem(row.line, message, study=label)] if words else []
    return problems


def proportions_as_events(analysis: Analysis, labels: Sequence[str]) -> list[Problem]:
    arms = ((r, arm.result) for r in analysis.records if not r.effect for arm in r.arms)
    events = [(record, arm.events) for record, arm in arms if isinstance(arm, CountArm)]
    fractional = [record for record, count in events if count % 1]
    if not fractional or any(count > 1 for _, count in events):
        return []
    message = (
        f'{fractional[0].place}, study "{labels[fractional[0].study]}": the events of '
        f'"{analysis.name}" are proportions. Give numbers of people, or `proportion` in a recipe.'
    )
    return [Problem(fractional[0].line, message)]
