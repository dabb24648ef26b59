"""What the results that filled gaps changed, by fitting the table as it was without them."""

from dataclasses import replace

import numpy as np

from absorb_cli.analyses.pairwise.record import Arrivals
from absorb_cli.common.errors import InputError
from absorb_cli.models.families import build_model
from absorb_cli.models.parameters import mean_names
from absorb_cli.posterior.gaps import forecast_gaps
from absorb_cli.posterior.intervals import pooled_effect, summarise
from absorb_cli.sampling.run import Progress, sample, titled
from absorb_cli.settings import Settings
from absorb_cli.studies.table import CellKind, Studies, Supplied


def fit_before_arrivals(
    studies: Studies, settings: Settings, jobs: int | None, progress: Progress | None
) -> Arrivals | None:
    """None if no gap was filled, or if there was no converged fit to be had before."""
    if not (filled := [each for each in studies.supplied if each.fills_a_gap]):
        return None
    before = _with_gaps_again(studies, filled)
    try:
        model = build_model(before, settings, settings.model)
    except InputError:
        return None
    run = sample(model, settings, jobs, titled(progress, "without the later results"))
    if run.unconverged:
        return None
    means = (run.draws[name] for name in mean_names(len(studies.outcomes)))
    effects = (
        pooled_effect(mu, summarise(mu, settings.level), outcome, settings.level)
        for mu, outcome in zip(means, studies.outcomes, strict=True)
    )
    cells = {(each.row + 1, each.outcome + 1) for each in filled}
    forecasts = forecast_gaps(before, settings, run.draws)
    return Arrivals(tuple(effects), tuple(f for f in forecasts if (f.row, f.outcome) in cells))


def _with_gaps_again(studies: Studies, filled: list[Supplied]) -> Studies:
    was = np.full(studies.effects.shape, CellKind.REPORTED.value, dtype=object)
    for each in filled:
        was[each.row, each.outcome] = each.was.value
    kept = was == CellKind.REPORTED.value
    return replace(
        studies,
        effects=np.where(kept, studies.effects, np.nan),
        standard_errors=np.where(kept, studies.standard_errors, np.nan),
        arms={name: np.where(kept, values, np.nan) for name, values in studies.arms.items()},
        not_estimable=(studies.not_estimable & kept) | (was == CellKind.NOT_ESTIMABLE.value),
        non_significant=studies.non_significant | (was == CellKind.NON_SIGNIFICANT.value),
        unrelated=studies.unrelated | (was == CellKind.UNRELATED.value),
    )
