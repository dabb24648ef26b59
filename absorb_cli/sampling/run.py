"""Sample one model: burn in, then extend the chains until they converge."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from absorb_cli.common.machine import usable_cpus
from absorb_cli.models.model import Model
from absorb_cli.models.parameters import Draws
from absorb_cli.sampling.chains import running
from absorb_cli.sampling.convergence import shortfalls
from absorb_cli.sampling.diagnostics import preload
from absorb_cli.sampling.jags import Chain
from absorb_cli.sampling.starts import dispersed_starts
from absorb_cli.settings import Settings

DEFAULT_BURN_IN = {"fast": 100, "literal": 2000}
FEWEST_FIRST_DRAWS = 500
# The first round's draws, as a multiple of --min-ess, are this over the model's cost.
FIRST_ROUND_BUDGET = 100
FIRST_ROUND_MULTIPLES = (1.8, 10)
LIGHT_TAILED_MULTIPLES = (1.8, 3)
# An extension aims a little past the estimated need, but trusts the estimate only so far.
SAFETY_MARGIN = 1.1
LEAST_GROWTH, MOST_GROWTH = 1.2, 3.0

# Takes the model's name, the iterations done over all chains, and those planned so far.
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Run:
    """A model's kept draws, and the parameters that fall short of convergence, worst first."""

    draws: Draws
    burn_in: int
    unconverged: tuple[str, ...]


def sample(
    model: Model, settings: Settings, jobs: int | None = None, progress: Progress | None = None
) -> Run:
    """Run the chains. Only the draws decide when to stop, so a seed fixes the result."""
    chains = [
        Chain(model, start) for start in dispersed_starts(model, settings, _burn_in(settings))
    ]
    names = model.parameters
    history = np.empty((len(chains), 0, len(names)))
    kept = settings.iterations or min(_first_draws(model, settings), settings.max_iterations)
    most = settings.max_iterations if model.can_converge and not settings.iterations else kept

    def report(done: int) -> None:
        if progress:
            progress(model.name, len(chains) * history.shape[1] + done, len(chains) * planned)

    with running(chains, min(jobs or len(chains), usable_cpus()), meanwhile=preload) as extend:
        while True:
            planned = _burn_in(settings, kept) + kept
            history = np.concatenate([history, extend(planned - history.shape[1], report)], axis=1)
            draws = {name: history[:, -kept:, i].copy() for i, name in enumerate(names)}
            needs = shortfalls(draws, settings, model.fixed)
            if not needs or kept == most:
                worst_first = sorted(needs, key=lambda name: -needs[name])
                # Chains can agree for a while about a posterior that does not exist.
                suspect = [] if model.can_converge else names[:1]
                return Run(draws, planned - kept, tuple(worst_first or suspect))
            growth = min(max(SAFETY_MARGIN * max(needs.values()), LEAST_GROWTH), MOST_GROWTH)
            kept = min(int(kept * growth), most)


def titled(progress: Progress | None, title: str) -> Progress | None:
    """For one of many fits: reports under this title, in place of the model's name."""
    return progress and (lambda _, done, planned: progress(title, done, planned))


def _first_draws(model: Model, settings: Settings) -> int:
    """Draws per chain before the first check: more where they are cheap.

    Small tables are the cheap ones, and have the heavy tails that make an interval's ends noisy.
    Those come from τ's half-Cauchy prior, which the typical priors do without.
    """
    is_light = settings.priors == "typical" and settings.tau_prior != "half-cauchy"
    limits = LIGHT_TAILED_MULTIPLES if is_light else FIRST_ROUND_MULTIPLES
    multiple = np.clip(FIRST_ROUND_BUDGET / model.cost, *limits)
    return max(FEWEST_FIRST_DRAWS, int(multiple * settings.min_ess / settings.chains))


def _burn_in(settings: Settings, kept: int = 0) -> int:
    """Chains that mix slowly also forget their starts slowly, so the default grows with them."""
    if settings.burn_in is not None:
        return settings.burn_in
    return max(DEFAULT_BURN_IN[settings.formulation], kept // 20)
