"""Open a saved result of any kind; and refuse one that is given in place of a table."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from absorb_cli.common.errors import InputError
from absorb_cli.reading.read import Source, load_source
from absorb_cli.storage import receipts
from absorb_cli.storage.formats import Format
from absorb_cli.storage.names import BATCH_FILE, RECIPE_FILE, RESULT_FILE, STUDIES_FILE
from absorb_cli.storage.saved_json import read_json

Kind = TypeVar("Kind", bound=Format[Any, Any])
# How our JSON, a fit's summary and its draws begin.
_OUTPUT = re.compile(rb'\s*\{\s*"schema": ?\d|(outcome,)?model,parameter,mean,sd,|\x89HDF')


def load(path: Path, kinds: Sequence[Kind]) -> tuple[Kind, Any]:
    """A results folder, with its draws if they were kept, or a fit's JSON file alone."""
    if not path.is_dir():
        return opened(read_json(path), str(path), kinds)
    if receipts.is_pending(path / RESULT_FILE) and not (path / RESULT_FILE).is_file():
        raise InputError(
            f"Saving in {path} was cut short, so it may mix two fits. Run the fit again."
        )
    if not (path / RESULT_FILE).is_file():
        raise InputError(
            f"{path} holds no {RESULT_FILE}. Give a folder written by `absorb fit -o`, or one "
            "review's folder inside a batch."
        )
    kind, result = load(path / RESULT_FILE, kinds)
    return kind, kind.with_draws(result, path)


def opened(document: Any, name: str, kinds: Sequence[Kind]) -> tuple[Kind, Any]:
    """What is of none of the `kinds` is refused by the first."""
    label = document.get("analysis") if isinstance(document, dict) else None
    kind = next((kind for kind in kinds if kind.label == label), kinds[0])
    return kind, kind.from_json(document, name)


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
