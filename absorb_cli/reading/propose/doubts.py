"""Signs that a sheet means something other than was read. They only ever warn."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import counted, quoted
from absorb_cli.reading.apply.filters import as_number
from absorb_cli.reading.apply.study_rows import StudyRow
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.pairing import Pairing
from absorb_cli.reading.compare.repeats import pooled, study_result
from absorb_cli.reading.compare.study_notes import gap_kinds, notes_on
from absorb_cli.reading.effect_sizes import StudyEffect
from absorb_cli.reading.files.grid import Cell, text_of
from absorb_cli.reading.files.numbers import is_blank, starts_as_a_number
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.problems import ProblemsError
from absorb_cli.reading.propose.column_contents import NOT_COUNTS
from absorb_cli.reading.propose.forms import LEADING_FIELDS, PRECISIONS, RESULT_FIELDS
from absorb_cli.reading.propose.header_words import key_of, parses
from absorb_cli.reading.propose.headers import HeadedColumn
from absorb_cli.reading.propose.layout import Layout, is_baseline, is_conduct
from absorb_cli.reading.propose.vocabulary import IMPLIED
from absorb_cli.reading.recipes.recipe import Doubt
from absorb_cli.reading.records import Analysis, Record, Review, by_study
from absorb_cli.studies.table import CellKind

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_COUNTER = re.compile(r"\D{0,10}(\d{1,3})")
# Names that say how or when something was measured, but not what.
_ONLY_A_MANNER = re.compile(r"final|end ?point|post( ?test)?|change|(un)?adj(usted)?|crude|itt|pp")
_OTHER_DESIGN = re.compile(r"cross.?over|cluster", re.IGNORECASE)
_CLEAR_Z = 2
# Of a column's two values.
_MOST_SPELLINGS = 10
SAY_SO = "`absorb recipe` drafts a recipe in which to say so."


def stranded_doubts(layout: Layout) -> list[Doubt]:
    """Point out columns that seem to hold results, but belong to no complete set."""
    used = {column.index for outcome in layout.outcomes for column in outcome.columns}
    keys = {column.key for outcome in layout.outcomes for column in outcome.columns if column.key}

    def is_stranded(column: HeadedColumn) -> bool:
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
    columns = tuple(block.reference(column.index) for column in stranded)
    text = "Not read, though they may hold results: {columns}."
    return [Doubt("columns_unused", columns, text, f"If they do, {SAY_SO}")] if stranded else []


def unexplained(layout: Layout, table: SheetTable) -> list[int]:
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


def counter_doubts(
    table: SheetTable, index: int, rows: Sequence[StudyRow], used: Collection[int]
) -> list[Doubt]:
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
    text = (
        "{columns} was taken to name the outcomes, but it starts again at 1 in each study, so it "
        f"may only count rows. The outcomes may be in {quoted(others)}."
    )
    doubt = Doubt("outcomes_may_be_counters", (table.headers[index],), text, f"If so, {SAY_SO}")
    return [doubt] if others else []


def check_outcomes(review: Review, outcomes: Sequence[Estimates]) -> None:
    """Add the doubts and the warnings that arise only once the outcomes are estimated."""
    guessed = [each.analysis for each in outcomes if each.analysis.recipe.hints]
    manners = [each for each in guessed if _ONLY_A_MANNER.fullmatch(key_of(each.name))]
    for analysis in manners if manners[1:] else ():
        text = (
            "{outcome}: each was taken as an outcome of its own, and a study with only one of them "
            "as not reporting the rest."
        )
        doubt = Doubt("outcomes_may_be_one", (), text, f"If they are one outcome, {SAY_SO}")
        analysis.recipe = analysis.recipe.doubting([doubt])
    for outcome in (each for each in outcomes if each.is_settled and review.keeps_every_study):
        analysis = outcome.analysis
        outcome.notices += _namesakes(analysis, review.labels)
        analysis.recipe = analysis.recipe.doubting(sign_doubts(review, outcome))
        analysis.recipe = analysis.recipe.doubting(_design_doubts(review, analysis))
        _check_gaps_for_numbers(review, outcome)


def _design_doubts(review: Review, analysis: Analysis) -> Iterator[Doubt]:
    """Where a column that was not read speaks of crossovers or clusters."""
    rows = [row for row in analysis.records if row.has_result and not row.effect]
    for index in _unread(review, analysis) if analysis.recipe.hints and rows else ():
        header, cells = analysis.headers[index], {row.cell(index) for row in rows}
        is_headed = _OTHER_DESIGN.search(header) and not all(map(is_blank, cells))
        if is_headed or any(_OTHER_DESIGN.search(c) for c in cells if isinstance(c, str)):
            text = (
                "{columns} may mark crossover or cluster trials, but each trial's arms were taken "
                "as different people, randomised one by one. That gives a cluster trial too much "
                "weight, and a crossover usually too little."
            )
            fix = "A recipe allows for them with `crossover`, and with `clusters` and `icc`."
            yield Doubt("design_not_read", (header,), text, fix)


def _unread(review: Review, analysis: Analysis) -> list[int]:
    read = {use.header for use in review.column_uses if use.taken_for}
    return [index for index in analysis.other_columns if analysis.headers[index] not in read]


def _check_gaps_for_numbers(review: Review, outcome: Estimates) -> None:
    """A recipe's author has seen the other columns, so only those that gaps alone fill count.

    A draft also doubts those that every row fills, unless they only describe the studies.
    """
    analysis, hints = outcome.analysis, outcome.analysis.recipe.hints
    given = [row for row in analysis.records if row.has_result]
    explained = {
        s for s, kind in gap_kinds(review, analysis).items() if kind != CellKind.UNREPORTED
    }
    explained |= {note.study for note in notes_on(review, analysis)}
    explained |= {row.study for row in analysis.records if row.has_result or row.all_problems}
    gaps = [row for row in analysis.records if row.study not in explained]
    unread = _unread(review, analysis) if gaps else []
    unread = [index for index in unread if not hints or index in hints.unexplained]
    filled = {i: [row.cell(i) for row in given if not is_blank(row.cell(i))] for i in unread}
    rare = {index for index in unread if len(filled[index]) <= len(given) / 2}
    # A dose or an era recurs from study to study, as a result does not.
    varied = {index for index in unread if len(set(filled[index])) > len(filled[index]) / 2}
    lasting = _numbers_in_gaps(review, analysis, gaps, rare)
    found = _numbers_in_gaps(review, analysis, gaps, rare | varied, rare) if hints else lasting
    if lasting and found:
        # Any recipe gets this warning, so a draft need not keep it.
        fix = "If so, read them with `otherwise`. If not, a [[gap]] ends this warning."
        outcome.passing_doubts.append(found if hints else replace(found, fix=fix))
    elif found:
        analysis.recipe = analysis.recipe.doubting([found])


def _numbers_in_gaps(
    review: Review,
    analysis: Analysis,
    gaps: Sequence[Record],
    columns: set[int],
    telling: Collection[int] = (),
) -> Doubt | None:
    """A result is two numbers or more, or one in a `telling` column; and not only spreads."""
    spreads = {i for i in columns if _is_a_spread(analysis.headers[i])}
    studies: dict[str, None] = {}
    holding: set[int] = set()
    for row in gaps:
        counts = {index: n for index in columns if (n := _numbers_in(row.cell(index)))}
        if (sum(counts.values()) > 1 or counts.keys() & telling) and counts.keys() - spreads:
            studies[review.labels[row.study]] = None
            holding.update(counts)
    # The columns that only gaps fill come first, lest the others bury them.
    order = sorted(holding, key=lambda index: (index not in telling, index))
    text = (
        f"{{outcome}} counts as not reported by {counted(len(studies))} ({quoted(studies, 3)}) "
        "with numbers in columns that were not read: {columns}. If those are its results, the gaps "
        "and their correction are false."
    )
    headers = tuple(analysis.headers[index] for index in order)
    return Doubt("gaps_hold_numbers", headers, text, f"If so, {SAY_SO}") if studies else None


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
        f"{quoted(names)}: rows far apart, with no arm in common, were taken as one study. "
        + advice("If they are two, add a column that tells them apart to `study` in a recipe.")
    )
    return [Notice("duplicate_label", message)] if names else []


def _is_a_spread(header: str) -> bool:
    return any(parse.meaning.field in PRECISIONS for parse in parses(header))


def _numbers_in(cell: Cell) -> int:
    return len(_NUMBER.findall(text_of(cell)[:100])) if starts_as_a_number(cell) else 0


def _effect_of(rows: Sequence[Record], outcome: Estimates) -> StudyEffect | None:
    """Of some of a study's rows, if they make a comparison."""
    analysis = outcome.analysis
    with suppress(ProblemsError):
        if analysis.sides and not any(row.all_problems for row in rows):
            result = study_result(rows, Pairing(analysis, "", outcome.measure, analysis.sides, ()))
            return result.estimate if result else None
    return None


def sign_doubts(review: Review, outcome: Estimates) -> Iterator[Doubt]:
    """Where a column holds 1 and -1, or its two values part clear effects of opposite signs."""
    analysis = outcome.analysis
    effects = outcome.against_control or outcome.by_study
    studies = by_study(row for row in analysis.records if row.has_result and effects.get(row.study))
    for index in _unread(review, analysis) if analysis.recipe.hints else ():
        if len({row.cell(index) for own in studies.values() for row in own}) > _MOST_SPELLINGS:
            continue
        groups: dict[str, list[StudyEffect]] = defaultdict(list)
        for study, rows in studies.items():
            parts = defaultdict(list)
            for row in rows:
                parts[folded(name_from(row.cell(index)))].append(row)
            for value, own in parts.items():
                found = effects[study] if len(parts) == 1 else _effect_of(own, outcome)
                groups[value] += [found] if found else []
        if len(groups) != 2 or not all(groups.values()):
            continue
        z = [own.effect / own.error for own in filter(None, map(pooled, groups.values()))]
        are_opposed = math.prod(z) < 0 and min(map(abs, z)) > _CLEAR_Z
        if {*map(as_number, groups)} == {1, -1} or (
            are_opposed and min(map(len, groups.values())) > 1
        ):
            text = "The signs of {outcome} may depend on {columns}, which was not read."
            fix = f"If it says which way a scale runs, or names the outcome, {SAY_SO}"
            yield Doubt("signs_follow_column", (analysis.headers[index],), text, fix)
