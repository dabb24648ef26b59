"""Whether a result that the review has is one of those posted."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

from absorb_cli.reading.effect_sizes import CountArm
from absorb_cli.reading.recipes.recipe import CONTROL, TREATMENT
from absorb_cli.registry.offers import (
    Allotment,
    OutcomeCandidate,
    PostedResult,
    obstacle_to,
    offer,
    plain_offers,
)
from absorb_cli.registry.posted import NotOfferedError, PostedRow
from absorb_cli.registry.slots import Slot

# Counts must be equal. Other effects, and their errors, may differ by this share of the review's
# standard error, which allows for rounding.
TOLERANCE = 0.1
_MOST_GROUPS_PAIRED = 8


class PostedComparison(NamedTuple):
    """`posted` is the result that agrees with the review's, or else the likeliest."""

    slot: Slot
    candidate: OutcomeCandidate
    posted: PostedResult
    agrees: bool


def compared(slot: Slot, candidates: Sequence[OutcomeCandidate]) -> PostedComparison | None:
    """Any row and any groups may agree. Only a title with the whole name is said to differ."""
    if not (slot.effect or own_counts(slot)):
        return None
    usable = [each for each in candidates if not obstacle_to(slot, each)]
    for candidate in usable:
        for position, row in enumerate(candidate.registered.rows):
            for allotment in _allotments(row):
                with suppress(NotOfferedError):
                    if _agree(slot, posted := offer(slot, candidate, position, allotment)):
                        return PostedComparison(slot, candidate, posted, agrees=True)
    for candidate in (each for each in usable if each.share == 1):
        if offered := plain_offers(slot, candidate, candidate.row)[0]:
            size = slot.arms.get("n_t", 0)
            nearest = min(offered, key=lambda each: abs(each.arms[0].n - size) if each.arms else 0)
            return PostedComparison(slot, candidate, nearest, agrees=False)
    return None


def own_counts(slot: Slot) -> list[CountArm]:
    if not {"events_t", "events_c", "n_t", "n_c"} <= slot.arms.keys():
        return []
    return [CountArm(slot.arms[f"events_{side}"], slot.arms[f"n_{side}"]) for side in "tc"]


def _allotments(row: PostedRow) -> Iterator[Allotment]:
    """Every pair of groups, and each group as the control of all the others."""
    groups = [group.id for group in row.groups[:_MOST_GROUPS_PAIRED]]
    yield from ({a: TREATMENT, b: CONTROL} for a, b in permutations(groups, 2))
    for control in groups if groups[2:] else ():
        yield dict.fromkeys(groups, TREATMENT) | {control: CONTROL}


def _agree(slot: Slot, posted: PostedResult) -> bool:
    if posted.arms and (counts := own_counts(slot)):
        return counts == list(posted.arms)
    ours, theirs = slot.effect, posted.effect
    if not (ours and theirs):
        return False
    return all(abs(a - b) <= TOLERANCE * ours.error for a, b in zip(ours, theirs, strict=True))
