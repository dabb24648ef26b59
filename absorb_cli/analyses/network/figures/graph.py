"""The network itself, with the evidence that is missing from it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Wedge

from absorb_cli.analyses.network.figures.titles import titled_figure
from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.record import Treatment
from absorb_cli.analyses.network.words import OutcomeText
from absorb_cli.common.arrays import Floats
from absorb_cli.common.prose import counted
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.lettering import fitted, text_width
from absorb_cli.document.figures.panels import Sheet

SEEN, MISSING = "#7F93A3", style.ORANGE
# Points: the line of one study, and the most that any may have.
THINNEST, THICKEST = 0.7, 7.0
# Inches: the circle's radius with few treatments and with many, and the discs' radii.
RADII, LARGEST_DISC, SMALLEST_DISC = (1.5, 2.2), 0.24, 0.035
WIDEST_NAME = 1.1
# From this many treatments the circle is large, and from this many their names lie along its rays.
MANY, CROWDED = 10, 26


def draw_network(text: OutcomeText) -> list[Sheet]:
    network, treatments = text.network, text.found.treatments
    count = len(treatments)
    radius = RADII[count >= MANY]
    angles = np.pi / 2 - 2 * np.pi * np.arange(count) / count
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    size = min(panels.SMALL, 0.8 * 72 * 2 * np.pi * radius / count)
    names = [
        fitted(each.name, WIDEST_NAME, 1 if count >= CROWDED else 2, size) for each in treatments
    ]
    across = radius + 0.25 + max(text_width(name, size) for name in names)
    up = across if count >= CROWDED else radius + 0.55
    figure = titled_figure(text, 2 * up + 0.35, max(2 * across, panels.LONE_WIDTH))
    axes = figure.add_subplot(aspect=1, xlim=(-across, across), ylim=(-up, up))
    axes.set_axis_off()
    keys = _draw_lines(axes, network, dict(zip(network.treatments, radius * rays, strict=True)))

    amounts = _amounts(treatments)
    largest = min(LARGEST_DISC, 1.3 * np.pi * radius / count)
    discs = largest * np.sqrt(amounts.sum(axis=1) / amounts.sum(axis=1).max())
    discs = np.maximum(discs, min(SMALLEST_DISC, largest))
    for name, ray, disc, (seen, missing) in zip(names, rays, discs, amounts, strict=True):
        centre = radius * ray
        axes.add_patch(Circle(centre, disc, fc=style.BLUE, ec="white", lw=0.5, zorder=3))
        if missing:
            start = 90 - 360 * missing / (seen + missing)
            axes.add_patch(Wedge(centre, disc, start, 90, fc=MISSING, lw=0, zorder=4))
        _write_name(axes, name, (radius + disc + 0.05) * ray, size, along_ray=count >= CROWDED)
    panels.add_legend(figure, [*keys, Patch(color=MISSING, label="With no usable result")])
    unit = "participants" if _sized(treatments) else "studies"
    caption = (
        f"The network of “{network.outcome.name}”. A line joins two treatments that a study "
        f"compared, and is thicker for more studies; a disc's area follows its treatment's {unit}. "
        "The orange part of each is the share with no usable result."
    )
    return [Sheet(figure, caption)]


def _draw_lines(axes: Axes, network: Network, places: dict[str, Floats]) -> list[Line2D]:
    """Returns the legend's keys. The missing share is the middle part of a line's length."""
    seen, missing = network.comparisons(network.reported), network.comparisons(network.gaps)
    totals = seen + missing
    most = max(totals.values())
    scale = min(THINNEST, THICKEST / most**0.6) if most > 20 else THINNEST * 1.5

    def width(studies: int) -> float:
        return float(scale * studies**0.6)

    lines, widths, colours = [], [], []
    for pair, total in sorted(totals.items(), key=lambda item: item[1]):
        ends = np.array([places[name] for name in pair])
        middle = ends.mean(axis=0)
        for share, colour in ((seen[pair] > 0, SEEN), (missing[pair] / total, MISSING)):
            if share:
                lines.append(middle + share * (ends - middle))
                widths.append(width(total))
                colours.append(colour)
    axes.add_collection(LineCollection(lines, linewidths=widths, colors=colours, capstyle="butt"))
    return [
        Line2D([], [], color=SEEN, lw=width(studies), label=counted(studies), solid_capstyle="butt")
        for studies in sorted({1, most})
    ]


def _sized(treatments: tuple[Treatment, ...]) -> bool:
    evidence = [each.evidence for each in treatments]
    return all(each.participants and each.missing_share is not None for each in evidence)


def _amounts(treatments: tuple[Treatment, ...]) -> Floats:
    """Each treatment's evidence with a result and without: participants if known, or studies."""
    evidence = [each.evidence for each in treatments]
    if _sized(treatments):
        return np.array([(each.participants, each.missing_participants) for each in evidence])
    return np.array([(each.studies, each.missing_studies) for each in evidence], dtype=float)


def _write_name(axes: Axes, name: str, at: Floats, size: float, along_ray: bool) -> None:
    x, y = at / np.hypot(*at)
    label = axes.text(at[0], at[1], name, size=size)
    if along_ray:
        angle = np.degrees(np.arctan2(y, x)) + 180 * (x < 0)
        side = "right" if x < 0 else "left"
        label.set(ha=side, va="center", rotation=angle, rotation_mode="anchor")
        return
    # Beside the top and the bottom of the circle, a name must clear its neighbour's.
    side = "center" if abs(x) < 0.01 else "left" if x > 0 else "right"
    height = "center" if abs(y) < 0.8 else "bottom" if y > 0 else "top"
    label.set(ha=side, va=height)
