"""The sheet as the page shows it: each column's role, the roles on offer, and the faults."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import cast

from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.ledger import Fate
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.read import Examination
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.keys import Key
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.reading.records import Review
from absorb_cli.serve.documents import as_list, as_table, key_of, outcome_names, same
from absorb_cli.serve.edits.entries import shown
from absorb_cli.serve.replies import (
    CellFault,
    CellPage,
    ColumnRole,
    ColumnValues,
    MenuGroup,
    MenuItem,
    RowRule,
    SheetOutline,
    ShownSheet,
    StudyOutcome,
)
from absorb_cli.serve.result_places import names_of
from absorb_cli.serve.roles import (
    STUDY_ROLES,
    ResultColumns,
    RolePath,
    arm_look,
    arm_title,
    column_of,
    prefix_of,
    results_of,
    roles_of,
    rules_of,
)
from absorb_cli.serve.sheets import SheetView
from absorb_cli.serve.voice import capitalised, on_page

_MOST_ROWS_SENT, _LONGEST_CELL, _MOST_VALUES, _MOST_MARKED = 200, 300, 300, 5_000
# Enough to choose the columns' widths and alignment.
_ROWS_MEASURED = 100
_NUMBER = re.compile(r"[-+−]?[\d.,]*\d(e[-+]?\d+)?")
# The rest are shown on request, or where they are in use.
_COMMON_ROLES = {
    *("study", "year", "size", "label_column", "n", "events", "mean", "sd", "se"),
    *("value", "ratio", "lower", "upper"),
}
_RULE_WORDS = {"keep": "Only", "drop": "Not", "turn": "Sign turned:"}


def shown_sheet(
    view: SheetView,
    document: Document,
    position: int,
    found: Examination,
    estimates: Estimates | None,
) -> ShownSheet:
    table, has_outcome = view.table, position < len(document["outcome"])
    row_of = {row.line: place for place, row in enumerate(table.rows)}
    problems = dict.fromkeys([*found.problems, *(estimates.problems if estimates else ())])
    every = [*found.outcomes, *filter(None, [estimates])]
    owners = {problem: each for each in every for problem in each.problems}
    lines = {record.line for record in estimates.analysis.records} if estimates else row_of
    results = results_of(document, position) if has_outcome else [ResultColumns([])]
    roles = roles_of(document, position, table) if has_outcome else ()
    return {
        **_outline(view),
        "faults": [
            CellFault(
                row=row_of[p.line],
                line=p.line,
                column=p.column,
                text=on_page(p.message),
                mends=where_mended(p, found.review, owners.get(p)),
            )
            for p in list(problems)[:_MOST_MARKED]
            if p.line in row_of and p.sheet in ("", table.sheet)
        ],
        "replaced": list(_replaced(found.review, estimates, row_of)),
        "used_rows": [row_of[line] for line in lines if line in row_of],
        "roles": [cast(ColumnRole, role._asdict()) for role in roles],
        "readers": _readers(view, document, position) if has_outcome else [],
        "rules": [
            RowRule(
                key=rule.key,
                is_top=rule.is_top,
                column=column_of(table, rule.reference),
                words=f"{_RULE_WORDS[rule.key]} {rule.reference} = {shown(rule.values, ', ')}",
            )
            for rule in (rules_of(document, position) if has_outcome else ())
        ],
        "menus": (
            _menu(results[0], 0),
            _menu(ResultColumns(results[1].arms if results[1:] else []), 1),
        ),
    }


def where_mended(
    problem: Problem, review: Review | None, owner: Estimates | None
) -> StudyOutcome | None:
    if review and owner and problem.is_of_a_result:
        return {"study": problem.study, "outcome": names_of(owner.analysis, review)[0]}
    return None


def _replaced(
    review: Review | None, estimates: Estimates | None, row_of: Mapping[int, int]
) -> Iterator[CellFault]:
    if not (review and estimates):
        return
    analysis, name = estimates.analysis, names_of(estimates.analysis, review)[0]
    for row in review.left_out:
        if row.fate is Fate.REPLACED and row.outcome == analysis.name and row.line in row_of:
            for column in analysis.result_columns:
                yield CellFault(
                    row=row_of[row.line],
                    line=row.line,
                    column=column,
                    text="What you gave is used in its place.",
                    mends={"study": row.study, "outcome": name},
                )


def cell_page(view: SheetView, start: int) -> CellPage:
    rows = view.table.rows[start : start + _MOST_ROWS_SENT]
    return {
        "identity": view.identity,
        "rows": [
            [row.line, *(text_of(cell)[:_LONGEST_CELL] for cell in row.cells)] for row in rows
        ],
    }


def column_values(
    view: SheetView, document: Document, position: int, column: int, rule: int | None
) -> ColumnValues:
    """As a filter tells them apart. Those of a `rule` are ticked, or else those of outcomes."""
    texts = [name_from(row.cell(column)) for row in view.table.rows]
    spelling = {folded(text): text for text in reversed(texts)}
    counts = Counter(map(folded, texts))
    common = dict(counts.most_common(_MOST_VALUES))
    if rule is not None and position < len(document["outcome"]):
        wanted = [
            value for each in rules_of(document, position)[rule:][:1] for value in each.values
        ]
    else:
        wanted = [
            value
            for outcome in document["outcome"]
            for reference, values in as_table(outcome.get("keep")).items()
            if column_of(view.table, reference) == column
            for value in as_list(values)
        ]
    return {
        "values": [(spelling[key], count) for key, count in counts.items() if key in common],
        "more": len(counts) - len(common),
        "ticked": [spelling[key] for key in common if any(same(key, each) for each in wanted)],
        "patterns": [str(each) for each in wanted if folded(str(each)) not in common],
    }


def _outline(view: SheetView) -> SheetOutline:
    table, header = view.table, view.table.header
    some = table.rows[:_ROWS_MEASURED]
    columns = [[text_of(row.cell(i)) for row in some] for i in range(len(table.headers))]
    return {
        "identity": view.identity,
        "name": table.sheet,
        "references": table.headers,
        "headers": [title[:_LONGEST_CELL] for title in header.full],
        "short_headers": [title[:_LONGEST_CELL] for title in header.own],
        "lengths": [max(map(len, texts), default=0) for texts in columns],
        "is_numeric": [any(map(_NUMBER.fullmatch, texts)) for texts in columns],
        "row_count": len(table.rows),
        "header_lines": list(table.header_lines),
    }


def _readers(view: SheetView, document: Document, position: int) -> list[str]:
    readers = [""] * len(view.table.headers)
    for other, name in reversed(list(enumerate(outcome_names(document)))):
        is_alike = (
            key_of(document, other, k) == key_of(document, position, k) for k in ("sheet", "header")
        )
        if other != position and all(is_alike):
            for role in roles_of(document, other, view.table):
                if role.column >= 0:
                    readers[role.column] = name
    return readers


def _menu(results: ResultColumns, layer: int) -> list[MenuGroup]:
    def group(title: str, look: str, start: RolePath, words: Mapping[str, str]) -> MenuGroup:
        items = [
            MenuItem(path=[*start, name], words=capitalised(text), is_common=name in _COMMON_ROLES)
            for name, text in words.items()
        ]
        return {"title": title, "look": look, "items": items}

    def fields(declared: Mapping[str, Key]) -> dict[str, str]:
        return {name: key.description for name, key in declared.items() if name != "label"}

    prefix, arms = prefix_of(layer), results.arms_to_offer
    of_arms = (
        group(arm_title(arms, i), arm_look(arms, i), [*prefix, "arms", i], fields(keys.ARM_FIELDS))
        for i in range(len(arms))
    )
    return [
        group("Study", "study", [], STUDY_ROLES),
        *of_arms,
        group("Ready-made", "effect", [*prefix, "effect"], fields(keys.EFFECT_FIELDS)),
    ]
