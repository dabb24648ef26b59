"""One of a fit's figures as an object, for a notebook."""

import functools
from collections.abc import Callable, Mapping

from matplotlib.figure import Figure

from absorb_cli.analyses.pairwise.figures.catalogue import relevant_kinds, users_names
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import counted, joined
from absorb_cli.document.figures.lettering import style_for
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.style import figure_bytes


def live_figure(result: Result, name: str) -> Figure:
    """The figure that `absorb plot` would save under this name, such as "forest_2"."""
    kinds = {k.name: k for k in relevant_kinds(result) if result.draws or not k.needs_draws}
    why = "" if result.draws else " Others need the draws, which were not opened."
    drawers = {kind: functools.partial(each.draw, result) for kind, each in kinds.items()}
    return chosen_figure(drawers, name, users_names(result), why)


def chosen_figure(
    kinds: Mapping[str, Callable[[], list[Sheet]]], name: str, names: list[str], why: str = ""
) -> Figure:
    """`names` are the user's words in it, and `why` explains any kinds that are absent."""
    stem, _, ending = name.rpartition("_")
    kind, number = (stem, int(ending)) if ending.isdecimal() else (name, 1)
    if kind not in kinds:
        raise InputError(f'This result has no figure "{name}". It has {joined([*kinds])}.{why}')
    with style_for(names):
        sheets = kinds[kind]()
        if not 1 <= number <= len(sheets):
            count = counted(len(sheets), "sheet", "sheets")
            raise InputError(f'This result has no figure "{name}": "{kind}" has {count}.')
        figure = sheets[number - 1].figure
        # Ticks are made at the first drawing, and take the style then in force.
        figure.draw_without_rendering()
    # Jupyter shows a bare figure only once pyplot has been used, unless it has this hook.
    vars(figure)["_repr_png_"] = functools.partial(_png, figure, names)
    return figure


def _png(figure: Figure, names: list[str]) -> bytes:
    with style_for(names):
        return figure_bytes(figure, "png")
