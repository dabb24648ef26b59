"""The fitted chance that an outcome is reported, as a check on the selection model."""

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.models.families import family_of
from absorb_cli.models.family import silent_rows
from absorb_cli.models.parameters import Draws, thinned
from absorb_cli.posterior.records import Reporting
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, completed_standard_errors

# Enough for two decimals, and keeps a draws-by-studies matrix small.
MOST_DRAWS = 2000


def chance_of_reporting(
    studies: Studies, settings: Settings, draws: Draws, outcome: int, standard_errors: Floats
) -> Floats:
    """Over evenly thinned draws of the corrected model, shaped (draw, standard error)."""
    side = settings.sides(studies.outcomes)[outcome]
    family = family_of(settings.model)
    return family.chance_of_reporting(thinned(draws, MOST_DRAWS), outcome, side, standard_errors)


def reporting_check(studies: Studies, settings: Settings, draws: Draws, outcome: int) -> Reporting:
    """The share is of the studies that the model counts; the chance, of those that report any."""
    counted = family_of(settings.model).counted_cells(studies)[:, outcome]
    errors = completed_standard_errors(studies)[counted & ~silent_rows(studies), outcome]
    chances = chance_of_reporting(studies, settings, draws, outcome, errors[~np.isnan(errors)])
    in_all = counted.sum() + (settings.missing_studies or 0)
    return Reporting(
        observed_share=float(studies.reported[counted, outcome].sum() / in_all),
        fitted_chance=float(chances.mean()),
    )
