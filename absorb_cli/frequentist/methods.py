"""The paper's five comparison methods, run on one table."""

import numpy as np

from absorb_cli.frequentist.copas import copas_estimate
from absorb_cli.frequentist.estimate import Estimate, Unavailable
from absorb_cli.frequentist.imputation import cells_to_impute, donor_cells, impute
from absorb_cli.frequentist.riley import riley_estimates
from absorb_cli.frequentist.univariate import univariate_estimate
from absorb_cli.studies.suitability import FEWEST_SHARED_STUDIES
from absorb_cli.studies.table import Studies, estimates_of, select_outcomes

METHOD_LABELS = {
    "uma_rem": "Each outcome alone, as reported",
    "mma_rem": "Both outcomes together, studies that report both",
    "uma_imp": "Each outcome alone, unreported values imputed",
    "mma_imp": "Both outcomes together, unreported values imputed",
    "copas": "Copas selection model, each outcome alone",
}
# Too few to learn how the outcomes relate; Riley's likelihood can then have no maximum at all.
TOO_FEW_SHARED = Unavailable(f"Fewer than {FEWEST_SHARED_STUDIES} studies estimate both outcomes.")
TOO_FEW_DONORS = Unavailable(
    f"Imputation needs {FEWEST_SHARED_STUDIES} studies that estimate the outcome beside another "
    "that has as many."
)
ONLY_FOR_PAIRS = Unavailable("The bivariate methods are for exactly two outcomes.")
NOTHING_TO_IMPUTE_FROM = Unavailable("Imputation needs a second outcome to predict from.")

ByOutcome = tuple[Estimate | Unavailable, ...]


def compare_methods(studies: Studies, *, level: float = 0.95, seed: int) -> dict[str, ByOutcome]:
    """Each method's result for each outcome, keyed and ordered as `METHOD_LABELS`.

    `seed` fixes the imputations and the Copas model's bootstrap.
    """
    columns = [estimates_of(studies, outcome) for outcome in range(len(studies.outcomes))]
    alone = tuple(univariate_estimate(y[None], s[None], level) for y, s in columns)
    # The outcomes that enough studies give beside another, to learn how they relate.
    shared = donor_cells(studies) & (studies.estimated.sum(axis=1, keepdims=True) > 1)
    linked = np.flatnonzero(shared.sum(axis=0) >= FEWEST_SHARED_STUDIES).tolist()
    is_pair = len(columns) == 2

    together: ByOutcome = (TOO_FEW_SHARED if is_pair else ONLY_FOR_PAIRS,) * len(columns)
    if is_pair and linked:
        rows = studies.reported.all(axis=1)
        together = riley_estimates(
            studies.effects[None, rows], studies.standard_errors[None, rows], level
        )
    imputed_alone, imputed_together = _before_imputing(studies, alone), together
    table = select_outcomes(studies, linked)
    if (gaps := cells_to_impute(table)).any():
        effects, errors = impute(table, seed)
        for j in np.flatnonzero(gaps.any(axis=0)):
            rows = np.isfinite(effects[0, :, j])
            imputed_alone[linked[j]] = univariate_estimate(
                effects[:, rows, j], errors[:, rows, j], level
            )
        if is_pair:
            imputed_together = riley_estimates(effects, errors, level)
    return {
        "uma_rem": alone,
        "mma_rem": together,
        "uma_imp": tuple(imputed_alone),
        "mma_imp": imputed_together,
        "copas": tuple(copas_estimate(*column, level, seed) for column in columns),
    }


def _before_imputing(studies: Studies, alone: ByOutcome) -> list[Estimate | Unavailable]:
    """An outcome with nothing to impute keeps its estimate; the rest have none so far."""
    if len(alone) == 1:
        return [NOTHING_TO_IMPUTE_FROM]
    too_few = TOO_FEW_SHARED if len(alone) == 2 else TOO_FEW_DONORS
    has_gaps = [cells.any() for cells in cells_to_impute(studies).T]
    return [too_few if gap else found for found, gap in zip(alone, has_gaps, strict=True)]
