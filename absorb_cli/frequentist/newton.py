"""Newton's method for many small problems at once.

The fits here have at most five parameters, so a library optimiser would spend its time on
overhead. Stepping every problem together leaves the work to NumPy.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from absorb_cli.common.arrays import Flags, Floats

Indices = NDArray[np.intp]
# Takes points (..., row, parameter) and the problem of each row; gives values and gradients.
Objective = Callable[[Floats, Indices], tuple[Floats, Floats]]

MOST_STEPS = 200
MOST_HALVINGS = 30
# These three assume parameters of order one.
LONGEST_STEP = 1.0
DIFFERENCE = 1e-6
FLATTEST_CURVATURE = 1e-8
# A search ends when its next step promises to lower the value by less than this.
TOLERANCE = 1e-11


@dataclass(frozen=True)
class Minima:
    """One row per problem. `covariances` holds the inverse Hessians."""

    points: Floats
    values: Floats
    covariances: Floats
    converged: Flags


def minimise(objective: Objective, starts: Floats) -> Minima:
    """The lowest minimum of each problem, from `starts` shaped (start, problem, parameter)."""
    start_count, problem_count, size = starts.shape
    points = starts.reshape(-1, size).copy()
    problems = np.tile(np.arange(problem_count), start_count)
    values = np.empty(len(points))
    covariances = np.empty((len(points), size, size))
    converged = np.zeros(len(points), dtype=bool)

    rows = np.arange(len(points))
    for _ in range(MOST_STEPS):
        values[rows], gradients, covariances[rows] = _local_shape(
            objective, points[rows], problems[rows]
        )
        steps = -np.einsum("rij,rj->ri", covariances[rows], gradients)
        done = -np.sum(steps * gradients, axis=1) < TOLERANCE * (1 + np.abs(values[rows]))
        converged[rows[done]] = True
        rows, steps = rows[~done], steps[~done]
        if not len(rows):
            break
        points[rows], moved = _step_down(
            objective, points[rows], problems[rows], values[rows], steps
        )
        rows = rows[moved]

    lowest = np.nan_to_num(values, nan=np.inf).reshape(start_count, -1).argmin(axis=0)
    best = lowest * problem_count + np.arange(problem_count)
    return Minima(points[best], values[best], covariances[best], converged[best])


def _local_shape(
    objective: Objective, points: Floats, problems: Indices
) -> tuple[Floats, Floats, Floats]:
    """Values, gradients and inverse Hessians, the last by differences of the gradient."""
    size = points.shape[1]
    shifts = DIFFERENCE * np.eye(size + 1, size, k=-1)
    values, gradients = objective(points + shifts[:, None], problems)
    hessians = np.nan_to_num(gradients[1:] - gradients[0]).swapaxes(0, 1) / DIFFERENCE
    curvatures, axes = np.linalg.eigh((hessians + hessians.swapaxes(1, 2)) / 2)
    # Taking negative curvature as positive turns the step away from a saddle.
    curvatures = np.maximum(np.abs(curvatures), FLATTEST_CURVATURE)
    return values[0], gradients[0], (axes / curvatures[:, None]) @ axes.swapaxes(1, 2)


def _step_down(
    objective: Objective, points: Floats, problems: Indices, values: Floats, steps: Floats
) -> tuple[Floats, Flags]:
    """Halve each step until it lowers the value. Gives the new points, and which of them moved."""
    # A point that is already far out may take a longer step.
    reach = np.abs(steps) / np.maximum(LONGEST_STEP, np.abs(points) / 2)
    steps = steps / np.maximum(1, reach.max(axis=1, keepdims=True))
    waiting = np.ones(len(points), dtype=bool)
    for _ in range(MOST_HALVINGS):
        trials = objective(points[waiting] + steps[waiting], problems[waiting])[0]
        waiting[waiting] = ~(trials < values[waiting])
        if not waiting.any():
            break
        steps[waiting] /= 2
    return np.where(waiting[:, None], points, points + steps), ~waiting
