"""The comparison-adjusted funnel plot."""

import itertools
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from absorb_cli.analyses.network.design import coefficient, trials_by_row
from absorb_cli.analyses.network.figures.titles import titled_figure
from absorb_cli.analyses.network.words import OutcomeText
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.scales import error_label, limits_around, set_ticks
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.models.zones import CRITICAL_Z

# By whether the comparison is against the study's control.
MARKERS: dict[bool, dict[str, Any]] = {
    False: {"label": "Head to head", "mfc": "none", "mec": style.GREY, "markersize": 3},
    True: {"label": "Against a control", "mfc": style.BLUE, "mec": "white", "markersize": 4},
}
POINT: dict[str, Any] = {"linestyle": "none", "marker": "o", "markeredgewidth": 0.4}
GAP_TICK: dict[str, Any] = {"linestyle": "none", "marker": "_", "color": style.VERMILION, "ms": 9}


def draw_funnel(text: OutcomeText) -> list[Sheet]:
    network = text.network
    points = adjusted_results(text)
    trials = trials_by_row(network).values()
    gaps = [trial.selection_error for trial in trials if trial.estimates is None]
    every = np.array([point for group in points.values() for point in group])
    bottom = 1.06 * max(every[:, 1].max(), *gaps, 0)
    figure = titled_figure(text, 4.0, panels.LONE_WIDTH + 0.6)
    axes = figure.add_subplot()
    axes.fill([0, -CRITICAL_Z * bottom, CRITICAL_Z * bottom], [0, bottom, bottom], fc=style.PALE)
    axes.axvline(0, **panels.NULL_LINE)
    keys: list[Any] = []
    for controlled, look in MARKERS.items():
        if points[controlled]:
            keys += axes.plot(*np.transpose(points[controlled]), **POINT, **look)
    if gaps:
        axes.plot([0.985] * len(gaps), gaps, transform=axes.get_yaxis_transform(), **GAP_TICK)
        keys.append(Line2D([], [], label="Unreported, against a control", **GAP_TICK))
    reach = 1.05 * max(np.abs(every[:, 0]).max(), CRITICAL_Z * bottom)
    axes.set(xlim=limits_around(-reach, reach), ylim=(bottom, 0))
    how = "over" if network.outcome.is_ratio else "less"
    favours = {"higher": "\nBetter than expected →", "lower": "\n← Better than expected"}
    axes.set_xlabel(
        f"A study's {network.outcome.measure_name} {how} the network's for that comparison"
        + (favours.get(text.found.favoured, "") if points[True] else "")
    )
    axes.set_ylabel(error_label(network.outcome))
    set_ticks(axes.xaxis, network.outcome.is_ratio)
    set_ticks(axes.yaxis)
    panels.add_legend(figure, [*keys, Patch(fc=style.PALE, label="95% of results, if τ were 0")], 2)
    caption = (
        f"“{network.outcome.name}”: comparison-adjusted funnel plot, centred on the uncorrected "
        "network's estimates. Results against a control are those of the treatment, so small "
        "studies that lean one way may point to missing ones. Head-to-head results have no such "
        "direction, and take the later name in the alphabet against the earlier. Ticks on the "
        "right mark the imputed standard errors of any gaps with a control."
    )
    return [Sheet(figure, caption)]


def adjusted_results(text: OutcomeText) -> dict[bool, list[tuple[float, float]]]:
    """Each comparison within a study, less the network's estimate, with its standard error."""
    network, fitted = text.network, text.found.models[UNCORRECTED].parameters
    effects = {name: fitted[coefficient(name)].mean for name in network.treatments[1:]}
    points: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    for study in network.reported:
        control, names = network.control_of(study), study.treatments
        residuals = np.subtract(study.estimates, [effects.get(name, 0) for name in names])
        arms = sorted(range(len(names)), key=lambda k: (names[k] != control, names[k].casefold()))
        for m, k in itertools.combinations(arms, 2):
            error = (study.variances[k] + study.variances[m]) ** 0.5
            points[names[m] == control].append((float(residuals[k] - residuals[m]), error))
    return points
