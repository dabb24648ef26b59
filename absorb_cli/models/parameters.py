"""The parameters' public names."""

import re

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.studies.table import outcome_pairs

# Each parameter's draws, shaped (chain, draw).
Draws = dict[str, Floats]

UNCORRECTED = "nbc"


def mean_names(count: int) -> list[str]:
    return outcome_names(count, "mu")


def is_mean(name: str) -> bool:
    return bool(re.fullmatch(r"mu\d", name))


def pair_name(stem: str, first: int, second: int, count: int) -> str:
    """A correlation between two of `count` outcomes, counted from 0. An only pair has no number."""
    return stem if count == 2 else f"{stem}{first + 1}{second + 1}"


def outcome_names(count: int, *stems: str) -> list[str]:
    return [f"{stem}{j + 1}" for stem in stems for j in range(count)]


def pair_names(count: int, *stems: str) -> list[str]:
    return [pair_name(stem, *pair, count) for stem in stems for pair in outcome_pairs(count)]


def correlation_matrices(draws: Draws, stem: str, count: int) -> Floats:
    """The correlations called `stem`, shaped (draw, outcome, outcome)."""
    matrices = np.tile(np.eye(count), (draws["mu1"].size, 1, 1))
    for j, k in outcome_pairs(count):
        matrices[:, j, k] = matrices[:, k, j] = draws[pair_name(stem, j, k, count)].ravel()
    return matrices


def thinned(draws: Draws, most: int) -> Draws:
    """At most so many draws, evenly spaced, each parameter as one column."""
    columns = {name: values.reshape(-1, 1) for name, values in draws.items()}
    return {name: values[:: -(-len(values) // most)] for name, values in columns.items()}
