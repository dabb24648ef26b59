"""The ledger's entries for the rows of a sheet that never become records."""

from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile

from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.files.grid import Row, text_of
from absorb_cli.reading.files.numbers import holds_numbers
from absorb_cli.reading.ledger import Fate, RowEntry
from absorb_cli.reading.names import name_from
from absorb_cli.reading.records import Analysis

_LONGEST_OPENING = 40


def row_entry(
    table: SheetTable, row: Row, fate: Fate, results: Collection[int], study: str = ""
) -> RowEntry:
    opening = study or next(filter(None, map(text_of, row.cells)), "")[:_LONGEST_OPENING]
    has_numbers = fate is not Fate.HEADER and holds_numbers(map(row.cell, results))
    return RowEntry(table.sheet, row.line, table.place(row), opening, "", fate, has_numbers)


def rows_beyond(tables: Sequence[tuple[SheetTable, Sequence[Analysis]]]) -> Iterator[RowEntry]:
    """The headers of each sheet that is read, and its rows that are in none of these tables."""
    for sheet, first in {table.sheet: table for table, _ in tables}.items():
        own = [pair for pair in tables if pair[0].sheet == sheet]
        results = {i for _, analyses in own for each in analyses for i in each.result_columns}
        headings = {line for table, _ in own for line in table.heading_lines}
        inside = {line for table, _ in own for line in table.lines} - headings
        for row in (row for row in first.grid.rows if row.line not in inside):
            fate = Fate.HEADER if row.line in headings else Fate.OUTSIDE
            yield row_entry(first, row, fate, results)


def results_missed(table: SheetTable, analysis: Analysis) -> Iterator[RowEntry]:
    """The rows with an outcome's results that are skipped, or run on beyond its table's ends."""

    def has_result(row: Row) -> bool:
        return holds_numbers(map(row.cell, analysis.result_columns))

    def runs_on(rows: Sequence[Row]) -> list[Row]:
        return list(takewhile(lambda row: holds_numbers(row.cells), rows))

    # Rows above the first are another table's, unless they run on right from the header.
    above = runs_on(table.before) if runs_on(table.before) == table.before else []
    naming = list(map(table.index, analysis.recipe.study))
    for fate, rows in ((Fate.NOTE, table.skipped), (Fate.OUTSIDE, above + runs_on(table.after))):
        for row in filter(has_result, rows):
            study = " ".join(filter(None, (name_from(row.cell(index)) for index in naming)))
            yield row_entry(table, row, fate, analysis.result_columns, study)
