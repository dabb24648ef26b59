"""Multiple imputation of unreported outcomes, by chained predictive mean matching.

An unreported cell takes its effect and its standard error together from one donor study, since
an imprecise study's effect under a precise study's weight would distort the meta-analysis.
"""

import numpy as np
from scipy.spatial import KDTree

from absorb_cli.common.arrays import Flags, Floats
from absorb_cli.frequentist.newton import Indices
from absorb_cli.studies.table import Studies

IMPUTATIONS = 25
SWEEPS = 5
NEAREST_DONORS = 5
TIE_BREAK = 1e-5
# Directions of the predictors this much weaker than the strongest are taken as collinear.
COLLINEAR = 1e-8


def cells_to_impute(studies: Studies) -> Flags:
    """The unreported cells of studies that have another estimate to predict them from."""
    return ~studies.reported & studies.estimated.any(axis=1, keepdims=True)


def donor_cells(studies: Studies) -> Flags:
    """The estimates of studies that imputation can complete."""
    return studies.estimated & ~studies.not_estimable.any(axis=1, keepdims=True)


def impute(studies: Studies, seed: int) -> tuple[Floats, Floats]:
    """Completed effects and standard errors, each shaped (table, study, outcome).

    Cells that are not estimable stay NaN, as do studies with no estimate at all.
    """
    gaps, donors = cells_to_impute(studies), donor_cells(studies)
    features = np.stack(
        [_standardised(studies.effects), _standardised(np.log(studies.standard_errors))], axis=-1
    )
    rng = np.random.default_rng(seed)
    sources = np.array([_choose_donors(features, donors, gaps, rng) for _ in range(IMPUTATIONS)])
    outcomes = np.arange(len(studies.outcomes))
    return studies.effects[sources, outcomes], studies.standard_errors[sources, outcomes]


def _standardised(columns: Floats) -> Floats:
    """A cell with no value gets the mean, so that it predicts nothing."""
    varies = np.nanmax(columns, axis=0) > np.nanmin(columns, axis=0)
    units = np.where(varies, np.nanstd(columns, axis=0), 1.0)
    scores: Floats = (columns - np.nanmean(columns, axis=0)) / units
    return np.nan_to_num(scores)


def _choose_donors(
    features: Floats, donors: Flags, gaps: Flags, rng: np.random.Generator
) -> Indices:
    """For each cell, the study that supplies it: its own, or a donor."""
    sources: Indices = np.indices(gaps.shape)[0]
    outcomes = np.arange(gaps.shape[1])
    # Resampling the donors carries the uncertainty of the imputation model into Rubin's rules.
    pools = {
        outcome: rng.choice(np.flatnonzero(donors[:, outcome]), donors[:, outcome].sum())
        for outcome in outcomes[gaps.any(axis=0)]
    }
    for outcome, pool in pools.items():
        sources[gaps[:, outcome], outcome] = rng.choice(pool, gaps[:, outcome].sum())
    # With gaps in one outcome only, the predictors never change and one sweep is enough.
    for _ in range(SWEEPS if len(pools) > 1 else 1):
        for outcome, pool in pools.items():
            others = features[sources, outcomes][:, outcomes != outcome].reshape(len(gaps), -1)
            takers = gaps[:, outcome]
            matches = _match(others[pool], features[pool, outcome], others[takers], rng)
            sources[takers, outcome] = pool[matches]
    return sources


def _match(
    predictors: Floats, targets: Floats, wanted: Floats, rng: np.random.Generator
) -> Indices:
    """For each row of `wanted`, one of the donors whose predicted targets are nearest its own."""
    centre = predictors.mean(axis=0)
    design = np.column_stack([predictors - centre, np.ones(len(predictors))])
    slopes = np.linalg.lstsq(design, targets, rcond=COLLINEAR)[0][:-1]
    # The donors are in random order, so a small last coordinate breaks ties at random.
    offered = np.column_stack([predictors @ slopes, np.linspace(0, TIE_BREAK, len(predictors))])
    sought = np.column_stack([wanted @ slopes, rng.uniform(0, TIE_BREAK, len(wanted))])
    count = min(NEAREST_DONORS, len(predictors))
    nearest = KDTree(offered).query(sought, k=range(1, count + 1))[1]
    chosen: Indices = nearest[np.arange(len(wanted)), rng.integers(count, size=len(wanted))]
    return chosen
