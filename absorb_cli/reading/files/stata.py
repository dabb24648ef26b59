"""Stata data files (.dta)."""

import io
import itertools
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.reading.files.appearance import is_gap_mark
from absorb_cli.reading.files.decoding import decode
from absorb_cli.reading.files.grid import Cell, Grid, LabelledGap, collect_rows, too_large
from absorb_cli.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

# Before Stata 13, a file opens with its format's number, the byte order and a 1.
_OPENING = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_UNICODE_OPENING = re.compile(rb"<stata_dta><header><release>(?!117)")
_LABEL_SETS = b"<value_label_names>"
# Value labels know the missing values ., .a, .b and so on by the numbers from here up.
_FIRST_MISSING = 2_147_483_621
_MISSING_CODES = ["."] + [f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"]

_Labels = Mapping[float, str]


def is_stata(content: bytes) -> bool:
    return bool(_OPENING.match(content))


def stata_grid(content: bytes, encoding: str | None) -> Grid:
    """The data as Stata shows them, with labels for values. Rows are numbered as observations."""
    frame, coded, labels = _load(content)
    if len(frame) > MAX_ROWS or frame.shape[1] > MAX_COLUMNS or frame.size > MAX_CELLS:
        raise too_large()
    columns = [
        list(_cells(frame[name].to_numpy(), coded[name], own))
        for name, own in zip(frame.columns, labels, strict=True)
    ]
    if not _UNICODE_OPENING.match(content):
        columns = [[_recoded(cell, encoding) for cell in column] for column in columns]
    lines = itertools.chain([list(frame.columns)], zip(*columns, strict=True))
    return Grid(collect_rows(enumerate(lines)))


def _load(content: bytes) -> tuple[Any, Any, list[_Labels]]:
    """The data twice, since keeping missing codes loses number types; and each column's labels."""
    import pandas as pd

    as_stored = {"convert_dates": False, "convert_categoricals": False}
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            pd.read_stata(io.BytesIO(content), iterator=True, **as_stored) as reader,
        ):
            frame = reader.read()
            coded = pd.read_stata(io.BytesIO(content), convert_missing=True, **as_stored)
            sets = reader.value_labels()
            count = frame.shape[1]
            names = _label_set_names(content, count) if sets else [""] * count
            return frame, coded, [sets.get(name, {}) for name in names]
    except Exception as error:  # On a damaged file, pandas raises errors of every kind.
        raise InputError(
            "The Stata file is damaged, empty or in an unknown format. "
            "Save it again, or as CSV with `export delimited`."
        ) from error


def _label_set_names(content: bytes, count: int) -> list[str]:
    """Which set of labels each variable takes. pandas does not tell, so the header is read."""
    if content.startswith(b"<"):
        start = content.index(_LABEL_SETS) + len(_LABEL_SETS)
        width = (content.index(b"</value_label_names>", start) - start) // count
    else:
        release = content[0]
        width = 33 if release > 108 else 9
        opening = (8 if release == 102 else 10) + (81 if release > 105 else 32)
        stamp = 18 if release > 104 else 0
        format_width = 49 if release > 113 else 12 if release > 104 else 7
        # Each variable's type, name and format come first, and the sort order.
        start = opening + stamp + count * (1 + width + format_width) + 2 * (count + 1)
    encoding = "utf-8" if _UNICODE_OPENING.match(content) else "latin-1"
    fields = (content[start + k * width : start + (k + 1) * width] for k in range(count))
    return [field.partition(b"\0")[0].decode(encoding, errors="replace") for field in fields]


def _cells(values: Any, coded: Any, labels: _Labels) -> Iterator[Cell]:
    for value, code in zip(values, coded, strict=True):
        if isinstance(value, str):
            yield value
        elif str(code) in _MISSING_CODES:
            reason = labels.get(_FIRST_MISSING + _MISSING_CODES.index(str(code)), "")
            gap = LabelledGap(math.nan)
            gap.label = reason
            yield math.nan if not reason else reason if is_gap_mark(reason) else gap
        else:
            # Through text, or the 0.42 that Stata keeps in four bytes would be 0.41999998.
            number = float(str(value))
            yield labels.get(number, number)


def _recoded(cell: Cell, encoding: str | None) -> Cell:
    """Older files do not name their encoding, and pandas takes it for Latin-1."""
    if not isinstance(cell, str) or cell.isascii():
        return cell
    return decode(cell.encode("latin-1", errors="replace"), encoding)[0]
