"""Run either of `absorb evaluate`'s studies, and print its results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from absorb_cli.batch.inputs import find_inputs
from absorb_cli.commands import console
from absorb_cli.commands.batch_options import PRELOAD, batch_progress, warning_of_moves
from absorb_cli.common.errors import EXIT_FAILED
from absorb_cli.runner.run import Execution, Files, Shard, Task, run_tasks, write_summary
from absorb_cli.settings import Settings
from absorb_cli.simulation import evaluation
from absorb_cli.simulation import terminal as evaluation_summary
from absorb_cli.simulation.evaluation import Document
from absorb_cli.simulation.hiding import summary
from absorb_cli.simulation.hiding import terminal as hiding_summary
from absorb_cli.simulation.hiding.study import Protocol, plan_hidings
from absorb_cli.simulation.hiding.tables import complete_tables
from absorb_cli.simulation.replication import REPLICATION_FILE
from absorb_cli.simulation.study import Setting, in_rotation
from absorb_cli.storage.output import OutputFolder


@dataclass(frozen=True)
class Running:
    output: Path
    execution: Execution
    output_format: str
    quiet: bool

    def simulation(
        self, planned: Sequence[Setting], settings: Settings, methods: Sequence[str]
    ) -> None:
        def gather() -> tuple[Document, Files]:
            document = evaluation.gather(planned, settings, methods, self.output)
            return document, evaluation.evaluation_files(document)

        saving = evaluation.claim_folder(planned, settings, self.output)
        tasks = in_rotation(planned, methods, self.execution.shard)
        document, failed = self._run(tasks, Shard(), saving, gather)
        text, status = evaluation_summary.evaluation_text, evaluation_summary.status_line
        self._finish(document, text(document), status(document), failed)

    def hiding(
        self,
        arguments: Sequence[str],
        rules: Sequence[str],
        count: int | None,
        fewest: int,
        protocol: Protocol,
    ) -> None:
        inputs, notices = find_inputs(arguments, self.output)
        tables = complete_tables(inputs, protocol.reading, protocol.settings, fewest)
        if len(inputs) == 1:
            notices += tables.used[0].studies.warnings
        notices += hiding_summary.too_small_notices(tables.too_small, fewest)
        if not self.quiet:
            console.warn(notices)
        for error in tables.unreadable.values():
            console.note(f"Failed: {error}")
        saving = OutputFolder(self.output, [each.path for each in inputs])
        saving.claim(summary.FILES)
        tasks = plan_hidings(tables.used, rules, count, protocol)
        document, failed = self._run(
            tasks, self.execution.shard, saving, lambda: summary.gather(tasks, tables, self.output)
        )
        text, status = hiding_summary.hiding_text, hiding_summary.status_line
        self._finish(document, text(document), status(document), failed + len(tables.unreadable))

    def _run(
        self,
        tasks: Sequence[Task],
        shard: Shard,
        saving: OutputFolder,
        gather: Callable[[], tuple[Document, Files]],
    ) -> tuple[Document, int]:
        """The results of every shard, and how many of this one's tasks failed."""
        document: Document = {}

        def summarise() -> Files:
            latest, files = gather()
            document.update(latest)
            return files

        with warning_of_moves(saving, self.quiet):
            with batch_progress("tasks", self.execution, self.quiet) as progress:
                counts = run_tasks(
                    tasks,
                    saving,
                    replace(self.execution, shard=shard),
                    progress,
                    names=[REPLICATION_FILE],
                    preload=PRELOAD,
                )
            write_summary(saving, summarise)
        return document, counts.failed

    def _finish(self, document: Document, text: str, status: str, failed: int) -> None:
        if not self.quiet:
            console.note(f"Saved in {self.output}.")
        console.print_result(
            self.output_format,
            table=lambda: text,
            document=lambda: document,
            csv=lambda: evaluation.evaluation_csv(document),
            verdict=None if self.quiet else status,
        )
        if failed:
            raise SystemExit(EXIT_FAILED)
