"""Which study each of a table's rows belongs to."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.files.grid import Row
from absorb_cli.reading.files.numbers import is_blank
from absorb_cli.reading.names import folded, identity, name_from
from absorb_cli.reading.problems import Problem, ProblemsError
from absorb_cli.reading.recipes.recipe import SEPARATE_STUDIES, OutcomeRecipe

# R writes NA for an empty cell.
UNNAMED = ("", "NA")
_POOLED = re.compile(
    r"(sub|grand )?total|overall|pooled|summary|combined|all studies|sum|mean|average"
    r"|(fixed|random|common)[ -]effects?( model)?"
)
# Anywhere in a name that has no year, as in metafor's "RE Model" or Stata's "D+L pooled ES".
_POOLED_WORD = re.compile(r"\b(overall|pooled|(sub)?total|(re|fe|ee|ce) model)\b")
_YEAR = re.compile(r"(?<![\d.])(19|20)\d\d")
_POOLED_ENDING = re.compile(r"( (effect|estimate))?( ?\(.*\))?:?$")


class StudyRow(NamedTuple):
    """`key` is the same for a study's rows, in any table."""

    row: Row
    label: str
    key: object


def study_rows(table: SheetTable, outcome: OutcomeRecipe) -> tuple[list[StudyRow], list[Notice]]:
    labels, notices = _labels(table, outcome)
    filled = list(map(table.index, outcome.fill_down))
    times: Counter[str] = Counter()
    rows: list[StudyRow] = []
    for row, label in zip(table.rows, labels, strict=True):
        name = identity(label)
        key = (name, times[name]) if outcome.each_row_is_a_study and times[name] else name
        times[name] += 1
        if filled and rows and rows[-1].key == key:
            cells = [row.cell(index) for index in range(len(table.headers))]
            for index in (index for index in filled if not name_from(cells[index])):
                cells[index] = rows[-1].row.cell(index)
            row = Row(row.line, cells)
        rows.append(StudyRow(row, label, key))
    return rows, notices


def _labels(table: SheetTable, outcome: OutcomeRecipe) -> tuple[list[str], list[Notice]]:
    if not outcome.study:
        return [f"Study {number}" for number in range(1, len(table.rows) + 1)], []
    first, *others = map(table.index, outcome.study)
    names = [name_from(row.cell(first)) for row in table.rows]
    unnamed = [i for i, name in enumerate(names) if name in UNNAMED]
    continues = outcome.unnamed != SEPARATE_STUDIES
    if continues:
        names = ["" if name in UNNAMED else name for name in names]
    for index in others:
        names = _extended(names, table.rows, index, always=True)
    for column in outcome.differing(SEPARATE_STUDIES):
        names = _extended(names, table.rows, table.index(column), always=False)
    notices = []
    message: str
    if outcome.year:
        dated = _extended(names, table.rows, table.index(outcome.year), always=False)
        split = dict.fromkeys(old for old, new in zip(names, dated, strict=True) if old != new)
        # Where a study is one row, two years are plainly two studies.
        if split and (outcome.keep or len(outcome.arms) == 1):
            message = (
                f"{quoted(split)}: rows with different years were taken as different studies. "
                + advice("If they are one study, give it one year.")
            )
            notices.append(Notice("study_split_by_year", message))
        names = dated
    places = f"The study is blank or NA in {listed([table.place(table.rows[i]) for i in unnamed])}"
    if not continues:
        message = f"{places}; each was taken as a study of its own. " + advice(
            "Check that none is a pooled result, or another arm of the study above."
        )
        notices += [Notice("unnamed_rows", message)] if unnamed and any(names) else []
        return [name or f"Study {i}" for i, name in enumerate(names, start=1)], notices
    if unnamed[:1] == [0]:
        row = table.rows[0]
        message = f'{table.place(row)}, column "{outcome.study[0]}": no study is named. Name it.'
        raise ProblemsError([Problem(row.line, message, first, table.sheet)])
    for i in unnamed:
        names[i] = names[i - 1]
    message = f"{places}; each was taken as the study above, as with merged cells. " + advice(
        "Fill in any that are not."
    )
    return names, [*notices, Notice("study_filled_down", message)] if unnamed else notices


def _extended(names: Sequence[str], rows: Sequence[Row], index: int, *, always: bool) -> list[str]:
    """Add a column, such as the year, to each name, or only to those that have several values."""
    parts = ["" if is_blank(cell := row.cell(index)) else name_from(cell) for row in rows]
    parts_of = defaultdict(set)
    for name, part in zip(names, parts, strict=True):
        parts_of[name].update([part] if part else [])
    labels = []
    for name, part in zip(names, parts, strict=True):
        known = parts_of[name]
        shown = next(iter(known)) if len(known) == 1 else part
        is_there = not shown or (shown in name and bool(_YEAR.match(shown)))
        is_wanted = name and (always or len(known) > 1) and not is_there
        labels.append(f"{name} {shown}" if is_wanted else name)
    return labels


def names_a_pooled_result(label: str) -> bool:
    name = folded(label[:80])
    by_word = _POOLED_WORD.search(name) and not _YEAR.search(name)
    return bool(by_word or _POOLED.fullmatch(_POOLED_ENDING.sub("", name)))
