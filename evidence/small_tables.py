"""What the studies of small tables share: real outcomes to draw from, tasks and scores."""

import csv
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from absorb_cli.common.errors import AbsorbError
from absorb_cli.posterior.intervals import summarise
from absorb_cli.reading.read import read_studies
from absorb_cli.runner.run import Files, Job, derive_seed, fingerprint_of
from absorb_cli.settings import Settings
from absorb_cli.simulation.hiding.scores import clustered_mean
from absorb_cli.simulation.methods import converged_draws
from absorb_cli.simulation.replication import REPLICATION_FILE
from absorb_cli.studies.table import Studies, select_outcomes, select_rows
from evidence.running import Document

# So that ten or more are left to judge six by.
FEWEST_STUDIES = 16
MIN_ESS = 500


@dataclass(frozen=True)
class TableTask:
    """`study` takes the table and a generator, and gives a record for each estimate scored."""

    source: str
    number: int
    table: Studies
    study: Callable[[Studies, np.random.Generator], list[Document]]

    @property
    def name(self) -> str:
        return f"{self.source}_{self.number:03d}"

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self.table.sha256, self.study.__name__, MIN_ESS)

    def job(self) -> Job:
        return self.run

    def run(self) -> Files:
        generator = np.random.default_rng(derive_seed(self.number, self.source))
        records = [{"table": self.source} | each for each in self.study(self.table, generator)]
        return {REPLICATION_FILE: json.dumps({"records": records}) + "\n"}


def cochrane_pairs(data: Path) -> Iterator[tuple[str, Studies]]:
    folder = data / "cochrane_pairs"
    for row in csv.DictReader((folder / "index.csv").read_text(encoding="utf-8").splitlines()):
        measures = [row["measure1"], row["measure2"]]
        yield (
            Path(row["file"]).stem,
            read_studies(folder / "tables" / row["file"], measures=measures),
        )


def large_outcomes(data: Path) -> dict[str, Studies]:
    """Of each Cochrane pair, the outcome with more estimates, if it has enough; without gaps."""
    tables = {}
    for name, pair in cochrane_pairs(data):
        table = select_outcomes(pair, [int(pair.estimated.sum(axis=0).argmax())])
        if table.estimated.sum() >= FEWEST_STUDIES:
            tables[name] = select_rows(table, table.estimated[:, 0])
    return tables


def drawn(table: Studies, count: int, generator: np.random.Generator) -> tuple[Studies, Studies]:
    """So many of its studies at random, and the others."""
    chosen = generator.permutation(len(table)) < count
    return select_rows(table, chosen), select_rows(table, ~chosen)


def fitted(table: Studies, generator: np.random.Generator, **options: Any) -> Document:
    """μ's `mean`, `sd`, `lower` and `upper`; nothing if the fit is refused or does not converge."""
    settings = Settings(seed=int(generator.integers(2**31)), min_ess=MIN_ESS, **options)
    try:
        mu = summarise(converged_draws(table, settings)["mu1"], settings.level)
    except AbsorbError:
        return {}
    return {"mean": mu.mean, "sd": mu.sd, "lower": mu.lower, "upper": mu.upper}


def mean_scores(
    documents: Iterable[Document], keys: Sequence[str], scores: Sequence[str]
) -> list[Document]:
    """A row for each combination of `keys`. Monte Carlo errors are clustered by table."""
    groups: dict[tuple[Any, ...], list[Document]] = {}
    for record in (record for document in documents for record in document["records"]):
        groups.setdefault(tuple(record[key] for key in keys), []).append(record)
    rows = []
    for place in sorted(groups):
        scored = [record for record in groups[place] if scores[0] in record]
        row = dict(zip(keys, place, strict=True))
        row |= {"estimates": len(scored), "failed": len(groups[place]) - len(scored)}
        for name in scores:
            own = [record for record in scored if name in record]
            row[name], row[f"{name}_mcse"] = clustered_mean(
                [record[name] for record in own], [record["table"] for record in own]
            )
        rows.append(row)
    return rows
