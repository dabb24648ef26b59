"""Hidden and merged cells, which make a sheet look other than its stored values."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import listed
from absorb_cli.reading.files.grid import (
    UNSAVED_FORMULA,
    Cell,
    Grid,
    Row,
    collect_rows,
    text_of,
    too_large,
)
from absorb_cli.reading.files.numbers import is_blank, says_not_estimable
from absorb_cli.reading.limits import MAX_CELLS, MAX_COLUMNS

# A number or an interval typed as text, unlike "6 months" or "95% CI" in a header.
_NUMERALS = re.compile(r"(?=\D*\d)(?:[-−–+±\d\s.,;/()\[\]]|to)+")
_LONGEST_NAME = 40


class Merge(NamedTuple):
    """Merged cells, by their lines (from 1) and their columns (from 0)."""

    lines: range
    columns: range

    @property
    def address(self) -> str:
        return ":".join(f"{_letters(self.columns[end])}{self.lines[end]}" for end in (0, -1))


@dataclass
class Appearance:
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    # The lines and columns of formulas that have no value yet.
    unsaved: list[tuple[int, int]] = field(default_factory=list)

    def hide_columns(self, start: int, stop: int) -> None:
        self.hidden_columns.update(range(max(start, 0), min(stop, MAX_COLUMNS)))


def sheet_grid(name: str, rows: Sequence[Row], appearance: Appearance) -> Grid:
    """The rows with merged cells filled in, and a warning of whatever could mislead.

    Hidden cells are read: people hide rows both to exclude them and just to see the rest.
    """
    rows = _with_unsaved(rows, appearance.unsaved)
    filled, merged = _unmerged(rows, appearance.merges)
    notices = [*_hidden_rows(rows, appearance), *_hidden_columns(rows, appearance), *merged]
    named = (Notice(notice.code, f'In sheet "{name}", ' + notice.message) for notice in notices)
    return Grid(filled, notices=tuple(named))


def _with_unsaved(rows: Sequence[Row], places: Sequence[tuple[int, int]]) -> Sequence[Row]:
    if not places:
        return rows
    by_line = {row.line: list(row.cells) for row in rows}
    for line, column in places:
        cells = by_line.setdefault(line, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = UNSAVED_FORMULA
    return collect_rows(sorted(by_line.items()))


def _hidden_rows(rows: Sequence[Row], appearance: Appearance) -> Iterator[Notice]:
    hidden = [_titled(f"row {r.line}", r.cells) for r in rows if r.line in appearance.hidden_lines]
    if hidden:
        yield Notice(
            "hidden_rows",
            f"rows that are hidden or filtered out were read like the others: {listed(hidden)}. "
            + advice("To leave a row out, delete it."),
        )


def _hidden_columns(rows: Sequence[Row], appearance: Appearance) -> Iterator[Notice]:
    tops: dict[int, Cell] = {}
    for row in rows if appearance.hidden_columns else ():
        for index, cell in enumerate(row.cells):
            if cell != "" and index in appearance.hidden_columns:
                tops.setdefault(index, cell)
    if tops:
        hidden = [_titled(f"column {_letters(index)}", [tops[index]]) for index in sorted(tops)]
        yield Notice(
            "hidden_columns",
            f"hidden columns were read like the others: {listed(hidden)}. "
            + advice("If one is out of date, delete it."),
        )


def _unmerged(rows: Sequence[Row], merges: Sequence[Merge]) -> tuple[Sequence[Row], list[Notice]]:
    """Repeat a merged value down its column, but only in rows that have numbers of their own.

    Any other row is a header or the overflow of the row above, which must not be counted twice.
    A mark such as "not measured" also spreads across columns, and into any row with a name.
    """
    if not merges:
        return rows, []
    lines = [row.line for row in rows]
    has_numbers = [any(map(_is_numeric, row.cells)) for row in rows]
    used = {index for row in rows for index, cell in enumerate(row.cells) if cell != ""}
    leftmost = min(used, default=0)
    filled = [list(row.cells) for row in rows]
    repeated: list[str] = []
    read_once: list[str] = []
    allowance = MAX_CELLS
    for merge in merges:
        covered = range(bisect_left(lines, merge.lines.start), bisect_left(lines, merge.lines.stop))
        span = merge.columns[:MAX_COLUMNS]
        allowance -= (len(covered) + 1) * len(span)
        if allowance < 0:
            raise too_large()
        places = [(i, column) for i in covered for column in span if column in used]
        if len(places) < 2:
            continue
        first = rows[covered[0]]
        value = first.cell(span[0]) if first.line == merge.lines.start else ""
        if is_gap_mark(value):
            reach = [(i, c) for i, c in places[1:] if has_numbers[i] or rows[i].cell(leftmost)]
        else:
            reach = [(i, c) for i, c in places[1:] if has_numbers[i] and c == span[0]]
        targets = [(i, column) for i, column in reach if rows[i].cell(column) == ""]
        for i, column in targets:
            filled[i] += [""] * (column + 1 - len(filled[i]))
            filled[i][column] = value
        if any(_is_numeric(rows[i].cell(column)) for i, column in places):
            (repeated if len(targets) == len(places) - 1 else read_once).append(merge.address)
    notices = list(_merge_warnings(repeated, read_once))
    return [Row(line, cells) for line, cells in zip(lines, filled, strict=True)], notices


def _merge_warnings(repeated: Sequence[str], read_once: Sequence[str]) -> Iterator[Notice]:
    if repeated:
        yield Notice(
            "merged_cells",
            f"a number in merged cells was read in each of their rows: {listed(repeated)}. "
            + advice("If it belongs to one row alone, unmerge the cells."),
        )
    if read_once:
        yield Notice(
            "merged_cells",
            f"a number in merged cells was not read in all of them: {listed(read_once)}. An empty "
            "cell means not reported, so unmerge the cells and fill each one that has a value.",
        )


def is_gap_mark(cell: Cell) -> bool:
    """Whether a cell says that there is no result, and perhaps why."""
    return is_blank(cell) or says_not_estimable(cell)


def _is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMERALS.fullmatch(cell))


def _titled(place: str, cells: Sequence[Cell]) -> str:
    texts = [cell for cell in cells if isinstance(cell, str) and cell] or cells
    return f'{place} ("{text_of(texts[0])[:_LONGEST_NAME]}")'


def _letters(column: int) -> str:
    """A column's name in a spreadsheet: A to Z, then AA."""
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)
