"""Files that sum up the work of every shard."""

import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from absorb_cli.runner.task import Files
from absorb_cli.storage.disk import create, make_folder, writing_to
from absorb_cli.storage.output import OutputFolder
from absorb_cli.storage.receipts import HIDDEN_FOLDER


def write_summary(folder: OutputFolder, summarise: Callable[[], Files]) -> None:
    """Write the summary such that, whichever shard is the last to do so, it is right.

    Many cluster file systems have no locks. Instead each shard leaves a mark as it ends, and
    sums up again if the mark changed meanwhile, since it may have just overwritten fresher files.
    """
    mark = folder.path / HIDDEN_FOLDER / ".last-ended"
    own = latest = _leave(mark)
    while True:
        seen = latest
        folder.write(summarise())
        try:
            latest = mark.read_text()
        except FileNotFoundError:
            own = latest = _leave(mark)
        if latest == seen:
            break
    if latest == own:
        with suppress(OSError):
            mark.unlink()


def _leave(mark: Path) -> str:
    token = uuid.uuid4().hex
    make_folder(mark.parent)
    with writing_to(mark):
        create(partial := mark.with_name(f".{token}.partial"), token.encode())
        partial.replace(mark)
    return token
