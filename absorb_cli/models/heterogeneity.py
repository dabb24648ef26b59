"""The priors that τ may have. Each knows its JAGS terms, its log density and its words."""

from abc import ABC, abstractmethod

import numpy as np

from absorb_cli.common.arrays import Floats


class TauPrior(ABC):
    """A family of priors on τ > 0. Densities are up to a constant; JAGS terms are text."""

    name: str

    @abstractmethod
    def log_density(self, tau: Floats | float, scale: float) -> Floats: ...

    @abstractmethod
    def jags_log_density(self, tau: str, squared_scale: str, slope: str) -> str:
        """For a sampled node in which τ has this `slope`."""

    @abstractmethod
    def jags_distribution(self, scale: str) -> str: ...


class HalfCauchy(TauPrior):
    name = "half-Cauchy"

    def log_density(self, tau: Floats | float, scale: float) -> Floats:
        return np.asarray(-np.log1p((tau / scale) ** 2))

    def jags_log_density(self, tau: str, squared_scale: str, slope: str) -> str:
        return f"log(({slope}) / (1 + {tau} * {tau} / {squared_scale}))"

    def jags_distribution(self, scale: str) -> str:
        return f"dt(0, 1 / {scale}^2, 1) T(0, )"


class HalfNormal(TauPrior):
    name = "half-normal"

    def log_density(self, tau: Floats | float, scale: float) -> Floats:
        return np.asarray(-((tau / scale) ** 2) / 2)

    def jags_log_density(self, tau: str, squared_scale: str, slope: str) -> str:
        return f"log({slope}) - 0.5 * {tau} * {tau} / {squared_scale}"

    def jags_distribution(self, scale: str) -> str:
        return f"dnorm(0, 1 / {scale}^2) T(0, )"


TAU_PRIORS = {"half-cauchy": HalfCauchy(), "half-normal": HalfNormal()}
