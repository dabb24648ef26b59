"""A pairwise fit's own JSON, and back."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from absorb_cli.analyses.moderators import saved as moderators
from absorb_cli.analyses.moderators.record import Moderator
from absorb_cli.analyses.pairwise.absolute import absolute_effects
from absorb_cli.analyses.pairwise.record import Arrivals, Findings, Result
from absorb_cli.analyses.pairwise.verdicts import verdicts
from absorb_cli.common.arrays import Floats
from absorb_cli.document.wording import DIRECTIONS
from absorb_cli.frequentist.standard import standard_result
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.models.priors import Priors
from absorb_cli.posterior.impact import measure_names
from absorb_cli.posterior.records import DMeasure, GapForecast, ModelFit
from absorb_cli.settings import Settings
from absorb_cli.storage.formats import EXTENDED_SCHEMA, FIRST_SCHEMA, Json, SavedFields, require
from absorb_cli.studies.missing import missing_shares
from absorb_cli.studies.suitability import fewest_estimates
from absorb_cli.studies.table import ARM_NUMBERS, CellKind, Studies

# The first format holds two outcomes under one of these models.
FIRST_SCHEMA_MODELS = ("nbc", "absorb", "ism")
SECOND_SCHEMA, LATEST_SCHEMA = 2, EXTENDED_SCHEMA
_MARKS = ("non_significant", "unrelated")


def schema_for(count: int, settings: Settings) -> int:
    """The earliest format that holds such a fit of so many outcomes."""
    if settings.is_extended:
        return EXTENDED_SCHEMA
    return FIRST_SCHEMA if count == 2 and settings.model in FIRST_SCHEMA_MODELS else SECOND_SCHEMA


def result_json(result: Result) -> Json:
    return {
        "schema": schema_for(len(result.studies.outcomes), result.settings),
        "input": {"studies": result.studies.counts, "missing_studies": result.missing_studies},
        "priors": result.priors.record(),
        "outcomes": _outcome_entries(result),
        "impact": {name: asdict(measure) for name, measure in result.impact.items()},
        "models": {name: asdict(model) for name, model in result.models.items()},
        "gaps": [asdict(gap) for gap in result.gaps],
        "moderators": moderators.entries(result),
    } | ({"arrivals": asdict(result.arrivals)} if result.arrivals else {})


def _outcome_entries(result: Result) -> list[dict[str, Any]]:
    studies, thresholds = result.studies, result.settings.threshold
    sides, missing = result.settings.sides(studies.outcomes), missing_shares(studies)
    return [
        {
            **asdict(studies.outcomes[j]),
            "favoured": sides[j],
            "threshold": thresholds[j] if thresholds else None,
            "standard": asdict(standard_result(studies, j, result.settings.level)),
            **asdict(result.findings[j]),
            "absolute": asdict(found) if (found := absolute_effects(result, j)) else None,
            "missing": asdict(missing[j]),
            "verdict": verdict,
        }
        for j, verdict in enumerate(verdicts(result))
    ]


def table_columns(studies: Studies) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {"study": list(studies.labels), "n": _nulled(studies.sizes)}
    for j in range(len(studies.outcomes)):
        columns[f"y{j + 1}"] = _nulled(studies.effects[:, j])
        columns[f"s{j + 1}"] = _nulled(studies.standard_errors[:, j])
        columns[f"not_estimable{j + 1}"] = studies.not_estimable[:, j].tolist()
        # Only where there are marks, so that an unmarked table keeps its digest.
        marks = {f"{mark}{j + 1}": getattr(studies, mark)[:, j] for mark in _MARKS}
        columns |= {name: flags.tolist() for name, flags in marks.items() if flags.any()}
    return columns


def arm_columns(studies: Studies) -> dict[str, list[float | None]]:
    """Apart from the table, whose digest must not depend on them."""
    return {
        f"{name}{j}": _nulled(column)
        for name, values in studies.arms.items()
        for j, column in enumerate(values.T, start=1)
        if np.isfinite(column).any()
    }


def from_fields(saved: SavedFields) -> Result:
    result = Result(
        models=saved.take("models", dict[str, ModelFit]),
        studies=_studies(saved),
        **saved.of_record(),
        priors=saved.take("priors", Priors),
        missing_studies=saved.take("input.missing_studies", int | None),
        findings=saved.take("outcomes", tuple[Findings, ...]),
        impact=saved.take("impact", dict[str, DMeasure]),
        gaps=saved.take("gaps", tuple[GapForecast, ...], ()),
        moderators=saved.take("moderators", tuple[Moderator, ...], ()),
        arrivals=saved.take("arrivals", Arrivals | None),
    )
    _require_whole(result)
    return result


def _studies(saved: SavedFields) -> Studies:
    shared = saved.of_table()
    rows, numbers = len(shared["labels"]), range(1, len(shared["outcomes"]) + 1)

    def column(path: str, kind: Any = float | None, if_absent: Any = None) -> Any:
        values = saved.take(path, tuple[kind, ...], if_absent)
        require(**{path: 0 < len(values) == rows})
        return np.array(values, dtype=bool if kind is bool else float)

    def cells(stem: str, *reading: Any) -> Any:
        return np.column_stack([column(f"{stem}{j}", *reading) for j in numbers])

    arms = {name.rstrip("0123456789") for name in saved.take("arms", dict[str, Any], {})}
    return Studies(
        **shared,
        sizes=column("table.n"),
        effects=cells("table.y"),
        standard_errors=cells("table.s"),
        not_estimable=cells("table.not_estimable", bool),
        arms={
            name: cells(f"arms.{name}", float | None, [None] * rows)
            for name in ARM_NUMBERS
            if name in arms
        },
        **{mark: cells(f"table.{mark}", bool, [False] * rows) for mark in _MARKS},
    )


def _require_whole(result: Result) -> None:
    studies, settings, count = result.studies, result.settings, len(result.studies.outcomes)
    for name in {UNCORRECTED, settings.model}:
        fitted = result.models[name].parameters if name in result.models else {}
        require(**{f"models.{name}": set(family_of(name).parameters(count)) <= set(fitted)})
    corrected = result.corrected_model is not None
    errors = studies.standard_errors[studies.estimated]
    require(
        table=int(studies.estimated.sum(axis=0).min()) >= fewest_estimates(settings.priors)
        and bool((errors > 0).all()),
        impact=set(measure_names(settings.model, count)) <= set(result.impact),
        outcomes=all(f.change.direction in DIRECTIONS for f in result.findings if f.change)
        and all(
            corrected == bool(f.corrected and f.change and f.reporting) for f in result.findings
        ),
        arrivals=not result.arrivals or len(result.arrivals.before) == count,
        gaps=all(
            1 <= gap.row <= len(studies) and 1 <= gap.outcome <= count and gap.kind in [*CellKind]
            for gap in (*result.gaps, *(result.arrivals.predicted if result.arrivals else ()))
        ),
        moderators=all(moderators.is_whole(result, each) for each in result.moderators),
    )


def _nulled(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]
