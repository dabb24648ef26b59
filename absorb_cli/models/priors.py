"""The numbers in the priors, and the warning when they are informative."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import Message, advice, option
from absorb_cli.common.prose import by_outcome
from absorb_cli.models.heterogeneity import TAU_PRIORS, TauPrior
from absorb_cli.settings import Pair, Settings
from absorb_cli.studies.scarcity import has_few_studies, is_unitless
from absorb_cli.studies.table import Studies, estimates_of

PAPER_MU_SD = 100.0
PAPER_TAU_PRIOR, PAPER_TAU_SCALE = "half-cauchy", 1.0
PAPER_GAMMA0_RANGE = (-2.0, 2.0)
# Those of the R package MetaStan, in `typical_unit`s. Never tune them to a score.
TYPICAL_MU_SD, TYPICAL_TAU_SCALE = 2.82, 0.5
DEFAULT_TAU_PRIORS = {"paper": PAPER_TAU_PRIOR, "scaled": PAPER_TAU_PRIOR, "typical": "half-normal"}
# A half-Cauchy prior leaves 6% of its mass above ten times its scale.
INFORMATIVE_SPREAD = 10.0
# Far below its scale it is flat, and holds τ to no size that the outcome could have. The fewer the
# studies, the sooner that widens the interval.
UNRESTRAINED_SPREAD, UNRESTRAINED_SPREAD_IF_FEW = 1e-3, 1e-2
MAD_TO_SD = 1.4826


@dataclass(frozen=True)
class Priors:
    """μ ~ N(0, mu_sd²), τ ~ tau_prior(tau_scale), γ0 ~ U(gamma0_range), γ1 ~ U(0, gamma1_max).

    In the significance model, outcome j's βk ~ N(beta_mean[j][k], beta_sd[k]²).
    """

    mu_sd: tuple[float, ...]
    tau_scale: tuple[float, ...]
    gamma0_range: Pair
    gamma1_max: tuple[float, ...]
    beta_mean: tuple[tuple[float, ...], ...] = ()
    beta_sd: tuple[float, ...] = ()
    tau_prior: str = PAPER_TAU_PRIOR

    @classmethod
    def joined(cls, each: Sequence["Priors"]) -> "Priors":
        """As one, for outcomes that were fitted apart."""
        names = ("mu_sd", "tau_scale", "gamma1_max", "beta_mean")
        values: dict[str, Any] = {
            name: sum((getattr(priors, name) for priors in each), ()) for name in names
        }
        return replace(max(each, key=lambda priors: priors.beta_sd), **values)

    @property
    def is_common_effect(self) -> bool:
        """If so τ is 0, and there is no `tau` prior."""
        return self.tau_prior == "zero"

    @property
    def tau(self) -> TauPrior:
        return TAU_PRIORS[self.tau_prior]

    @property
    def mu_words(self) -> str:
        return f"normal with mean 0 and standard deviation {by_outcome(self.mu_sd)}"

    @property
    def tau_words(self) -> str:
        if self.is_common_effect:
            return "fixed at 0"
        return f"{self.tau.name} with scale {by_outcome(self.tau_scale)}"

    def record(self) -> dict[str, Any]:
        """To save. The paper's family goes unnamed, as in the formats that knew no other."""
        return {k: v for k, v in asdict(self).items() if (k, v) != ("tau_prior", PAPER_TAU_PRIOR)}


def resolve_priors(studies: Studies, settings: Settings) -> Priors:
    """The chosen set of priors, with any numbers that the user gave in place of its own."""
    settings = settings.for_outcomes(studies.outcomes)
    outcomes = range(len(studies.outcomes))
    family = settings.tau_prior or DEFAULT_TAU_PRIORS[settings.priors]
    given = [settings.mu_sd, (0.0,) * len(outcomes) if family == "zero" else settings.tau_scale]
    # The typical scales need sizes, which a user who gives both scales may not have.
    usual = () if all(given) else [_scales(studies, j, settings.priors) for j in outcomes]
    mu_sd, tau_scale = (own or tuple(each[k] for each in usual) for k, own in enumerate(given))
    largest_error = tuple(float(estimates_of(studies, j)[1].max()) for j in outcomes)
    return Priors(
        mu_sd=mu_sd,
        tau_scale=tau_scale,
        gamma0_range=settings.gamma0_range or PAPER_GAMMA0_RANGE,
        gamma1_max=settings.gamma1_max or largest_error,
        tau_prior=family,
    )


def _scales(studies: Studies, outcome: int, priors: str) -> Pair:
    """Of the priors of μ and of τ."""
    if priors == "scaled":
        return PAPER_MU_SD * _magnitude(studies, outcome), _spread(studies, outcome)
    if priors == "typical":
        unit = typical_unit(studies, outcome)
        return TYPICAL_MU_SD * unit, TYPICAL_TAU_SCALE * unit
    return PAPER_MU_SD, PAPER_TAU_SCALE


def typical_unit(studies: Studies, j: int) -> float:
    """1 for a measure without units, and otherwise the outcome's typical SD in a participant."""
    outcome = studies.outcomes[j]
    if is_unitless(outcome):
        return 1.0
    sds = studies.standard_errors[:, j] * np.sqrt(studies.sizes) / 2
    if outcome.measure and np.isfinite(sds).any():
        return float(np.nanmedian(sds))
    lack = (
        "the sizes of its studies. Give them (column n)"
        if outcome.measure
        else "the name of its measure. Give " + option("measures")
    )
    raise InputError(
        Message("To scale ", option("priors", "typical"), f', "{outcome.name}" needs ', lack)
        + Message(", or give ", option("mu_sd"), " and ", option("tau_scale"), " in its units.")
    )


def units_warnings(studies: Studies, settings: Settings) -> list[Notice]:
    """Warn for each outcome whose units are so large, or so small, that the priors prevail."""
    # The typical priors are meant to be informative: `cautions.py` checks those.
    if settings.priors == "typical" or not studies.estimated.any(axis=0).all():
        return []
    priors = resolve_priors(studies, settings)
    if settings.mu_sd or settings.tau_scale:
        whose = "The priors that you set"
        fix = " Give " + option("mu_sd") + " and " + option("tau_scale") + " in its units."
    else:
        whose, fix = "The paper's priors", " Use " + option("priors", "scaled") + "."
    return [
        Notice(
            "informative_priors",
            f'{whose} are informative at the scale of "{outcome.name}" (effects of about '
            f"{_magnitude(studies, j):.3g}) and can {harm}." + advice(fix),
        )
        for j, outcome in enumerate(studies.outcomes)
        if (harm := _harm_done(studies, priors, j))
    ]


def _harm_done(studies: Studies, priors: Priors, outcome: int) -> str | None:
    scale = priors.tau_scale[outcome]
    spread = 1 if priors.is_common_effect else _spread(studies, outcome) / scale
    if spread > INFORMATIVE_SPREAD or _magnitude(studies, outcome) > priors.mu_sd[outcome] / 2:
        return "pull its estimate"
    few = has_few_studies(studies, outcome)
    if spread < (UNRESTRAINED_SPREAD_IF_FEW if few else UNRESTRAINED_SPREAD):
        return "widen its interval"
    return None


def _spread(studies: Studies, outcome: int) -> float:
    """The SD of an outcome's effects, or their median standard error if that is larger.

    Both are robust, since a few imprecise studies often lie far outside the rest.
    """
    effects, errors = estimates_of(studies, outcome)
    deviation = np.median(np.abs(effects - np.median(effects)))
    return float(max(MAD_TO_SD * deviation, np.median(errors)))


def _magnitude(studies: Studies, outcome: int) -> float:
    effects, _ = estimates_of(studies, outcome)
    return max(abs(float(np.median(effects))), _spread(studies, outcome))
