"""Headings, text, tables and pictures as a Word document that can be edited like any other."""

import io
import itertools
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Inches, Mm, Pt, RGBColor

from absorb_cli.analyses.pairwise.figures.catalogue import Picture
from absorb_cli.common.safe_text import printable
from absorb_cli.document.blocks import Cell, Line, Table

# A4, with room for a page of US Letter too.
PAGE_WIDTH, PAGE_HEIGHT, MARGIN = Mm(210), Mm(297), Mm(20)
TEXT_WIDTH = PAGE_WIDTH - 2 * MARGIN
TALLEST_PICTURE = Inches(8.2)
# Most systems have it, or a font of the same widths.
FONT = "Arial"
# Points, and a colour, by style.
STYLES = {
    "Normal": (10, "1A1A1A"),
    "Title": (20, "1A1A1A"),
    "Heading 1": (14, "1A1A1A"),
    "Caption": (9, "1A1A1A"),
    "Table Text": (8.5, "1A1A1A"),
    "Table Note": (8, "595959"),
    "Alarm": (11, "A4161A"),
}
WITHHELD_SHADE = "FBEBCF"
# A group of up to so many rows is kept on one page.
MOST_ROWS_TOGETHER = 12
# Characters. Longer text wraps rather than widen its column.
WIDEST_COLUMN = 28
# A bold character of a table, even in a wider font that stands in, and a cell's two margins.
CHARACTER, PADDING = Mm(1.95), Mm(4)


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Alarm:
    """A paragraph that must not be missed."""

    text: str


@dataclass(frozen=True)
class Bullet:
    text: str


# A string is a paragraph.
Block = Heading | Alarm | Bullet | str | Table | Picture
_PARAGRAPH_STYLES: dict[type, str] = {Heading: "Heading 1", Alarm: "Alarm", Bullet: "List Bullet"}


def word_bytes(title: str, blocks: Iterable[Block]) -> bytes:
    """Tables and pictures, which must be PNG, are numbered in the order given."""
    document = _new_document(title)
    tables, figures = itertools.count(1), itertools.count(1)
    for block in blocks:
        if isinstance(block, Table):
            caption = _add_caption(document, "Table", next(tables), block.caption)
            caption.paragraph_format.keep_with_next = True
            for part in block.parts():
                _add_table(document, part)
        elif isinstance(block, Picture):
            _add_picture(document, block)
            _add_caption(document, "Figure", next(figures), block.caption)
        elif isinstance(block, str):
            document.add_paragraph(_plain(block))
        else:
            document.add_paragraph(_plain(block.text), _PARAGRAPH_STYLES[type(block)])
    return _undated_bytes(document)


def _new_document(title: str) -> Any:
    document: Any = docx.Document()
    section = document.sections[0]
    section.page_width, section.page_height = PAGE_WIDTH, PAGE_HEIGHT
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = MARGIN
    for name, (size, colour) in STYLES.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles[
                "Normal"
            ]
        style = document.styles[name]
        style.font.name, style.font.size = FONT, Pt(size)
        # The template's headings name a theme's font, which would win.
        for theme in ("asciiTheme", "hAnsiTheme"):
            style.element.rPr.rFonts.attrib.pop(qn(f"w:{theme}"), None)
        style.font.color.rgb = RGBColor.from_string(colour)
        style.font.bold = name in ("Heading 1", "Alarm")
        style.paragraph_format.line_spacing = 1.05
        style.paragraph_format.space_after = Pt(1.5 if name.startswith("Table") else 6)
        if name.startswith("Table") or name == "Caption":
            style.paragraph_format.space_before = style.paragraph_format.space_after
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _add_field(footer, "PAGE", "1")
    properties = document.core_properties
    properties.title, properties.author, properties.comments = _plain(title)[:255], "", ""
    document.add_paragraph(_plain(title), "Title")
    return document


def _add_caption(document: Any, kind: str, number: int, text: str) -> Any:
    paragraph = document.add_paragraph(style="Caption")
    paragraph.paragraph_format.keep_together = True
    paragraph.add_run(f"{kind} ").bold = True
    # As a field, so that Word renumbers it in the manuscript.
    _add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(number)).bold = True
    paragraph.add_run(".").bold = True
    paragraph.add_run(f" {_plain(text)}")
    return paragraph


def _add_field(paragraph: Any, instruction: str, shown: str) -> Any:
    field, run = _element("fldSimple", instr=instruction), paragraph.add_run(shown)
    paragraph._p.append(field)
    field.append(run._r)
    return run


def _add_picture(document: Any, picture: Picture) -> None:
    paragraph = document.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    shape = paragraph.add_run().add_picture(io.BytesIO(picture.content), Inches(picture.width))
    scale = min(1, TEXT_WIDTH / shape.width, TALLEST_PICTURE / shape.height)
    shape.width, shape.height = int(scale * shape.width), int(scale * shape.height)
    shape._inline.docPr.set("descr", _plain(picture.caption))


def _add_table(document: Any, content: Table) -> None:
    table = document.add_table(0, len(content.header))
    table.autofit = False
    for column, width in zip(table.columns, _column_widths(content), strict=True):
        column.width = width
    header = _add_row(table, content.header, keep=True, bold=True)
    header._tr.get_or_add_trPr().append(_element("tblHeader"))
    _rule(header, "top", "bottom")
    for group in content.groups:
        rows = [_add_row(table, [group.title], keep=True, bold=True)] if group.title else []
        for number, line in enumerate(group.rows, start=1):
            is_last = number == len(group.rows)
            keep = bool(group.note) if is_last else len(group.rows) <= MOST_ROWS_TOGETHER
            rows.append(_add_row(table, line, keep=keep))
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
    row._tr.get_or_add_trPr().append(_element("cantSplit"))
    places = row.cells
    if len(line) < len(places):
        places = [places[0].merge(places[-1])]
    # Looking a style up by its name takes longer than all the rest.
    style_id = style.replace(" ", "")
    for number, (place, cell) in enumerate(zip(places, map(_as_cell, line), strict=True)):
        looks, paragraph = cell.look.split(), place.paragraphs[0]
        paragraph._p.style = style_id
        paragraph.paragraph_format.keep_with_next = keep or None
        if number and "words" not in looks:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        run = paragraph.add_run(_plain(cell.text))
        run.bold = bold or "flagged" in looks or None
        run.italic = "absent" in looks or "predicted" in looks or None
        if "withheld" in looks:
            shade = _element("shd", val="clear", color="auto", fill=WITHHELD_SHADE)
            place._tc.get_or_add_tcPr().append(shade)
    return row


def _rule(row: Any, *sides: str) -> None:
    for cell in row._tr.tc_lst:
        borders = _element("tcBorders")
        borders.extend(_element(side, val="single", sz="4", color="808080") for side in sides)
        # Word requires the borders to come before any shading.
        cell.get_or_add_tcPr().insert_element_before(borders, "w:shd")


def _column_widths(content: Table) -> list[Emu]:
    """Each column holds its longest word. The room left over goes to those with longer text."""
    rows = [line for group in content.groups for line in group.rows]
    least, wanted = [], []
    for column in zip(content.header, *rows, strict=True):
        heading, *cells = map(_as_cell, column)
        words = [word for cell in (heading, *cells) for word in cell.text.split()]
        texts = [cell.text for cell in cells if "matrix" not in cell.look]
        least.append(_width_of(words))
        wanted.append(_width_of(words + texts))
    if sum(wanted) <= TEXT_WIDTH or sum(least) >= TEXT_WIDTH:
        needs = wanted if sum(wanted) <= TEXT_WIDTH else least
        return [Emu(TEXT_WIDTH * need // sum(needs)) for need in needs]
    share = (TEXT_WIDTH - sum(least)) / (sum(wanted) - sum(least))
    return [Emu(int(low + share * (high - low))) for low, high in zip(least, wanted, strict=True)]


def _width_of(texts: Sequence[str]) -> int:
    return PADDING + CHARACTER * min(max(map(len, texts), default=0), WIDEST_COLUMN)


def _as_cell(content: str | Cell) -> Cell:
    return Cell(content) if isinstance(content, str) else content


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _plain(text: str) -> str:
    """With the characters that XML cannot hold spelled out."""
    return re.sub("[\ufffe\uffff]", lambda found: ascii(found[0])[1:-1], printable(text))


def _undated_bytes(document: Any) -> bytes:
    """With no times in the archive, so that the same results give the same bytes."""
    dated, undated = io.BytesIO(), io.BytesIO()
    document.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()
