"""Zip files, unpacked in memory and only up to a limit."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from absorb_cli.common.errors import InputError
from absorb_cli.reading.limits import MAX_ARCHIVE_MEMBERS, MAX_UNPACKED_BYTES, MEGABYTE


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    """A zip file. An archive opened inside it shares its allowance of unpacked bytes."""

    def __init__(self, content: bytes, outer: "Archive | None" = None) -> None:
        self._outermost: Archive = outer._outermost if outer else self
        self._unpacked = 0
        with _damage_reported():
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        if len(self._zip.infolist()) > MAX_ARCHIVE_MEMBERS:
            raise InputError(
                f"The zip file holds more than {MAX_ARCHIVE_MEMBERS:,} files, which is the limit. "
                "Unpack it and name the table."
            )
        self.names = list(dict.fromkeys(self._zip.namelist()))

    def read(self, name: str) -> bytes:
        member = self._zip.getinfo(name)
        self._outermost._unpacked += member.file_size
        if self._outermost._unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
                "Save the table of studies as a file of its own."
            )
        with _damage_reported():
            # The other methods cannot be stopped part-way through a member.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError
            with self._zip.open(member) as stream:
                return stream.read(member.file_size + 1)

    def uncompressed_copy(self, edited: Callable[[bytes], bytes]) -> io.BytesIO:
        """The archive with each file edited, safe for a library that unpacks without limits."""
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as target:
            for name in filter(None, self.names):
                target.writestr(name, edited(self.read(name)))
        return copy


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(
            "The file is a zip archive or workbook that is damaged, has a password or is packed "
            "in an unusual way. Download or save it again."
        ) from None
