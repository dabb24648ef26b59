"""The keys of a recipe that say where a table is, and which of its rows are studies."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.study_rows import UNNAMED, StudyRow, study_rows
from absorb_cli.reading.apply.table import Table
from absorb_cli.reading.controls import WITHIN_A_STUDY
from absorb_cli.reading.files.grid import Row, text_of
from absorb_cli.reading.files.numbers import is_blank, says_not_estimable
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.names import name_from
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.forms import NUMBER_FIELDS
from absorb_cli.reading.propose.layout import Layout
from absorb_cli.reading.recipes.recipe import EVERY_STUDY, SEPARATE_STUDIES, OutcomeRecipe

_NOTE = re.compile(r"[#*†‡]|(notes?|sources?|abbreviations?|legend|key)\b", re.IGNORECASE)


def place_keys(workbook: Workbook, block: Block, others: Sequence[Block] = ()) -> OutcomeRecipe:
    """`others` are the file's tables, some of which may be above or below this one."""
    lines = [row.line for row in block.rows] or [block.header_row.line + 1]
    beside = [each.rows for each in others if each.sheet == block.sheet and each.rows]
    is_last = all(rows[0].line <= lines[-1] for rows in beside)
    is_first = all(rows[-1].line >= lines[0] for rows in beside)
    return OutcomeRecipe(
        sheet=block.sheet if workbook.has_several_sheets else "",
        header=None if block.lines == (block.grid.rows[0].line,) else block.lines,
        rows=(lines[0], lines[-1]) if not is_last else () if is_first else (lines[0],),
        columns=block.columns,
    )


def row_keys(
    workbook: Workbook, layout: Layout, keys: OutcomeRecipe, *, is_alone: bool
) -> tuple[OutcomeRecipe, list[Notice]]:
    """Add `study`, `skip` and their like. `is_alone` says that the file has no other table."""
    table, shared = Table(workbook, keys), layout.shared
    at = {name: i for name, column in shared.items() for i in layout.block.on_sheet(column.index)}
    notes, notices = _notes(layout, table.rows, at.get("study"))
    keys = replace(keys, skip=notes)
    if "study" in at:
        study, year = table.reference(at["study"]), table.reference(at.get("year", 0))
        is_author = "year" in at and "author" in shared["study"].header.casefold()
        keys = replace(keys, study=(study, year) if is_author else (study,))
        keys = replace(keys, year=year if "year" in at and not is_author else "")
    table = Table(workbook, keys)
    if not (layout.is_long or layout.arm) and "study" in at:
        if any(name_from(row.cell(at["study"])) in UNNAMED for row in table.rows):
            keys = replace(keys, unnamed=SEPARATE_STUDIES)
        if is_alone and _are_separate_studies(layout, study_rows(table, keys)[0]):
            keys = replace(keys, repeats={EVERY_STUDY: (SEPARATE_STUDIES,)})
    # An outcome may be written once beside its arms.
    if layout.is_long and layout.arm and not layout.block.arms:
        is_sparse = any(not name_from(row.cell(at["outcome"])) for row in table.rows)
        keys = replace(keys, fill_down=(table.reference(at["outcome"]),) if is_sparse else ())
    return keys, notices


def columns_on_sheet(layout: Layout, fields: Collection[str] | None = None) -> set[int]:
    """The positions of the outcomes' columns, or of those among them with these fields."""
    columns = (column for outcome in layout.outcomes for column in outcome.columns)
    wanted = (column for column in columns if fields is None or column.field in fields)
    return {index for column in wanted for index in layout.block.on_sheet(column.index)}


def _are_separate_studies(layout: Layout, rows: Sequence[StudyRow]) -> bool:
    """In a wide table each row is a study, unless rows of one name are its visits or its arms."""
    columns = [column for outcome in layout.outcomes for column in outcome.columns]
    if (layout.compared and layout.compared[0].key) or not any(column.key for column in columns):
        return False
    used, headers = {column.index for column in columns}, layout.block.headers
    visits = [i for i, text in enumerate(headers) if WITHIN_A_STUDY.search(text) and i not in used]
    controls = {column.index for column in columns if column.field.endswith("_c")}
    named = defaultdict(list)
    for row in rows:
        named[row.key].append(row.row)
    pairs = [own[:2] for own in named.values() if own[1:]]
    for first, second in pairs:
        same = [first.cell(i) == second.cell(i) for i in controls if first.cell(i) != ""]
        if any(first.cell(i) != second.cell(i) for i in visits) or (same[1:] and all(same)):
            return False
    return bool(pairs)


def _notes(
    layout: Layout, rows: Sequence[Row], label: int | None
) -> tuple[tuple[int, ...], list[Notice]]:
    """The lines of notes, which would otherwise count as studies that report nothing."""
    data, numbers = columns_on_sheet(layout) - {label}, columns_on_sheet(layout, NUMBER_FIELDS)
    filled = [any(row.cell(index) != "" for index in data) for row in rows]
    last_filled = max((i for i, has_data in enumerate(filled) if has_data), default=0)
    has_names = label is not None and any(text_of(row.cell(label)) for row in rows)
    expects_identity = has_names or bool({"n", "n_t"} & layout.shared.keys())
    notes, bare, in_footer = [], [], False
    for i, row in enumerate(rows):
        in_footer |= i > last_filled and row.line > rows[i - 1].line + 1
        text = "" if label is None else text_of(row.cell(label))
        unseparated = bool(layout.block.grid.separator) and len(row.cells) == 1
        is_comment = text_of(row.cells[0]).startswith("# ") and _is_prose(row, numbers)
        # A row of units under the header has neither a name nor numbers.
        is_nameless = expects_identity and not text and all(is_blank(row.cell(k)) for k in data)
        is_footnote = not filled[i] and (in_footer or unseparated or not text or _NOTE.match(text))
        if is_comment or is_nameless or is_footnote:
            notes.append(row.line)
        elif not filled[i]:
            bare.append(text)
    message = (
        f"{quoted(bare)}: a name with no size or results was taken as a study that reports "
        "nothing. Delete the row if it is a heading."
    )
    is_odd = bare and "n" in layout.shared
    return tuple(notes), [Notice("name_without_data", message)] if is_odd else []


def _is_prose(row: Row, numbers: Collection[int]) -> bool:
    """Whether there are words, and no numbers, where the numbers belong."""
    written = [text_of(row.cell(index)) for index in numbers if not is_blank(row.cell(index))]
    return bool(written) and all(t[0].isalpha() and not says_not_estimable(t) for t in written)
