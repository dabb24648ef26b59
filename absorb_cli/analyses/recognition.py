"""Tell a saved result from a table of studies, when one is given in place of the other."""

import os
import re
from pathlib import Path

from absorb_cli.analyses.pairwise.folder import BATCH_FILE, RECIPE_FILE, RESULT_FILE, STUDIES_FILE
from absorb_cli.common.errors import InputError
from absorb_cli.reading.read import Source, load_source

# How our JSON, a fit's summary and its draws begin.
_OUTPUT = re.compile(rb'\s*\{\s*"schema": ?\d|(outcome,)?model,parameter,mean,sd,|\x89HDF')


def load_table(data: str | os.PathLike[str]) -> Source:
    """As `load_source`, but a saved result is refused as what it is."""
    path = Path(data)
    try:
        source = load_source(data)
    except InputError:
        if (path / RESULT_FILE).is_file() or (path / BATCH_FILE).is_file():
            raise _saved_result_error(str(data), path) from None
        raise
    if _OUTPUT.match(source.content):
        raise _saved_result_error(source.name, path.parent if path.is_file() else None)
    return source


def _saved_result_error(name: str, folder: Path | None) -> InputError:
    if folder and (folder / BATCH_FILE).is_file():
        advice = f"To see the batch, run `absorb collect {folder}`."
    elif folder and (folder / RESULT_FILE).is_file():
        again = folder / (RECIPE_FILE if (folder / RECIPE_FILE).is_file() else STUDIES_FILE)
        advice = f"To see it, run `absorb report {folder}`."
        advice += f" To fit it again, give {again}." if again.is_file() else ""
    else:
        advice = "Give the file that it was made from. `absorb dmeasure` reads a fit's JSON."
    return InputError(f"{name} is a saved result, not a table of studies. {advice}")
