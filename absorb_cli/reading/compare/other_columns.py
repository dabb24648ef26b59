"""Every column's value for each study and outcome, for subgroups and meta-regression."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from absorb_cli.reading.apply.open_doubts import doubt_groups
from absorb_cli.reading.compare.accounts import doubts_of
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.explanation import unread_columns
from absorb_cli.reading.files.grid import Cell, text_of
from absorb_cli.reading.files.numbers import NumberError, NumberReader
from absorb_cli.reading.marks import has_no_value
from absorb_cli.reading.names import name_from
from absorb_cli.reading.records import Analysis, Record, Review, by_study
from absorb_cli.studies.table import ColumnNote, WrittenNumber

# But for 1.000, which may be a thousand.
_PLAIN_NUMBER = re.compile(r"-?(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]{1,15}(\.[0-9]{1,20})?")
# The doubts that a column answers by being a moderator.
_OF_MODERATORS = ("gaps_hold_numbers", "signs_follow_column")


def other_columns(
    review: Review, chosen: Sequence[Analysis], studies: Sequence[int]
) -> tuple[dict[str, NDArray[np.object_]], dict[str, tuple[str, ...]]]:
    """Each column's values, and the texts in it that were taken for none.

    A value comes from the outcome's own rows, or failing that from the study's other rows.
    """
    # A Cochrane analysis's subgroups are its own.
    parts = review.every_part if review.keeps_every_study else chosen
    tables: dict[tuple[str, ...], dict[object, Record]] = defaultdict(dict)
    for part in parts:
        tables[tuple(part.headers)].update(((r.place, r.study), r) for r in part.records)
    own_rows = [(analysis, by_study(analysis.records)) for analysis in chosen]
    readers = {header: part.numbers for part in reversed(parts) for header in part.headers}
    columns, blanks = {}, {}
    for header in dict.fromkeys(header for headers in tables for header in headers):
        anywhere = defaultdict(list)
        for headers, rows in tables.items():
            index = headers.index(header) if header in headers else None
            for row in rows.values() if index is not None else ():
                anywhere[row.study].append(row.cell(index or 0))
        cells = {cell for own in anywhere.values() for cell in own if cell == cell}
        values = _values(cells, readers[header])
        blanks[header] = tuple(sorted(str(c) for c in cells if c != "" and values[c] is None))
        table = np.full((len(studies), len(chosen)), None, dtype=object)
        for i, study in enumerate(studies):
            general = _one(anywhere[study], values) if review.keeps_every_study else None
            table[i].fill(general)
            if isinstance(general, tuple) or not review.keeps_every_study:
                for j, (analysis, records) in enumerate(own_rows):
                    if header in analysis.headers:
                        index = analysis.headers.index(header)
                        own = _one([row.cell(index) for row in records.get(study, ())], values)
                        table[i, j] = general if own is None else own
        if any(value is not None for value in values.values()):
            columns[header] = table
    return columns, blanks


def column_notes(
    review: Review, outcomes: Sequence[Estimates], blanks: Mapping[str, tuple[str, ...]]
) -> dict[str, ColumnNote]:
    unread, suspected = unread_columns(review), defaultdict(list)
    for doubt, notice in doubt_groups(doubts_of(outcomes)):
        for header in doubt.columns if doubt.code in _OF_MODERATORS else ():
            suspected[header].append(notice)
    return {
        header: ColumnNote(header in unread, blanks.get(header, ()), tuple(suspected[header]))
        for header in dict.fromkeys([*unread, *blanks])
    }


def _values(cells: set[Cell], of_table: NumberReader) -> dict[Cell, Cell | None]:
    """Each of a column's cells as a number, a text or None."""
    # Most cells of a large sheet are plain numbers, which nothing else can put in doubt.
    texts = (cell for cell in cells if isinstance(cell, str))
    values: dict[Cell, Cell | None] = {t: float(t) for t in filter(_PLAIN_NUMBER.fullmatch, texts)}
    if others := cells - values.keys():
        numbers = of_table.seeing(cells)
        for cell in others:
            values[cell] = None if has_no_value(cell) else name_from(cell)
            with suppress(NumberError):
                values[cell] = values[cell] and numbers.read_in_column(cell)
    spellings = Counter(value for value in values.values() if isinstance(value, float))
    for cell, value in values.items():
        if isinstance(value, float) and value % 1 and spellings[value] > 1:
            values[cell] = WrittenNumber(value, text_of(cell))
    return values


def _one(cells: Sequence[Cell], values: dict[Cell, Cell | None]) -> object:
    if len(cells) == 1:
        return values.get(cells[0])
    distinct = tuple({repr(v): v for cell in cells if (v := values.get(cell)) is not None}.values())
    return distinct[0] if len(distinct) == 1 else distinct or None
