"""Write a results folder's figures as files."""

import re
from collections.abc import Sequence
from pathlib import Path

from absorb_cli.analyses.pairwise.beside import load_folder
from absorb_cli.analyses.pairwise.figures.catalogue import (
    KINDS,
    Picture,
    fit_pictures,
    missing_figure_warnings,
)
from absorb_cli.analyses.pairwise.folder import RESULT_FILE
from absorb_cli.analyses.sensitivity import figure as sensitivity_figure
from absorb_cli.analyses.sensitivity.saved import load_sensitivity
from absorb_cli.common.errors import Notice
from absorb_cli.storage.disk import make_folder
from absorb_cli.storage.output import OutputFolder

FIGURES_FOLDER = "figures"


def write_figures(
    folder: Path, output: Path | None, file_format: str
) -> tuple[list[Path], list[Notice]]:
    """Draw what `folder` supports. Returns the files written, and warnings to print."""
    result = None
    notices: list[Notice] = []
    sensitivity = None if (folder / RESULT_FILE).exists() else load_sensitivity(folder)
    if sensitivity is None:
        result, sensitivity, notices = load_folder(folder)
    output = output or folder / FIGURES_FOLDER
    make_folder(output)
    pictures = []
    if result:
        pictures += fit_pictures(result, file_format)
        notices += missing_figure_warnings(result)
    if sensitivity:
        pictures.append(sensitivity_figure.sensitivity_picture(sensitivity, file_format))
    if not all(shown.converged for shown in (result, sensitivity) if shown):
        notices.append(Notice("not_converged", "Not every fit has converged; the figures say so."))
    kinds = [*(kind.name for kind in KINDS), sensitivity_figure.NAME]
    paths, about_files = save_pictures(pictures, output, file_format, "|".join(kinds))
    return paths, notices + about_files


def save_pictures(
    pictures: Sequence[Picture], output: Path, file_format: str, names: str
) -> tuple[list[Path], list[Notice]]:
    """`names` is a pattern for every kind of figure that an earlier result may have left."""
    files = {f"{picture.stem}.{file_format}": picture.content for picture in pictures}
    folder = OutputFolder(output)
    folder.write(files)
    left = _leftovers(output, set(files), file_format, names)
    return [output / name for name in files], folder.notices + left


def _leftovers(output: Path, written: set[str], file_format: str, names: str) -> list[Notice]:
    """An earlier fit's figures may still be wanted, so they are named rather than deleted."""
    ours = re.compile(rf"({names})(_\d+)?\.{file_format}")
    left = sorted(
        p.name for p in output.iterdir() if ours.fullmatch(p.name) and p.name not in written
    )
    if not left:
        return []
    message = f"Left in {output} from earlier results, and not renewed: {', '.join(left)}."
    return [Notice("stale_figures", message)]
