"""Dispersed starting values and a generator seed for each chain."""

from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.models.model import Model
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.settings import Settings

# Starts cover this much of each sampled range.
COVERAGE = 0.8


@dataclass(frozen=True)
class Start:
    seed: int
    values: dict[str, Floats]
    adaptation: int


def dispersed_starts(model: Model, settings: Settings, burn_in: int) -> list[Start]:
    """One start per chain. For every parameter, each chain begins in a different stratum."""
    # D compares the two models of a fit, so their draws must be independent.
    generator = np.random.default_rng([settings.seed or 0, model.name != UNCORRECTED])
    # JAGS's seeds collide from 2**31 on.
    seeds = 1 + generator.choice(2**31 - 2, size=settings.chains, replace=False)

    def shares(size: int) -> Floats:
        strata = generator.permuted(np.tile(np.arange(settings.chains), (size, 1)), axis=1).T
        position = (strata + generator.random(strata.shape)) / settings.chains
        return np.asarray(0.5 + COVERAGE * (position - 0.5))

    program = model.program
    values = program.place({name: shares(size) for name, size in program.shares.items()})
    adaptation = burn_in if program.adapts else 0
    return [
        Start(int(seed), {name: value[chain] for name, value in values.items()}, adaptation)
        for chain, seed in enumerate(seeds)
    ]
