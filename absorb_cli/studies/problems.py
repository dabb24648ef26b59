"""Faults in a file, gathered so that the user sees all of them at once."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from absorb_cli.errors import InputError

_MOST_PROBLEMS = 100
_MOST_NAMES = 5


class Problem(NamedTuple):
    line: int
    message: str


def raise_problems(problems: Iterable[Problem]) -> None:
    """Raise one error that lists the problems in the file's order, if there are any."""
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: problem.line)
    if len(ordered) == 1:
        raise InputError(ordered[0].message)
    if ordered:
        lines = [problem.message for problem in ordered[:_MOST_PROBLEMS]]
        if len(ordered) > _MOST_PROBLEMS:
            lines.append(f"and {len(ordered) - _MOST_PROBLEMS:,} more.")
        raise InputError("\n  ".join([f"{len(ordered):,} problems.", *lines]))


def listed(items: Sequence[str], most: int = _MOST_NAMES) -> str:
    """Join as "a, b and c", cutting a long list short."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted(names: Iterable[str], most: int = _MOST_NAMES) -> str:
    return listed([f'"{name}"' for name in names], most)
