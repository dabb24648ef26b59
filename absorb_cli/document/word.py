"""A document for Word, which can be edited like any other."""

import io
import itertools
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from absorb_cli.document.blocks import (
    Answer,
    Block,
    Bullets,
    Document,
    Paragraph,
    Point,
    Shown,
    Table,
)
from absorb_cli.document.figures.pictures import Picture
from absorb_cli.document.word_parts import (
    MARGIN,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    TEXT_WIDTH,
    add_field,
    plain,
)
from absorb_cli.document.word_tables import add_table

TALLEST_PICTURE = Inches(8.2)
# Most systems have it, or a font of the same widths.
FONT = "Arial"
INK, GREY = "1A1A1A", "595959"
# Points, and a colour, by style. A paragraph's `look` is the name of one.
STYLES = {
    "Normal": (10, INK),
    "Title": (20, INK),
    "Heading 1": (14, INK),
    "Heading 2": (11, INK),
    "List Bullet": (10, INK),
    "Caption": (9, INK),
    "Table Text": (8.5, INK),
    "Table Note": (8, GREY),
    "Aside": (9, GREY),
    "Reference": (9, INK),
    "Alarm": (11, "A4161A"),
}
# Word 2013's, which every later one opens as its own rather than in compatibility mode.
WORD_VERSION = "15"


def word_bytes(content: Document) -> bytes:
    """Its pictures must be PNG."""
    document = _new_document(content)
    numbers = itertools.count(1), itertools.count(1)
    document.add_paragraph(plain(content.title), "Title")
    document.add_paragraph(plain(content.byline), "Aside")
    for section in content.sections:
        document.add_paragraph(plain(section.title), "Heading 1")
        for block in filter(None, section.blocks):
            _add_block(document, block, content, *numbers)
    document.add_paragraph(plain(content.footer), "Table Note")
    return _undated_bytes(document, content.digest)


def _add_block(
    document: Any, block: Block, content: Document, tables: Iterator[int], figures: Iterator[int]
) -> None:
    match block:
        case Table():
            caption = _add_caption(document, "Table", next(tables), block.caption)
            caption.paragraph_format.keep_with_next = True
            add_table(document, block)
        case Shown():
            for picture in content.pictures[block.name]:
                _add_picture(document, picture)
                _add_caption(document, "Figure", next(figures), picture.caption)
        case Answer():
            note = f" ({block.note})" if block.note else ""
            document.add_paragraph(plain(block.title + note), "Heading 2")
            document.add_paragraph(plain(block.conclusion))
            if told := "; ".join(f"{name} {value}" for name, value in block.figures.items()):
                document.add_paragraph(plain(f"In figures: {told}."))
            if block.qualification:
                document.add_paragraph(plain(block.qualification), "Aside")
            _add_points(document, block.points, content, "List Bullet")
        case Bullets():
            if block.title:
                document.add_paragraph(plain(block.title), "Heading 2")
            style = "List Number" if block.is_ranked else "List Bullet"
            _add_points(document, block.points, content, style)
        case Point():
            _add_points(document, [block], content, "Normal")
        case Paragraph():
            document.add_paragraph(plain(block.text), block.look.capitalize())
        case _:
            document.add_paragraph(plain(block))


def _add_points(document: Any, points: Sequence[Point], content: Document, style: str) -> None:
    for point in points:
        paragraph = document.add_paragraph(style=style)
        if point.lead:
            paragraph.add_run(plain(point.lead) + " ").bold = True
        see = f"See “{content.title_of(point.see)}”." if point.see else ""
        paragraph.add_run(f"{plain(point.text)} {see}".strip())


def _new_document(content: Document) -> Any:
    document: Any = docx.Document()
    section, styles = document.sections[0], document.styles
    section.page_width, section.page_height = PAGE_WIDTH, PAGE_HEIGHT
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = MARGIN
    for name, (size, colour) in STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        style.font.name, style.font.size = FONT, Pt(size)
        # The template's headings name a theme's font, which would win.
        for theme in ("asciiTheme", "hAnsiTheme"):
            style.element.rPr.rFonts.attrib.pop(qn(f"w:{theme}"), None)
        style.font.color.rgb = RGBColor.from_string(colour)
        style.font.bold = name.startswith(("Heading", "Alarm"))
        style.paragraph_format.line_spacing = 1.05
        style.paragraph_format.space_after = Pt(1.5 if name.startswith("Table") else 6)
        if name.startswith("Table") or name == "Caption":
            style.paragraph_format.space_before = style.paragraph_format.space_after
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    add_field(footer, "PAGE", "1")
    _forget_template(document)
    document.core_properties.title = plain(f"{content.title}: {content.subject}")[:255]
    return document


def _forget_template(document: Any) -> None:
    """python-docx starts from a file of 2013, with that file's dates, author and thumbnail."""
    document.core_properties._element.clear()
    links = document.part.package.rels
    for key, link in list(links.items()):
        if link.reltype.endswith(("/thumbnail", "/extended-properties")):
            del links[key]
    for setting in document.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), WORD_VERSION)


def _add_caption(document: Any, kind: str, number: int, text: str) -> Any:
    paragraph = document.add_paragraph(style="Caption")
    paragraph.paragraph_format.keep_together = True
    paragraph.add_run(f"{kind} ").bold = True
    # As a field, so that Word renumbers it in the manuscript.
    add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(number)).bold = True
    paragraph.add_run(".").bold = True
    paragraph.add_run(f" {plain(text)}")
    return paragraph


def _add_picture(document: Any, picture: Picture) -> None:
    paragraph = document.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    shape = paragraph.add_run().add_picture(io.BytesIO(picture.content), Inches(picture.width))
    scale = min(1, TEXT_WIDTH / shape.width, TALLEST_PICTURE / shape.height)
    shape.width, shape.height = int(scale * shape.width), int(scale * shape.height)
    shape._inline.docPr.set("descr", plain(picture.caption))


def _undated_bytes(document: Any, digest: str) -> bytes:
    """With no times in the archive, so that the same results give the same bytes."""
    dated, undated = io.BytesIO(), io.BytesIO()
    document.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        # Uncompressed, so that the fit that it is of can be told without opening it.
        target.comment = digest.encode()
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()
