"""Each treatment's chance of each rank, and its SUCRA."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from absorb_cli.analyses.network.figures.titles import titled_figure
from absorb_cli.analyses.network.record import Rank
from absorb_cli.analyses.network.words import OutcomeText
from absorb_cli.common.arrays import Floats
from absorb_cli.document.figures import panels
from absorb_cli.document.figures.lettering import POINTS_PER_INCH, fitted
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.phrases import model_label
from absorb_cli.models.parameters import UNCORRECTED

# Inches.
ROW_HEIGHT, TALLEST, NAMES_WIDTH = 0.24, 7.5, 1.9
# With more treatments, a cell has no room for its percentage.
MOST_WITH_NUMBERS = 12


def draw_ranks(text: OutcomeText) -> list[Sheet]:
    found, treatments = text.found, text.found.by_rank
    count, models = len(treatments), found.model_names
    row_height = min(ROW_HEIGHT, TALLEST / count)
    figure = titled_figure(text, row_height * count + 1.35)
    *grids, last = figure.subplots(
        1, len(models) + 1, sharey=True, width_ratios=[*[1] * len(models), 0.6]
    )
    chances = np.array([[rank.probabilities for rank in each.ranks] for each in treatments])
    # Numbers of three digits need more room.
    ticks = MOST_WITH_NUMBERS if count < 100 else MOST_WITH_NUMBERS // 2
    for k, (axes, model) in enumerate(zip(grids, models, strict=True)):
        ends = np.arange(count + 1) + 0.5
        # The square root keeps the many small chances of a large network visible.
        mesh = axes.pcolormesh(
            ends, ends - 1, chances[:, k], cmap="Blues", norm=PowerNorm(0.5, 0, 1)
        )
        axes.set(title=text.headings[k], xlabel="Rank")
        axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5]))
        if count <= MOST_WITH_NUMBERS:
            _write_percentages(axes, chances[:, k])
        offset = 0.36 * (k - (len(models) - 1) / 2)
        _draw_sucras(last, [each.ranks[k] for each in treatments], model, offset, row_height)
    size = min(panels.SMALL, 0.85 * POINTS_PER_INCH * row_height)
    lines = 2 if row_height == ROW_HEIGHT else 1
    names = [fitted(each.name, NAMES_WIDTH, lines, size) for each in treatments]
    grids[0].set_yticks(range(count), names, size=size, linespacing=0.95)
    grids[0].set_ylim(count - 0.5, -0.5)
    for axes in (*grids, last):
        axes.tick_params(axis="y", length=0)
    last.set(title="SUCRA", xlim=(-0.04, 1.04), xticks=[0, 0.5, 1], xlabel=f"With {text.level} CrI")
    last.xaxis.set_major_formatter(PercentFormatter(1))
    bar = figure.colorbar(mesh, ax=grids, location="bottom", shrink=0.7, aspect=45, pad=0.02)
    bar.set_ticks([0, 0.05, 0.25, 0.5, 1], labels=["0", "5%", "25%", "50%", "100%"])
    bar.set_label(f"Chance of each rank. {text.first_rank}", size=panels.SMALL)
    if found.corrected_model:
        keys = [Line2D([], [], label=model_label(model), **_look(model)) for model in models]
        panels.add_legend(figure, keys)
    caption = (
        f"“{text.network.outcome.name}”: each treatment's probability of each rank, and its SUCRA "
        f"with a {text.level} credible interval. {text.first_rank}"
    )
    return [Sheet(figure, caption)]


def _write_percentages(axes: Axes, chances: Floats) -> None:
    for (row, column), chance in np.ndenumerate(chances):
        if percent := round(100 * chance):
            colour = "white" if chance > 0.35 else "black"
            axes.text(column + 1, row, str(percent), size=6, color=colour, ha="center", va="center")


def _draw_sucras(axes: Axes, ranks: list[Rank], model: str, offset: float, height: float) -> None:
    rows, scale = np.arange(len(ranks)) + offset, min(1.0, height / 0.15)
    lower, upper = [r.sucra_lower for r in ranks], [r.sucra_upper for r in ranks]
    axes.hlines(rows, lower, upper, color=panels.model_colour(model), linewidth=0.8 * scale)
    look: dict[str, Any] = _look(model) | {"markersize": 3.2 * scale}
    axes.plot([rank.sucra for rank in ranks], rows, linestyle="none", **look)


def _look(model: str) -> dict[str, Any]:
    colour = panels.model_colour(model)
    face = "white" if model == UNCORRECTED else colour
    return {"color": colour, "marker": "o", "markersize": 3.2, "mfc": face, "mew": 0.6, "lw": 0.8}
