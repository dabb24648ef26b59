"""A network's figures by name, as objects and as files."""

import functools
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from absorb_cli.analyses.network.figures.forest import draw_forest
from absorb_cli.analyses.network.figures.funnel import draw_funnel
from absorb_cli.analyses.network.figures.graph import draw_network
from absorb_cli.analyses.network.figures.league import draw_league
from absorb_cli.analyses.network.figures.ranks import draw_ranks
from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.analyses.network.report.estimates import OutcomeText, outcome_texts
from absorb_cli.analyses.outputs import save_pictures
from absorb_cli.analyses.pairwise.figures.catalogue import Picture, pictures_of
from absorb_cli.common.errors import Notice
from absorb_cli.document.figures.lettering import style_for
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.pictures import chosen_figure
from absorb_cli.storage.disk import make_folder

KINDS: dict[str, Callable[[OutcomeText], list[Sheet]]] = {
    "network": draw_network,
    "forest": draw_forest,
    "league": draw_league,
    "ranks": draw_ranks,
    "funnel": draw_funnel,
}


def _names_in(result: NetworkResult) -> list[str]:
    """The user's words that the figures show."""
    treatments = (each.name for found in result.findings for each in found.treatments)
    return [*treatments, *(outcome.name for outcome in result.table.outcomes)]


def network_pictures(result: NetworkResult, file_format: str) -> list[Picture]:
    with style_for(_names_in(result)):
        return [
            picture
            for text in outcome_texts(result)
            for kind, draw in KINDS.items()
            for picture in pictures_of(text.figure_name(kind), draw(text), file_format)
        ]


def write_figures(
    result: NetworkResult, output: Path, file_format: str
) -> tuple[list[Path], list[Notice]]:
    """Returns the files written, and warnings to print."""
    make_folder(output)
    pictures = network_pictures(result, file_format)
    paths, notices = save_pictures(pictures, output, file_format, rf"({'|'.join(KINDS)})\d?")
    if not result.converged:
        notices.append(Notice("not_converged", "Not every fit has converged; the figures say so."))
    return paths, notices


def live_figure(result: NetworkResult, name: str) -> Figure:
    """The figure that `absorb plot` would save under this name."""
    kinds = {
        text.figure_name(kind): functools.partial(draw, text)
        for text in outcome_texts(result)
        for kind, draw in KINDS.items()
    }
    return chosen_figure(kinds, name, _names_in(result))
