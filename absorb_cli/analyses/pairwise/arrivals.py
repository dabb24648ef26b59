"""What the results that filled gaps changed, by fitting the table as it was without them."""

from dataclasses import replace

import numpy as np

from absorb_cli.analyses.pairwise.record import Arrivals, Result
from absorb_cli.analyses.pairwise.words import pooled_text
from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import counted, paragraph
from absorb_cli.document import phrases, wording
from absorb_cli.models.families import build_model
from absorb_cli.models.parameters import mean_names
from absorb_cli.posterior.gaps import forecast_gaps
from absorb_cli.posterior.intervals import pooled_effect, shown, summarise
from absorb_cli.posterior.records import GapForecast
from absorb_cli.sampling.run import Progress, sample, titled
from absorb_cli.settings import Settings
from absorb_cli.studies.table import CellKind, Studies, Supplied


def fit_before_arrivals(
    studies: Studies, settings: Settings, jobs: int | None, progress: Progress | None
) -> Arrivals | None:
    """None if no gap was filled, or if there was no converged fit to be had before."""
    if not (filled := _filled(studies)):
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


def _filled(studies: Studies) -> list[Supplied]:
    return [each for each in studies.supplied if each.was != CellKind.REPORTED]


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


def arrival_paragraphs(result: Result) -> list[str]:
    """One for each outcome in which a gap was filled."""
    if result.arrivals is None or not result.converged:
        return []
    studies, texts = result.studies, []
    for j, found in enumerate(result.findings):
        if count := sum(each.outcome == j for each in _filled(studies)):
            before, after = result.arrivals.before[j], found.corrected or found.uncorrected
            name = studies.outcomes[j].name
            moved = (
                f"With {counted(count, 'result', 'results')} obtained later, the "
                f"{'corrected ' if found.corrected else ''}estimate of “{name}” "
                f"went from {pooled_text(result, j, before)} to {pooled_text(result, j, after)}."
            )
            own = (each for each in result.arrivals.predicted if each.outcome == j + 1)
            texts.append(paragraph(moved, *(_against_prediction(result, each) for each in own)))
    return texts


def _against_prediction(result: Result, forecast: GapForecast) -> str:
    studies, i, j = result.studies, forecast.row - 1, forecast.outcome - 1
    if not studies.estimated[i, j]:
        return ""
    outcome, level = studies.outcomes[j], result.settings.level
    value, places = (
        shown(float(studies.effects[i, j]), outcome),
        phrases.study_places(studies, j, level),
    )
    number, interval = wording.interval_texts(
        value, forecast.lower, forecast.upper, outcome, places
    )
    where = "within" if forecast.lower <= value <= forecast.upper else "outside"
    return (
        f"The result of {forecast.study}, {phrases.typeset(number)}, fell {where} its "
        f"{wording.level_text(level)} predicted interval, {phrases.typeset(interval)}."
    )
