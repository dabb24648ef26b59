"""A network's result as tables. Each starts with the outcome; ratios are ratios unless said."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, fields

from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.record import (
    Evidence,
    NetworkEstimate,
    NetworkFindings,
    NetworkResult,
    Rank,
)
from absorb_cli.common.safe_text import csv_text
from absorb_cli.posterior.records import Effect, Parameter

Rows = Iterator[Sequence[object]]


def _names(record: type) -> list[str]:
    return [field.name for field in fields(record)]


_RANK_COLUMNS = [name for name in _names(Rank) if name != "probabilities"]
_SPLIT_PARTS, _ENDS = ("direct", "indirect", "difference"), ("estimate", "lower", "upper")
_GAP_NUMBERS = (*_ENDS, "variance_reduction")


def _parameters(_: Network, found: NetworkFindings) -> Rows:
    """On the analysis scale."""
    for model, fit in found.models.items():
        for name, parameter in fit.parameters.items():
            yield [model, name, *astuple(parameter), fit.converged]


def _effects(network: Network, found: NetworkFindings) -> Rows:
    for each in found.treatments[1:]:
        for model, effect in zip(found.model_names, each.effects, strict=True):
            impact = each.impact.value if each.impact and effect is each.corrected else None
            named = [network.outcome.measure, each.name, network.reference, model]
            converged = found.models[model].converged
            yield [*named, *astuple(effect), impact, *astuple(each.evidence), converged]


def _league(network: Network, found: NetworkFindings) -> Rows:
    for each in found.comparisons:
        named = [network.outcome.measure, each.treatment, each.versus, each.direct_studies]
        for model, estimate in zip(found.model_names, each.estimates, strict=True):
            yield [*named, model, *astuple(estimate), each.significance_changed, each.borderline]


def _each_rank(found: NetworkFindings) -> Iterator[tuple[str, str, Rank]]:
    for each in found.by_rank:
        for model, rank in zip(found.model_names, each.ranks, strict=True):
            yield each.name, model, rank


def _ranks(_: Network, found: NetworkFindings) -> Rows:
    for name, model, rank in _each_rank(found):
        yield [found.favoured, name, model, *(getattr(rank, column) for column in _RANK_COLUMNS)]


def _rank_probabilities(_: Network, found: NetworkFindings) -> Rows:
    for name, model, rank in _each_rank(found):
        yield from ([name, model, *each] for each in enumerate(rank.probabilities, start=1))


def _splits(_: Network, found: NetworkFindings) -> Rows:
    for each in found.node_splits or ():
        numbers = [getattr(getattr(each, part), end) for part in _SPLIT_PARTS for end in _ENDS]
        yield [each.treatment, each.versus, each.direct_studies, *numbers, each.p, each.converged]


def _arms(network: Network, _: NetworkFindings) -> Rows:
    """As they were analysed, on the analysis scale."""
    for label, study in zip(network.labels, network.studies, strict=True):
        arms = zip(study.treatments, study.sizes, study.estimates, study.variances, strict=True)
        yield from ([label, study.kind.value, *arm] for arm in arms)


def _gaps(network: Network, found: NetworkFindings) -> Rows:
    for rank, gap in enumerate(found.gaps, start=1):
        named = [rank, gap.study, "; ".join(gap.treatments), gap.control, gap.kind.value]
        yield [*named, network.outcome.measure, *(getattr(gap, name) for name in _GAP_NUMBERS)]


# By the name of its file: a table's rows for one outcome, and their headings.
TABLES: dict[str, tuple[Callable[[Network, NetworkFindings], Rows], list[str]]] = {
    "summary": (_parameters, ["model", "parameter", *_names(Parameter), "converged"]),
    "effects": (
        _effects,
        [
            *("measure", "treatment", "versus", "model"),
            *(*_names(Effect), "D", *_names(Evidence), "converged"),
        ],
    ),
    "league": (
        _league,
        [
            *("measure", "treatment", "versus", "direct_studies", "model"),
            *(*_names(NetworkEstimate), "significance_changed", "borderline"),
        ],
    ),
    "ranks": (_ranks, ["favoured", "treatment", "model", *_RANK_COLUMNS]),
    "rank_probabilities": (_rank_probabilities, ["treatment", "model", "rank", "probability"]),
    "node_splits": (
        _splits,
        [
            *("treatment", "versus", "direct_studies"),
            *(f"{part}_{end}" for part in _SPLIT_PARTS for end in _ENDS),
            *("p", "converged"),
        ],
    ),
    "arms": (_arms, ["study", "kind", "treatment", "n", "estimate", "variance"]),
    "gap_predictions": (
        _gaps,
        ["rank", "study", "treatments", "control", "kind", "measure", *_GAP_NUMBERS],
    ),
}


def cells_of(result: NetworkResult, name: str) -> tuple[list[str], list[list[object]]]:
    """A table's headings and rows, over all the outcomes."""
    rows, headings = TABLES[name]
    cells = [[each[0].outcome.name, *row] for each in result.by_outcome for row in rows(*each)]
    return ["outcome", *headings], cells


def csv_files(result: NetworkResult) -> dict[str, str]:
    """Those that have any rows."""
    found = {f"{name}.csv": cells_of(result, name) for name in TABLES}
    return {name: csv_text(headings, rows) for name, (headings, rows) in found.items() if rows}


def summary_csv(result: NetworkResult) -> str:
    return csv_text(*cells_of(result, "summary"))


def batch_cells(result: NetworkResult) -> dict[str, object]:
    """A network has no one estimate or D. Its significance changes if any comparison's does."""
    cells: dict[str, object] = {}
    for j, found in enumerate(result.findings, 1):
        cells[f"treatments{j}"] = len(found.treatments)
        cells[f"ranked_first{j}"] = found.by_rank[0].name
        if found.corrected_model:
            cells[f"significance_changed{j}"] = bool(found.changes)
    return cells
