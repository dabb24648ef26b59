"""What the figures have in common: lettered panels, one look per model, the legend, the alarm."""

import math
import string
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from absorb_cli.document import phrases
from absorb_cli.document.figures import style
from absorb_cli.document.figures.lettering import fitted
from absorb_cli.document.figures.rows import IntervalTable
from absorb_cli.document.figures.scales import measure_label, set_ticks
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import Studies

SMALL = style.FONT_SIZE - 1
# Inches that a panel loses to its vertical axis and margins.
AXIS_ROOM = 0.85
ALARM_HEIGHT = 0.28
# Inches: a line of a title, each row of panels after the first, and a figure of one panel.
TITLE_LINE, FURTHER_ROW, LONE_WIDTH = 0.14, 1.9, 5.0
# More outcomes than this, side by side, leave no room for their names and numbers.
OUTCOMES_ACROSS = 2
ALARM_LOOK: dict[str, Any] = {
    "color": "white",
    "fontweight": "bold",
    "bbox": {"facecolor": style.RED, "edgecolor": "none", "pad": 3},
}
NULL_LINE: dict[str, Any] = {"color": style.INK, "linewidth": 0.5, "zorder": 1.5}


class Converging(Protocol):
    """Any result."""

    @property
    def converged(self) -> bool: ...


class OfStudies(Converging, Protocol):
    @property
    def studies(self) -> Studies: ...


@dataclass(frozen=True)
class Sheet:
    """A finished figure, with a caption that lets it stand alone.

    One that is made of `tables` of intervals can be set again for a narrow screen.
    """

    figure: Figure
    caption: str
    tables: Sequence[IntervalTable] = ()


def model_colour(model: str) -> str:
    return style.GREY if model == UNCORRECTED else style.BLUE


def model_line(model: str) -> dict[str, Any]:
    """Dashed and solid, as in the paper, so that the two survive printing in grey."""
    return {"color": model_colour(model), "linestyle": "--" if model == UNCORRECTED else "-"}


def model_keys(models: Iterable[str]) -> list[Artist]:
    return [Line2D([], [], label=phrases.model_label(m), **model_line(m)) for m in models]


def new_figure(result: Converging, height: float, width: float = style.WIDTH) -> Figure:
    """A figure that says so if the fit has not converged, since it may travel without the page."""
    figure = Figure(figsize=(width, height + ALARM_HEIGHT * (not result.converged)))
    figure.set_layout_engine("constrained", w_pad=0.06, h_pad=0.06, wspace=0.05, hspace=0.04)
    if not result.converged:
        figure.suptitle(phrases.NOT_CONVERGED, **ALARM_LOOK)
    return figure


def outcome_panels(
    result: OfStudies, height: float, notes: Sequence[str]
) -> tuple[Figure, list[Axes]]:
    """A titled panel per outcome, in rows, each with a note under its title."""
    names = [outcome.name for outcome in result.studies.outcomes]
    return titled_panels(result, height, names, notes, min(len(names), OUTCOMES_ACROSS))


def titled_panels(
    result: OfStudies, height: float, titles: Sequence[str], notes: Sequence[str], across: int
) -> tuple[Figure, list[Axes]]:
    """`height` is that of a figure with one row of panels."""
    width = style.WIDTH if across > 1 else LONE_WIDTH
    room = width / across - AXIS_ROOM
    lettered = panel_titles(titles, [room] * len(titles))
    rows = math.ceil(len(titles) / across)
    extra_lines = rows * max(title.count("\n") for title in lettered)
    figure = new_figure(result, height + FURTHER_ROW * (rows - 1) + TITLE_LINE * extra_lines, width)
    grid = figure.add_gridspec(rows, across)
    panels = [figure.add_subplot(grid[place]) for place in range(len(titles))]
    for axes, title, note in zip(panels, lettered, notes, strict=True):
        set_title(axes, title, note)
    return figure, panels


def stacked_panels(
    result: OfStudies, panel_height: float, width: float, title_room: float
) -> tuple[Figure, list[Axes]]:
    """A titled panel per outcome, one under another, each for a few labelled intervals."""
    names = [outcome.name for outcome in result.studies.outcomes]
    titles = panel_titles(names, [title_room] * len(names))
    extra_lines = sum(title.count("\n") for title in titles)
    figure = new_figure(result, 0.2 + panel_height * len(titles) + TITLE_LINE * extra_lines, width)
    panels = list(figure.subplots(len(titles), squeeze=False)[:, 0])
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title)
        axes.tick_params(axis="y", length=0, pad=8)
        axes.spines["left"].set_visible(False)
    return figure, panels


def panel_titles(names: Sequence[str], widths: Sequence[float]) -> list[str]:
    """Lettered, unless there is only one."""
    if len(names) > 1:
        names = [f"({string.ascii_lowercase[j]}) {name}" for j, name in enumerate(names)]
    return [
        fitted(name, width, 3, style.TITLE_SIZE, bold=True)
        for name, width in zip(names, widths, strict=True)
    ]


def set_title(axes: Axes, title: str, note: str) -> None:
    axes.set_title(title, pad=16 if note else 6)
    axes.annotate(
        note, (0, 1), (0, 6), xycoords="axes fraction", textcoords="offset points", fontsize=SMALL
    )


def effect_axis(axes: Axes, outcome: Outcome) -> None:
    """Make the horizontal axis one of this outcome's effects. Set its limits afterwards."""
    axes.axvline(0, **NULL_LINE)
    axes.set_xlabel(measure_label(outcome))
    set_ticks(axes.xaxis, outcome.is_ratio)


def add_legend(figure: Figure, keys: Sequence[Artist], columns: int = 4) -> None:
    figure.legend(
        handles=keys, loc="outside lower center", ncols=columns, fontsize=SMALL, handlelength=2.4
    )


def part_of(number: int, count: int) -> str:
    """What begins the caption of one sheet among several, counted from 1."""
    return f"Part {number} of {count}. " if count > 1 else ""
