"""What tells a study's several rows apart, and the question that they raise."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from absorb_cli.common.messages import option
from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.controls import SAME_PEOPLE, WITHIN_A_STUDY
from absorb_cli.reading.effect_sizes import Formulas
from absorb_cli.reading.files.numbers import starts_as_a_number
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.recipes.recipe import REPEATS
from absorb_cli.reading.records import Analysis, Record, places_of

# Among the columns in which rows differ, their arms' names.
ARM = "the arm"
MOST_DIFFERENCES = 3
_LONGEST_VALUE = 40
Differences = dict[str, tuple[str, ...]]


def differences(analysis: Analysis, rows: Sequence[Record]) -> Differences:
    """The columns that tell rows apart, with their values: times and doses, then words."""
    return differences_between(analysis, [[row] for row in rows])


def differences_between(analysis: Analysis, groups: Sequence[Sequence[Record]]) -> Differences:
    """The same for groups of rows. A column with the same values in each group is no difference."""
    found = {}
    for index in analysis.other_columns:
        values = [dict.fromkeys(name_from(row.cell(index)) for row in own) for own in groups]
        if any(own != values[0] for own in values):
            found[analysis.headers[index]] = tuple(dict.fromkeys(v for own in values for v in own))

    def order(header: str) -> tuple[bool, bool]:
        is_known = bool(WITHIN_A_STUDY.search(header))
        return not is_known, not is_known and any(map(starts_as_a_number, found[header]))

    return {header: found[header] for header in sorted(found, key=order)}


def told_apart(told: Mapping[str, Sequence[str]]) -> str:
    """Such as '"Dose" ("10 mg" and "40 mg")'."""
    names = (name if name == ARM else f'"{name}"' for name in told)
    values = (quoted(value[:_LONGEST_VALUE] for value in own) for own in told.values())
    return listed([f"{name} ({own})" for name, own in zip(names, values, strict=True)], len(told))


def values_in(row: Record, columns: Iterable[int]) -> tuple[str, ...]:
    return tuple(folded(name_from(row.cell(index))) for index in columns)


def differ_rules(analysis: Analysis, rows: Sequence[Record]) -> list[str]:
    """What the recipe's `differ` says of the columns in which these rows differ."""
    own = analysis.differ.items()
    return [rule for index, rule in own if len({values_in(row, [index]) for row in rows}) > 1]


def split_by(analysis: Analysis, records: Sequence[Record], rule: str) -> list[list[Record]]:
    """A study's rows, grouped by the columns that `differ` gives this rule."""
    columns = [index for index, own in analysis.differ.items() if own == rule]
    groups = defaultdict(list)
    for record in records:
        groups[values_in(record, columns)].append(record)
    # The blank row that effects are measured against may be given once for them all.
    unmarked = groups.get(("",) * len(columns), [])
    if groups.keys() - {("",) * len(columns)} and not any(row.has_result for row in unmarked):
        return [own + unmarked for own in groups.values() if own is not unmarked]
    return list(groups.values())


def times_or_scales(analysis: Analysis, rows: Sequence[Record]) -> list[str]:
    """The headers which suggest that rows with the same arms are the same people again."""
    alike = defaultdict(list)
    for row in (row for row in rows if row.has_result):
        alike[frozenset(folded(arm.name) for arm in row.arms)].append(row)
    told = (header for own in alike.values() if own[1:] for header in differences(analysis, own))
    return list(dict.fromkeys(filter(SAME_PEOPLE.search, told)))


def repeat_problem(
    analysis: Analysis, label: str, rows: Sequence[Record], rules: Sequence[str]
) -> Problem:
    """`rows` have results, and the `rules` leave more than one of them."""
    answered = {analysis.headers[index] for index in analysis.differ}
    every = differences(analysis, rows)
    told = {header: own for header, own in every.items() if header not in answered} or every
    what = "several rows for one arm of" if len(rows[0].arms) == 1 else f"{len(rows)} results for"
    message = f'{listed(places_of(rows))}: study "{label}" has {what} "{analysis.name}".'
    shown = dict(islice(told.items(), MOST_DIFFERENCES))
    message += f" They differ in {told_apart(shown)}." if told else ""
    message += f" The rule {quoted(dict.fromkeys(rules))} still leaves several." if rules else ""
    return Problem(
        rows[0].line,
        message,
        sheet=analysis.sheet,
        key="repeats",
        answers=tuple(REPEATS),
        options="" if rules else _ways_out(analysis, rows, are_told_apart=bool(told)),
        study=label,
        differences=tuple(told.items()),
    )


def _ways_out(analysis: Analysis, rows: Sequence[Record], *, are_told_apart: bool) -> str:
    """Only in RevMan are a study's rows sure to be one comparison's, which may be combined."""
    choose = "Choose among them with " + option("where") if are_told_apart else "Keep one"
    if len({row.subgroup for row in rows}) > 1:
        choose = "Choose one subgroup, as in " + option("outcomes", [example_subgroup(analysis)])
    if analysis.formulas is not Formulas.REVMAN:
        return choose + ", or say in a recipe what they are."
    combine = option("combine_repeats", True)
    return choose + ", or give " + combine + " if they are separate arms or separate participants."


def example_subgroup(analysis: Analysis) -> str:
    return f"{analysis.number}.{next(iter(analysis.subgroups), '1')}"
