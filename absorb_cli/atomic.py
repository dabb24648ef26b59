"""Write a file whole or not at all."""

import os
import uuid
from pathlib import Path

from absorb_cli.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write beside `path`, then rename, so that no reader ever sees half a file."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    make_folder(path.parent)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        if partial.exists():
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
