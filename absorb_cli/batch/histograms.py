"""Histograms of D over a batch, against the paper's reviews where those compare."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from absorb_cli.batch import meta_evaluation
from absorb_cli.batch.manifest import HISTOGRAM_FILE
from absorb_cli.batch.rows import Row
from absorb_cli.batch.terminal import D_TITLES
from absorb_cli.common.arrays import Floats
from absorb_cli.document.figures import style
from absorb_cli.posterior import cochrane_reference as paper
from absorb_cli.storage.output import OutputFolder

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BIN_HUNDREDTHS = 5
_EDGES = np.arange(0, 101, BIN_HUNDREDTHS)


def renew_histograms(folder: OutputFolder, rows: Sequence[Row]) -> Path | None:
    """Write the figure; with no reviews to draw, remove an earlier one instead."""
    if not rows:
        folder.remove([HISTOGRAM_FILE])
        return None
    folder.write({HISTOGRAM_FILE: _histograms_png(rows)})
    return folder.path / HISTOGRAM_FILE


def _histograms_png(rows: Sequence[Row]) -> bytes:
    # After `style`, which quietens matplotlib's first import.
    from matplotlib.figure import Figure

    pairs = meta_evaluation.of_two_outcomes(rows)
    samples = meta_evaluation.pair_samples(pairs)
    if len(pairs) < len(rows):
        samples = meta_evaluation.overall_samples(rows) | samples
    theirs = paper.QUANTILES if meta_evaluation.paper_describes(pairs) else {}
    across = 2 if len(samples) % 2 == 0 else min(len(samples), 3)
    down = -(-len(samples) // across)
    with style.figure_style():
        figure = Figure(figsize=(style.WIDTH, 0.4 + 2 * down))
        first = None
        for place, (name, values) in enumerate(samples.items(), start=1):
            axes = figure.add_subplot(down, across, place, sharey=first)
            first = first or axes
            _draw_histogram(axes, values, theirs.get(name))
            counted = name.capitalize() if name in ("outcomes", "pairs") else "Reviews"
            axes.set(title=D_TITLES[name], xlim=(0, 1), xlabel="D", ylabel=f"{counted} (%)")
        return style.figure_bytes(figure, "png")


def _draw_histogram(axes: "Axes", ours: Sequence[float], theirs: Sequence[float] | None) -> None:
    axes.bar(
        _EDGES[:-1] / 100,
        percent_per_bin(ours),
        width=BIN_HUNDREDTHS / 100,
        align="edge",
        color=style.SKY,
        edgecolor="white",
        linewidth=0.5,
        label=f"This batch (n = {len(ours):,})",
    )
    if theirs:
        axes.stairs(
            percent_per_bin(theirs),
            _EDGES / 100,
            color=style.INK,
            zorder=2,
            label=f"The paper (n = {paper.REVIEWS})",
        )
    axes.legend()


def percent_per_bin(values: Sequence[float]) -> Floats:
    """Values are first rounded to two decimals, as the paper's are, so both fall alike."""
    counts, _ = np.histogram(np.round(100 * np.array(values)), _EDGES)
    return np.asarray(100 * counts / len(values))
