"""Text tables, whatever separates their cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.files.decoding import IF_NAMES_LOOK_WRONG, decode
from absorb_cli.reading.files.grid import HEADER_SEARCH_ROWS, Cell, Grid, collect_rows, too_large
from absorb_cli.reading.limits import MAX_FILE_BYTES, MAX_ROWS

_SEPARATORS = (",", ";", "\t", "|")
_SPACE = " "
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
# Lines outnumber rows where there are empty ones, or line breaks inside cells.
_MOST_LINES = 5 * MAX_ROWS
_SAMPLE_CHARACTERS = 200_000
# Fewer known names than this do not make a row a header.
_FEWEST_NAMES = 3

HeaderScore = Callable[[Sequence[Cell]], int]


def read_text_table(content: bytes, encoding: str | None, score: HeaderScore) -> Grid:
    """Split text with the separator under which some row has the most known column names."""
    # The csv module has one limit for the process, by default 131,072 characters in a cell.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    text, guessed = decode(content, encoding)
    if hint := _EXCEL_HINT.match(text):
        text = text[hint.end() :]
    text = _without_empty_end(text)
    if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        raise too_large()
    separator = _choose_separator(text[:_SAMPLE_CHARACTERS], score)
    guess = Notice(
        "encoding_guessed",
        "The file is not valid Unicode, so accents were read as Western European (Windows-1252). "
        + IF_NAMES_LOOK_WRONG,
    )
    rows = collect_rows(_split(text, separator, strict=True))
    return Grid(rows, separator=separator, notices=(guess,) if guessed else ())


def _without_empty_end(text: str) -> str:
    """A spreadsheet can save a million empty rows below the table."""
    line_end = re.compile(r"[\r\n]").search(text, len(text.rstrip(",;\t| \r\n")))
    return text[: line_end.start()] if line_end else text


def _choose_separator(sample: str, score: HeaderScore) -> str:
    merits = {separator: _merit(sample, separator, score) for separator in _SEPARATORS}
    best = max(merits, key=lambda separator: merits[separator])
    # Spaces also occur inside cells, so they separate only where nothing else does.
    names, cells = merits[best]
    if names < _FEWEST_NAMES and _merit(sample, _SPACE, score)[0] >= max(_FEWEST_NAMES, cells):
        return _SPACE
    return best


def _merit(sample: str, separator: str, score: HeaderScore) -> tuple[int, int]:
    """The most known names in one of the first rows, then the usual number of cells."""
    rows = []
    with suppress(InputError):
        for _, cells in _split(sample, separator, strict=False):
            if any(cells):
                rows.append(cells)
            if len(rows) == HEADER_SEARCH_ROWS:
                break
    widths = sorted(len(cells) for cells in rows) or [0]
    return max(map(score, rows), default=0), widths[len(widths) // 2]


def _split(text: str, separator: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline="")
    if separator == _SPACE:
        lines = io.StringIO("".join(line.strip() + "\n" for line in lines))
    elif '" ' in text:
        # Padding between a closing quote and the separator would count as a stray quote.
        padding = re.compile(f'" +(?=[{re.escape(separator)}\r\n]|$)')
        if not _splits_cleanly(text, separator):
            lines = io.StringIO(padding.sub('"', text), newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'line {line}: a quotation mark (") is not closed, or text follows it in the same '
            "cell. Remove it, or save the table again from a spreadsheet."
        ) from None


def _splits_cleanly(text: str, separator: str) -> bool:
    lines = io.StringIO(text, newline="")
    try:
        for _ in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            pass
    except csv.Error:
        return False
    return True
