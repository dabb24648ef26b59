"""The commands that analyse a review, and the results that they left."""

import hashlib
import io
import json
import shlex
import zipfile
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.reading.files.source import DATA_ROWS, settings_name
from absorb_cli.serve.runs import Command, Run
from absorb_cli.serve.workspace import ConflictError, NotHereError, ReviewFolder
from absorb_cli.storage.names import RECIPE_FILE, REPORT_FILE, RESULT_FILE, SUMMARY_FILE, WORD_FILE

FIT, SENSITIVITY = "fit", "sensitivity"
ARCHIVE_FILE = "results.zip"
_OFFERED_FILES = (REPORT_FILE, WORD_FILE, SUMMARY_FILE)
# Says which recipe and sheet a results folder came from, and what the commands said.
_RECORD_FILE = "last-run.json"


@dataclass(frozen=True)
class Analyses:
    review: ReviewFolder

    @property
    def is_network(self) -> bool:
        return self.review.document().get("network") is True

    @property
    def folder(self) -> Path:
        return self.review.path / ("network-results" if self.is_network else "results")

    def commands(self, task: str) -> list[Command]:
        """To be run in the review's folder."""
        recipe, folder = RECIPE_FILE, self.folder.name
        if task == FIT:
            return [["network" if self.is_network else "fit", recipe, "-o", folder, "--report"]]
        if task == SENSITIVITY and not self.is_network:
            # The fit's own recipe has its seed.
            return [["sensitivity", f"{folder}/{recipe}", "-o", folder], ["report", folder]]
        raise InputError(f'This review has no analysis called "{task}".')

    def start(self, task: str) -> Run:
        commands, inputs = self.commands(task), self._inputs_digest()
        if task == SENSITIVITY and not self._current_record():
            raise ConflictError("Fit the model first: the sensitivity analysis starts from it.")
        earlier = self._current_record().get("messages", {}) if task == SENSITIVITY else {}

        def record(messages: list[str]) -> None:
            digests = {"inputs": inputs, "result": _digest(self.folder / RESULT_FILE)}
            content = digests | {"messages": earlier | {task: messages}}
            self.review.write({self._record_name: json.dumps(content, indent=2)})

        return Run(commands, self.review.path, record, ExitStack())

    def describe(self) -> dict[str, Any]:
        """For the page. `messages` has an entry for each task done with the present recipe."""
        tasks = [FIT] if self.is_network else [FIT, SENSITIVITY]
        record = self._current_record()
        report = self.folder / REPORT_FILE
        return {
            "going_there": shlex.join(["cd", str(self.review.path.absolute())]),
            "commands": {
                task: [shlex.join(["absorb", *words]) for words in self.commands(task)]
                for task in tasks
            },
            "files": self._offered(),
            "is_current": bool(record),
            "messages": record.get("messages", {}),
            "report_version": str(report.stat().st_mtime_ns) if report.is_file() else None,
        }

    def file(self, name: str) -> bytes:
        if name not in self._offered():
            raise NotHereError(f'There is no "{name}" among the results. Fit the model first.')
        return self._archive() if name == ARCHIVE_FILE else (self.folder / name).read_bytes()

    def _offered(self) -> list[str]:
        if not (self.folder / RESULT_FILE).is_file():
            return []
        return [*(name for name in _OFFERED_FILES if (self.folder / name).is_file()), ARCHIVE_FILE]

    def _archive(self) -> bytes:
        """The results and the sheet, laid out so that the results' recipe finds the sheet."""
        sheet = self.review.sheet_path()
        beside = [sheet]
        if sheet.name.endswith(DATA_ROWS):
            beside.append(sheet.with_name(settings_name(sheet.name)))
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for path in sorted([*beside, *self.folder.rglob("*")]):
                if path.is_file() and not path.is_symlink():
                    archive.write(path, path.relative_to(self.review.path.parent))
        return buffer.getvalue()

    @property
    def _record_name(self) -> str:
        return f"{self.folder.name}-{_RECORD_FILE}"

    def _current_record(self) -> dict[str, Any]:
        """Empty unless the results on disk are those of the recipe and the sheet as they are."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            record: dict[str, Any] = json.loads((self.review.path / self._record_name).read_bytes())
            present = (self._inputs_digest(), _digest(self.folder / RESULT_FILE))
            if (record["inputs"], record["result"]) == present:
                return record
        return {}

    def _inputs_digest(self) -> str:
        meaning = json.dumps(self.review.document(), sort_keys=True, default=str)
        return hashlib.sha256((meaning + _digest(self.review.sheet_path())).encode()).hexdigest()


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
