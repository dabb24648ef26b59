"""What a batch is made of, and what becomes of each part."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from absorb_cli.common.errors import AbsorbError

# Fixed rather than drawn, so that reruns and shards agree on it without asking each other.
DEFAULT_SEED = 1

# By name. The last is the result proper: a task is finished only while that file is intact.
Files = dict[str, str | bytes]
Job = Callable[[], Files]


class Task(Protocol):
    """One folder's worth of work. A batch holds all of its tasks at once, so keep them light."""

    @property
    def name(self) -> str:
        """The task's folder in the batch; unique, even on a disk that ignores case."""

    @property
    def fingerprint(self) -> str:
        """Changes whenever the input or the settings do; see `fingerprint_of`."""

    def job(self) -> Job:
        """A picklable call that returns the folder's files, such as `self.run` or a `partial`.

        It is asked for only when a worker is free. It must carry its input with it, since the
        worker may be on a machine that sees none of our files.
        """


@dataclass(frozen=True)
class Failure:
    """Why a job returned no files, in words for the user."""

    cause: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        if isinstance(error, AbsorbError):
            return cls(str(error))
        return cls(f"Unexpected {type(error).__name__}: {error}")


JobEnd = Files | Failure


def derive_seed(master: int, key: str) -> int:
    """A seed below 2**48 that depends on these two alone, on any machine."""
    return int(fingerprint_of(master, key)[:12], 16)


def fingerprint_of(*parts: object) -> str:
    """A digest of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()
