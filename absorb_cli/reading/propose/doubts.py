"""Signs that a sheet means something other than was read. They only ever warn."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import counted, listed, quoted
from absorb_cli.reading.apply.filters import as_number
from absorb_cli.reading.apply.study_rows import StudyRow
from absorb_cli.reading.apply.table import Table
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.repeats import pooled
from absorb_cli.reading.compare.study_notes import gap_kinds, notes_on
from absorb_cli.reading.files.grid import Cell, text_of
from absorb_cli.reading.files.numbers import is_blank, starts_as_a_number
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.propose.column_contents import NOT_COUNTS
from absorb_cli.reading.propose.forms import LEADING_FIELDS, PRECISIONS, RESULT_FIELDS
from absorb_cli.reading.propose.header_words import key_of, parses
from absorb_cli.reading.propose.headers import Column
from absorb_cli.reading.propose.layout import Layout, is_baseline, is_conduct
from absorb_cli.reading.propose.vocabulary import IMPLIED
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.studies.table import CellKind

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_COUNTER = re.compile(r"\D{0,10}(\d{1,3})")
# Names that say how or when something was measured, but not what.
_ONLY_A_MANNER = re.compile(r"final|end ?point|post( ?test)?|change|(un)?adj(usted)?|crude|itt|pp")
_FEWEST_FOR_A_PATTERN = 3
_CLEAR_Z = 2
# Of a column's two values.
_MOST_SPELLINGS = 10
_SAY_SO = "`absorb recipe` drafts a recipe in which to say so."


def stranded_warnings(layout: Layout) -> list[Notice]:
    """Point out columns that seem to hold results, but belong to no complete set."""
    used = {column.index for outcome in layout.outcomes for column in outcome.columns}
    keys = {column.key for outcome in layout.outcomes for column in outcome.columns if column.key}

    def is_stranded(column: Column) -> bool:
        if column.index in used or column.key in keys or is_baseline(column.key):
            return False
        if column.field == NOT_COUNTS and is_conduct(column.key):
            return False
        # A third arm, where two are read.
        if column.field in ("events", "mean"):
            return column.key[:1].isdecimal()
        is_result = column.field in (*LEADING_FIELDS, NOT_COUNTS) and column.meaning.rank != IMPLIED
        return is_result and bool(column.key) and not layout.is_long

    block = layout.block
    stranded = [c for c in layout.columns if is_stranded(c) and block.has_numbers(c.index)]
    titles = listed([block.title_of(column.index) for column in stranded])
    message = f"Not read, though they may hold results: {titles}. If they do, {_SAY_SO}"
    return [Notice("columns_unused", message)] if stranded else []


def unexplained(layout: Layout, table: Table) -> list[int]:
    """The columns that are not known to hold something other than results."""
    block, results = layout.block, {*RESULT_FIELDS, "events", "mean", "sd", "median", NOT_COUNTS}
    other = (
        c
        for c in layout.columns
        if c.field not in results or is_baseline(c.key) or is_conduct(c.key)
    )
    known = {index for column in other for index in block.on_sheet(column.index)}
    keys = (key_of(header) for header in table.headers)
    return [
        index
        for index, key in enumerate(keys)
        # The last are in the tables that `absorb prepare` writes.
        if not (index in known or is_baseline(key) or is_conduct(key) or key.endswith(" imputed"))
    ]


def counter_warnings(
    table: Table, index: int, rows: Sequence[StudyRow], used: Collection[int]
) -> list[Notice]:
    """Where a column of outcomes only counts each study's rows, and another tells them apart."""
    studies = defaultdict(list)
    for row in rows:
        studies[row.key].append(row.row)
    for own in studies.values():
        counts = dict.fromkeys(_COUNTER.fullmatch(name_from(row.cell(index))) for row in own)
        numbers = list(dict.fromkeys(int(count[1]) if count else 0 for count in counts))
        if numbers != list(range(1, len(numbers) + 1)):
            return []

    def tells_apart(other: int) -> bool:
        pairs = {(row.row.cell(index), row.row.cell(other)) for row in rows}
        varies = any(len({row.cell(other) for row in own}) > 1 for own in studies.values())
        is_words = not any(starts_as_a_number(cell) for _, cell in pairs)
        return varies and is_words and len(pairs) > len(dict(pairs))

    others = [h for i, h in enumerate(table.headers) if i not in used and tells_apart(i)]
    message = (
        f'"{table.headers[index]}" was taken to name the outcomes, but it starts again at 1 in '
        f"each study, so it may only count rows. If {quoted(others)} names the outcomes, {_SAY_SO}"
    )
    is_pattern = len(studies) >= _FEWEST_FOR_A_PATTERN
    return [Notice("outcomes_may_be_counters", message)] if others and is_pattern else []


def outcome_warnings(review: Review, outcomes: Sequence[Estimates]) -> Iterator[Notice]:
    """For the chosen outcomes, once they are estimated."""
    read = {use.header for use in review.column_uses if use.taken_for}
    for outcome in outcomes if review.keeps_every_study else ():
        analysis = outcome.analysis
        unread = [index for index in analysis.other_columns if analysis.headers[index] not in read]
        yield from _numbers_in_gaps(review, outcome, unread)
        yield from _namesakes(outcome.analysis, review.labels)
        yield from _signs_by_column(outcome, unread if analysis.recipe.hints else ())
    guessed = (outcome.analysis.name for outcome in outcomes if outcome.analysis.recipe.hints)
    if len(names := [name for name in guessed if _ONLY_A_MANNER.fullmatch(key_of(name))]) > 1:
        message = (
            f"{quoted(names)} were taken as separate outcomes, and a study with only one of them "
            f"as not reporting the rest. If they are one outcome, {_SAY_SO}"
        )
        yield Notice("outcomes_may_be_one", message)


def _numbers_in_gaps(review: Review, outcome: Estimates, unread: Sequence[int]) -> list[Notice]:
    """A result is two numbers or more, and not only spreads.

    With no recipe, one will do if the rows with results leave its column blank. A recipe's author
    has seen the other columns, so only such columns count, and none where a gap is explained.
    """
    analysis, hints = outcome.analysis, outcome.analysis.recipe.hints
    given = [row for row in analysis.records if row.has_result]
    rare = {i for i in unread if sum(not is_blank(row.cell(i)) for row in given) <= len(given) / 2}
    columns = set(hints.unexplained).intersection(unread) if hints else rare
    spreads = {i for i in columns if _is_a_spread(analysis.headers[i])}
    explained = {
        s for s, kind in gap_kinds(review, analysis).items() if kind != CellKind.UNREPORTED
    }
    explained |= {note.study for note in notes_on(review, analysis)} | outcome.by_study.keys()
    studies: dict[str, None] = {}
    holding: set[int] = set()
    for row in (row for row in analysis.records if row.study not in explained):
        counts = {index: n for index in columns if (n := _numbers_in(row.cell(index)))}
        if (
            sum(counts.values()) > 1 or (hints and rare & counts.keys())
        ) and counts.keys() - spreads:
            studies[review.labels[row.study]] = None
            holding.update(counts)
    headers = quoted((analysis.headers[i] for i in sorted(holding)), 8)
    fix = _SAY_SO if hints else "read them with `otherwise`. If not, a [[gap]] ends this warning."
    message = (
        f'"{analysis.name}" counts as not reported by {counted(len(studies))} '
        f"({quoted(studies, 3)}) with numbers in columns that were not read: {headers}. If those "
        f"are its results, the gaps and their correction are false; {fix}"
    )
    return [Notice("gaps_hold_numbers", message)] if studies else []


def _namesakes(analysis: Analysis, labels: Sequence[str]) -> list[Notice]:
    """Where a study's name returns further down with wholly other arms, it may be another study."""
    runs = defaultdict(list)
    for study, rows in groupby(analysis.records, key=lambda row: row.study):
        runs[study].append({folded(arm.name) for row in rows for arm in row.arms})
    names = [
        labels[study]
        for study, (first, *later) in runs.items()
        if len(first) > 1 and any(len(arms) > 1 and first.isdisjoint(arms) for arms in later)
    ]
    message = (
        f"{quoted(names)}: rows far apart, with no arm in common, were taken as one study. If they "
        "are two, add a column that tells them apart to `study` in a recipe."
    )
    return [Notice("duplicate_label", message)] if names else []


def _is_a_spread(header: str) -> bool:
    return any(parse.meaning.field in PRECISIONS for parse in parses(header))


def _numbers_in(cell: Cell) -> int:
    return len(_NUMBER.findall(text_of(cell)[:100])) if starts_as_a_number(cell) else 0


def _signs_by_column(outcome: Estimates, unread: Sequence[int]) -> Iterator[Notice]:
    """Where a column holds 1 and -1, or its two values part clear effects of opposite signs."""
    analysis = outcome.analysis
    last = {row.study: row for row in analysis.records}
    rows = [(row, found) for study, row in last.items() if (found := outcome.by_study.get(study))]
    for index in unread:
        if len({row.cell(index) for row, _ in rows}) > _MOST_SPELLINGS:
            continue
        groups = defaultdict(list)
        for row, estimate in rows:
            groups[folded(name_from(row.cell(index)))].append(estimate)
        if len(groups) != 2:
            continue
        z = [own.effect / own.error for own in filter(None, map(pooled, groups.values()))]
        are_opposed = math.prod(z) < 0 and min(map(abs, z)) > _CLEAR_Z
        if {*map(as_number, groups)} == {1, -1} or (
            are_opposed and min(map(len, groups.values())) > 1
        ):
            message = (
                f'The signs of "{analysis.name}" may depend on "{analysis.headers[index]}", which '
                f"was not read. If it says which way a scale runs, or names the outcome, {_SAY_SO}"
            )
            yield Notice("signs_follow_column", message)
