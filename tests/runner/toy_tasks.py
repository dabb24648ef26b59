"""Tasks that take no time. Workers import this module to unpickle them."""

import ctypes
import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

from absorb_cli.common.errors import EngineError
from absorb_cli.runner.run import Execution, run_tasks
from absorb_cli.storage.output import OutputFolder


@dataclass(frozen=True)
class Toy:
    name: str
    action: str = "finish"
    fingerprint: str = "first"
    # A file in which the worker leaves its process id as it starts.
    trace: Path | None = None

    def job(self):
        return self.run

    def run(self):
        if self.trace:
            self.trace.with_suffix(".new").write_text(str(os.getpid()))
            self.trace.with_suffix(".new").replace(self.trace)
        print("noise from a library")
        match self.action:
            case "refuse":
                raise EngineError("The job said no.")
            case "bug":
                raise ZeroDivisionError("oops")
            case "die":
                os.kill(os.getpid(), signal.SIGKILL)
            case "hang":
                time.sleep(600)
            case "hang_in_native_code":
                ctypes.PyDLL(None).sleep(600)
        return {
            f"{self.fingerprint}.bin": b"\0\xff",
            "pid": str(os.getpid()),
            "result": self.fingerprint,
        }


def run_toys(tasks, folder, **execution):
    return run_tasks(tasks, OutputFolder(folder), Execution(**execution))
