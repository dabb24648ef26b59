"""Which of a workbook's sheets to read."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.common.prose import quoted, separated
from absorb_cli.reading.cochrane.formats import is_export
from absorb_cli.reading.files.opening import MOST_SHEETS_NAMED, Workbook
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.problems import Problem, question
from absorb_cli.reading.propose.layout import Layout
from absorb_cli.reading.propose.tables import find_layouts, require_columns_found
from absorb_cli.reading.propose.unclear import UnclearTableError
from absorb_cli.reading.recipes.recipe import Doubt

_UNNAMED = re.compile(r"((sheet|data|table|tabelle|feuil|hoja|foglio|blad) ?\d*)?", re.IGNORECASE)


class Found(NamedTuple):
    """The reviewer's own tables; or, with none, the sheet that is a Cochrane export."""

    layouts: Sequence[Layout]
    export: str
    doubts: Sequence[Doubt]


def find_tables(workbook: Workbook, options: ReadOptions) -> Found:
    named = list(dict.fromkeys(map(workbook.find, options.sheets)))
    exports, tables, failures = [], {}, {}
    for name in named or workbook.sheets:
        try:
            grid = workbook.grid(name)
            if is_export(grid):
                exports.append(name)
            elif grid.rows or named or not name:
                tables[name] = find_layouts(grid, options)
        except InputError as error:
            failures[name] = error
    read = [*exports, *tables]
    if not read or (named and failures):
        raise _refusal(failures)
    layouts = [
        _titled(layout, name, is_only_block=not own[1:], is_only_sheet=not read[1:])
        for name, own in tables.items()
        for layout in own
    ]
    names = quoted(read, MOST_SHEETS_NAMED)
    if read[1:] and (exports or not (named or _hold_different_outcomes(layouts))):
        message = (
            f"Sheets {names} each hold a table of studies. Choose with " + option("sheet") + "."
        )
        raise question("sheet", message, read)
    if layouts:
        require_columns_found([layout.block for layout in layouts], options)
    text = f"Read {names}, but found no table of studies in {{columns}}."
    fix = "To see why, name a sheet with " + option("sheet") + "."
    doubts = [Doubt("sheet_chosen", tuple(failures), text, fix)] if failures else []
    return Found(layouts, read[0], doubts)


def _refusal(failures: dict[str, InputError]) -> InputError:
    """Every sheet's fault, with the layout of the longest one that is only unclear."""
    if "" in failures:
        return failures[""]
    lines = [f'sheet "{name}", ' + error.message for name, error in failures.items()]
    message = (
        separated("\n", lines) or "The sheet is empty. Choose another with " + option("sheet") + "."
    )
    unclear = {n: e for n, e in failures.items() if isinstance(e, UnclearTableError)}
    if not unclear:
        return InputError(message)
    name, error = max(unclear.items(), key=lambda pair: len(pair[1].layout.block.rows))
    error.layout = replace(error.layout, block=replace(error.layout.block, sheet=name))
    error.args, error.problems = (message,), [Problem(0, message, key="arms")]
    return error


def _titled(layout: Layout, sheet: str, *, is_only_block: bool, is_only_sheet: bool) -> Layout:
    """A sheet's name is its outcome's, unless it is a default such as "Sheet1"."""
    block = layout.block
    title = block.title
    if is_only_block and not _UNNAMED.fullmatch(sheet):
        title = sheet
    elif not is_only_sheet:
        title = title or block.heading or sheet
    return replace(layout, block=replace(block, title=title, sheet=sheet))


def _hold_different_outcomes(layouts: Sequence[Layout]) -> bool:
    names: Counter[str] = Counter()
    for layout in layouts:
        if layout.has_one_unnamed_outcome:
            own = {layout.block.title}
        elif layout.is_long:
            own = set(map(name_from, layout.block.filled(layout.shared["outcome"].index)))
        else:
            own = {outcome.name or outcome.number for outcome in layout.outcomes}
        names.update(set(map(folded, own)))
    return max(names.values(), default=0) == 1
