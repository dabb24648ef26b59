"""Run jobs on a Dask cluster. The one module that talks to Dask.

Each Dask thread hands its job to a process of its own: native code may not be safe in threads, and
a thread can be neither timed out nor allowed to crash.
"""

import atexit
import logging
import pickle
import sys
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from absorb_cli.common.errors import EngineError, InputError
from absorb_cli.common.messages import option
from absorb_cli.runner.engines import Deliver
from absorb_cli.runner.pool import Request, WorkerPool
from absorb_cli.runner.task import Failure, JobEnd
from absorb_cli.version import __version__

try:
    import distributed
except ImportError:
    raise InputError(
        option("scheduler") + " needs Dask. Install it with: pip install 'absorb-orb[dask]'"
    ) from None

RECOUNT_SECONDS = 1.0
CLOSE_SECONDS = 1.0
_SAME_INSTALL = "Install the same absorb, on the same Python, on every worker."
_INSTALL = f"absorb {__version__} on Python {sys.version_info.major}.{sys.version_info.minor}"

# Used on Dask's workers only.
_POOL = WorkerPool()
atexit.register(_POOL.close)


@dataclass(frozen=True)
class _Call:
    """A call that `pickle.loads` makes, which is thus the only function that Dask has to send.

    Dask would send a lambda as bytecode, which crashes any other Python; and a function of ours
    would crash a worker that cannot import it.
    """

    function: Callable[..., object]
    arguments: tuple[object, ...] = ()

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return self.function, self.arguments


class DaskEngine:
    def __init__(self, address: str, jobs: int | None) -> None:
        # Whatever Dask would log here reaches the user as one error.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            with warnings.catch_warnings(action="ignore"):
                self._client: Any = distributed.Client(address, set_as_default=False)
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                option("scheduler")
                + f' is "{address}" ({error}); give an address, as in tcp://HOST:8786.'
            ) from None
        except OSError:
            raise EngineError(
                f"No Dask scheduler answers at {address}. Start one, or check the address."
            ) from None
        self._address = address
        self._jobs = jobs
        self._threads = 0
        self._counted_at = time.monotonic() - RECOUNT_SECONDS

    def capacity(self) -> int:
        if time.monotonic() - self._counted_at >= RECOUNT_SECONDS:
            with self._needing_the_scheduler():
                self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return min(self._threads, self._jobs or self._threads)

    def submit(self, request: Request, deliver: Deliver) -> None:
        call = pickle.dumps(_Call(_run_on_worker, (request, _INSTALL)))
        with self._needing_the_scheduler(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(pickle.loads, call, key=f"absorb-{uuid.uuid4().hex}")
        # Dask forgets a job and its files once this future is dropped.
        future.add_done_callback(lambda done: deliver(lambda: self._outcome(done)))

    def close(self) -> None:
        with suppress(OSError, CancelledError):
            self._client.close(timeout=CLOSE_SECONDS)

    def _outcome(self, future: Any) -> JobEnd:
        with self._needing_the_scheduler():
            if future.status != "error":
                outcome: JobEnd = future.result()
                return outcome
            error = future.exception()
        if isinstance(error, distributed.KilledWorker):
            return Failure("Every Dask worker that tried it died. Run again to retry.")
        if isinstance(error, OSError):
            return Failure.of(error)
        reasons = "; ".join(self._mismatches()) or error
        raise EngineError(f"The Dask cluster cannot run absorb: {reasons}. {_SAME_INSTALL}")

    def _mismatches(self) -> list[str]:
        """Each unfit worker by its address, which a task's error does not give."""
        call = pickle.dumps(_Call(_require_install, (_INSTALL,)))
        with self._needing_the_scheduler():
            answers = self._client.run(pickle.loads, call, on_error="return")
        return [f"worker {address}: {error}" for address, error in sorted(answers.items()) if error]

    @contextmanager
    def _needing_the_scheduler(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise ConnectionError
            yield
        except (OSError, CancelledError):
            raise EngineError(
                f"Lost the Dask scheduler at {self._address}. Finished work is saved: run the "
                "same command again to go on."
            ) from None


def _require_install(install: str) -> None:
    if install != _INSTALL:
        raise EngineError(f"it has {_INSTALL}, and this is {install}")


def _run_on_worker(request: Request, install: str) -> JobEnd:
    # With each job, so that a worker that joins late is checked too.
    _require_install(install)
    dask_worker = distributed.get_worker()
    task = dask_worker.state.tasks[dask_worker.get_current_task()]
    # Dask marks the task so when the client leaves, but cannot stop it.
    return _POOL.run(request, cancelled=lambda: task.state == "cancelled")
