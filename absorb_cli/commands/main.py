"""The `absorb` command: finds its subcommands, and turns failures into exit codes."""

import atexit
import errno
import gc
import importlib
import io
import os
import sys
from typing import Any

import click

from absorb_cli.commands.console import note
from absorb_cli.commands.several_values import join_values
from absorb_cli.common.errors import EXIT_FAILED, EXIT_INTERRUPTED, AbsorbError
from absorb_cli.version import __version__

# Each is `command` in the module of that name.
COMMANDS = (
    "serve",
    "fit",
    "network",
    "review",
    "dmeasure",
    "recipe",
    "prepare",
    "outcomes",
    "registry",
    "model",
    "report",
    "plot",
    "sensitivity",
    "batch",
    "collect",
    "simulate",
    "evaluate",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__package__}.{cmd_name}").command
        for each in command.params:
            # Every argument is a path. As one, unchecked, a shell completes it.
            if isinstance(each, click.Argument) and each.type is click.STRING:
                each.type = click.Path(readable=False)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        return name, command, join_values(command, rest) if command else rest

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except AbsorbError as error:
            note("Error: " + error.message)
            ctx.exit(error.exit_code)
        except OSError as error:
            if error.errno == errno.EPIPE:
                raise  # click ends quietly when the reader has gone
            note(f"Error: {error}")
            # What could not be written must not be tried again at exit.
            sys.stdout = None
            ctx.exit(EXIT_FAILED)
        except KeyboardInterrupt:
            note("\nInterrupted.")
            ctx.exit(EXIT_INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="absorb")
def cli() -> None:
    """Correct a meta-analysis of one to seven outcomes for outcome reporting bias.

    \b
    Example:
      absorb fit studies.csv -o results --report
    """


def main() -> None:
    # The matrices here are tiny: thread pools would only take CPUs that the job was not given.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # A job may be started with its streams closed.
    sys.stdin = sys.stdin or io.TextIOWrapper(io.BytesIO())
    sys.stdout = sys.stdout or io.TextIOWrapper(io.BytesIO())
    sys.stderr = sys.stderr or io.TextIOWrapper(io.BytesIO())
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports make many lasting objects. Scanning them, as they come and again at exit, would
    # add noticeably to a small fit's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    cli(prog_name="absorb")
