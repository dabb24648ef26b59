"""Posterior summaries, and how two intervals for one outcome compare."""

import math
from typing import TYPE_CHECKING

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.posterior.records import Change, Effect, ModelFit, Parameter
from absorb_cli.sampling import diagnostics
from absorb_cli.studies.measures import Outcome

if TYPE_CHECKING:
    from absorb_cli.sampling.run import Run

# "Within Monte Carlo error" means within this many Monte Carlo standard errors.
ERROR_MULTIPLE = 2.0
# exp() overflows a little above this.
LARGEST_LOG = 700.0


def summarise(draws: Floats, level: float) -> Parameter:
    lower, median, upper = map(float, np.quantile(draws, [(1 - level) / 2, 0.5, (1 + level) / 2]))
    moved = np.ptp(draws) > 0
    return Parameter(
        mean=float(draws.mean()) if moved else median,
        sd=float(draws.std(ddof=1)) if moved else 0.0,
        median=median,
        lower=lower,
        upper=upper,
        mcse=diagnostics.mcse_mean(draws),
        ess_bulk=diagnostics.ess_bulk(draws),
        ess_tail=diagnostics.ess_tail(draws),
        rhat=diagnostics.rhat(draws),
    )


def summarise_run(run: "Run", level: float) -> ModelFit:
    return ModelFit(
        converged=not run.unconverged,
        draws=next(iter(run.draws.values())).size,
        burn_in=run.burn_in,
        parameters={name: summarise(values, level) for name, values in run.draws.items()},
    )


def pooled_effect(draws: Floats, mu: Parameter, outcome: Outcome, level: float) -> Effect:
    ends = {(1 - level) / 2: mu.lower, (1 + level) / 2: mu.upper}
    estimate, lower, upper = (shown(value, outcome) for value in (mu.mean, mu.lower, mu.upper))
    return Effect(
        estimate=estimate,
        lower=lower,
        upper=upper,
        prob_negative=float(np.mean(draws < 0)),
        prob_positive=float(np.mean(draws > 0)),
        significant=significant_sign(mu.lower, mu.upper) != 0,
        borderline=any(
            abs(end) <= ERROR_MULTIPLE * (diagnostics.mcse_quantile(draws, probability) or 0)
            for probability, end in ends.items()
        ),
    )


def shown(value: float, outcome: Outcome) -> float:
    """A value of the analysis scale on the scale that readers see."""
    return math.exp(min(max(value, -LARGEST_LOG), LARGEST_LOG)) if outcome.is_ratio else value


def significant_sign(lower: float, upper: float) -> int:
    """−1 or 1 for an interval wholly below or above zero, and otherwise 0."""
    return (lower > 0) - (upper < 0)


def compare(before: Parameter, after: Parameter, borderline: bool) -> Change:
    shift = after.mean - before.mean
    if abs(shift) <= ERROR_MULTIPLE * math.hypot(before.mcse or 0, after.mcse or 0):
        direction = "none"
    elif before.mean * after.mean < 0:
        direction = "across_null"
    else:
        direction = "toward_null" if abs(after.mean) < abs(before.mean) else "away_from_null"
    common = max(0.0, min(before.upper, after.upper) - max(before.lower, after.lower))
    union = (before.upper - before.lower) + (after.upper - after.lower) - common
    signs = {significant_sign(mu.lower, mu.upper) for mu in (before, after)}
    return Change(
        shift=shift,
        direction=direction,
        jaccard=common / union,
        significance_changed=len(signs) > 1,
        borderline=borderline,
    )
