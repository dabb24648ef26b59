"""What RevMan's CSV exports share: fixed headers, and one row for each study in each analysis."""

import re
from collections.abc import Iterable, Mapping, Sequence

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import quoted
from absorb_cli.reading.cells import Cells
from absorb_cli.reading.files.grid import HEADER_SEARCH_ROWS, Grid, Row, text_of
from absorb_cli.reading.files.numbers import NumberReader, is_blank
from absorb_cli.reading.names import folded, name_from


class Export:
    """A table whose columns are found by their headers. `fields` maps a field to its header."""

    def __init__(self, grid: Grid, header_row: int, fields: Mapping[str, str]) -> None:
        header = grid.rows[header_row].cells
        self._grid = grid
        self._width = len(header)
        self._index = {folded(text_of(cell)): i for i, cell in enumerate(header)}
        body = grid.rows[header_row + 1 :]
        self.rows = [r for r in body if r.cells != header and not all(map(is_blank, r.cells))]
        self._headers = {name: text for name, text in fields.items() if self.has(text)}
        self._columns = {name: self._index[folded(text)] for name, text in self._headers.items()}
        cells = (row.cell(i) for row in self.rows for i in self._columns.values())
        self._numbers = NumberReader(cells, grid.separator)

    def has(self, header: str) -> bool:
        return folded(header) in self._index

    def require(self, headers: Iterable[str]) -> None:
        if absent := [header for header in headers if not self.has(header)]:
            raise InputError(
                f"The export lacks {quoted(absent)}. Export it again with all of its columns."
            )

    def text(self, row: Row, header: str) -> str:
        index = self._index.get(folded(header))
        return "" if index is None else name_from(row.cell(index))

    def ordinal(self, row: Row, header: str) -> str:
        """The number of a comparison, an analysis or a subgroup, which pandas resaves as 1.0."""
        return re.sub(r"[.,]0+$", "", self.text(row, header)[:20])

    def cells(self, row: Row, study: str) -> Cells:
        values = {name: row.cell(index) for name, index in self._columns.items()}
        place = self._grid.place(row)
        if self._grid.separator and (
            len(row.cells) <= max(self._columns.values(), default=0)
            or any(row.cells[self._width :])
        ):
            raise InputError(
                f'{place}, study "{study}": {len(row.cells)} cells under {self._width} headers. '
                "The file was cut short or edited; export it again."
            )
        return Cells(values, self._headers, self._numbers, row.line, place, study)


def find_header(grid: Grid, headers: Sequence[str]) -> int | None:
    """The first row that has all of these headers."""
    wanted = {folded(header) for header in headers}
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        if wanted <= {folded(text_of(cell)) for cell in row.cells}:
            return index
    return None
