"""Worker processes that can be killed one at a time, so that a bad job costs only itself.

The standard pools cannot stop one job, and `multiprocessing` cannot start inside a Dask worker.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from absorb_cli.common.messages import option
from absorb_cli.runner import worker
from absorb_cli.runner.task import Failure, JobEnd

WATCH_SECONDS = 0.1
# A worker keeps a few kilobytes of every job, so it is replaced now and then.
JOBS_PER_WORKER = 500


@dataclass(frozen=True)
class Request:
    """A job, the modules to import before its clock starts, and the seconds that it may take."""

    pickled_job: bytes
    preload: Sequence[str]
    timeout: float | None


class WorkerPool:
    """Lends a process to each thread that asks, and keeps it, imports done, for the next."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []

    def run(self, request: Request, cancelled: Callable[[], bool]) -> JobEnd:
        try:
            process = self._idle.pop()
        except IndexError:
            process = _Worker()
        outcome = process.run(request, cancelled)
        if process.alive:
            self._idle.append(process)
        elif process.ended_while_idle and not cancelled():
            return self.run(request, cancelled)
        return outcome

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # Ctrl-C is for the parent alone, which then stops its workers.
            start_new_session=True,
        )
        self._jobs_done = 0
        self._started_at: float | None = None
        self._timed_out = False

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    @property
    def ended_while_idle(self) -> bool:
        return self._jobs_done > 0 and self._started_at is None

    def run(self, request: Request, cancelled: Callable[[], bool]) -> JobEnd:
        self._started_at = None
        over = threading.Event()
        watchdog = threading.Thread(target=self._watch, args=(request.timeout, cancelled, over))
        watchdog.start()
        outcome = None
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                outcome = self._exchange(request)
        finally:
            over.set()
            watchdog.join()
        if outcome is None or self._timed_out or self._jobs_done >= JOBS_PER_WORKER:
            self.close()
        return Failure(self._cause_of_death(request.timeout)) if outcome is None else outcome

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # closes the pipes
            pass
        self._process.wait()

    def _exchange(self, request: Request) -> JobEnd:
        assert self._process.stdin
        assert self._process.stdout
        worker.send(self._process.stdin, (request.pickled_job, request.preload))
        answer = pickle.load(self._process.stdout)
        if answer == worker.STARTED:
            self._started_at = time.monotonic()
            answer = pickle.load(self._process.stdout)
        self._jobs_done += 1
        outcome: JobEnd = answer
        return outcome

    def _watch(
        self, timeout: float | None, cancelled: Callable[[], bool], over: threading.Event
    ) -> None:
        while not over.wait(WATCH_SECONDS):
            if timeout and self._started_at is not None:
                self._timed_out = time.monotonic() - self._started_at > timeout
            if self._timed_out or cancelled():
                self._process.kill()
                return

    def _cause_of_death(self, timeout: float | None) -> str:
        if self._timed_out:
            return (
                f"Timed out after {timeout:g} s. Run again with a longer " + option("timeout") + "."
            )
        code = self._process.returncode
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return f"Its worker process died ({how}), perhaps for lack of memory. Run again to retry."
