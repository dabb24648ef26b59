"""What absorb wrote in a folder: an empty hidden file per output, named for it and its digest.

Unlike one list of them all, receipts can be added by many processes at once with no lock. They
hold no path or time, so they survive a copy, and identical runs leave identical ones.
"""

import hashlib
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

HIDDEN_FOLDER = ".absorb"
_NO_DIGEST = "0" * 64
_RECEIPT = re.compile(r"(?P<name>.+)\.(?P<digest>[0-9a-f]{64})(?P<pending>\.[0-9a-f]{32})?")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digests(path: Path, *, pending: bool = True) -> set[str]:
    """Of what absorb wrote at `path`; with `pending`, also of what it had begun to put there."""
    return {found["digest"] for found in _receipts(path) if pending or not found["pending"]}


def is_pending(path: Path) -> bool:
    """Whether absorb began to put a file at `path`, and did not finish."""
    return any(found["pending"] for found in _receipts(path))


def _receipts(path: Path) -> list[re.Match[str]]:
    try:
        receipts = [_RECEIPT.fullmatch(p.name) for p in (path.parent / HIDDEN_FOLDER).iterdir()]
    except (FileNotFoundError, NotADirectoryError):
        return []
    return [found for found in receipts if found and found["name"] == path.name]


@contextmanager
def issuing(path: Path, content: bytes, *, edited: bool = False) -> Iterator[None]:
    """Put `content` at `path` inside this, and whenever the process dies the file has a receipt.

    That of an `edited` file says that the name is ours, but matches no content.
    """
    receipt = _receipt(path, _NO_DIGEST if edited else digest(content))
    pending = _pending(receipt)
    pending.touch()
    try:
        yield
    except BaseException:
        if digest(content) not in _present(path):
            pending.unlink()
        raise
    pending.replace(receipt)
    if not edited:
        drop_outdated(path)


def drop_outdated(path: Path) -> None:
    """Remove the receipts for what `path` no longer holds."""
    for each in digests(path, pending=False) - _present(path):
        receipt = _receipt(path, each)
        with suppress(FileNotFoundError):
            # Another process may have just written it again, so it stays valid for a second look.
            doubtful = receipt.replace(_pending(receipt))
            if each in _present(path):
                doubtful.replace(receipt)
            else:
                doubtful.unlink()


def _present(path: Path) -> set[str]:
    with suppress(FileNotFoundError):
        return {digest(path.read_bytes())}
    return set()


def _pending(receipt: Path) -> Path:
    return receipt.with_name(f"{receipt.name}.{uuid.uuid4().hex}")


def _receipt(path: Path, digest: str) -> Path:
    return path.parent / HIDDEN_FOLDER / f"{path.name}.{digest}"
