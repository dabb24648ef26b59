"""Contour-enhanced funnel plots."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.special import ndtri

from absorb_cli.report import phrases, style
from absorb_cli.report.figures import panels
from absorb_cli.report.figures.panels import Sheet
from absorb_cli.report.figures.scales import limits_around, set_ticks
from absorb_cli.results.result import Findings, Result
from absorb_cli.sampling.parameters import MEANS
from absorb_cli.studies.table import estimates_of

# From the outside in: the least two-sided p-value of each zone, its name and its shade.
ZONES = (
    (0.01, "p 0.01 to 0.05", "#E3E3E3"),
    (0.05, "p 0.05 to 0.10", "#C8C8C8"),
    (0.10, "p > 0.10", "white"),
)
OUTERMOST_ZONE = ("p < 0.01", "#F5F5F5")
# By whether the study gives both outcomes.
MARKERS: dict[bool, dict[str, Any]] = {
    True: {"label": "Gives both outcomes", "marker": "o", "mfc": style.INK, "mec": "white"},
    False: {"label": "Gives only this one", "marker": "D", "mfc": style.ORANGE, "mec": style.INK},
}
POINT: dict[str, Any] = {"linestyle": "none", "markersize": 4.2, "markeredgewidth": 0.4}


def draw_funnels(result: Result) -> list[Sheet]:
    figure, all_axes = panels.outcome_panels(result, 3.6, list(map(_tests_note, result.findings)))
    for j, axes in enumerate(all_axes):
        _draw_funnel(axes, result, j)
    zones = [OUTERMOST_ZONE, *(zone[1:] for zone in ZONES)]
    keys = [
        *(Line2D([], [], **POINT, **marker) for marker in MARKERS.values()),
        *(Patch(label=name, fc=shade, ec=style.GREY, lw=0.4) for name, shade in reversed(zones)),
        *panels.model_keys(result),
    ]
    panels.add_legend(figure, keys)
    caption = (
        "Contour-enhanced funnel plots. Shading gives a study's two-sided p-value against no "
        "effect, and the heavier vertical lines mark the pooled effects. A gap in the white zone, "
        "where results are not significant, points to selective reporting more than a gap "
        "elsewhere does."
    )
    return [Sheet(figure, caption)]


def _draw_funnel(axes: Axes, result: Result, j: int) -> None:
    studies = result.studies
    effects, errors = estimates_of(studies, j)
    bottom = 1.08 * errors.max()
    axes.set_facecolor(OUTERMOST_ZONE[1])
    for p, _, shade in ZONES:
        reach = -ndtri(p / 2) * bottom
        axes.fill([0, -reach, reach], [0, bottom, bottom], color=shade, linewidth=0)
    panels.effect_axis(axes, studies.outcomes[j])
    pooled = {model: fit.parameters[MEANS[j]].mean for model, fit in result.models.items()}
    for model, mean in pooled.items():
        axes.axvline(mean, **panels.model_line(model), linewidth=1.1)
    gives_both = studies.estimated.all(axis=1)[studies.estimated[:, j]]
    for both, marker in MARKERS.items():
        axes.plot(effects[gives_both == both], errors[gives_both == both], **POINT, **marker)
    # Room for a whole funnel about the pooled effect, so that an empty side shows as empty.
    mouth = np.add.outer(list(pooled.values()), [-2 * bottom, 2 * bottom])
    in_view = np.concatenate([effects, mouth.ravel()])
    axes.set(xlim=limits_around(in_view.min(), in_view.max()), ylim=(bottom, 0))
    axes.set_ylabel("Standard error" + " of the log ratio" * studies.outcomes[j].is_ratio)
    set_ticks(axes.yaxis)


def _tests_note(findings: Findings) -> str:
    return "; ".join(
        f"{name} p {phrases.p_value(test['p'])}"
        for key, name in phrases.TEST_NAMES.items()
        if (test := findings.asymmetry.get(key))
    )
