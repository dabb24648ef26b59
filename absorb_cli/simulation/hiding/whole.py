"""The uncorrected fit of a table with nothing hidden, and what is drawn from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import EngineError
from absorb_cli.models.parameters import UNCORRECTED, correlation_matrices, outcome_names
from absorb_cli.settings import Settings
from absorb_cli.simulation.generate import correlated_normals
from absorb_cli.simulation.hiding.rules import chance_of_reporting, hide
from absorb_cli.simulation.methods import OPPOSITE, converged_draws
from absorb_cli.studies.table import Studies

# How often a drawn side is that of the pooled effect.
WITH_POOLED_EFFECT = 0.75


@dataclass(frozen=True)
class Whole:
    """Posterior means, but for `tau`, which is the median, and `sd`, which is μ's."""

    mu: Floats
    sd: Floats
    tau: Floats
    within: Floats
    between: Floats


def fit_whole(studies: Studies, settings: Settings) -> Whole:
    try:
        draws = converged_draws(studies, replace(settings, model=UNCORRECTED))
    except EngineError as error:
        raise EngineError(f"The whole table could not be fitted. {error}") from None
    count = len(studies.outcomes)
    mu, tau = (
        np.array([draws[name].ravel() for name in outcome_names(count, stem)])
        for stem in ("mu", "tau")
    )
    means = {name: values.mean(keepdims=True) for name, values in draws.items()}
    return Whole(
        mu=mu.mean(axis=1),
        sd=mu.std(axis=1, ddof=1),
        tau=np.median(tau, axis=1),
        within=correlation_matrices(means, "rho_w", count)[0],
        between=correlation_matrices(means, "rho_b", count)[0],
    )


def redrawn(studies: Studies, whole: Whole, generator: np.random.Generator) -> Studies:
    """The same studies and standard errors, with new effects whose true mean is `whole.mu`."""
    shape = len(studies), len(studies.outcomes)
    true_effects = whole.mu + whole.tau * correlated_normals(generator, shape, whole.between)
    errors = studies.standard_errors * correlated_normals(generator, shape, whole.within)
    return replace(studies, effects=true_effects + errors)


def favoured_sides(known: Sequence[str], whole: Whole, generator: np.random.Generator) -> list[str]:
    """The known sides, with one drawn for each that is unknown."""
    pooled = ["lower" if mu < 0 else "higher" for mu in whole.mu]
    drawn = [side if generator.random() < WITH_POOLED_EFFECT else OPPOSITE[side] for side in pooled]
    return [new if side == "unknown" else side for side, new in zip(known, drawn, strict=True)]


def hidden_by(
    rule: str, studies: Studies, whole: Whole, sides: Sequence[str], generator: np.random.Generator
) -> Studies:
    signs = np.where(np.array(sides) == "lower", -1, 1)
    errors = studies.standard_errors
    residuals = (studies.effects - whole.mu) / np.hypot(errors, whole.tau)
    chances = chance_of_reporting(rule, signs * studies.effects / errors, signs * residuals, errors)
    return hide(studies, chances, generator)
