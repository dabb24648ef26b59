"""What the rest of absorb asks of a family of models. Outcomes are counted from 0."""

import importlib
from abc import ABC, abstractmethod

import numpy as np

from absorb_cli.common.arrays import Flags, Floats
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import Message, advice, option
from absorb_cli.common.prose import counted
from absorb_cli.models.model import Program
from absorb_cli.models.parameters import Draws, outcome_names, pair_names
from absorb_cli.models.priors import Priors, resolve_priors
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies


class Family(ABC):
    """The defaults are those of a model that corrects nothing."""

    # Whether the paper's percentiles of D describe its two-outcome fits.
    has_percentiles = False
    # Whether it counts the rows that report nothing.
    counts_silent_rows = False
    # An iteration's cost for each estimate, against ABSORB's.
    cost = 1.0
    # Its own parameters' names, less the outcome's number.
    stems: tuple[str, ...] = ()

    @abstractmethod
    def program(self, studies: Studies, settings: Settings, priors: Priors) -> Program:
        """The JAGS code and its data, or an InputError that says what is lacking."""

    def parameters(self, count: int) -> list[str]:
        """Those of a fit of so many outcomes, in the order of the templates' `draw`."""
        shared = outcome_names(count, "mu", "tau") + pair_names(count, "rho_w", "rho_b")
        return shared + outcome_names(count, *self.stems)

    def fixed(self, settings: Settings) -> tuple[str, ...]:
        """The `stems` whose values these settings fix."""
        return ()

    def priors(self, studies: Studies, settings: Settings) -> Priors:
        return resolve_priors(studies, settings)

    def missing_studies(self, studies: Studies, settings: Settings) -> int | None:
        """K: the rows that report nothing and any such studies outside the table, if it counts."""
        if not self.counts_silent_rows:
            return None
        return int(silent_rows(studies).sum()) + (settings.missing_studies or 0)

    def warnings(self, studies: Studies, settings: Settings) -> list[Notice]:
        """What is known before sampling."""
        silent = int(silent_rows(studies).sum())
        if self.counts_silent_rows or not silent:
            return []
        message = f"Set aside: {counted(silent)} that {silence(studies)}." + advice(
            Message(" To use such studies, give ", option("model", "significance"), ", or ")
            + Message(option("model", "ism"), " with ", option("likelihood", "full"), ".")
        )
        return [Notice("studies_set_aside", message)]

    def ignores_gaps(self, studies: Studies, settings: Settings) -> bool:
        """Whether its fit is blind to how many results are missing."""
        return False

    def counted_cells(self, studies: Studies) -> Flags:
        """The cells whose being reported or not it sets out to explain."""
        rows = ~silent_rows(studies) | self.counts_silent_rows
        return np.broadcast_to(rows[:, None], studies.effects.shape)

    def chance_of_reporting(self, draws: Draws, outcome: int, side: str, errors: Floats) -> Floats:
        """For a study of each standard error, shaped (draw, error). `draws` are `thinned`."""
        return np.ones((len(draws["mu1"]), len(errors)))

    def zone_chances(self, draws: Draws, outcome: int, side: str) -> Floats | None:
        """The chance of being reported in each of `zones`, from the lowest effects upward.

        Shaped (draw, zone); None unless reporting depends on a result's zone alone.
        """
        return None


def family_of(name: str) -> Family:
    """For a key of `settings.MODELS`."""
    family: Family = importlib.import_module(f"{__package__}.{name}").FAMILY
    return family


def silent_rows(studies: Studies) -> Flags:
    return np.asarray(~studies.reported.any(axis=1))


def silence(studies: Studies) -> str:
    """What the `silent_rows` did. They may well have reported outcomes that were not chosen."""
    if len(studies.outcomes) == 1:
        return "did not report this outcome"
    return "reported none of these outcomes"
