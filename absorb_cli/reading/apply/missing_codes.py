"""999 and its kin, which some sheets hold where they have no value."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import listed
from absorb_cli.reading.cells import Cells
from absorb_cli.reading.records import Record

_CODES = frozenset({99, 999, 9999, 99999, 999999, 888, 8888, 998, 9998, 99.9, 99.99, 999.9, 999.99})
_OPENING = re.compile(r"\W*(9\W?9|8\W?88)")
# A code in both of these cells at once is no coincidence.
_PARTNERS = {"effect": ("se", "variance"), "mean": ("sd", "se"), "events": ("n",)}
_WATCHED = ("effect", "se", "variance", "mean", "sd", "median", "events", "n", "size")
# As multiples of the largest other value of the same quantity.
_DOUBTFUL, _CERTAIN = 3, 10
# Up to here, a code could as well be a real value.
_PLAUSIBLE = 100
_Values = dict[str, float]
_Ranges = dict[str, tuple[float, float]]


def check_missing_codes(name: str, rows: Sequence[tuple[Record, Sequence[Cells]]]) -> list[Notice]:
    """Complain of a code where its row or its column makes that certain, and else warn."""
    suspects = [
        (record, parts)
        for record, parts in rows
        if any(_may_be_a_code(cell) for cells in parts for cell in cells.values.values())
    ]
    if not suspects:
        return []
    others: dict[str, list[float]] = defaultdict(list)
    for record, parts in rows:
        for field, value in (pair for own in _values(record, parts) for pair in own.items()):
            others[_quantity(field)] += [] if abs(value) in _CODES else [value]
    ranges = {quantity: (min(own), max(map(abs, own))) for quantity, own in others.items() if own}
    doubtful = []
    for record, parts in suspects:
        values = list(_values(record, parts))
        for cells, own in zip(parts, values, strict=True):
            for field, value in own.items():
                if abs(value) not in _CODES or record.all_problems:
                    continue
                quantity = _quantity(field)
                least, largest = ranges.get(quantity, (0, 0))
                stands_out = _stands_out(value, least, largest)
                is_far = abs(value) > max(_CERTAIN * largest, _PLAUSIBLE) and others[quantity][1:]
                if _fills_a_pair(field, own) or (is_far and quantity not in ("n", "events")):
                    record.problems = list(record.problems)
                    message = f"{value:g} looks like a code for no value."
                    replace(cells, problems=record.problems).complain(field, message)
                elif stands_out and not _is_real(field, own, values, ranges):
                    where = f'{cells.place} ("{cells.study}", column "{cells.headers[field]}")'
                    doubtful.append(f"{value:g} in {where}")
    message = (
        f'In "{name}", these were read as numbers, but may be codes for no value: '
        f"{listed(doubtful)}. "
        + advice("If they are, exclude the study, or give its [[result]] in a recipe.")
    )
    return [Notice("possible_missing_code", message)] if doubtful else []


def suspected_codes(values: Collection[float]) -> set[float]:
    """For a lone column: the codes that are far above its other values, or alone below zero."""
    others = [value for value in values if abs(value) not in _CODES]
    least, largest = min(others, default=0), max(map(abs, others), default=0)
    return {
        value for value in values if abs(value) in _CODES and _stands_out(value, least, largest)
    }


def _stands_out(value: float, least: float, largest: float) -> bool:
    return abs(value) > (_DOUBTFUL * largest or _PLAUSIBLE) or value < 0 < least


def _may_be_a_code(cell: str | float) -> bool:
    return bool(_OPENING.match(cell)) if isinstance(cell, str) else abs(cell) in _CODES


def _quantity(field: str) -> str:
    return "n" if field == "size" else field


def _values(record: Record, parts: Sequence[Cells]) -> Iterator[_Values]:
    """Beside an effect, only the arms' sizes are used."""
    for cells in parts:
        watched = ("n", "size") if record.effect and "effect" not in cells.values else _WATCHED
        yield {field: value for field in watched if (value := cells.number_or_zero(field))}


def _fills_a_pair(field: str, values: _Values) -> bool:
    partners = map(values.get, _PARTNERS.get(field, ()))
    # All 99 of 99 participants can have an event.
    return values[field] in partners and (field != "events" or values[field] > _PLAUSIBLE)


def _is_real(field: str, own: _Values, row: Sequence[_Values], ranges: _Ranges) -> bool:
    """A trial of 999 has another arm of about that size, or the smallest standard error."""
    if field == "size":
        errors = ((f, each[f]) for each in row for f in ("se", "variance") if f in each)
        is_most_precise = any(f in ranges and value <= ranges[f][0] for f, value in errors)
        return 0.7 < sum(each.get("n", 0) for each in row) / own[field] <= 1 or is_most_precise
    twins = (each[field] for each in row if each is not own and field in each)
    return any(abs(twin) not in _CODES and 0.45 < twin / own[field] < 2.2 for twin in twins)
