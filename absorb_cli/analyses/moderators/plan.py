"""Which subgroup analyses and meta-regressions the table can bear, settled before any sampling."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from absorb_cli.analyses.moderators.record import Kind, Value, level_parameter
from absorb_cli.analyses.moderators.values import (
    ModeratorValues,
    column_warnings,
    find_header,
    in_order,
    read_as_blank,
    read_column,
)
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import counted, figure, quoted, separated
from absorb_cli.models.design.model import require_design_form
from absorb_cli.models.design.trials import Design, plain_design
from absorb_cli.reading.compare.explanation import unread_sentence
from absorb_cli.settings import Settings
from absorb_cli.studies.suitability import fewest_estimates
from absorb_cli.studies.table import Studies, select_outcomes, select_rows

# The Cochrane Handbook's advice for each characteristic that is modelled.
FEWEST_FOR_A_SLOPE = 10
# At 95%, this many comparisons have nearly one chance in four of a false finding.
MANY_COMPARISONS = 5
# Each pair of levels is compared, so the output grows with the square of this.
MOST_LEVELS = 30


@dataclass(frozen=True)
class Planned:
    """One outcome, counted from 0, by one column: with `levels`, or else with a `centre`."""

    column: str
    outcome: int
    kind: Kind
    values: tuple[Value, ...]
    design: Design
    levels: tuple[str, ...] = ()
    centre: float | None = None


class _UnfittableError(Exception):
    """Why one outcome cannot be analysed by a column; the other outcomes still may be."""


def plan_moderators(studies: Studies, settings: Settings) -> tuple[list[Planned], list[Notice]]:
    """An analysis for each column and outcome. A column that suits no outcome is refused."""
    asked: dict[Kind, Sequence[str]] = {
        "subgroup": settings.subgroup or (),
        "moderator": settings.moderator or (),
    }
    planned: list[Planned] = []
    notices: list[Notice] = []
    for kind, names in asked.items():
        if names:
            require_design_form(settings, option(kind))
        for header in dict.fromkeys(find_header(studies, name, kind) for name in names):
            planned += _by_column(studies, header, kind, settings, notices)
    # A study with no value is usually left out of every outcome alike, and is named once.
    return planned, [*dict.fromkeys(notices), *_many_comparisons(planned, settings.level)]


def _by_column(
    studies: Studies, header: str, kind: Kind, settings: Settings, notices: list[Notice]
) -> list[Planned]:
    planned, refusals = [], []
    for j, outcome in enumerate(studies.outcomes):
        column, table = read_column(studies, header, j, kind), select_outcomes(studies, [j])
        plan = _subgroups if kind == "subgroup" else _regression
        try:
            analysis, cautions = plan(table, column.values, header, j)
            _require_enough(analysis, settings)
        except _UnfittableError as why:
            opening = f'"{outcome.name}" cannot be analysed by "{header}": '
            refusals.append(opening + why.args[0] + _why_no_value(studies, column, header))
        else:
            planned.append(analysis)
            notices += [*_left_out(studies, column, header, j, kind), *cautions]
            notices += column_warnings(studies, header, column)
    if not planned:
        raise InputError(separated("\n", refusals))
    notices += [Notice("moderator_not_fitted", message) for message in refusals]
    return planned


def _why_no_value(studies: Studies, column: ModeratorValues, header: str) -> str:
    """Sentences to follow a refusal, each after a space."""
    words = read_as_blank(studies, header)
    if column.mixed:
        words += (
            f" It differs between the combined rows of {counted(len(column.mixed))}. "
            + advice(
                "Keep one row of each; or, if they are separate participants, add the column to "
                "`study` in a recipe."
            )
        )
    elif words:
        words += advice(" If that is a value, write it as a word.")
    else:
        words += advice(" Fill it in." if None in column.values else " Choose another column.")
    return words


def with_moderators_read(studies: Studies, settings: Settings) -> Studies:
    """Less what the reader said of unread columns that are moderators after all."""
    asked: dict[Kind, Sequence[str] | None] = {
        "subgroup": settings.subgroup,
        "moderator": settings.moderator,
    }
    used = {find_header(studies, name, kind) for kind, own in asked.items() for name in own or ()}
    notes = studies.column_notes
    answered = {notice for header in used & notes.keys() for notice in notes[header].warnings}
    answered -= {notice for header in notes.keys() - used for notice in notes[header].warnings}
    unread = [header for header, note in notes.items() if note.is_unread]
    said, left = unread_sentence(unread), unread_sentence([h for h in unread if h not in used])
    return replace(
        studies,
        warnings=tuple(notice for notice in studies.warnings if notice not in answered),
        columns_used=studies.columns_used.replace(said, left).strip(),
    )


def _subgroups(
    table: Studies, values: tuple[Value, ...], header: str, j: int
) -> tuple[Planned, list[Notice]]:
    counts = Counter(map(str, _among_estimates(table, values)))
    levels = in_order(set(counts))
    if len(levels) > MOST_LEVELS:
        raise _UnfittableError(
            f"it has {len(levels)} levels, and at most {MOST_LEVELS} are compared. "
            + advice("Group them, or give " + option("moderator") + " if they are numbers.")
        )
    cautions, title = [], f'"{table.outcomes[0].name}" by "{header}"'
    if empty := in_order({str(v) for v in values if v is not None and v not in counts}):
        message = (
            f"{title} leaves out {quoted(empty)}, where no study gives an estimate. No correction "
            "can stand in for a whole subgroup."
        )
        cautions.append(Notice("subgroup_without_estimate", message))
    if lone := [level for level in levels if counts[level] == 1]:
        message = f"{title} has only one study with an estimate in {quoted(lone)}."
        cautions.append(Notice("subgroup_of_one", message))
    values = tuple(value if value in counts else None for value in values)
    x = np.array([[value == level for level in levels] for value in values], dtype=float)
    kept = np.array([value is not None for value in values])
    design = plain_design(select_rows(table, kept), [*map(level_parameter, levels)], x[kept])
    return Planned(header, j, "subgroup", values, design, levels=tuple(levels)), cautions


def _regression(
    table: Studies, values: tuple[Value, ...], header: str, j: int
) -> tuple[Planned, list[Notice]]:
    known = np.array(_among_estimates(table, values), dtype=float)
    cautions = []
    if len(known) < FEWEST_FOR_A_SLOPE:
        message = (
            f'The slope of "{table.outcomes[0].name}" on "{header}" rests on {len(known)} '
            f"studies. With fewer than {FEWEST_FOR_A_SLOPE}, a meta-regression is unreliable."
        )
        cautions.append(Notice("few_studies_for_slope", message))
    numbers, centre = np.array(values, dtype=float), float(known.mean())
    kept = np.isfinite(numbers)
    x = np.column_stack([np.ones(len(numbers)), numbers - centre])[kept]
    units = np.array([1, known.std(ddof=1)])
    design = plain_design(select_rows(table, kept), ["mu", "slope"], x, units)
    return Planned(header, j, "moderator", values, design, centre=centre), cautions


def _among_estimates(table: Studies, values: Sequence[Value]) -> list[str | float]:
    """The values of the studies with an estimate, which must vary."""
    known = [v for v in itertools.compress(values, table.estimated[:, 0]) if v is not None]
    if not known:
        raise _UnfittableError("no study with an estimate has a single value there.")
    if len(set(known)) == 1:
        value = f'"{known[0]}"' if isinstance(known[0], str) else figure(known[0])
        raise _UnfittableError(
            f"its only value among the studies with an estimate is {value}, so there is nothing to "
            "compare."
        )
    return known


def _require_enough(analysis: Planned, settings: Settings) -> None:
    """With no study to spare, τ rests on its prior, which must then be the typical one."""
    coefficients = len(analysis.design.coefficients)
    estimates = int(analysis.design.table.estimated.sum())
    named = f"{coefficients} subgroups" if analysis.levels else "an intercept and a slope"
    if estimates - coefficients < fewest_estimates(settings.priors) - 1:
        raise _UnfittableError(
            f"{named} need at least {coefficients + 1} studies with an estimate and a value, and "
            f"there are {estimates}."
        )


def _left_out(
    studies: Studies, column: ModeratorValues, header: str, j: int, kind: Kind
) -> list[Notice]:
    blank = {row for row, value in enumerate(column.values) if value is None} - column.mixed
    alike = all(
        read_column(studies, header, other, kind) == column
        for other in range(len(studies.outcomes))
    )
    analysis = "the analysis" if alike else f'"{studies.outcomes[j].name}"'
    return [
        Notice(
            "moderator_left_out",
            f'Left out of {analysis} by "{header}", for having {why} there: '
            f"{quoted((studies.labels[row] for row in sorted(rows)), len(rows))}.{more}",
        )
        for why, rows, more in (
            ("no value", blank, read_as_blank(studies, header)),
            ("several values", column.mixed, ""),
        )
        if rows
    ]


def _many_comparisons(planned: Sequence[Planned], level: float) -> list[Notice]:
    count = sum(math.comb(len(each.levels), 2) or 1 for each in planned)
    if count < MANY_COMPARISONS:
        return []
    message = (
        f"The subgroups and slopes make {count} comparisons, with no allowance for their number. "
        f"Where nothing differs, about 1 in {1 / (1 - level):.0f} is significant by chance. "
        + advice("Trust only those that the protocol planned, and report them all.")
    )
    return [Notice("many_comparisons", message)]
