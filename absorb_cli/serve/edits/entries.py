"""From what is typed in a box to a recipe's values, and back."""

import re
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.reading.recipes.recipe import BLANK
from absorb_cli.serve.edits.base import Entry

_GROUPED = re.compile(r"[1-9]\d{0,2}([,. ])\d{3}(\1\d{3})*")
_DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?")
_RANGE = re.compile(r"(\d{1,7})(?:-(\d{1,7}))?")
_DASH = re.compile(r"\s*(?:-|–|to)\s*")
_LONGEST_NUMBER, _LONGEST_RANGE = 30, 1000


def text_in(entry: Entry) -> str:
    if not isinstance(entry, str):
        raise InputError("This takes a text.")
    return entry.strip()


def texts_in(entry: Entry) -> list[str]:
    """Those that were ticked, or typed on a line each."""
    if isinstance(entry, list):
        return entry
    return [line.strip() for line in text_in(entry).splitlines() if line.strip()]


def whole_number(text: str) -> int:
    digits = re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text
    if not (digits.isascii() and digits.isdecimal() and len(digits) < _LONGEST_NUMBER):
        raise InputError(f"“{text}” is not a whole number.")
    return int(digits)


def number(text: str, is_share: bool = False) -> float:
    """With a decimal point or comma. A share may be a percentage."""
    is_percent = text.endswith("%")
    if is_percent and not is_share:
        raise InputError(f"Give this on its own scale, and not as a percentage such as “{text}”.")
    bare = text.removesuffix("%").strip().replace("−", "-").lower()
    if not _DECIMAL.fullmatch(bare) or len(bare) > _LONGEST_NUMBER:
        raise InputError(f"“{text}” is not a number.")
    if "," in bare and _GROUPED.fullmatch(bare.lstrip("-+")):
        whole, decimal = bare.replace(",", ""), bare.replace(",", ".")
        raise InputError(f"“{text}” could be {whole} or {decimal}. Type the one that you mean.")
    value = float(bare.replace(",", "."))
    value = round(value / 100, 12) if is_percent else value
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def numbers(text: str, is_share: bool = False) -> list[float]:
    """A comma parts two numbers only if a space follows it."""
    words = re.split(r"[;,]?\s+|;", re.sub(r"\s+%", "%", text))
    return [number(word, is_share) for word in words if word]


def line_numbers(text: str, as_ends: bool = False) -> list[int] | None:
    """Of "2, 5" or "2-4", each line or else the ends of a range. None if it is no such text."""
    lines: list[int] = []
    for word in filter(None, re.split(r"[\s,;]+", _DASH.sub("-", text))):
        if not (found := _RANGE.fullmatch(word)):
            return None
        first, last = int(found[1]), int(found[2] or found[1])
        if last < first or (last - first > _LONGEST_RANGE and not as_ends):
            raise InputError(f"“{word}” is backwards, or too long a range.")
        lines += dict.fromkeys((first, last)) if as_ends else range(first, last + 1)
    return lines


def shown(value: Any, separator: str = "; ") -> str:
    """As it stands in a box."""
    if isinstance(value, list | tuple):
        return separator.join(map(str, value))
    return "" if value is None or value == BLANK else str(value)
