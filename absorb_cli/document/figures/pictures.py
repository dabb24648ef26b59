"""An analysis's figures by name: as files, for a report, or as objects for a notebook."""

import functools
import gc
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.prose import counted, joined
from absorb_cli.document.figures.lettering import style_for
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.strips import Strip, strips_of
from absorb_cli.document.figures.style import compact_png, figure_bytes


@dataclass(frozen=True)
class Picture:
    """A drawn sheet. `stem` is its file's name without the ending; `width` is in inches."""

    stem: str
    caption: str
    width: float
    content: bytes
    strips: Sequence[Strip] = ()


@dataclass(frozen=True)
class Figures:
    """`warnings` say what is left out. Each file carries the `digest` of its fit."""

    drawers: Mapping[str, Callable[[], list[Sheet]]]
    # All the user's text that a figure may have to draw, so that fonts can be found for it.
    users_words: Sequence[str]
    digest: str
    converged: bool
    warnings: Sequence[Notice] = ()
    # If so, its pictures are PNGs for a report alone: see `compact_png`.
    is_compact: bool = False

    def by_name(self, file_format: str) -> dict[str, list[Picture]]:
        with style_for(self.users_words):
            return {name: self._drawn(name, file_format) for name in self.drawers}

    def _drawn(self, name: str, file_format: str) -> list[Picture]:
        # A figure holds its pixels in a cycle, and a review may have hundreds of figures.
        gc.collect(1)
        return [
            Picture(
                stem=f"{name}_{number}" if number > 1 else name,
                caption=sheet.caption,
                width=sheet.figure.get_figwidth(),
                content=compact_png(sheet.figure)
                if self.is_compact
                else figure_bytes(sheet.figure, file_format, self.digest),
                strips=strips_of(sheet.tables),
            )
            for number, sheet in enumerate(self.drawers[name](), start=1)
        ]

    def pictures(self, file_format: str) -> list[Picture]:
        return [picture for each in self.by_name(file_format).values() for picture in each]

    def live(self, name: str) -> Figure:
        """The figure that `absorb plot` would save under this name, such as "forest_2"."""
        stem, _, ending = name.rpartition("_")
        kind, number = (stem, int(ending)) if ending.isdecimal() else (name, 1)
        if kind not in self.drawers:
            why = " Others need the draws, which were not opened." if self.warnings else ""
            known = joined([*self.drawers])
            raise InputError(f'This result has no figure "{name}". It has {known}.{why}')
        with style_for(self.users_words):
            sheets = self.drawers[kind]()
            if not 1 <= number <= len(sheets):
                count = counted(len(sheets), "sheet", "sheets")
                raise InputError(f'This result has no figure "{name}": "{kind}" has {count}.')
            figure = sheets[number - 1].figure
            # Ticks are made at the first drawing, and take the style then in force.
            figure.draw_without_rendering()
        # Jupyter shows a bare figure only once pyplot has been used, unless it has this hook.
        vars(figure)["_repr_png_"] = functools.partial(_png, figure, self.users_words)
        return figure


def _png(figure: Figure, users_words: Sequence[str]) -> bytes:
    with style_for(users_words):
        return figure_bytes(figure, "png")
