"""This review's D among those of the paper's Cochrane reviews."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import captions
from absorb_cli.document import wording
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.scales import set_ticks
from absorb_cli.posterior.cochrane_reference import QUANTILES, REVIEWS

OTHERS: dict[str, Any] = {"color": style.GREY, "label": f"{REVIEWS} Cochrane reviews"}
OURS: dict[str, Any] = {"color": style.BLUE, "marker": "o", "ls": "none", "label": "This review"}


def draw_impact(result: Result) -> list[Sheet]:
    titles = [*(outcome.name for outcome in result.studies.outcomes), "Both, pooled"]
    measures = [result.impact[name] for name in QUANTILES]
    notes = [f"D = {d.value:.2f}, {wording.percentile_text(d)}" for d in measures]
    figure, all_axes = panels.titled_panels(result, 2.5, titles, notes, across=len(titles))
    for axes, quantiles, measure in zip(all_axes, QUANTILES.values(), measures, strict=True):
        # The table is rounded, so tied quantiles share their middle rank, as in `percentile`.
        values, group = np.unique([0, *quantiles], return_inverse=True)
        ranks = np.bincount(group, np.arange(len(group))) / np.bincount(group)
        axes.plot([*values, 1], [*ranks, 100], **OTHERS)
        rank = measure.percentile or 0
        axes.plot([measure.value, measure.value, 0], [0, rank, rank], ":", c=style.BLUE, lw=0.9)
        axes.plot(measure.value, rank, **OURS, markersize=5, clip_on=False, in_layout=False)
        axes.set(xlim=(0, 1), ylim=(0, 103), xlabel="D")
        axes.yaxis.set_major_formatter(PercentFormatter())
        set_ticks(axes.xaxis)
    all_axes[0].set_ylabel("Reviews with a smaller D")
    panels.add_legend(figure, [Line2D([], [], **look) for look in (OTHERS, OURS)])
    return [Sheet(figure, captions.IMPACT)]
