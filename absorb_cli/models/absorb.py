"""ABSORB: a result is reported when a latent z, correlated with its error, is positive."""

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.common.prose import quoted
from absorb_cli.models.family import Family, silent_rows
from absorb_cli.models.fast import fast_program
from absorb_cli.models.literal import literal_program
from absorb_cli.models.model import Program
from absorb_cli.models.parameters import Draws
from absorb_cli.models.priors import Priors
from absorb_cli.models.ridges import is_large
from absorb_cli.models.stages import arrange
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, completed_standard_errors, select_rows


class Absorb(Family):
    template = "absorb"
    large_template = "absorb_large"
    has_percentiles = True
    stems = ("rho", "gamma0", "gamma1")

    def program(self, studies: Studies, settings: Settings, priors: Priors) -> Program:
        missing = self.missing_studies(studies, settings)
        studies = select_rows(studies, ~silent_rows(studies))
        if settings.formulation == "literal":
            data = _unreported_cells(studies)
            return literal_program(
                self.template,
                studies,
                priors,
                own=list(self.stems),
                fixed=self.fixed(settings),
                data=data,
                fix_rho=settings.fix_rho,
                n_missing=missing,
                n_unreported=len(data["unreported_s"]),
            )
        if is_large(studies):
            template, cells = self.large_template, arrange(studies.estimated, studies.estimated)
        else:
            template, cells = self.template, arrange(studies.estimated, latent_estimates=True)
        return fast_program(
            template,
            studies,
            priors,
            cells,
            own=list(self.stems),
            fixed=self.fixed(settings),
            data=self.reporting_data(studies) if settings.likelihood == "full" else None,
            within="w",
            fix_rho=settings.fix_rho,
            n_missing=missing,
            likelihood=settings.likelihood,
        )

    def reporting_data(self, studies: Studies) -> dict[str, Floats]:
        """What the full likelihood needs."""
        errors = completed_standard_errors(studies)
        lacking = [studies.labels[i] for i in np.flatnonzero(np.isnan(errors).any(axis=1))]
        if lacking:
            raise InputError(
                "The full likelihood imputes missing standard errors from study sizes, and cannot "
                f"for {quoted(lacking)}. Give the size (column n) of these studies and of those "
                "that report the outcome, or use " + option("likelihood", "published") + "."
            )
        return {"study_s": errors, "reported": studies.reported.astype(float)}

    def fixed(self, settings: Settings) -> tuple[str, ...]:
        return ("rho",) if settings.fix_rho else ()

    def ignores_gaps(self, studies: Studies, settings: Settings) -> bool:
        # With one outcome the full likelihood is the same, unless silent studies are counted.
        full_differs = len(studies.outcomes) > 1 or self.counts_silent_rows
        return settings.likelihood == "published" or not full_differs

    def chance_of_reporting(self, draws: Draws, outcome: int, side: str, errors: Floats) -> Floats:
        gamma0, gamma1 = (draws[f"{stem}{outcome + 1}"] for stem in ("gamma0", "gamma1"))
        return np.asarray(scipy.special.ndtr(gamma0 + gamma1 / errors))


def _unreported_cells(studies: Studies) -> dict[str, Floats]:
    """Cells with no imputed value are left out: in this likelihood each integrates to one."""
    errors = completed_standard_errors(studies)
    rows, outcomes = np.nonzero(~studies.reported & np.isfinite(errors))
    return {
        "unreported_s": errors[rows, outcomes],
        "unreported_outcome": outcomes.astype(float) + 1,
        "one_valid": np.ones(1),
    }


FAMILY = Absorb()
