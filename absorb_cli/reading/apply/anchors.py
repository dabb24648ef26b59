"""Find a table's header and rows by texts on the sheet, which move with them when it is edited."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

from absorb_cli.reading.files.grid import HEADER_SEARCH_ROWS, Grid, Row, text_of
from absorb_cli.reading.files.numbers import holds_numbers
from absorb_cli.reading.names import folded
from absorb_cli.reading.recipes.recipe import BLANK, OutcomeRecipe, RecipeError, path_of

# The first and the last line that may be a table's.
Span = tuple[float, float]
_LONGEST_ANCHOR = 120


def locate(grid: Grid, outcome: OutcomeRecipe) -> tuple[tuple[int, ...], Span]:
    """The lines of the header, and the span of the rows."""
    titles = [each for each in outcome.rows if isinstance(each, str)]
    if not titles:
        ends = [*map(int, outcome.rows)] or [0]
        return _header_lines(grid, outcome, 0), (ends[0], ends[1] if ends[1:] else inf)
    start, *stop = (_title_index(grid.rows, title, outcome) for title in titles)
    lines = _header_lines(grid, outcome, start)
    below = [row for row in grid.rows[start + 1 :] if row.line > max(lines, default=0)]
    ends = [grid.rows[index].line for index in stop if index > start]
    # A table that was added since the draft has a title, and the same header.
    headers = [row.cells for row in grid.rows if row.line in lines]
    ends += [row.line for row, under in pairwise(below) if under.cells in headers and _is_lone(row)]
    return lines, (grid.rows[start].line + 1, min(ends, default=inf) - 1)


def header_anchors(grid: Grid, lines: Sequence[int]) -> tuple[int | str, ...]:
    """A `header` for these lines: a text from each, if texts can find them."""
    rows = [row for row in grid.rows if row.line in lines]
    usable = [[text for text in _texts(row) if _can_anchor(text)] for row in rows]
    above = {folded(text) for row in grid.rows if row.line < min(lines) for text in _texts(row)}
    texts = tuple(min(own, key=lambda text: folded(text) in above) for own in usable if own)
    return texts if len(texts) == len(lines) else tuple(lines)


def title_anchor(grid: Grid, row: Row) -> str:
    """A text by which `rows` finds this title or header; empty if there is none."""
    texts = filter(_can_anchor, _texts(row))
    return next((text for text in texts if _first_title(grid.rows, text) is row), "")


def _header_lines(grid: Grid, outcome: OutcomeRecipe, start: int) -> tuple[int, ...]:
    """The header nearest under the title at `start`, or else the first on the sheet."""
    rows, marks = grid.rows, outcome.header
    if marks is None:
        named = [name for name in outcome.study[:1] if not name.startswith("#")]
        # A title that is typed above the table later does not hide its header.
        found = _run(rows[:HEADER_SEARCH_ROWS], named) or rows[:1]
        return tuple(row.line for row in found)
    if not any(isinstance(mark, str) for mark in marks):
        return tuple(map(int, marks))
    own = next((i for i in range(start, len(rows)) if holds_numbers(rows[i].cells)), len(rows))
    found = _run(rows[start : own + len(marks)], marks) or _run(rows, marks)
    if not found:
        texts = " above ".join(f'"{mark}"' for mark in marks)
        message = f"no header has {texts}. Give `header` a text from each of its rows."
        raise RecipeError(message, path_of(outcome, "header"))
    return tuple(row.line for row in found)


def _run(rows: Sequence[Row], marks: Sequence[int | str]) -> Sequence[Row]:
    """The first run of rows that has these texts in turn, if there is one."""
    wanted = [folded(str(mark)) for mark in marks]
    for index in range(len(rows) - len(wanted) + 1):
        if all(text in map(folded, _texts(rows[index + k])) for k, text in enumerate(wanted)):
            return rows[index : index + len(wanted)]
    return []


def _title_index(rows: Sequence[Row], title: str, outcome: OutcomeRecipe) -> int:
    if row := _first_title(rows, title):
        return rows.index(row)
    message = f'no title or header is "{title}". Give `rows` the text that now stands there.'
    raise RecipeError(message, path_of(outcome, "rows"))


def _first_title(rows: Sequence[Row], title: str) -> Row | None:
    """A study's row may hold the same word, in a remark."""
    having = (row for row in rows if folded(title) in map(folded, _texts(row)))
    return next((row for row in having if _is_lone(row) or not holds_numbers(row.cells)), None)


def _is_lone(row: Row) -> bool:
    return len(_texts(row)) == 1


def _texts(row: Row) -> list[str]:
    return [text for cell in row.cells if (text := text_of(cell))]


def _can_anchor(text: str) -> bool:
    return text != BLANK and len(text) <= _LONGEST_ANCHOR
