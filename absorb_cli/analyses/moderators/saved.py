"""Subgroup analyses and meta-regressions as JSON, CSV, draws and JAGS code, and back."""

import re
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from absorb_cli.analyses.moderators.record import Level, Moderator, fit_name, level_parameter
from absorb_cli.analyses.moderators.words import verdict
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.safe_text import csv_text
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.storage.draws import KeptModel, Vector, draw_groups, opened_draws, read_code
from absorb_cli.storage.formats import Files
from absorb_cli.storage.names import DRAWS_FILE
from absorb_cli.storage.netcdf import netcdf_bytes

_EFFECT_FIELDS = ("estimate", "lower", "upper", "prob_negative", "prob_positive", "significant")
_HEADING = "#### {}\n"


TABLE_FILE, CODE_FILE, POSTERIOR_FILE = "moderators.csv", "moderators.jags", "moderators.nc"
CSV_DRAWS_FILE = DRAWS_FILE.format("moderators")


def entries(result: Result) -> list[dict[str, Any]]:
    return [asdict(each) | {"verdict": verdict(result, each)} for each in result.moderators]


def file_names(*, keep_draws: bool, csv_draws: bool) -> list[str]:
    return [TABLE_FILE, CODE_FILE, *[POSTERIOR_FILE] * keep_draws, *[CSV_DRAWS_FILE] * csv_draws]


def files(result: Result, *, keep_draws: bool, csv_draws: bool) -> Files:
    """The analyses share each file, since there may be dozens of them."""
    found: Files = {TABLE_FILE: _terms_csv(result)} if result.moderators else {}
    if texts := result.moderator_texts:
        found[CODE_FILE] = "".join(_HEADING.format(name) + text for name, text in texts.items())
    if keep_draws and result.moderator_draws:
        found[POSTERIOR_FILE] = netcdf_bytes(draw_groups(kept_models(result)))
    if csv_draws and result.moderator_draws:
        found[CSV_DRAWS_FILE] = _long_draws_csv(result)
    return found


def with_draws(result: Result, folder: Path) -> Result:
    models = opened_draws(folder / POSTERIOR_FILE, kept_models(result))
    code = read_code(folder / CODE_FILE) if models else ""
    _, *parts = re.split("^" + _HEADING.format(r"(\w+)"), code, flags=re.MULTILINE)
    return replace(
        result,
        moderator_draws={each.key: each.draws for each in models if each.draws},
        moderator_texts=dict(zip(parts[::2], parts[1::2], strict=True)),
    )


def kept_models(result: Result) -> list[KeptModel]:
    """The levels' means are one `mu`, along `level`."""
    return [
        KeptModel(
            name,
            name,
            model,
            analysis.models[model],
            result.moderator_draws.get(name, {}),
            vector=Vector("mu", "level", levels) if levels else None,
        )
        for name, analysis, model in _fits(result)
        for levels in [[level.name for level in analysis.levels]]
    ]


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


def _terms_csv(result: Result) -> str:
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
            for (model, fit), effect in zip(analysis.models.items(), term.effects, strict=True):
                impact = term.impact.value if term.impact and model != UNCORRECTED else None
                numbers = [getattr(effect, field) for field in _EFFECT_FIELDS]
                where = [analysis.column, analysis.outcome, measure, kind, name]
                rows.append([*where, *counts, model, *numbers, impact, fit.converged])
    header = ["column", "outcome", "measure", "term", "name", "studies", "missing", "model"]
    return csv_text([*header, *_EFFECT_FIELDS, "D", "converged"], rows)


def _long_draws_csv(result: Result) -> str:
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


def _fits(result: Result) -> Iterator[tuple[str, Moderator, str]]:
    for number, analysis in enumerate(result.moderators, start=1):
        yield from ((fit_name(number, model), analysis, model) for model in analysis.models)
