"""Run `absorb` commands in other processes, follow their progress, and stop them."""

import codecs
import os
import pty
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from absorb_cli.common.errors import EXIT_NOT_CONVERGED, AbsorbError
from absorb_cli.serve import launcher

# The arguments after `absorb`.
Command = Sequence[str]

# How long a command has to tidy up after Ctrl-C, before it is killed.
_GRACE_SECONDS = 3
# What a command's status line starts with, and how it counts.
_REDRAW = "\r\x1b[K"
_PROGRESS = re.compile(r"(?P<doing>.*) \[[#-]+\] (?P<done>[\d,]+) of (?P<planned>[\d,]+)")
# So that the status line is never cut short.
_TERMINAL_COLUMNS = 500


class RunState(StrEnum):
    RUNNING = "running"
    FINISHED = "finished"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Run:
    """Commands run in turn, until one fails. If none does, `on_success` gets what they said."""

    def __init__(
        self, commands: Sequence[Command], folder: Path, on_success: Callable[[list[str]], None]
    ) -> None:
        self._folder = folder
        self.state = RunState.RUNNING
        self.messages: list[str] = []
        self._status = ""
        self._started = time.monotonic()
        self._process: subprocess.Popen[bytes] | None = None
        self._is_cancelled = False
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._run, args=(commands, on_success), daemon=True)
        self._thread.start()

    def progress(self) -> dict[str, object]:
        """`done` and `planned` count iterations, and are None while nothing is counted."""
        found = _PROGRESS.match(self._status)
        counts = {
            name: int(found[name].replace(",", "")) if found else None
            for name in ("done", "planned")
        }
        return counts | {
            "doing": found["doing"] if found else self._status,
            "seconds": round(time.monotonic() - self._started),
        }

    def cancel(self) -> None:
        """Stop the command and its workers, and wait until they have gone."""
        for sign, patience in ((signal.SIGINT, _GRACE_SECONDS), (signal.SIGKILL, None)):
            with self._lock:
                self._is_cancelled = True
                if self._process:
                    with suppress(ProcessLookupError):
                        os.killpg(self._process.pid, sign)
            self._thread.join(patience)

    def _run(self, commands: Sequence[Command], on_success: Callable[[list[str]], None]) -> None:
        outcome = RunState.FAILED
        try:
            if all(self._succeeds(command) for command in commands):
                on_success(self.messages)
                outcome = RunState.FINISHED
            elif self._is_cancelled:
                outcome = RunState.CANCELLED
        except (AbsorbError, OSError) as error:
            self.messages.append(f"Error: {error}")
        finally:
            self.state = outcome

    def _succeeds(self, command: Command) -> bool:
        # Commands show their progress only to a terminal.
        ours, theirs = pty.openpty()
        try:
            try:
                process = self._start(command, theirs)
            finally:
                os.close(theirs)
            if process is None:
                return False
            self._follow(ours)
            status = process.wait()
        finally:
            with self._lock:
                self._process = None
            os.close(ours)
        if status < 0:
            self.messages.append(f"Error: the system ended it ({signal.strsignal(-status)}).")
        # A fit that has not converged is saved, and its report says so.
        return status in (0, EXIT_NOT_CONVERGED)

    def _start(self, command: Command, terminal: int) -> subprocess.Popen[bytes] | None:
        variables = {
            "PYTHONPATH": os.pathsep.join(str(Path(each).absolute()) for each in sys.path),
            "PYTHONIOENCODING": "utf-8",
            "COLUMNS": str(_TERMINAL_COLUMNS),
        }
        with self._lock:
            if not self._is_cancelled:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", launcher.__file__, *command],
                    cwd=self._folder,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=terminal,
                    env=os.environ | variables,
                    start_new_session=True,
                )
            return self._process

    def _follow(self, terminal: int) -> None:
        """Keep the finished lines as messages, and the line being redrawn as the status."""
        unfinished = ""
        for text in codecs.iterdecode(_chunks(terminal), "utf-8", errors="replace"):
            *lines, unfinished = (unfinished + text).split("\r\n")
            self.messages += [line.rpartition(_REDRAW)[2] for line in lines]
            self._status = unfinished = unfinished.rpartition(_REDRAW)[2]
        self._status = ""


def _chunks(terminal: int) -> Iterator[bytes]:
    # Linux ends a terminal's output with an error, and macOS with an empty read.
    with suppress(OSError):
        while chunk := os.read(terminal, 4096):
            yield chunk
