"""A review's sheet as the page's grid: the table that the reader finds, a page at a time."""

import hashlib
import re
import threading
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.reading.apply.checking import named_columns
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.read import Source, open_file
from absorb_cli.reading.recipes.recipe import OutcomeRecipe
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import recipe_so_far

_PLACE_KEYS = ("sheet", "header", "rows", "columns")
_MOST_ROWS_SENT, _LONGEST_CELL, _MOST_VALUES = 200, 300, 300
# Enough to choose the columns' widths and alignment.
_ROWS_MEASURED = 100
_NUMBER = re.compile(r"[-+−]?[\d.,]*\d(e[-+]?\d+)?")


@dataclass(frozen=True)
class SheetView:
    """`identity` changes whenever the cells may have."""

    identity: str
    table: SheetTable

    def __post_init__(self) -> None:
        # A row with a stray separator is no part of the table, but must be seen to be mended.
        lines = {problem.line for problem in self.table.problems}
        if faulty := [row for row in self.table.grid.rows if row.line in lines]:
            self.table.rows = sorted([*self.table.rows, *faulty], key=lambda row: row.line)

    def outline(self) -> dict[str, Any]:
        """`references` are what a recipe calls the columns."""
        table, header = self.table, self.table.header
        some = table.rows[:_ROWS_MEASURED]
        columns = [[text_of(row.cell(i)) for row in some] for i in range(len(table.headers))]
        return {
            "identity": self.identity,
            "name": table.sheet,
            "references": table.headers,
            "headers": [title[:_LONGEST_CELL] for title in header.full],
            "short_headers": [title[:_LONGEST_CELL] for title in header.own],
            "lengths": [max(map(len, texts), default=0) for texts in columns],
            "is_numeric": [any(map(_NUMBER.fullmatch, texts)) for texts in columns],
            "row_count": len(table.rows),
        }

    def page(self, start: int) -> dict[str, Any]:
        """Each row is its number in the file, and then its cells."""
        rows = [
            [row.line, *(text_of(cell)[:_LONGEST_CELL] for cell in row.cells)]
            for row in self.table.rows[start : start + _MOST_ROWS_SENT]
        ]
        return {"identity": self.identity, "rows": rows}

    def values(self, column: int) -> dict[str, Any]:
        """The commonest, as a filter tells them apart, each with its number of rows."""
        texts = [name_from(row.cell(column)) for row in self.table.rows]
        spelling = {folded(text): text for text in reversed(texts)}
        counts = Counter(map(folded, texts))
        common = dict(counts.most_common(_MOST_VALUES))
        values = [(spelling[key], count) for key, count in counts.items() if key in common]
        return {"values": values, "more": len(counts) - len(values)}


class Sheets:
    """Keeps the last workbook and table, since the page asks of them at every click."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._opened_as: tuple[object, ...] = ()
        self._named: set[str] = set()
        self._workbook: Workbook | None = None
        self._view: SheetView | None = None

    def workbook(self, source: Source, document: Document) -> Workbook | None:
        """None for RevMan's XML."""
        try:
            recipe = recipe_so_far(document)
        except InputError:
            recipe = recipe_so_far({"outcome": [], "encoding": str(document.get("encoding", ""))})
        named = {name for outcome in recipe.outcome for _, name in named_columns(outcome)}
        with self._lock:
            # The columns that a recipe names help to find a text table's separator.
            is_text = self._workbook is not None and self._workbook.sheets == [""]
            opened_as = (source.sha256, recipe.encoding)
            if opened_as != self._opened_as or (is_text and named and named != self._named):
                self._workbook = open_file(replace(source, recipe=recipe))
                self._opened_as, self._named, self._view = opened_as, named, None
            return self._workbook

    def view(self, source: Source, document: Document, outcome: int) -> SheetView | None:
        """The table of the outcome at this position, however unfinished its other keys are."""
        with self._lock:
            if (workbook := self.workbook(source, document)) is None:
                return None
            place = _place(workbook, document, outcome)
            described = (self._opened_as, place.table, workbook.grid(place.sheet).separator)
            identity = hashlib.sha256(ascii(described).encode()).hexdigest()
            if self._view is None or self._view.identity != identity:
                self._view = SheetView(identity, SheetTable(workbook, place))
            return self._view


def _place(workbook: Workbook, document: Document, outcome: int) -> OutcomeRecipe:
    """Where the table is. While the recipe is wrong about that, the whole of the first sheet."""
    keys = document | next(iter(document["outcome"][outcome:]), {})
    try:
        given = {key: keys[key] for key in _PLACE_KEYS if key in keys}
        place = recipe_so_far(given | {"outcome": []}).defaults
        return replace(place, sheet=workbook.find(place.sheet))
    except InputError:
        if not workbook.sheets:
            raise
        return OutcomeRecipe(sheet=workbook.sheets[0])
