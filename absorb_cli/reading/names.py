"""Names of studies, outcomes and columns, and when two of them are the same."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from absorb_cli.common.safe_text import unguard_formula
from absorb_cli.reading.files.grid import Cell, text_of

# Punctuation between digits stays: study 1.1 is not study 11.
_PUNCTUATION = re.compile(r"(?<!\d)[\W_]|[\W_](?!\d)")
_SPACE = re.compile(r"\s")


def name_from(cell: Cell) -> str:
    """A cell as a name, in the one form that survives being written and read again."""
    text = unguard_formula(text_of(cell)).replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text).strip()


def identity(name: str) -> str:
    """What studies are matched by. A no-break space looks like any other, so it counts as one."""
    return name if name.isascii() else _SPACE.sub(" ", name)


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """The name without differences of case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def skeleton(name: str) -> str:
    """The name without case, spacing, accents and punctuation, for finding near-matches."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    bare = "".join(c for c in letters if not unicodedata.combining(c) and not c.isspace())
    return _PUNCTUATION.sub("", bare) or name


def nearest(word: str, candidates: Iterable[str]) -> str:
    """A sentence that offers the nearest spelling, after a space; empty if none is near."""
    spelled = {folded(candidate): candidate for candidate in candidates if candidate}
    close = difflib.get_close_matches(folded(word[:200]), spelled, n=1)
    return f' Did you mean "{spelled[close[0]]}"?' if close else ""
