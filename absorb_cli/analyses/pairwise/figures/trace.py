"""Trace plots of the mean effects, and of each model's slowest of the rest."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import captions
from absorb_cli.analyses.pairwise.words import fixed_parameters
from absorb_cli.document import phrases
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.lettering import fitted
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.scales import set_ticks
from absorb_cli.document.methods import words_for
from absorb_cli.models.parameters import is_mean, mean_names
from absorb_cli.posterior.records import ModelFit

# Per panel, over all chains; more only makes the file larger.
MOST_POINTS = 2400
# Inches that a panel loses to its vertical axis, whose labels can be long.
AXIS_ROOM = 1.1
# Rows of panels that fit on a printed page, and the inches of each.
MOST_ROWS, ROW_HEIGHT = 5, 1.45


def draw_traces(result: Result) -> list[Sheet]:
    has_rest = any(_slowest(result, model) for model in result.models)
    rows = np.arange(len(result.studies.outcomes) + has_rest)
    pages = np.array_split(rows, math.ceil(len(rows) / MOST_ROWS))
    return [
        Sheet(_traces(result, page.tolist()), panels.part_of(number, len(pages)) + captions.TRACES)
        for number, page in enumerate(pages, start=1)
    ]


def _traces(result: Result, rows: list[int]) -> Figure:
    """A row for each of these outcomes; the row after the last outcome is for the slowest."""
    figure = panels.new_figure(result, 0.7 + ROW_HEIGHT * len(rows))
    grid = figure.subplots(len(rows), len(result.models), squeeze=False, sharex="col")
    room = style.WIDTH / len(result.models) - AXIS_ROOM
    means = mean_names(len(result.studies.outcomes))
    outcomes = dict(zip(means, result.studies.outcomes, strict=True))
    for column, (model, fit) in zip(grid.T, result.models.items(), strict=True):
        names = [*means, _slowest(result, model)]
        for axes, name in zip(column, (names[row] for row in rows), strict=True):
            if not name:
                axes.set_axis_off()
                continue
            outcome = outcomes.get(name)
            subject = outcome.name if outcome else "slowest of the rest"
            title = fitted(f"{words_for(model).label}: {subject}", room, 2, style.TITLE_SIZE, True)
            panels.set_title(axes, title, _diagnostics_note(fit, name))
            _draw_chains(axes, result, model, name)
            ratio = bool(outcome and outcome.is_ratio)
            axes.set_ylabel(f"exp({phrases.symbol(name)})" if ratio else phrases.symbol(name))
            set_ticks(axes.yaxis, ratio)
        lowest = [axes for axes in column if axes.axison][-1]
        lowest.set_xlabel("Iteration after burn-in")
        lowest.tick_params(labelbottom=True)
        set_ticks(lowest.xaxis)
    figure.align_ylabels()
    if result.settings.chains <= len(style.PALETTE):
        colours = style.PALETTE[: result.settings.chains]
        keys = [Line2D([], [], color=c, label=f"Chain {i}") for i, c in enumerate(colours, start=1)]
        panels.add_legend(figure, keys, columns=len(keys))
    return figure


def _draw_chains(axes: Axes, result: Result, model: str, name: str) -> None:
    chains = result.draws[model][name]
    stride = -(-chains.size // MOST_POINTS)
    iterations = np.arange(chains.shape[1])[::stride] + 1
    axes.plot(iterations, chains[:, ::stride].T, linewidth=0.35, alpha=0.8)
    axes.set_xlim(0, chains.shape[1])


def _slowest(result: Result, model: str) -> str:
    """Empty for the uncorrected common-effect model, which has only a mean."""
    parameters, fixed = result.models[model].parameters, fixed_parameters(result, model)
    others = [name for name in parameters if not is_mean(name) and name not in fixed]
    return min(others, key=lambda name: parameters[name].ess_bulk or 0, default="")


def _diagnostics_note(fit: ModelFit, name: str) -> str:
    parameter = fit.parameters[name]
    if parameter.rhat is None or parameter.ess_bulk is None:
        return "The chains did not move"
    return f"R-hat {parameter.rhat:.3f}; {parameter.ess_bulk:,.0f} effective draws"
