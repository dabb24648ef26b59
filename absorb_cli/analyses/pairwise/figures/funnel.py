"""Contour-enhanced funnel plots."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.special import ndtri

from absorb_cli.analyses.pairwise.record import Findings, Result
from absorb_cli.analyses.pairwise.report import captions
from absorb_cli.document import phrases
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.scales import error_label, limits_around, set_ticks
from absorb_cli.models.parameters import mean_names
from absorb_cli.studies.table import estimates_of

# From the outside in: the least two-sided p-value of each zone, its name and its shade.
ZONES = (
    (0.01, "p 0.01 to 0.05", "#E3E3E3"),
    (0.05, "p 0.05 to 0.10", "#C8C8C8"),
    (0.10, "p > 0.10", "white"),
)
OUTERMOST_ZONE = ("p < 0.01", "#F5F5F5")
# By whether the study gives every outcome.
MARKERS: dict[bool, dict[str, Any]] = {
    True: {"label": "Gives every outcome", "marker": "o", "mfc": style.INK, "mec": "white"},
    False: {"label": "Lacks another outcome", "marker": "D", "mfc": style.ORANGE, "mec": style.INK},
}
POINT: dict[str, Any] = {"linestyle": "none", "markersize": 4.2, "markeredgewidth": 0.4}
# In median standard errors: the largest that calls for an enlargement, and the largest in it.
SQUASHING_ERROR, ENLARGED_ERROR = 10, 4


def draw_funnels(result: Result) -> list[Sheet]:
    """All the studies; then the precise ones alone, if a few imprecise ones squash them."""
    errors = [estimates_of(result.studies, j)[1] for j in range(len(result.findings))]
    largest = [float(values.max()) for values in errors]
    tests = list(map(_tests_note, result.findings))
    sheets = [Sheet(_funnels(result, largest, tests), captions.FUNNELS)]
    if any(values.max() > SQUASHING_ERROR * np.median(values) for values in errors):
        cutoffs = [ENLARGED_ERROR * float(np.median(values)) for values in errors]
        kept = [values[values <= cutoff] for values, cutoff in zip(errors, cutoffs, strict=True)]
        notes = [
            f"The {len(some):,} most precise of {len(values):,} studies"
            for some, values in zip(kept, errors, strict=True)
        ]
        figure = _funnels(result, [float(some.max()) for some in kept], notes)
        sheets.append(Sheet(figure, captions.ENLARGED_FUNNELS))
    return sheets


def _funnels(result: Result, largest_errors: list[float], notes: list[str]) -> Figure:
    figure, all_axes = panels.outcome_panels(result, 3.6, notes)
    for j, axes in enumerate(all_axes):
        _draw_funnel(axes, result, j, largest_errors[j])
    zones = [OUTERMOST_ZONE, *(zone[1:] for zone in ZONES)]
    markers = MARKERS.values() if len(all_axes) > 1 else ()
    keys = [
        *(Line2D([], [], **POINT, **marker) for marker in markers),
        *(Patch(label=name, fc=shade, ec=style.GREY, lw=0.4) for name, shade in reversed(zones)),
        *panels.model_keys(result.models),
    ]
    panels.add_legend(figure, keys, columns=4 if markers else 3)
    return figure


def _draw_funnel(axes: Axes, result: Result, j: int, largest_error: float) -> None:
    studies = result.studies
    shown = studies.standard_errors[:, j] <= largest_error
    effects, errors = studies.effects[shown, j], studies.standard_errors[shown, j]
    bottom = 1.08 * largest_error
    axes.set_facecolor(OUTERMOST_ZONE[1])
    for p, _, shade in ZONES:
        reach = -ndtri(p / 2) * bottom
        axes.fill([0, -reach, reach], [0, bottom, bottom], color=shade, linewidth=0)
    panels.effect_axis(axes, studies.outcomes[j])
    mu = mean_names(len(studies.outcomes))[j]
    pooled = {model: fit.parameters[mu].mean for model, fit in result.models.items()}
    for model, mean in pooled.items():
        axes.axvline(mean, **panels.model_line(model), linewidth=1.1)
    gives_all = studies.estimated[shown].all(axis=1)
    for complete, marker in MARKERS.items():
        rows = gives_all == complete
        axes.plot(effects[rows], errors[rows], **POINT, **marker, clip_on=False, in_layout=False)
    # Room for a whole funnel about the pooled effect, so that an empty side shows as empty.
    mouth = np.add.outer(list(pooled.values()), [-2 * bottom, 2 * bottom])
    in_view = np.concatenate([effects, mouth.ravel()])
    axes.set(xlim=limits_around(in_view.min(), in_view.max()), ylim=(bottom, 0))
    axes.set_ylabel(error_label(studies.outcomes[j]))
    set_ticks(axes.yaxis)


def _tests_note(findings: Findings) -> str:
    return "; ".join(
        f"{name} p {phrases.p_value(test['p'])}"
        for key, name in phrases.TEST_NAMES.items()
        if (test := findings.asymmetry.get(key))
    )
