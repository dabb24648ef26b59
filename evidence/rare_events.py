"""Bias and coverage with events redrawn on real sparse designs, and nothing hidden."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
import numpy as np
import scipy

from absorb_cli.commands.batch_options import execution_options
from absorb_cli.commands.fit_options import output_option
from absorb_cli.common.errors import InputError
from absorb_cli.common.safe_text import csv_text
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import load_source, read_review, read_studies, read_with
from absorb_cli.runner.run import Execution
from absorb_cli.studies.counts import event_counts
from absorb_cli.studies.scarcity import sparseness
from absorb_cli.studies.table import Studies
from evidence.running import Document, documents_of, save_rows
from evidence.small_tables import TableTask, cochrane_pairs, fitted, mean_scores

SOURCES = (
    *("formats/CD0*.rm5", "formats/CD016297-dataPackage.zip", "formats/CD015610-data-rows.csv"),
    *("small/nielweise2007.csv", "small/rosiglitazone.csv"),
)
FEWEST_STUDIES, FEWEST_EVENTS = 3, 10
ODDS_RATIOS = (0.4, 1.0, 2.0)
TAU = 0.3
# The sparsest designs' median study has fewer events than this, in both arms together.
SPARSEST_EVENTS = 5
METHODS: dict[str, dict[str, Any]] = {
    "exact, typical": {"model": "nbc", "priors": "typical", "counts": "exact"},
    "normal, typical": {"model": "nbc", "priors": "typical"},
    "normal, paper": {"model": "nbc"},
    "ABSORB, paper": {},
}
SCORES = ("coverage", "bias", "absolute_error", "width", "significant")


def sparse_designs(data: Path) -> dict[str, Studies]:
    """Each analysis whose events are rare, once however many analyses repeat its counts."""
    designs = {}
    for name, table in (*_binary_analyses(data), *_implied_counts(data)):
        counts = event_counts(table, 0)
        events = counts.events_t + counts.events_c
        is_large_enough = len(events) >= FEWEST_STUDIES and events.sum() >= FEWEST_EVENTS
        if is_large_enough and sparseness(table, 0).is_rare:
            designs[tuple(sorted(zip(events, counts.total_t, strict=True)))] = name, table
    return dict(designs.values())


def _binary_analyses(data: Path) -> Iterator[tuple[str, Studies]]:
    for path in (path for pattern in SOURCES for path in sorted(data.glob(pattern))):
        source = load_source(path)
        for analysis in read_review(source, ReadOptions()).analyses:
            with suppress(InputError):
                table = read_with(source, ReadOptions([analysis.number], ["OR"]))
                yield f"{path.stem}_{analysis.number}", table


def _implied_counts(data: Path) -> Iterator[tuple[str, Studies]]:
    """The counts that a Cochrane pair's risk ratios and standard errors imply, in equal arms."""
    for name, pair in cochrane_pairs(data):
        for j in (j for j, outcome in enumerate(pair.outcomes) if outcome.measure == "RR"):
            known = pair.estimated[:, j] & np.isfinite(pair.sizes)
            n, ratio = pair.sizes[known], np.exp(pair.effects[known, j])
            control = (1 + 1 / ratio) / (pair.standard_errors[known, j] ** 2 + 4 / n)
            sizes = np.tile(n // 2, (2, 1))
            # Rounded so as to take off the half that was added beside an empty cell.
            events = np.minimum(np.floor([control * ratio + 0.25, control + 0.25]), sizes)
            if table := _table(events.astype(int), sizes.astype(int)):
                yield f"{name}_{j + 1}", table


def by_likelihood(design: Studies, generator: np.random.Generator) -> list[Document]:
    """In log odds ratios. Each arm's log odds is its study's own, with half of the effect."""
    counts, records = event_counts(design, 0), []
    sizes = np.round([counts.total_t, counts.total_c]).astype(int)
    risk = (counts.events_t + counts.events_c + 0.5) / (sizes.sum(axis=0) + 1)
    for ratio in ODDS_RATIOS:
        truth = float(np.log(ratio))
        effects = generator.normal(truth, TAU, len(risk))
        risks = scipy.special.expit(scipy.special.logit(risk) + np.outer([0.5, -0.5], effects))
        table = _table(generator.binomial(sizes, risks), sizes)
        for method, options in METHODS.items():
            record: Document = {"odds_ratio": ratio, "method": method}
            if found := table and fitted(table, generator, **options):
                record |= {
                    "coverage": float(found["lower"] <= truth <= found["upper"]),
                    "bias": found["mean"] - truth,
                    "absolute_error": abs(found["mean"] - truth),
                    "width": found["upper"] - found["lower"],
                    "significant": float(found["lower"] * found["upper"] > 0),
                }
            records.append(record)
    return records


def _table(events: Any, sizes: Any) -> Studies | None:
    """Read as a user's sheet is; None unless two studies have events, as every method needs."""
    rows = zip(range(1, events.shape[1] + 1), *events.tolist(), *sizes.tolist(), strict=True)
    text = csv_text(
        ["study", "events_t", "events_c", "n_t", "n_c"], [(f"Trial {i}", *row) for i, *row in rows]
    )
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        path = Path(folder, "counts.csv")
        path.write_text(text, encoding="utf-8")
        table = read_studies(path, measures=["OR"])
        return table if table.estimated.sum() >= 2 else None
    return None


def _is_sparsest(design: Studies) -> bool:
    counts = event_counts(design, 0)
    return bool(np.median(counts.events_t + counts.events_c) < SPARSEST_EVENTS)


@click.command("rare-events", help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@output_option("Save the fits and the table here.", required=True)
@click.option("--replications", type=click.IntRange(min=1), default=8, show_default=True)
@execution_options
def command(data: Path, output: Path, replications: int, execution: Execution) -> None:
    designs = sparse_designs(data)
    tasks = [
        TableTask(source, number, design, by_likelihood)
        for number in range(1, replications + 1)
        for source, design in designs.items()
    ]
    documents = documents_of(tasks, output, execution)
    sparsest = [d for d, task in zip(documents, tasks, strict=True) if _is_sparsest(task.table)]
    rows = [
        {"designs": name} | row
        for name, chosen in (("all", documents), ("sparsest", sparsest))
        for row in mean_scores(chosen, ("odds_ratio", "method"), SCORES)
    ]
    save_rows(output, "rare_events.csv", rows)
