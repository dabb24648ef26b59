"""What the results that filled gaps changed, by fitting the network as it was without them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from absorb_cli.analyses.network import league
from absorb_cli.analyses.network.design import network_design, trials_by_row
from absorb_cli.analyses.network.gaps import forecast_gaps
from absorb_cli.analyses.network.graph import Network, connected_groups, network_of
from absorb_cli.analyses.network.record import (
    EarlierEstimate,
    NetworkArrivals,
    NetworkGap,
    PredictedResult,
)
from absorb_cli.common.errors import InputError
from absorb_cli.models.design.model import build_design_model
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.posterior.intervals import shown
from absorb_cli.sampling.run import Progress, sample
from absorb_cli.settings import Settings
from absorb_cli.studies.arms import ArmTable, StudyArms
from absorb_cli.studies.table import CellKind


def network_before(table: ArmTable, j: int) -> Network | None:
    """Each filled gap has its result's arms. None if there is none, or it fell apart."""
    was = {each.row: each.was for each in table.supplied if each.outcome == j and each.fills_a_gap}
    cells = (_as_gap(cell, was[i]) if i in was else cell for i, cell in enumerate(table.cells[j]))
    before = network_of(replace(table, outcomes=(table.outcomes[j],), cells=(tuple(cells),)), 0)
    is_whole = len(connected_groups(before.treatments, before.reported)) == 1
    return before if was and is_whole else None


def fit_network_before(
    before: Network,
    after: Network,
    settings: Settings,
    model: str,
    jobs: int | None,
    progress: Progress | None,
) -> NetworkArrivals | None:
    """None if there was no converged fit to be had before."""
    try:
        built = build_design_model(network_design(before), settings, model)
    except InputError:
        return None
    run = sample(built, settings, jobs, progress)
    if run.unconverged:
        return None
    pairs = zip(before.studies, after.studies, strict=True)
    rows = [i for i, (old, new) in enumerate(pairs) if new.kind == CellKind.REPORTED != old.kind]
    effects = dict(zip(before.treatments, league.effect_draws(before, run.draws), strict=True))
    estimates = (
        EarlierEstimate(
            name,
            versus,
            league.estimate_of(effects[name] - effects[versus], before.outcome, settings.level),
        )
        for versus, name in after.comparisons(after.studies[i] for i in rows)
        if {name, versus} <= effects.keys()
    )
    gaps = () if model == UNCORRECTED else forecast_gaps(before, settings, run.draws)
    predicted = _beside_results([gap for gap in gaps if gap.row - 1 in rows], before, after)
    return NetworkArrivals(model != UNCORRECTED, tuple(estimates), predicted)


def _beside_results(
    gaps: Sequence[NetworkGap], before: Network, after: Network
) -> tuple[PredictedResult, ...]:
    """A result's arms are pooled with the weights that its prediction had."""
    trials, found = trials_by_row(before), []
    for gap in gaps:
        study = after.studies[row := gap.row - 1]
        levels = dict(zip(study.treatments, study.estimates, strict=True))
        value = trials[row].selection_contrast @ [levels[t] for t in before.studies[row].treatments]
        found.append(PredictedResult(gap, shown(float(value), after.outcome)))
    return tuple(found)


def _as_gap(cell: StudyArms, kind: CellKind) -> StudyArms:
    unknown = (math.nan,) * len(cell.treatments)
    return StudyArms(kind, cell.treatments, unknown, unknown, cell.sizes)
