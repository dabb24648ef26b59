"""A network's result as JSON, and back. Released fields keep their names and meanings."""

import itertools
import math
from dataclasses import asdict, dataclass
from typing import Any

from absorb_cli.analyses.network.design import coefficient
from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.record import Findings, NetworkResult
from absorb_cli.analyses.network.verdicts import verdict
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.settings import PER_OUTCOME, SIDES, Settings
from absorb_cli.storage.saved_json import MalformedError, decode
from absorb_cli.studies.arms import ArmTable, StudyArms
from absorb_cli.studies.measures import MEASURE_NAMES, MOST_OUTCOMES, Outcome
from absorb_cli.studies.table import CellKind

SCHEMA = 3


@dataclass(frozen=True)
class _Input:
    name: str
    sha256: str
    columns_used: str
    choices: tuple[str, ...]


@dataclass(frozen=True)
class _Cell:
    """`StudyArms`, with null for NaN."""

    kind: CellKind
    treatments: tuple[str, ...]
    estimates: tuple[float | None, ...]
    variances: tuple[float | None, ...]
    sizes: tuple[float | None, ...]


@dataclass(frozen=True)
class _Table:
    """Kept whole, so that a saved result never depends on how files are read."""

    study: tuple[str, ...]
    controls: tuple[str, ...]
    cells: tuple[tuple[_Cell, ...], ...]


def to_document(result: NetworkResult) -> dict[str, Any]:
    table = result.table
    cells = tuple(tuple(map(_saved_cell, studies)) for studies in table.cells)
    return {
        "schema": SCHEMA,
        "analysis": "network",
        "version": result.versions["absorb"],
        "versions": result.versions,
        "settings": result.settings.record(),
        "input": asdict(_Input(table.source, table.sha256, table.columns_used, table.choices)),
        "converged": result.converged,
        "warnings": [asdict(notice) for notice in result.warnings],
        "outcomes": [
            {
                **asdict(network.outcome),
                "reference": network.reference,
                "controls": network.controls,
                "verdict": verdict(network, found, result.settings),
                **asdict(found),
                "priors": found.priors.record(),
            }
            for network, found in result.by_outcome
        ],
        "table": asdict(_Table(table.labels, table.controls, cells)),
    }


def from_document(document: Any, name: str) -> NetworkResult:
    """The result in a JSON document called `name`, without its draws."""

    def take(key: str, kind: Any) -> Any:
        return decode(kind, document.get(key), key)

    try:
        if take("schema", int) > SCHEMA:
            raise InputError(
                f"{name} has format {document['schema']}, from a later absorb than this one, "
                f"which reads up to {SCHEMA}. Upgrade absorb."
            )
        source, saved = take("input", _Input), take("table", _Table)
        table = ArmTable(
            labels=saved.study,
            outcomes=take("outcomes", tuple[Outcome, ...]),
            cells=tuple(tuple(map(_opened_cell, cells)) for cells in saved.cells),
            controls=saved.controls,
            source=source.name,
            sha256=source.sha256,
            columns_used=source.columns_used,
            choices=source.choices,
        )
        result = NetworkResult(
            table=table,
            settings=take("settings", Settings),
            findings=take("outcomes", tuple[Findings, ...]),
            warnings=take("warnings", tuple[Notice, ...]),
            versions=take("versions", dict[str, str]),
        )
        _require_whole(result)
    except MalformedError as error:
        raise InputError(
            f"{name} is not a whole result of `absorb network`: {error} is absent or malformed. "
            "Run the fit again."
        ) from None
    return result


def _saved_cell(study: StudyArms) -> _Cell:
    estimates, variances, sizes = (
        tuple(None if math.isnan(value) else value for value in values)
        for values in (study.estimates, study.variances, study.sizes)
    )
    return _Cell(study.kind, study.treatments, estimates, variances, sizes)


def _opened_cell(cell: _Cell) -> StudyArms:
    numbers = cell.estimates, cell.variances, cell.sizes
    lacking = cell.kind == CellKind.REPORTED and None in (*cell.estimates, *cell.variances)
    if lacking or any(len(values) != len(set(cell.treatments)) for values in numbers):
        raise MalformedError("table.cells")
    estimates, variances, sizes = (
        tuple(math.nan if value is None else value for value in values) for values in numbers
    )
    return StudyArms(cell.kind, cell.treatments, estimates, variances, sizes)


def _require_whole(result: NetworkResult) -> None:
    table, settings, count = result.table, result.settings, len(result.findings)
    complete = {
        "versions": {"absorb", "jags"} <= set(result.versions),
        "settings": all(len(getattr(settings, name) or ()) in (0, count) for name in PER_OUTCOME),
        "outcomes": 1 <= count <= MOST_OUTCOMES,
        "table.cells": [len(cells) for cells in table.cells] == [len(table.labels)] * count,
    }
    for path, present in complete.items():
        if not present:
            raise MalformedError(path)
    for j, (network, found) in enumerate(result.by_outcome):
        for field, present in _parts_present(network, found, settings).items():
            if not present:
                raise MalformedError(f"outcomes[{j}].{field}")


def _parts_present(network: Network, found: Findings, settings: Settings) -> dict[str, bool]:
    names = network.treatments
    models = [UNCORRECTED] if found.why_uncorrected else [UNCORRECTED, settings.model]
    needed = {"tau", *map(coefficient, names[1:])}
    return {
        "measure": network.outcome.measure in (None, *MEASURE_NAMES),
        "favoured": found.favoured in SIDES and network.outcome.labelled_side in (None, *SIDES),
        "priors": all([found.priors.mu_sd, found.priors.tau_scale, found.priors.gamma1_max]),
        "models": set(found.models) == set(models)
        and all(
            {*needed, *family_of(model).stems} <= set(fit.parameters)
            for model, fit in found.models.items()
        ),
        "treatments": len(names) > 1
        and tuple(each.name for each in found.treatments) == names
        and all(len(each.effects) == len(models) for each in found.treatments[1:])
        and all(
            [len(rank.probabilities) for rank in each.ranks] == [len(names)] * len(models)
            for each in found.treatments
        ),
        "comparisons": [(each.versus, each.treatment) for each in found.comparisons]
        == [*itertools.combinations(names, 2)]
        and all(len(each.estimates) == len(models) for each in found.comparisons),
    }
