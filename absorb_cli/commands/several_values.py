"""Options that take a value for each outcome: `--mu 1 2 3`, `--mu 1,2,3`, or `--mu 1` for all.

Click has no open-ended arity, so the words are joined into one before it parses them.
"""

import os
import re
from collections.abc import Callable, Sequence
from typing import Any

import click
from click.shell_completion import CompletionItem

# 0,5 beside another word is a decimal comma, which would pass for two values.
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+")
_FILE_NAME = re.compile(r".*\.[A-Za-z]\w{2,3}")


class _Offering(click.ParamType):  # type: ignore[type-arg]  # generic only in later clicks
    _offered: Sequence[str]

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return completions(self._offered, incomplete)


def completions(words: Sequence[str], incomplete: str) -> list[CompletionItem]:
    """For a shell: the words that may follow the last comma."""
    before, comma, last = incomplete.rpartition(",")
    return [CompletionItem(before + comma + word) for word in words if word.startswith(last)]


class Several(_Offering):
    """A tuple of values. `read` turns a word into one, or raises ValueError."""

    name = "values"

    def __init__(
        self,
        read: Callable[[str], Any] = float,
        wanted: str = "a number",
        offered: Sequence[str] = (),
    ) -> None:
        self._offered = offered
        self._read = read
        self._wanted = wanted

    def accepts(self, word: str) -> bool:
        try:
            self._read(word)
        except ValueError:
            return False
        return True

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[Any, ...]:
        if not isinstance(value, str):
            return tuple(value)
        words = [word.strip() for word in value.split(",")]
        for word in words:
            if not self.accepts(word):
                self.fail(f'"{word}" is not {self._wanted}.', param, ctx)
        return tuple(map(self._read, words))


class NameList(_Offering):
    """A tuple of names, which may hold commas. They run up to the next option or file.

    `takes_second` says, from the first word and the next, that the next is a name even if a file
    has it too. Nothing more follows a first word that is in `alone`.
    """

    name = "words"
    # No argument of a command can hold it.
    SEPARATOR = "\0"

    def __init__(
        self,
        takes_second: Callable[[str, str], bool],
        alone: Sequence[str] = (),
        offered: Sequence[str] = (),
    ) -> None:
        self._offered = offered
        self._takes_second = takes_second
        self._alone = alone

    def gather(self, first: str, left: list[str]) -> str:
        values = [first]
        if left and self._takes_second(first, left[0]):
            values.append(left.pop(0))
        while first not in self._alone and left and not is_option_or_file(left[0]):
            values.append(left.pop(0))
        return self.SEPARATOR.join(values)

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, ...]:
        if not isinstance(value, str):
            return tuple(value)
        separator = self.SEPARATOR if self.SEPARATOR in value else ","
        return tuple(word.strip() for word in value.split(separator))


def is_option_or_file(word: str) -> bool:
    return word.startswith("-") or os.path.lexists(word) or bool(_FILE_NAME.fullmatch(word))


def join_values(command: click.Command, words: Sequence[str]) -> list[str]:
    """The arguments, with each run of values after such an option made one word."""
    types = {
        flag: option.type
        for option in command.params
        for flag in option.opts
        if isinstance(option.type, Several | NameList)
    }
    joined: list[str] = []
    left = list(words)
    while left and left[0] != "--":
        word = left.pop(0)
        flag, equals, first = word.partition("=")
        if flag not in types or not (equals or left):
            joined.append(word)
            continue
        kind, first = types[flag], first if equals else left.pop(0)
        if isinstance(kind, NameList):
            joined += [flag, kind.gather(first, left)]
        else:
            joined += [flag, _gather_values(kind, flag, first, left)]
    return joined + left


def _gather_values(kind: Several, flag: str, first: str, left: list[str]) -> str:
    if left and all(map(_DECIMAL_COMMA.fullmatch, (first, left[0]))):
        raise click.UsageError(f"{flag} {first} {left[0]}: write decimals with a point.")
    values = [first]
    # A third word that names a file is DATA, whatever it looks like.
    while left and kind.accepts(left[0]) and not (len(values) >= 2 and os.path.lexists(left[0])):
        values.append(left.pop(0))
    return ",".join(values)
