"""Faults in a file, gathered so that the user sees all of them at once."""

from collections.abc import Iterable
from typing import NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import separated

_MOST_PROBLEMS = 100


class Problem(NamedTuple):
    """A fault at a `column` (from 0) of a line, or a question that a recipe's `key` settles.

    `options` says how the command line could settle it instead. Where a `study` has several rows,
    `differences` has the columns that tell them apart and their values, the likeliest first.
    """

    line: int
    message: str
    column: int | None = None
    sheet: str = ""
    key: str = ""
    answers: tuple[str, ...] = ()
    options: str = ""
    study: str = ""
    differences: tuple[tuple[str, tuple[str, ...]], ...] = ()

    @property
    def is_of_a_result(self) -> bool:
        """Whether a `[[result]]` for its study would settle it."""
        return bool(self.study) and self.key in ("", "missing_sd")

    @property
    def text(self) -> str:
        return self.message + " " + self.options if self.options else self.message

    def __str__(self) -> str:
        return self.text


class ProblemsError(InputError):
    """Lists the problems in the file's order."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=lambda problem: problem.line)
        lines = [problem.text for problem in self.problems[:_MOST_PROBLEMS]]
        if (count := len(self.problems)) > _MOST_PROBLEMS:
            lines.append(f"and {count - _MOST_PROBLEMS:,} more.")
        super().__init__(
            separated("\n  ", [f"{count:,} problems.", *lines] if count > 1 else lines)
        )


def problems_of(error: InputError) -> list[Problem]:
    return error.problems if isinstance(error, ProblemsError) else [Problem(0, error.message)]


def raise_problems(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise ProblemsError(found)


def question(
    key: str, message: str, answers: Iterable[str] = (), options: str = ""
) -> ProblemsError:
    """A refusal that a recipe's `key` would settle."""
    return ProblemsError([Problem(0, message, key=key, answers=tuple(answers), options=options)])
