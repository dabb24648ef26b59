"""The options and the progress display of every command that runs a batch."""

import functools
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from absorb_cli.commands.console import note, warn
from absorb_cli.commands.fit_options import jobs_option
from absorb_cli.commands.status import StatusLine
from absorb_cli.runner.execution import Execution, Shard
from absorb_cli.runner.task import DEFAULT_SEED
from absorb_cli.settings import LARGEST_SEED

if TYPE_CHECKING:
    from absorb_cli.runner.run import Counts, Progress, State
    from absorb_cli.storage.output import OutputFolder

# Off a terminal, as in a cluster job's log, progress is a line this often.
LOG_SECONDS = 30
PRELOAD = ("absorb_cli.analyses.pairwise.fit",)

_OPTIONS = (
    jobs_option,
    click.option(
        "--shard",
        metavar="I/N",
        help="Run only part I of N, from 1.  [default: the job's place in a Slurm array, or 1/1]",
    ),
)
_CLUSTER_OPTIONS = (
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
    click.option(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="Give up on any one item after this long.  [default: never]",
    ),
)

# Use it in place of the seed of `settings_options`; it is passed on as `seed`.
master_seed_option = click.option(
    "--seed",
    type=click.IntRange(0, LARGEST_SEED),
    default=DEFAULT_SEED,
    show_default=True,
    metavar="N",
    help="The master seed, from which each item's own is derived.",
)


def execution_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add --jobs, --shard, --scheduler and --timeout, passed on as `execution`."""

    @functools.wraps(function)
    def with_execution(
        *arguments: Any,
        jobs: int | None,
        shard: str | None,
        scheduler: str | None,
        timeout: float | None,
        **keywords: Any,
    ) -> Any:
        part = Shard.from_slurm(os.environ) if shard is None else Shard.parse(shard)
        return function(*arguments, execution=Execution(jobs, part, scheduler, timeout), **keywords)

    for option in reversed((*_OPTIONS, *_CLUSTER_OPTIONS)):
        option(with_execution)
    return with_execution


def cluster_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add --scheduler and --timeout alone."""
    for option in reversed(_CLUSTER_OPTIONS):
        option(function)
    return function


@contextmanager
def batch_progress(noun: str, execution: Execution, quiet: bool) -> Iterator["Progress"]:
    """Show progress through the `noun` ("reviews"). Failures are errors: they show when quiet."""
    label = f"Shard {execution.shard}: " if execution.shard.count > 1 else ""
    began = time.monotonic()
    logged_at = began - LOG_SECONDS

    def show(counts: "Counts", ended: "tuple[str, State] | None") -> None:
        nonlocal logged_at
        if ended and ended[1].cause:
            status.clear()
            note(f"Failed: {ended[0]}: {ended[1].cause}")
        now = time.monotonic()
        line = label + progress_text(counts, noun, now - began)
        status.show(line)
        is_due = now - logged_at >= LOG_SECONDS or bool(ended and not counts.left)
        if not quiet and not sys.stderr.isatty() and is_due:
            logged_at = now
            note(line)

    with StatusLine(quiet) as status:
        yield show


@contextmanager
def warning_of_moves(folder: "OutputFolder", quiet: bool) -> Iterator[None]:
    """Name the files that were moved aside, even if the run is cut short."""
    try:
        yield
    finally:
        if not quiet:
            warn(folder.notices)


def progress_text(counts: "Counts", noun: str, seconds: float) -> str:
    parts = [f"{counts.total - counts.left:,} of {counts.total:,} {noun} done"]
    if counts.skipped:
        parts.append(f"{counts.skipped:,} of them earlier")
    if counts.failed:
        parts.append(f"{counts.failed:,} failed")
    if counts.no_workers:
        parts.append("waiting for a worker to join the cluster")
    elif counts.finished and counts.left:
        pace = seconds / (counts.finished + counts.failed)
        parts.append(f"about {_duration(pace * counts.left)} left")
    return ", ".join(parts)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"
