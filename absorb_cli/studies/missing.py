"""How much of each outcome is missing. It comes from the table alone, so every result has it."""

from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Flags
from absorb_cli.studies.counts import is_missing
from absorb_cli.studies.table import CellKind, Studies, cell_kinds

GAP_KINDS = tuple(kind for kind in CellKind if kind != CellKind.REPORTED)


@dataclass(frozen=True)
class Share:
    """Some of the table's studies, of which `unsized` have no known size.

    Participants are counted over the studies of known size. They are None where these studies,
    or those with an estimate, include none.
    """

    studies: int
    study_share: float
    participants: float | None
    participant_share: float | None
    unsized: int


@dataclass(frozen=True)
class Missing:
    """One outcome's missing results: in all, and by each of `GAP_KINDS`."""

    total: Share
    by_kind: dict[str, Share]


def missing_shares(studies: Studies) -> tuple[Missing, ...]:
    """One for each outcome."""
    return tuple(
        Missing(
            total=_share(studies, j, missing),
            by_kind={k.value: _share(studies, j, missing & (kinds == k.value)) for k in GAP_KINDS},
        )
        for j, (kinds, missing) in enumerate(
            zip(cell_kinds(studies).T, is_missing(studies).T, strict=True)
        )
    )


def unsized_studies(studies: Studies) -> int:
    """How many studies the shares of participants leave out."""
    return int(np.isnan(studies.sizes).sum())


def _share(studies: Studies, outcome: int, rows: Flags) -> Share:
    sized = np.isfinite(studies.sizes)
    known = sized[studies.estimated[:, outcome]].any() and (sized[rows].any() or not rows.any())
    participants = float(studies.sizes[rows & sized].sum())
    return Share(
        studies=int(rows.sum()),
        study_share=float(rows.mean()),
        participants=participants if known else None,
        participant_share=participants / float(studies.sizes[sized].sum()) if known else None,
        unsized=int((rows & ~sized).sum()),
    )
