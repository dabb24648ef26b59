"""Which figures a fit supports, and those figures as files."""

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
from absorb_cli.analyses.pairwise.folder import POSTERIOR_FILE
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import has_percentiles
from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import joined
from absorb_cli.document.figures.lettering import style_for
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.strips import Strip, strips_of
from absorb_cli.document.figures.style import figure_bytes


@dataclass(frozen=True)
class Kind:
    name: str
    draw: Callable[[Result], list[Sheet]]
    needs_draws: bool = False
    applies_to: Callable[[Result], bool] = lambda _: True


@dataclass(frozen=True)
class Picture:
    """A drawn sheet. `stem` is its file's name without the ending; `width` is in inches."""

    kind: str
    stem: str
    caption: str
    width: float
    content: bytes
    strips: Sequence[Strip] = ()


KINDS = (
    Kind("intervals", draw_intervals),
    Kind("forest", draw_forest),
    Kind("subgroups", draw_subgroups, applies_to=lambda fit: any(m.levels for m in fit.moderators)),
    Kind("bubble", draw_bubbles, applies_to=lambda fit: any(m.slope for m in fit.moderators)),
    Kind("densities", draw_densities, needs_draws=True),
    Kind("joint", draw_joint, needs_draws=True, applies_to=lambda fit: len(fit.findings) > 1),
    Kind("funnel", draw_funnels),
    Kind("reporting", draw_reporting, needs_draws=True, applies_to=lambda fit: bool(fit.impact)),
    Kind("impact", draw_impact, applies_to=has_percentiles),
    Kind("trace", draw_traces, needs_draws=True),
)


def fit_pictures(result: Result, file_format: str) -> list[Picture]:
    """Every figure that the result supports."""
    with style_for(users_names(result)):
        return [
            picture
            for kind in relevant_kinds(result)
            if result.draws or not kind.needs_draws
            for picture in pictures_of(kind.name, kind.draw(result), file_format)
        ]


def users_names(result: Result) -> list[str]:
    """All the user's text that a figure may have to draw."""
    names = [*result.studies.labels, *(outcome.name for outcome in result.studies.outcomes)]
    for analysis in result.moderators:
        names += [analysis.column, *(level.name for level in analysis.levels)]
    return names


def pictures_of(kind: str, sheets: list[Sheet], file_format: str) -> list[Picture]:
    return [
        Picture(
            kind=kind,
            stem=f"{kind}_{number}" if number > 1 else kind,
            caption=sheet.caption,
            width=sheet.figure.get_figwidth(),
            content=figure_bytes(sheet.figure, file_format),
            strips=strips_of(sheet.tables),
        )
        for number, sheet in enumerate(sheets, start=1)
    ]


def missing_figure_warnings(result: Result) -> list[Notice]:
    if result.draws:
        return []
    names = joined([kind.name for kind in relevant_kinds(result) if kind.needs_draws])
    message = (
        f"The folder has no {POSTERIOR_FILE}, so the {names} figures were left out. "
        "To get them, fit this table again with `absorb fit -o`."
    )
    return [Notice("no_draws", message)]


def relevant_kinds(result: Result) -> list[Kind]:
    """Those that describe this fit, whether or not its draws are at hand."""
    return [kind for kind in KINDS if kind.applies_to(result)]
