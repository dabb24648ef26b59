"""Score the corrections of Cipriani's network against the same with its unpublished trials."""

import json
from dataclasses import dataclass
from pathlib import Path

import click

from absorb_cli.analyses.network.graph import network_of
from absorb_cli.commands.batch_options import execution_options
from absorb_cli.commands.fit_options import output_option
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_arms
from absorb_cli.runner.run import Execution, Files, Job, fingerprint_of
from absorb_cli.settings import Settings
from absorb_cli.simulation.replication import REPLICATION_FILE
from absorb_cli.studies.arms import ArmTable
from evidence.network_scores import fitted_effects, method_scores
from evidence.running import documents_of, save_rows

SIDES = {"response": "higher", "remission": "higher", "withdrawal": "lower", "dropout": "lower"}
MIN_ESS = 5000


@dataclass(frozen=True)
class Recovery:
    """`name` is the one outcome of both tables."""

    name: str
    published: ArmTable
    whole: ArmTable

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self.published.sha256, self.whole.sha256)

    def job(self) -> Job:
        return self.run

    def run(self) -> Files:
        published, whole = network_of(self.published, 0), network_of(self.whole, 0)
        if published.treatments != whole.treatments:
            raise ValueError("The two tables have different treatments.")
        target, _ = fitted_effects(whole, Settings(model="nbc", seed=2, min_ess=MIN_ESS))
        settings = Settings(favoured=(SIDES[self.name],), seed=1, min_ess=MIN_ESS)
        document = method_scores(published, settings, target.mean(axis=1))
        return {REPLICATION_FILE: json.dumps(document) + "\n"}


@click.command("recovered-network", help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@output_option("Save the fits and the table here.", required=True)
@execution_options
def command(data: Path, output: Path, execution: Execution) -> None:
    paths = [data / f"networks/cipriani2018_{which}.csv" for which in ("published", "whole")]
    tasks = [
        Recovery(name, *(read_arms(path, ReadOptions([name], ["OR"])) for path in paths))
        for name in SIDES
    ]
    rows = [
        {"outcome": outcome, "method": method} | scores
        for outcome, document in zip(SIDES, documents_of(tasks, output, execution), strict=True)
        for method, scores in document.items()
    ]
    save_rows(output, "recovered_network.csv", rows)
