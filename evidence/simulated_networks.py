"""Bias and coverage on simulated networks, with results hidden by each of the five rules."""

import json
import math
from dataclasses import dataclass, replace
from pathlib import Path

import click
import numpy as np

from absorb_cli.analyses.network.graph import Network, connected_groups, network_of
from absorb_cli.commands.batch_options import execution_options
from absorb_cli.commands.fit_options import output_option
from absorb_cli.common.arrays import Floats
from absorb_cli.runner.run import Execution, Files, Job, fingerprint_of
from absorb_cli.settings import Settings
from absorb_cli.simulation.choices import RULES
from absorb_cli.simulation.hiding.rules import chance_of_reporting
from absorb_cli.simulation.replication import REPLICATION_FILE
from absorb_cli.studies.arms import ArmTable, StudyArms
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import CellKind
from evidence.network_scores import METHODS, method_scores
from evidence.running import Document, documents_of, save_rows

# Whose results may be hidden. A head-to-head study favours the later of its drugs.
SCOPES = ("controlled", "all")
TREATMENTS = ("placebo", *(f"drug {k}" for k in range(1, 8)))
# How many studies have a placebo and one drug, a placebo and two, and two drugs alone.
SHAPES = ((35, True, 1), (7, True, 2), (18, False, 2))
EFFECTS, TAU = (0.1, 0.5), 0.15
MEDIAN_ARM, SD_OF_LOG_SIZE, SD_OF_LOG_VARIANCE = 60, 0.6, 0.2


def simulated(generator: np.random.Generator, rule: str, scope: str) -> tuple[Network, Floats]:
    """A network of standardised means with some results hidden, and its true effects."""
    truth = np.append(0, generator.uniform(*EFFECTS, len(TREATMENTS) - 1))
    studies, results, exposed = [], [], []
    for count, controlled, drugs in SHAPES:
        for _ in range(count):
            chosen = 1 + generator.choice(len(TREATMENTS) - 1, drugs, replace=False)
            arms = [0] * controlled + sorted(chosen)
            size = max(round(generator.lognormal(math.log(MEDIAN_ARM), SD_OF_LOG_SIZE)), 10)
            variance = generator.lognormal(0, SD_OF_LOG_VARIANCE) / size
            means = generator.normal(truth[arms], math.sqrt(variance + TAU**2 / 2))
            contrast = np.append(-1, np.full(len(arms) - 1, 1 / (len(arms) - 1)))
            length = contrast @ contrast
            residual = contrast @ (means - truth[arms]) / np.sqrt(length * (variance + TAU**2 / 2))
            error = np.sqrt(length * variance)
            results.append((contrast @ means / error, residual, error))
            exposed.append(controlled or scope == "all")
            names, each = tuple(TREATMENTS[k] for k in arms), len(arms)
            studies.append(
                StudyArms(CellKind.REPORTED, names, (*means,), (variance,) * each, (size,) * each)
            )
    chances = chance_of_reporting(rule, *np.transpose(results))
    hidden = (generator.random(len(studies)) > chances) & exposed
    cells = tuple(_unreported(s) if gone else s for s, gone in zip(studies, hidden, strict=True))
    labels = tuple(f"Study {i + 1}" for i in range(len(cells)))
    network = network_of(ArmTable(labels, (Outcome("Benefit"),), (cells,), TREATMENTS[:1]), 0)
    if len(connected_groups(TREATMENTS, network.reported)) > 1:
        return simulated(generator, rule, scope)
    return network, truth[1:]


def _unreported(study: StudyArms) -> StudyArms:
    blank = (math.nan,) * len(study.treatments)
    return replace(study, kind=CellKind.UNREPORTED, estimates=blank, variances=blank)


@dataclass(frozen=True)
class Replication:
    rule: str
    scope: str
    number: int

    @property
    def name(self) -> str:
        return f"{self.rule}-{self.scope}-{self.number}"

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self.name)

    def job(self) -> Job:
        return self.run

    def run(self) -> Files:
        generator = np.random.default_rng([RULES.index(self.rule), self.number])
        network, truth = simulated(generator, self.rule, self.scope)
        settings = Settings(favoured=("higher",), min_ess=400, seed=self.number)
        document = method_scores(network, settings, truth)
        return {REPLICATION_FILE: json.dumps(document) + "\n"}


def score_row(scores: list[Document]) -> Document:
    """Each score is a mean over a network's drugs, so its error is over the networks."""
    row: Document = {"networks": len(scores)}
    for name in scores[0]:
        values = np.array([each[name] for each in scores])
        row[name] = float(values.mean())
        if name not in ("hidden", "converged"):
            row[f"{name}_se"] = float(values.std(ddof=1) / np.sqrt(len(values)))
    return row


@click.command("simulated-networks", help=__doc__)
@click.option("--replications", type=click.IntRange(min=2), default=200, show_default=True)
@output_option("Save the fits and the table here.", required=True)
@execution_options
def command(replications: int, output: Path, execution: Execution) -> None:
    cells = [(rule, scope) for scope in SCOPES for rule in RULES]
    tasks = [Replication(*cell, number) for number in range(replications) for cell in cells]
    documents = documents_of(tasks, output, execution)
    rows = [
        {"scope": scope, "rule": rule, "method": method}
        | score_row([document[method] for document in documents[place :: len(cells)]])
        for place, (rule, scope) in enumerate(cells)
        for method in METHODS
    ]
    save_rows(output, "simulated_networks.csv", rows)
