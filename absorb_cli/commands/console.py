"""Results go to standard output; notes, warnings and errors to standard error."""

import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from absorb_cli.common.errors import Notice
from absorb_cli.common.safe_text import printable
from absorb_cli.serve import events

if TYPE_CHECKING:
    from absorb_cli.storage.formats import AnyTable

Command = TypeVar("Command", bound=Callable[..., Any])


def format_option(piped: str = "json") -> Callable[[Command], Command]:
    """`--format`, passed on as `output_format`: a table on a terminal and otherwise `piped`."""

    def resolve(context: click.Context, option: click.Parameter, value: str | None) -> str:
        return value or ("table" if sys.stdout.isatty() else piped)

    return click.option(
        "--format",
        "output_format",
        type=click.Choice(["table", "json", "csv"]),
        callback=resolve,
        help=f"What to print.  [default: table on a terminal, otherwise {piped}]",
    )


quiet_option = click.option(
    "-q", "--quiet", is_flag=True, help="Print nothing but errors on standard error."
)


def print_result(
    output_format: str,
    *,
    table: Callable[[], str],
    document: Callable[[], object],
    csv: Callable[[], str],
    verdict: str | None = None,
) -> None:
    """Print in the chosen format. Beside JSON or CSV, a person still sees the verdict."""
    if output_format == "table":
        print_text(table())
        return
    if output_format == "json":
        print_json(document())
    else:
        print_csv(csv())
    # It is laid out for a terminal. The page shows the report, which has it too.
    if verdict and not events.are_wanted():
        note(verdict)


def print_text(text: str) -> None:
    """Print for a person, with control characters spelled out."""
    click.echo(printable(text))


def print_json(document: object) -> None:
    click.echo(json.dumps(document, indent=2, allow_nan=False))


def print_csv(text: str) -> None:
    """Print CSV as UTF-8 whatever the locale; untouched unless a terminal would obey it."""
    shown = printable(text) if sys.stdout.isatty() else text
    click.echo(shown.encode(errors="backslashreplace"), nl=False)


def note(text: str) -> None:
    click.echo(events.encoded(text) if events.are_wanted() else printable(text), err=True)


def note_columns(studies: "AnyTable", quiet: bool) -> None:
    """Before sampling, so that a misread sheet costs no wait."""
    if studies.columns_used and not quiet:
        note(studies.columns_used)


def note_ending(notices: Iterable[Notice], folder: Path | None, quiet: bool) -> None:
    """After a fit: its warnings, and where it was saved."""
    if not quiet:
        warn(notices)
        if folder:
            note(f"Saved in {folder}.")


def warn(notices: Iterable[Notice]) -> None:
    for notice in notices:
        note(notice.line)
