"""What replies from trialists are worth, by whom one asks: hide results, and give a few back."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import click
import numpy as np

from absorb_cli.batch.inputs import find_inputs
from absorb_cli.commands.batch_options import execution_options
from absorb_cli.commands.fit_options import output_option
from absorb_cli.common.arrays import Floats
from absorb_cli.models.parameters import UNCORRECTED, mean_names
from absorb_cli.posterior.gaps import forecast_gaps
from absorb_cli.reading.options import AUTO, ReadOptions
from absorb_cli.runner.run import Execution, Files, Job, derive_seed, fingerprint_of
from absorb_cli.settings import Settings
from absorb_cli.simulation.hiding.scores import clustered_mean
from absorb_cli.simulation.hiding.tables import CompleteTable, complete_tables
from absorb_cli.simulation.hiding.whole import favoured_sides, fit_whole, hidden_by
from absorb_cli.simulation.methods import converged_draws
from absorb_cli.simulation.replication import REPLICATION_FILE
from absorb_cli.studies.table import Studies
from evidence.running import Document, documents_of, save_rows

SETTINGS = Settings(min_ess=500)
RULE = "gradual"
REPLIES_PER_OUTCOME = 2
FEWEST_STUDIES = 10


@dataclass(frozen=True)
class Asking:
    table: CompleteTable

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self.table.studies.sha256, RULE, REPLIES_PER_OUTCOME)

    def job(self) -> Job:
        return self.run

    def run(self) -> Files:
        studies = self.table.studies
        settings = replace(SETTINGS, seed=derive_seed(1, studies.sha256))
        generator = np.random.default_rng(settings.seed)
        whole = fit_whole(studies, settings)
        sides = favoured_sides(self.table.sides, whole, generator)
        hidden = hidden_by(RULE, studies, whole, sides, generator)
        corrected = replace(settings, model="significance", favoured=tuple(sides))

        worth = np.zeros(studies.effects.shape)
        for gap in forecast_gaps(hidden, corrected, converged_draws(hidden, corrected)):
            worth[gap.row - 1, gap.outcome - 1] = gap.variance_reduction
        priorities = {
            "ranking": worth,
            "largest": np.broadcast_to(studies.sizes[:, None], worth.shape),
            "random": generator.random(worth.shape),
        }
        tables = {"nobody": hidden} | {
            asked: with_replies(hidden, studies, priority) for asked, priority in priorities.items()
        }

        def errors(table: Studies, fitted_with: Settings) -> list[float]:
            draws = converged_draws(table, fitted_with)
            means = [draws[name].mean() for name in mean_names(len(sides))]
            return list(abs(means - whole.mu) / whole.sd)

        models = (replace(settings, model=UNCORRECTED), corrected)
        document = {
            asked: {each.model: errors(table, each) for each in models}
            for asked, table in tables.items()
        }
        return {REPLICATION_FILE: json.dumps(document) + "\n"}


def with_replies(hidden: Studies, whole: Studies, priority: Floats) -> Studies:
    """The table with each outcome's gaps of highest priority filled."""
    order = np.argsort(np.where(hidden.estimated, np.inf, -priority), axis=0)
    replied = np.argsort(order, axis=0) < REPLIES_PER_OUTCOME
    return replace(
        hidden,
        effects=np.where(replied, whole.effects, hidden.effects),
        standard_errors=np.where(replied, whole.standard_errors, hidden.standard_errors),
    )


def score_row(documents: list[Document], asked: str, model: str) -> Document:
    """The mean absolute error, and its paired difference from that of asking by the ranking."""
    tables = [number for number, each in enumerate(documents) for _ in each[asked][model]]
    own, ranked = (
        np.concatenate([each[whom][model] for each in documents]) for whom in (asked, "ranking")
    )
    row: Document = {"asked": asked, "model": model, "estimates": len(own)}
    for name, values in (("absolute_error", own), ("less_ranking", own - ranked)):
        row[name], row[f"{name}_mcse"] = clustered_mean(values.tolist(), tables)
    return row


@click.command("replies", help=__doc__)
@click.argument("folder")
@output_option("Save the fits and the table here.", required=True)
@execution_options
def command(folder: str, output: Path, execution: Execution) -> None:
    inputs, _ = find_inputs([folder], output)
    tables = complete_tables(inputs, ReadOptions(outcomes=AUTO), SETTINGS, FEWEST_STUDIES).used
    documents = documents_of([*map(Asking, tables)], output, execution)
    rows = [
        score_row(documents, asked, model)
        for asked, by_model in documents[0].items()
        for model in by_model
    ]
    save_rows(output, "replies.csv", rows)
