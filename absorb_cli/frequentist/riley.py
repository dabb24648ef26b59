"""Riley's bivariate meta-analysis, which needs no within-study correlations.

Effect j of study i has mean μ_j and variance s_ij² + ψ_j², and one overall correlation ρ joins
the two effects of a study. The fit is by REML.
"""

from functools import partial

import numpy as np

from absorb_cli.common.arrays import Flags, Floats
from absorb_cli.frequentist.estimate import NOT_CONVERGED, Estimate, Unavailable, pool_fits
from absorb_cli.frequentist.newton import Indices, minimise
from absorb_cli.frequentist.univariate import fit_random_effects

# The parameters are (μ1, μ2, ψ1, ψ2, angle), with ρ = LARGEST_CORRELATION · sin(angle):
# the limits of ψ and ρ are then ordinary stationary points, and the search needs no bounds.
MEANS, PSIS, ANGLE = slice(0, 2), slice(2, 4), 4
LARGEST_CORRELATION = 0.9999
# Past this the standard errors shrink towards zero with 1 − ρ², whatever the studies' precision.
LARGEST_TRUSTED_CORRELATION = 0.999
# Each start is (ψ1, ψ2, angle), with ψ in units of the outcome's spread.
STARTS = ((0.7, 0.7, 0.0), (0.1, 0.1, 0.0), (2.0, 2.0, 1.2), (2.0, 2.0, -1.2))


def riley_estimates(
    effects: Floats, standard_errors: Floats, level: float
) -> tuple[Estimate | Unavailable, ...]:
    """Both pooled effects from one table or several imputed ones, shaped (table, study, outcome).

    A cell may be NaN, provided that it is so in every table.
    """
    known = np.isfinite(effects[0]).T
    effects, standard_errors = effects.swapaxes(1, 2), standard_errors.swapaxes(1, 2)
    separate = [
        fit_random_effects(effects[:, outcome, rows], standard_errors[:, outcome, rows])
        for outcome, rows in enumerate(known)
    ]
    centres = np.column_stack([fit.mean for fit in separate])
    units = np.column_stack([fit.spread for fit in separate])
    objective = partial(
        restricted_loss,
        effects=np.where(known, (effects - centres[..., None]) / units[..., None], 0.0),
        variances=np.where(known, (standard_errors / units[..., None]) ** 2, 1.0),
        known=known,
    )
    starts = np.zeros((len(STARTS), len(effects), ANGLE + 1))
    starts[..., PSIS.start :] = np.array(STARTS)[:, None]
    best = minimise(objective, starts)

    if np.abs(np.sin(best.points[:, ANGLE])).max() > LARGEST_TRUSTED_CORRELATION:
        reason = "The fitted correlation of the outcomes is ±1, where this model breaks down."
        return (Unavailable(reason),) * len(known)
    if not best.converged.all():
        return (NOT_CONVERGED,) * len(known)
    means = centres + units * best.points[:, MEANS]
    variances = units**2 * np.diagonal(best.covariances, axis1=1, axis2=2)[:, MEANS]
    return tuple(pool_fits(*fits, level) for fits in zip(means.T, variances.T, strict=True))


def restricted_loss(
    points: Floats, tables: Indices, *, effects: Floats, variances: Floats, known: Flags
) -> tuple[Floats, Floats]:
    """Minus the restricted log-likelihood and its gradient, for data as (table, outcome, study)."""
    psis, angles = points[..., PSIS], points[..., ANGLE]
    shared = known.all(axis=0)
    rho = LARGEST_CORRELATION * np.sin(angles)[..., None, None] * shared
    inflation = 1 / (1 - rho**2)
    totals = variances[tables] + psis[..., None] ** 2
    inverse_sds = known / np.sqrt(totals)
    scores = (effects[tables] - points[..., MEANS, None]) * inverse_sds
    pulls = inflation * (scores - rho * _other(scores))

    # The information about the two means: REML adds half the log of its determinant.
    own, cross = inflation * inverse_sds**2, inflation * inverse_sds * _other(inverse_sds)
    diagonal = own.sum(axis=-1, keepdims=True)
    off_diagonal = (rho * cross).sum(axis=-1, keepdims=True)
    determinant = diagonal * _other(diagonal) - off_diagonal**2
    leverages = (_other(diagonal) * own - off_diagonal * rho * cross) / determinant

    # A term that belongs to a study, not a cell, is split between the study's two cells.
    terms = known * np.log(totals) + pulls * scores - np.log(inflation) / 2
    values = (terms.sum(axis=(-2, -1)) + np.log(determinant[..., 0, 0])) / 2
    misfit = pulls * scores + leverages - known
    by_rho = inflation * (rho * (misfit + 1 / 2) - scores * _other(scores) / 2)
    by_rho -= off_diagonal * cross / determinant / 2

    gradients = np.empty_like(points)
    gradients[..., MEANS] = -(pulls * inverse_sds).sum(axis=-1)
    gradients[..., PSIS] = -psis * (misfit / totals).sum(axis=-1)
    gradients[..., ANGLE] = LARGEST_CORRELATION * np.cos(angles) * (by_rho @ shared).sum(axis=-1)
    return values, gradients


def _other(cells: Floats) -> Floats:
    """Each cell's counterpart for the other outcome."""
    return cells[..., ::-1, :]
