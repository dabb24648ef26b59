"""Write a report as HTML and for Word, whatever it is of."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from absorb_cli.analyses.pairwise.figures.catalogue import Picture
from absorb_cli.analyses.pairwise.folder import REPORT_FILE, WORD_FILE
from absorb_cli.analyses.pairwise.report.sections import Pictures
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.storage.output import OutputFolder


def write_both(folder: Path, html: Callable[[], str], docx: Callable[[], bytes]) -> list[Notice]:
    """Nothing is drawn until it is known that the page can be saved."""
    output = OutputFolder(folder)
    output.claim([REPORT_FILE])
    output.write({REPORT_FILE: html()})
    output.offer(WORD_FILE, docx())
    return output.notices


def write_one(path: Path, html: Callable[[], str], docx: Callable[[], bytes]) -> list[Notice]:
    """Of the kind that the name's ending says."""
    if path.suffix.lower() not in (".html", ".docx"):
        raise InputError(f"{path} must end in .html or .docx. For a folder, use `save`.")
    output = OutputFolder(path.parent)
    output.claim([path.name])
    output.write({path.name: html() if path.suffix.lower() == ".html" else docx()})
    return output.notices


def by_kind(drawn: Iterable[Picture]) -> Pictures:
    pictures = defaultdict(list)
    for picture in drawn:
        pictures[picture.kind].append(picture)
    return pictures
