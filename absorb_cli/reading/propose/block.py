"""A header and the rows under it: a whole table, or one of several in a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from absorb_cli.reading.apply.table import Header
from absorb_cli.reading.files.grid import Cell, Grid, Row
from absorb_cli.reading.files.numbers import is_blank, starts_as_a_number


class ArmSource(NamedTuple):
    """Where an unfolded block's columns are on the sheet, for one arm. A column may name it."""

    label: str
    columns: Mapping[int, int]


@dataclass(frozen=True)
class Block:
    """`lines` are the header's. `title` is the sheet's name or the line above the header."""

    grid: Grid
    header_row: Row
    lines: tuple[int, ...]
    headers: Sequence[str]
    rows: Sequence[Row]
    title: str = ""
    sheet: str = ""
    # The line above the header, whatever it is about.
    heading: str = ""
    # Its first and last, counted from 1, where another table stands beside it.
    columns: tuple[int, ...] = ()
    # Set where each of the sheet's rows was unfolded into a row for each arm.
    arms: Sequence[ArmSource] = ()

    def filled(self, index: int) -> Sequence[Cell]:
        if index not in self._filled:
            self._filled[index] = [c for row in self.rows if not is_blank(c := row.cell(index))]
        return self._filled[index]

    def has_numbers(self, index: int) -> bool:
        return any(map(starts_as_a_number, self.filled(index)))

    def find(self, reference: str) -> list[int]:
        return self._header.find(reference)

    def on_sheet(self, index: int) -> list[int]:
        """The sheet's columns that this one stands for."""
        own = (arm.columns[index] for arm in self.arms if index in arm.columns)
        return list(dict.fromkeys(own)) if self.arms else [index]

    def reference(self, index: int) -> str:
        """The column in a doubt."""
        header = self.headers[index]
        return header if self.arms or self.find(header) == [index] else f"#{index + 1}"

    def title_of(self, index: int) -> str:
        """The column in a message."""
        header = self.headers[index]
        is_unique = header and self.headers.count(header) == 1
        return f'"{header}"' if is_unique else f'column {index + 1} ("{header}")'

    @cached_property
    def _filled(self) -> dict[int, list[Cell]]:
        return {}

    @cached_property
    def _header(self) -> Header:
        return Header(self.headers, self.headers)
