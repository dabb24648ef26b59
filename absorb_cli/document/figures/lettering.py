"""Users' names in a figure: in a font that has their characters, and within the room there is."""

import functools
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from matplotlib import font_manager, rcParams
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

from absorb_cli.common.prose import cut_short
from absorb_cli.common.safe_text import printable
from absorb_cli.document.figures.style import FONT, FONT_SIZE, figure_style

POINTS_PER_INCH = 72
# More than any figure has room for; bounds the work of fitting.
LONGEST_NAME = 300
TRUETYPE_OUTLINES = (1, 0)


@contextmanager
def style_for(names: Iterable[str]) -> Iterator[None]:
    """The figure style, with installed fonts added for what ours lacks of these names."""
    with figure_style():
        lacking = frozenset(map(ord, _one_line(" ".join(names)))) - _characters(FONT)
        fallbacks = _fonts_with(lacking)
        rcParams["font.family"] = [FONT, *fallbacks]
        if not all(fallbacks.values()):
            # Type 42 can embed TrueType outlines only.
            rcParams["pdf.fonttype"] = 3
        yield


def drawable(name: str) -> str:
    """The name on one line, with the code point of any character that no font here has."""
    fonts = [_characters(family) for family in rcParams["font.family"]]
    return "".join(
        character if any(ord(character) in font for font in fonts) else f"<U+{ord(character):04X}>"
        for character in _one_line(name)
    )


def text_width(text: str, size: float = FONT_SIZE, bold: bool = False) -> float:
    """Of the longest line, in inches."""
    font = FontProperties(size=size, weight="bold" if bold else "normal")
    widths = [
        text_to_path.get_text_width_height_descent(line, font, ismath=False)[0]
        for line in text.splitlines()
    ]
    return float(max(widths, default=0)) / POINTS_PER_INCH


def fitted(
    name: str, width: float, most_lines: int, size: float = FONT_SIZE, bold: bool = False
) -> str:
    """The name wrapped to `width` inches, and shortened if it needs more lines than there are."""
    name = drawable(name)
    kept = min(len(name), LONGEST_NAME)
    natural = text_width(cut_short(name, kept), size, bold)
    if natural <= width:
        return cut_short(name, kept)
    columns = int(kept * width / natural) + 1
    while True:
        lines = textwrap.wrap(cut_short(name, kept), columns)
        if len(lines) > most_lines:
            kept = min(kept - 1, columns * most_lines)
        elif columns > 1 and text_width("\n".join(lines), size, bold) > width:
            columns -= 1
        else:
            return "\n".join(lines)


def _one_line(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(printable(name).split()))


@functools.cache
def _characters(family: str) -> frozenset[int]:
    path = font_manager.findfont(FontProperties(family=[family]))
    return frozenset(font_manager.get_font(path).get_charmap())


@functools.cache
def _fonts_with(characters: frozenset[int]) -> dict[str, bool]:
    """Installed families that supply these characters, and whether each is TrueType."""
    families = {}
    # matplotlib's own list is cached, and would miss a font installed for this very purpose.
    paths = font_manager.findSystemFonts() if characters else []
    for path in sorted(paths, key=lambda path: ("sans" not in path.lower(), path)):
        try:
            font = FT2Font(path)
            supplied = characters & font.get_charmap().keys()
            # A last-resort font draws a box for every character.
            placeholder = "lastresort" in font.family_name.lower().replace(" ", "")
            if not supplied or placeholder or not font.scalable:
                continue
            if font.style_name.lower() not in ("regular", "book", "normal", "medium", "w3"):
                continue
            font_manager.fontManager.addfont(path)
        except (OSError, RuntimeError, ValueError):
            continue
        profile = font.get_sfnt_table("maxp")
        families[font.family_name] = bool(profile and profile["version"] == TRUETYPE_OUTLINES)
        characters -= supplied
        if not characters:
            break
    return families
