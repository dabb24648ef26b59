"""Begin a review from uploaded files, from a sample, or from the command's own FILE."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePath, PureWindowsPath

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.files.decoding import decode
from absorb_cli.reading.files.source import DATA_ROWS, settings_name, study_list_name
from absorb_cli.reading.limits import MAX_FILE_BYTES, MAX_RECIPE_BYTES, MEGABYTE
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import (
    READABLE_SUFFIXES,
    Source,
    draft_recipe,
    is_companion,
    load_source,
    open_file,
    source_from_bytes,
)
from absorb_cli.reading.recipes.loading import is_recipe
from absorb_cli.reading.recipes.recipe import BLANK
from absorb_cli.reading.recipes.writing import Document, recipe_text
from absorb_cli.serve.documents import checked_document, recipe_so_far
from absorb_cli.serve.workspace import ReviewFolder, Workspace, is_plain_name
from absorb_cli.storage.names import RECIPE_FILE

# A recipe, its sheet, and a Cochrane table's settings.
MOST_FILES = 3
_LONGEST_NAME_BYTES = 150
# Holds the digest of what `absorb serve FILE` was given, so that the same command resumes.
_ORIGIN_FILE = "opened.sha256"

Files = Mapping[str, bytes]


class TooLargeError(InputError):
    """More was offered than the readers take."""


def too_large(limit: int) -> str:
    return (
        f"is larger than the limit of {limit // MEGABYTE} MB. Save the table of studies as a file "
        "of its own."
    )


def check_offer(names: Sequence[str], sizes: Sequence[int]) -> None:
    """Refuse an upload by its names and sizes alone."""
    if not 1 <= len(set(names)) == len(names) == len(sizes) <= MOST_FILES:
        raise InputError("Open one sheet, or a recipe together with its sheet.")
    for name, size in zip(names, sizes, strict=True):
        if not is_plain_name(name, _LONGEST_NAME_BYTES):
            raise InputError(f"{quoted([name])} cannot be a file's name here. Rename the file.")
        if PurePath(name).suffix.lower() not in READABLE_SUFFIXES:
            kinds = listed(sorted(READABLE_SUFFIXES), most=len(READABLE_SUFFIXES))
            raise InputError(f"{name} is not a kind of file that absorb reads: {kinds}.")
        if size > (limit := MAX_RECIPE_BYTES if is_recipe(name) else MAX_FILE_BYTES):
            raise TooLargeError(f"{name} {too_large(limit)}")


def open_upload(workspace: Workspace, files: Files) -> ReviewFolder:
    """No file but these is read, whatever a recipe among them names."""
    recipes = [name for name in files if is_recipe(name)]
    if not recipes:
        return _begin(workspace, _sheet_among(files), None)
    document = checked_document(decode(files[recipes[0]])[0], recipes[0])
    # A results folder's recipe names "../sheet.csv", and a browser tells no folders.
    wanted = PureWindowsPath(str(document.get("file", ""))).name
    if wanted not in files or is_recipe(wanted):
        which = f'its sheet, "{wanted}"' if wanted else "the sheet that its `file` names"
        raise InputError(
            f"{recipes[0]} can name only a file that is opened with it. Choose the recipe "
            f"together with {which}."
        )
    others = {name: content for name, content in files.items() if name != recipes[0]}
    return _begin(workspace, _sheet_among(others), document)


def open_path(workspace: Workspace, path: Path, *, resumes: bool) -> ReviewFolder:
    """With `resumes`, the review that was begun from the very same content, if there is one."""
    reviews = workspace.reviews() if resumes else []
    for review in reviews:
        if path.resolve() in (review.path.resolve(), review.recipe_path.resolve()):
            return review
    source = load_source(path)
    text = source.recipe.text if source.recipe else ""
    origin = hashlib.sha256(ascii((source.name, source.sha256, text)).encode()).hexdigest()
    for review in reviews:
        with suppress(OSError):
            if (review.path / _ORIGIN_FILE).read_bytes() == origin.encode():
                return review
    source = replace(source, name=_name_of_copy(source), path=None, recipe=None)
    review = _begin(workspace, source, checked_document(text, path.name) if text else None)
    if resumes:
        review.write({_ORIGIN_FILE: origin})
    return review


def open_sample(workspace: Workspace, path: Path) -> ReviewFolder:
    """The draft of a sample is known to be right, so it is spared the draft's doubts."""
    review = open_path(workspace, path, resumes=False)
    document = review.document()
    for table in (document, *document["outcome"]):
        table.pop("doubts", None)
    review.save(recipe_text(document))
    return review


def namesake_notice(workspace: Workspace, review: ReviewFolder) -> list[Notice]:
    """If another review has a sheet of this one's name, this may be that sheet, mended."""
    others = [each for each in workspace.reviews() if each != review]
    names = [each.path.name for each in others if each.sheet_name() == review.sheet_name()]
    message = (
        f'This is the review "{review.path.name}", without the choices and marks of {quoted(names)}'
        ". To keep those, open that review in the page and use “Replace the file”."
    )
    return [Notice("another_review", message)] if names else []


def replace_sheet(review: ReviewFolder, files: Files) -> list[Notice]:
    """Take a corrected sheet, and keep the recipe."""
    source, document = _sheet_among(files), review.document()
    book = open_file(source, document.get("encoding"))
    if book and not any(book.grid(name).rows[1:] for name in book.sheets):
        raise InputError(f"{source.name} holds no table, so the review keeps the file that it had.")
    document.pop("sha256", None)
    return _write(review, source, document)


def redrafted(review: ReviewFolder, sheet: str | None) -> str:
    """The text of a fresh draft, for this one of the workbook's sheets."""
    old = review.document()
    source = replace(load_source(review.sheet_path()), path=None)
    options = ReadOptions(sheet=sheet, encoding=old.get("encoding"))
    draft = draft_recipe(source, options, for_network=old.get("network") is True)
    return recipe_text(draft.document)


def _sheet_among(files: Files) -> Source:
    names = [name for name in files if not is_companion(name)] or list(files)
    if len(names) != 1 or is_recipe(names[0]):
        raise InputError(f"Open one sheet at a time, not {quoted(files)}.")
    name = names[0]
    settings = files.get(settings_name(name)) if name.endswith(DATA_ROWS) else None
    return source_from_bytes(files[name], name, settings)


def _name_of_copy(source: Source) -> str:
    """A data package's folder is kept as its table of rows."""
    if source.path and source.path.is_dir():
        return f"{source.name}-{DATA_ROWS}"
    return source.name if PurePath(source.name).suffix else f"{source.name}.txt"


def _begin(workspace: Workspace, source: Source, document: Document | None) -> ReviewFolder:
    """A file that cannot be opened is refused before anything is saved."""
    if document is None:
        document = draft_recipe(source, ReadOptions()).document
    else:
        open_file(source, recipe_so_far(document).encoding)
        document = _spelled_out(source, document)
    review = workspace.new_review(source.name)
    _write(review, source, document)
    return review


def _spelled_out(source: Source, document: Document) -> Document:
    """Where a recipe leaves the columns to be found, the page must show which were."""
    recipe = recipe_so_far(document)
    if not recipe.outcome or not all(outcome.names_columns for outcome in recipe.outcome):
        with suppress(InputError):
            given = replace(source, recipe=recipe)
            draft = draft_recipe(given, ReadOptions(), for_network=recipe.network)
            if recipe.review and draft.document.get("outcomes") == BLANK:
                del draft.document["outcomes"]
            # A draft is of one analysis, and does not say that the review is to be taken whole.
            return draft.document | {k: document[k] for k in ("review", "fit") if k in document}
    return document


def _write(review: ReviewFolder, source: Source, document: Document) -> list[Notice]:
    settings = {settings_name(source.name): source.settings} if source.settings else {}
    settings |= {study_list_name(source.name): source.study_list} if source.study_list else {}
    text = recipe_text({"file": source.name} | {k: v for k, v in document.items() if k != "file"})
    return review.write({source.name: source.content, **settings, RECIPE_FILE: text})
