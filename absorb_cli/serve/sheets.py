"""The table that the reader finds in a review's sheet, however unfinished the recipe is."""

import hashlib
import threading
from contextlib import suppress
from dataclasses import dataclass, replace

from absorb_cli.common.errors import InputError
from absorb_cli.reading.apply.checking import named_columns
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.read import Source, open_file
from absorb_cli.reading.recipes.recipe import OutcomeRecipe
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import TABLE_KEYS, recipe_so_far
from absorb_cli.serve.voice import capitalised, reason_of

_MOST_KEPT = 16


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


class Sheets:
    """Keeps the last workbook and its tables, since the page asks of them at every click."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._opened_as: tuple[object, ...] = ()
        self._named: set[str] = set()
        self._workbook: Workbook | None = None
        self._views: dict[str, SheetView] = {}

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
                self._opened_as, self._named, self._views = opened_as, named, {}
            return self._workbook

    def view(self, source: Source, document: Document, outcome: int) -> SheetView | None:
        """Of the outcome at this position. While the recipe is wrong about where its table is,
        the whole of its worksheet, or else of the first."""
        with self._lock:
            if (workbook := self.workbook(source, document)) is None:
                return None
            for keys in (TABLE_KEYS, ("sheet",)):
                with suppress(InputError):
                    return self._view(workbook, _place(workbook, document, outcome, keys))
            if not workbook.sheets:
                raise InputError(f"{source.name} holds no table.")
            return self._view(workbook, OutcomeRecipe(sheet=workbook.sheets[0]))

    def require_table(self, source: Source, document: Document, outcome: int) -> None:
        """Refuse a recipe that is wrong about where an outcome's table is."""
        with self._lock:
            if workbook := self.workbook(source, document):
                try:
                    view = self._view(workbook, _place(workbook, document, outcome, TABLE_KEYS))
                except InputError as error:
                    raise InputError(capitalised(reason_of(error))) from None
                if not view.table.rows:
                    raise InputError("That would leave the table with no rows.")

    def _view(self, workbook: Workbook, place: OutcomeRecipe) -> SheetView:
        described = (self._opened_as, place.table, workbook.grid(place.sheet).separator)
        identity = hashlib.sha256(ascii(described).encode()).hexdigest()
        if identity not in self._views:
            self._views = self._views if len(self._views) < _MOST_KEPT else {}
            self._views[identity] = SheetView(identity, SheetTable(workbook, place))
        return self._views[identity]


def _place(
    workbook: Workbook, document: Document, outcome: int, keys: tuple[str, ...]
) -> OutcomeRecipe:
    own = document | next(iter(document["outcome"][outcome:]), {})
    place = recipe_so_far({key: own[key] for key in keys if key in own} | {"outcome": []}).defaults
    return replace(place, sheet=workbook.find(place.sheet))
