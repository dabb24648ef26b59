"""The fitted chance that a result is reported, against whatever the model lets it depend on."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from absorb_cli.analyses.pairwise.figures.zones import draw_zones
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import captions
from absorb_cli.common.arrays import Floats
from absorb_cli.common.prose import counted
from absorb_cli.document import wording
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.scales import error_label, set_ticks
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import thinned
from absorb_cli.posterior.reporting import MOST_DRAWS, chance_of_reporting
from absorb_cli.studies.table import completed_standard_errors

CURVE_POINTS = 150
CURVE: dict[str, Any] = {"color": style.BLUE, "label": "Fitted chance"}
BAND: dict[str, Any] = {"color": style.BLUE, "alpha": 0.16, "linewidth": 0}
OBSERVED: dict[str, Any] = {"color": style.INK, "ls": ":", "lw": 1, "label": "Share reported"}
# By whether the study reported the outcome: the marks' height and look.
RUGS: dict[bool, tuple[float, dict[str, Any]]] = {
    True: (1.06, {"marker": "|", "color": style.INK, "label": "Reported"}),
    False: (-0.06, {"marker": "x", "color": style.VERMILION, "label": "Not reported"}),
}
RUG: dict[str, Any] = {"linestyle": "none", "markersize": 4.5, "markeredgewidth": 0.8}


def draw_reporting(result: Result) -> list[Sheet]:
    model, sides = result.settings.model, result.settings.sides(result.studies.outcomes)
    draws = thinned(result.draws[model], MOST_DRAWS)
    chances = [family_of(model).zone_chances(draws, j, side) for j, side in enumerate(sides)]
    by_zone = [chance for chance in chances if chance is not None]
    return [draw_zones(result, by_zone) if by_zone else _draw_by_error(result)]


def _draw_by_error(result: Result) -> Sheet:
    studies = result.studies
    # Standard errors can span orders of magnitude, so they are drawn as logs.
    log_errors = np.log(completed_standard_errors(studies))
    included = family_of(result.settings.model).counted_cells(studies)
    unplaced = (np.isnan(log_errors) & included).sum(axis=0)
    notes = [
        f"Not marked, for lack of sizes: {counted(count)}" if count else "" for count in unplaced
    ]
    figure, all_axes = panels.outcome_panels(result, 3.1, notes)
    for j, axes in enumerate(all_axes):
        for reported, (height, look) in RUGS.items():
            marked = log_errors[included[:, j] & (studies.reported[:, j] == reported), j]
            axes.plot(marked, np.full_like(marked, height), **RUG, **look)
        _draw_chance(axes, result, j, log_errors[included[:, j], j])
    level = wording.level_text(result.settings.level)
    keys = [
        Line2D([], [], **CURVE),
        Patch(label=f"{level} credible band", **BAND),
        Line2D([], [], **OBSERVED),
        *(Line2D([], [], **RUG, **look) for _, look in RUGS.values()),
    ]
    panels.add_legend(figure, keys, columns=len(keys) if len(all_axes) > 1 else 3)
    return Sheet(figure, captions.chance_by_error(result))


def _draw_chance(axes: Axes, result: Result, j: int, log_errors: Floats) -> None:
    low, high = np.nanmin(log_errors), np.nanmax(log_errors)
    margin = 0.1 + 0.04 * (high - low)
    positions = np.linspace(low - margin, high + margin, CURVE_POINTS)
    chances = chance_of_reporting(
        result.studies, result.settings, result.draws[result.settings.model], j, np.exp(positions)
    )
    tail = (1 - result.settings.level) / 2
    axes.fill_between(positions, *np.quantile(chances, [tail, 1 - tail], axis=0), **BAND)
    axes.plot(positions, chances.mean(axis=0), **CURVE)
    if reporting := result.findings[j].reporting:
        axes.axhline(reporting.observed_share, **OBSERVED)
    axes.set(xlim=positions[[0, -1]], ylim=(-0.12, 1.12), yticks=np.linspace(0, 1, 5))
    axes.set_xlabel(f"{error_label(result.studies.outcomes[j])} (log scale)")
    axes.set_ylabel("Chance of reporting")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    set_ticks(axes.xaxis, logs=True)
