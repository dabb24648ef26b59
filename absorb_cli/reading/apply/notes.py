"""The rows of a table that are no studies: footnotes, comments, units and stray sums."""

import re
from collections.abc import Collection, Sequence

from absorb_cli.reading.apply.row_reader import RowReader
from absorb_cli.reading.apply.study_rows import StudyRow
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.effect_sizes import Arm, Contrast
from absorb_cli.reading.files.grid import Row, text_of
from absorb_cli.reading.files.numbers import (
    NumberReader,
    holds_numbers,
    is_blank,
    says_not_estimable,
)
from absorb_cli.reading.names import name_from

NOTE = re.compile(r"[#*†‡]|(notes?|sources?|abbreviations?|legend|key)\b", re.IGNORECASE)


def note_rows(
    table: SheetTable,
    label: int | None,
    numbers: Collection[int],
    others: Collection[int],
    arms: Collection[int],
    *,
    has_sizes: bool,
) -> list[Row]:
    """`label` names the studies, `arms` their arms, and `others` say more of the `numbers`."""
    rows, data = table.rows, {*numbers, *others} - {label}
    filled = [any(row.cell(index) != "" for index in data) for row in rows]
    last_filled = max((i for i, has_data in enumerate(filled) if has_data), default=0)
    has_names = label is not None and any(text_of(row.cell(label)) for row in rows)
    notes, in_footer = [], False
    for i, row in enumerate(rows):
        in_footer |= i > last_filled and row.line > rows[i - 1].line + 1
        name = "" if label is None else text_of(row.cell(label))
        is_an_arm = bool(i) and not in_footer and not all(map(is_blank, map(row.cell, arms)))
        if not filled[i]:
            is_unseparated = bool(table.grid.separator) and len(row.cells) == 1
            is_note = in_footer or is_unseparated or NOTE.match(name) or not (name or is_an_arm)
        elif (has_names or has_sizes) and not name:
            cells = [row.cell(index) for index in data]
            is_units = not i and has_names and _is_prose(row, numbers)
            is_note = is_units or (not is_an_arm and all(map(is_blank, cells)))
        else:
            is_note = text_of(row.cells[0]).startswith("# ") and _is_prose(row, numbers)
        notes += [row] if is_note else []
    return notes


def stray_rows(
    table: SheetTable, label: int, readers: Sequence[RowReader], *, continues: bool
) -> list[Row]:
    """The nameless rows under the last study, with numbers but no result and no arm.

    Where a nameless row `continues` the study above, only those after an empty line.
    """
    rows, stray = table.rows, list[Row]()
    named = (i for i in reversed(range(len(rows))) if name_from(rows[i].cell(label)))
    is_apart = not continues
    for i in range(next(named, len(rows)) + 1, len(rows)):
        row = rows[i]
        is_apart |= row.line > rows[i - 1].line + 1
        records = [each.read(StudyRow(row, "", ""), 0, NumberReader())[0] for each in readers]
        results = [x for r in records for x in (r.effect, *(arm.result for arm in r.arms))]
        has_result = any(isinstance(each, Arm | Contrast) for each in results)
        names_an_arm = any(row.cell(index) != "" for each in readers for index in each.arm_columns)
        has_numbers = holds_numbers(row.cell(k) for each in readers for k in each.number_columns)
        is_marked = any(record.gap for record in records)
        if is_apart and has_numbers and not (has_result or names_an_arm or is_marked):
            stray.append(row)
    return stray


def _is_prose(row: Row, numbers: Collection[int]) -> bool:
    """Whether there are words, and no numbers, where the numbers belong."""
    written = [text_of(row.cell(index)) for index in numbers if not is_blank(row.cell(index))]
    return (
        bool(written) and not holds_numbers(written) and not any(map(says_not_estimable, written))
    )
