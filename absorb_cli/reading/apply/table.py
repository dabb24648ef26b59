"""Find the table that a recipe names: its header and its rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.apply.anchors import locate
from absorb_cli.reading.files.grid import HEADER_SEARCH_ROWS, Row, text_of
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.names import folded, nearest
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.recipes.recipe import OutcomeRecipe

_POSITION = re.compile(r"#([1-9]\d{0,3})")
# Under a header in Markdown.
_RULE = re.compile(r"(:?[-=]{3,}:?)?")


class NoSuchColumnError(LookupError):
    """Why a reference finds no one column, and the fix."""


@dataclass(frozen=True)
class Header:
    """A column is found by its own text, by that and the texts above it, or as "#3"."""

    own: Sequence[str]
    full: Sequence[str]

    def find(self, reference: str) -> list[int]:
        position = _POSITION.fullmatch(reference)
        by_position = [int(position[1]) - 1] if position else []
        return (
            self._positions.get(reference)
            or self._positions.get(folded(reference))
            or [index for index in by_position if index < len(self.own)]
        )

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        exact, loose = defaultdict(list), defaultdict(list)
        for index, names in enumerate(zip(self.own, self.full, strict=True)):
            for name in set(filter(None, names)):
                exact[name].append(index)
            for name in set(map(folded, filter(None, names))):
                loose[name].append(index)
        return loose | exact


class SheetTable:
    """`rows` are those under the header, less the `skipped` and the faulty.

    `before` and `after` are the other rows under the header, where `rows` in the recipe ends it.

    `names_sheet` says that places must name the sheet, since the recipe reads several.
    """

    def __init__(self, workbook: Workbook, outcome: OutcomeRecipe, names_sheet: bool = False):
        self.sheet = workbook.find(outcome.sheet)
        self.grid = workbook.grid(self.sheet)
        self._prefix = f'sheet "{self.sheet}", ' if names_sheet else ""
        lines, (first, final) = locate(self.grid, outcome)
        self.header_lines = lines
        top = [row for row in self.grid.rows if row.line in lines]
        last = max(lines, default=-1)
        body: Sequence[Row] = [row for row in self.grid.rows if row.line > last]
        width = max((len(row.cells) for row in top or body), default=0)
        if self.grid.separator:
            body = without_row_numbers(body, width)
        else:
            width = max([width, *(len(row.cells) for row in body)])
        self.header = _header(within(top, outcome.columns), width)
        self.headers = [self.reference(index) for index in range(width)]
        body = within(body, outcome.columns)
        self.before = [row for row in body if row.line < first]
        self.after = [row for row in body if row.line > final]
        body = [row for row in body if first <= row.line <= final]
        self.lines = {*lines, *(row.line for row in body)}
        repeats = [row.cells[1:] for row in within(top, outcome.columns) if any(row.cells[1:])]
        body = [row for row in without_rule(body) if row.cells[1:] not in repeats]
        # With those that repeat the header, or rule it off.
        self.heading_lines = self.lines - {row.line for row in body}
        skip = set(outcome.skip)
        self.skipped = [row for row in body if row.line in skip]
        body = [row for row in body if row.line not in skip]
        self._checks_lengths = bool(self.grid.separator) and not outcome.columns
        self.problems = self._overflows(body, width) if self._checks_lengths else []
        faulty = {problem.line for problem in self.problems}
        self.rows = [row for row in body if row.line not in faulty]

    def set_aside(self, rows: Sequence[Row]) -> None:
        lines = {row.line for row in rows}
        self.skipped = sorted([*self.skipped, *rows], key=lambda row: row.line)
        self.rows = [row for row in self.rows if row.line not in lines]

    def place(self, row: Row) -> str:
        return self._prefix + self.grid.place(row)

    def has(self, reference: str) -> bool:
        return bool(self.header.find(reference))

    def index(self, reference: str) -> int:
        found = self.header.find(reference)
        if len(found) == 1:
            return found[0]
        if found:
            names = quoted(self.headers[index] for index in found)
            raise NoSuchColumnError(f'several columns are "{reference}". Write one of {names}.')
        known = dict.fromkeys(filter(None, (*self.header.own, *self.header.full)))
        hint = nearest(reference, known) or f" The header has {quoted(known, 20) or 'no names'}."
        for row in self.grid.rows[HEADER_SEARCH_ROWS::-1]:
            if folded(reference) in (folded(text_of(cell)) for cell in row.cells):
                hint = f' If {self.grid.place(row)} is the header, give header = "{reference}".'
        raise NoSuchColumnError(f'there is no column "{reference}".{hint}')

    def reference(self, index: int) -> str:
        """What a recipe calls this column."""
        names = (" ".join(each[index].split()) for each in (self.header.own, self.header.full))
        is_own = (name for name in names if name != "?" and self.header.find(name) == [index])
        return next(is_own, f"#{index + 1}")

    def short_row_warnings(self, needed: int) -> list[Notice]:
        short = [self.place(row) for row in self.rows if len(row.cells) < needed]
        message = (
            f"Fewer cells than the header in {listed(short)}; the last columns were taken as "
            "empty. " + advice("Check that no separator is missing earlier in the row.")
        )
        return [Notice("short_rows", message)] if short and self._checks_lengths else []

    def _overflows(self, rows: Sequence[Row], width: int) -> list[Problem]:
        """In a text table, a stray or missing separator moves numbers to the wrong column."""
        separator = self.grid.separator
        usual = Counter(len(row.cells) for row in rows).most_common(1)
        shown = {"\t": "a tab", " ": "a space"}.get(separator, f'"{separator}"')
        return [
            Problem(
                row.line,
                f'{self.place(row)}, starting "{text_of(row.cells[0])[:40]}": {count} cells under '
                f"{width} headers. Give one cell for each header, and put quotes around a name or "
                f"a number that holds {shown}; or `skip` the line in a recipe.",
            )
            for row in rows
            if (
                (count := len(row.cells)) > width
                and (count != usual[0][0] or any(row.cells[width:]))
            )
            or (count < width and separator == " ")
        ]


def _header(rows: Sequence[Row], width: int) -> Header:
    """In the upper rows of a header, a name spans the empty cells to its right."""
    own, full = [], []
    names = [""] * len(rows)
    for index in range(width):
        for level, row in enumerate(rows):
            if (text := text_of(row.cell(index))) or row is rows[-1]:
                names[level:] = [text, *[""] * (len(rows) - level - 1)]
        written = [text for row in rows if (text := text_of(row.cell(index)))]
        own.append(written[-1] if written else "")
        full.append(" ".join(filter(None, names)) if written else "")
    return Header(own, full)


def within(rows: Sequence[Row], columns: Sequence[int]) -> Sequence[Row]:
    """The rows, emptied outside the first and last of these columns, counted from 1."""
    if not columns:
        return rows
    start, stop = columns[0] - 1, columns[1] if columns[1:] else None
    cut = (Row(row.line, [*[""] * start, *row.cells[start:stop]]) for row in rows)
    return [row for row in cut if any(cell != "" for cell in row.cells)]


def without_rule(rows: Sequence[Row]) -> Sequence[Row]:
    is_ruled = rows and all(_RULE.fullmatch(text_of(cell)) for cell in rows[0].cells)
    return rows[1:] if is_ruled else rows


def without_row_numbers(rows: Sequence[Row], width: int) -> list[Row]:
    """R's write.table starts each row with its number, under no header."""
    full = [row for row in rows if len(row.cells) > 1]
    numbered = all(
        len(row.cells) == width + 1 and row.cells[0] == str(i) for i, row in enumerate(full, 1)
    )
    return [Row(r.line, r.cells[1:] or r.cells) for r in rows] if numbered else list(rows)
