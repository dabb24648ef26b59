"""A folder of records: single ones, the API's pages, or zips of either."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

import msgspec

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.limits import MEGABYTE
from absorb_cli.registry.record import TrialRecord, one_line
from absorb_cli.storage.output import OutputFolder

FOLDER_NAME = "records"
# A large trial's record takes 2 MB, and a page may hold a thousand records.
MAX_RECORD_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 2000 * MEGABYTE
_SUFFIXES = (".json", ".zip")
_MOST_WARNINGS = 20
Shape = TypeVar("Shape")
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


class RecordError(InputError):
    """Says what is wrong with a record, as the rest of a sentence that names it."""


class Page(msgspec.Struct, rename="camel"):
    """The records stay unread, so that a bad one spoils no other."""

    studies: list[msgspec.Raw] | None = None
    next_page_token: str = ""


def decoded(content: bytes, shape: type[Shape]) -> Shape:
    try:
        return msgspec.json.decode(content, type=shape)
    except msgspec.ValidationError as error:
        reason = one_line(str(error))
        raise RecordError(f"is not a record as ClinicalTrials.gov gives them ({reason})") from None
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        raise RecordError("is damaged or cut short, or is not JSON") from None


@dataclass
class Records:
    """The trials at `path`, by each of their numbers. What could not be read is in `notices`."""

    path: Path
    by_number: dict[str, TrialRecord] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    @property
    def trials(self) -> list[TrialRecord]:
        return [trial for number, trial in sorted(self.by_number.items()) if number == trial.number]

    def add(self, trial: TrialRecord) -> None:
        """Of two versions, the later stands, for every number of either."""
        held = self.by_number.get(trial.number, trial)
        numbers = trial.numbers | held.numbers
        self.by_number |= dict.fromkeys(numbers, max(trial, held, key=lambda each: each.date))

    def save(self, content: bytes, asked_for: str = "") -> None:
        """Add a record that was just fetched, and keep it with today's date."""
        number = decoded(content, TrialRecord).number
        stamp = {"date": datetime.now(UTC).date().isoformat(), "number": asked_for or number}
        text = json.dumps(decoded(content, dict) | {"retrieved": stamp})
        name, folder = f"{stamp['number']}.json", OutputFolder(self.path)
        folder.write({name: text}, optional=[name])
        self.notices += folder.notices
        self.add(decoded(text.encode(), TrialRecord))


def folder_beside(data: str) -> Path:
    """Where the records of a recipe or a sheet are, unless the user says otherwise."""
    return Path(data).parent / FOLDER_NAME


def holds_records(folder: Path) -> bool:
    return any(_is_read(file.name, *_SUFFIXES) for file in folder.glob("*"))


def open_records(path: Path) -> Records:
    """`path` is a folder, which need not exist yet, or one file."""
    records, faults = Records(path), list[str]()
    try:
        files = sorted(path.iterdir()) if path.is_dir() else [path] * path.exists()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    for file in (each for each in files if each == path or _is_read(each.name, *_SUFFIXES)):
        for name, content in _contents(file, faults):
            _add_all(records, name, content, faults)
    for fault in faults[:_MOST_WARNINGS]:
        message = f"{fault}, so it was passed over. Download it again, or remove it."
        records.notices.append(Notice("record_unreadable", message))
    if more := len(faults[_MOST_WARNINGS:]):
        records.notices.append(Notice("record_unreadable", f"{more:,} more were passed over."))
    return records


def _is_read(name: str, *suffixes: str) -> bool:
    return name.lower().endswith(suffixes) and not Path(name).name.startswith(".")


def _contents(file: Path, faults: list[str]) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of a file, or of each record in a zip."""
    try:
        if not file.is_file():
            faults.append(f"{file.name} is not a file")
        elif file.suffix.lower() == ".zip":
            with zipfile.ZipFile(file) as archive:
                yield from _unpacked(archive, file.name, faults)
        else:
            with file.open("rb") as stream:
                yield file.name, stream.read(MAX_RECORD_BYTES + 1)
    except _DAMAGED_ZIP:
        faults.append(f"{file.name} is damaged")
    except OSError as error:
        faults.append(f"{file.name} cannot be read ({error.strerror})")


def _unpacked(
    archive: zipfile.ZipFile, name: str, faults: list[str]
) -> Iterator[tuple[str, bytes]]:
    members = [each for each in archive.infolist() if _is_read(each.filename, ".json")]
    if not members:
        faults.append(f"{name} holds no JSON file")
    elif sum(each.file_size for each in members) > MAX_UNPACKED_BYTES:
        faults.append(f"{name} unpacks to over {MAX_UNPACKED_BYTES // MEGABYTE:,} MB")
        return
    for member in members:
        place = f"{one_line(member.filename)} in {name}"
        try:
            # The other methods cannot be stopped part-way through a member.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError
            with archive.open(member) as stream:
                yield place, stream.read(MAX_RECORD_BYTES + 1)
        except _DAMAGED_ZIP:
            faults.append(f"{place} is damaged, or is packed in an unusual way")


def _add_all(records: Records, name: str, content: bytes, faults: list[str]) -> None:
    try:
        parts = _split(content)
    except RecordError as error:
        faults.append(f"{name} {error}")
        return
    for position, part in enumerate(parts, start=1):
        try:
            records.add(decoded(part, TrialRecord))
        except RecordError as error:
            faults.append(
                f"Record {position} of {name} {error}" if parts[1:] else f"{name} {error}"
            )


def _split(content: bytes) -> list[bytes]:
    """One record, a page of them, or a list of them as the registry's website exports."""
    if len(content) > MAX_RECORD_BYTES:
        raise RecordError(f"is larger than {MAX_RECORD_BYTES // MEGABYTE} MB")
    content = content.removeprefix(b"\xef\xbb\xbf").lstrip()
    is_list = content.startswith(b"[")
    listed = decoded(content, list[msgspec.Raw]) if is_list else decoded(content, Page).studies
    return [content] if listed is None else [*map(bytes, listed)]
