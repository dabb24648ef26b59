"""Which figures a fit supports."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from absorb_cli.analyses.moderators.figures.bubble import draw_bubbles
from absorb_cli.analyses.moderators.figures.subgroups import draw_subgroups
from absorb_cli.analyses.pairwise.figures.forest import draw_forest
from absorb_cli.analyses.pairwise.figures.funnel import draw_funnels
from absorb_cli.analyses.pairwise.figures.impact import draw_impact
from absorb_cli.analyses.pairwise.figures.intervals import draw_intervals
from absorb_cli.analyses.pairwise.figures.joint import draw_joint
from absorb_cli.analyses.pairwise.figures.posteriors import draw_densities
from absorb_cli.analyses.pairwise.figures.reporting import draw_reporting
from absorb_cli.analyses.pairwise.figures.trace import draw_traces
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import has_percentiles
from absorb_cli.analyses.sensitivity.figure import sensitivity_figures
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import joined
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.pictures import Figures
from absorb_cli.storage.names import POSTERIOR_FILE


@dataclass(frozen=True)
class FigureKind:
    name: str
    draw: Callable[[Result], list[Sheet]]
    needs_draws: bool = False
    applies_to: Callable[[Result], bool] = lambda _: True


KINDS = (
    FigureKind("intervals", draw_intervals),
    FigureKind("forest", draw_forest),
    FigureKind(
        "subgroups", draw_subgroups, applies_to=lambda fit: any(m.levels for m in fit.moderators)
    ),
    FigureKind("bubble", draw_bubbles, applies_to=lambda fit: any(m.slope for m in fit.moderators)),
    FigureKind("densities", draw_densities, needs_draws=True),
    FigureKind("joint", draw_joint, needs_draws=True, applies_to=lambda fit: len(fit.findings) > 1),
    FigureKind("funnel", draw_funnels),
    FigureKind(
        "reporting", draw_reporting, needs_draws=True, applies_to=lambda fit: bool(fit.impact)
    ),
    FigureKind("impact", draw_impact, applies_to=has_percentiles),
    FigureKind("trace", draw_traces, needs_draws=True),
)


def figures_of(
    result: Result, digest: str, sensitivity: Sensitivity | None, warnings: Sequence[Notice]
) -> Figures:
    kinds = [kind for kind in KINDS if kind.applies_to(result)]
    lacking = [kind.name for kind in kinds if kind.needs_draws and not result.draws]
    drawers: dict[str, Callable[[], list[Sheet]]] = {
        kind.name: functools.partial(kind.draw, result)
        for kind in kinds
        if kind.name not in lacking
    }
    if sensitivity:
        drawers |= sensitivity_figures(sensitivity).drawers
    if lacking:
        message = (
            f"The folder has no {POSTERIOR_FILE}, so the {joined(lacking)} figures were left out."
        )
        warnings = [*warnings, Notice("no_draws", message + advice(" To get them, fit it again."))]
    users_words = [*result.studies.labels, *(outcome.name for outcome in result.studies.outcomes)]
    for analysis in result.moderators:
        users_words += [analysis.column, *(level.name for level in analysis.levels)]
    converged = result.converged and (not sensitivity or sensitivity.converged)
    return Figures(drawers, users_words, digest, converged, warnings)
