"""The hiding study's scores, gathered from its folder."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import Any

from absorb_cli.batch.inputs import reading_for
from absorb_cli.common.safe_text import csv_text
from absorb_cli.runner.run import Files, task_states
from absorb_cli.simulation.evaluation import evaluation_csv
from absorb_cli.simulation.hiding.records import HidingRecord, read_records
from absorb_cli.simulation.hiding.scores import SCORES, Target, clustered_mean, scores_of
from absorb_cli.simulation.hiding.study import Hiding
from absorb_cli.simulation.hiding.tables import Tables
from absorb_cli.storage.formats import FIRST_SCHEMA
from absorb_cli.version import __version__

Document = dict[str, Any]
FILES = ("estimates.csv", "scores.csv", "scores.json")
# An interval need not hold the whole table's estimate at its stated rate, since they share studies.
_NEED_TRUTH = ("coverage", "interval_score")


def gather(hidings: Sequence[Hiding], tables: Tables, folder: Path) -> tuple[Document, Files]:
    protocol = hidings[0].protocol
    states = task_states(hidings, folder)
    records = read_records(hidings, states, folder)
    statuses = Counter(state.status for state in states.values())
    failures = Counter((record.method, record.failure) for record in records if record.failure)
    document = {
        "schema": FIRST_SCHEMA,
        "version": __version__,
        **asdict(protocol),
        "settings": protocol.settings.record(),
        "reading": asdict(reading_for(None, protocol.reading)),
        "tables": [
            {
                "name": table.name,
                "studies": len(table.studies),
                "outcomes": [outcome.name for outcome in table.studies.outcomes],
                "favoured": table.sides,
            }
            for table in tables.used
        ],
        "unreadable": tables.unreadable,
        "too_small": tables.too_small,
        "replications": {status: statuses[status] for status in ("finished", "failed", "missing")},
        "failures": [
            {"method": method, "reason": reason, "estimates": count}
            for (method, reason), count in failures.most_common()
        ],
        "results": _rows(hidings, records),
    }
    texts = (
        csv_text([field.name for field in fields(HidingRecord)], map(astuple, records)),
        evaluation_csv(document),
        json.dumps(document, indent=2, allow_nan=False) + "\n",
    )
    return document, dict(zip(FILES, texts, strict=True))


def _rows(hidings: Sequence[Hiding], records: Sequence[HidingRecord]) -> list[Document]:
    """Over every outcome, whose name is then None; and for a lone table, by outcome too."""
    protocol, table = hidings[0].protocol, hidings[0].table
    alone = all(hiding.table is table for hiding in hidings)
    names = [outcome.name for outcome in table.studies.outcomes]
    outcomes = [None, *names] if alone and len(names) > 1 else [None]
    scores = _scores(records, protocol.settings.level)
    rows = []
    for outcome in outcomes:
        for group, rules in _groups([hiding.rule for hiding in hidings]).items():
            chosen = [r for r in records if r.rule in rules and outcome in (None, r.outcome)]
            for method in protocol.methods:
                own = [record for record in chosen if record.method == method]
                row = {"outcome": outcome, "rule": group, "method": method}
                row |= _summarised(own, scores, by_table=not alone, redraw=protocol.redraw)
                rows.append(row)
    return rows


def _groups(listed: Sequence[str]) -> dict[str, list[str]]:
    rules = list(dict.fromkeys(listed))
    selective = [rule for rule in rules if rule != "random"]
    groups = {rule: [rule] for rule in rules}
    if 1 < len(selective) < len(rules):
        groups["selective"] = selective
    return groups | {"all": rules} if len(rules) > 1 else groups


def _scores(records: Sequence[HidingRecord], level: float) -> dict[HidingRecord, dict[str, float]]:
    """`error_change` is the absolute error less the uncorrected one, from the same hiding."""

    def scored(record: Any) -> dict[str, float]:
        target = Target(record.whole, record.whole_sd, record.favoured)
        return scores_of(record.estimate, record.lower, record.upper, target, level)

    def place(record: HidingRecord) -> tuple[str, str, int, str]:
        return record.table, record.rule, record.replication, record.outcome

    scores = {record: scored(record) for record in records if not record.failure}
    uncorrected = {place(r): found for r, found in scores.items() if r.method == "uncorrected"}
    for record, found in scores.items():
        if baseline := uncorrected.get(place(record)):
            found["error_change"] = found["absolute_error"] - baseline["absolute_error"]
    return scores


def _summarised(
    records: Sequence[HidingRecord],
    scores: dict[HidingRecord, dict[str, float]],
    *,
    by_table: bool,
    redraw: bool,
) -> Document:
    fitted = [record for record in records if not record.failure]
    hidden = [record.hidden for record in records if record.hidden is not None]
    row: Document = {
        "estimates": len(fitted),
        "failed": len(records) - len(fitted),
        "hidden": sum(hidden) / len(hidden) if hidden else None,
    }

    def cluster(record: HidingRecord) -> str | int:
        return record.table if by_table else record.replication

    for name in SCORES:
        counted = [r for r in fitted if name in scores[r] and (redraw or name not in _NEED_TRUTH)]
        row[name], row[f"{name}_mcse"] = clustered_mean(
            [scores[record][name] for record in counted], [*map(cluster, counted)]
        )
    predictions = [(r, k < r.predictions_held) for r in fitted for k in range(r.predictions)]
    row["predictions"] = len(predictions)
    row["prediction_coverage"], row["prediction_coverage_mcse"] = clustered_mean(
        [held for _, held in predictions], [cluster(record) for record, _ in predictions]
    )
    return row
