"""The keys of a recipe that say where a table is, and which of its rows are studies."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from absorb_cli.reading.apply.anchors import header_anchors, title_anchor
from absorb_cli.reading.apply.notes import note_rows
from absorb_cli.reading.apply.study_rows import UNNAMED, StudyRow, study_rows
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.controls import WITHIN_A_STUDY
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.names import name_from
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.forms import NUMBER_FIELDS
from absorb_cli.reading.propose.layout import Layout
from absorb_cli.reading.recipes.recipe import EVERY_STUDY, SEPARATE_STUDIES, OutcomeRecipe


def place_keys(workbook: Workbook, block: Block, others: Sequence[Block] = ()) -> OutcomeRecipe:
    """`others` are the file's tables, some of which may be above or below this one.

    The table is found by texts where they find the same rows as numbers do.
    """
    grid = block.grid
    lines = [row.line for row in block.rows] or [block.header_row.line + 1]
    beside = [each.rows for each in others if each.sheet == block.sheet and each.rows]
    is_last = all(rows[0].line <= lines[-1] for rows in beside)
    above = max((rows[-1].line for rows in beside if rows[-1].line < lines[0]), default=0)
    numbered = OutcomeRecipe(
        sheet=block.sheet if workbook.has_several_sheets else "",
        header=None if block.lines == (grid.rows[0].line,) else block.lines,
        rows=(lines[0], lines[-1]) if not is_last else (lines[0],) if above else (),
        columns=block.columns,
    )
    if not (numbered.header or numbered.rows):
        return numbered
    header = numbered.header and header_anchors(grid, block.lines)
    openings = [row for row in grid.rows if above < row.line < lines[0]] if numbered.rows else []
    # The title nearest the table is better than one for the whole sheet, or than its header.
    openings.sort(key=lambda row: (row.line in block.lines or any(row.cells[1:]), -row.line))
    after = [] if is_last else [row for row in grid.rows if row.line > lines[-1]][:1]
    titles = [next(filter(None, (title_anchor(grid, row) for row in openings)), "")]
    titles += [title_anchor(grid, row) for row in after]
    rows = tuple(titles) if all(titles) else numbered.rows
    wanted = SheetTable(workbook, numbered)
    for keys in (replace(numbered, header=header, rows=rows), replace(numbered, header=header)):
        found = SheetTable(workbook, keys)
        if (found.headers, found.rows) == (wanted.headers, wanted.rows):
            return keys
    return numbered


def row_keys(
    table: SheetTable, layout: Layout, keys: OutcomeRecipe, *, is_alone: bool
) -> OutcomeRecipe:
    """Add `study` and its like, and set the notes aside. `is_alone`: there is no other table."""
    shared = layout.shared
    at = {name: i for name, column in shared.items() for i in layout.block.on_sheet(column.index)}
    numbers, data = columns_on_sheet(layout, NUMBER_FIELDS), columns_on_sheet(layout)
    arms = layout.block.on_sheet(layout.arm.index) if layout.arm else []
    has_sizes = bool({"n", "n_t"} & shared.keys())
    table.set_aside(note_rows(table, at.get("study"), numbers, data, arms, has_sizes=has_sizes))
    keys = replace(keys, skip_notes=True)
    if "study" in at:
        study, year = table.reference(at["study"]), table.reference(at.get("year", 0))
        is_author = "year" in at and "author" in shared["study"].header.casefold()
        keys = replace(keys, study=(study, year) if is_author else (study,))
        keys = replace(keys, year=year if "year" in at and not is_author else "")
    if not (layout.is_long or layout.arm) and "study" in at:
        if any(name_from(row.cell(at["study"])) in UNNAMED for row in table.rows):
            keys = replace(keys, unnamed=SEPARATE_STUDIES)
        if is_alone and _are_separate_studies(layout, study_rows(table, keys)[0]):
            keys = replace(keys, repeats={EVERY_STUDY: (SEPARATE_STUDIES,)})
    # An outcome may be written once beside its arms.
    if layout.is_long and layout.arm and not layout.block.arms:
        is_sparse = any(not name_from(row.cell(at["outcome"])) for row in table.rows)
        keys = replace(keys, fill_down=(table.reference(at["outcome"]),) if is_sparse else ())
    return keys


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
