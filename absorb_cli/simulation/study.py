"""The simulation study as tasks for the batch machinery."""

import functools
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from absorb_cli.runner.execution import Shard
from absorb_cli.runner.task import Job, derive_seed, fingerprint_of
from absorb_cli.settings import Settings
from absorb_cli.simulation.choices import PAPER_METHODS
from absorb_cli.simulation.design import SimulationDesign, preset
from absorb_cli.simulation.generate import with_intercepts
from absorb_cli.simulation.replication import run_replication

# Part of every fingerprint. It stays while replications saved by that version are still valid.
RELEASED_VERSION = "0.1.0"
# The options that it recorded even when they were not given.
_RELEASED_UNSET = (
    *("missing_studies", "mu_sd", "tau_scale", "gamma0_range", "gamma1_max", "fix_rho"),
    *("seed", "iterations", "burn_in", "gamma0"),
)


@dataclass(frozen=True)
class Replication:
    name: str
    fingerprint: str
    design: SimulationDesign
    settings: Settings
    seed: int
    methods: tuple[str, ...] = PAPER_METHODS

    def job(self) -> Job:
        return functools.partial(
            run_replication, self.design, self.settings, self.seed, self.methods
        )

    def alone(self, method: str) -> "Replication":
        """The same table fitted by one method, in a folder of its own."""
        return replace(self, name=f"{self.name}_{method}", methods=(method,))

    def tasks(self, methods: Sequence[str]) -> list["Replication"]:
        """The paper's methods together if all are wanted, and each other one alone."""
        together = self.methods if set(self.methods) <= set(methods) else ()
        others = [self.alone(method) for method in methods if method not in together]
        return [self, *others] if together else others


@dataclass(frozen=True)
class Setting:
    """An experiment at one number of studies."""

    experiment: str
    design: SimulationDesign
    replications: tuple[Replication, ...]


def plan_study(
    experiments: Sequence[str],
    sizes: Sequence[int],
    changes: dict[str, Any],
    count: int,
    settings: Settings,
) -> list[Setting]:
    """A replication's seed depends on its name alone, so a larger study extends a smaller one."""
    planned = []
    for experiment in experiments:
        for size in sizes:
            design = preset(experiment, studies=size, **changes)
            # Before γ0 is solved, whose last digits may differ between machines.
            fingerprint = fingerprint_of(
                RELEASED_VERSION, released_form(asdict(design)), released_form(settings.record())
            )
            names = (f"experiment-{experiment}_n{size}_{i:05d}" for i in range(1, count + 1))
            replications = tuple(
                Replication(
                    name, fingerprint, design, settings, derive_seed(settings.seed or 0, name)
                )
                for name in names
            )
            planned.append(Setting(experiment, with_intercepts(design), replications))
    return planned


def released_form(options: dict[str, Any]) -> dict[str, Any]:
    """Without the later options that are unset, so that adding one redoes nothing."""
    return {k: value for k, value in options.items() if value is not None or k in _RELEASED_UNSET}


def in_rotation(
    planned: Sequence[Setting], methods: Sequence[str], shard: Shard
) -> list[Replication]:
    """A shard's tasks, from each setting in turn, so that a study stopped early covers them all."""
    rounds = zip(*(setting.replications for setting in planned), strict=True)
    replications = [replication for members in rounds for replication in members]
    # Whole replications are dealt out, or one shard could get all of the slowest method.
    own = shard.select(replication.name for replication in replications)
    return [task for each in replications if each.name in own for task in each.tasks(methods)]
