"""Run tasks into a folder: skip what is finished, and lose nothing when something fails."""

import pickle
import queue
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from absorb_cli.common.errors import AbsorbError
from absorb_cli.runner.engines import Engine, LocalEngine
from absorb_cli.runner.execution import Execution, Shard
from absorb_cli.runner.ledger import State, claim, recover, save, state_of, task_folder
from absorb_cli.runner.pool import Request
from absorb_cli.runner.summary import write_summary
from absorb_cli.runner.task import (
    DEFAULT_SEED,
    Failure,
    Files,
    Job,
    JobEnd,
    Task,
    derive_seed,
    fingerprint_of,
)
from absorb_cli.storage.disk import make_folder
from absorb_cli.storage.output import OutputFolder

__all__ = [
    "DEFAULT_SEED",
    "Counts",
    "Execution",
    "Files",
    "Job",
    "Progress",
    "Shard",
    "State",
    "Task",
    "derive_seed",
    "fingerprint_of",
    "run_tasks",
    "task_states",
    "write_summary",
]

TICK_SECONDS = 0.5


@dataclass(frozen=True)
class Counts:
    """Of this shard's tasks. `skipped` were finished before this run, `finished` in it."""

    total: int
    skipped: int = 0
    finished: int = 0
    failed: int = 0
    no_workers: bool = False

    @property
    def left(self) -> int:
        return self.total - self.skipped - self.finished - self.failed


# Takes the counts, and the name and state of the task that has just ended, if one has.
Progress = Callable[[Counts, tuple[str, State] | None], None]


def run_tasks(
    tasks: Sequence[Task],
    folder: OutputFolder,
    execution: Execution,
    progress: Progress = lambda counts, ended: None,
    *,
    names: Sequence[str] = (),
    preload: Sequence[str] = (),
) -> Counts:
    """Run this shard's unfinished tasks in the order given, each into `folder / task.name`.

    Give every shard all of the tasks. Those that failed before are tried again. Workers import
    the modules in `preload` before a timeout starts to count. `names` are the files that a job
    may return: if one cannot be saved, no job is started.
    """
    if len({task.name.casefold() for task in tasks}) < len(tasks):
        raise ValueError("two tasks have the same name")
    make_folder(folder.path)
    own = execution.shard.select(task.name for task in tasks)
    waiting = [
        task
        for task in tasks
        if task.name in own and not recover(task_folder(folder, task.name), task.fingerprint)
    ]
    for task in waiting:
        claim(task_folder(folder, task.name), list(names))
    counts = Counts(total=len(own), skipped=len(own) - len(waiting))
    progress(counts, None)
    if not waiting:
        return counts
    with closing(_engine(execution)) as engine:
        for ended in _outcomes(waiting, engine, preload, execution.timeout):
            if ended is None:
                progress(replace(counts, no_workers=not engine.capacity()), None)
                continue
            task, outcome = ended
            state = save(task_folder(folder, task.name), task.fingerprint, outcome)
            if state.status == "finished":
                counts = replace(counts, finished=counts.finished + 1)
            else:
                counts = replace(counts, failed=counts.failed + 1)
            progress(counts, (task.name, state))
    return counts


def task_states(tasks: Sequence[Task], folder: Path) -> dict[str, State]:
    """By name: finished, failed or missing, the last two with a cause."""
    return {task.name: state_of(folder / task.name, task.fingerprint) for task in tasks}


def _engine(execution: Execution) -> Engine:
    if execution.scheduler is None:
        return LocalEngine(execution.jobs)
    from absorb_cli.runner.dask_engine import DaskEngine

    return DaskEngine(execution.scheduler, execution.jobs)


def _outcomes(
    tasks: Sequence[Task], engine: Engine, preload: Sequence[str], timeout: float | None
) -> Iterator[tuple[Task, JobEnd] | None]:
    """Each task as it ends, and None as time passes. Only a few are ever held in memory."""
    waiting = deque(tasks)
    ended: queue.SimpleQueue[tuple[Task, Callable[[], JobEnd]]] = queue.SimpleQueue()

    def deliver(task: Task, fetch: Callable[[], JobEnd]) -> None:
        ended.put((task, fetch))

    running = 0
    while waiting or running:
        # One job is sent even to an empty cluster, which may start workers only on demand.
        while waiting and running < max(engine.capacity(), 1):
            task = waiting.popleft()
            try:
                request = Request(pickle.dumps(task.job()), preload, timeout)
            except AbsorbError as error:
                yield task, Failure.of(error)
                continue
            engine.submit(request, partial(deliver, task))
            running += 1
        try:
            task, fetch = ended.get(timeout=TICK_SECONDS if running else 0)
        except queue.Empty:
            yield None
        else:
            running -= 1
            yield task, fetch()
