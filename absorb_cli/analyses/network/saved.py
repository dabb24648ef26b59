"""A network's own JSON, and back."""

import itertools
import math
from dataclasses import asdict, dataclass, field
from typing import Any

from absorb_cli.analyses.network.design import coefficient
from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.record import NetworkFindings, NetworkResult
from absorb_cli.analyses.network.verdicts import verdict
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.settings import SIDES, Settings
from absorb_cli.storage.formats import EXTENDED_SCHEMA, Json, SavedFields, require
from absorb_cli.storage.saved_json import MalformedError
from absorb_cli.studies.arms import ArmTable, StudyArms
from absorb_cli.studies.scarcity import sparseness
from absorb_cli.studies.table import CellKind

SCHEMA = 3


@dataclass(frozen=True)
class _Cell:
    """`StudyArms`, with null for NaN."""

    kind: CellKind
    treatments: tuple[str, ...]
    estimates: tuple[float | None, ...]
    variances: tuple[float | None, ...]
    sizes: tuple[float | None, ...]
    # The counts of a result with no estimate, or of rare events. Empty ones of these are left out.
    events: tuple[float, ...] = ()
    exposure: tuple[float, ...] = ()
    blank: dict[str, float | None] = field(default_factory=dict)


@dataclass(frozen=True)
class _Table:
    study: tuple[str, ...]
    controls: tuple[str, ...]
    cells: tuple[tuple[_Cell, ...], ...]


def table_json(table: ArmTable) -> Json:
    # Where events are rare, a verdict depends on the counts too.
    cells = tuple(
        tuple(_saved_cell(study, is_rare) for study in studies)
        for j, studies in enumerate(table.cells)
        for is_rare in [sparseness(table, j).is_rare]
    )
    return {"table": asdict(_Table(table.labels, table.controls, cells), dict_factory=_filled)}


def _filled(pairs: list[tuple[str, Any]]) -> Json:
    return {k: value for k, value in pairs if value or k not in ("events", "exposure", "blank")}


def result_json(result: NetworkResult) -> Json:
    outcomes = [
        {
            **asdict(network.outcome),
            "reference": network.reference,
            "controls": network.controls,
            "verdict": verdict(network, found, result.settings),
            **{k: value for k, value in asdict(found).items() if value or k != "arrivals"},
            "priors": found.priors.record(),
        }
        for network, found in result.by_outcome
    ]
    return {
        "schema": EXTENDED_SCHEMA if result.settings.is_extended else SCHEMA,
        "outcomes": outcomes,
    }


def from_fields(saved: SavedFields) -> NetworkResult:
    kept = saved.take("table", _Table)
    cells = tuple(tuple(map(_opened_cell, studies)) for studies in kept.cells)
    table = ArmTable(**saved.of_table(), cells=cells, controls=kept.controls)
    findings = saved.take("outcomes", tuple[NetworkFindings, ...])
    result = NetworkResult(table=table, findings=findings, **saved.of_record())
    require(**{"table.cells": [*map(len, cells)] == [len(table.labels)] * len(findings)})
    for j, (network, found) in enumerate(result.by_outcome):
        parts = _parts_present(network, found, result.settings)
        require(**{f"outcomes[{j}].{field}": is_whole for field, is_whole in parts.items()})
    return result


def _saved_cell(study: StudyArms, is_rare: bool) -> _Cell:
    estimates, variances, sizes = (
        tuple(None if math.isnan(value) else value for value in values)
        for values in (study.estimates, study.variances, study.sizes)
    )
    is_kept = is_rare or study.kind != CellKind.REPORTED
    counts = (study.events, study.exposure) if is_kept else ((), ())
    blank = {name: None if math.isnan(size) else size for name, size in study.blank.items()}
    return _Cell(study.kind, study.treatments, estimates, variances, sizes, *counts, blank)


def _opened_cell(cell: _Cell) -> StudyArms:
    numbers = cell.estimates, cell.variances, cell.sizes
    lacking = cell.kind == CellKind.REPORTED and None in (*cell.estimates, *cell.variances)
    lacking |= {len(cell.events), len(cell.exposure)} not in ({0}, {len(cell.treatments)})
    if lacking or any(len(values) != len(set(cell.treatments)) for values in numbers):
        raise MalformedError("table.cells")
    estimates, variances, sizes = (
        tuple(math.nan if value is None else value for value in values) for values in numbers
    )
    blank = {name: math.nan if size is None else size for name, size in cell.blank.items()}
    counts = cell.events, cell.exposure
    return StudyArms(cell.kind, cell.treatments, estimates, variances, sizes, *counts, blank)


def _parts_present(network: Network, found: NetworkFindings, settings: Settings) -> dict[str, bool]:
    names = network.treatments
    models = [UNCORRECTED] if found.why_uncorrected else [UNCORRECTED, settings.model]
    needed = {"tau", *map(coefficient, names[1:])}
    return {
        "favoured": found.favoured in SIDES,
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
        "arrivals": not found.arrivals
        or {(each.versus, each.treatment) for each in found.arrivals.before}
        <= {*itertools.combinations(names, 2)},
        "comparisons": [(each.versus, each.treatment) for each in found.comparisons]
        == [*itertools.combinations(names, 2)]
        and all(len(each.estimates) == len(models) for each in found.comparisons),
    }
