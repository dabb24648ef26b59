"""What the runner needs of a place to run jobs, and the one on this machine."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from absorb_cli.common.machine import usable_cpus
from absorb_cli.runner.pool import Request, WorkerPool
from absorb_cli.runner.task import JobEnd

# Called from any thread when a job ends, with a way to fetch its outcome.
Deliver = Callable[[Callable[[], JobEnd]], None]


class Engine(Protocol):
    def capacity(self) -> int:
        """How many jobs can run at once just now."""

    def submit(self, request: Request, deliver: Deliver) -> None:
        """Start a job, or queue it."""

    def close(self) -> None:
        """Stop whatever still runs."""


class LocalEngine:
    def __init__(self, jobs: int | None) -> None:
        self._jobs = min(jobs or usable_cpus(), usable_cpus())
        self._threads = ThreadPoolExecutor(self._jobs)
        self._pool = WorkerPool()
        self._closing = threading.Event()

    def capacity(self) -> int:
        return self._jobs

    def submit(self, request: Request, deliver: Deliver) -> None:
        future = self._threads.submit(self._pool.run, request, self._closing.is_set)
        future.add_done_callback(lambda done: deliver(done.result))

    def close(self) -> None:
        self._closing.set()
        self._threads.shutdown(cancel_futures=True)
        self._pool.close()
