"""Lists and counts in English."""

import re
from collections.abc import Iterable, Sequence

from absorb_cli.common.messages import Message

MOST_NAMES = 5


def counted(count: int, one: str = "study", many: str = "studies") -> str:
    return f"{count:,} {one if count == 1 else many}"


def separated(separator: str, items: Iterable[str]) -> str:
    """As `separator.join`, but messages keep their references."""
    pieces = [piece for item in items for piece in (separator, item)][1:]
    has_messages = any(isinstance(piece, Message) for piece in pieces)
    return Message(*pieces) if has_messages else "".join(pieces)


def paragraph(*sentences: str) -> str:
    """Those that are not empty, one after another."""
    return separated(" ", filter(None, sentences))


def joined(items: Sequence[str]) -> str:
    """Join as "a, b and c"."""
    return separated(" and ", filter(None, [separated(", ", items[:-1]), *items[-1:]]))


def listed(items: Sequence[str], most: int = MOST_NAMES) -> str:
    """Join, cutting a long list short."""
    return joined([*items[:most], f"{len(items) - most:,} more"] if len(items) > most else items)


def quoted(names: Iterable[str], most: int = MOST_NAMES) -> str:
    return listed([f'"{name}"' for name in names], most)


def figure(value: float) -> str:
    """To four significant digits, with a true minus sign."""
    return f"{float(f'{value:.4g}'):g}".replace("-", "−")


def by_outcome(values: Iterable[float]) -> str:
    """As "1 (outcome 1) and 2 (outcome 2)", or one figure if they are all the same."""
    texts = [figure(value) for value in values]
    if len(set(texts)) == 1:
        return texts[0]
    return joined([f"{text} (outcome {j})" for j, text in enumerate(texts, start=1)])


def cut_short(name: str, length: int) -> str:
    """Cut from the middle, since names that begin alike often differ in a final dose or year.

    A number is kept whole or not at all: "…00 mg" would misstate "100 mg".
    """
    if len(name) <= length:
        return name
    numbers = [found.span() for found in re.finditer(r"\d+(?:[.,]\d+)*", name)]

    def number_around(place: int) -> tuple[int, int]:
        return next(((a, b) for a, b in numbers if a < place < b), (place, place))

    start, after = number_around(len(name) - length // 3)
    tail = name[start if len(name) - start < length - 1 else after :]
    return f"{name[: number_around(max(length - len(tail) - 1, 0))[0]]}…{tail}"
