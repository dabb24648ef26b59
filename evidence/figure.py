"""Draw the figure of docs/evidence.md from the scores of the two hiding studies."""

import csv
from pathlib import Path

import click
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from absorb_cli.document.figures import style
from absorb_cli.simulation.choices import HIDING_METHODS
from absorb_cli.simulation.hiding.terminal import METHOD_NAMES
from absorb_cli.storage.output import OutputFolder

Scores = dict[tuple[str, str], dict[str, str]]
# Each group of rules: its label, colour, marker, and offset from the method's row.
GROUPS = {
    "selective": ("Hidden selectively (four rules)", style.BLUE, "o", -0.15),
    "random": ("Hidden at random", style.DARK_VERMILION, "s", 0.15),
}
_SCORES_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def read_scores(path: Path) -> Scores:
    with path.open(encoding="utf-8") as file:
        return {(row["rule"], row["method"]): row for row in csv.DictReader(file)}


def draw_panel(axes: Axes, scores: Scores, name: str, ideal: float | None) -> None:
    places = range(len(HIDING_METHODS))
    for place in places[::2]:
        axes.axhspan(place - 0.5, place + 0.5, color=style.PALE, linewidth=0)
    if ideal is not None:
        axes.axvline(ideal, color=style.GREY, linewidth=0.8)
    for group, (label, colour, marker, offset) in GROUPS.items():
        rows = [scores[group, method] for method in HIDING_METHODS]
        axes.errorbar(
            [float(row[name]) for row in rows],
            [place + offset for place in places],
            xerr=[1.96 * float(row[f"{name}_mcse"]) for row in rows],
            fmt=marker,
            color=colour,
            markersize=3.5,
            label=label,
        )
    axes.set_yticks(places, [METHOD_NAMES[method] for method in HIDING_METHODS])
    axes.set_ylim(len(places) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


@click.command("figure", help=__doc__)
@click.argument("hidden", type=_SCORES_FILE)
@click.argument("redrawn", type=_SCORES_FILE)
@click.option("-o", "--output", type=click.Path(path_type=Path), required=True, metavar="DIR")
def command(hidden: Path, redrawn: Path, output: Path) -> None:
    panels = (
        (hidden, "bias", 0, "Bias", "SDs toward the favoured side"),
        (hidden, "absolute_error", None, "Absolute error", "SDs from the whole table"),
        (redrawn, "coverage", 0.95, "Coverage", "Of 95% intervals, redrawn"),
    )
    with style.figure_style():
        figure = Figure(figsize=(style.WIDTH, 2.9))
        each_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
        for axes, (path, name, ideal, title, label) in zip(each_axes, panels, strict=True):
            draw_panel(axes, read_scores(path), name, ideal)
            axes.set(title=title, xlabel=label)
        figure.legend(*each_axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
        OutputFolder(output).write({"evidence.png": style.figure_bytes(figure, "png")})
