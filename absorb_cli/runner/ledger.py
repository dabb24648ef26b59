"""Each task's folder on disk. Its record is written last, so half a result never counts."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Literal

from absorb_cli.common.errors import InputError
from absorb_cli.runner.task import Failure, Files, JobEnd
from absorb_cli.storage.disk import as_bytes
from absorb_cli.storage.output import InTheWayError, OutputFolder
from absorb_cli.storage.receipts import HIDDEN_FOLDER, digest
from absorb_cli.storage.saved_json import decode

SCHEMA = 1
RECORD_FILE = "task.json"
# Holds a result while its replacement fails, so that a mistyped option destroys nothing.
SUPERSEDED_FOLDER = ".superseded"


@dataclass(frozen=True)
class State:
    status: Literal["finished", "failed", "missing"]
    cause: str | None = None


@dataclass(frozen=True)
class _Record:
    """`sha256` is of the last of `files`. A failure has a cause instead.

    A superseded result names the files that the user had `edited`.
    """

    schema: int
    fingerprint: str
    files: tuple[str, ...] = ()
    sha256: str | None = None
    cause: str | None = None
    edited: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        document = asdict(self)
        if not self.edited:
            del document["edited"]  # as released records are written
        return json.dumps(document, indent=2) + "\n"


def task_folder(parent: OutputFolder, name: str) -> OutputFolder:
    """A folder in `parent`, where the record too can vouch for files that have no receipts."""

    def vouch(path: Path, content: bytes) -> bool:
        record = _read_record(path.parent)
        if record and (content == record.text.encode() or digest(content) == record.sha256):
            return True
        return bool(parent.vouch and parent.vouch(path, content))

    return replace(parent, path=parent.path / name, vouch=vouch)


def state_of(folder: Path, fingerprint: str) -> State:
    """What a task's folder holds for this input and these settings."""
    record = _read_record(folder)
    if record is None:
        return State("missing", "Not run yet.")
    if record.fingerprint != fingerprint:
        return State("missing", "Not run yet with this input and these settings.")
    if record.cause is not None:
        return State("failed", record.cause)
    with suppress(OSError, IndexError):
        if digest((folder / record.files[-1]).read_bytes()) == record.sha256:
            return State("finished")
    return State("missing", "Its result has been changed or deleted.")


def claim(folder: OutputFolder, names: list[str]) -> None:
    """Refuse, before the task runs, what saving it would."""
    folder.claim([*names, RECORD_FILE])
    if record := _read_record(folder.path):
        task_folder(folder, SUPERSEDED_FOLDER).claim([*record.files, RECORD_FILE])


def save(folder: OutputFolder, fingerprint: str, outcome: JobEnd) -> State:
    # An overlapping run may have got there first.
    if (state := state_of(folder.path, fingerprint)).status == "finished":
        return state
    superseded = task_folder(folder, SUPERSEDED_FOLDER)
    if result := _finished_result(folder):
        files, record = result
        _clear(superseded, checked_first=True)
        superseded.write(files | {RECORD_FILE: record.text}, like=folder.path)
    _clear(folder)
    if isinstance(outcome, Failure):
        folder.write({RECORD_FILE: _Record(SCHEMA, fingerprint, cause=outcome.cause).text})
        return State("failed", outcome.cause)
    try:
        last = digest(as_bytes([*outcome.values()][-1]))
        record = _Record(SCHEMA, fingerprint, tuple(outcome), last)
        folder.write(outcome | {RECORD_FILE: record.text}, like=superseded.path)
    except InTheWayError as error:
        return save(folder, fingerprint, Failure.of(error))
    discard(superseded)
    return State("finished")


def recover(folder: OutputFolder, fingerprint: str) -> bool:
    """Whether the task is finished, once a superseded result that fits again is put back."""
    superseded = task_folder(folder, SUPERSEDED_FOLDER)
    fits_again = state_of(superseded.path, fingerprint).status == "finished"
    if fits_again and (result := _finished_result(superseded)):
        files, record = result
        files[RECORD_FILE] = replace(record, edited=()).text
        _clear(folder, checked_first=True)
        folder.write(files, like=superseded.path, edited=record.edited)
        discard(superseded)
    return state_of(folder.path, fingerprint).status == "finished"


def _finished_result(folder: OutputFolder) -> tuple[Files, _Record] | None:
    """The files of the result in `folder`, if it has one, and a record for a copy of them."""
    record = _read_record(folder.path)
    if record is None or state_of(folder.path, record.fingerprint).status != "finished":
        return None
    files: Files = {}
    for name in record.files:
        with suppress(OSError):
            files[name] = (folder.path / name).read_bytes()
    if record.files[-1] not in files:
        return None
    edited = (name for name in files if name in record.edited or not folder.is_intact(name))
    return files, replace(record, files=tuple(files), edited=tuple(edited))


def _clear(folder: OutputFolder, *, checked_first: bool = False) -> None:
    """Remove a result. Unless it has a copy, it must stop counting before any of it is gone."""
    if record := _read_record(folder.path):
        folder.remove([*(reversed(record.files) if checked_first else record.files), RECORD_FILE])


def discard(folder: OutputFolder) -> None:
    _clear(folder, checked_first=True)
    for emptied in (folder.path / HIDDEN_FOLDER, folder.path):
        with suppress(OSError):
            emptied.rmdir()


def _read_record(folder: Path) -> _Record | None:
    path = folder / RECORD_FILE
    try:
        document = json.loads(path.read_bytes())
        if document["schema"] > SCHEMA:
            raise InputError(f"{path} is from a later absorb than this one. Upgrade absorb.")
        record: _Record = decode(_Record, document, RECORD_FILE)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None
    # The files that it names get moved, so they must be the folder's own.
    return record if all(name == Path(name).name != ".." for name in record.files) else None
