"""OpenDocument spreadsheets (.ods)."""

from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from absorb_cli.common.errors import InputError
from absorb_cli.reading.files.appearance import Appearance, Merge, sheet_grid
from absorb_cli.reading.files.archives import Archive
from absorb_cli.reading.files.grid import (
    UNSAVED_FORMULA,
    Cell,
    Grid,
    Percentage,
    collect_rows,
    too_large,
)
from absorb_cli.reading.files.markup import parse_xml
from absorb_cli.reading.files.workbooks import BOUNDS, WorkbookSheet, error_value
from absorb_cli.reading.limits import MAX_COLUMNS

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("office", "style", "table", "text")
)
_CONTENT = "content.xml"


def is_ods(archive: Archive) -> bool:
    return _CONTENT in archive.names


def ods_sheets(archive: Archive) -> list[WorkbookSheet]:
    root = parse_xml(archive.read(_CONTENT))
    hiding_styles = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(map(_is_hidden, style.iterfind(f"{_STYLE}table-properties")))
    }
    return [
        WorkbookSheet(
            table.get(f"{_TABLE}name", ""),
            not _is_hidden(table) and table.get(f"{_TABLE}style-name", "") not in hiding_styles,
            partial(_grid, table),
        )
        for table in root.iter(f"{_TABLE}table")
    ]


def _is_hidden(element: Element) -> bool:
    visibility = element.get(f"{_TABLE}visibility")
    return visibility in ("collapse", "filter") or element.get(f"{_TABLE}display") == "false"


def _count(element: Element, what: str) -> int:
    count = int(element.get(f"{_TABLE}number-{what}", "1"))
    if count < 1:
        raise ValueError(count)
    return count


def _grid(table: Element) -> Grid:
    appearance = Appearance()
    try:
        start = 0
        for column, is_hidden in _parts(table, "column"):
            stop = start + _count(column, "columns-repeated")
            if is_hidden:
                appearance.hide_columns(start, stop)
            start = stop
        rows = collect_rows(_numbered_rows(table, appearance))
    except (ValueError, RecursionError):
        raise InputError("The spreadsheet is damaged. Save it again as .ods or CSV.") from None
    return sheet_grid(table.get(f"{_TABLE}name", ""), rows, appearance)


def _parts(parent: Element, kind: str, folded: bool = False) -> Iterator[tuple[Element, bool]]:
    """Each row or column, and whether it is hidden, by itself or in a group that is folded up."""
    for child in parent:
        is_hidden = folded or _is_hidden(child)
        if child.tag == f"{_TABLE}table-{kind}":
            yield child, is_hidden
        elif child.tag.startswith(f"{_TABLE}table-") and kind in child.tag:
            yield from _parts(child, kind, is_hidden)


def _numbered_rows(table: Element, appearance: Appearance) -> Iterator[tuple[int, list[Cell]]]:
    """The rows that hold something, noting in `appearance` what is hidden or merged."""
    start = 1
    for row, is_hidden in _parts(table, "row"):
        stop = start + _count(row, "rows-repeated")
        cells, spans = _cells(row)
        # A sheet ends in a million repeats of an empty row, which must not be spelled out.
        for line in range(start, stop) if cells else ():
            yield line, cells
            if is_hidden:
                appearance.hidden_lines.add(line)
            appearance.merges += [Merge(range(line, line + down), across) for down, across in spans]
        start = stop


def _cells(row: Element) -> tuple[list[Cell], list[tuple[int, range]]]:
    """A row's values; and for each merged one, how many rows and which columns it covers."""
    cells: list[Cell] = []
    spans = []
    blanks = 0
    for cell in row:
        repeats = _count(cell, "columns-repeated")
        value = _value(cell)
        if value == "":
            blanks += repeats
            continue
        start = len(cells) + blanks
        if start + repeats > MAX_COLUMNS:
            raise too_large()
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down * across > 1:
            spans += [(down, range(left, left + across)) for left in range(start, start + repeats)]
        cells += [""] * blanks
        cells += [value] * repeats
        blanks = 0
    return cells, spans


def _value(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = [_text(paragraph) for paragraph in cell.findall(f"{_TEXT}p")]
    text = "\n".join(paragraphs)
    # Some versions store an error such as #DIV/0! with the value 0; ### is a narrow column.
    failed = text.startswith(("#", "Err:")) and not text.startswith("##")
    if kind in ("float", "percentage", "currency") and not failed and not text.startswith(BOUNDS):
        return (Percentage if kind == "percentage" else float)(cell.get(f"{_OFFICE}value", ""))
    if failed and cell.get(f"{_TABLE}formula"):
        return error_value(text)
    if kind is None and not paragraphs and cell.get(f"{_TABLE}formula"):
        return UNSAVED_FORMULA
    if kind in ("date", "time"):
        return cell.get(f"{_OFFICE}{kind}-value", text)
    return text or cell.get(f"{_OFFICE}string-value", "")


def _text(element: Element) -> str:
    """A paragraph's text, in which further spaces, tabs and line breaks are elements."""
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", "1")), 100)
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)
