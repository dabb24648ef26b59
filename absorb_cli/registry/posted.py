"""A record's outcomes and harms, with each group's numbers told apart by kind.

A group gets `events`, `mean`, `sd` or `se` only where that is safe, and otherwise says why not.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.registry import record
from absorb_cli.registry.record import Figure, Measurement, OutcomeMeasure, TrialRecord, one_line

DEATHS, SERIOUS_EVENTS = "All-cause mortality", "Serious adverse events"
HARMS_TABLE = "table of adverse events"


class PostedKind(StrEnum):
    COUNT = "count of participants"
    PERCENTAGE = "percentage of participants"
    PROPORTION = "proportion of participants"
    RATE = "rate"
    MEAN = "mean"
    ADJUSTED_MEAN = "adjusted mean"
    MEDIAN = "median"
    GEOMETRIC_MEAN = "geometric mean"
    OTHER = "number"


COUNTS = (PostedKind.COUNT, PostedKind.PERCENTAGE, PostedKind.PROPORTION)
MEANS = (PostedKind.MEAN, PostedKind.ADJUSTED_MEAN)
# What each effect measure can be worked out from.
KINDS_FOR = dict.fromkeys(("RR", "OR", "RD"), COUNTS) | dict.fromkeys(("MD", "SMD", "ROM"), MEANS)
_KINDS = {
    "COUNT_OF_PARTICIPANTS": PostedKind.COUNT,
    "LEAST_SQUARES_MEAN": PostedKind.ADJUSTED_MEAN,
    "MEDIAN": PostedKind.MEDIAN,
    "GEOMETRIC_MEAN": PostedKind.GEOMETRIC_MEAN,
    "GEOMETRIC_LEAST_SQUARES_MEAN": PostedKind.GEOMETRIC_MEAN,
}
_PEOPLE = r"(participants?|patients?|subjects?)( with (?!.*\bper\b)[^/%]*)?"
# What a NUMBER is, by its unit.
_UNITS = {
    PostedKind.RATE: re.compile(r".*(\bper\b|/).*\b(years?|yrs?|months?|days?)\b.*"),
    PostedKind.COUNT: re.compile(rf"((number|count) of )?{_PEOPLE}"),
    PostedKind.PERCENTAGE: re.compile(rf"(percent(age)?|%) (of )?{_PEOPLE}"),
    PostedKind.PROPORTION: re.compile(rf"proportion of {_PEOPLE}"),
}
_ROLES = {"PRIMARY": "primary", "SECONDARY": "secondary", "POST_HOC": "post hoc"}
_MODELLED = re.compile(
    r"\badjusted|least.squares?|\bLS ?means?\b|\bLSM\b|MMRM|ANCOVA|mixed.(effects?.)?model", re.I
)
_ESTIMATED = re.compile(r"kaplan|\bKM\b|cumulative incidence|multiple imput|model|\badjusted", re.I)
_FIGURE = re.compile(r"[-+]?(\d{1,12}(\.\d{0,20})?|\.\d{1,20})", re.ASCII)
_INTERVAL = re.compile(r"([5-9]\d(?:\.\d+)?)% confidence interval")
# Older records give a row's own sizes only in its title, as in "Week 8 (n=39, 38)".
_SIZES_IN_TITLE = re.compile(r"\bn ?= ?(\d{1,9}(?: ?[,;] ?\d{1,9})*)", re.I)
# How far from the middle of its interval a mean may be, beyond rounding, as a share of the width.
_OFF_CENTRE = 0.02


class NotOfferedError(InputError):
    """Why posted numbers cannot safely become the review's result."""


class PostedGroup(NamedTuple):
    """`shown` is as posted, and `value` its first number. `obstacle` says why it is of no use."""

    id: str
    label: str
    n: int | None
    shown: str
    value: float | None = None
    events: int | None = None
    mean: float | None = None
    sd: float | None = None
    se: float | None = None
    is_from_interval: bool = False
    obstacle: str = ""

    @property
    def numbers(self) -> dict[str, float]:
        fields = {name: getattr(self, name) for name in ("n", "events", "mean", "sd", "se")}
        return {name: value for name, value in fields.items() if value is not None}


class PostedRow(NamedTuple):
    """One time or category of an outcome."""

    title: str
    groups: tuple[PostedGroup, ...]


@dataclass(frozen=True)
class Registered:
    """An outcome or a harm in a record. It has no `rows` unless numbers were posted."""

    title: str
    role: str
    time_frame: str
    description: str = ""
    population: str = ""
    kind: PostedKind | None = None
    unit: str = ""
    rows: tuple[PostedRow, ...] = ()
    analyses: tuple[record.TrialAnalysis, ...] = ()
    caution: str = ""


def number_of(figure: Figure) -> float | None:
    text = str(figure).strip()
    return float(text) if _FIGURE.fullmatch(text) else None


def rounding_of(figure: Figure) -> float:
    """Half of a number's last digit."""
    return 0.5 * 10.0 ** int(Decimal(str(figure).strip()).as_tuple().exponent)


def registered_in(trial: TrialRecord) -> list[Registered]:
    """Posting results replaces the planned outcomes, but any that was left out is kept."""
    planned, results = trial.protocol_section.outcomes_module, trial.results_section
    posted = [*map(_outcome, results.outcome_measures_module.outcome_measures)] if results else []
    titles = {each.title.casefold() for each in posted}
    others = [
        Registered(one_line(each.measure), role, one_line(each.time_frame), each.description)
        for role, outcomes in (
            ("primary", planned.primary_outcomes),
            ("secondary", planned.secondary_outcomes),
            ("other", planned.other_outcomes),
        )
        for each in outcomes
        if one_line(each.measure).casefold() not in titles
    ]
    return [*posted, *others, *(_harms(results.adverse_events_module) if results else ())]


def _outcome(measure: OutcomeMeasure) -> Registered:
    kind, rows = _kind_of(measure), []
    names = {group.id: one_line(group.title) for group in measure.groups}
    for part in measure.classes:
        for category in part.categories:
            title = one_line(": ".join(filter(None, [part.title, category.title])))
            sizes = _sizes(part.denoms) or _sizes_in(title, _sizes(measure.denoms), [*names])
            groups = tuple(
                _group(measure, kind, each, names[each.group_id], sizes.get(each.group_id))
                for each in category.measurements
                if each.group_id in names
            )
            rows += [PostedRow(title, groups)] if groups else []
    return Registered(
        one_line(measure.title),
        _ROLES.get(measure.type, "other"),
        one_line(measure.time_frame),
        measure.description,
        one_line(measure.population_description),
        kind if rows else None,
        one_line(measure.unit_of_measure),
        tuple(rows),
        measure.analyses,
    )


def _kind_of(measure: OutcomeMeasure) -> PostedKind:
    unit = one_line(measure.unit_of_measure).casefold()
    if measure.param_type == "NUMBER":
        return next(
            (kind for kind, units in _UNITS.items() if units.fullmatch(unit)), PostedKind.OTHER
        )
    if measure.param_type != "MEAN":
        return _KINDS.get(measure.param_type, PostedKind.OTHER)
    # Sponsors also post a model's means as plain ones, and say so only in the description.
    is_modelled = _MODELLED.search(f"{measure.title} {measure.description}")
    has_sd = measure.dispersion_type.casefold() == "standard deviation"
    return PostedKind.ADJUSTED_MEAN if is_modelled and not has_sd else PostedKind.MEAN


def _whole(figure: Figure) -> int | None:
    value = number_of(figure)
    return int(value) if value is not None and value >= 0 and value.is_integer() else None


def _sizes(denominators: Sequence[record.Denominator]) -> dict[str, int | None]:
    people = (each for each in denominators if each.units.casefold() == "participants")
    return {count.group_id: _whole(count.value) for each in people for count in each.counts}


def _sizes_in(
    title: str, overall: Mapping[str, int | None], groups: Sequence[str]
) -> Mapping[str, int | None]:
    """The outcome's sizes, unless the row's title has its own; none if those are unclear."""
    if not (found := _SIZES_IN_TITLE.findall(title)):
        return overall
    sizes = [int(each) for each in re.findall(r"\d+", " ".join(found))]
    own = dict(zip(groups, sizes, strict=False))
    fits = all(size <= (overall.get(group) or 0) for group, size in own.items())
    return own if fits and len(sizes) == len(groups) else {}


def _group(
    measure: OutcomeMeasure, kind: PostedKind, given: Measurement, label: str, n: int | None
) -> PostedGroup:
    group = PostedGroup(
        given.group_id, label, n, _shown(measure, kind, given), number_of(given.value)
    )
    if group.value is None or n == 0:
        return group._replace(obstacle="no number was posted")
    if measure.type_units_analyzed:
        units = one_line(measure.type_units_analyzed)
        return group._replace(obstacle=f'the units analysed are "{units}", not participants')
    if n is None:
        return group._replace(obstacle="the number analysed is unclear")
    if kind is PostedKind.COUNT:
        return _counted(group, _whole(given.value))
    if kind in (PostedKind.PERCENTAGE, PostedKind.PROPORTION):
        return _from_share(group, measure, given.value, 100 if kind is PostedKind.PERCENTAGE else 1)
    if kind in MEANS:
        return _with_spread(group, kind, measure.dispersion_type.casefold(), given)
    what = "a number in this unit" if kind is PostedKind.OTHER else f"a {kind}"
    return group._replace(obstacle=f"{what} is neither a count of participants nor a mean")


def _shown(measure: OutcomeMeasure, kind: PostedKind, given: Measurement) -> str:
    spread = str(given.spread or "")
    if given.lower_limit is not None or given.upper_limit is not None:
        spread = f"{given.lower_limit or 'NA'} to {given.upper_limit or 'NA'}"
    name = measure.dispersion_type.lower().replace("confidence interval", "CI")
    name = {"standard deviation": "SD", "standard error": "SE"}.get(name, name)
    value = f"{'NA' if given.value is None else given.value}{'%' * (kind is PostedKind.PERCENTAGE)}"
    return one_line(f"{value} ({name} {spread})" if spread else value)


def _counted(group: PostedGroup, events: int | None) -> PostedGroup:
    if events is None or not group.n or events > group.n:
        return group._replace(obstacle="it is not a count of those analysed")
    return group._replace(events=events)


def _from_share(
    group: PostedGroup, measure: OutcomeMeasure, share: Figure, whole: int
) -> PostedGroup:
    """A count, if exactly one gives the share as it was rounded."""
    assert group.n
    assert group.value is not None
    if _ESTIMATED.search(f"{measure.title} {measure.description} {measure.population_description}"):
        return group._replace(obstacle="the share may be an estimate rather than a count")
    slack = rounding_of(share) + 1e-9
    least = max(math.ceil((group.value - slack) * group.n / whole), 0)
    most = min(math.floor((group.value + slack) * group.n / whole), group.n)
    if least != most:
        which = "no count" if least > most else "more than one count"
        return group._replace(obstacle=f"{which} of those analysed gives this share")
    return _counted(group, least)


def _with_spread(
    group: PostedGroup, kind: PostedKind, dispersion: str, given: Measurement
) -> PostedGroup:
    spread = number_of(given.spread)
    if level := _INTERVAL.fullmatch(dispersion):
        return _from_interval(group, given, float(level[1]) / 100)
    if dispersion not in ("standard deviation", "standard error") or not spread or spread < 0:
        return group._replace(obstacle="the mean has no SD, standard error or interval")
    if dispersion == "standard error":
        return group._replace(mean=group.value, se=spread)
    if kind is PostedKind.ADJUSTED_MEAN:
        return group._replace(obstacle="an adjusted mean's SD may be its standard error")
    return group._replace(mean=group.value, sd=spread)


def _from_interval(group: PostedGroup, given: Measurement, level: float) -> PostedGroup:
    """By the t distribution (Cochrane Handbook, section 6.5.2.2)."""
    from scipy.special import stdtrit

    assert group.n
    assert group.value is not None
    lower, upper = number_of(given.lower_limit), number_of(given.upper_limit)
    if lower is None or upper is None or lower >= upper or group.n < 2:
        return group._replace(obstacle="the mean's interval is incomplete")
    rounding = rounding_of(given.value) + max(
        map(rounding_of, (given.lower_limit, given.upper_limit))
    )
    if abs(group.value - (lower + upper) / 2) > rounding + _OFF_CENTRE * (upper - lower):
        return group._replace(obstacle="the interval is not centred on the mean")
    error = (upper - lower) / 2 / float(stdtrit(group.n - 1, (1 + level) / 2))
    return group._replace(mean=group.value, se=float(f"{error:.6g}"), is_from_interval=True)


def _harms(table: record.AdverseEvents) -> Iterator[Registered]:
    names = {group.id: one_line(group.title) for group in table.event_groups}
    blank = Registered("", HARMS_TABLE, one_line(table.time_frame), kind=PostedKind.COUNT)

    def harm(
        title: str, counts: Sequence[tuple[str, Figure, Figure]], caution: str = ""
    ) -> Iterator[Registered]:
        groups = tuple(
            _counted(
                PostedGroup(key, names[key], _whole(n), one_line(str(x)), number_of(x)), _whole(x)
            )
            for key, x, n in counts
            if key in names and x is not None
        )
        if groups:
            yield replace(blank, title=title, rows=(PostedRow("", groups),), caution=caution)

    yield from harm(
        DEATHS,
        [(g.id, g.deaths_num_affected, g.deaths_num_at_risk) for g in table.event_groups],
        "This table's deaths may cover other people and times than the trial's main analysis.",
    )
    yield from harm(
        SERIOUS_EVENTS,
        [(g.id, g.serious_num_affected, g.serious_num_at_risk) for g in table.event_groups],
    )
    for which, events in (("serious", table.serious_events), ("not serious", table.other_events)):
        caution = (
            f"Only events coded under this very term, and {which}, are counted. One person may be "
            "under several terms, or have a serious event and another, so they cannot be added."
        )
        for event in events:
            counts = [(each.group_id, each.num_affected, each.num_at_risk) for each in event.stats]
            yield from harm(f"{one_line(event.term)} ({which})", counts, caution)
