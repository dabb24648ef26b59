"""Run a script's tasks resumably, and write its table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from absorb_cli.commands.batch_options import PRELOAD, batch_progress
from absorb_cli.runner.run import Execution, Task, run_tasks, task_states
from absorb_cli.simulation.evaluation import evaluation_csv
from absorb_cli.simulation.replication import REPLICATION_FILE
from absorb_cli.storage.output import OutputFolder
from absorb_cli.storage.saved_json import read_json

Document = dict[str, Any]


def documents_of(tasks: Sequence[Task], output: Path, execution: Execution) -> list[Document]:
    """Each task's result, once all have one."""
    with batch_progress("tasks", execution, quiet=False) as progress:
        folder = OutputFolder(output)
        run_tasks(tasks, folder, execution, progress, names=[REPLICATION_FILE], preload=PRELOAD)
    if any(state.status != "finished" for state in task_states(tasks, output).values()):
        raise click.ClickException("Some tasks are not finished. Run the same command again.")
    return [read_json(output / task.name / REPLICATION_FILE) for task in tasks]


def save_rows(output: Path, name: str, rows: Sequence[Document]) -> None:
    OutputFolder(output).write({name: evaluation_csv({"results": rows})})
    click.echo(output / name)
