"""From files, folders and patterns to a list of inputs, each with a folder name of its own."""

import glob
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from absorb_cli.batch.manifest import RESERVED_NAMES
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.prose import listed
from absorb_cli.reading.options import AUTO, ReadOptions
from absorb_cli.reading.read import READABLE_SUFFIXES, is_companion, is_data_package
from absorb_cli.reading.recipes.loading import document_of, is_recipe
from absorb_cli.reading.recipes.recipe import Recipe
from absorb_cli.runner.task import fingerprint_of
from absorb_cli.storage.names import BATCH_FILE
from absorb_cli.storage.output import is_output

LONGEST_NAME_BYTES = 200


@dataclass(frozen=True)
class Input:
    """`label` is the path below the folder that all inputs share, wherever that folder lies."""

    path: Path
    label: str
    name: str


def find_inputs(arguments: Sequence[str], output: Path) -> tuple[list[Input], list[Notice]]:
    """The same inputs and names, in whatever order and from whatever directory they are given.

    Folders and patterns pass over what absorb wrote. A file that is named is an input regardless.
    """
    matches = {argument: _expand(argument) for argument in arguments}
    home = output.resolve()
    seen: set[Path] = set()
    found = {
        file
        for path in sorted({path for paths in matches.values() for path in paths})
        if _is_outside(path, home)
        for file in _search(path, home, seen)
    }
    named = {argument for argument in arguments if Path(argument).is_file()}
    for argument in named:
        if Path(argument).resolve().is_relative_to(home):
            raise _in_output_error(argument)
        found.update(matches[argument])
    sheets = {sheet for path in found if (sheet := _sheet_of(path))}
    if inside := sorted(sheet for sheet in sheets if sheet.is_relative_to(home)):
        raise _in_output_error(inside[0])
    sheets -= {Path(argument).resolve() for argument in named}
    spoken_for = {path for path in found if Path(os.path.realpath(path)) in sheets}
    companions = sorted(path.name for path in found if is_companion(path))
    # Two ways to one file count once.
    unique = {
        os.path.realpath(p): p
        for p in sorted(found - spoken_for, reverse=True)
        if not is_companion(p)
    }
    paths = sorted(unique.values())
    if not paths:
        raise InputError(
            f"Found no table in {listed(list(arguments))}, leaving aside saved results. Folders "
            f"are searched for {', '.join(sorted(READABLE_SUFFIXES))}; name any other file itself."
        )
    root = os.path.commonpath([path.parent for path in paths])
    labels = [path.relative_to(root) for path in paths]
    inputs = [
        Input(path, label.as_posix(), name)
        for path, label, name in zip(paths, labels, folder_names(labels), strict=True)
    ]
    holding = {place for path in found for place in (path, *path.parents)}
    left_out = {
        "Left out as part of a data package, or as a lock file": companions,
        "Read through a recipe only": sorted(path.name for path in spoken_for),
        "Found no further table, leaving aside saved results, in": [
            argument for argument, paths in matches.items() if holding.isdisjoint(paths)
        ],
    }
    return inputs, [
        Notice("inputs_left_out", f"{why}: {listed(names)}.")
        for why, names in left_out.items()
        if names
    ]


def reading_for(recipe: Recipe | None, reading: ReadOptions) -> ReadOptions:
    """Where neither the options nor a recipe choose outcomes, the paper's rules do."""
    is_chosen = reading.outcomes or (recipe and (recipe.outcome or recipe.outcomes))
    return reading if is_chosen else replace(reading, outcomes=AUTO)


def _sheet_of(path: Path) -> Path | None:
    """What a recipe names, even an unfinished one."""
    with suppress(OSError, ValueError, InputError):
        if is_recipe(path):
            file = document_of(path.read_text("utf-8-sig"), path.name).get("file")
            if isinstance(file, str) and not is_recipe(file):
                return Path(os.path.realpath(path.resolve().parent / file))
    return None


def _is_other_toml(path: Path) -> bool:
    """Another program's file. Judged by its lines, so that a recipe with a mistake still fails."""
    if not (is_recipe(path) and path.exists()):
        return False
    text = path.read_text("utf-8-sig", errors="replace")
    top = re.split(r"(?m)^[ \t]*\[", text, maxsplit=1)[0]
    return not ("[[outcome]]" in text or re.search(r"(?m)^[ \t]*file[ \t]*=", top))


def folder_names(labels: Sequence[Path]) -> list[str]:
    """Each file's stem, lengthened only where two would be one folder on some disk."""
    choices = [_names_for(label) for label in labels]
    names = [next(each) for each in choices]
    while True:
        uses = Counter(map(_as_a_disk_sees, (*names, *RESERVED_NAMES)))
        clashing = [i for i, name in enumerate(names) if uses[_as_a_disk_sees(name)] > 1]
        if not clashing:
            return names
        for i in clashing:
            names[i] = next(choices[i], names[i])


def _names_for(label: Path) -> Iterator[str]:
    stem = label.stem if label.suffix.lower() in READABLE_SUFFIXES else label.name
    with_folders = "_".join((*label.parent.parts, stem))
    yield _safe(stem)
    yield _safe(with_folders)
    yield _safe(f"{with_folders}_{label.name[len(stem) + 1 :]}".removesuffix("_"))
    yield f"{_safe(stem)}_{fingerprint_of(label.as_posix())[:12]}"


def _safe(text: str) -> str:
    """A name that any disk takes, that is not hidden, and that no command takes for an option."""
    plain = re.sub(r"[^\w .-]", "_", unicodedata.normalize("NFC", text))
    return plain.encode()[:LONGEST_NAME_BYTES].decode(errors="ignore").strip(" .-") or "_"


def _as_a_disk_sees(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()


def _expand(argument: str) -> list[Path]:
    if argument == "-":
        raise InputError("A batch cannot read standard input. Name files, or use `absorb fit -`.")
    if os.path.lexists(argument):
        matches = [argument]
    else:
        matches = glob.glob(os.path.expanduser(argument), recursive=True)  # noqa: PTH111, PTH207
    if not matches:
        raise InputError(f'No file or folder matches "{argument}". Check the name and the folder.')
    paths = [Path(match) for match in matches]
    # A file's own name is kept, since it may be a link to one with a meaningless name.
    return [p.resolve() if os.path.isdir(p) else p.parent.resolve() / p.name for p in paths]  # noqa: PTH112


def _is_outside(path: Path, output: Path) -> bool:
    """A pattern may well match what a batch has written; a user's tables must not be there."""
    if not path.is_relative_to(output):
        return True
    if any(_search(path, None, set())) and not (output / BATCH_FILE).exists():
        raise _in_output_error(path)
    return False


def _in_output_error(path: Path | str) -> InputError:
    return InputError(
        f"{path} is an input, so it cannot be in the output folder. Give -o a new folder, or put "
        "a pattern in quotes, which then passes over saved results."
    )


def _search(path: Path, output: Path | None, seen: set[Path]) -> Iterator[Path]:
    try:
        if not path.is_dir():
            if path.exists() and not path.is_file():
                raise InputError(f"{path} is a pipe or a device. Save the table as a file.")
            if not (is_output(path) or _is_other_toml(path)):
                yield path
            return
        real = path.resolve()
        if real == output or real in seen:
            return
        seen.add(real)
        if is_data_package(path):
            yield path
            return
        for entry in sorted(path.iterdir()):
            wanted = entry.suffix.lower() in READABLE_SUFFIXES or entry.is_dir()
            if wanted and not entry.name.startswith("."):
                yield from _search(entry, output, seen)
    except OSError as error:
        raise InputError(
            f"Cannot search {error.filename or path}: {error.strerror}. Name the inputs one by one."
        ) from None
