"""Labels for whom each side of the line of no effect favours."""

from typing import NamedTuple

from matplotlib.axes import Axes

from absorb_cli.document.figures.scales import Limits
from absorb_cli.document.phrases import FAVOURED

# Points: from the axis down to the labels, past the ticks, and from the line to each.
BELOW_AXIS, FROM_LINE = 16, 3
# Points that the labels take, by which the axis's own label moves down.
HEIGHT = 18


class SideLabel(NamedTuple):
    """`place` is a share of the axis, and `align` says which end of the text lies there."""

    text: str
    place: float
    align: str


def side_labels(side: str, limits: Limits) -> list[SideLabel]:
    """Each runs away from the line. Where that is out of view, the whole axis is one side."""
    if side not in FAVOURED:
        return []
    (below, above), (low, high) = FAVOURED[side], limits
    if not low <= 0 <= high:
        return [
            SideLabel(f"All of this range\nfavours {below if high < 0 else above}", 0.5, "center")
        ]
    null = low / (low - high)
    return [
        SideLabel(f"← Favours\n{below}", null, "right"),
        SideLabel(f"Favours →\n{above}", null, "left"),
    ]


def label_sides(axes: Axes, side: str, size: float) -> None:
    """Under the ticks of an axis whose limits are set."""
    for text, place, align in side_labels(side, axes.get_xlim()):
        shift = {"right": -FROM_LINE, "left": FROM_LINE}.get(align, 0)
        axes.annotate(
            text,
            (place, 0),
            (shift, -BELOW_AXIS),
            xycoords="axes fraction",
            textcoords="offset points",
            ha=align,
            va="top",
            size=size,
            linespacing=1.0,
        )
        axes.xaxis.labelpad = HEIGHT + FROM_LINE
