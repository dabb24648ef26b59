"""ABSORB-ISM: ABSORB, and K studies that reported nothing."""

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.models.absorb import Absorb
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, estimates_of

QUADRATURE_POINTS = 32


class AbsorbIsm(Absorb):
    template = large_template = "ism"
    counts_silent_rows = True

    def reporting_data(self, studies: Studies) -> dict[str, Floats]:
        """Adds Gauss–Legendre points in log s, where the chance of reporting is smooth."""
        points, weights = np.polynomial.legendre.leggauss(QUADRATURE_POINTS)
        reported = [estimates_of(studies, j)[1] for j in range(len(studies.outcomes))]
        errors: Floats = np.column_stack(
            [s.min() * (s.max() / s.min()) ** ((points + 1) / 2) for s in reported]
        )
        mass: Floats = weights[:, None] * errors
        quadrature = {"missing_s": errors, "missing_weight": mass / mass.sum(axis=0)}
        return super().reporting_data(studies) | quadrature

    def warnings(self, studies: Studies, settings: Settings) -> list[Notice]:
        if settings.likelihood == "full":
            return []
        message = (
            "In the published likelihood the missing studies "
            f"(K = {self.missing_studies(studies, settings)}) cannot move the estimate."
        ) + advice(" Use " + option("likelihood", "full") + ".")
        return [Notice("missing_studies_ignored", message)]


FAMILY = AbsorbIsm()
