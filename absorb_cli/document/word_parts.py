"""The page of a Word document, and the pieces that its text and tables are built from."""

import re
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm

from absorb_cli.common.messages import spoken, without_advice
from absorb_cli.common.safe_text import printable
from absorb_cli.settings import in_words

# A4, with room for a page of US Letter too.
PAGE_WIDTH, PAGE_HEIGHT, MARGIN = Mm(210), Mm(297), Mm(20)
TEXT_WIDTH = PAGE_WIDTH - 2 * MARGIN


def element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def plain(text: str) -> str:
    """For a manuscript: no advice, no flags, and what XML cannot hold spelled out."""
    words = printable(spoken(without_advice(text), in_words))
    return re.sub("[\ufffe\uffff]", lambda found: ascii(found[0])[1:-1], words)


def add_field(paragraph: Any, instruction: str, shown: str) -> Any:
    field, run = element("fldSimple", instr=instruction), paragraph.add_run(shown)
    paragraph._p.append(field)
    field.append(run._r)
    return run
