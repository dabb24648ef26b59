"""Paragraphs and aligned columns for a terminal."""

import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import Voice, as_flag, spoken
from absorb_cli.common.prose import cut_short
from absorb_cli.common.safe_text import printable

WIDTH = 80
GAP = "  "
# A name is cut to make room for the numbers beside it, but to no less than this.
SHORTEST_NAME = 18


def aligned(rows: Sequence[Sequence[str]], sides: str) -> list[str]:
    """One line for each row. `sides` has "<" or ">" for each column."""
    cells = [[_one_line(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [
        GAP.join(_padded(*cell) for cell in zip(row, widths, sides, strict=True)).rstrip()
        for row in cells
    ]


def stacked(rows: Sequence[Sequence[str]], names: int = 1, together: int = 2) -> list[str]:
    """Columns of names and then of numbers, within `WIDTH`.

    Numbers that find no room go to a further table below, so many columns `together`.
    """
    cells = [[_one_line(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) + len(GAP) for column in zip(*cells, strict=True)]
    least = sum(min(width, SHORTEST_NAME + len(GAP)) for width in widths[:names])
    end = len(widths)
    while end > names + together and least + sum(widths[names:end]) > WIDTH + len(GAP):
        end -= (end - names) % together or together
    room = WIDTH + len(GAP) - sum(widths[names:end])
    most = max(SHORTEST_NAME, *widths[:names])
    while most > SHORTEST_NAME and sum(min(w, most + len(GAP)) for w in widths[:names]) > room:
        most -= 1
    first = [[*(shortened(name, most) for name in row[:names]), *row[names:end]] for row in cells]
    lines = aligned(first, "<" * names + ">" * (end - names))
    if end == len(widths):
        return lines
    return lines + stacked([row[:names] + row[end:] for row in cells], names, together)


def shortened(text: str, most: int) -> str:
    """To `most` columns, some of which a wide character takes two of."""
    length = most
    while _width(cut_short(text, length)) > most and length > 3:
        length -= 1
    return cut_short(text, length) if _width(text) > most else text


def _one_line(text: str) -> str:
    return printable(text.replace("\n", " "))


def _padded(text: str, width: int, side: str) -> str:
    padding = " " * (width - _width(text))
    return text + padding if side == "<" else padding + text


def _width(text: str) -> int:
    visible = (character for character in text if not unicodedata.combining(character))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)


def wrapped(text: str, hanging: str = "") -> str:
    return textwrap.fill(printable(text), WIDTH, subsequent_indent=hanging, break_on_hyphens=False)


def paragraphs(texts: Iterable[str], voice: Voice = as_flag) -> str:
    """Those that are not empty, each with its later lines indented."""
    return "\n".join(wrapped(spoken(text, voice), hanging="  ") for text in texts if text)


def warnings_reminder(warnings: Sequence[Notice]) -> str:
    """A line for the foot of a screen, off whose top the warnings may have scrolled."""
    count = sum(not notice.is_note for notice in warnings)
    which = "warning" if count == 1 else f"{count} warnings"
    return f"Read the {which} above first.\n" if count else ""
