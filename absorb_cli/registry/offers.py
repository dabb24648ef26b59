"""From a posted outcome, a row and the groups chosen, to a result that the review could take."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

from absorb_cli.common.prose import joined
from absorb_cli.reading.arm_summaries import merged
from absorb_cli.reading.controls import is_control_name
from absorb_cli.reading.effect_sizes import (
    Arm,
    Arms,
    CountArm,
    Formulas,
    MeanArm,
    StudyEffect,
    estimate_of,
)
from absorb_cli.reading.names import folded
from absorb_cli.reading.recipes.recipe import CONTROL, TREATMENT
from absorb_cli.registry.posted import (
    COUNTS,
    KINDS_FOR,
    MEANS,
    NotOfferedError,
    PostedGroup,
    PostedKind,
    PostedRow,
    Registered,
)
from absorb_cli.registry.record import TrialRecord
from absorb_cli.registry.slots import SIDES, Slot
from absorb_cli.registry.trial_analyses import (
    RATIOS,
    has_ratio,
    ratio_of,
    require_plausible_spreads,
)
from absorb_cli.studies.measures import MEASURE_NAMES

# The label that each chosen group gets in the review, by the group's id.
Allotment = Mapping[str, str]
_CHANGE = re.compile(r"\bchanges?\b|from baseline", re.I)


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
    if measure in RATIOS:
        has_one = has_ratio(candidate.registered, measure)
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
    if slot.measure in RATIOS:
        return _with_ratio(result, slot, outcome, [g for own in arms.values() for g in own])
    if faulty := next((group for group in chosen if group.obstacle), None):
        raise NotOfferedError(f'for "{faulty.label}", {faulty.obstacle}')
    if slot.measure == "ROM" and any((group.mean or 0) <= 0 for group in chosen):
        raise NotOfferedError("a ratio of means needs means above zero")
    if outcome.kind in MEANS:
        require_plausible_spreads(outcome, chosen)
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
    cautions = _cautions(slot, candidate, chosen)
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


def _cautions(slot: Slot, candidate: OutcomeCandidate, groups: Sequence[PostedGroup]) -> list[str]:
    outcome = candidate.registered
    cautions = [outcome.caution] if outcome.caution else []
    if not candidate.share:
        cautions.append("Its title does not name the outcome, so it may well be another.")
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


def _with_ratio(
    result: PostedResult, slot: Slot, outcome: Registered, groups: Sequence[PostedGroup]
) -> PostedResult:
    """The trial's own hazard ratio or rate ratio. `groups` has the treated first."""
    assert slot.measure
    if slot.is_of_network or len(groups) > len(SIDES):
        name = MEASURE_NAMES[slot.measure]
        raise NotOfferedError(f"a {name} is taken only for one group against one control")
    ratio = ratio_of(outcome, slot.measure, *groups)
    assert ratio.interval
    lower, upper, level = astuple(ratio.interval)
    effect = {"ratio": ratio.effect, "lower": lower, "upper": upper, "level": _rounded(100 * level)}
    size = {"size": sum(g.n or 0 for g in groups)} if all(g.n for g in groups) else {}
    logged = ratio.logged()
    return result._replace(
        numbers={"effect": effect, **size}, effect=StudyEffect(logged.effect, logged.error)
    )
