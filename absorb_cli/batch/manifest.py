"""The list of a batch's reviews, by which `collect` knows what is missing."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.runner.ledger import SCHEMA
from absorb_cli.storage.names import BATCH_FILE, RESULT_FILE
from absorb_cli.storage.output import OutputFolder
from absorb_cli.storage.saved_json import MalformedError, decode, read_json
from absorb_cli.version import __version__

SUMMARY_FILE = "summary.csv"
HISTOGRAM_FILE = "histograms.png"
RESERVED_NAMES = (BATCH_FILE, SUMMARY_FILE, HISTOGRAM_FILE)


@dataclass(frozen=True)
class ManifestEntry:
    """A review's folder, its input's path, and the fingerprint that its result must have."""

    review: str
    input: str
    fingerprint: str


def write_manifest(
    output: OutputFolder, entries: Sequence[ManifestEntry], options: dict[str, Any]
) -> list[Notice]:
    """Every shard writes the same bytes, so it does not matter which is last."""
    folder = output.path
    if (folder / RESULT_FILE).exists():
        raise InputError(f"{folder} holds a single fit's results. Give -o a new folder.")
    output.claim([BATCH_FILE, SUMMARY_FILE])
    earlier: list[ManifestEntry] = []
    with suppress(_DamagedError):
        earlier = read_manifest(folder) if (folder / BATCH_FILE).exists() else []
    if earlier == list(entries):
        return []
    if earlier:
        # They describe another batch, and this run may not live to replace them.
        output.remove([SUMMARY_FILE, HISTOGRAM_FILE])
    document = {"schema": SCHEMA, "version": __version__, **options}
    text = json.dumps(document | {"reviews": [asdict(entry) for entry in entries]}, indent=2)
    output.write({BATCH_FILE: text + "\n"})

    dropped = {entry.review for entry in earlier} - {entry.review for entry in entries}
    message = (
        f"These inputs leave out {len(dropped):,} of the reviews that were in {folder}. Their "
        "folders are kept, but are not counted until you run the batch with them again."
    )
    return [Notice("reviews_dropped", message)] if dropped else []


def read_manifest(folder: Path) -> list[ManifestEntry]:
    path = folder / BATCH_FILE
    if not path.is_file():
        raise InputError(
            f"{folder} holds no {BATCH_FILE}. Give a folder written by `absorb batch -o`."
        )
    try:
        document = read_json(path)
        if decode(int, document["schema"], "schema") <= SCHEMA:
            return list(decode(tuple[ManifestEntry, ...], document["reviews"], "reviews"))
    except (InputError, MalformedError, KeyError, TypeError):
        raise _DamagedError(
            f"{path} is damaged. Run `absorb batch` again: it keeps what is finished."
        ) from None
    raise InputError(f"{path} is from a later absorb than this one. Upgrade absorb.")


class _DamagedError(InputError):
    pass
