"""The meta-analysis that a reviewer already knows: one outcome, by REML, with a normal interval.

It comes from the table alone, so every result has it.
"""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from absorb_cli.common.arrays import Floats
from absorb_cli.frequentist.univariate import fit_random_effects
from absorb_cli.posterior.intervals import shown, significant_sign
from absorb_cli.studies.measures import MOST_OUTCOMES
from absorb_cli.studies.table import Studies, estimates_of


@dataclass(frozen=True)
class Standard:
    """A ratio is on the ratio scale, but `tau2` on the analysis scale. `i2` is from 0 to 1."""

    estimate: float
    lower: float
    upper: float
    significant: bool
    tau2: float
    q: float
    i2: float


def standard_result(studies: Studies, outcome: int, level: float) -> Standard:
    effects, errors = estimates_of(studies, outcome)
    tau2 = _tau_squared(studies, outcome)
    weights = 1 / (errors**2 + tau2)
    mean = float(np.average(effects, weights=weights))
    margin = float(ndtri((1 + level) / 2) / np.sqrt(weights.sum()))
    precisions = errors**-2.0
    q = float(precisions @ (effects - np.average(effects, weights=precisions)) ** 2)
    # Higgins and Thompson's typical variance, summed over pairs so that no digits cancel.
    pairs = 2 * precisions[1:] @ precisions.cumsum()[:-1]
    typical = float((len(effects) - 1) * precisions.sum() / pairs) if pairs else 1.0
    shown_as = studies.outcomes[outcome]
    return Standard(
        estimate=shown(mean, shown_as),
        lower=shown(mean - margin, shown_as),
        upper=shown(mean + margin, shown_as),
        significant=significant_sign(mean - margin, mean + margin) != 0,
        tau2=tau2,
        q=q,
        i2=tau2 / (tau2 + typical),
    )


def standard_weights(studies: Studies, outcome: int) -> Floats:
    """Each study's share of the standard result; 0 for a study with no estimate."""
    variances = studies.standard_errors[:, outcome] ** 2 + _tau_squared(studies, outcome)
    weights = np.where(studies.estimated[:, outcome], 1 / variances, 0)
    return np.asarray(weights / weights.sum())


# A report asks for it in every table and figure.
@functools.lru_cache(maxsize=MOST_OUTCOMES)
def _tau_squared(studies: Studies, outcome: int) -> float:
    effects, errors = estimates_of(studies, outcome)
    if len(effects) == 1:
        return 0.0
    return float(fit_random_effects(effects[None], errors[None]).tau[0] ** 2)
