"""The fitted chance that a result is reported, by its direction and significance."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import captions
from absorb_cli.common.arrays import Floats
from absorb_cli.document import phrases
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.missing_words import share_text

# Inches: each outcome's panel, and what the zones' names leave for its title.
PANEL_HEIGHT, TITLE_ROOM = 1.1, 3.8
WIDTH = 6.0


def draw_zones(result: Result, chances: list[Floats]) -> Sheet:
    """`chances` has each outcome's draws, shaped (draw, zone)."""
    outcomes = result.studies.outcomes
    figure, all_axes = panels.stacked_panels(result, PANEL_HEIGHT, WIDTH, TITLE_ROOM)
    for axes, chance, side, findings in zip(
        all_axes, chances, result.settings.sides(outcomes), result.findings, strict=True
    ):
        _draw_chances(axes, chance, result.settings.level)
        axes.set_yticks(range(chance.shape[1]), phrases.ZONE_NAMES[side])
        if findings.reporting:
            axes.axvline(findings.reporting.observed_share, color=style.INK, ls=":", lw=1)
    all_axes[-1].set_xlabel("Chance of being reported")
    return Sheet(figure, captions.chance_by_zone(result))


def _draw_chances(axes: Axes, chances: Floats, level: float) -> None:
    tail = (1 - level) / 2
    means, (lowers, uppers) = chances.mean(axis=0), np.quantile(chances, [tail, 1 - tail], axis=0)
    rows = np.arange(len(means))
    axes.hlines(rows, lowers, uppers, color=style.BLUE)
    axes.plot(means, rows, "o", color=style.BLUE, markersize=4.5, clip_on=False)
    for row, mean, lower, upper in zip(rows.tolist(), means, lowers, uppers, strict=True):
        text = "{} ({} to {})".format(*map(share_text, (mean, lower, upper)))
        axes.text(1.04, row, text, transform=axes.get_yaxis_transform(), va="center")
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6), xticks=np.linspace(0, 1, 5))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
