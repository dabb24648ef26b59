"""Apply a recipe to a workbook."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import option
from absorb_cli.common.prose import counted, quoted
from absorb_cli.reading.apply.checking import (
    FILTER_KEYS,
    named_columns,
    require_columns,
    require_values,
)
from absorb_cli.reading.apply.column_uses import describe_columns
from absorb_cli.reading.apply.filters import RowFinder, gives_result, in_words
from absorb_cli.reading.apply.left_out import results_missed, row_entry, rows_beyond
from absorb_cli.reading.apply.missing_codes import check_missing_codes
from absorb_cli.reading.apply.notes import note_rows, stray_rows
from absorb_cli.reading.apply.open_doubts import still_open
from absorb_cli.reading.apply.row_reader import RowReader, first_with_result
from absorb_cli.reading.apply.study_rows import names_a_pooled_result, study_rows
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.files.numbers import NumberReader, is_blank
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.ledger import Fate, RowEntry
from absorb_cli.reading.problems import Problem, raise_problems
from absorb_cli.reading.recipes.recipe import (
    SEPARATE_STUDIES,
    Hints,
    OutcomeRecipe,
    Recipe,
    path_of,
)
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.studies.measures import parse_measure

# These choose or describe rows, and so can still be a study's moderators.
_DESCRIBING_KEYS = (*FILTER_KEYS, "differ", "prefer", "crossover", "fill_down")


def apply_recipe(workbook: Workbook, recipe: Recipe) -> Review:
    """Every outcome must name its columns. Several tables are matched by study."""
    review = Review(keeps_every_study=True, recipe=recipe)
    groups = defaultdict(list)
    for position, outcome in enumerate(recipe.outcome, start=1):
        groups[outcome.table].append(review.add(_analysis(outcome, position)))
    sheets = dict.fromkeys(workbook.find(outcome.sheet) for outcome in recipe.outcome)
    finders, readers = [], []
    for analyses in groups.values():
        first = analyses[0].recipe
        if len(groups) > 1 and not first.study:
            message = "no `study` names the studies, so the tables cannot be matched. Give it."
            raise recipe.fault(path_of(first), message)
        table = SheetTable(workbook, first, names_sheet=len(sheets) > 1)
        for analysis in analyses:
            require_columns(recipe, analysis.recipe, table)
        readers.append([_readers(table, analysis) for analysis in analyses])
        _pass_over_notes(review, table, first, [each for own in readers[-1] for each in own])
        rows, notices = study_rows(table, first)
        review.problems += table.problems
        review.notices += notices
        finders.append(RowFinder(table, rows))
    # A faulty row is not among the rows, so a filter or an exclusion would be said to match none.
    if recipe.text or recipe.keep or recipe.exclude:
        raise_problems(review.problems)
    require_values(recipe, ("keep",), recipe.keep, finders)
    require_values(recipe, ("drop",), recipe.drop, finders)
    for finder in finders if recipe.drop else ():
        if any(map(finder.table.has, recipe.drop)):
            require_values(recipe, ("drop",), dict.fromkeys(recipe.drop, ()), [finder])
    tables = [(finder.table, own) for finder, own in zip(finders, groups.values(), strict=True)]
    for finder, (_, analyses), own in zip(finders, tables, readers, strict=True):
        _read_table(review, finder, analyses, own)
    review.left_out += rows_beyond(tables)
    if not review.labels and not review.problems:
        is_filtered = any(entry.fate is Fate.FILTER for entry in review.left_out)
        left = "The filters leave no row." if is_filtered else "Add a row for each study."
        raise InputError(f"The table has a header but no studies. {left}")
    every = [(table, analysis.recipe) for table, own in tables for analysis in own]
    review.recipe = replace(recipe, doubts=still_open(recipe.doubts, every))
    review.choices += [f"Only rows where {in_words(recipe.keep)} were read."] if recipe.keep else []
    review.choices += [f"Rows where {in_words(recipe.drop)} were left out."] if recipe.drop else []
    review.notices += [notice for name in sheets for notice in workbook.grid(name).notices]
    if workbook.has_several_sheets:
        review.choices.insert(0, f"The data are from the sheet {quoted(sheets, most=10)}.")
    if len(groups) > 1:
        names = quoted((analysis.name for analysis in review.analyses), most=10)
        message = f"Read {counted(len(groups), 'table', 'tables')}, matched by study: {names}."
        review.notices.append(Notice("tables_matched", message))
    return review


def _analysis(outcome: OutcomeRecipe, position: int) -> Analysis:
    hints = outcome.hints or Hints()
    is_ratio = any("ratio" in (reading.effect or ()) for reading in outcome.readings)
    return Analysis(
        hints.number or str(position),
        outcome.name,
        measure=parse_measure(outcome.measure) or ("RATIO" if is_ratio else None),
        recipe=outcome,
        peto="peto" in outcome.measure.casefold(),
        problems=list(hints.problems),
    )


def _readers(table: SheetTable, analysis: Analysis) -> list[RowReader]:
    """One for each of the outcome's readings. The analysis is told where its columns are."""
    outcome = analysis.recipe
    readers = [RowReader(table, outcome, each) for each in outcome.readings]
    analysis.sheet, analysis.headers = table.sheet, table.headers
    analysis.result_columns = {i for each in readers for i in each.result_columns}
    analysis.data_columns = {i for each in readers for i in each.data_columns | each.arm_columns}
    analysis.positions = {name: table.index(name) for _, name in named_columns(outcome)}
    analysis.differ = {table.index(column): rule for column, rule in outcome.differ.items()}
    analysis.recipe = replace(outcome, doubts=still_open(outcome.doubts, [(table, outcome)]))
    return readers


def _pass_over_notes(
    review: Review, table: SheetTable, outcome: OutcomeRecipe, readers: Sequence[RowReader]
) -> None:
    label = table.index(outcome.study[0]) if outcome.study else None
    if outcome.skip_notes:
        data = {i for each in readers for i in each.data_columns}
        numbers = {i for each in readers for i in each.number_columns}
        arms = {i for each in readers for i in each.arm_columns}
        has_sizes = bool(outcome.size) or any("n" in arm for arm in outcome.arms)
        table.set_aside(note_rows(table, label, numbers, data, arms, has_sizes=has_sizes))
    results = {i for each in readers for i in each.result_columns}
    review.left_out += [row_entry(table, row, Fate.NOTE, results) for row in table.skipped]
    if label is not None:
        stray = stray_rows(table, label, readers, continues=outcome.unnamed != SEPARATE_STUDIES)
        review.left_out += [row_entry(table, row, Fate.STRAY, results) for row in stray]
        table.set_aside(stray)


def _read_table(
    review: Review,
    finder: RowFinder,
    analyses: Sequence[Analysis],
    readers: Sequence[Sequence[RowReader]],
) -> None:
    table, recipe, first = finder.table, review.recipe, analyses[0].recipe
    results = {index for analysis in analyses for index in analysis.result_columns}
    kept = finder.kept(recipe.keep, recipe.drop, results)
    for row in (finder.rows[i] for i in sorted(kept)):
        review.study(row.key, row.label)
    chosen = [_chosen_rows(recipe, analysis.recipe, finder) for analysis in analyses]
    review.notices += finder.near_misses(recipe.keep) + finder.near_misses(recipe.drop)
    for analysis in analyses:
        if any(doubt.code == "similar_outcomes" for doubt in analysis.recipe.doubts):
            continue
        filters = (getattr(analysis.recipe, key) for key in FILTER_KEYS)
        analysis.notices += [notice for each in filters for notice in finder.near_misses(each)]
    # One reader of numbers for the table, since any of them may show which mark is the decimal one.
    numbers = NumberReader(
        (
            cell
            for own, rows in zip(readers, chosen, strict=True)
            for reader in own
            for i in rows & kept
            for cell in reader.number_cells(finder.rows[i].row)
        ),
        table.grid.separator,
    )
    named = [pair for analysis in analyses for pair in named_columns(analysis.recipe)]
    used = {table.index(name) for path, name in named if path[0] not in _DESCRIBING_KEYS}
    others = [index for index in range(len(table.headers)) if index not in used]
    review.notices += table.short_row_warnings(1 + max(used))
    for analysis, own, rows in zip(analyses, readers, chosen, strict=True):
        analysis.other_columns, analysis.numbers = others, numbers
        _fill(review, analysis, finder, sorted(rows & kept), own, numbers)
        analysis.lost = [*_lost(finder, analysis, rows, kept), *results_missed(table, analysis)]
    if left := sorted(kept.difference(*chosen)):
        remainder = replace(analyses[0], number="", name="", recipe=replace(first, turn={}))
        remainder.result_columns, remainder.notices, remainder.problems = results, [], []
        _fill(review, remainder, finder, left, readers[0], numbers)
        # A row that names no outcome speaks for all of them; any other, only for its own.
        naming = [table.index(column) for column in first.keep]
        for record in remainder.records:
            record.gap = (
                record.gap if naming and all(map(is_blank, map(record.cell, naming))) else None
            )
        review.remainders.append(remainder)
    describe_columns(review, table, analyses)
    removed = (row for i, row in enumerate(finder.rows) if i not in kept)
    review.left_out += [row_entry(table, r.row, Fate.FILTER, results, r.label) for r in removed]


def _lost(
    finder: RowFinder, analysis: Analysis, chosen: set[int], kept: set[int]
) -> Iterator[RowEntry]:
    """The rows with its results that its own `drop` took, or a filter at the top."""
    outcome, columns = analysis.recipe, analysis.result_columns
    dropped = finder.matching(outcome.keep) - chosen if outcome.drop else set()
    for i in sorted(dropped | (chosen - kept)):
        row, fate = finder.rows[i], Fate.DROPPED if i in kept else Fate.FILTER
        if gives_result(row.row, columns):
            yield row_entry(finder.table, row.row, fate, columns, row.label)


def _chosen_rows(recipe: Recipe, outcome: OutcomeRecipe, finder: RowFinder) -> set[int]:
    for key in FILTER_KEYS:
        require_values(recipe, path_of(outcome, key), getattr(outcome, key), [finder])
    rows = finder.matching(outcome.keep)
    return rows - finder.matching(outcome.drop) if outcome.drop else rows


def _fill(
    review: Review,
    analysis: Analysis,
    finder: RowFinder,
    positions: Collection[int],
    readers: Sequence[RowReader],
    numbers: NumberReader,
) -> None:
    outcome, table = analysis.recipe, finder.table
    turned = finder.matching(outcome.turn) if outcome.turn else set()
    flags = table.index(outcome.not_estimable_column) if outcome.not_estimable_column else None
    read = []
    for i in positions:
        row = finder.rows[i]
        tried = [reader.read(row, review.keys[row.key], numbers) for reader in readers]
        record = first_with_result([each for each, _ in tried]) if tried[1:] else tried[0][0]
        record.is_turned = i in turned
        # In a row that no outcome takes, faults in the results do not matter.
        record.problems = record.problems if analysis.number else ()
        # A prepared table has passed this check, and its names are no longer the user's to change.
        is_prepared = flags is not None and row.row.cell(flags) != ""
        if not is_prepared and names_a_pooled_result(row.label):
            message = (
                f'{record.place}: "{row.label}" looks like a pooled result, not a study. Leave it '
                "out with " + option("exclude") + "; if it is a study, add its year to its name."
            )
            record.problems = [Problem(record.line, message, sheet=table.sheet)]
        read.append((record, next((cells for each, cells in tried if each is record), tried[0][1])))
    analysis.notices += check_missing_codes(analysis.name, read)
    analysis.records = [record for record, _ in read]
