"""Studies with their arms kept apart, which is what a network is built from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from absorb_cli.common.errors import Notice
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import CellKind, GapRemark, Supplied


@dataclass(frozen=True)
class StudyArms:
    """One study's arms for one outcome, with each treatment once.

    `estimates` are on the analysis scale, and only their differences mean anything. They and
    `variances` are NaN unless `kind` is `REPORTED`. `sizes` are NaN where unknown. A gap has the
    arms that the study has elsewhere in the file, and none if the file names none.

    `events` and `exposure` (participants, or person-time for rates) are the counts as given, also
    where no arm has an event; they are empty for other data. `blank` has the size of each further
    arm that gave no result, though these did.
    """

    kind: CellKind
    treatments: tuple[str, ...]
    estimates: tuple[float, ...]
    variances: tuple[float, ...]
    sizes: tuple[float, ...]
    events: tuple[float, ...] = ()
    exposure: tuple[float, ...] = ()
    blank: Mapping[str, float] = field(default_factory=dict, hash=False)

    @property
    def is_missing(self) -> bool:
        """No events is a result, though it gives no estimate."""
        return self.kind != CellKind.REPORTED and not self.events


@dataclass(frozen=True, eq=False)
class ArmTable:
    """`cells[j][i]` is outcome j in study i. The other fields are those of `Studies`.

    `controls` are those that the user named, in order, or else the arms with a control's usual
    name, the commonest first.
    """

    labels: tuple[str, ...]
    outcomes: tuple[Outcome, ...]
    cells: tuple[tuple[StudyArms, ...], ...]
    controls: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    source: str = ""
    sha256: str = ""
    columns_used: str = ""
    choices: tuple[str, ...] = ()
    gap_notes: tuple[GapRemark, ...] = ()
    supplied: tuple[Supplied, ...] = ()
    recipe: Mapping[str, Any] = field(default_factory=dict, repr=False)
