"""Estimate a table's mean effects by any of the methods under study."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from absorb_cli.common.errors import AbsorbError, EngineError
from absorb_cli.frequentist.estimate import Estimate, Unavailable
from absorb_cli.frequentist.methods import compare_methods
from absorb_cli.frequentist.saracini import saracini_held
from absorb_cli.models.families import build_model
from absorb_cli.models.parameters import UNCORRECTED, Draws, mean_names
from absorb_cli.posterior.gaps import forecast_gaps
from absorb_cli.posterior.intervals import shown, summarise
from absorb_cli.sampling.run import sample
from absorb_cli.settings import Settings
from absorb_cli.simulation.choices import COMPARISONS
from absorb_cli.studies.table import Studies

OPPOSITE = {"lower": "higher", "higher": "lower"}
# For each method and outcome, the fields of an `Estimate` or of `Unavailable`.
Estimates = dict[str, list[dict[str, Any]]]


def estimate_by(
    methods: Sequence[str],
    studies: Studies,
    settings: Settings,
    sides: Sequence[str],
    whole: Studies | None = None,
) -> Estimates:
    """`sides` are those that reporting truly favours.

    Given the `whole` table, a method that predicts the gaps also says which predictions `held`.
    """
    posteriors: dict[str, dict[str, Any]] = {
        "uncorrected": {"model": UNCORRECTED},
        "absorb_published": {},
        "absorb_full": {"likelihood": "full"},
        "ism_full": {"model": "ism", "likelihood": "full"},
        "significance_given": {"model": "significance", "favoured": sides},
        "significance_unknown": {"model": "significance", "favoured": "unknown"},
        "significance_wrong": {"model": "significance", "favoured": [OPPOSITE[s] for s in sides]},
    }
    others = {}
    if set(methods) & set(COMPARISONS):
        others = compare_methods(studies, level=settings.level, seed=settings.seed or 0)
    if "saracini_held" in methods:
        others["saracini_held"] = tuple(
            saracini_held(studies, j, side, settings.level) for j, side in enumerate(sides)
        )
    return {
        method: _posterior(studies, replace(settings, **posteriors[method]), whole)
        if method in posteriors
        else [asdict(each) for each in others[method]]
        for method in methods
    }


def converged_draws(studies: Studies, settings: Settings) -> Draws:
    run = sample(build_model(studies, settings, settings.model), settings, jobs=1)
    if run.unconverged:
        raise EngineError(f"Not converged: {', '.join(run.unconverged)}.")
    return run.draws


def _posterior(studies: Studies, settings: Settings, whole: Studies | None) -> list[dict[str, Any]]:
    means = mean_names(len(studies.outcomes))
    try:
        draws = converged_draws(studies, settings)
    except AbsorbError as error:
        return [asdict(Unavailable(str(error)))] * len(means)
    summaries = (summarise(draws[name], settings.level) for name in means)
    found = [asdict(Estimate(mu.mean, mu.sd, mu.lower, mu.upper)) for mu in summaries]
    if whole:
        for gap in forecast_gaps(studies, settings, draws):
            j = gap.outcome - 1
            hidden = shown(float(whole.effects[gap.row - 1, j]), whole.outcomes[j])
            found[j].setdefault("held", []).append(gap.lower <= hidden <= gap.upper)
    return found
