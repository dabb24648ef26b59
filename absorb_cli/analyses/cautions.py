"""Warnings about a fit: those known before sampling, and a failure to converge."""

from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import quoted
from absorb_cli.models.families import family_of
from absorb_cli.models.model import Model
from absorb_cli.models.priors import units_warnings
from absorb_cli.posterior.prediction import side_beyond
from absorb_cli.posterior.records import Parameter
from absorb_cli.settings import Settings
from absorb_cli.studies.suitability import suitability_warnings
from absorb_cli.studies.table import Studies


def warnings_before_fit(studies: Studies, settings: Settings) -> list[Notice]:
    return [
        *studies.warnings,
        *suitability_warnings(studies),
        *units_warnings(studies, settings),
        *family_of(settings.model).warnings(studies, settings),
        *_threshold_warnings(studies, settings),
    ]


def _threshold_warnings(studies: Studies, settings: Settings) -> list[Notice]:
    outcomes = studies.outcomes
    thresholds = settings.for_outcomes(outcomes).threshold or ()
    sideless = [
        outcome.name
        for threshold, outcome, side in zip(
            thresholds, outcomes, settings.sides(outcomes), strict=False
        )
        if side_beyond(threshold, outcome, side) == "unknown"
    ]
    message = (
        f"The threshold for {quoted(sideless)} is no effect itself, so no side lies beyond it. "
        "Give --favoured as well."
    )
    return [Notice("threshold_without_side", message)] if sideless else []


def convergence_warning(model: Model, name: str, worst: Parameter, settings: Settings) -> Notice:
    if not model.can_converge:
        why = "it has no proper posterior, so no more iterations would help"
        return Notice("not_converged", f"The {model.name} model has not converged: {why}.")
    if worst.rhat is None or worst.ess_bulk is None:
        state = "did not move"
    else:
        state = f"has R-hat {worst.rhat:.3f} and {worst.ess_bulk:.0f} effective draws"
    option = "--iterations" if settings.iterations else "--max-iterations"
    return Notice(
        "not_converged",
        f"The {model.name} model has not converged: {name} {state}. Raise {option}.",
    )
