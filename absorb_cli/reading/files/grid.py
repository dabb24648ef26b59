"""Rows of cells, whatever kind of file they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

# Numbers that a workbook or a data frame holds as numbers never pass through text.
Cell = str | float
# How far down the header may be.
HEADER_SEARCH_ROWS = 50
# Like an error value, this must be refused as a number and not pass for "not reported".
UNSAVED_FORMULA = "a formula with no saved value"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060"))


class Percentage(float):
    """A share that its spreadsheet shows as a percentage."""


class LabelledGap(float):
    """NaN, with the words that a Stata file has for it."""

    label = ""


class Row(NamedTuple):
    line: int
    cells: Sequence[Cell]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """A table's non-empty rows. `separator` is empty unless they were split from text."""

    rows: Sequence[Row]
    separator: str = ""
    notices: tuple[Notice, ...] = ()

    def place(self, row: Row) -> str:
        return f"{'line' if self.separator else 'row'} {row.line}"


def text_of(cell: Cell) -> str:
    """A cell as the user sees it: 7 rather than 7.0, and nothing for NaN."""
    if isinstance(cell, str):
        return cell
    return "" if cell != cell else repr(float(cell)).removesuffix(".0")


def collect_rows(lines: Iterable[tuple[int, Sequence[Cell]]]) -> list[Row]:
    """Trim cells and drop empty rows, stopping as soon as a limit is passed."""
    rows: list[Row] = []
    cell_count = 0
    for line, raw in lines:
        cell_count += len(raw) + 1
        if len(raw) > MAX_COLUMNS or cell_count > MAX_CELLS or len(rows) > MAX_ROWS:
            raise too_large()
        cells = [_trimmed(cell) if isinstance(cell, str) else cell for cell in raw]
        if any(cell != "" for cell in cells):
            rows.append(Row(line, cells))
    return rows


def too_large() -> InputError:
    return InputError(
        f"The table is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or "
        f"{MAX_CELLS:,} cells. Copy the studies alone to a new file."
    )


def _trimmed(text: str) -> str:
    return (text if text.isascii() else text.translate(_INVISIBLE)).strip()
