"""A result as JSON, and back. Released fields keep their names and meanings."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from absorb_cli.analyses.moderators import saved as moderator_files
from absorb_cli.analyses.moderators.record import Moderator
from absorb_cli.analyses.pairwise.absolute import absolute_effects
from absorb_cli.analyses.pairwise.record import Findings, Result
from absorb_cli.analyses.pairwise.verdicts import verdicts
from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.document.wording import DIRECTIONS
from absorb_cli.frequentist.standard import standard_result
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.models.priors import Priors
from absorb_cli.posterior.impact import measure_names
from absorb_cli.posterior.records import DMeasure, GapForecast, ModelFit
from absorb_cli.settings import PER_OUTCOME, SIDES, Settings
from absorb_cli.storage.saved_json import MalformedError, decode
from absorb_cli.studies.measures import MEASURE_NAMES, MOST_OUTCOMES, Outcome
from absorb_cli.studies.missing import missing_shares
from absorb_cli.studies.suitability import FEWEST_ESTIMATES
from absorb_cli.studies.table import ARM_NUMBERS, CellKind, Studies

# Format 1 holds two outcomes under one of these models, all that the first release can read.
SCHEMA, SCHEMA_MODELS = 1, ("nbc", "absorb", "ism")
LATEST_SCHEMA = 2
_MARKS = ("non_significant", "unrelated")


def schema_for(count: int, model: str) -> int:
    """The earliest format that holds this model's fit of so many outcomes."""
    return SCHEMA if count == 2 and model in SCHEMA_MODELS else LATEST_SCHEMA


def to_document(result: Result) -> dict[str, Any]:
    studies = result.studies
    return {
        "schema": schema_for(len(studies.outcomes), result.settings.model),
        "version": result.versions["absorb"],
        "versions": result.versions,
        "settings": result.settings.record(),
        "priors": result.priors.record(),
        "input": {
            "name": studies.source,
            "sha256": studies.sha256,
            "studies": studies.counts,
            "missing_studies": result.missing_studies,
            "columns_used": studies.columns_used,
            "choices": studies.choices,
        },
        "converged": result.converged,
        "warnings": [asdict(notice) for notice in result.warnings],
        "outcomes": _outcome_entries(result),
        "impact": {name: asdict(measure) for name, measure in result.impact.items()},
        "models": {name: asdict(model) for name, model in result.models.items()},
        "gaps": [asdict(gap) for gap in result.gaps],
        "moderators": moderator_files.moderator_entries(result),
        "table": table_document(studies),
        "arms": _arms_document(studies),
    }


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


def table_document(studies: Studies) -> dict[str, list[Any]]:
    """The table by column, so that a saved result never depends on how files are read."""
    columns: dict[str, list[Any]] = {"study": list(studies.labels), "n": _nulled(studies.sizes)}
    for j in range(len(studies.outcomes)):
        columns[f"y{j + 1}"] = _nulled(studies.effects[:, j])
        columns[f"s{j + 1}"] = _nulled(studies.standard_errors[:, j])
        columns[f"not_estimable{j + 1}"] = studies.not_estimable[:, j].tolist()
        # Only where there are marks, so that an unmarked table keeps its digest.
        marks = {f"{mark}{j + 1}": getattr(studies, mark)[:, j] for mark in _MARKS}
        columns |= {name: flags.tolist() for name, flags in marks.items() if flags.any()}
    return columns


def _arms_document(studies: Studies) -> dict[str, list[float | None]]:
    """By column too, but apart from the table, whose digest must not depend on them."""
    return {
        f"{name}{j}": _nulled(column)
        for name, values in studies.arms.items()
        for j, column in enumerate(values.T, start=1)
        if np.isfinite(column).any()
    }


def is_network_document(document: Any) -> bool:
    return isinstance(document, dict) and document.get("analysis") == "network"


def require_known_schema(document: Any, name: str, command: str) -> None:
    if not isinstance(document, dict) or type(document.get("schema")) is not int:
        raise InputError(f"{name} is not a result of `absorb {command}`: it has no schema number.")
    if is_network_document(document):
        raise InputError(f"{name} is a saved network, and not a result of `absorb {command}`.")
    if document["schema"] > LATEST_SCHEMA:
        raise InputError(
            f"{name} has format {document['schema']}, from a later absorb than this one, which "
            f"reads up to {LATEST_SCHEMA}. Upgrade absorb."
        )


def from_document(document: Any, name: str) -> Result:
    """The result in a JSON document called `name`, without its draws."""
    if is_network_document(document):
        raise InputError(
            f"{name} is a result of `absorb network`, and this takes one of `absorb fit`. A "
            "network's estimates and D are in its effects.csv."
        )
    require_known_schema(document, name, "fit")

    def take(path: str, kind: Any, if_absent: Any = None) -> Any:
        value = document
        for key in path.split("."):
            value = value.get(key, if_absent) if isinstance(value, dict) else None
        return decode(kind, value, path)

    try:
        result = Result(
            models=take("models", dict[str, ModelFit]),
            studies=_studies(take),
            settings=take("settings", Settings),
            priors=take("priors", Priors),
            missing_studies=take("input.missing_studies", int | None),
            findings=take("outcomes", tuple[Findings, ...]),
            impact=take("impact", dict[str, DMeasure]),
            warnings=take("warnings", tuple[Notice, ...]),
            versions=take("versions", dict[str, str]),
            gaps=take("gaps", tuple[GapForecast, ...], ()),
            moderators=take("moderators", tuple[Moderator, ...], ()),
        )
        _require_whole(result)
    except MalformedError as error:
        raise InputError(
            f"{name} is not a whole result of `absorb fit`: {error} is absent or malformed. "
            "Run the fit again."
        ) from None
    return result


def _studies(take: Any) -> Studies:
    labels, outcomes = take("table.study", tuple[str, ...]), take("outcomes", tuple[Outcome, ...])
    if not 1 <= len(outcomes) <= MOST_OUTCOMES:
        raise MalformedError("outcomes")

    def column(path: str, kind: Any = float | None, if_absent: Any = None) -> Any:
        values = take(path, tuple[kind, ...], if_absent)
        if not values or len(values) != len(labels):
            raise MalformedError(path)
        return np.array(values, dtype=bool if kind is bool else float)

    def cells(stem: str, *reading: Any) -> Any:
        return np.column_stack([column(f"{stem}{j + 1}", *reading) for j in range(len(outcomes))])

    arms = {name.rstrip("0123456789") for name in take("arms", dict[str, Any], {})}
    return Studies(
        labels=labels,
        sizes=column("table.n"),
        effects=cells("table.y"),
        standard_errors=cells("table.s"),
        not_estimable=cells("table.not_estimable", bool),
        outcomes=outcomes,
        source=take("input.name", str),
        sha256=take("input.sha256", str),
        columns_used=take("input.columns_used", str, ""),
        choices=take("input.choices", tuple[str, ...], ()),
        arms={
            name: cells(f"arms.{name}", float | None, [None] * len(labels))
            for name in ARM_NUMBERS
            if name in arms
        },
        **{mark: cells(f"table.{mark}", bool, [False] * len(labels)) for mark in _MARKS},
    )


def _require_whole(result: Result) -> None:
    studies, settings, count = result.studies, result.settings, len(result.studies.outcomes)
    for name in {UNCORRECTED, settings.model}:
        model = result.models.get(name)
        if not model or set(family_of(name).parameters(count)) - set(model.parameters):
            raise MalformedError(f"models.{name}")
    corrected = result.corrected_model is not None
    errors = studies.standard_errors[studies.estimated]
    complete = {
        "table": studies.estimated.sum(axis=0).min() >= FEWEST_ESTIMATES and (errors > 0).all(),
        "versions": "absorb" in result.versions,
        "settings": all(len(getattr(settings, name) or ()) in (0, count) for name in PER_OUTCOME),
        "impact": set(measure_names(settings.model, count)) <= set(result.impact),
        "outcomes": all(f.change.direction in DIRECTIONS for f in result.findings if f.change)
        and all(o.measure in (None, *MEASURE_NAMES) for o in studies.outcomes)
        and all(o.labelled_side in (None, *SIDES) for o in studies.outcomes)
        and all(
            corrected == bool(f.corrected and f.change and f.reporting) for f in result.findings
        ),
        "gaps": all(
            1 <= gap.row <= len(studies) and 1 <= gap.outcome <= count and gap.kind in [*CellKind]
            for gap in result.gaps
        ),
        "moderators": all(moderator_files.is_whole(result, each) for each in result.moderators),
    }
    for path, present in complete.items():
        if not present:
            raise MalformedError(path)


def _nulled(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]
