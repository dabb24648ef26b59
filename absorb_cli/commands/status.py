"""Progress: on a terminal, a line that rewrites itself; for the page, events."""

import shutil
import sys
import time
from types import TracebackType

import click

from absorb_cli.common.safe_text import printable
from absorb_cli.serve import events
from absorb_cli.serve.events import RunStatus

REFRESH_SECONDS = 0.1
_CLEAR_LINE = "\r\x1b[K"


class StatusLine:
    def __init__(self, quiet: bool) -> None:
        self._sends_events = events.are_wanted()
        self._visible = not quiet and (self._sends_events or sys.stderr.isatty())
        self._shown_at = -REFRESH_SECONDS

    def __enter__(self) -> "StatusLine":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.clear()

    def show(self, text: str) -> None:
        self._refresh(RunStatus(text))

    def show_sampling(self, model: str, done: int, planned: int) -> None:
        self._refresh(RunStatus(model, done, planned))

    def clear(self) -> None:
        if self._visible:
            self._write(RunStatus())

    def _refresh(self, status: RunStatus) -> None:
        if self._visible and time.monotonic() - self._shown_at >= REFRESH_SECONDS:
            self._shown_at = time.monotonic()
            self._write(status)

    def _write(self, status: RunStatus) -> None:
        if self._sends_events:
            click.echo(events.encoded(status), err=True)
            return
        text, done, planned = status
        if done is not None and planned:
            filled = 20 * done // planned
            bar = "#" * filled + "-" * (20 - filled)
            text = f"Sampling {text} [{bar}] {done:,} of {planned:,} iterations"
        line = printable(text).replace("\n", " ")[: shutil.get_terminal_size().columns - 1]
        click.echo(_CLEAR_LINE + line, err=True, nl=False)
