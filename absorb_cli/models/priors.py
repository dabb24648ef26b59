"""The numbers in the priors, and the warning when they are informative."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import by_outcome
from absorb_cli.models.heterogeneity import TAU_PRIORS, TauPrior
from absorb_cli.settings import Pair, Settings
from absorb_cli.studies.table import Studies, estimates_of

PAPER_MU_SD = 100.0
PAPER_TAU_PRIOR, PAPER_TAU_SCALE = "half-cauchy", 1.0
PAPER_GAMMA0_RANGE = (-2.0, 2.0)
# A half-Cauchy prior leaves 6% of its mass above ten times its scale.
INFORMATIVE_SPREAD = 10.0
# Far below its scale it is flat, and holds τ to no size that the outcome could have. The fewer the
# studies, the sooner that widens the interval.
UNRESTRAINED_SPREAD, UNRESTRAINED_SPREAD_IF_FEW, FEW_ESTIMATES = 1e-3, 1e-2, 4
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
    def tau(self) -> TauPrior:
        return TAU_PRIORS[self.tau_prior]

    @property
    def mu_words(self) -> str:
        return f"normal with mean 0 and standard deviation {by_outcome(self.mu_sd)}"

    @property
    def tau_words(self) -> str:
        return f"{self.tau.name} with scale {by_outcome(self.tau_scale)}"

    def record(self) -> dict[str, Any]:
        """To save. The paper's family goes unnamed, as in the formats that knew no other."""
        return {k: v for k, v in asdict(self).items() if (k, v) != ("tau_prior", PAPER_TAU_PRIOR)}


def resolve_priors(studies: Studies, settings: Settings) -> Priors:
    """The chosen set of priors, with any numbers that the user gave in place of its own."""
    settings = settings.for_outcomes(studies.outcomes)
    outcomes = range(len(studies.outcomes))
    if settings.priors == "scaled":
        mu_sd = tuple(PAPER_MU_SD * _magnitude(studies, j) for j in outcomes)
        tau_scale = tuple(_spread(studies, j) for j in outcomes)
    else:
        mu_sd = tuple(PAPER_MU_SD for _ in outcomes)
        tau_scale = tuple(PAPER_TAU_SCALE for _ in outcomes)
    largest_error = tuple(float(estimates_of(studies, j)[1].max()) for j in outcomes)
    return Priors(
        mu_sd=settings.mu_sd or mu_sd,
        tau_scale=settings.tau_scale or tau_scale,
        gamma0_range=settings.gamma0_range or PAPER_GAMMA0_RANGE,
        gamma1_max=settings.gamma1_max or largest_error,
    )


def units_warnings(studies: Studies, settings: Settings) -> list[Notice]:
    """Warn for each outcome whose units are so large, or so small, that the priors prevail."""
    if not studies.estimated.any(axis=0).all():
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
    spread = _spread(studies, outcome) / priors.tau_scale[outcome]
    if spread > INFORMATIVE_SPREAD or _magnitude(studies, outcome) > priors.mu_sd[outcome] / 2:
        return "pull its estimate"
    few = studies.estimated[:, outcome].sum() <= FEW_ESTIMATES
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
