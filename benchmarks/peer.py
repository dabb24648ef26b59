"""ABSORB in JAGS against NumPyro's NUTS, for the same posterior and as many kept draws."""

import importlib.util
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from absorb_cli import read_studies
from absorb_cli.models.parameters import Draws
from absorb_cli.sampling import diagnostics
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies
from benchmarks.inputs import Inputs, Unavailable
from benchmarks.sampling import Sampled, sample_in_turn
from benchmarks.scaling import sample_simulated, simulated

BACK_PAIN_ITERATIONS = 5000
SIZES = (200, 2000)
QUANTILES = (0.1, 0.5, 0.9)
# In Monte Carlo errors. Among dozens of comparisons, chance alone seldom gives 4.
LARGEST_DIFFERENCE = 5


def peer(inputs: Inputs) -> None:
    if not importlib.util.find_spec("numpyro"):
        raise Unavailable('NumPyro is not here. Install the extra: pip install ".[bench]".')
    back_pain = read_studies(inputs.back_pain)
    with _on_one_cpu():
        settings = Settings(seed=1, iterations=BACK_PAIN_ITERATIONS)
        _compare(back_pain, sample_in_turn(back_pain, settings))
        for size in SIZES:
            _compare(simulated(size), sample_simulated(size))


def _compare(studies: Studies, ours: Sampled) -> None:
    from benchmarks.nuts import sample_by_nuts

    chains, kept = ours.draws["mu1"].shape
    theirs, compile_seconds, divergences = sample_by_nuts(studies, chains, kept)
    print(f"{len(studies.labels):,} studies, {chains} chains of {kept:,} kept draws:")
    print_rates(ours, theirs, "NUTS")
    print(
        f"  CPU: absorb {ours.cpu_seconds:.1f} s; NUTS {theirs.cpu_seconds:.1f} s, and apart from "
        f"that {compile_seconds:.1f} s to compile; {divergences} divergent transitions\n"
        f"  {agreement(ours.draws, theirs.draws)}",
        flush=True,
    )


def print_rates(ours: Sampled, theirs: Sampled, rival: str) -> None:
    for which, our_ess, their_ess in (
        ("slowest effect", ours.ess, theirs.ess),
        ("slowest parameter", ours.least_ess, theirs.least_ess),
    ):
        our_rate, their_rate = our_ess / ours.cpu_seconds, their_ess / theirs.cpu_seconds
        print(
            f"  effective draws of the {which} per CPU second: absorb {our_rate:,.1f}, "
            f"{rival} {their_rate:,.1f}; ratio {our_rate / their_rate:.2f}"
        )


def agreement(first: Draws, second: Draws) -> str:
    difference = largest_difference(first, second)
    return (
        f"The posteriors {'agree' if difference < LARGEST_DIFFERENCE else 'DISAGREE'}: "
        f"they differ by at most {difference:.1f} Monte Carlo errors"
    )


def largest_difference(first: Draws, second: Draws) -> float:
    """Between the samples' shares below each parameter's quantiles, in Monte Carlo errors."""
    differences = []
    for name in first:
        for cut in np.quantile(np.append(first[name], second[name]), QUANTILES):
            below = [(draws[name] < cut).astype(float) for draws in (first, second)]
            error = math.hypot(*(diagnostics.mcse_mean(values) or 0 for values in below))
            differences.append(abs(below[0].mean() - below[1].mean()) / error)
    return float(max(differences))


@contextmanager
def _on_one_cpu() -> Iterator[None]:
    """With more, JAX's idle threads would be charged to NUTS. Only Linux can confine them."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)
