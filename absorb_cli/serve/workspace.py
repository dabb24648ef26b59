"""The page's state on disk: a folder for each review, with a copy of its sheet and its recipe."""

import fcntl
import hashlib
import itertools
import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePath

import msgspec

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.recipes.loading import document_of
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import shaped
from absorb_cli.serve.edits.base import SetAside
from absorb_cli.storage.disk import make_folder, writing_to
from absorb_cli.storage.names import RECIPE_FILE, RESULT_FILE
from absorb_cli.storage.output import OutputFolder, is_output
from absorb_cli.storage.receipts import HIDDEN_FOLDER

DELETED_FOLDER = "deleted reviews"
RUNNING = "An analysis of this review is running. Wait for it, or cancel it."
_SET_ASIDE_FILE = "set-aside.json"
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
        """Changes with the recipe, and with the sheet."""
        content = self.recipe_path.read_bytes()
        with suppress(InputError, OSError):
            content += digest_of(self.sheet_path()).encode()
        return hashlib.sha256(content).hexdigest()

    def set_aside(self) -> SetAside:
        with suppress(OSError, msgspec.MsgspecError):
            return msgspec.json.decode((self.path / _SET_ASIDE_FILE).read_bytes(), type=SetAside)
        return SetAside()

    def sheet_path(self) -> Path:
        name = self.document().get("file")
        if not isinstance(name, str) or PurePath(name).name != name or name in ("", ".."):
            raise InputError(
                f'"file" in {self.recipe_path} must name the sheet beside it. To use another, '
                "open that sheet in the page."
            )
        return self.path / name

    def sheet_name(self) -> str:
        """To list the review by, even if its recipe is faulty."""
        with suppress(InputError):
            return self.sheet_path().name
        return RECIPE_FILE

    def turn(self) -> AbstractContextManager[None]:
        """Held while the review is looked at or changed, by whichever server does so."""
        return _locked(self.path / HIDDEN_FOLDER / "turn.lock", fcntl.LOCK_EX)

    def at_rest(self) -> AbstractContextManager[None]:
        """Held throughout an analysis, and refused while any server is running one."""
        return _locked(self.path / HIDDEN_FOLDER / "run.lock", fcntl.LOCK_EX | fcntl.LOCK_NB)

    def require_revision(self, revision: str) -> None:
        if revision != self.revision():
            raise ConflictError(
                "The review was changed in another window, so your last change was not saved. "
                "The page now shows it as it was saved there."
            )

    def save(self, text: str, aside: SetAside | None = None) -> list[Notice]:
        if shaped(document_of(text, RECIPE_FILE)).get("file") != (sheet := self.sheet_path().name):
            raise InputError(f'This recipe can name only the file opened with it, "{sheet}".')
        is_new = aside is not None and aside != self.set_aside()
        beside = {_SET_ASIDE_FILE: msgspec.json.encode(aside)} if is_new else {}
        return self.write({**beside, RECIPE_FILE: text})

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

    def rename(self, review: ReviewFolder, name: str) -> ReviewFolder:
        name = " ".join(name.split())
        if not (is_plain_name(name, 3 * _LONGEST_FOLDER_NAME) and name):
            raise InputError("Give a short name with no slash, and no full stop at its start.")
        path = self.path / name
        # Where case is ignored, a name that differs only in that is the review's own.
        if name == DELETED_FOLDER or (path.exists() and not path.samefile(review.path)):
            raise InputError(f"“{name}” is taken. Choose another name.")
        with writing_to(path):
            return ReviewFolder(review.path.rename(path))

    def delete(self, review: ReviewFolder) -> None:
        """It is only moved, since its folder may hold a file of the user's own."""
        make_folder(self.path / DELETED_FOLDER)
        names = (
            f"{review.path.name}-{n}" if n > 1 else review.path.name for n in itertools.count(1)
        )
        paths = (self.path / DELETED_FOLDER / name for name in names)
        with writing_to(review.path):
            review.path.rename(next(path for path in paths if not path.exists()))


def is_plain_name(name: str, most_bytes: int) -> bool:
    is_plain = name.isprintable() and not name.startswith(".") and not {"/", "\\"} & set(name)
    return is_plain and len(name.encode()) <= most_bytes


def digest_of(path: Path) -> str:
    """An open page asks every few seconds, so a file that is untouched is not read again."""
    status = path.stat()
    return _digest(path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=64)
def _digest(path: Path, *_: int) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@contextmanager
def _locked(path: Path, how: int) -> Iterator[None]:
    with ExitStack() as held:
        try:
            fcntl.flock(held.enter_context(path.open("a")), how)
        except BlockingIOError:
            raise ConflictError(RUNNING) from None
        except OSError:
            # A folder that cannot be written, or a file system without locks.
            pass
        yield
