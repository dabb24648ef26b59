"""Subgroup analyses and meta-regressions as JSON, CSV, draws and JAGS code, and back."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from absorb_cli.analyses.moderators.record import Level, Moderator, fit_name, level_parameter
from absorb_cli.analyses.moderators.words import effects_of, verdict
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.safe_text import csv_text
from absorb_cli.models.parameters import UNCORRECTED, Draws
from absorb_cli.posterior.records import ModelFit
from absorb_cli.storage.netcdf import Group

_EFFECT_FIELDS = ("estimate", "lower", "upper", "prob_negative", "prob_positive", "significant")
_HEADING = "#### {}\n"


def moderator_entries(result: Result) -> list[dict[str, Any]]:
    return [asdict(analysis) | {"verdict": verdict(analysis)} for analysis in result.moderators]


def is_whole(result: Result, analysis: Moderator) -> bool:
    """Whether an analysis that was read from JSON has all that showing it takes."""
    regression, corrected = analysis.kind == "moderator", result.corrected_model is not None
    names = {level.name for level in analysis.levels}
    values = [value for value in analysis.values if value is not None]
    needed = {"tau", *(("mu", "slope") if regression else map(level_parameter, names))}
    return (
        1 <= analysis.outcome_number <= len(result.studies.outcomes)
        and len(analysis.values) == len(result.studies)
        and list(analysis.models) == list(result.models)
        and all(needed <= set(fit.parameters) for fit in analysis.models.values())
        and bool(values and analysis.effects and analysis.comparisons)
        and all(isinstance(v, float) if regression else v in names for v in values)
        and all(level.studies > 0 for level in analysis.levels)
        and regression == (analysis.centre is not None)
        and all(
            corrected == bool(term.corrected and term.change and term.impact)
            for term in (*analysis.effects, *analysis.comparisons)
        )
    )


def moderators_csv(result: Result) -> str | None:
    """A row per analysis, term and model, with ratios as ratios."""
    rows: list[list[object]] = []
    for analysis in result.moderators:
        measure = result.studies.outcomes[analysis.outcome_number - 1].measure
        kinds = {
            "level" if analysis.levels else "centre": analysis.effects,
            "difference" if analysis.levels else "slope": analysis.comparisons,
        }
        for kind, term in ((kind, term) for kind, terms in kinds.items() for term in terms):
            name = {"centre": analysis.centre, "slope": None}.get(kind, term.name)
            counts = [term.studies, term.missing] if isinstance(term, Level) else [None, None]
            for (model, fit), effect in zip(analysis.models.items(), effects_of(term), strict=True):
                impact = term.impact.value if term.impact and model != UNCORRECTED else None
                numbers = [getattr(effect, field) for field in _EFFECT_FIELDS]
                where = [analysis.column, analysis.outcome, measure, kind, name]
                rows.append([*where, *counts, model, *numbers, impact, fit.converged])
    header = ["column", "outcome", "measure", "term", "name", "studies", "missing", "model"]
    return csv_text([*header, *_EFFECT_FIELDS, "D", "converged"], rows) if rows else None


def draw_groups(result: Result) -> dict[str, Group]:
    """For each model of each analysis. The levels' means are one `mu`, along `level`."""
    groups = {}
    for name, analysis, model in _fits(result):
        draws, levels = dict(result.moderator_draws[name]), [each.name for each in analysis.levels]
        if levels:
            draws["mu"] = np.stack([draws.pop(level_parameter(each)) for each in levels], axis=-1)
        groups[name] = Group(model, draws, {"level": levels} if levels else {})
    return groups


def draws_in(groups: dict[str, Draws], result: Result) -> dict[str, Draws]:
    """Undo `draw_groups`."""
    found = {}
    for name, analysis, _ in _fits(result):
        found[name] = draws = dict(groups.get(name, {}))
        if analysis.levels and "mu" in draws:
            names = (level_parameter(level.name) for level in analysis.levels)
            draws |= zip(names, np.moveaxis(draws.pop("mu"), -1, 0), strict=False)
    return found


def summaries(result: Result) -> dict[str, ModelFit]:
    return {name: analysis.models[model] for name, analysis, model in _fits(result)}


def _fits(result: Result) -> Iterator[tuple[str, Moderator, str]]:
    for number, analysis in enumerate(result.moderators, start=1):
        yield from ((fit_name(number, model), analysis, model) for model in analysis.models)


def long_draws_csv(result: Result) -> str:
    """A row per draw of each parameter, since the analyses have different ones."""
    return csv_text(
        ["column", "outcome", "model", "parameter", "chain", "draw", "value"],
        (
            [analysis.column, analysis.outcome, model, parameter, chain, draw, value]
            for name, analysis, model in _fits(result)
            for parameter, chains in result.moderator_draws[name].items()
            for chain, values in enumerate(chains.tolist(), start=1)
            for draw, value in enumerate(values, start=1)
        ),
    )


def joined_code(texts: dict[str, str]) -> str:
    """Every model in one file, each under its name."""
    return "".join(_HEADING.format(name) + text for name, text in texts.items())


def split_code(code: str) -> dict[str, str]:
    _, *parts = re.split("^" + _HEADING.format(r"(\w+)"), code, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))
