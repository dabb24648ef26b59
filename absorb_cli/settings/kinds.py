"""The kinds of value that options take. Each checks a value, and gives it one form."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any, Literal, TypeVar

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import Message
from absorb_cli.common.prose import counted

# Stands for an outcome in a list of baseline risks, and gives it none.
NO_RISK = "none"
Control = Literal["choice", "count", "number", "numbers", "switch", "columns"]
Value = TypeVar("Value")


class ValueKind(ABC):
    control: Control
    # What to do about a value that `read` refuses.
    fix: str
    # The values to choose from, if there is a list, each with its name in plain words.
    choices: Mapping[str, str] = MappingProxyType({})
    per_outcome = False
    # Stands for the value in `--help`.
    placeholder = ""

    @abstractmethod
    def read(self, value: Any) -> Any:
        """The value in its one form, or a ValueError or TypeError."""


class Choice(ValueKind):
    control = "choice"

    def __init__(self, choices: Mapping[str, str]) -> None:
        self.choices, self.fix = choices, f"use one of {', '.join(choices)}"

    def read(self, value: Any) -> Any:
        return _checked(value, value in self.choices)


class WholeNumber(ValueKind):
    control = "count"

    def __init__(self, least: int, most: int, placeholder: str = "N") -> None:
        self._least, self._most, self.placeholder = least, most, placeholder
        self.fix = f"give a whole number from {least} to {most:,}"

    def read(self, value: Any) -> int:
        is_whole = isinstance(value, Integral)
        return int(_checked(value, is_whole and self._least <= value <= self._most))


class OneNumber(ValueKind):
    control = "number"

    def __init__(self, placeholder: str, holds: Callable[[float], bool], wanted: str) -> None:
        self.placeholder, self._holds, self.fix = placeholder, holds, f"give {wanted}"

    def read(self, value: Any) -> float:
        return float(_checked(value, isinstance(value, Real) and self._holds(float(value))))


class Ends(ValueKind):
    """Of a range that lies within `limit` of zero."""

    control = "numbers"
    placeholder = "LOW HIGH"

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self.fix = f"give a lower and then an upper end, between {-limit} and {limit}"

    def read(self, value: Any) -> tuple[float, float]:
        low, high = map(float, as_sequence(value))
        return _checked((low, high), -self._limit <= low < high <= self._limit)


class EachOutcome(ValueKind):
    """A value for each outcome, or one for all."""

    control: Control = "numbers"
    per_outcome = True
    # What `parse` takes.
    word = "a number"

    def __init__(self, placeholder: str, holds: Callable[[Any], bool], wanted: str) -> None:
        self.placeholder, self._holds = f"{placeholder},...", holds
        self.fix = f"give {wanted}, one for each outcome or one for all"

    def parse(self, word: Any) -> Any:
        """One outcome's value, unchecked."""
        return float(word)

    def read(self, value: Any) -> tuple[Any, ...]:
        values = tuple(map(self.parse, as_sequence(value)))
        return _checked(values, bool(values) and all(map(self._holds, values)))


class ChoiceForEach(EachOutcome):
    control = "choice"

    def __init__(self, placeholder: str, choices: Mapping[str, str]) -> None:
        *others, last = self.choices = choices
        self.word = f"{', '.join(others)} or {last}"
        super().__init__(placeholder, choices.__contains__, self.word)

    def parse(self, word: Any) -> str:
        choice = str(word).strip().lower()
        return _checked(choice, choice in self.choices)


class RiskForEach(EachOutcome):
    word = f"a number or {NO_RISK}"

    def __init__(self) -> None:
        super().__init__("P", lambda risk: risk is None or 0 < risk < 1, "")
        self.fix = (
            "give shares between 0 and 1, such as 0.2 for 200 per 1,000: one for all outcomes, or "
            f'one or "{NO_RISK}" for each'
        )

    def parse(self, word: Any) -> float | None:
        return None if str(word).strip().lower() == NO_RISK else float(word)


class Headers(ValueKind):
    control = "columns"
    placeholder = "COLUMN"
    fix = "give the header of a column"

    def read(self, value: Any) -> tuple[str, ...] | None:
        # A header may hold commas.
        headers = (value,) if isinstance(value, str) else tuple(as_sequence(value))
        return _checked(headers, all(isinstance(h, str) and h.strip() for h in headers)) or None


class Switch(ValueKind):
    """True, or else None."""

    control = "switch"
    fix = "give true or false"

    def read(self, value: Any) -> bool | None:
        return True if _checked(value, value in (True, False)) else None


def is_positive(number: float) -> bool:
    return 1e-100 < number < 1e100


def is_moderate(number: float) -> bool:
    return math.fabs(number) < 1e100


def per_outcome(values: Sequence[Value], count: int, name: str) -> tuple[Value, ...]:
    """A value for each of `count` outcomes, from as many or from one for all.

    `name` is the reference to the option that gave them.
    """
    if len(values) not in (1, count):
        raise InputError(
            Message(name, f" has {len(values)} values for {counted(count, 'outcome', 'outcomes')}.")
            + " Give one for each, or one for all."
        )
    return tuple(values) * (count // len(values))


def as_sequence(value: Any) -> Iterable[Any]:
    if isinstance(value, str):
        return value.split(",")
    return value if isinstance(value, Iterable) else [value]


def _checked(value: Value, holds: bool) -> Value:
    if not holds:
        raise ValueError(value)
    return value
