"""From a posted outcome, a row and the groups chosen, to a result that the review could take."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import joined
from absorb_cli.reading.arm_summaries import merged
from absorb_cli.reading.controls import is_control_name
from absorb_cli.reading.effect_sizes import (
    Arm,
    Arms,
    Contrast,
    CountArm,
    Formulas,
    Interval,
    MeanArm,
    StudyEffect,
    estimate_of,
)
from absorb_cli.reading.names import folded
from absorb_cli.reading.recipes.recipe import CONTROL, TREATMENT
from absorb_cli.registry.posted import (
    COUNTS,
    KINDS_FOR,
    PostedGroup,
    PostedKind,
    PostedRow,
    Registered,
    number_of,
)
from absorb_cli.registry.record import TrialAnalysis, TrialRecord
from absorb_cli.registry.slots import SIDES, Slot
from absorb_cli.studies.measures import MEASURE_NAMES

# The label that each chosen group gets in the review, by the group's id.
Allotment = Mapping[str, str]
_RATIOS = {
    "HR": re.compile(r"(adjusted )?hazard ratio( \(hr\))?"),
    "IRR": re.compile(r"(adjusted |incidence )?rate ratio( \(i?rr\))?"),
}
_CHANGE = re.compile(r"\bchanges?\b|from baseline", re.I)
# Records list a comparison's groups in either order, so a ratio's direction is told from the
# groups' own numbers. The log of theirs must be within this share of the log of the trial's.
_AGREEMENT = 0.75


class NotOfferedError(InputError):
    """Why posted numbers cannot safely become the review's result."""


@dataclass(frozen=True)
class OutcomeCandidate:
    """A registered outcome that may be the review's. `row` is the likeliest of its rows."""

    trial: TrialRecord
    registered: Registered
    row: int
    # How much of the review's name for the outcome is in the title.
    share: float

    @property
    def is_posted(self) -> bool:
        return any(g.value is not None for row in self.registered.rows for g in row.groups)


class PostedResult(NamedTuple):
    """`numbers` are a `[[result]]`'s, and `changes` say how they differ from those posted."""

    row: int
    allotment: Allotment
    # As "Drug 10 mg against Placebo".
    contrast: str
    numbers: Mapping[str, Any] = MappingProxyType({})
    effect: StudyEffect | None = None
    changes: Sequence[str] = ()
    cautions: Sequence[str] = ()
    arms: Sequence[Arm] = ()


def plain_allotments(slot: Slot, row: PostedRow) -> list[Allotment]:
    """Each group against the one control, or a network's groups that bear its treatments' names."""
    if slot.is_of_network:
        labels = {folded(label): label for label in slot.labels}
        named = {g.id: labels[folded(g.label)] for g in row.groups if folded(g.label) in labels}
        return [named] if len(set(named.values())) > 1 else []
    controls = [group for group in row.groups if is_control_name(group.label)]
    others = [group for group in row.groups if group not in controls]
    return [{g.id: TREATMENT, controls[0].id: CONTROL} for g in others if len(controls) == 1]


def obstacle_to(slot: Slot, candidate: OutcomeCandidate) -> str:
    """Why no choice of groups would give a result, if so."""
    kind, measure = candidate.registered.kind, slot.measure
    if not candidate.is_posted:
        return "no numbers were posted"
    if candidate.trial.is_crossover:
        return "the groups of a crossover trial may be the same people"
    if measure is None or measure == "RATIO":
        return "the review does not name this outcome's measure"
    if measure in _RATIOS:
        has_one = any(_is_ratio(each, measure) for each in candidate.registered.analyses)
        return "" if has_one else f"the record has no {MEASURE_NAMES[measure]} for it"
    if kind not in KINDS_FOR[measure]:
        return f"the posted {kind} cannot safely give the {MEASURE_NAMES[measure]}"
    if measure == "SMD" and kind is PostedKind.ADJUSTED_MEAN:
        return "an adjusted mean's error does not give the SD that an SMD needs"
    if measure == "ROM" and _CHANGE.search(candidate.registered.title):
        return "a ratio of means needs final values, not changes"
    return ""


def offer(slot: Slot, candidate: OutcomeCandidate, row: int, allotment: Allotment) -> PostedResult:
    if obstacle := obstacle_to(slot, candidate):
        raise NotOfferedError(obstacle)
    outcome, enrolled = candidate.registered, candidate.trial.enrolled
    chosen = [group for group in outcome.rows[row].groups if group.id in allotment]
    arms = {label: [g for g in chosen if allotment[g.id] == label] for label in slot.labels}
    arms = {label: groups for label, groups in arms.items() if groups}
    if len(arms) < 2:
        raise NotOfferedError("a result needs the groups of two arms")
    if enrolled and sum(group.n or 0 for group in chosen) > enrolled:
        raise NotOfferedError(f"these groups hold more than the {enrolled:,} people enrolled")
    contrast = " against ".join(joined([g.label for g in own]) for own in arms.values())
    result = PostedResult(row, allotment, contrast)
    if slot.measure in _RATIOS:
        return _from_analysis(slot, outcome, arms, result)
    if faulty := next((group for group in chosen if group.obstacle), None):
        raise NotOfferedError(f'for "{faulty.label}", {faulty.obstacle}')
    if slot.measure == "ROM" and any((group.mean or 0) <= 0 for group in chosen):
        raise NotOfferedError("a ratio of means needs means above zero")
    numbers = [_numbers(groups, outcome.kind) for groups in arms.values()]
    results = [_arm(each) for each in numbers]
    effect = None
    if not slot.is_of_network:
        effect = estimate_of(Arms(*results), slot.measure, Formulas.METAFOR)
    changes = ["groups merged"] if len(chosen) > len(arms) else []
    if outcome.kind in (PostedKind.PERCENTAGE, PostedKind.PROPORTION):
        changes.append("counts worked out from shares")
    if any(group.is_from_interval for group in chosen):
        changes.append("standard errors worked out from intervals")
    labelled = [{"label": label, **own} for label, own in zip(arms, numbers, strict=True)]
    cautions = _cautions(slot, outcome, chosen)
    return result._replace(
        numbers={"arms": labelled}, effect=effect, changes=changes, cautions=cautions, arms=results
    )


def plain_offers(
    slot: Slot, candidate: OutcomeCandidate, row: int
) -> tuple[list[PostedResult], list[str]]:
    """The results that need no choice of groups, and the reasons against any others."""
    if obstacle := obstacle_to(slot, candidate):
        return [], [obstacle]
    results, reasons = [], []
    for allotment in plain_allotments(slot, candidate.registered.rows[row]):
        try:
            results.append(offer(slot, candidate, row, allotment))
        except NotOfferedError as error:
            reasons.append(error.message)
    return results, [*dict.fromkeys(reasons)]


def _cautions(slot: Slot, outcome: Registered, groups: Sequence[PostedGroup]) -> list[str]:
    cautions = [outcome.caution] if outcome.caution else []
    if outcome.kind not in COUNTS:
        cautions.append(
            f'Check that the unit, "{outcome.unit}", and its direction are the review\'s.'
        )
    if outcome.kind is PostedKind.ADJUSTED_MEAN:
        cautions.append("The means come from a model, and their errors are taken as independent.")
    if slot.measure == "SMD" and any(group.se for group in groups):
        cautions.append(
            "The SDs follow from standard errors, which is wrong if a model gave those."
        )
    if slot.measure == "SMD" and _CHANGE.search(outcome.title):
        cautions.append("These are changes, which an SMD may not mix with final values.")
    return cautions


def _numbers(groups: Sequence[PostedGroup], kind: PostedKind | None) -> dict[str, float]:
    """One arm's, as a recipe holds them."""
    if not groups[1:]:
        return groups[0].numbers
    n = sum(group.n or 0 for group in groups)
    if kind is PostedKind.ADJUSTED_MEAN:
        mean = sum(own["n"] * own["mean"] for own in (g.numbers for g in groups)) / n
        error = math.hypot(*(own["n"] * own["se"] for own in (g.numbers for g in groups))) / n
        return {"n": n, "mean": _rounded(mean), "se": _rounded(error)}
    arm = merged([_arm(group.numbers) for group in groups])
    if isinstance(arm, MeanArm):
        return {"n": n, "mean": _rounded(arm.mean), "sd": _rounded(arm.sd)}
    return {"n": n, "events": arm[0]}


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _arm(numbers: Mapping[str, float]) -> Arm:
    n = numbers["n"]
    if "events" in numbers:
        return CountArm(numbers["events"], n)
    return MeanArm(numbers["mean"], numbers.get("sd") or numbers["se"] * math.sqrt(n), n)


def _is_ratio(analysis: TrialAnalysis, measure: str) -> bool:
    return bool(_RATIOS[measure].fullmatch(folded(analysis.param_type)))


def _from_analysis(
    slot: Slot, outcome: Registered, arms: Mapping[str, list[PostedGroup]], result: PostedResult
) -> PostedResult:
    """The trial's own hazard ratio or rate ratio."""
    assert slot.measure
    name, groups = MEASURE_NAMES[slot.measure], [g for own in arms.values() for g in own]
    if slot.is_of_network or len(groups) > len(SIDES):
        raise NotOfferedError(f"a {name} is taken only for one group against one control")
    pair = {group.id for group in groups}
    own = [a for a in outcome.analyses if {*a.group_ids} == pair and _is_ratio(a, slot.measure)]
    # One ratio may be posted twice, with a test of non-inferiority and one of superiority.
    posted = {
        tuple(map(number_of, (a.param_value, a.ci_lower_limit, a.ci_upper_limit, a.ci_pct_value)))
        for a in own
        if a.ci_num_sides != "ONE_SIDED"
    }
    if len(posted) != 1 or outcome.rows[1:]:
        raise NotOfferedError(f"the record has no one {name} for these groups and this row")
    ratio, lower, upper, level = posted.pop()
    if not (
        ratio and lower and upper and level and 0 < lower < ratio < upper and 50 <= level < 100
    ):
        raise NotOfferedError(f"the {name} has no two-sided interval")
    crude, changes = _log_ratio(outcome.kind, *groups), []
    if abs(crude + math.log(ratio)) < _AGREEMENT * abs(math.log(ratio)):
        ratio, lower, upper = (_rounded(1 / each) for each in (ratio, upper, lower))
        changes.append("ratio inverted")
    elif not abs(crude - math.log(ratio)) <= _AGREEMENT * abs(math.log(ratio)):
        raise NotOfferedError(f"the groups' numbers do not show which way round the {name} is")
    logged = Contrast(ratio, math.nan, Interval(lower, upper, level / 100)).logged()
    effect = {"ratio": ratio, "lower": lower, "upper": upper, "level": level}
    size = {"size": sum(g.n or 0 for g in groups)} if all(g.n for g in groups) else {}
    return result._replace(
        numbers={"effect": effect, **size},
        effect=StudyEffect(logged.effect, logged.error),
        changes=changes,
    )


def _log_ratio(kind: PostedKind | None, treated: PostedGroup, control: PostedGroup) -> float:
    """Of the groups' own risks or rates; NaN if they give none."""
    values = [
        (group.value or 0) / ((group.n or math.inf) if kind is PostedKind.COUNT else 1)
        for group in (treated, control)
    ]
    is_known = kind in (*COUNTS, PostedKind.RATE) and min(values) > 0
    return math.log(values[0] / values[1]) if is_known else math.nan
