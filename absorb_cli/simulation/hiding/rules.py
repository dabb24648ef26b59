"""The rules by which results are hidden."""

from dataclasses import replace

import numpy as np
from scipy.special import expit, ndtr

from absorb_cli.common.arrays import Floats
from absorb_cli.models.zones import CRITICAL_Z
from absorb_cli.simulation.choices import FEWEST_KEPT
from absorb_cli.studies.table import Studies

COPAS_RHO = 0.7


def chance_of_reporting(rule: str, scores: Floats, residuals: Floats, errors: Floats) -> Floats:
    """By study and outcome. z-scores and standardised residuals point to the favoured side."""
    propensity = 0.6 * np.median(errors, axis=0) / errors - 0.1 + COPAS_RHO * residuals
    chances = {
        "random": np.full(scores.shape, 0.7),
        "copas": ndtr(propensity / np.sqrt(1 - COPAS_RHO**2)),
        "favourable": np.select([scores > CRITICAL_Z, scores > 0], [0.95, 0.65], 0.35),
        "significant": np.where(np.abs(scores) > CRITICAL_Z, 0.9, 0.55),
        "gradual": expit(0.2 + 0.8 * scores),
    }
    return np.asarray(chances[rule])


def hide(
    studies: Studies,
    chances: Floats,
    generator: np.random.Generator,
    fewest_kept: int = FEWEST_KEPT,
) -> Studies:
    """Report each result with its chance. A study that loses them all stays as a blank row.

    An outcome left with too few gets back those that came nearest to being reported.
    """
    luck = chances / (1 - generator.random(chances.shape))
    places = np.argsort(np.argsort(-luck, axis=0), axis=0)
    kept = (luck >= 1) | (places < fewest_kept)
    return replace(
        studies,
        effects=np.where(kept, studies.effects, np.nan),
        standard_errors=np.where(kept, studies.standard_errors, np.nan),
    )
