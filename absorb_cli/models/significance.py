"""The significance model: a result's direction and p-value set its chance of being reported."""

import math
from dataclasses import replace

import numpy as np
import scipy

from absorb_cli.common.arrays import Flags, Floats
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import counted, quoted
from absorb_cli.models.design.selection_guide import guide_outcomes
from absorb_cli.models.family import Family
from absorb_cli.models.fast import fast_program
from absorb_cli.models.model import Program
from absorb_cli.models.parameters import Draws
from absorb_cli.models.priors import Priors
from absorb_cli.models.stages import arrange
from absorb_cli.models.zones import CRITICAL_Z, ZONES, zone_bounds, zone_counts
from absorb_cli.settings import Settings
from absorb_cli.studies.table import (
    Studies,
    completed_standard_errors,
    estimates_of,
    gap_standard_errors,
    with_silent_rows,
    withheld,
)

# Of β0 to β3. They come from the literature and from judgement: never tune them to a score.
MEANS_GIVEN_SIDE = (0.0, 0.5, 1.0, 0.5)
MEANS_UNKNOWN_SIDE = (0.0, 0.0, 1.0, 1.0)
BETA_SDS = (2.0, 1.0, 1.0, 1.0)
# Each is a row of the model, with latent variables of its own.
MOST_MISSING_STUDIES = 2000
NO_GAPS = (
    "No result is marked as unreported, so the significance model has nothing to correct."
) + advice(" Add a row for each eligible study that reported none of these outcomes.")


class Significance(Family):
    counts_silent_rows = True
    stems = ("beta0", "beta1", "beta2", "beta3")

    def priors(self, studies: Studies, settings: Settings) -> Priors:
        sides = settings.sides(studies.outcomes)
        return replace(
            super().priors(studies, settings),
            beta_mean=tuple(_beta_means(side, settings.fix_odds) for side in sides),
            beta_sd=BETA_SDS if settings.fix_odds is None else (BETA_SDS[0], 0.0, 0.0, 0.0),
        )

    def fixed(self, settings: Settings) -> tuple[str, ...]:
        return () if settings.fix_odds is None else ("beta1", "beta2", "beta3")

    def program(self, studies: Studies, settings: Settings, priors: Priors) -> Program:
        studies = with_missing_studies(studies, settings)
        sides = settings.sides(studies.outcomes)
        cells = arrange(studies.estimated, withheld(studies))
        closed = studies.non_significant[cells.rows, cells.columns]
        scores = [np.divide(*estimates_of(studies, j)) for j in range(len(sides))]
        mostly_missing = withheld(studies).sum(axis=0) > studies.estimated.sum(axis=0)
        return fast_program(
            "significance",
            studies,
            priors,
            cells,
            own=list(self.stems),
            fixed=self.fixed(settings),
            data={
                "s": cells.by_cell(gap_standard_errors(studies), 1),
                "open": (~closed).astype(float),
                "in_zone": np.array(
                    [zone_counts(_sign(side) * z) for side, z in zip(sides, scores, strict=True)]
                ),
            },
            mirrored=(np.flatnonzero(mostly_missing) + 1).tolist(),
            betas=[zip(means, priors.beta_sd, strict=True) for means in priors.beta_mean],
            zones_upward=[range(1, ZONES + 1)[:: _sign(side)] for side in sides],
            with_non_significant=set(cells.stage_of[closed]),
            critical=CRITICAL_Z,
            guided=guide_outcomes(studies, priors, sides),
        )

    def warnings(self, studies: Studies, settings: Settings) -> list[Notice]:
        unsized = (withheld(studies) & np.isnan(completed_standard_errors(studies))).any(axis=1)
        who = [quoted(studies.labels[i] for i in np.flatnonzero(unsized))] if unsized.any() else []
        if settings.missing_studies:
            who.append(f"the {counted(settings.missing_studies)} outside the table")
        notices = []
        if who:
            message = (
                "With no study size to go by, each outcome's median standard error stands in for "
                f"the gaps of {', and of '.join(who)}."
            ) + advice(" Sizes (column n) make the correction more exact.")
            notices.append(Notice("gap_sizes_unknown", message))
        if not (withheld(studies).any() or settings.missing_studies):
            notices.append(Notice("no_gaps", NO_GAPS))
        return notices

    def counted_cells(self, studies: Studies) -> Flags:
        return studies.estimated | withheld(studies)

    def zone_chances(self, draws: Draws, outcome: int, side: str) -> Floats:
        beta0, beta1, beta2, beta3 = (draws[f"{stem}{outcome + 1}"] for stem in self.stems)
        against, toward = beta0 - beta1 / 2, beta0 + beta1 / 2
        log_odds = np.hstack([against + beta3, against, toward, toward + beta2])
        return np.asarray(scipy.special.expit(log_odds[:, :: _sign(side)]))

    def chance_of_reporting(self, draws: Draws, outcome: int, side: str, errors: Floats) -> Floats:
        mu, tau = (draws[f"{stem}{outcome + 1}"] for stem in ("mu", "tau"))
        in_zone = np.diff(zone_bounds(mu, np.hypot(tau, errors), errors))
        return np.asarray(np.einsum("dsz,dz->ds", in_zone, self.zone_chances(draws, outcome, side)))


def with_missing_studies(studies: Studies, settings: Settings) -> Studies:
    """The table with a row for each study outside it."""
    if (settings.missing_studies or 0) > MOST_MISSING_STUDIES:
        raise InputError(
            option("missing_studies")
            + f" is {settings.missing_studies:,}; the significance model takes "
            f"up to {MOST_MISSING_STUDIES:,}."
        )
    return with_silent_rows(studies, settings.missing_studies or 0)


def _sign(side: str) -> int:
    return -1 if side == "lower" else 1


def _beta_means(side: str, odds: float | None) -> tuple[float, ...]:
    if odds is None:
        return MEANS_UNKNOWN_SIDE if side == "unknown" else MEANS_GIVEN_SIDE
    return 0.0, 0.0, math.log(odds), math.log(odds) if side == "unknown" else 0.0


FAMILY = Significance()
