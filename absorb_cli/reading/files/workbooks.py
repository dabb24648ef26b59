"""Excel workbooks, new and old."""

import io
import operator
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.files.appearance import Appearance, Merge, sheet_grid
from absorb_cli.reading.files.archives import Archive
from absorb_cli.reading.files.grid import Cell, Grid, Percentage, collect_rows
from absorb_cli.reading.limits import MAX_COLUMNS

BOUNDS = ("<", ">", "≤", "≥")
# A section of a number format, such as [<0.001]"<"0.000: its condition, and then what it shows.
_CONDITION = re.compile(r"\[([<>]=?)(-?[\d.]+)\]")
_NOT_SHOWN = re.compile(r'\[[^\]]*\]|["\\]|^p ?', re.IGNORECASE)
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_RECALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')
# Records of an old Excel file.
_END_RECORD, _FORMULA_RECORD, _ROW_BLOCK_RECORD = 0x0A, 0x06, 0xD7
_EMPTY_TEXT_RESULT = b"\x03\0\0\0\0\0\xff\xff"
# Strict Open XML differs from the usual kind in its namespaces, which openpyxl does not know.
_STRICT_NAMESPACE = re.compile(rb"""(?<=["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"
_LAST_LINE = 1_048_576


class WorkbookSheet(NamedTuple):
    name: str
    visible: bool
    read_grid: Callable[[], Grid]


def error_value(text: str) -> str:
    """Spelled out, so that a failed lookup's #N/A cannot pass for "not available"."""
    return f"the error {text}"


def _as_shown(value: float, number_format: str) -> Cell:
    """A number, unless its format shows it as a bound, as for p-values under 0.001."""
    for section in number_format.split(";"):
        condition = _CONDITION.search(section)
        if not condition or _COMPARISONS[condition[1]](value, float(condition[2])):
            shown = _NOT_SHOWN.sub("", _NOT_SHOWN.sub("", section)).strip()
            if shown.startswith(BOUNDS):
                return shown if re.search("[1-9]", shown) else f"{shown[0]}{value:g}"
            return Percentage(value) if section.endswith("%") else value
    return value


def is_xls(content: bytes) -> bool:
    return content.startswith(b"\xd0\xcf\x11\xe0")


def is_xlsx(archive: Archive) -> bool:
    return "[Content_Types].xml" in archive.names


def xlsx_sheets(archive: Archive) -> list[WorkbookSheet]:
    from openpyxl.reader.excel import ExcelReader

    content = archive.uncompressed_copy(partial(_STRICT_NAMESPACE.sub, _USUAL_NAMESPACE))
    with _failures_reported():
        book = ExcelReader(content, read_only=True, data_only=True, keep_links=False)
        book.read()
        # A program that writes formulas but cannot work them out asks for that on opening.
        is_stale = bool(_RECALCULATE.search(book.archive.read(book.parser.workbook_part_name)))
        parts = {sheet.name: link.target for sheet, link in book.parser.find_sheets()}
        return [
            WorkbookSheet(
                sheet.title,
                sheet.sheet_state == "visible",
                partial(
                    _xlsx_grid, sheet, partial(book.archive.open, parts[sheet.title]), is_stale
                ),
            )
            for sheet in book.wb.worksheets
        ]


def xls_sheets(content: bytes) -> list[WorkbookSheet]:
    import xlrd

    load = partial(
        xlrd.open_workbook,
        file_contents=content,
        logfile=io.StringIO(),
        ragged_rows=True,
        on_demand=True,
    )
    try:
        with _failures_reported():
            book = load(formatting_info=True)
            sheets = book.sheets()
    except InputError:
        # Some programs write sound values with faulty formats.
        with _failures_reported():
            book = load()
            sheets = book.sheets()
    return [
        WorkbookSheet(sheet.name, sheet.visibility == 0, partial(_xls_grid, sheet))
        for sheet in sheets
    ]


def _xlsx_grid(sheet: Any, open_part: Callable[[], IO[bytes]], is_stale: bool) -> Grid:
    # Some programs record a sheet's extent wrongly, which would cut rows off.
    sheet.reset_dimensions()
    with _failures_reported(), open_part() as part:
        rows = collect_rows(
            (line, _without_blank_end(list(map(_xlsx_cell, cells))))
            for line, cells in enumerate(sheet.iter_rows(), start=1)
        )
        appearance = _xlsx_appearance(part, is_stale)
    return sheet_grid(sheet.title, rows, appearance)


def _xlsx_appearance(part: IO[bytes], is_stale: bool) -> Appearance:
    """openpyxl gives this only when it holds a whole sheet, with an object for each merged cell."""
    from defusedxml.ElementTree import iterparse
    from openpyxl.utils import range_boundaries

    appearance = Appearance()
    line, column = 0, 0
    unsaved: list[int] = []
    for _, element in iterparse(part):
        tag = element.tag.rpartition("}")[2]
        if tag in ("f", "v"):
            continue
        if tag == "c":
            column = range_boundaries(at)[0] if (at := element.get("r")) else column + 1
            unsaved += [column - 1] if _is_unsaved(element, is_stale) else []
        extent = element.get("ht") or element.get("width")
        is_hidden = element.get("hidden") in ("1", "true") or extent in ("0", "0.0")
        if tag == "row":
            line = int(float(element.get("r", line + 1)))
            appearance.unsaved += [(line, index) for index in unsaved]
            column, unsaved = 0, []
            if is_hidden:
                appearance.hidden_lines.add(line)
        elif tag == "col" and is_hidden:
            appearance.hide_columns(int(element.get("min")) - 1, int(element.get("max")))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref"))
            # A whole row or column is written without its other bounds.
            lines = range(top or 1, (bottom or _LAST_LINE) + 1)
            appearance.merges.append(Merge(lines, range((left or 1) - 1, right or MAX_COLUMNS)))
        element.clear()
    return appearance


def _is_unsaved(cell: Element, is_stale: bool) -> bool:
    """Whether a cell is a formula with no value, or with the 0 that stands in for one."""
    parts = {child.tag.rpartition("}")[2]: child.text or "" for child in cell}
    if "f" not in parts or "is" in parts:
        return False
    # A formula whose saved value is empty text has the type "str".
    is_empty = "v" not in parts or (not parts["v"] and cell.get("t") != "str")
    return is_empty or (is_stale and parts["v"] == "0")


def _xlsx_cell(cell: Any) -> Cell:
    if cell.value is None:
        return ""
    if cell.data_type == "n":
        return _as_shown(float(cell.value), cell.number_format or "")
    return error_value(cell.value) if cell.data_type == "e" else str(cell.value)


def _xls_unsaved(sheet: Any) -> list[tuple[int, int]]:
    """The lines and columns of formulas that were never worked out, which xlrd gives as empty.

    A spreadsheet's own formula may give empty text too, but then the sheet has an index of rows.
    """
    stream, position = sheet.book.mem, sheet.book._sh_abs_posn[sheet.number]
    cells, kinds = [], set()
    while _END_RECORD not in kinds and position + 18 <= len(stream):
        kind, length, row, column = struct.unpack_from("<4H", stream, position)
        if kind == _FORMULA_RECORD and stream[position + 10 : position + 18] == _EMPTY_TEXT_RESULT:
            cells.append((row + 1, column))
        kinds.add(kind)
        position += 4 + length
    return [] if _ROW_BLOCK_RECORD in kinds else cells


def _xls_grid(sheet: Any) -> Grid:
    import xlrd

    def value_of(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            styles = sheet.book.xf_list if sheet.formatting_info else ()
            shown = styles and sheet.book.format_map.get(styles[cell.xf_index].format_key)
            return _as_shown(float(cell.value), shown.format_str if shown else "")
        special = {
            xlrd.XL_CELL_ERROR: error_value(xlrd.error_text_from_code.get(cell.value, "#ERROR")),
            xlrd.XL_CELL_BOOLEAN: str(bool(cell.value)),
            xlrd.XL_CELL_DATE: f"a date (day {cell.value})",
        }
        return str(special.get(cell.ctype, cell.value))

    rows = collect_rows(
        (line, _without_blank_end([value_of(cell) for cell in row]))
        for line, row in enumerate(sheet.get_rows(), 1)
    )
    if not sheet.formatting_info:
        message = (
            f'The formats of sheet "{sheet.name}" are damaged, so it could not be checked for '
            "hidden or merged cells. Save it again as .xlsx."
        )
        return Grid(rows, notices=(Notice("formats_unread", message),))
    appearance = Appearance(
        {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
        {index for index, column in sheet.colinfo_map.items() if column.hidden or not column.width},
        [
            Merge(range(top + 1, bottom + 1), range(left, right))
            for top, bottom, left, right in sheet.merged_cells
        ],
        _xls_unsaved(sheet),
    )
    return sheet_grid(sheet.name, rows, appearance)


def _without_blank_end(cells: list[Cell]) -> list[Cell]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


@contextmanager
def _failures_reported() -> Iterator[None]:
    try:
        # The warnings are about styles and other parts of a workbook that are not read.
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # On a damaged file, both libraries raise errors of every kind.
        raise InputError(
            "The file is not an Excel workbook, or it is damaged or has a password. "
            "Save the table again as .xlsx or CSV."
        ) from error
