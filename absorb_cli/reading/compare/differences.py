"""What tells a study's several rows apart, and the question that they raise."""

from collections import defaultdict
from collections.abc import Sequence

from absorb_cli.common.messages import option
from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.compare.pairing import (
    Pairing,
)
from absorb_cli.reading.controls import SAME_PEOPLE, WITHIN_A_STUDY
from absorb_cli.reading.files.numbers import starts_as_a_number
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.recipes.keys import REPEATS
from absorb_cli.reading.records import Analysis, Record

_MOST_DIFFERENCES = 3


def differences(analysis: Analysis, rows: Sequence[Record]) -> dict[str, list[str]]:
    """The columns that tell rows apart, with their values: times and doses, then words."""
    values = {
        analysis.headers[index]: list(dict.fromkeys(name_from(row.cell(index)) for row in rows))
        for index in analysis.other_columns
    }
    found = {header: own for header, own in values.items() if own[1:]}

    def order(header: str) -> tuple[bool, bool]:
        is_known = bool(WITHIN_A_STUDY.search(header))
        return not is_known, not is_known and any(map(starts_as_a_number, found[header]))

    return {header: found[header] for header in sorted(found, key=order)[:_MOST_DIFFERENCES]}


def times_or_scales(analysis: Analysis, rows: Sequence[Record]) -> list[str]:
    """The headers which suggest that rows with the same arms are the same people again."""
    alike = defaultdict(list)
    for row in (row for row in rows if row.has_result):
        alike[frozenset(folded(arm.name) for arm in row.arms)].append(row)
    told = (header for own in alike.values() if own[1:] for header in differences(analysis, own))
    return list(dict.fromkeys(filter(SAME_PEOPLE.search, told)))


def repeat_problem(records: Sequence[Record], study: Pairing) -> Problem:
    analysis, rows = study.analysis, [record for record in records if record.has_result]
    rows = [row for row in rows if row.in_overall] or rows
    told = [
        f'"{name}" ({quoted(v[:40] for v in own)})'
        for name, own in differences(analysis, rows).items()
    ]
    what = "several rows for one arm of" if len(rows[0].arms) == 1 else f"{len(rows)} results for"
    places = listed(list(dict.fromkeys(row.place for row in rows)))
    message = f'{places}: study "{study.label}" has {what} "{analysis.name}".'
    message += f" They differ in {listed(told)}." if told else ""
    choose = "Choose among them with " + option("where") if told else "Keep one"
    if len({row.subgroup for row in rows}) > 1:
        choose = "Choose one subgroup, as in " + option("outcomes", [example_subgroup(analysis)])
    options: str = (
        choose
        + ", or give "
        + option("combine_repeats", True)
        + " if they are separate arms or separate participants."
    )
    if times_or_scales(analysis, rows):
        options = choose + ", or average them in a recipe."
    if study.rules:
        message, options = f"{message} The rule {quoted(study.rules)} still leaves several.", ""
    return Problem(rows[0].line, message, key="repeats", answers=tuple(REPEATS), options=options)


def example_subgroup(analysis: Analysis) -> str:
    return f"{analysis.number}.{next(iter(analysis.subgroups), '1')}"
