"""The checked table that every reader produces and every model takes."""

from dataclasses import dataclass, replace

import numpy as np

from absorb_cli.arrays import Flags, Floats
from absorb_cli.errors import Notice
from absorb_cli.studies.measures import Outcome


@dataclass(frozen=True, eq=False)
class Studies:
    """One row per study and one column per outcome, on the analysis scale (logs for ratios).

    A cell is in one of three states: estimated (`effects` and `standard_errors` are finite),
    reported but `not_estimable`, or unreported. `sizes` is NaN where a study's size is unknown.
    """

    labels: tuple[str, ...]
    sizes: Floats
    effects: Floats
    standard_errors: Floats
    not_estimable: Flags
    outcomes: tuple[Outcome, ...]
    warnings: tuple[Notice, ...] = ()
    source: str = ""
    sha256: str = ""

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def estimated(self) -> Flags:
        """Cells with an effect and a standard error."""
        return np.isfinite(self.effects)

    @property
    def reported(self) -> Flags:
        """Cells that the study reported, estimable or not."""
        return self.estimated | self.not_estimable

    @property
    def counts(self) -> dict[str, int]:
        """How many studies give an estimate of both outcomes, of one, or of neither."""
        first, second = self.estimated.T
        return {
            "both": int(np.sum(first & second)),
            "only_first": int(np.sum(first & ~second)),
            "only_second": int(np.sum(~first & second)),
            "neither": int(np.sum(~first & ~second)),
        }


def estimates_of(studies: Studies, outcome: int) -> tuple[Floats, Floats]:
    """The effects and standard errors of the studies that estimate one outcome."""
    rows = studies.estimated[:, outcome]
    return studies.effects[rows, outcome], studies.standard_errors[rows, outcome]


def select_rows(studies: Studies, rows: Flags) -> Studies:
    """The table with only the marked studies."""
    return replace(
        studies,
        labels=tuple(label for label, kept in zip(studies.labels, rows, strict=True) if kept),
        sizes=studies.sizes[rows],
        effects=studies.effects[rows],
        standard_errors=studies.standard_errors[rows],
        not_estimable=studies.not_estimable[rows],
    )


def completed_standard_errors(studies: Studies) -> Floats:
    """Standard errors with the gaps filled by Copas's k-estimate; NaN where sizes are lacking.

    Precision is taken as proportional to size, 1/s² = k·n, with k = Σ(1/s²) / Σn over the
    studies that give both a standard error and a size.
    """
    known = studies.estimated & np.isfinite(studies.sizes)[:, None]
    precision = np.where(known, studies.standard_errors**-2.0, 0.0).sum(axis=0)
    participants = np.where(known, studies.sizes[:, None], 0.0).sum(axis=0)
    k = precision / np.where(participants > 0, participants, np.nan)
    imputed = (k * studies.sizes[:, None]) ** -0.5
    return np.where(studies.estimated, studies.standard_errors, imputed)
