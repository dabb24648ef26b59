"""The events in each arm of an outcome's studies, where the file gave them."""

from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Flags, Floats
from absorb_cli.studies.table import Studies


@dataclass(frozen=True)
class EventCounts:
    """Of the studies marked in `rows`. The totals are participants, or person-time for rates."""

    rows: Flags
    events_t: Floats
    events_c: Floats
    total_t: Floats
    total_c: Floats


def event_counts(studies: Studies, outcome: int) -> EventCounts:
    """Counts that point against their study's effect, as beside an adjusted one, are left out."""
    total = "time" if studies.outcomes[outcome].measure == "IRR" else "n"
    numbers = [
        arm_numbers(studies, outcome, f"{name}_{arm}") for name in ("events", total) for arm in "tc"
    ]
    events_t, events_c, total_t, total_c = numbers
    given = studies.reported[:, outcome] & np.isfinite(numbers).all(axis=0)
    given &= (total_t > 0) & (total_c > 0)
    direction = np.sign(studies.effects[:, outcome])

    def points_against(added: float) -> Flags:
        excess = (events_t + added) * (total_c + 2 * added) - (events_c + added) * (
            total_t + 2 * added
        )
        return np.asarray(direction * excess < 0)

    # The half that is added to an empty cell can itself turn an effect.
    has_empty_cell = (events_t * events_c == 0) | (events_t == total_t) | (events_c == total_c)
    rows = given & ~(points_against(0) & (points_against(0.5) | ~has_empty_cell))
    return EventCounts(rows, *(values[rows] for values in numbers))


def arm_numbers(studies: Studies, outcome: int, name: str) -> Floats:
    """One of `ARM_NUMBERS` for each study; NaN where the file did not give it."""
    if name not in studies.arms:
        return np.full(len(studies), np.nan)
    return studies.arms[name][:, outcome]


def is_missing(studies: Studies) -> Flags:
    """The cells with no estimate, less those whose counts are known: no events is a result."""
    counted = [event_counts(studies, j).rows for j in range(len(studies.outcomes))]
    return np.asarray(~studies.estimated & ~np.column_stack(counted))
