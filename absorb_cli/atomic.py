"""Write a file whole or not at all."""

import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from absorb_cli.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write beside `path`, then rename, so that no reader ever sees half a file."""
    write_together(path.parent, {path.name: content})


def write_together(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write every file before renaming any, in order, so that a full disk replaces none."""
    make_folder(folder)
    partials = {name: folder / f".{uuid.uuid4().hex}.partial" for name in files}
    try:
        for name, content in files.items():
            data = (
                content.encode(errors="backslashreplace") if isinstance(content, str) else content
            )
            with partials[name].open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for name, partial in partials.items():
            partial.replace(folder / name)
    except OSError as error:
        raise _cannot_write(folder / name, error) from error
    finally:
        for partial in partials.values():
            with suppress(OSError):
                partial.unlink()


def make_folder(folder: Path) -> None:
    """Create an output folder; call it before long work, so that a bad path fails early."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _cannot_write(folder, error) from error
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write to {folder}: permission denied. Choose another place.")


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write to {path}: {error.strerror}. Choose another place.")
