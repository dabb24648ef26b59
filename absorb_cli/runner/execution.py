"""Where a batch runs, and which part of it. None of this can change a result."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option


@dataclass(frozen=True)
class Shard:
    """Part `index` of `count`, counted from 1."""

    index: int = 1
    count: int = 1

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"

    @classmethod
    def parse(cls, text: str) -> "Shard":
        found = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text.strip())
        if not found or not 1 <= int(found[1]) <= int(found[2]):
            raise InputError(
                option("shard") + f' is "{text}"; give I/N with I from 1 to N, as in 2/8.'
            )
        return cls(int(found[1]), int(found[2]))

    @classmethod
    def from_slurm(cls, environment: Mapping[str, str]) -> "Shard":
        """This job's place in its Slurm array; outside one, the whole batch."""
        if not environment.get("SLURM_ARRAY_TASK_ID"):
            return cls()
        try:
            own, first, last, count = (
                int(environment[f"SLURM_ARRAY_TASK_{part}"])
                for part in ("ID", "MIN", "MAX", "COUNT")
            )
            step = int(environment.get("SLURM_ARRAY_TASK_STEP", 1))
            indices = range(first, last + 1, step)
            if len(indices) == count:
                return cls(indices.index(own) + 1, count)
        except (KeyError, ValueError):
            pass
        raise InputError(
            "Cannot tell this job's shard from the SLURM_ARRAY_TASK_* variables, which do not "
            "describe a list such as --array=1,3,5. Submit a range, such as --array=1-3 or "
            "--array=1-5:2, or give each job " + option("shard") + " I/N."
        )

    def select(self, names: Iterable[str]) -> set[str]:
        """Deal the names out in sorted order, so that the order given does not matter."""
        return set(sorted(names)[self.index - 1 :: self.count])


@dataclass(frozen=True)
class Execution:
    """`jobs` is the most tasks at once, `scheduler` a Dask address, `timeout` seconds per task."""

    jobs: int | None = None
    shard: Shard = Shard()
    scheduler: str | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(option("jobs") + f" is {self.jobs}; give 1 or more.")
        if self.timeout is not None and not self.timeout > 0:
            raise InputError(
                option("timeout") + f" is {self.timeout:g}; give a number of seconds above 0."
            )
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError(
                option("scheduler") + " is empty; give an address, as in tcp://HOST:8786."
            )
