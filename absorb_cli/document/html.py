"""A document as one HTML file, which needs no network and has no scripts."""

import base64
import functools
import itertools
from pathlib import Path

import jinja2

from absorb_cli.common.messages import Message, spoken
from absorb_cli.common.safe_text import printable
from absorb_cli.document.blocks import Document
from absorb_cli.document.figures import style
from absorb_cli.document.figures.strips import unwrapped
from absorb_cli.settings import in_words


def html_text(document: Document) -> str:
    numbers = {"Table": itertools.count(1), "Figure": itertools.count(1)}
    template = _environment().get_template("report.html")
    return template.render(document=document, numbered=lambda kind: f"{kind} {next(numbers[kind])}")


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        finalize=_for_readers,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        base64=lambda content: base64.b64encode(content).decode(),
        kind=lambda block: "text" if isinstance(block, str) else type(block).__name__.lower(),
        unwrapped=unwrapped,
    )
    environment.globals["full_width"] = style.WIDTH
    return environment


def _for_readers(value: object) -> object:
    """Options in plain words; and control characters, which escaping would let through."""
    if isinstance(value, Message):
        return printable(spoken(value, in_words))
    # The template's own finished markup is a subclass of str.
    return printable(value) if type(value) is str else value
