"""What this process was given: its CPUs and its environment variables."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

CGROUP_ROOT = Path("/sys/fs/cgroup")


def usable_cpus() -> int:
    """The least of the affinity mask, a Slurm allocation and a container's CPU quota."""
    if hasattr(os, "sched_getaffinity"):
        limits = [len(os.sched_getaffinity(0))]
    else:
        limits = [os.cpu_count() or 1]
    # Slurm does not always enforce its allocation through the mask.
    for variable in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        if os.environ.get(variable, "").isdecimal():
            limits.append(int(os.environ[variable]))
    return max(1, min(limits + _cgroup_quotas()))


def _cgroup_quotas() -> list[int]:
    quotas = []
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            words = " ".join((CGROUP_ROOT / name).read_text() for name in files).split()
            quota, period = map(int, words)
        except (OSError, ValueError):
            continue  # not this version of cgroups, or "max"
        if quota > 0:
            quotas.append(math.ceil(quota / period))
    return quotas


@contextmanager
def variable_set(name: str, value: str) -> Iterator[None]:
    """Change an environment variable only while a library reads it."""
    previous = os.environ.get(name)
    os.environ[name] = value
    try:
        yield
    finally:
        if previous is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = previous
