"""Steps on the disk that replace nothing."""

import itertools
import os
import re
import shutil
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from absorb_cli.common.errors import InputError

KEPT_MARK = re.compile(r"\.kept-\d+(?=\.\w+$|$)")


def as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def create(path: Path, content: bytes, like: Path | None = None) -> None:
    """Write a new file through to the disk, whole or not at all, with the permissions of `like`."""
    with path.open("xb") as file:
        try:
            if like:
                _copy_permissions(like, path)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        except BaseException:
            path.unlink()
            raise


def _copy_permissions(source: Path, target: Path) -> None:
    # The source may be absent, and some disks have no permissions.
    with suppress(OSError):
        found = source.stat()
        target.chmod(stat.S_IMODE(found.st_mode))
        if found.st_gid != target.stat().st_gid:
            shutil.chown(target, group=found.st_gid)


def keep_aside(path: Path, content: bytes) -> Path:
    """Save `content` under a free name. A copy, so that other processes never find `path` gone."""
    for number in itertools.count(1):
        kept = path.with_name(f"{path.stem}.kept-{number}{path.suffix}")
        with suppress(FileExistsError):
            create(kept, content, like=path)
            break
        # Left by another shard, or by a run that was cut short.
        if not kept.is_symlink() and kept.is_file() and kept.read_bytes() == content:
            break
    return kept


def make_folder(folder: Path) -> None:
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write to {folder}: permission denied. Choose another place.")


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Make Ctrl-C, or a scheduler's request to end, wait until this block is over."""
    arrived: list[int] = []
    # Only the main thread can set handlers, and only it is interrupted by Ctrl-C.
    in_main_thread = threading.current_thread() is threading.main_thread()
    earlier = {
        number: signal.signal(number, lambda number, frame: arrived.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
        if in_main_thread and signal.getsignal(number) is not None
    }
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
        for each in arrived:
            signal.raise_signal(each)


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {path}: {error.strerror}. Choose another place."
        ) from error
