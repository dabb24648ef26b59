"""Find the header of each table in a grid."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.table import without_row_numbers
from absorb_cli.reading.files.grid import HEADER_SEARCH_ROWS, Grid, Row, text_of
from absorb_cli.reading.files.numbers import starts_as_a_number
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.blocks import side_by_side, stacked
from absorb_cli.reading.propose.forms import NUMBER_FIELDS, as_one_arm
from absorb_cli.reading.propose.header_words import is_known_name, parses
from absorb_cli.reading.propose.headers import count_known_names
from absorb_cli.reading.propose.layout import Layout, layout_of
from absorb_cli.reading.propose.unclear import UnclearTableError, is_complete

_MOST_HEADER_ROWS = 3


def find_layouts(grid: Grid, options: ReadOptions) -> list[Layout]:
    """The layout of the grid's table, or of each of its blocks."""
    for name in options.columns or {}:
        if not is_known_name(name):
            raise InputError(
                option("columns")
                + f': "{name}" is not a usual name. Write NAME=HEADER, where NAME is such '
                "as study, outcome, n, y1, s1, yi, sei, rr1, lower1, upper1 or events_t."
            )
    if not grid.rows:
        raise InputError("The table is empty. It needs a header and a row for each study.")
    first = _first_layout(grid, options)
    blocks = [part for block in stacked(first, options) for part in side_by_side(block, options)]
    layouts = [layout_of(block, options) for block in blocks]
    if not all(layout.has_one_unnamed_outcome for layout in layouts if layout.outcomes):
        layouts = _rejoined(first, layouts, options)
    for layout in layouts:
        if not is_complete(layout, options):
            require_columns_found(blocks, options)
            raise UnclearTableError(layout)
    return layouts


def _rejoined(first: Block, layouts: list[Layout], options: ReadOptions) -> list[Layout]:
    """Where the table names its outcomes itself, a header that recurs only continues it."""
    if layouts[1:] and all(list(each.block.headers) == list(first.headers) for each in layouts):
        rows = [row for row in first.rows if row.cells != first.header_row.cells]
        return [layout_of(replace(first, rows=rows), options)]
    return layouts


def _first_layout(grid: Grid, options: ReadOptions) -> Block:
    """The first row, or run of rows, under which some set of columns is complete."""
    mapping = options.columns or {}
    failures: list[tuple[tuple[int, int], Block]] = []
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        for headers, height, needed in _headers_ending_at(grid.rows, index):
            known = count_known_names(headers, mapping)
            rows = grid.rows[index + 1 :]
            if grid.separator:
                rows = without_row_numbers(rows, len(row.cells))
            lines = tuple(each.line for each in grid.rows[index + 1 - height : index + 1])
            block = Block(grid, row, lines, headers, rows)
            if known and len(layout_of(block, options).outcomes) >= needed:
                return block
            if needed == 1:
                words = sum(bool(text) and not starts_as_a_number(text) for text in headers)
                failures.append(((known + words, known), block))
    best = max(failures, key=lambda failure: failure[0])[1]
    require_columns_found([best], options)
    raise UnclearTableError(layout_of(best, options))


def require_columns_found(blocks: Sequence[Block], options: ReadOptions) -> None:
    """Refuse a --column whose header is in none of the tables."""
    original = [replace(b, headers=list(map(text_of, b.header_row.cells))) for b in blocks]
    unfolded = [layout_of(block, options).block for block in blocks if options.columns]
    references = (options.columns or {}).values()
    absent = [r for r in references if not any(b.find(r) for b in (*blocks, *original, *unfolded))]
    if absent:
        seen = quoted(filter(None, (header[:40] for header in blocks[0].headers)), most=12)
        raise InputError(option("columns") + f" names {quoted(absent)}, but the header has {seen}.")


def _headers_ending_at(rows: Sequence[Row], index: int) -> Iterator[tuple[list[str], int, int]]:
    """Each header, the tallest first, with its height and the outcomes that it must give."""
    texts = [list(map(text_of, row.cells)) for row in rows[: index + 1][-_MOST_HEADER_ROWS:]]
    headers = [texts.pop()]
    if texts and sum(map(bool, texts[-1][1:])) > 1 and not _repeated(headers[0]):
        yield _joined(texts[-1], headers[0], set(filter(_is_a_result, headers[0]))), 2, 2
    while texts and (repeated := _repeated(headers[0])):
        headers.insert(0, _joined(texts.pop(), headers[0], repeated))
    yield from ((each, len(headers) - i, 1) for i, each in enumerate(headers))


def _repeated(header: Sequence[str]) -> set[str]:
    counts = Counter(
        text for text in header if (text and not starts_as_a_number(text)) or "CI" in text
    )
    return {text for text, times in counts.items() if times > 1}


def _is_a_result(text: str) -> bool:
    return any(as_one_arm(parse.meaning.field) in NUMBER_FIELDS for parse in parses(text))


def _joined(above: Sequence[str], below: Sequence[str], spanned: set[str]) -> list[str]:
    """Two rows of a header as one: each name above spans the `spanned` names below it."""
    joined = []
    span = ""
    # A size after the last outcome's results is the whole table's, unless each outcome has one.
    sizes = [i for i, text in enumerate(below) if _is_a_size(text)]
    starts = [i for i, top in enumerate(above) if top and i]
    has_own_sizes = len({bisect(starts, i) for i in sizes} - {0}) > 1
    for index in range(max(len(above), len(below))):
        top, text = (row[index] if index < len(row) else "" for row in (above, below))
        # A title in the corner is no outcome's name.
        is_corner = index == 0 and text not in spanned
        span = span if is_corner else top or span
        is_own = text in spanned or (index and top and is_known_name(text))
        is_under_an_outcome = span and not top and _is_a_result(text)
        is_under_an_outcome = is_under_an_outcome and (has_own_sizes or index not in sizes)
        joined.append(f"{span} {text}".strip() if is_own or is_under_an_outcome else text or top)
    return joined


def _is_a_size(text: str) -> bool:
    return any(parse.meaning.field in ("n", "n_t", "n_c") for parse in parses(text))
