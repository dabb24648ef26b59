"""Draw up the ledger from what was read, and the warnings that come from it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.open_doubts import doubt_message, doubt_warnings
from absorb_cli.reading.compare import ledger_warnings
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.sides import PLAIN_SIDES
from absorb_cli.reading.compare.study_notes import gap_kinds, notes_on
from absorb_cli.reading.ledger import Cause, Fate, GapEntry, Ledger, OpenDoubt, RowEntry
from absorb_cli.reading.names import folded, identity, name_from
from absorb_cli.reading.recipes.recipe import Doubt
from absorb_cli.reading.records import Analysis, Review, by_study, places_of, result_rows
from absorb_cli.studies.table import CellKind


def ledger_of(review: Review, outcomes: Sequence[Estimates]) -> Ledger:
    """`outcomes` are those chosen. A sheet's rows are all there; of a review, only theirs."""
    read = review.analyses if review.keeps_every_study else [each.analysis for each in outcomes]
    rows = [*rows_left_out(review), *(row for each in read for row in _rows_read(review, each))]
    sheets = list(dict.fromkeys(part.sheet for part in read))
    rows.sort(key=lambda row: (sheets.index(row.sheet) if row.sheet in sheets else 0, row.line))
    doubts = [
        OpenDoubt(at, each.position, each.code, each.columns, doubt_message(each, name))
        for at, name, own in [
            (None, [], review.recipe.doubts),
            *((each.recipe.position, [each.name], each.recipe.doubts) for each in read),
        ]
        for each in own
    ]
    gaps = [gap for outcome in outcomes for gap in _gaps(review, outcome)]
    return Ledger(rows, gaps, [each for own in outcomes for each in own.combined], doubts)


def rows_left_out(review: Review) -> list[RowEntry]:
    """With the rows that no outcome takes, which still give their studies' arms and sizes."""
    dropped = {
        row.place for each in review.analyses for row in each.lost if row.fate is Fate.DROPPED
    }
    unused = []
    for part in review.remainders:
        filters = [*part.recipe.keep, *part.recipe.drop]
        naming = [i for i, header in enumerate(part.headers) if header in filters]
        for record in (record for record in part.records if record.line):
            values = filter(None, (name_from(record.cell(index)) for index in naming))
            fate = Fate.DROPPED if record.place in dropped else Fate.UNUSED
            unused.append(review.entry(part, record, fate, quoted(values)))
    return [*review.left_out, *unused]


def file_warnings(review: Review) -> list[Notice]:
    """Those that hold whichever outcomes are chosen."""
    return [
        *doubt_warnings(("", doubt) for doubt in review.recipe.doubts),
        *ledger_warnings.left_out_warnings(review, rows_left_out(review)),
        *(ledger_warnings.bare_name_warnings(review) if review.keeps_every_study else ()),
    ]


def doubts_of(outcomes: Sequence[Estimates]) -> Iterator[tuple[str, Doubt]]:
    for each in outcomes:
        doubts = (*each.analysis.recipe.doubts, *each.passing_doubts)
        yield from ((each.analysis.name, doubt) for doubt in doubts)


def outcome_warnings(review: Review, outcomes: Sequence[Estimates]) -> Iterator[Notice]:
    yield from doubt_warnings(doubts_of(outcomes))
    every = []
    for outcome in outcomes if review.keeps_every_study else ():
        gaps = list(_gaps(review, outcome))
        yield from ledger_warnings.gap_warnings(outcome.analysis, gaps)
        every += gaps
    yield from ledger_warnings.split_study_warnings(review, every)


def blank_arms(review: Review, analysis: Analysis) -> dict[int, list[str]]:
    """The arms with no result, in studies that gave one. They may be named only elsewhere."""
    if analysis.sides == PLAIN_SIDES or not review.keeps_every_study:
        return {}
    named: dict[int, dict[str, str]] = defaultdict(dict)
    every = (
        (r.study, arm.name) for each in review.analyses for r in each.records for arm in r.arms
    )
    for study, name in dict.fromkeys(every):
        if name:
            named[study][folded(name)] = name
    lost, found = {row.study for row in analysis.lost}, {}
    for study, records in by_study(analysis.records).items():
        # Effects with a row for each arm are measured against the blank one.
        has_reference = any(row.effect and len(row.arms) == 1 for row in records)
        arms = ((row, arm) for row in records for arm in row.arms)
        given = {folded(a.name) for row, a in arms if a.result or row.effect or has_reference}
        blank = [
            name
            for key, name in named[study].items()
            if key not in given and (not analysis.sides or key in analysis.sides)
        ]
        # One dose of a treatment. Were every arm blank, it would be another scale or time.
        empty = {folded(r.arms[0].name) for r in records if len(r.arms) == 1 and not r.has_result}
        if not has_reference and not empty >= given:
            blank += [name for key, name in named[study].items() if key in empty & given]
        if given and blank and review.labels[study] not in lost:
            found[study] = blank
    return found


def _rows_read(review: Review, analysis: Analysis) -> Iterator[RowEntry]:
    included = set(review.included)
    for study, records in by_study(analysis.records).items():
        used = set(map(id, result_rows(records)))
        # A row that a [[gap]] has emptied is among those left out.
        for record in (each for each in records if each.line or each.has_result):
            fate = Fate.RESULT if record.has_result or record.all_problems else Fate.BLANK
            if record.has_result and id(record) not in used:
                fate = Fate.SUBGROUP_ONLY
            elif included and study not in included and not review.keeps_every_study:
                fate = Fate.NO_ESTIMATE
            yield review.entry(analysis, record, fate)


def _gaps(review: Review, outcome: Estimates) -> Iterator[GapEntry]:
    analysis = outcome.analysis
    rows, kinds = by_study(analysis.records), gap_kinds(review, analysis)
    stated = {note.study for note in notes_on(review, analysis) if note.kind}
    lost, blank = defaultdict(list), blank_arms(review, analysis)
    for row in analysis.lost:
        lost[identity(row.study)].append(row.place)
    for study in review.included if outcome.is_settled else ():
        label, own = review.labels[study], rows.get(study, [])
        if (
            any(r.has_result or r.all_problems for r in own)
            or kinds.get(study) is CellKind.NOT_ESTIMABLE
        ):
            if study in blank:
                places = places_of(row for row in own if not row.has_result)
                yield GapEntry(label, analysis.name, Cause.BLANK_ARM, places, tuple(blank[study]))
        elif identity(label) in lost and study not in stated:
            yield GapEntry(label, analysis.name, Cause.REMOVED, tuple(lost[identity(label)]))
        else:
            cause = Cause.MARK if study in kinds else Cause.BLANK if own else Cause.NO_ROW
            yield GapEntry(label, analysis.name, cause, places_of(own))
