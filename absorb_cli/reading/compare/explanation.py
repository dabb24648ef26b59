"""How a file was read: the line that a fit prints, and one study's effect worked out."""

import math
from collections import defaultdict
from collections.abc import Sequence

from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.compare.designs import is_plain
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.effect_sizes import (
    Contrast,
    CountArm,
    MeanArm,
    RateArm,
    StudyEffect,
    UnsizedArm,
    corrected_cells,
)
from absorb_cli.reading.names import folded
from absorb_cli.reading.records import Record, Review, by_study, places_of
from absorb_cli.studies.measures import RATIO_MEASURES

_DATA = {
    CountArm: "events and sizes",
    MeanArm: "means, SDs and sizes",
    Contrast: "effects as given",
}
# With the opening words, two lines of a terminal.
_MOST_CHARACTERS = 130
_MOST_HEADERS = 6
_MOST_UNREAD = 20


def columns_used(review: Review, outcomes: Sequence[Estimates]) -> str:
    """A line or two. Outcomes that share their columns are named together."""
    sharing = defaultdict(list)
    for analysis in (outcome.analysis for outcome in outcomes):
        rows = (record for record in analysis.records if record.has_result)
        kinds = {type(record.effect or record.arms[0].result) for record in rows}
        data = listed([words for kind, words in _DATA.items() if kind in kinds])
        name = analysis.name if review.keeps_every_study else analysis.number
        columns = ", ".join(f'{role} "{header}"' for header, role in analysis.columns.items())
        sharing[columns or data].append(name)
    if not review.keeps_every_study:
        parts = [f"{listed(numbers, most=7)} ({data})" for data, numbers in sharing.items()]
        return f"Read analysis {'; '.join(parts)}."
    parts = [f"for {listed(names, most=7)}, {columns}" for columns, names in sharing.items()]
    if len(parts) == 1:
        parts = list(sharing)
    elif sum(map(len, parts)) > _MOST_CHARACTERS:
        # The headers alone; `prepare --explain` says what each was taken for.
        headers = dict.fromkeys(header for each in outcomes for header in each.analysis.columns)
        rest = " (see `absorb prepare --explain`)" if len(headers) > _MOST_HEADERS else ""
        parts = [quoted(headers, _MOST_HEADERS) + rest] if headers else parts
    used = f"Columns used: {'; '.join(filter(None, [review.naming, *parts]))}."
    return " ".join(f"{used} {unread_sentence(unread_columns(review))}".split())


def unread_columns(review: Review) -> list[str]:
    """Where no recipe said which to read."""
    unread = dict.fromkeys(use.header for use in review.column_uses if not use.taken_for)
    return list(unread) if any(analysis.recipe.hints for analysis in review.analyses) else []


def unread_sentence(headers: Sequence[str]) -> str:
    return f"Not read as results: {quoted(headers, _MOST_UNREAD)}." if headers else ""


def worked_example(outcome: Estimates, labels: Sequence[str]) -> list[str]:
    """The steps from the first study's numbers to its effect."""
    rows = by_study(record for record in outcome.analysis.records if record.has_result)
    for study, own in sorted(rows.items(), key=lambda pair: len(pair[1])):
        if estimate := outcome.by_study.get(study):
            places = listed(places_of(own))
            return [
                f'"{outcome.analysis.name}" in "{labels[study]}" ({places}):',
                *_steps(own, estimate, outcome),
                *([] if is_plain(own) else ["then allowed for as a crossover or cluster trial"]),
                *(["the sign is reversed, as the recipe says"] if own[0].is_turned else []),
                f"effect {estimate.effect:.4g}, standard error {estimate.error:.4g}",
            ]
    return []


def _steps(rows: Sequence[Record], estimate: StudyEffect, outcome: Estimates) -> list[str]:
    first, measure = rows[0], outcome.measure
    if isinstance(first.effect, Contrast) and not rows[1:]:
        is_reversed = outcome.analysis.sides.get(folded(first.arms[0].name)) == "c"
        reversal = ["the sign is reversed, as the control stood first"] if is_reversed else []
        return _from_effect(first.effect, estimate, measure) + reversal
    t, c = (None, None) if first.effect else outcome.arms.get(first.study) or (None, None)
    if isinstance(t, CountArm) and isinstance(c, CountArm):
        return _from_counts(t, c, "Peto" if outcome.analysis.peto and measure == "OR" else measure)
    if isinstance(t, RateArm) and isinstance(c, RateArm):
        return [
            f"treated {t.events:g} events in {t.time:g}, control {c.events:g} in {c.time:g}",
            "log rate ratio = ln(treated rate / control rate); variance = the sum of 1/events",
        ]
    if not (isinstance(t, MeanArm | UnsizedArm) and isinstance(c, MeanArm | UnsizedArm)):
        return ["its rows were combined"]
    arms = f"treated {_mean_in_words(t)}, control {_mean_in_words(c)}"
    if measure == "SMD":
        formula = f"Hedges' g = ({t.mean:g} - {c.mean:g}) / pooled SD, corrected for small samples"
    elif measure == "ROM":
        formula = f"log ratio = ln({t.mean:g} / {c.mean:g}); variance = the sum of (SE / mean)^2"
    else:
        variance = f"{t.variance:.4g} + {c.variance:.4g}"
        formula = f"mean difference = {t.mean:g} - {c.mean:g}; standard error = sqrt({variance})"
    return [arms, formula]


def _mean_in_words(arm: MeanArm | UnsizedArm) -> str:
    spread = f"SD {arm.sd:g}, n {arm.n:g}, " if isinstance(arm, MeanArm) else ""
    return f"mean {arm.mean:g} ({spread}SE {math.sqrt(arm.variance):.4g})"


def _from_effect(given: Contrast, estimate: StudyEffect, measure: str | None) -> list[str]:
    steps = ["the effect is taken as given"]
    if measure in RATIO_MEASURES:
        steps = [f"the ratio {math.exp(min(given.effect, 700)):.4g} is analysed as its log"]
    if given.p_value:
        steps.append(f"standard error = |effect| / the test statistic for p = {given.p_value:g}")
    elif (interval := given.interval) and estimate.error == interval.error:
        width = (interval.upper - interval.lower) / interval.error
        steps.append(f"standard error = width of the {interval.level:.0%} interval / {width:.2f}")
    return steps


def _from_counts(treated: CountArm, control: CountArm, measure: str | None) -> list[str]:
    steps = [f"treated {treated.events:g}/{treated.n:g}, control {control.events:g}/{control.n:g}"]
    if measure == "Peto":
        return [*steps, "log odds ratio = (observed - expected events) / their variance (Peto)"]
    (a, b), (c, d) = corrected_cells([treated, control])
    if a != treated.events:
        steps.append("a cell is zero, so 0.5 is added to all four")
    if measure == "RD":
        return [*steps, "risk difference = treated risk - control risk"]
    if measure == "OR":
        effect, variance = (
            f"({a:g}/{b:g}) / ({c:g}/{d:g})",
            f"1/{a:g} + 1/{b:g} + 1/{c:g} + 1/{d:g}",
        )
    else:
        effect = f"({a:g}/{a + b:g}) / ({c:g}/{c + d:g})"
        variance = f"1/{a:g} - 1/{a + b:g} + 1/{c:g} - 1/{c + d:g}"
    return [*steps, f"log {measure} = ln({effect}); standard error = sqrt({variance})"]
