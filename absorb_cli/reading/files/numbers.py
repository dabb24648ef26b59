"""Numbers as people type them and spreadsheets save them."""

import math
import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from absorb_cli.reading.files.grid import UNSAVED_FORMULA, Cell
from absorb_cli.reading.limits import LARGEST_NUMBER, SMALLEST_NUMBER
from absorb_cli.studies.table import CellKind

_PLAIN_CHARACTERS = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣", "-")
    | dict.fromkeys("\xa0\u2009\u202f\u2007'’", " ")
    | {"·": "."}
    | {chr(wide): chr(wide - 0xFEE0) for wide in range(0xFF0B, 0xFF1A)}
)
_NUMBER = re.compile(r"([+-]?) ?(\d*(?:[.,]\d*)?)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([ .,])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII
)
# Whether this is about one or about a thousand depends on the writer's country.
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_DECIMAL_MARK = re.compile(r"\d([.,])\d+(?:[eE][+-]?\d+)?$", re.ASCII)

# Compared by their letters alone, so that "n/a", "N.A." and "#N/A" are all "na".
_NOT_REPORTED = frozenset(
    {"na", "nr", "nd", "nan", "null", "none", "missing", "unknown", "unreported", "nodata"}
    | {f"not{how}" for how in ("reported", "available", "stated", "given")}
)
# "high" and "low" are ORBIT's risks of bias from an outcome that was not reported.
_GAP_MARKS = {
    word: kind
    for kind, words in {
        CellKind.UNREPORTED: "high highrisk highriskofbias withheld",
        CellKind.NON_SIGNIFICANT: "ns nsd nonsig notsig nonsignificant notsignificant "
        "notstatisticallysignificant nosignificantdifference p=ns",
        CellKind.UNRELATED: "low lowrisk lowriskofbias norisk noriskofbias unrelated notmeasured "
        "unmeasured notapplicable notassessed notcollected",
    }.items()
    for word in words.split()
}
_P_ABOVE = re.compile(r"p(?:[ -]?value)? ?(?:>=?|≥) ?0?[.,](?:0[5-9]|[1-9])\d*", re.IGNORECASE)
_STARTS_AS_A_NUMBER = re.compile(r"(?:[pP] ?)?[=<>(+-]? ?[.,]?\d")
_NOT_LETTERS = re.compile(r"[\s./#_()<>-]")
_NOT_ESTIMABLE = frozenset({"ne", "notestimable", "nonestimable"})
_CELLS_REMEMBERED = 8192


class NumberError(ValueError):
    """Why a cell is not a usable number, and the fix where no recipe can take its place."""

    def __init__(self, fault: str, fix: str = "") -> None:
        super().__init__(f"{fault} {fix}".strip())
        self.fault = fault


def is_blank(cell: Cell) -> bool:
    """Whether a cell says, in any of the usual ways, that there is no value."""
    if not isinstance(cell, str):
        return math.isnan(cell)
    return _is_blank_text(cell)


# A sheet's cells repeat, and each is asked about many times.
@lru_cache(maxsize=_CELLS_REMEMBERED)
def _is_blank_text(cell: str) -> bool:
    if cell[-1:].isdigit():
        return bool(_P_ABOVE.fullmatch(cell))
    if not cell.translate(_PLAIN_CHARACTERS).strip("-.?/ "):
        return True
    return (word := _word(cell)) in _NOT_REPORTED or word in _GAP_MARKS


def gap_mark(cell: Cell) -> CellKind | None:
    """Why a result is missing, where its cell says more than that it is."""
    if not isinstance(cell, str):
        return None
    return CellKind.NON_SIGNIFICANT if _P_ABOVE.fullmatch(cell) else _GAP_MARKS.get(_word(cell))


def says_none(cell: Cell) -> bool:
    """Whether a count could be zero as well as missing."""
    return isinstance(cell, str) and _word(cell) in ("none", "null")


def starts_as_a_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return not math.isnan(cell)
    return bool(_STARTS_AS_A_NUMBER.match(cell[:20].translate(_PLAIN_CHARACTERS).strip()))


def holds_numbers(cells: Iterable[Cell]) -> bool:
    """A header such as "95% CI" only starts as a number does."""
    return any(
        starts_as_a_number(c) and not str(c).endswith("CI") and not is_blank(c) for c in cells
    )


def says_not_estimable(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[-1:].isdigit() and _word(cell) in _NOT_ESTIMABLE


def _word(text: str) -> str:
    return _NOT_LETTERS.sub("", text).casefold()


class NumberReader:
    """Reads one table's numbers; its other cells settle whether 1,234 has a decimal comma."""

    def __init__(self, cells: Iterable[Cell] = (), separator: str = "") -> None:
        self._separator, self._is_whole = separator, False
        self._marks = {_decimal_mark(cell) for cell in cells if isinstance(cell, str)} - {""}

    def seeing(self, column: Collection[Cell]) -> "NumberReader":
        """The reader for another of the table's columns, whose cells have a say too."""
        reader = NumberReader(column, self._separator)
        reader._is_whole = not reader._marks
        reader._marks = reader._marks or self._marks
        return reader

    def read_in_column(self, cell: Cell) -> float:
        """Among whole numbers, one with two readings is read as a count would be."""
        try:
            return self.read(cell)
        except NumberError:
            if not self._is_whole:
                raise
            return self.read(cell, count=True)

    def read(self, cell: Cell, *, count: bool = False) -> float:
        """The cell's value. `count` says that it is a number of people."""
        value = self._parse(cell, count) if isinstance(cell, str) else cell
        if value and not SMALLEST_NUMBER <= abs(value) <= LARGEST_NUMBER:
            raise NumberError(f"{value:g} is out of range.", "Correct it, or change the units.")
        return value

    def _parse(self, cell: str, count: bool) -> float:
        if cell.isascii() and cell.isdigit():
            return float(cell)
        text = cell.translate(_PLAIN_CHARACTERS).strip()
        if unclear := _TWO_READINGS.fullmatch(text):
            mark = unclear[1]
            return float(text.replace(mark, "." if self._is_decimal(text, mark, count) else ""))
        if (plain := _NUMBER.fullmatch(text)) and plain[2].strip(".,"):
            return float(plain[1] + plain[2].replace(",", ".") + (plain[3] or ""))
        if grouped := _GROUPED.fullmatch(text):
            return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
        fix = "Enter the number alone, or leave the cell empty if it was not reported."
        fault = f'"{cell[:40]}" is not a number.'
        if cell == UNSAVED_FORMULA:
            raise NumberError(f"{fault} Open the file in a spreadsheet, and save it.")
        raise NumberError(fault, fix)

    def _is_decimal(self, text: str, mark: str, count: bool) -> bool:
        others = self._marks - {mark}
        if count:
            likely_decimal = mark == "." and (text.endswith("000") or self._separator == ",")
            if mark not in self._marks and (others or not likely_decimal):
                return False
            if self._marks == {mark} and text.endswith("000"):
                return True
        elif not others:
            if self._marks or mark == "." or self._separator == ";":
                return True
        elif self._marks == {"."} and self._separator == ",":
            return False
        raise _ambiguity(text, mark)


def read_alone(text: str) -> float | None:
    """A text with nothing else to settle it. None for words, and an error for a bad number."""
    plain = text.translate(_PLAIN_CHARACTERS).strip()
    if unclear := _TWO_READINGS.fullmatch(plain):
        raise _ambiguity(plain, unclear[1])
    return (
        NumberReader().read(plain)
        if _NUMBER.fullmatch(plain) and starts_as_a_number(plain)
        else None
    )


def _ambiguity(text: str, mark: str) -> NumberError:
    whole, fraction = text.split(mark)
    return NumberError(
        f'"{text}" is ambiguous: "{mark}" may mark decimals or thousands.',
        f"Write {whole}{fraction} or {whole}.{fraction}0, whichever is meant.",
    )


@lru_cache(maxsize=_CELLS_REMEMBERED)
def _decimal_mark(cell: str) -> str:
    """The mark in a number that has only one reading; otherwise nothing."""
    text = cell.translate(_PLAIN_CHARACTERS).strip()
    found = _DECIMAL_MARK.search(text[-40:])
    if not found or _TWO_READINGS.fullmatch(text) or text.count(found[1]) > 1:
        return ""
    return found[1]
