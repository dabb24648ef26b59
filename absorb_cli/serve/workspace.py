"""The page's state on disk: a folder for each review, with a copy of its sheet and its recipe."""

import hashlib
import itertools
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.recipes.loading import document_of
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import shaped
from absorb_cli.storage.disk import make_folder, writing_to
from absorb_cli.storage.names import RECIPE_FILE, RESULT_FILE
from absorb_cli.storage.output import OutputFolder, is_output

_LONGEST_FOLDER_NAME = 60


class NotHereError(InputError):
    """The page asked for a review or a file that is not there."""


class ConflictError(InputError):
    """A request was made for a state that has since changed."""


@dataclass(frozen=True)
class ReviewFolder:
    path: Path

    @property
    def recipe_path(self) -> Path:
        return self.path / RECIPE_FILE

    def recipe_text(self) -> str:
        return self.recipe_path.read_text(encoding="utf-8-sig", errors="replace")

    def document(self) -> Document:
        return shaped(document_of(self.recipe_text(), str(self.recipe_path)))

    def revision(self) -> str:
        return hashlib.sha256(self.recipe_path.read_bytes()).hexdigest()

    def sheet_path(self) -> Path:
        name = self.document().get("file")
        if not isinstance(name, str) or PurePath(name).name != name or name in ("", ".."):
            raise InputError(
                f'"file" in {self.recipe_path} must name the sheet beside it. To use another, '
                "open that sheet in the page."
            )
        return self.path / name

    def save(self, text: str, revision: str) -> list[Notice]:
        """Replace the recipe, if it is still as it was at `revision`."""
        if revision != self.revision():
            raise ConflictError(
                "The recipe was changed in another window, so your last change was not saved. "
                "The page now shows the saved recipe."
            )
        if shaped(document_of(text, RECIPE_FILE)).get("file") != (sheet := self.sheet_path().name):
            raise InputError(f'This recipe can name only the file opened with it, "{sheet}".')
        return self.write({RECIPE_FILE: text})

    def write(self, files: Mapping[str, str | bytes]) -> list[Notice]:
        output = OutputFolder(self.path)
        output.write(files)
        return output.notices


@dataclass(frozen=True)
class Workspace:
    path: Path

    def reviews(self) -> list[ReviewFolder]:
        """The last changed first. A results folder has a recipe too, but no sheet of ours."""
        found = []
        for recipe in self.path.glob(f"*/{RECIPE_FILE}"):
            review = ReviewFolder(recipe.parent)
            with suppress(OSError):
                if is_output(recipe) and not recipe.with_name(RESULT_FILE).exists():
                    found.append((-recipe.stat().st_mtime, recipe, review))
        return [review for *_, review in sorted(found)]

    def review(self, name: str) -> ReviewFolder:
        # Looked up, so that no path is ever built from a request.
        for review in self.reviews():
            if review.path.name == name:
                return review
        raise NotHereError(f'There is no review "{name}" in {self.path}.')

    def new_review(self, sheet_name: str) -> ReviewFolder:
        """An empty folder, named after the sheet."""
        words = re.findall(r"[^\W_]+", PurePath(sheet_name).stem)
        stem = "-".join(words)[:_LONGEST_FOLDER_NAME] or "review"
        make_folder(self.path)
        for number in itertools.count(1):
            path = self.path / (stem if number == 1 else f"{stem}-{number}")
            with writing_to(path), suppress(FileExistsError):
                path.mkdir()
                break
        return ReviewFolder(path)
