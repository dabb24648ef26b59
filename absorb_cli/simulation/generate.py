"""Draw a table of studies from the selection model."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from absorb_cli.common.arrays import Floats
from absorb_cli.common.prose import joined
from absorb_cli.simulation.design import SimulationDesign
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import Studies

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(100)


def simulate(design: SimulationDesign, seed: int) -> Studies:
    """A study that reports no outcome stays in the table, as a blank row."""
    generator = np.random.default_rng(seed)
    shape = (design.studies, len(design.mu))
    errors = generator.uniform(*design.se_range, size=shape)
    sizes = generator.integers(*design.size_range, size=design.studies, endpoint=True).astype(float)
    if design.tied_sizes:
        # 1/s² = k·n for every outcome, as the Copas imputation assumes.
        errors = np.repeat(errors[:, :1], shape[1], axis=1)
        sizes = np.ceil(design.size_range[1] * (design.se_range[0] / errors[:, 0]) ** 2)

    rho = np.array(design.rho)
    rest = np.sqrt(1 - rho**2)
    delta = generator.standard_normal(shape)
    epsilon = rho * delta + rest * correlated_normals(
        generator, shape, design.rho_w / np.outer(rest, rest)
    )
    effects = (
        design.mu
        + design.tau * correlated_normals(generator, shape, design.rho_b)
        + errors * epsilon
    )
    reported = np.array(with_intercepts(design).gamma0) + design.gamma1 / errors + delta > 0
    return Studies(
        labels=tuple(f"Study {i + 1}" for i in range(design.studies)),
        sizes=sizes,
        effects=np.where(reported, effects, np.nan),
        standard_errors=np.where(reported, errors, np.nan),
        not_estimable=np.zeros(shape, dtype=bool),
        outcomes=tuple(Outcome(f"Outcome {j + 1}") for j in range(shape[1])),
    )


def with_intercepts(design: SimulationDesign) -> SimulationDesign:
    """The design with γ0 solved for its unreported shares, or the shares implied by its γ0."""
    gamma0 = design.gamma0 or tuple(
        _solve_intercept(design, *pair)
        for pair in zip(design.gamma1, design.unreported, strict=True)
    )
    shares = [unreported_share(design, *pair) for pair in zip(gamma0, design.gamma1, strict=True)]
    implied = tuple(np.clip(shares, 1e-12, 1 - 1e-12).round(12).tolist())
    return replace(design, gamma0=gamma0, unreported=implied)


def describe(design: SimulationDesign) -> str:
    design = with_intercepts(design)
    gamma0 = joined([f"{value:.3g}" for value in design.gamma0 or ()])
    shares = joined([f"{share:.0%}" for share in design.unreported])
    return f"With gamma0 at {gamma0}, {shares} go unreported on average."


def unreported_share(design: SimulationDesign, gamma0: float, gamma1: float) -> float:
    errors = np.interp(_POINTS, (-1, 1), design.se_range)
    return float(_WEIGHTS @ ndtr(-gamma0 - gamma1 / errors) / 2)


def _solve_intercept(design: SimulationDesign, gamma1: float, share: float) -> float:
    # The root lies between those for the smallest and for the largest standard error.
    ends = -ndtri(share) - gamma1 / np.array(design.se_range)
    return float(
        brentq(
            lambda x: unreported_share(design, x, gamma1) - share, ends.min() - 1, ends.max() + 1
        )
    )


def correlated_normals(
    generator: np.random.Generator, shape: tuple[int, int], correlations: float | Floats
) -> Floats:
    """Rows of standard normals. The diagonal of `correlations` is taken to be 1."""
    count = shape[1]
    wanted = np.where(np.eye(count), 1, correlations)
    # Cholesky's factor, written out because NumPy's refuses a correlation of 1.
    mixing = np.zeros((count, count))
    for j in range(count):
        left = wanted[j, j:] - mixing[:j, j] @ mixing[:j, j:]
        if left[0] > 0:
            mixing[j, j] = np.sqrt(left[0])
            mixing[j, j + 1 :] = left[1:] / mixing[j, j]
    return np.asarray(generator.standard_normal(shape) @ mixing)
