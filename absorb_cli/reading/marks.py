"""What the marks in a result's empty cells say about why it is missing."""

import re
from collections.abc import Iterable

from absorb_cli.reading.files.grid import Cell, text_of
from absorb_cli.reading.files.numbers import gap_mark, is_blank, says_not_estimable
from absorb_cli.studies.table import CellKind

# ORBIT's classes: A to I for benefits, and P1 to V for harms.
_CLASSES = {
    CellKind.NON_SIGNIFICANT: "A",
    CellKind.UNREPORTED: "D E G P1 P2 P3 R1 R2 R3 S1 S2",
    CellKind.UNRELATED: "B C F H I Q T1 T2 U V",
}
_ORBIT = {code: kind for kind, codes in _CLASSES.items() for code in codes.split()}
# ROB-ME's matrix has ~ for a reason unrelated to the result, and a cross for one related to it.
_SYMBOLS = {"~": CellKind.UNRELATED} | dict.fromkeys("X✗✘×", CellKind.UNREPORTED)
# Where marks differ, the one that says most about the result prevails.
_PRECEDENCE = (CellKind.NON_SIGNIFICANT, CellKind.UNREPORTED, CellKind.UNRELATED)
_P_VALUE = re.compile(r"(?:p ?)?([<>]=?|[=≥≤])? ?(0?[.,]\d+|[01](?:[.,]0*)?|[\d.]+e-\d+)", re.I)
_WITH_A_GLOSS = re.compile(r"(\w{1,2}) ?[(:=–-] ?([^()]+)\)?")
_SIGNIFICANCE_LEVEL = 0.05


def is_gap(cell: Cell) -> bool:
    """Whether a cell for a number is blank, or only says why there is none."""
    return cell in _ORBIT or cell == "~" or is_blank(cell)


def has_no_value(cell: Cell) -> bool:
    """For a cell that holds words, where "low", "high" and "none" are values like any other."""
    return is_blank(cell) and not gap_mark(cell) and text_of(cell).casefold() != "none"


def marked_kind(cell: Cell) -> CellKind | None:
    """What a cell for a number says of its gap, if anything."""
    return _ORBIT.get(text_of(cell)) or _SYMBOLS.get(text_of(cell)) or gap_mark(cell)


def is_unclear(text: str) -> bool:
    """Whether a reason says only that the result is missing, as "not reported" does."""
    return text.casefold() == "unclear" or (is_blank(text) and not gap_mark(text))


def stated_kind(text: str) -> CellKind | None:
    """The kind that a reason names, such as "h", "H (low risk)" or "not measured".

    None if it is not understood, or contradicts itself.
    """
    if kind := _ORBIT.get(text.upper()) or marked_kind(text.upper()):
        return kind
    if says_not_estimable(text):
        return CellKind.NOT_ESTIMABLE
    if (glossed := _WITH_A_GLOSS.fullmatch(text)) and (kind := _ORBIT.get(glossed[1].upper())):
        gloss = gap_mark(glossed[2])
        is_contrary = gloss and (gloss is CellKind.UNRELATED) != (kind is CellKind.UNRELATED)
        return None if is_contrary else kind
    return CellKind.UNREPORTED if is_unclear(text) else None


def kind_from_p(cell: Cell) -> CellKind | None:
    """For a p-value with no effect. One that is significant is no sign of bias: ORBIT's class B."""
    if not (p := _P_VALUE.fullmatch(text_of(cell))) or p[2].count(".") > 1:
        return None
    sign, value = p[1] or "=", float(p[2].replace(",", "."))
    is_below, is_above = sign[0] in "<≤", sign[0] in ">≥"
    if not is_above and (
        value < _SIGNIFICANCE_LEVEL or (is_below and value == _SIGNIFICANCE_LEVEL)
    ):
        return CellKind.UNRELATED
    if not is_below and (
        value > _SIGNIFICANCE_LEVEL or (is_above and value == _SIGNIFICANCE_LEVEL)
    ):
        return CellKind.NON_SIGNIFICANT
    return None


def prevailing(kinds: Iterable[CellKind | None]) -> CellKind | None:
    present = set(kinds)
    return next((kind for kind in _PRECEDENCE if kind in present), None)
