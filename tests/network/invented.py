"""Invented networks, and their uncorrected posterior by dense matrices and quadrature."""

import math

import numpy as np
import scipy

from absorb_cli.analyses.network.fit import fit_table
from absorb_cli.settings import Settings
from absorb_cli.studies.arms import ArmTable, StudyArms
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import CellKind

TRUTH = {"placebo": 0.0, "alder": 0.2, "birch": 0.5, "cedar": 0.35}
SHAPES = (
    *[("placebo", "alder"), ("birch", "placebo"), ("placebo", "cedar")] * 3,
    *[("alder", "birch"), ("cedar", "birch"), ("alder", "placebo", "birch")] * 2,
    tuple(TRUTH),
)


def study(variance=0.04, size=50.0, **estimates):
    each = len(estimates)
    variances = tuple(np.broadcast_to(variance, each).tolist())
    return StudyArms(
        CellKind.REPORTED, tuple(estimates), (*estimates.values(),), variances, (size,) * each
    )


def gap(*treatments, size=50.0, kind=CellKind.UNREPORTED):
    blank = (math.nan,) * len(treatments)
    return StudyArms(kind, treatments, blank, blank, (size,) * len(treatments))


def random_studies(seed=1, shapes=SHAPES, tau=0.15):
    generator, studies = np.random.default_rng(seed), []
    for arms in shapes:
        variances = generator.uniform(0.01, 0.06, len(arms))
        means = generator.normal([TRUTH[arm] for arm in arms], np.sqrt(variances + tau**2 / 2))
        means += generator.normal()
        studies.append(study(variances, **dict(zip(arms, means.tolist(), strict=True))))
    return studies


GAPS = [gap("placebo", "alder"), gap("alder", "cedar", "placebo", size=20.0), gap("alder", "birch")]


def arm_table(*by_outcome, controls=("placebo",), measure="OR"):
    labels = tuple(f"Trial {i + 1}" for i in range(len(by_outcome[0])))
    outcomes = tuple(Outcome(f"Outcome {j + 1}", measure) for j in range(len(by_outcome)))
    return ArmTable(labels, outcomes, tuple(map(tuple, by_outcome)), controls)


def fitted(table, **options):
    defaults = {"model": "significance", "favoured": "higher", "seed": 1, "min_ess": 400}
    return fit_table(table, Settings(**defaults | options), jobs=1)


def exact_posterior(studies, treatments, split=()):
    """The mean and covariance of the effects against the first treatment, and τ's median.

    With `split`, a last coefficient is added to that pair's difference where a study has both.
    """
    rows, y, errors, spreads = [], [], [], []
    for each in studies:
        x = np.array([[name == t for t in treatments[1:]] for name in each.treatments], float)
        if split:
            has_both = set(split) <= set(each.treatments)
            halves = [has_both * ((t == split[1]) - (t == split[0])) / 2 for t in each.treatments]
            x = np.column_stack([x, halves])
        rows.append(x[1:] - x[0])
        y += [estimate - each.estimates[0] for estimate in each.estimates[1:]]
        errors.append(np.diag(each.variances[1:]) + each.variances[0])
        spreads.append((np.eye(len(x) - 1) + 1) / 2)
    x, y = np.vstack(rows), np.array(y)
    error, spread = (scipy.linalg.block_diag(*blocks) for blocks in (errors, spreads))
    taus, heights, means, squares = np.arange(0.002, 2, 0.004), [], [], []
    for tau in taus:
        weight = np.linalg.inv(error + tau**2 * spread)
        covariance = np.linalg.inv(x.T @ weight @ x + np.eye(x.shape[1]) / 100**2)
        means.append(mean := covariance @ x.T @ weight @ y)
        squares.append(covariance + np.outer(mean, mean))
        volume = np.linalg.slogdet(weight)[1] + np.linalg.slogdet(covariance)[1]
        heights.append((volume - y @ weight @ (y - x @ mean)) / 2 - np.log1p(tau**2))
    shares = scipy.special.softmax(heights)
    mean = shares @ means
    covariance = np.tensordot(shares, squares, 1) - np.outer(mean, mean)
    return mean, covariance, np.interp(0.5, shares.cumsum(), taus + 0.002)
