"""Where the significance model's posterior lies, by a normal approximation around its mode.

With many gaps the data tie β, τ and the coefficients together, and a sampler that moves one at a
time crawls. This says how each follows those before it. It changes the speed, not the target.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats
from absorb_cli.models.design.contrasts import independent_contrasts
from absorb_cli.models.design.guide import DesignGuide, rough_estimates
from absorb_cli.models.design.trials import Design, mean_design
from absorb_cli.models.guide import TAU_WIDENING
from absorb_cli.models.priors import Priors
from absorb_cli.models.zones import zone_bounds, zone_counts
from absorb_cli.studies.table import Studies, select_outcomes, withheld

# Each zone's log odds of being reported, from β0 to β3.
ZONE_LOG_ODDS = np.array([[1, -0.5, 0, 1], [1, -0.5, 0, 0], [1, 0.5, 0, 0], [1, 0.5, 1, 0]])
NEWTON_STEPS = 30
# The rest are in standard deviations of β's prior and of the uncorrected posterior.
LONGEST_STEP, SHORTEST_STEP, DIFFERENCE = 1.0, 0.01, 1e-4
# Between two modes the density is flat or hollow, which would give no width to go by.
LEAST_CURVATURE = 0.3
# With fewer gaps than this, a pairwise fit mixes well enough unguided.
FEWEST_GUIDED_GAPS = 30


@dataclass(frozen=True, eq=False)
class Gaps:
    """A gap's result toward the favoured side is N(start + x step, s² + tau_share τ²).

    `open` is 0 for one that is known to be non-significant, and otherwise 1.
    """

    start: Floats
    x: Floats
    s: Floats
    tau_share: Floats
    open: Floats


@dataclass(frozen=True, eq=False)
class SelectionGuide:
    """`beta` and `push` are linear in 1, τ's angle and the free βs' deviations, by column.

    `beta` is in units of its prior. Given those, the coefficients lie `push` from their
    uncorrected mean along the guide's axes, with `spread` times their uncorrected errors.
    """

    tau_centre: float
    tau_width: float
    beta: Floats
    push: Floats
    spread: Floats


def selection_data(design: Design, side: str, guide: DesignGuide) -> tuple[Floats, Gaps]:
    """How many results against a control lie in each zone, and the gaps that have a control."""
    sign = -1 if side == "lower" else 1
    reported, gaps = design.controlled(reported=True), design.controlled(reported=False)
    scores = [trial.selection_estimate / trial.selection_error for trial in reported]
    x = sign * np.reshape([t.selection_contrast @ t.x for t in gaps], (-1, len(guide.start)))
    return zone_counts(sign * np.array(scores)), Gaps(
        start=x @ guide.start,
        x=x @ guide.axes,
        s=np.array([trial.selection_error for trial in gaps]),
        tau_share=np.array([np.sum(trial.selection_contrast**2) / 2 for trial in gaps]),
        open=np.array([float(not trial.non_significant) for trial in gaps]),
    )


def guide_outcomes(
    studies: Studies, priors: Priors, sides: Sequence[str]
) -> dict[int, SelectionGuide]:
    """For the pairwise model: each outcome with many gaps on its own, counted from 1."""
    guides = {}
    for j in map(int, np.flatnonzero(withheld(studies).sum(axis=0) >= FEWEST_GUIDED_GAPS)):
        design = mean_design(select_outcomes(studies, [j]))
        own = replace(priors, tau_scale=(priors.tau_scale[j],), beta_mean=(priors.beta_mean[j],))
        guide = rough_estimates(
            independent_contrasts(design.trials), np.array([priors.mu_sd[j]]), own
        )
        in_zone, gaps = selection_data(design, sides[j], guide)
        guides[j + 1] = guide_selection(in_zone, gaps, own, guide)
    return guides


def guide_selection(
    in_zone: Floats, gaps: Gaps, priors: Priors, guide: DesignGuide
) -> SelectionGuide:
    free = sum(sd > 0 for sd in priors.beta_sd)
    shared = 1 + free
    log_tau_sd = guide.tau_width / TAU_WIDENING / guide.tau_centre if guide.tau_centre else 0

    def log_terms(points: Floats, means: Floats) -> Floats:
        """A term per gap and one for the estimates, at rows of (τ, free βs, change of mean)."""
        tau = guide.tau_centre * np.exp(log_tau_sd * points[:, :1])
        beta = np.tile(priors.beta_mean[0], (len(points), 1))
        beta[:, :free] += points[:, 1:shared] * priors.beta_sd[:free]
        log_odds = beta @ ZONE_LOG_ODDS.T
        sd = np.sqrt(gaps.s**2 + gaps.tau_share * tau**2)
        zones = np.diff(zone_bounds(means + gaps.s * points[:, -1:], sd, gaps.s))
        zones[..., [0, -1]] *= gaps.open[:, None]
        withheld = np.sum(zones * scipy.special.expit(-log_odds)[:, None], axis=2)
        reported = scipy.special.log_expit(log_odds) @ in_zone
        return np.column_stack([np.log(withheld + 1e-300), reported])

    # How each term's arguments follow the point (τ, free βs, step), shaped (term, argument, point).
    size = shared + len(guide.start)
    chain = np.tile(np.eye(shared + 1, size), (len(gaps.s) + 1, 1, 1))
    chain[:, -1] = 0
    chain[:-1, -1, shared:] = gaps.x / gaps.s[:, None]
    mode = np.zeros(size)
    for _ in range(NEWTON_STEPS):
        means = gaps.start + gaps.x @ mode[shared:]
        slopes, bends = _derivatives(log_terms, np.append(mode[:shared], 0), means)
        flat = chain.reshape(-1, size)
        curvatures, axes = np.linalg.eigh(np.eye(size) - flat.T @ (bends @ chain).reshape(-1, size))
        covariance = axes / np.maximum(curvatures, LEAST_CURVATURE) @ axes.T
        step = covariance @ (slopes.ravel() @ flat - mode)
        mode += step / max(np.abs(step).max() / LONGEST_STEP, 1)
        if np.abs(step).max() < SHORTEST_STEP:
            break

    root = np.linalg.cholesky(covariance)
    growth = float(np.exp(log_tau_sd * mode[0]))
    linear = np.column_stack([mode, TAU_WIDENING * root[:, 0], root[:, 1:shared]])
    return SelectionGuide(
        tau_centre=guide.tau_centre * growth,
        tau_width=guide.tau_width * float(root[0, 0]),
        beta=linear[1:shared],
        push=linear[shared:],
        spread=np.linalg.norm(root[shared:, shared:], axis=1),
    )


def _derivatives(
    terms: Callable[[Floats, Floats], Floats], point: Floats, means: Floats
) -> tuple[Floats, Floats]:
    """The gradient and the Hessian of each of the `terms`, by forward differences."""
    moves = DIFFERENCE * np.eye(len(point) + 1, len(point), k=-1)
    grid = terms((point + moves[:, None] + moves).reshape(-1, len(point)), means)
    values = grid.T.reshape(-1, len(moves), len(moves))
    first = (values[:, 1:] - values[:, :1]) / DIFFERENCE
    return first[:, :, 0], (first[:, :, 1:] - first[:, :, :1]) / DIFFERENCE
