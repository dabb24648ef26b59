"""A table in a Word document, ruled as a journal would."""

from collections.abc import Sequence
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu, Mm

from absorb_cli.document.blocks import Cell, Line, Table
from absorb_cli.document.word_parts import TEXT_WIDTH, element, plain

# By a cell's look.
SHADES = {"withheld": "FBEBCF", "upper": "F0F0F0", "unclear": "F0F0F0", "diagonal": "D9D9D9"}
BOLD, ITALIC = {"flagged", "significant"}, {"absent", "predicted", "upper"}
# These wrap, and ask for no more room than their longest word.
WRAPPING = {"matrix", "league"}
# A group of up to so many rows is kept on one page.
MOST_ROWS_TOGETHER = 12
# Characters. Longer text wraps rather than widen its column.
WIDEST_COLUMN = 28
# A bold character of a table, even in a wider font that stands in, and a cell's two margins.
CHARACTER, PADDING = Mm(2.05), Mm(4)


def add_table(document: Any, content: Table) -> None:
    """In as few parts as let every word stand whole in its column."""
    for count in range(1, len(content.header) - content.leading + 1):
        parts = content.parts(count)
        if all(sum(_needs(part)[0]) <= TEXT_WIDTH for part in parts):
            break
    for part in parts:
        _add_part(document, part)


def _add_part(document: Any, content: Table) -> None:
    table = document.add_table(0, len(content.header))
    table.autofit = False
    for column, width in zip(table.columns, _column_widths(content), strict=True):
        column.width = width
    header = _add_row(table, content.header, keep=True, bold=True)
    header._tr.get_or_add_trPr().append(element("tblHeader"))
    _rule(header, "top", "bottom")
    for group in content.groups:
        rows = [_add_row(table, [group.title], keep=True, bold=True)] if group.title else []
        for number, line in enumerate(group.rows, start=1):
            is_last = number == len(group.rows)
            keep = bool(group.note) if is_last else len(group.rows) <= MOST_ROWS_TOGETHER
            rows.append(
                _add_row(table, line, keep=keep, style="Table Text" if line[1:] else "Table Note")
            )
        if group.note:
            rows.append(_add_row(table, [group.note], keep=False, style="Table Note"))
        for last in rows[-1:]:
            _rule(last, "bottom")
    # Or Word would join this table to the next.
    document.add_paragraph(style="Table Note")


def _add_row(
    table: Any, line: Line, *, keep: bool, bold: bool = False, style: str = "Table Text"
) -> Any:
    """A line of one cell spans the table. `keep` holds the row on the page of the next."""
    row = table.add_row()
    row._tr.get_or_add_trPr().append(element("cantSplit"))
    places = row.cells
    if len(line) < len(places):
        places = [places[0].merge(places[-1])]
    # Looking a style up by its name takes longer than all the rest.
    style_id = style.replace(" ", "")
    for number, (place, cell) in enumerate(zip(places, map(_as_cell, line), strict=True)):
        looks, paragraph = set(cell.look.split()), place.paragraphs[0]
        paragraph._p.style = style_id
        paragraph.paragraph_format.keep_with_next = keep or None
        if number and "words" not in looks:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        run = paragraph.add_run(plain(cell.text))
        run.bold = bold or bool(looks & BOLD) or None
        run.italic = bool(looks & ITALIC) or None
        for look in looks & SHADES.keys():
            shade = element("shd", val="clear", color="auto", fill=SHADES[look])
            place._tc.get_or_add_tcPr().append(shade)
    return row


def _rule(row: Any, *sides: str) -> None:
    for cell in row._tr.tc_lst:
        borders = element("tcBorders")
        borders.extend(element(side, val="single", sz="4", color="808080") for side in sides)
        # Word requires the borders to come before any shading.
        cell.get_or_add_tcPr().insert_element_before(borders, "w:shd")


def _column_widths(content: Table) -> list[Emu]:
    """Each column holds its longest word. The room left over goes to those with longer text."""
    least, wanted = _needs(content)
    if sum(wanted) <= TEXT_WIDTH or sum(least) >= TEXT_WIDTH:
        needs = wanted if sum(wanted) <= TEXT_WIDTH else least
        return [Emu(TEXT_WIDTH * need // sum(needs)) for need in needs]
    share = (TEXT_WIDTH - sum(least)) / (sum(wanted) - sum(least))
    return [Emu(int(low + share * (high - low))) for low, high in zip(least, wanted, strict=True)]


def _needs(content: Table) -> tuple[list[int], list[int]]:
    """By column: the width of its longest word, and that of its longest text."""
    least, wanted = [], []
    for column in zip(content.header, *content.full_rows, strict=True):
        heading, *cells = map(_as_cell, column)
        # Word breaks a line after a hyphen too.
        words = [w for cell in (heading, *cells) for w in cell.text.replace("-", "- ").split()]
        whole = (cell.text for cell in cells if WRAPPING.isdisjoint(cell.look.split()))
        texts = [line for text in whole for line in text.splitlines()]
        least.append(_width_of(words))
        wanted.append(_width_of(words + texts))
    return least, wanted


def _width_of(texts: Sequence[str]) -> int:
    return PADDING + CHARACTER * min(max(map(len, texts), default=0), WIDEST_COLUMN)


def _as_cell(content: str | Cell) -> Cell:
    return Cell(content) if isinstance(content, str) else content
