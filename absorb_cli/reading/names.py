"""Names of studies, outcomes and columns, and when two of them are the same."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations

from absorb_cli.common.safe_text import unguard_formula
from absorb_cli.reading.files.grid import Cell, text_of

# Punctuation between digits stays: study 1.1 is not study 11.
_PUNCTUATION = re.compile(r"(?<!\d)[\W_]|[\W_](?!\d)")
_SPACE = re.compile(r"\s")
_WORD = re.compile(r"\d[\d.]*|\+|[A-Z]*[^\W\d_A-Z]+|[A-Z]+")
_MISTYPED_YEAR = re.compile(r"(?<![^\W_])(?=\w{0,3}\d)[12lI][\dOolI]{3}")
_LOOKALIKES = str.maketrans("OolI", "0011")
_LONGEST_COMPARED, _MOST_WORDS, _MOST_ALIKE = 80, 10, 10


def name_from(cell: Cell) -> str:
    """A cell as a name, in the one form that survives being written and read again."""
    return _as_name(text_of(cell))


@lru_cache(maxsize=4096)
def _as_name(text: str) -> str:
    text = unguard_formula(text).replace("\r\n", "\n").replace("\r", "\n")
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


def fits_pattern(text: str, pattern: str) -> bool:
    """Whether a folded text is the pattern, with anything in place of each *. False with no *."""
    parts = folded(pattern).split("*")
    if len(parts) < 2 or not text.startswith(parts[0]):
        return False
    start = len(parts[0])
    for part in parts[1:-1]:
        if (start := text.find(part, start)) < 0:
            return False
        start += len(part)
    return text[start:].endswith(parts[-1])


def near_pairs(names: Iterable[str], shortest_word: int = 4) -> list[tuple[str, str]]:
    """Names that differ only in punctuation, or by one slip of the hand in a long enough word."""
    sharing = defaultdict(list)
    for name in dict.fromkeys(names):
        words = _words(name)
        forms = {"".join(words)}
        for i, word in enumerate(words):
            # A letter added, changed or swapped with the next leaves a common form, less one.
            for k in range(len(word) if word.isalpha() and len(word) >= shortest_word else 0):
                forms.add("".join([*words[:i], word[:k], word[k + 1 :], *words[i + 1 :]]))
        for form in filter(None, sorted(forms)):
            sharing[form].append(name)
    groups = (own[:_MOST_ALIKE] for own in sharing.values() if own[1:])
    return list(dict.fromkeys(pair for own in groups for pair in combinations(own, 2)))


def shortened_pairs(names: Iterable[str]) -> list[tuple[str, str]]:
    """Each name with any other that is it less some words: "Chen et al. 2004", "Chen 2004"."""
    spelled = {tuple(_words(name)): name for name in names}
    return [
        (name, spelled[short])
        for words, name in spelled.items()
        for start, stop in combinations(range(1, min(len(words), _MOST_WORDS) + 1), 2)
        if (short := words[:start] + words[stop:]) in spelled
    ]


def _words(name: str) -> list[str]:
    """A capital starts a word, so that DrugA and DrugB differ in a short one."""
    if len(name) > _LONGEST_COMPARED:
        return [name]
    name = _MISTYPED_YEAR.sub(lambda year: year[0].translate(_LOOKALIKES), name)
    return [skeleton(word) for word in _WORD.findall(name)]


def nearest(word: str, candidates: Iterable[str]) -> str:
    """A sentence that offers the nearest spelling, after a space; empty if none is near."""
    spelled = {folded(candidate): candidate for candidate in candidates if candidate}
    close = difflib.get_close_matches(folded(word[:200]), spelled, n=1)
    return f' Did you mean "{spelled[close[0]]}"?' if close else ""
