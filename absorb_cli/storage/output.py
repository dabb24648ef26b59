"""The rule for every file that a command writes.

Only a file that absorb wrote is replaced or deleted, and never an input. One that has been edited
since, or may have been, is first kept under another name. Any other file in the way is refused.
"""

import os
import stat
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.storage import receipts
from absorb_cli.storage.disk import (
    KEPT_MARK,
    as_bytes,
    create,
    keep_aside,
    make_folder,
    uninterrupted,
    writing_to,
)
from absorb_cli.storage.released import is_released_output

# Whether these bytes, in a file with no receipt, are provably as absorb wrote them.
Vouch = Callable[[Path, bytes], bool]


class InTheWayError(InputError):
    """A name that is needed belongs to something that may not be replaced."""


class _Standing(Enum):
    ABSENT = auto()
    INTACT = auto()
    EDITED = "has changed since absorb wrote it"
    UNSURE = "looks like absorb's, but may have been edited"
    INPUT = "which is an input"
    FOREIGN = "which absorb did not write"
    NO_FILE = "which is a folder, a link or a device"


_UNTOUCHABLE = (_Standing.INPUT, _Standing.FOREIGN, _Standing.NO_FILE)
# What lies under a name, and its content.
_Found = tuple[_Standing, bytes]


@dataclass(frozen=True)
class OutputFolder:
    """`inputs` are paths, or "-" for standard input. Warnings gather in `notices`."""

    path: Path
    inputs: Sequence[str | Path] = ()
    vouch: Vouch | None = None
    notices: list[Notice] = field(default_factory=list)

    def claim(self, names: Iterable[str], known: Mapping[str, str | bytes] | None = None) -> None:
        """Before long work, refuse what `write` would. `known` has the contents already settled."""
        if os.path.lexists(self.path):
            make_folder(self.path)
        if os.path.lexists(self.path / receipts.HIDDEN_FOLDER):
            make_folder(self.path / receipts.HIDDEN_FOLDER)
        for name in names:
            self._make_way(name, as_bytes(known[name]) if known and name in known else None)

    def write(
        self,
        files: Mapping[str, str | bytes],
        outdated: Iterable[str] = (),
        *,
        as_one: bool = False,
        like: Path | None = None,
        edited: Collection[str] = (),
        optional: Collection[str] = (),
    ) -> None:
        """Remove our `outdated` files, then put `files` in place, whole and in order.

        A refusal or a full disk replaces none, and Ctrl-C waits for all. Files that belong together
        are written `as_one`: the last is absent until the rest are in place, so that even a killed
        process leaves no mixture that opens. Each takes the permissions of its namesake here, or
        in the folder `like`. Those named in `edited` hold a user's changes, and stay protected.
        The rest can do without the `optional` ones, so a name that is taken is only a warning.
        """
        contents = {name: as_bytes(content) for name, content in files.items()}
        for name in [name for name in optional if name in contents]:
            try:
                self.claim([name], contents)
            except InTheWayError as error:
                self.notices.append(Notice("not_saved", f"{name} was not written. {error}"))
                del contents[name]
        self.claim(contents, contents)
        make_folder(self.path)
        make_folder(self.path / receipts.HIDDEN_FOLDER)
        with ExitStack() as cleanup:
            partials = {}
            for name, content in contents.items():
                with writing_to(self.path / name):
                    partials[name] = cleanup.enter_context(self._partial(name, content, like))
            found = {name: self._make_way(name, content) for name, content in contents.items()}
            going = {name: self._inspect(name) for name in outdated if name not in contents}
            self._keep_edits(
                going | {n: each for n, each in found.items() if each[1] != contents[n]}
            )
            # An untouchable file that was not refused already holds these very bytes.
            names = [name for name, (standing, _) in found.items() if standing not in _UNTOUCHABLE]
            with writing_to(self.path), uninterrupted(), ExitStack() as issued:
                for name in names:
                    issued.enter_context(
                        receipts.issuing(self.path / name, contents[name], edited=name in edited)
                    )
                self._delete(going)
                if as_one and names and names[-1] == [*contents][-1]:
                    (self.path / names[-1]).unlink(missing_ok=True)
                for name in names:
                    partials[name].replace(self.path / name)

    def remove(self, names: Iterable[str]) -> None:
        """Remove those of these files that are ours, in order, and leave the rest."""
        going = {name: self._inspect(name) for name in names}
        self._keep_edits(going)
        self._delete(going)

    def is_intact(self, name: str) -> bool:
        """Whether the file is there, exactly as absorb wrote it."""
        return self._inspect(name)[0] is _Standing.INTACT

    @contextmanager
    def _partial(self, name: str, content: bytes, like: Path | None) -> Iterator[Path]:
        partial = self.path / receipts.HIDDEN_FOLDER / f".{uuid.uuid4().hex}.partial"
        try:
            create(partial, content, (like or self.path) / name)
            yield partial
        finally:
            with suppress(OSError):
                partial.unlink()

    def _delete(self, going: Mapping[str, _Found]) -> None:
        for name, (standing, _) in going.items():
            if standing not in _UNTOUCHABLE:
                with writing_to(self.path / name):
                    if standing is not _Standing.ABSENT:
                        (self.path / name).unlink(missing_ok=True)
                    receipts.drop_outdated(self.path / name)

    def _make_way(self, name: str, new: bytes | None) -> _Found:
        standing, old = self._inspect(name)
        if standing is _Standing.NO_FILE or (standing in _UNTOUCHABLE and old != new):
            raise InTheWayError(
                f"Saving would replace {self.path / name}, {standing.value}. Move it, or save in "
                "another folder."
            )
        return standing, old

    def _inspect(self, name: str) -> _Found:
        path = self.path / name
        with writing_to(path), suppress(FileNotFoundError):
            if not stat.S_ISREG(path.lstat().st_mode):
                return _Standing.NO_FILE, b""
            while True:
                with path.open("rb") as file:
                    content = file.read()
                    standing = self._standing(path, content)
                    # Another process may have replaced the file, and its receipt, meanwhile.
                    if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                        return standing, content
        return _Standing.ABSENT, b""

    def _standing(self, path: Path, content: bytes) -> _Standing:
        if any(_is_same_file(path, each) for each in self.inputs):
            return _Standing.INPUT
        # Twice, since a listing can miss a receipt as another process renames it.
        if written := receipts.digests(path) | receipts.digests(path):
            return _Standing.INTACT if receipts.digest(content) in written else _Standing.EDITED
        if not is_released_output(path):
            return _Standing.FOREIGN
        return _Standing.INTACT if self.vouch and self.vouch(path, content) else _Standing.UNSURE

    def _keep_edits(self, going: Mapping[str, _Found]) -> None:
        for name, (standing, content) in going.items():
            if standing in (_Standing.EDITED, _Standing.UNSURE):
                with writing_to(self.path / name):
                    kept = keep_aside(self.path / name, content)
                message = f"{self.path / name} {standing.value}, so it was moved to {kept.name}."
                self.notices.append(Notice("file_moved_aside", message))


def is_output(path: Path) -> bool:
    """Whether absorb wrote the file that `path` leads to, edited since or not, or kept it aside."""
    real = Path(os.path.realpath(path))
    kept = KEPT_MARK.search(real.name) and real.with_name(receipts.HIDDEN_FOLDER).is_dir()
    return bool(kept or receipts.digests(real) or is_released_output(real))


def _is_same_file(path: Path, source: str | Path) -> bool:
    with suppress(OSError):
        return os.path.samestat(path.stat(), os.fstat(0) if source == "-" else Path(source).stat())
    return False
