"""Trials of any number of arms, as the independent rows of a plain meta-regression.

A trial's baseline is flat, so only contrasts of its arms count. Heterogeneity adds τ²/2 to every
arm alike. So the orthogonal contrasts whose sampling errors are uncorrelated stay uncorrelated
whatever τ is, and at the length of a simple difference each has variance s² + τ².
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from absorb_cli.common.arrays import Floats, Places
from absorb_cli.models.design.trials import Trial


@dataclass(frozen=True, eq=False)
class Contrasts:
    """y ~ N(x d, variance + τ²), each from the `trial` at that place.

    `lean` is the covariance of y's sampling error with that of the trial's selection contrast, per
    standard error of the latter; 0 in a trial with no control.
    """

    x: Floats
    y: Floats
    variance: Floats
    lean: Floats
    trial: Places


def independent_contrasts(trials: Sequence[Trial]) -> Contrasts:
    """One fewer than its arms for each trial that has estimates."""
    rows = []
    for place, trial in enumerate(trials):
        if trial.estimates is None:
            continue
        variance, weights = contrast_weights(trial.variances)
        lean = np.zeros(len(weights))
        if trial.control is not None:
            lean = weights @ (trial.selection_contrast * trial.variances) / trial.selection_error
        y = weights @ trial.estimates
        rows.append((weights @ trial.x, y, variance, lean, np.full(len(y), place)))
    return Contrasts(*map(np.concatenate, zip(*rows, strict=True)))


def contrast_weights(variances: Floats) -> tuple[Floats, Floats]:
    """For arms of these variances: each contrast's variance, and its row of weights."""
    basis = _orthogonal_contrasts(len(variances))
    variance, rotation = np.linalg.eigh(basis * variances @ basis.T)
    return variance, rotation.T @ basis


@functools.cache
def _orthogonal_contrasts(arms: int) -> Floats:
    """Helmert's: each arm against the mean of those before it, with squares that sum to 2."""
    basis = np.diag(np.arange(float(arms))) - np.tri(arms, k=-1)
    return np.asarray(basis[1:] * np.sqrt(2 / np.sum(basis[1:] ** 2, axis=1, keepdims=True)))
