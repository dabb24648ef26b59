"""The paper's five comparison methods, run on one table."""

import numpy as np

from absorb_cli.arrays import Floats
from absorb_cli.comparisons.copas import copas_estimate
from absorb_cli.comparisons.estimate import Estimate, Unavailable
from absorb_cli.comparisons.imputation import cells_to_impute, impute
from absorb_cli.comparisons.riley import riley_estimates
from absorb_cli.comparisons.univariate import univariate_estimate
from absorb_cli.studies.suitability import FEWEST_SHARED_STUDIES
from absorb_cli.studies.table import Studies, estimates_of

__all__ = ["METHOD_LABELS", "Estimate", "Unavailable", "compare_methods"]

METHOD_LABELS = {
    "uma_rem": "Each outcome alone, as reported",
    "mma_rem": "Both outcomes together, studies that report both",
    "uma_imp": "Each outcome alone, unreported values imputed",
    "mma_imp": "Both outcomes together, unreported values imputed",
    "copas": "Copas selection model, each outcome alone",
}
# Too few to learn how the outcomes relate; Riley's likelihood can then have no maximum at all.
TOO_FEW_SHARED = Unavailable(f"Fewer than {FEWEST_SHARED_STUDIES} studies estimate both outcomes.")

ByOutcome = tuple[Estimate | Unavailable, ...]


def compare_methods(studies: Studies, *, level: float = 0.95, seed: int) -> dict[str, ByOutcome]:
    """Each method's result for each outcome, keyed and ordered as `METHOD_LABELS`.

    `seed` fixes the imputations and the Copas model's bootstrap.
    """
    columns = [estimates_of(studies, outcome) for outcome in range(len(studies.outcomes))]
    alone = tuple(univariate_estimate(y[None], s[None], level) for y, s in columns)
    has_gaps = [bool(cells.any()) for cells in cells_to_impute(studies).T]

    too_few: ByOutcome = (TOO_FEW_SHARED,) * len(columns)
    together = imputed_together = imputed_alone = too_few
    if studies.counts["both"] >= FEWEST_SHARED_STUDIES:
        rows = studies.reported.all(axis=1)
        together = imputed_together = riley_estimates(
            studies.effects[None, rows], studies.standard_errors[None, rows], level
        )
        if any(has_gaps):
            completed = impute(studies, seed)
            imputed_alone = _each_alone(*completed, level)
            imputed_together = riley_estimates(*completed, level)
    return {
        "uma_rem": alone,
        "mma_rem": together,
        "uma_imp": tuple(imputed_alone[j] if gap else alone[j] for j, gap in enumerate(has_gaps)),
        "mma_imp": imputed_together,
        "copas": tuple(copas_estimate(*column, level, seed) for column in columns),
    }


def _each_alone(effects: Floats, standard_errors: Floats, level: float) -> ByOutcome:
    return tuple(
        univariate_estimate(effects[:, rows, outcome], standard_errors[:, rows, outcome], level)
        for outcome, rows in enumerate(np.isfinite(effects[0]).T)
    )
