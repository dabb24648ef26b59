"""Draws of the mean effects from a file: ours, ArviZ's, or columns written from R."""

import io
import re
from typing import Any

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import InputError
from absorb_cli.posterior.impact import POSSIBLE_MEANS
from absorb_cli.reading.files.decoding import decode
from absorb_cli.storage.netcdf import MAIN_GROUP, SIGNATURES, UNCORRECTED_GROUP, read_netcdf

# The means' draws as mu1, mu2 and so on. Any other variables stay too, since they tell the model.
Variables = dict[str, Any]
# Among more columns than this, the means must be named: the rest could be other parameters.
MOST_UNNAMED = 2
# mu1, mu[1], mu.1. and mu1.samples, with or without a prefix.
_MEAN_HEADER = re.compile(r"(?:^|[\W_])mu[\W_]*(\d)(?:[\W_]*samples?)?\W*$", re.IGNORECASE)
_COUNTER_HEADER = re.compile(r"|\.?(chain|draw|iter|iteration|index|x|Unnamed.*)", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?\d*[.,]?\d+([eE][+-]?\d+)?")


def parse_draws(content: bytes, name: str) -> Variables:
    if content.startswith(SIGNATURES):
        groups = read_netcdf(content, name)
        return _means_in(groups.get(MAIN_GROUP) or groups[""], name)
    try:
        return _csv_draws(decode(content)[0])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def both_posteriors(content: bytes, name: str) -> tuple[Variables, Variables]:
    """The corrected and the uncorrected draws in a fit's own posterior.nc."""
    groups = read_netcdf(content, name)
    if not {MAIN_GROUP, UNCORRECTED_GROUP} <= set(groups):
        raise InputError(f"{name} holds one model's draws. Give the other model's file as well.")
    return _means_in(groups[MAIN_GROUP], name), _means_in(groups[UNCORRECTED_GROUP], name)


def holds_csv_draws(content: bytes) -> bool:
    header = content[:4096].decode(errors="ignore").partition("\n")[0]
    return any(_MEAN_HEADER.search(cell) for cell in re.split(r"[,;\s]+", header))


def _means_in(variables: dict[str, Floats], name: str) -> Variables:
    vector = variables.get("mu")
    if vector is not None and vector.ndim > 1 and 0 < vector.shape[-1] <= len(POSSIBLE_MEANS):
        return dict(zip(POSSIBLE_MEANS, np.moveaxis(vector, -1, 0), strict=False))
    if not variables.keys() & POSSIBLE_MEANS:
        raise InputError(
            f"{name} has no draws of mu1, mu2 and so on, nor of a mu with an element for each of "
            f"up to {len(POSSIBLE_MEANS)} outcomes. Name the mean effects so."
        )
    return variables


def _csv_draws(text: str) -> Variables:
    frame, first_line, decimal = _parse_table(text)
    means = _mean_columns(frame)
    draws = {header: frame[header] for header in frame.columns if header not in means.values()}
    for mean, header in means.items():
        cells = list(map(str, frame[header]))
        draws[mean] = np.array([_number(cell.replace(decimal, ".")) for cell in cells])
        if not (finite := np.isfinite(draws[mean])).all():
            row = int(finite.argmin())
            raise InputError(
                f'line {first_line + row}, column "{header}": "{cells[row][:40]}" is not a finite '
                "number. Remove that draw."
            )
    return draws


def _parse_table(text: str) -> tuple[Any, int, str]:
    """The cells as text, the line of the first draw, and the decimal mark."""
    import pandas as pd

    body = text.lstrip()
    blank_lines = text[: len(text) - len(body)].count("\n")
    top = body.partition("\n")[0].strip()
    separator = next((mark for mark in ";\t," if mark in top), r"\s+")
    headed = not all(_NUMBER.fullmatch(cell.strip()) for cell in re.split(separator, top))
    try:
        frame = pd.read_csv(
            io.StringIO(text.rstrip()),
            sep=separator,
            header=0 if headed else None,
            skiprows=blank_lines,
            dtype=str,
            keep_default_na=False,
            skip_blank_lines=False,
        )
    except ValueError as error:
        reason = str(error).strip().rpartition("error: ")[2]
        raise InputError(f"not a table of draws ({reason}). Write it with write.csv.") from None
    return frame, blank_lines + 1 + headed, "." if separator == "," else ","


def _mean_columns(frame: Any) -> dict[str, Any]:
    numbered = [(int(m[1]), h) for h in frame.columns if (m := _MEAN_HEADER.search(str(h)))]
    # Python's libraries count from 0.
    numbers = sorted(number for number, _ in numbered)
    start = 0 if numbers[:2] == [0, 1] else 1
    means = {f"mu{number + 1 - start}": header for number, header in numbered}
    if means and len(means) == len(numbered) and set(means) <= set(POSSIBLE_MEANS):
        return means
    rest = [
        header
        for header in frame.columns
        if not (_COUNTER_HEADER.fullmatch(str(header)) and frame[header].str.isdecimal().all())
    ]
    if numbered or not 1 <= len(rest) <= MOST_UNNAMED:
        raise InputError(
            "cannot tell which columns are the mean effects. Head them mu1 and mu2, and so on up "
            f"to {POSSIBLE_MEANS[-1]}, with one model's draws in each file."
        )
    return dict(zip(POSSIBLE_MEANS, rest, strict=False))


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
