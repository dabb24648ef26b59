"""An input's bytes, in a form that can be sent to a worker with no access to the file."""

import hashlib
import os
import re
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import quoted
from absorb_cli.common.safe_text import printable
from absorb_cli.reading.files.archives import Archive
from absorb_cli.reading.limits import MAX_FILE_BYTES, MEGABYTE
from absorb_cli.reading.recipes.loading import FORWARD_SLASHES, is_recipe, load_recipe
from absorb_cli.reading.recipes.recipe import Recipe, RecipeError

READABLE_SUFFIXES = frozenset(
    {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".dta", ".rm5", ".zip"}
    | {".toml"}
)
STANDARD_INPUT = "standard input"
DATA_ROWS = "data-rows.csv"
SETTINGS = "overall-estimates-and-settings.csv"
STUDY_LIST = "study-information.csv"
# A reviewer's own file could have one of the later names, so those need the review's number.
_COMPANION = re.compile(
    rf"(~\$|\._).*|.*({re.escape(SETTINGS)}|subgroup-estimates\.csv)"
    r"|cd\d+.*(study-(information|arms|results)|risk-of-bias)\.csv"
)


@dataclass(frozen=True)
class Source:
    """A file's name and bytes; for a data package's rows, its `settings` table too.

    `path` is where it was found, and `recipe` the one that named it, if any.
    """

    name: str
    sha256: str
    content: bytes = field(repr=False)
    settings: bytes | None = field(default=None, repr=False)
    path: Path | None = None
    recipe: Recipe | None = field(default=None, repr=False)
    # An unpacked package's table of included studies. `sha256` does not cover it.
    study_list: bytes | None = field(default=None, repr=False)


def source_from_bytes(
    content: bytes, name: str = STANDARD_INPUT, settings: bytes | None = None
) -> Source:
    """Wrap bytes that were already read. The digest covers the settings, which shape the result."""
    if max(len(content), len(settings or b"")) > MAX_FILE_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB. "
            "Save the table of studies as a file of its own."
        )
    return Source(name, hashlib.sha256(content + (settings or b"")).hexdigest(), content, settings)


def load_source(path: str | os.PathLike[str]) -> Source:
    """Load a file, a recipe's file, a data package's folder, or standard input for "-"."""
    if path == "-":
        return source_from_bytes(_standard_input())
    place = Path(path)
    if is_recipe(place):
        return _named_by(load_recipe(place), place.resolve().parent)
    try:
        file = _data_rows_in(place) if place.is_dir() else place
        name = file.name if file == place else place.resolve().name
        source = source_from_bytes(_bytes_of(file), name, _settings_beside(file))
        source = replace(source, study_list=_study_list_near(file))
        # A pipe, such as /dev/stdin, cannot be read again.
        is_lasting = file.is_file() and not place.is_relative_to("/dev")
        return replace(source, path=place.parent.resolve() / place.name if is_lasting else None)
    except FileNotFoundError:
        raise InputError(f"There is no file {place}. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or place}: {error.strerror}.") from None


def _named_by(recipe: Recipe, folder: Path) -> Source:
    if not recipe.file or is_recipe(recipe.file):
        raise RecipeError(f'{recipe.name} names no sheet. Start it with, say, file = "trials.csv".')
    if not os.path.exists(file := folder / recipe.file):  # noqa: PTH110 (it never raises)
        fix = (
            "If the sheet or the recipe has moved, correct `file`, which is relative to the recipe."
        )
        # In double quotes, the backslash of "data\trials.csv" has made a tab.
        is_from_windows = "\\" in recipe.file or not recipe.file.isprintable()
        message = f"there is no file {printable(os.path.normpath(file))}. "
        raise recipe.fault(("file",), message + (FORWARD_SLASHES if is_from_windows else fix))
    return replace(load_source(file), recipe=recipe)


def is_data_package(folder: str | os.PathLike[str]) -> bool:
    """Whether a folder is one unpacked Cochrane data package, rather than a folder of inputs."""
    place = Path(folder)
    rows = _find_data_rows(place)
    if len(rows) != 1:
        return False
    return not any(
        file.suffix.lower() in READABLE_SUFFIXES - {".toml"}
        and file not in rows
        and not is_companion(file)
        for file in place.iterdir()
    )


def is_companion(path: str | os.PathLike[str]) -> bool:
    """Whether a file only accompanies an input: a package's other tables, or Excel's lock file."""
    return bool(_COMPANION.fullmatch(Path(path).name.lower()))


def settings_name(data_rows_name: str) -> str:
    """The name that the settings table has beside a package's data rows."""
    return data_rows_name[: -len(DATA_ROWS)] + SETTINGS


def package_files(archive: Archive) -> tuple[bytes, bytes | None, bytes | None]:
    """The data rows, settings and list of studies in a zip, or in one that RevMan Web nested."""
    found = _packed_data_rows(archive)
    if not found:
        inner = (name for name in archive.names if name.lower().endswith(".zip"))
        nested = (Archive(archive.read(name), archive) for name in inner if not is_companion(name))
        found = [rows for each in nested for rows in _packed_data_rows(each)]
    if len(found) != 1:
        held = quoted(name for _, name in found) if found else f"no *-{DATA_ROWS}"
        raise InputError(
            f"The zip file is not one Cochrane data package: it holds {held}. "
            "Unpack it and name one table."
        )
    holder, name = found[0]
    settings = settings_name(name)
    lists = (each for each in holder.names if Path(each).name == study_list_name(Path(name).name))
    return (
        holder.read(name),
        holder.read(settings) if settings in holder.names else None,
        next(map(holder.read, lists), None),
    )


def study_list_name(data_rows_name: str) -> str:
    return data_rows_name.removesuffix(DATA_ROWS) + STUDY_LIST


def _study_list_near(file: Path) -> bytes | None:
    if not file.name.endswith(DATA_ROWS):
        return None
    folder = file.resolve().parent
    study_data = folder.parent / folder.name.replace("analysis-data", "study-data")
    places = (each / study_list_name(file.name) for each in (folder, study_data))
    return next((_bytes_of(place) for place in places if place.is_file()), None)


def _packed_data_rows(archive: Archive) -> list[tuple[Archive, str]]:
    return [(archive, n) for n in archive.names if n.endswith(DATA_ROWS) and not is_companion(n)]


def _find_data_rows(folder: Path) -> list[Path]:
    patterns = (f"*{DATA_ROWS}", f"*analysis-data/*{DATA_ROWS}")
    found = (file for pattern in patterns for file in folder.glob(pattern))
    return sorted(file for file in found if not is_companion(file))


def _data_rows_in(folder: Path) -> Path:
    rows = _find_data_rows(folder)
    if len(rows) != 1:
        raise InputError(
            f"{folder} is a folder, but not one Cochrane data package: it holds {len(rows)} files "
            f"named *-{DATA_ROWS}. Name one file, or use `absorb batch` for many."
        )
    return rows[0]


def _settings_beside(file: Path) -> bytes | None:
    if not file.name.endswith(DATA_ROWS):
        return None
    settings = file.with_name(settings_name(file.name))
    return _bytes_of(settings) if settings.is_file() else None


def _bytes_of(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(MAX_FILE_BYTES + 1)


def _standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError('"-" reads standard input, but nothing is piped in. Name a file instead.')
    return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
