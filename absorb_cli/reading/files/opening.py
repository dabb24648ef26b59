"""Tell a file's format by its content, and give its cells."""

from collections.abc import Sequence
from contextlib import suppress

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import quoted
from absorb_cli.reading.files.archives import Archive, is_zip
from absorb_cli.reading.files.delimited import HeaderScore, read_text_table
from absorb_cli.reading.files.grid import Cell, Grid
from absorb_cli.reading.files.markup import is_xml
from absorb_cli.reading.files.opendocument import is_ods, ods_sheets
from absorb_cli.reading.files.source import Source, package_files
from absorb_cli.reading.files.stata import is_stata, stata_grid
from absorb_cli.reading.files.workbooks import (
    WorkbookSheet,
    is_xls,
    is_xlsx,
    xls_sheets,
    xlsx_sheets,
)
from absorb_cli.reading.names import folded, nearest
from absorb_cli.reading.problems import question

MOST_SHEETS_NAMED = 20


class Workbook:
    """A file's grids. Any other table is a workbook of one sheet with no name.

    `settings` is the table that goes with a Cochrane data package's rows, as does `study_list`.
    """

    def __init__(self, sheets: Sequence[WorkbookSheet], settings: Grid | None = None) -> None:
        self.settings = settings
        self.study_list: Grid | None = None
        self.sheets = [sheet.name for sheet in sheets if sheet.visible]
        self._all = {sheet.name: sheet for sheet in sheets}
        self._grids: dict[str, Grid] = {}

    @classmethod
    def of(cls, grid: Grid, settings: Grid | None = None) -> "Workbook":
        return cls([WorkbookSheet("", True, lambda: grid)], settings)

    @property
    def has_several_sheets(self) -> bool:
        return len(self._all) > 1

    def grid(self, name: str) -> Grid:
        if name not in self._grids:
            self._grids[name] = self._all[name].read_grid()
        return self._grids[name]

    def find(self, wanted: str) -> str:
        """The sheet with this name or number; or with none given, the only one that has cells."""
        if "" in self._all:
            return ""
        by_number = {str(number): name for number, name in enumerate(self._all, start=1)}
        if found := (by_number | {folded(name): name for name in self._all}).get(folded(wanted)):
            return found
        names = quoted(self._all, MOST_SHEETS_NAMED)
        if wanted:
            message = f'There is no sheet "{wanted}".{nearest(wanted, self._all)}'
            raise question("sheet", f"{message} The workbook has {names}.", self._all)
        filled = [name for name in self.sheets if self.grid(name).rows] or self.sheets[:1]
        if len(filled) != 1:
            raise question("sheet", f"The workbook has the sheets {names}. Name one.", self._all)
        return filled[0]


def _names_studies(cells: Sequence[Cell]) -> int:
    return len(cells) * ("Study" in cells)


def open_workbook(source: Source, encoding: str | None, score: HeaderScore) -> Workbook | None:
    """None for XML, which has no grid. `score` says how much a row looks like a header."""
    content, settings, studies = source.content, source.settings, source.study_list
    if is_xls(content):
        return Workbook(xls_sheets(content))
    if is_stata(content):
        return Workbook.of(stata_grid(content, encoding))
    if is_zip(content):
        archive = Archive(content)
        if is_xlsx(archive):
            return Workbook(xlsx_sheets(archive))
        if is_ods(archive):
            return Workbook(ods_sheets(archive))
        content, settings, studies = package_files(archive)
    elif is_xml(content):
        return None
    grid = read_text_table(content, encoding, score)
    book = Workbook.of(grid, read_text_table(settings, encoding, score) if settings else None)
    # Only a whole review needs it, and says when it has none.
    with suppress(InputError):
        book.study_list = read_text_table(studies, encoding, _names_studies) if studies else None
    return book
