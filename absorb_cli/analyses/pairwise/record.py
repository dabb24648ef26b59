"""Everything that one fit found."""

from dataclasses import dataclass, field

from absorb_cli.analyses.moderators.record import Moderator
from absorb_cli.common.errors import Notice
from absorb_cli.models.parameters import UNCORRECTED, Draws
from absorb_cli.models.priors import Priors
from absorb_cli.posterior.records import (
    BeforeAfter,
    DMeasure,
    Effect,
    GapForecast,
    ModelFit,
    Reporting,
)
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies


@dataclass(frozen=True)
class Findings(BeforeAfter):
    """One outcome's results. `reporting` is None without a correction."""

    reporting: Reporting | None
    asymmetry: dict[str, dict[str, float] | None]


@dataclass(frozen=True)
class Arrivals:
    """The fit's own model, without the results that a recipe supplied for gaps.

    `before` follows the outcomes. `predicted` is empty unless the model predicts its gaps.
    """

    before: tuple[Effect, ...]
    predicted: tuple[GapForecast, ...]


@dataclass(frozen=True, eq=False)
class Result:
    """A fit. `findings` follows `studies.outcomes`; `draws` is empty where none were saved."""

    studies: Studies = field(repr=False)
    settings: Settings
    priors: Priors
    # ABSORB-ISM's K in all; None for the other models.
    missing_studies: int | None
    models: dict[str, ModelFit] = field(repr=False)
    findings: tuple[Findings, ...]
    impact: dict[str, DMeasure]
    warnings: tuple[Notice, ...]
    # Of absorb itself and of the libraries that made the draws.
    versions: dict[str, str]
    draws: dict[str, Draws] = field(default_factory=dict, repr=False)
    model_texts: dict[str, str] = field(default_factory=dict, repr=False)
    # The most informative first; empty unless the model predicts its gaps.
    gaps: tuple[GapForecast, ...] = field(default=(), repr=False)
    # Subgroup analyses and meta-regressions, with their draws and JAGS code by `fit_name`.
    moderators: tuple[Moderator, ...] = field(default=(), repr=False)
    moderator_draws: dict[str, Draws] = field(default_factory=dict, repr=False)
    moderator_texts: dict[str, str] = field(default_factory=dict, repr=False)
    arrivals: Arrivals | None = field(default=None, repr=False)

    @property
    def converged(self) -> bool:
        return all(fit.converged for fit in self.models.values()) and all(
            analysis.converged for analysis in self.moderators
        )

    @property
    def corrected_model(self) -> str | None:
        """The key in `models` and `draws` of the corrected fit, or None without one."""
        return None if self.settings.model == UNCORRECTED else self.settings.model
