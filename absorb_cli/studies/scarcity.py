"""The one rule for rare events, the one for few studies, and the options that they call for."""

from typing import NamedTuple

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.prose import counted
from absorb_cli.studies.arms import ArmTable, StudyArms
from absorb_cli.studies.counts import event_counts
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import (
    CellKind,
    Studies,
)

# So many, or fewer, say little about heterogeneity.
FEW_ESTIMATES = 4
# In each arm. With fewer, a study's estimate is far from normal.
FEWEST_EVENTS = 5
# The share of the studies, or of the weight, from which sparse studies affect an outcome.
SPARSE_STUDIES, SPARSE_WEIGHT = 0.5, 0.2
# Beyond that of either Woolf's or Peto's method, which leaves room for rounding.
MOST_EXTRA_VARIANCE = 1.2
# Those with an exact likelihood.
COUNTED_MEASURES = ("OR", "RR", "IRR")


class Sparseness(NamedTuple):
    """Of an outcome's `studies` that reported, the `sparse` have an arm with too few events.

    Few without the event are as bad. `weight` is those studies' share of the precision.
    """

    studies: int
    sparse: int
    weight: float
    is_of_events: bool

    @property
    def is_rare(self) -> bool:
        """The one rule for rare events."""
        is_common = self.sparse >= SPARSE_STUDIES * self.studies or self.weight >= SPARSE_WEIGHT
        return self.sparse > 0 and is_common

    @property
    def words(self) -> str:
        what = "events" if self.is_of_events else "with the event, or without it,"
        return (
            f"an arm with fewer than {FEWEST_EVENTS} {what} in {self.sparse:,} of its "
            f"{counted(self.studies)}"
        )


def sparseness(table: Studies | ArmTable, j: int) -> Sparseness:
    events, totals, precisions = _reported_arms(table, j)
    others = events if table.outcomes[j].measure == "IRR" else map(np.subtract, totals, events)
    few_events, few_others = (
        np.array([(arms < FEWEST_EVENTS).any() for arms in each], dtype=bool)
        for each in (events, others)
    )
    sparse = few_events | few_others
    weight = float(np.nansum(precisions[sparse]) / (np.nansum(precisions) or 1))
    return Sparseness(len(sparse), int(sparse.sum()), weight, not (sparse & ~few_events).any())


def _reported_arms(table: Studies | ArmTable, j: int) -> tuple[list[Floats], list[Floats], Floats]:
    """For each study that reported: its arms' events and totals, if known, and its precision."""
    if isinstance(table, Studies):
        rows = table.reported[:, j]
        events, totals = arm_counts(table, j)
        return [*events[rows]], [*totals[rows]], table.standard_errors[rows, j] ** -2.0
    cells = [cell for cell in table.cells[j] if not cell.is_missing and len(cell.treatments) > 1]
    return (
        [np.array(cell.events) for cell in cells],
        [np.array(cell.exposure) for cell in cells],
        np.array([0.5 / np.mean(cell.variances) for cell in cells]),
    )


def arm_counts(studies: Studies, j: int) -> tuple[Floats, Floats]:
    """Events and totals, shaped (study, arm) with the control first; NaN where they do not stand.

    They do not stand for a result that is less precise than they imply, as a cluster trial's is.
    """
    counts, (events, totals) = event_counts(studies, j), np.full((2, len(studies), 2), np.nan)
    events[counts.rows] = np.column_stack([counts.events_c, counts.events_t])
    totals[counts.rows] = np.column_stack([counts.total_c, counts.total_t])
    is_rate = studies.outcomes[j].measure == "IRR"
    cells = np.stack([events] if is_rate else [events, totals - events]).clip(0.5)
    woolf = (1 / cells).sum(axis=(0, 2))
    shares = totals / totals.sum(axis=1, keepdims=True)
    peto = (1 / np.maximum(cells.sum(axis=2) - 0.5, 0.5)).sum(axis=0) / shares.prod(axis=1)
    if studies.outcomes[j].measure in COUNTED_MEASURES:
        limit = MOST_EXTRA_VARIANCE * np.maximum(woolf, peto)
        events[studies.standard_errors[:, j] ** 2 > limit] = np.nan
    return events, totals


def rare_events_text(table: Studies | ArmTable, j: int) -> str:
    """The warning for a fit with the normal likelihood; empty unless events are rare."""
    found = sparseness(table, j)
    return (
        f'"{table.outcomes[j].name}" has {found.words} ({found.weight:.0%} of the weight). The '
        "normal likelihood is poor there, and tends to understate effects."
    ) * found.is_rare


def has_few_studies(table: Studies | ArmTable, j: int) -> bool:
    """The one rule for few studies: up to four, or a network with as little to spare."""
    comparisons, effects = _comparisons_and_effects(table, j)
    return comparisons - effects < FEW_ESTIMATES


def _comparisons_and_effects(table: Studies | ArmTable, j: int) -> tuple[int, int]:
    if isinstance(table, Studies):
        return int(table.estimated[:, j].sum()), 1
    arms = [cell.treatments for cell in _compared(table, j)]
    return sum(len(each) - 1 for each in arms), len(set().union(*arms)) - 1


def _compared(table: ArmTable, j: int) -> list[StudyArms]:
    return [c for c in table.cells[j] if c.kind == CellKind.REPORTED and len(c.treatments) > 1]


class OptionProposal(NamedTuple):
    """An option that the data call for, and why. `obstacle` is what keeps it from this table."""

    option: str
    value: str
    reason: str
    obstacle: str = ""


def proposals(table: Studies | ArmTable) -> list[OptionProposal]:
    outcomes = range(len(table.outcomes))
    rare = {j: each for j in outcomes if (each := sparseness(table, j)).is_rare}
    rarity = [f'"{table.outcomes[j].name}" has {found.words}.' for j, found in rare.items()]
    fewness = [
        f'"{table.outcomes[j].name}" has {few_words(table, j)}.'
        for j in outcomes
        if has_few_studies(table, j)
    ]
    found = []
    if fewness or rarity:
        why = "The data then say little about heterogeneity, so its prior matters."
        obstacle = next(filter(None, (_typical_obstacle(table, j) for j in outcomes)), "")
        found.append(
            OptionProposal("priors", "typical", " ".join([*(fewness or rarity), why]), obstacle)
        )
    if rarity:
        why = "The normal approximation then pulls the estimate toward no effect."
        obstacle = next(filter(None, (exact_obstacle(table, j) for j in outcomes)), "")
        if isinstance(table, Studies) and len(outcomes) > 1:
            obstacle = "It takes one outcome at a time."
        found.append(OptionProposal("counts", "exact", " ".join([*rarity, why]), obstacle))
    return found


def few_words(table: Studies | ArmTable, j: int) -> str:
    comparisons, effects = _comparisons_and_effects(table, j)
    if effects == 1:
        return f"only {counted(comparisons)} with an estimate"
    return f"only {comparisons:,} comparisons for {effects:,} effects"


def exact_obstacle(table: Studies | ArmTable, j: int) -> str:
    """What keeps an outcome from the exact likelihood, if anything."""
    outcome = table.outcomes[j]
    if outcome.measure not in COUNTED_MEASURES:
        return f'It needs the measure of "{outcome.name}" to be an odds, risk or rate ratio.'
    if isinstance(table, Studies):
        is_counted = bool(np.isfinite(arm_counts(table, j)[0][table.estimated[:, j]]).all())
    else:
        is_counted = all(cell.events for cell in _compared(table, j))
    return "" if is_counted else f'It needs the events of every study of "{outcome.name}".'


def _typical_obstacle(table: Studies | ArmTable, j: int) -> str:
    outcome = table.outcomes[j]
    if isinstance(table, Studies):
        is_sized = any(np.isfinite(table.sizes[table.estimated[:, j]]))
    else:
        is_sized = any(np.isfinite(cell.sizes).sum() > 1 for cell in _compared(table, j))
    if not outcome.measure:
        return f'They need the measure of "{outcome.name}" to be named.'
    if not (is_sized or is_unitless(outcome)):
        return f'They need the sizes of the studies of "{outcome.name}".'
    return ""


def is_unitless(outcome: Outcome) -> bool:
    return outcome.is_ratio or outcome.measure == "SMD"
