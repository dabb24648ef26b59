"""Cells that hold several numbers: "0.73 (0.49 to 1.11)", "4.1 ± 2.0" and "10/60".

A recipe names such a column once for each of its fields.
"""

import re
from collections.abc import Mapping

from absorb_cli.reading.files.grid import Cell, Row, text_of

_WITH_BRACKETS = re.compile(r"([^(\[]+)[(\[]([^()\[\]]+)[)\]]")
_WITH_SPREAD = re.compile(r"(.+?)(?:±|\+/-|\+-)(.+)")
_FRACTION = re.compile(r"([^/(]+)/([^/(]+)(?:\([\d., ]+%?\))?")
_WITH_PERCENTAGE = re.compile(r"(\d+) ?\([\d., ]+%?\)")
_BETWEEN_LIMITS = tuple(map(re.compile, (r"to|;", r",\s", r"(?<=\d)\s?[-–—]", ",")))
_LONGEST_CELL = 100
# The first field of a cell, the second, and how they may be written.
_PAIRS = (
    ("events", "n", (_FRACTION,)),
    ("mean", "sd", (_WITH_BRACKETS, _WITH_SPREAD)),
    ("mean", "se", (_WITH_BRACKETS, _WITH_SPREAD)),
    ("median", "iqr", (_WITH_BRACKETS,)),
    ("median", "range", (_WITH_BRACKETS,)),
    ("effect", "se", (_WITH_BRACKETS, _WITH_SPREAD)),
    ("effect", "interval", (_WITH_BRACKETS,)),
)
# A field that may hold two limits, and the fields for each.
_SPANS = {"interval": ("lower", "upper"), "iqr": ("q1", "q3"), "range": ("min", "max")}


class FieldColumns:
    """The columns of one arm or one effect, by position. An effect's own field is "effect"."""

    def __init__(self, positions: Mapping[str, int], headers: Mapping[int, str]) -> None:
        self._own = positions
        self._shared = [
            pair for pair in _PAIRS if positions.get(pair[0], -1) == positions.get(pair[1])
        ]
        # With those of the fields that a cell may be split into.
        self.positions = {"interval": positions["effect"]} if "effect" in positions else {}
        self.positions |= positions
        for span in _SPANS.keys() & self.positions.keys():
            self.positions = dict.fromkeys(_SPANS[span], self.positions[span]) | self.positions
        self.headers = {name: headers[index] for name, index in self.positions.items()}

    def values(self, row: Row) -> dict[str, Cell]:
        """The row's cells by field, each with one number."""
        cells = {name: row.cell(index) for name, index in self._own.items()}
        for first, second, patterns in self._shared:
            cells[second] = ""
            _split(cells, first, second, patterns)
        if "effect" in cells:
            _split(cells, "effect", "interval", (_WITH_BRACKETS,))
        count = _WITH_PERCENTAGE.fullmatch(text_of(cells["events"])) if "events" in cells else None
        if count and "%" in count[0] + self.headers["events"]:
            cells["events"] = count[1]
        for name in cells.keys() & _SPANS.keys():
            text = text_of(cells[name]).strip("()[] ")
            splits = (between.split(text) for between in _BETWEEN_LIMITS)
            limits = next((each for each in splits if len(each) == 2), None)
            # An interquartile range of "2,5" is a width with a decimal comma.
            if limits and (name == "interval" or not re.fullmatch(r"\d+,\d+", text)):
                del cells[name]
                cells.update(zip(_SPANS[name], map(str.strip, limits), strict=True))
        return cells


def _split(
    cells: dict[str, Cell], first: str, second: str, patterns: tuple[re.Pattern[str], ...]
) -> None:
    text = cells[first]
    if isinstance(text, str) and len(text) <= _LONGEST_CELL and any(map(str.isdigit, text)):
        both = next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
        if both:
            cells[first], cells[second] = both[1].strip(), both[2].strip()
