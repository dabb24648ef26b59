"""A line of progress that rewrites itself, shown only on a terminal."""

import shutil
import sys
import time
from types import TracebackType

import click

from absorb_cli.common.safe_text import printable

REFRESH_SECONDS = 0.1
_CLEAR_LINE = "\r\x1b[K"


class StatusLine:
    def __init__(self, quiet: bool) -> None:
        self._visible = not quiet and sys.stderr.isatty()
        self._shown_at = -REFRESH_SECONDS

    def __enter__(self) -> "StatusLine":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.clear()

    def show(self, text: str) -> None:
        if self._visible and time.monotonic() - self._shown_at >= REFRESH_SECONDS:
            self._shown_at = time.monotonic()
            line = printable(text).replace("\n", " ")[: shutil.get_terminal_size().columns - 1]
            click.echo(_CLEAR_LINE + line, err=True, nl=False)

    def clear(self) -> None:
        if self._visible:
            click.echo(_CLEAR_LINE, err=True, nl=False)

    def show_sampling(self, model: str, done: int, planned: int) -> None:
        filled = 20 * done // planned
        bar = "#" * filled + "-" * (20 - filled)
        self.show(f"Sampling {model} [{bar}] {done:,} of {planned:,} iterations")
