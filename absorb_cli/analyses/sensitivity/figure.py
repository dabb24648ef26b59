"""The sensitivity analysis as one figure."""

import itertools
import textwrap
from collections.abc import Sequence

import numpy as np

from absorb_cli.analyses.sensitivity.record import (
    GROUP_TITLES,
    Scenario,
    Sensitivity,
    tipping_spans,
)
from absorb_cli.analyses.sensitivity.words import (
    SYMBOLS,
    key_text,
    scenario_label,
    scenario_text,
    span_text,
)
from absorb_cli.document import phrases, wording
from absorb_cli.document.figures import style
from absorb_cli.document.figures.overview_layout import overview_figure
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.pictures import Figures
from absorb_cli.document.figures.rows import (
    FigureRow,
    Mark,
    PlotColumn,
    Unplotted,
    row_label,
    view_of,
)
from absorb_cli.document.figures.scales import analysis_scale
from absorb_cli.document.figures.table_layout import table_figure

# So that the figure stays on one page; the report's table has them all.
MOST_LEFT_OUT_SHOWN = 12
# More outcomes than this leave no room for numbers.
MOST_WITH_NUMBERS = 2
# The letters across each outcome's plot then.
NARROW_COLUMN = 12
SOME_NOT_CONVERGED = "Rows marked ! have not converged: do not rely on them"


def sensitivity_figures(found: Sensitivity) -> Figures:
    users_words = [*(each.name for each in found.outcomes), *(row.label for row in found.scenarios)]
    drawers = {"sensitivity": lambda: [draw_sensitivity(found)]}
    return Figures(drawers, users_words, found.fit_digest or found.table_sha256, found.converged)


def draw_sensitivity(sensitivity: Sensitivity) -> Sheet:
    rows = []
    for group, members in itertools.groupby(sensitivity.scenarios, lambda row: row.group):
        scenarios, title = list(members), GROUP_TITLES[group]
        if group == "leave_one_out" and len(scenarios) > MOST_LEFT_OUT_SHOWN:
            title += f": the {MOST_LEFT_OUT_SHOWN} most influential of {len(scenarios):,}"
            scenarios = _most_influential(sensitivity, scenarios)
        rows += [
            FigureRow(title),
            *(_scenario_row(sensitivity, scenario) for scenario in scenarios),
        ]
        rows += _tipping_rows(sensitivity, group, scenarios)
    columns, sides = [], sensitivity.settings.sides(sensitivity.outcomes)
    for j, outcome in enumerate(sensitivity.outcomes):
        baseline = sensitivity.scenarios[0].intervals[j]
        ends = analysis_scale(baseline, outcome)[1:] if baseline else []
        band = (ends[0], ends[1]) if ends else None
        columns.append(PlotColumn(outcome, view_of(rows, j, ends), band, sides[j]))
    level = wording.level_text(sensitivity.settings.level)
    alarm = "" if sensitivity.converged else SOME_NOT_CONVERGED
    band_note = "The grey band is the uncorrected interval."
    differs = "significance differs from the uncorrected result."
    key = key_text(sensitivity, has_numbers=_has_numbers(sensitivity))
    caption = (
        f"The pooled effects with {level} intervals under other assumptions and methods. The "
        "intervals are credible intervals, except for the comparison methods, which give "
        f"confidence intervals. {band_note} At an open marker, {differs} {key}"
    )
    if not _has_numbers(sensitivity):
        note = f"{band_note} An open marker: {differs} n/a: not available."
        return Sheet(overview_figure(rows, columns, note, alarm), caption, [(rows, columns)])
    note = (
        f"{band_note} * and an open marker: {differs} ~: an end of the interval is within Monte "
        "Carlo error of no effect."
    )
    figure = table_figure(rows, columns, f"Estimate ({level} CI)", note, alarm)
    return Sheet(figure, caption, [(rows, columns)])


def _has_numbers(sensitivity: Sensitivity) -> bool:
    return len(sensitivity.outcomes) <= MOST_WITH_NUMBERS


def _scenario_row(sensitivity: Sensitivity, scenario: Scenario) -> FigureRow:
    cells: list[Mark | Unplotted] = []
    for j, interval in enumerate(scenario.intervals):
        if interval is None:
            cells.append(Unplotted("not available" if _has_numbers(sensitivity) else "n/a"))
            continue
        estimate, lower, upper = analysis_scale(interval, sensitivity.outcomes[j])
        text = scenario_text(sensitivity, j, interval)
        colour = style.DARK_VERMILION if interval.changed else style.INK
        cells.append(Mark(estimate, lower, upper, text, colour, "o", hollow=interval.changed))
    return FigureRow(row_label(scenario_label(scenario)), tuple(cells))


def _tipping_rows(
    sensitivity: Sensitivity, group: str, scenarios: Sequence[Scenario]
) -> list[FigureRow]:
    fitted = sum(any(scenario.intervals) for scenario in scenarios)
    if group not in SYMBOLS or fitted < 2:
        return []
    cells = []
    for j, outcome in enumerate(sensitivity.outcomes):
        spans = tipping_spans(sensitivity.scenarios, group, j, outcome)
        texts = list(dict.fromkeys(phrases.typeset(span_text(span)) for span in spans))
        lines = "\n".join(texts) or "none in this range"
        cells.append(Unplotted(lines if _has_numbers(sensitivity) else _narrowed(lines)))
    return [FigureRow("Tipping point", tuple(cells))]


def _narrowed(text: str) -> str:
    return "\n".join(textwrap.fill(line, NARROW_COLUMN) for line in text.splitlines())


def _most_influential(sensitivity: Sensitivity, scenarios: list[Scenario]) -> list[Scenario]:
    """Those whose significance is unusual, then those furthest from the typical estimate."""
    distance = np.zeros(len(scenarios))
    unusual = np.zeros(len(scenarios), dtype=bool)
    for j, outcome in enumerate(sensitivity.outcomes):
        found = {i: interval for i, row in enumerate(scenarios) if (interval := row.intervals[j])}
        if not found:
            continue
        values = np.array([analysis_scale(interval, outcome) for interval in found.values()])
        estimate, lower, upper = np.median(values, axis=0)
        changed = np.array([interval.changed for interval in found.values()])
        rows = list(found)
        distance[rows] = np.maximum(distance[rows], abs(values[:, 0] - estimate) / (upper - lower))
        unusual[rows] |= changed != (changed.mean() > 0.5)
    return [scenarios[i] for i in sorted(np.lexsort((distance, unusual))[-MOST_LEFT_OUT_SHOWN:])]
