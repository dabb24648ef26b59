"""What the design-matrix model is given: trials, their arms, and each arm's row of the design."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.studies.scarcity import arm_counts
from absorb_cli.studies.table import Studies, gap_standard_errors, withheld


@dataclass(frozen=True, eq=False)
class Trial:
    """Arm k's estimate is the trial's own baseline, plus x[k] times the coefficients, plus noise.

    A trial whose result may have been withheld has no `estimates`, and imputed `variances`.
    `control` is the place of an arm; a trial without one is taken to be free of selection.
    """

    x: Floats
    estimates: Floats | None
    variances: Floats
    control: int | None
    non_significant: bool = False
    label: str = ""
    # By arm, where the estimates come from counts. The exposure is participants, or person-time.
    events: Floats = field(default_factory=lambda: np.empty(0))
    exposure: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def has_counts(self) -> bool:
        return bool(len(self.events) and np.isfinite([self.events, self.exposure]).all())

    @property
    def selection_contrast(self) -> Floats:
        """The weights of the result that decides reporting: the pooled arms less the control."""
        contrast = 1 / self.variances
        contrast[self.control] = 0
        contrast /= contrast.sum()
        contrast[self.control] = -1
        return contrast

    @property
    def selection_estimate(self) -> float:
        return np.nan if self.estimates is None else float(self.selection_contrast @ self.estimates)

    @property
    def selection_error(self) -> float:
        return float(np.sqrt(self.selection_contrast**2 @ self.variances))


@dataclass(frozen=True, eq=False)
class Design:
    """`coefficients` are the public names of x's columns, such as `mu[clinic]` or `slope`.

    Each has μ's prior, divided by its `units`. `table` has the one outcome, whose name, favoured
    side and spread of effects settle the priors.
    """

    coefficients: tuple[str, ...]
    units: Floats
    trials: tuple[Trial, ...]
    table: Studies

    def controlled(self, *, reported: bool) -> list[Trial]:
        """The trials that selection acts on: those with a result, or those without."""
        return [
            trial
            for trial in self.trials
            if trial.control is not None and (trial.estimates is not None) == reported
        ]


def plain_design(
    table: Studies, coefficients: Sequence[str], x: Floats, units: Floats | None = None
) -> Design:
    """For a table of one outcome, with a row of `x` for each study.

    An effect is two arms that share its variance: a control at 0, and the treated arm.
    """
    errors = gap_standard_errors(table)[:, 0]
    events, exposure = arm_counts(table, 0)
    trials = tuple(
        Trial(
            x=np.stack([np.zeros(len(coefficients)), x[i]]),
            estimates=np.array([0, table.effects[i, 0]]) if table.estimated[i, 0] else None,
            variances=np.full(2, errors[i] ** 2 / 2),
            control=0,
            non_significant=bool(table.non_significant[i, 0]),
            label=table.labels[i],
            events=events[i],
            exposure=exposure[i],
        )
        for i in np.flatnonzero(table.estimated | withheld(table))
    )
    scales = np.ones(len(coefficients)) if units is None else units
    return Design(tuple(coefficients), scales, trials, table)


def mean_design(table: Studies) -> Design:
    """For a table of one outcome, whose one coefficient is its mean effect."""
    return plain_design(table, ["mu"], np.ones((len(table), 1)))
