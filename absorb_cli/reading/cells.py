"""Some of a row's cells, read as numbers, with each fault tied to its place."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from absorb_cli.reading.files.grid import Cell
from absorb_cli.reading.files.numbers import NumberError, NumberReader, is_blank
from absorb_cli.reading.problems import Problem

_PACKED = "If the column holds two numbers, a recipe can name it for each."
_SEVERAL_NUMBERS = re.compile(r"-?[\d.,]{1,20} ?[/(±] ?-?\d")
_SECOND = ("n", "sd", "se")
_PEOPLE = ("size", "n", "clusters", "events", "nonevents")


@dataclass
class Cells:
    """`values`, `headers` and `positions` are keyed by field, such as "se" or "events"."""

    values: Mapping[str, Cell]
    headers: Mapping[str, str]
    numbers: NumberReader
    line: int
    place: str
    study: str
    positions: Mapping[str, int] = field(default_factory=dict)
    sheet: str = ""
    problems: list[Problem] = field(default_factory=list)
    # What was estimated or overruled, for one warning about all such rows.
    doubts: list[str] = field(default_factory=list)

    def has(self, name: str) -> bool:
        return name in self.values and not is_blank(self.values[name])

    def number(self, name: str) -> float:
        """The field's value; NaN, with a problem noted, if it cannot be read."""
        if not self.has(name):
            return math.nan
        try:
            return self._read(name)
        except NumberError as error:
            is_packed = _SEVERAL_NUMBERS.match(str(self.values[name]))
            self.complain(name, f"{error.fault} {_PACKED}" if is_packed else error.fault)
            return math.nan

    def required(self, name: str) -> float:
        if not self.has(name):
            is_packed = [*self.positions.values()].count(self.positions.get(name, -1)) > 1
            lack = "no value, though the outcome has others"
            lack = f"no `{name}` after the first number" if is_packed and name in _SECOND else lack
            self.complain(name, f"{lack}.")
        return self.number(name)

    def quiet(self) -> "Cells":
        """For fields that may turn out not to matter: their faults are kept apart."""
        place = self.line, self.place, self.study, self.positions, self.sheet
        return Cells(self.values, self.headers, self.numbers, *place, doubts=self.doubts)

    def number_or_zero(self, name: str) -> float:
        try:
            return self._read(name) if self.has(name) else 0.0
        except NumberError:
            return 0.0

    def _read(self, name: str) -> float:
        return self.numbers.read(self.values[name], count=name.partition("_")[0] in _PEOPLE)

    def complain(self, name: str, message: str, key: str = "") -> None:
        """`message` says only what is wrong. Each front end adds how a recipe mends any cell."""
        where = f'{self.place}, study "{self.study}", column "{self.headers.get(name, name)}"'
        column = self.positions.get(name)
        self.problems.append(
            Problem(self.line, f"{where}: {message}", column, self.sheet, key, study=self.study)
        )

    def check_arm(self, values: Mapping[str, float], suffix: str = "") -> None:
        """Note what no arm could have reported. `suffix` ends the names of the arm's fields."""
        for name, value in values.items():
            if value < 0 and name != "mean":
                message = f"{value:g} is negative, which it cannot be."
                self.complain(name + suffix, message)
        events, size = values.get("events", math.nan), values.get("n", math.nan)
        if events > size >= 0:
            self.complain(
                f"events{suffix}",
                f"{events:g} events among {size:g} participants. Only the people who had an "
                "event count. Or are the two swapped?",
            )
