"""Turn the rows of one RevMan analysis into records, with the review's own effect measure.

No format says everything (data rows lack the measure, and CSV exports whether events were
swapped), but each holds the effect that RevMan showed. So every reading that the file allows is
computed, and the one that reproduces those effects is kept.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import quoted
from absorb_cli.reading.cells import Cells
from absorb_cli.reading.cochrane.graph_labels import GraphLabels
from absorb_cli.reading.effect_sizes import (
    COMMON_MEASURES,
    Arms,
    Contrast,
    CountArm,
    Formulas,
    MeanArm,
    NotEstimable,
    Observation,
    StatedInterval,
    estimate_of,
)
from absorb_cli.reading.recipes.recipe import CONTROL, TREATMENT
from absorb_cli.reading.records import Analysis, ArmRecord, Record
from absorb_cli.studies.measures import MEASURE_NAMES, RATIO_MEASURES, parse_measure

# Loose enough for a file that a spreadsheet has rounded to two decimals.
_ABSOLUTE_TOLERANCE = 0.006
_RELATIVE_TOLERANCE = 0.002
_LEVELS = (0.95, 0.99, 0.90)
_LARGEST_LOG = 100.0
NON_EVENT = " (non-event)"
COUNT_FIELDS = ("events_t", "n_t", "events_c", "n_c")
MEAN_FIELDS = ("mean_t", "sd_t", "n_t", "mean_c", "sd_c", "n_c")
# RevMan shows a swapped analysis's measure as "Risk Ratio (Non-event)".
_SAYS_NON_EVENT = re.compile(r"\(?non.?events?\)?", re.IGNORECASE)
_SAYS_RATIO = re.compile(r"\bratios?\b|\brelative (risk|rate|hazard)", re.IGNORECASE)
_SAYS_LOG = re.compile(r"\b(log|ln)", re.IGNORECASE)


class DataType(Enum):
    DICHOTOMOUS = "dichotomous"
    CONTINUOUS = "continuous"
    GENERIC = "generic inverse variance"
    OBSERVED_EXPECTED = "O-E and variance"


_FIELDS_USED = {
    DataType.DICHOTOMOUS: COUNT_FIELDS,
    DataType.CONTINUOUS: MEAN_FIELDS,
    DataType.GENERIC: ("effect", "error"),
    DataType.OBSERVED_EXPECTED: ("observed_expected", "information"),
}


@dataclass(frozen=True)
class Declared:
    """What the file says about an analysis; it may say nothing."""

    kind: DataType | None = None
    measure: str = ""
    peto: bool = False
    swapped: bool = False
    logged: bool | None = None
    labels: GraphLabels = field(default_factory=GraphLabels)

    @property
    def measure_code(self) -> str | None:
        return parse_measure(_SAYS_NON_EVENT.sub("", self.measure))

    @property
    def says_swapped(self) -> bool:
        return self.swapped or bool(_SAYS_NON_EVENT.search(self.measure))


class StudyCells(NamedTuple):
    """`cells` may also hold the effect as RevMan showed it: shown, shown_lower, shown_upper."""

    study: int
    cells: Cells
    subgroup: str = ""
    in_overall: bool = True


class _Reading(NamedTuple):
    kind: DataType
    measure: str | None
    peto: bool = False
    swapped: bool = False


_Values = dict[str, float]


def fill_analysis(analysis: Analysis, rows: Sequence[StudyCells], declared: Declared) -> None:
    analysis.formulas, analysis.sides = Formulas.REVMAN, {TREATMENT: "t", CONTROL: "c"}
    analysis.headers, analysis.other_columns = ["subgroup"], [0]
    # RevMan leaves unused cells empty in some exports and writes 0 in others.
    values = [
        defaultdict(float, {name: row.cells.number_or_zero(name) for name in row.cells.values})
        for row in rows
    ]
    readings = list(_readings(declared, values))
    misfits = [sum(_misfit(reading, numbers) for numbers in values) for reading in readings]
    best = readings[misfits.index(min(misfits))]
    analysis.measure, analysis.peto = best.measure, best.peto
    for row, numbers in zip(rows, values, strict=True):
        analysis.records.append(_record(row, numbers, best, analysis.subgroups.get(row.subgroup)))

    _orient(analysis, best, declared)
    analysis.notices += _ratio_warnings(analysis, best, declared)
    rivals = {r.measure for r, m in zip(readings, misfits, strict=True) if m == min(misfits)}
    if len(rivals) > 1 and not declared.measure:
        taken = MEASURE_NAMES.get(best.measure or "", "difference")
        message = (
            f'The file does not show the measure of "{analysis.name}", so the {taken} was taken. '
            + advice(
                "Keep the package's settings file beside it, or give " + option("measures") + "."
            )
        )
        analysis.notices.append(Notice("measure_assumed", message))
    differing = [
        row.cells.study
        for row, numbers in zip(rows, values, strict=True)
        if not row.cells.problems and _misfit(best, numbers) > 1
    ]
    if differing:
        doubt = (
            f'In "{analysis.name}", the data of {quoted(differing)} do not give the effect or '
            "interval stored beside them. The data were used. "
            + advice("Check them against the review.")
        )
        analysis.notices.append(Notice("stored_effect_differs", doubt))


def _orient(analysis: Analysis, reading: _Reading, declared: Declared) -> None:
    """Say what a rise in the effect means: in the outcome's name, and in the favoured side."""
    if reading.kind is DataType.DICHOTOMOUS and declared.says_swapped and not reading.swapped:
        message: str = (
            f'The file says that "{analysis.name}" swaps events and non-events, but its stored '
            "effects are those of the counts as they stand, which were used. "
            + advice("Check in the review whether these count people with the event or without it.")
        )
        analysis.notices.append(Notice("non_events", message))
        return
    # The labels belong to the plotted effect, which is the one read here, swapped or not.
    analysis.labelled_side = declared.labels.favoured_side
    if reading.swapped:
        event = analysis.name
        analysis.name = event.removesuffix(NON_EVENT) + NON_EVENT
        message = (
            f'The review analyses "{event}" by its non-events, so it is named "{analysis.name}": '
            "a higher effect means that fewer people in the experimental arm had the event."
        )
        analysis.notices.append(Notice("non_events", message))


def _ratio_warnings(analysis: Analysis, reading: _Reading, declared: Declared) -> list[Notice]:
    is_ratio = declared.measure_code in RATIO_MEASURES or _SAYS_RATIO.search(declared.measure)
    if reading.kind is not DataType.GENERIC or reading.measure in RATIO_MEASURES or not is_ratio:
        return []
    caution: str = (
        "If they are the ratios themselves, the result is wrong. "
        + advice("Then enter their logs in RevMan.")
        if not _SAYS_LOG.search(declared.measure)
        else "Results are shown as logs too."
    )
    message = (
        f'The measure of "{analysis.name}" is "{declared.measure}", but the review does not mark '
        f"its data as logs, so they were read as a difference, with no effect at 0. " + caution
    )
    return [Notice("ratio_read_as_difference", message)]


def _record(row: StudyCells, numbers: _Values, reading: _Reading, subgroup: str | None) -> Record:
    """The row's record, with any fault in the cells that it uses."""
    cells = row.cells
    used = [cells.number(name) for name in _FIELDS_USED[reading.kind]]
    given = _result(reading._replace(swapped=False), numbers)
    if isinstance(given, Arms) and not cells.problems:
        cells.check_arm(given.treated._asdict(), "_t")
        cells.check_arm(given.control._asdict(), "_c")
    # A used cell that is empty is not a zero, unless RevMan made an effect of it.
    is_incomplete = any(map(math.isnan, used)) and not _shows_effect(numbers)
    result = NotEstimable() if is_incomplete else _result(reading, numbers)
    treated, control = result if isinstance(result, Arms) else (None, None)
    sizes = numbers["n_t"], numbers["n_c"]
    sizes = sizes if sum(sizes) >= 1 else (math.nan, math.nan)
    return Record(
        row.study,
        cells.place,
        cells.line,
        [ArmRecord(TREATMENT, treated, sizes[0]), ArmRecord(CONTROL, control, sizes[1])],
        None if isinstance(result, Arms) else result,
        cells=[subgroup or row.subgroup],
        subgroup=row.subgroup,
        in_overall=row.in_overall,
        problems=cells.problems,
    )


def _shows_effect(row: _Values) -> bool:
    return row["shown_lower"] < row["shown_upper"]


def _readings(declared: Declared, rows: Sequence[_Values]) -> Iterator[_Reading]:
    """Every reading that the file allows, the likeliest first."""
    measure = declared.measure_code
    for kind in [declared.kind] if declared.kind else _kinds_with_data(rows):
        if kind is DataType.DICHOTOMOUS:
            choices = [(code, False) for code in COMMON_MEASURES[CountArm]] + [("OR", True)]
            if measure in COMMON_MEASURES[CountArm]:
                peto = declared.peto or "peto" in declared.measure.casefold()
                choices = [(measure, peto), (measure, not peto)]
            for swapped in (declared.says_swapped, not declared.says_swapped):
                yield from (_Reading(kind, code, peto, swapped) for code, peto in choices)
        elif kind is DataType.CONTINUOUS:
            known = measure in COMMON_MEASURES[MeanArm]
            yield from (
                _Reading(kind, m) for m in ([measure] if known else COMMON_MEASURES[MeanArm])
            )
        else:
            is_ratio = measure in RATIO_MEASURES
            ratio = _Reading(kind, measure if is_ratio else "RATIO")
            difference = _Reading(kind, None if is_ratio else measure)
            if kind is DataType.OBSERVED_EXPECTED:
                yield ratio
            else:
                logged = is_ratio if declared.logged is None else declared.logged
                yield from (ratio, difference) if logged else (difference, ratio)


def _kinds_with_data(rows: Sequence[_Values]) -> list[DataType]:
    signs = {
        DataType.DICHOTOMOUS: ("events_t", "events_c"),
        DataType.CONTINUOUS: ("sd_t", "sd_c"),
        DataType.GENERIC: ("effect",),
        DataType.OBSERVED_EXPECTED: ("observed_expected",),
    }
    kinds = [k for k, names in signs.items() if any(row[name] for row in rows for name in names)]
    return kinds or [DataType.DICHOTOMOUS, DataType.GENERIC]


def _result(reading: _Reading, row: _Values) -> Observation:
    if reading.kind is DataType.DICHOTOMOUS:
        counts = [(row[f"events_{arm}"], row[f"n_{arm}"]) for arm in "tc"]
        return Arms(
            *(CountArm(n - events if reading.swapped else events, n) for events, n in counts)
        )
    if reading.kind is DataType.CONTINUOUS:
        return Arms(*(MeanArm(*(row[f"{name}_{arm}"] for name in MeanArm._fields)) for arm in "tc"))
    if reading.kind is DataType.GENERIC:
        return Contrast(row["effect"], row["error"]) if row["error"] > 0 else NotEstimable()
    information = row["information"]
    if information > 0:
        return Contrast(row["observed_expected"] / information, information**-0.5)
    return NotEstimable()


def _misfit(reading: _Reading, row: _Values) -> float:
    """How far a reading is from what RevMan showed, in tolerances; one row adds at most 2."""
    if not _shows_effect(row):
        return 0.0
    result = _result(reading, row)
    arms = result if isinstance(result, Arms) else ()
    if any(isinstance(arm, CountArm) and not 0 <= arm.events <= arm.n for arm in arms):
        return 2.0
    estimate = estimate_of(result, reading.measure, Formulas.REVMAN, peto=reading.peto)
    if estimate is None:
        return 2.0

    def gap(value: float, name: str) -> float:
        if reading.measure in RATIO_MEASURES:
            value = math.exp(min(value, _LARGEST_LOG))
        return abs(value - row[name]) / (_ABSOLUTE_TOLERANCE + _RELATIVE_TOLERANCE * abs(row[name]))

    # The level of the stored interval is not always 95%, nor always recorded.
    reaches = (estimate.error / StatedInterval(-1, 1, level).error for level in _LEVELS)
    upper = min(gap(estimate.effect + reach, "shown_upper") for reach in reaches)
    return min(2.0, max(gap(estimate.effect, "shown"), upper))
