"""Run `absorb` commands in other processes, follow their progress, and stop them."""

import os
import pty
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from enum import StrEnum
from pathlib import Path

from absorb_cli.common.errors import EXIT_NOT_CONVERGED, AbsorbError
from absorb_cli.serve import events, launcher
from absorb_cli.serve.events import RunStatus
from absorb_cli.serve.voice import on_page

# The arguments after `absorb`.
Command = Sequence[str]

# How long a command has to tidy up after Ctrl-C, before it is killed.
_GRACE_SECONDS = 3


class RunState(StrEnum):
    RUNNING = "running"
    FINISHED = "finished"
    FAILED = "failed"
    CANCELLED = "cancelled"


class CommandRun:
    """Commands run in turn, until one fails. If none does, `on_success` gets what they said.

    Whatever is `held` is let go at the end.
    """

    def __init__(
        self,
        commands: Sequence[Command],
        folder: Path,
        on_success: Callable[[list[str]], None],
        held: ExitStack,
    ) -> None:
        self._folder, self._held = folder, held
        self.state = RunState.RUNNING
        self.status = RunStatus()
        self.messages: list[str] = []
        self._started = time.monotonic()
        self._process: subprocess.Popen[str] | None = None
        self._is_cancelled = False
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._run, args=(commands, on_success), daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> int:
        return round(time.monotonic() - self._started)

    def cancel(self) -> None:
        """Stop the command and its workers, and wait until they have gone."""
        for sign, patience in ((signal.SIGINT, _GRACE_SECONDS), (signal.SIGKILL, None)):
            with self._lock:
                self._is_cancelled = True
                if self._process:
                    # macOS refuses to signal a group that has exited, but is not yet reaped.
                    with suppress(ProcessLookupError, PermissionError):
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
            self.messages.append(f"Error: {on_page(error)}")
        finally:
            self._held.close()
            self.state = outcome

    def _succeeds(self, command: Command) -> bool:
        # Nothing is read from this terminal: see the launcher.
        ours, theirs = pty.openpty()
        try:
            if (process := self._start(command, theirs)) is None:
                return False
            with process:
                for line in process.stderr or ():
                    self._hear(events.decoded(line.rstrip("\n")))
        finally:
            with self._lock:
                self._process = None
            os.close(theirs)
            os.close(ours)
        if (status := process.returncode) < 0:
            self.messages.append(f"Error: the system ended it ({signal.strsignal(-status)}).")
        # A fit that has not converged is saved, and its report says so.
        return status in (0, EXIT_NOT_CONVERGED)

    def _start(self, command: Command, terminal: int) -> subprocess.Popen[str] | None:
        variables = {
            "PYTHONPATH": os.pathsep.join(str(Path(each).absolute()) for each in sys.path),
            "PYTHONIOENCODING": "utf-8",
            events.VARIABLE: "1",
        }
        with self._lock:
            if not self._is_cancelled:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", launcher.__file__, *command],
                    cwd=self._folder,
                    stdin=terminal,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.PIPE,
                    encoding="utf-8",
                    errors="replace",
                    env=os.environ | variables,
                    start_new_session=True,
                )
            return self._process

    def _hear(self, event: events.Event) -> None:
        if isinstance(event, RunStatus):
            self.status = event
        elif text := on_page(event).strip():
            self.messages.append(text)
