"""The warnings that follow from the ledger: of rows left out, false gaps and combined rows."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, filled, option
from absorb_cli.common.prose import counted, listed, quoted
from absorb_cli.reading.apply.notes import NOTE
from absorb_cli.reading.compare.differences import ARM, told_apart
from absorb_cli.reading.controls import OTHER_ARMS, SAME_PEOPLE
from absorb_cli.reading.ledger import Cause, Combination, Fate, GapEntry, How, RowEntry
from absorb_cli.reading.names import near_pairs, shortened_pairs, skeleton
from absorb_cli.reading.recipes.recipe import SAME_PARTICIPANTS, SHARED_CONTROL
from absorb_cli.reading.records import Analysis, Record, Review, by_study

_MOST_ROWS, _MOST_COLUMNS = 8, 6
# Two kinds of row that are worth a warning of their own, though they share a fate with others.
_SKIPPED_RESULT, _ADDED_STUDY = "skipped result", "added study"
_LEFT_OUT: dict[str, Notice] = {
    _SKIPPED_RESULT: Notice(
        "rows_skipped",
        "Skipped, though they hold results: {rows}. "
        + advice(
            "If the sheet was edited, correct `skip` in the recipe, or give skip_notes = true."
        ),
    ),
    _ADDED_STUDY: Notice(
        "arms_left_out", "Not added, as its arms are not the comparison's: {rows}."
    ),
    Fate.NOTE: Notice(
        "rows_skipped",
        "Skipped as notes: {rows}. "
        + advice("To keep a study that reports nothing, give its name and write NR in its cells."),
    ),
    Fate.STRAY: Notice(
        "rows_skipped",
        "Left out, as numbers under the table with no study and no whole result: {rows}. "
        + advice("If one is a study, name it."),
    ),
    Fate.OUTSIDE: Notice(
        "rows_outside_table",
        "Not read, as outside the table, though there are numbers in its columns: {rows}. "
        + advice("If they belong to it, correct `rows` or `header` in the recipe."),
    ),
    Fate.FILTER: Notice("rows_filtered", "The filter removed {count}: {rows}.{gone}"),
    Fate.UNUSED: Notice("rows_unused", "No outcome uses {count} with results: {rows}."),
    Fate.OTHER_COMPARISON: Notice(
        "arms_left_out", "Left out, as not in the comparison: {rows}.{gone}"
    ),
    Fate.NOT_PREFERRED: Notice(
        "rows_unused", "Left out, as the study has a preferred row: {rows}."
    ),
    Fate.ONE_ARM: Notice(
        "single_treatment", "Left out, as one treatment alone compares nothing: {rows}."
    ),
}
_COMBINED = {
    How.MERGED: Notice(
        "arms_merged",
        "the arms of {studies} were merged, with each counted once (Cochrane Handbook, table "
        "6.5.a).",
    ),
    How.AVERAGED: Notice("repeats_averaged", "the rows of {studies} were averaged."),
    How.POOLED: Notice(
        "repeats_combined",
        "the rows of {studies} were pooled by inverse variance. That overstates a study's "
        "precision if its rows share participants.",
    ),
    How.COPIES: Notice(
        "repeated_rows", "{studies} gave the same result again. It was counted once."
    ),
}


class _Suspicion(NamedTuple):
    """Rows that were combined in these ways, but differ under headers that suggest another rule."""

    hows: tuple[How, ...]
    headers: re.Pattern[str]
    words: str
    rule: str


_SUSPICIONS = {
    "repeats_may_share_participants": _Suspicion(
        (How.MERGED, How.POOLED),
        SAME_PEOPLE,
        "combined as different people. If they are the same people",
        SAME_PARTICIPANTS,
    ),
    "repeats_may_be_arms": _Suspicion(
        (How.AVERAGED,),
        OTHER_ARMS,
        "averaged as the same people. If they are different arms",
        SHARED_CONTROL,
    ),
}


def left_out_warnings(review: Review, rows: Sequence[RowEntry]) -> Iterator[Notice]:
    """A row that is outside the table or in no outcome is named only if it has numbers."""
    by_fate: dict[str, dict[str, RowEntry]] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: (row.sheet, row.line)):
        fate: str = Fate.UNUSED if row.fate is Fate.DROPPED else row.fate
        if row.fate is Fate.NOTE and row.has_numbers:
            fate = _SKIPPED_RESULT
        elif row.fate is Fate.OTHER_COMPARISON and not row.line:
            fate = _ADDED_STUDY
        if row.has_numbers or fate not in (Fate.OUTSIDE, Fate.UNUSED):
            by_fate[fate].setdefault(row.shown, row)
    present = {review.labels[study] for study in review.included}
    for fate, notice in _LEFT_OUT.items():
        if own := by_fate.get(fate):
            names = dict.fromkeys(row.study for row in own.values() if row.study not in present)
            gone = (
                f" That leaves out all of {counted(len(names))}: {quoted(names)}." if names else ""
            )
            shown = listed(list(own), _MOST_ROWS)
            count = counted(len(own), "row", "rows")
            yield Notice(notice.code, filled(notice.message, rows=shown, count=count, gone=gone))


def gap_warnings(analysis: Analysis, gaps: Sequence[GapEntry]) -> Iterator[Notice]:
    if lost := [gap for gap in gaps if gap.cause is Cause.REMOVED]:
        names = listed([f'"{gap.study}" ({listed(gap.places, 2)})' for gap in lost], _MOST_ROWS)
        message = (
            f'{counted(len(lost))} did report "{analysis.name}", but in rows that were left out, '
            f"and so {'count' if lost[1:] else 'counts'} as not reporting it: {names}. "
        ) + advice(
            'Read those rows, exclude the study, or mark it with a [[gap]] of kind "not estimable" '
            'or "unrelated".'
        )
        yield Notice("filter_left_gaps", message)
    if partial := [gap for gap in gaps if gap.cause is Cause.BLANK_ARM]:
        names = listed([f'{quoted(gap.arms)} in "{gap.study}"' for gap in partial], _MOST_ROWS)
        lack = (
            f'"{analysis.name}" has no result for {names}, though other arms have one. That is '
            "missing evidence, which no correction allows for."
        )
        yield Notice("arm_without_result", lack)


def combined_warnings(analysis: Analysis, combined: Sequence[Combination]) -> Iterator[Notice]:
    opening = f'In "{analysis.name}", '
    for how, notice in _COMBINED.items():
        if own := [each for each in combined if each.how is how]:
            studies = quoted(dict.fromkeys(each.study for each in own), _MOST_ROWS)
            words = filled(notice.message, studies=studies)
            yield Notice(notice.code, opening + words + _what_differed(own))
    stated = {analysis.headers[index] for index in analysis.differ}
    for code, suspicion in _SUSPICIONS.items():
        suspect = [
            (header, each.study)
            for each in combined
            if each.how in suspicion.hows and ARM not in each.differences
            for header in each.differences
            if suspicion.headers.search(header) and header not in stated
        ]
        if suspect:
            headers, names = (list(dict.fromkeys(own)) for own in zip(*suspect, strict=True))
            message = (
                f"{opening}rows of {quoted(names)} that differ in {quoted(headers)} were "
                f"{suspicion.words}, the result is wrong. "
            ) + advice(
                f'Then keep one row, or give differ = {{ "{headers[0]}" = "{suspicion.rule}" }} '
                "in a recipe."
            )
            yield Notice(code, message)


def _what_differed(combined: Sequence[Combination]) -> str:
    """Each column, with its values in the first study whose rows differ in it."""
    having = defaultdict(list)
    for each in combined:
        for header in each.differences:
            having[header].append(each)
    parts = []
    for header, (first, *others) in having.items():
        more = {each.study for each in others} - {first.study}
        where = f' in "{first.study}"' + (f" and {len(more):,} more" if more else "")
        parts.append(told_apart({header: first.differences[header]}) + where)
    words = f" The rows differ in {listed(parts, _MOST_COLUMNS)}." if parts else ""
    alike = [each.study for each in combined if each.how is not How.COPIES and not each.differences]
    if alike:
        words += f" No other column tells apart the rows of {quoted(dict.fromkeys(alike))}."
    return words


def bare_name_warnings(review: Review) -> Iterator[Notice]:
    """A heading or a remark in the column of studies would pass for one that reports nothing."""
    with_data = {note.study for note in review.gap_notes} | {
        record.study
        for part in review.every_part
        for record in part.records
        if not record.line or any(record.cell(index) != "" for index in part.data_columns)
    }
    usual = [review.labels[study] for study in with_data]
    bare = [review.labels[study] for study in review.included if study not in with_data]
    if bare and not any(part.recipe.size or len(part.recipe.arms) == 1 for part in review.analyses):
        most_words = max((len(name.split()) for name in usual), default=0)
        are_dated = all(map(_has_digits, usual))
        bare = [
            name
            for name in bare
            if NOTE.match(name)
            or len(name.split()) > most_words + are_dated * 2
            or (are_dated and not _has_digits(name))
        ]
    if bare:
        message = (
            f"{quoted(bare, _MOST_ROWS)}: a name with no size or results was taken as a study that "
            "reports nothing. "
        ) + advice("If it is a heading or a note, leave it out with " + option("exclude") + ".")
        yield Notice("name_without_data", message)


def _has_digits(name: str) -> bool:
    return any(map(str.isdigit, name))


def split_study_warnings(review: Review, gaps: Sequence[GapEntry]) -> Iterator[Notice]:
    """Two names that nearly match, and never have rows for the same outcome, may be one study."""
    rowless = {gap.study for gap in gaps if gap.cause is Cause.NO_ROW}
    rows: dict[str, dict[int, Record]] = defaultdict(dict)
    for position, analysis in enumerate(review.analyses if rowless else ()):
        for study, own in by_study(analysis.records).items():
            rows[review.labels[study]][position] = own[0]
    twins = [
        " and ".join(f'"{name}" ({next(iter(rows[name].values())).place})' for name in pair)
        for pair in dict.fromkeys([*near_pairs(rows), *shortened_pairs(rows)])
        if rowless.intersection(pair) and rows[pair[0]].keys().isdisjoint(rows[pair[1]])
        if skeleton(pair[0]) != skeleton(pair[1])
    ]
    if twins:
        message = (
            f"These were taken as different studies: {'; '.join(twins[:_MOST_ROWS])}"
            f"{'; and more' if twins[_MOST_ROWS:] else ''}. If two are one study, their gaps are "
            "false. "
        ) + advice("Then spell them alike.")
        yield Notice("similar_labels", message)
