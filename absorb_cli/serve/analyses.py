"""The commands that analyse a review, and the results that they left."""

import glob
import hashlib
import io
import json
import os
import shlex
import shutil
import sys
import zipfile
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from absorb_cli.analyses.analysis import AnyAnalysis
from absorb_cli.analyses.kinds import kind_of_recipe
from absorb_cli.analyses.outputs import has_current_sensitivity, outdated_files
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.review.kind import LETTERS_FILE
from absorb_cli.common.errors import InputError
from absorb_cli.reading.files.source import DATA_ROWS, settings_name, study_list_name
from absorb_cli.serve.documents import is_network, is_whole_review
from absorb_cli.serve.replies import Results
from absorb_cli.serve.runs import Command, CommandRun
from absorb_cli.serve.workspace import ConflictError, NotHereError, ReviewFolder, digest_of
from absorb_cli.storage.names import (
    RECIPE_FILE,
    REPORT_FILE,
    RESULT_FILE,
    SUMMARY_FILE,
    WORD_FILE,
)
from absorb_cli.storage.receipts import HIDDEN_FOLDER

FIT, SENSITIVITY = "fit", "sensitivity"
ARCHIVE_FILE = "results.zip"
# Says which recipe and sheet a results folder came from, and what the commands said.
_RECORD_FILE = "last-run.json"


@dataclass(frozen=True)
class Analyses:
    review: ReviewFolder

    @property
    def is_network(self) -> bool:
        return is_network(self.review.document())

    @property
    def kind(self) -> AnyAnalysis:
        return kind_of_recipe(self.is_network, is_whole_review(self.review.document()))

    @property
    def folder(self) -> Path:
        return self.review.path / "-".join(filter(None, [self.kind.label, "results"]))

    def commands(self, task: str) -> list[Command]:
        """To be run in the review's folder."""
        recipe, folder = RECIPE_FILE, self.folder.name
        if task == FIT:
            return [[self.kind.command, recipe, "-o", folder, "--report"]]
        if task == SENSITIVITY and self.kind is PAIRWISE:
            # The fit's own recipe has its seed.
            return [["sensitivity", f"{folder}/{recipe}", "-o", folder], ["report", folder]]
        raise InputError(f'This review has no analysis called "{task}".')

    def start(self, task: str, held: ExitStack) -> CommandRun:
        """Once it has started, the run takes over what is `held`."""
        commands, inputs = self.commands(task), self.inputs_digest()
        folder, name = self.folder, self._record_name
        if task == SENSITIVITY and not self._current_record():
            raise ConflictError("Fit the model first: the sensitivity analysis starts from it.")
        earlier = self._current_record().get("messages", {}) if task == SENSITIVITY else {}

        def record(messages: list[str]) -> None:
            digests = {"inputs": inputs, "result": digest_of(folder / RESULT_FILE)}
            # A fit that is the same as the last one keeps its sensitivity analysis.
            kept: dict[str, list[str]] = (
                {SENSITIVITY: []} if has_current_sensitivity(folder) else {}
            )
            content = digests | {"messages": kept | earlier | {task: messages}}
            self.review.write({name: json.dumps(content, indent=2)})

        return CommandRun(commands, self.review.path, record, held.pop_all())

    def describe(self) -> Results:
        tasks = [FIT, SENSITIVITY] if self.kind is PAIRWISE else [FIT]
        record = self._current_record()
        return {
            "revision": self.review.revision(),
            "activation": _activation(),
            "going_there": shlex.join(["cd", str(self.review.path.absolute())]),
            "commands": {
                task: [shlex.join(["absorb", *words]) for words in self.commands(task)]
                for task in tasks
            },
            "files": self._offered(),
            "estimates_file": self.kind.estimates_file,
            "is_current": bool(record),
            "has_sensitivity": bool(record) and SENSITIVITY in record.get("messages", {}),
            "messages": record.get("messages", {}),
            "report_version": self._version(),
        }

    def file(self, name: str, version: str | None = None) -> bytes:
        """With the `version` of the report that is on show, no other fit's file is given."""
        if version not in (None, self._version()):
            raise ConflictError("These results have been replaced. Reload the page.")
        if name not in self._offered():
            raise NotHereError(f'There is no "{name}" among the results. Fit the model first.')
        return self._archive() if name == ARCHIVE_FILE else (self.folder / name).read_bytes()

    def _offered(self) -> list[str]:
        if not (self.folder / RESULT_FILE).is_file():
            return []
        names = dict.fromkeys(
            [REPORT_FILE, WORD_FILE, self.kind.estimates_file, SUMMARY_FILE, LETTERS_FILE]
        )
        return [*(name for name in names if (self.folder / name).is_file()), ARCHIVE_FILE]

    def _version(self) -> str | None:
        with suppress(OSError):
            return str((self.folder / REPORT_FILE).stat().st_mtime_ns)
        return None

    def _archive(self) -> bytes:
        """The results and the sheet, laid out so that the results' recipe finds the sheet.

        Whatever is left there from an earlier fit stays out.
        """
        sheet, outdated = self.review.sheet_path(), outdated_files(self.folder)
        beside = [sheet]
        if sheet.name.endswith(DATA_ROWS):
            beside += [
                sheet.with_name(name(sheet.name)) for name in (settings_name, study_list_name)
            ]
        if self._current_record():
            # The first release's reports carry no digest, but its record vouches for them.
            outdated = [path for path in outdated if path.name not in (REPORT_FILE, WORD_FILE)]
        receipts = (p.parent.glob(f"{HIDDEN_FOLDER}/{glob.escape(p.name)}.*") for p in outdated)
        left_out = set(outdated).union(*receipts)
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for path in sorted([*beside, *self.folder.rglob("*")]):
                if path.is_file() and not path.is_symlink() and path not in left_out:
                    archive.write(path, path.relative_to(self.review.path.parent))
        return buffer.getvalue()

    @property
    def _record_name(self) -> str:
        return f"{self.folder.name}-{_RECORD_FILE}"

    def _current_record(self) -> dict[str, Any]:
        """Empty unless the results on disk are those of the recipe and the sheet as they are."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            record: dict[str, Any] = json.loads((self.review.path / self._record_name).read_bytes())
            present = (self.inputs_digest(), digest_of(self.folder / RESULT_FILE))
            if (record["inputs"], record["result"]) == present:
                return record
        return {}

    def inputs_digest(self) -> str:
        """Of what the recipe means, and of the sheet. It is saved, so it may not change."""
        meaning = json.dumps(self.review.document(), sort_keys=True, default=str)
        with suppress(InputError, OSError):
            meaning += digest_of(self.review.sheet_path())
        return hashlib.sha256(meaning.encode()).hexdigest()


def _activation() -> str:
    """The line that makes `absorb` this install in a new terminal; empty if it is that anyway."""
    prefix, scripts = Path(sys.prefix), Path(sys.executable).parent
    if (scripts / "activate").is_file() and sys.prefix != sys.base_prefix:
        return shlex.join([".", str(scripts / "activate")])
    if (prefix / "conda-meta").is_dir():
        return shlex.join(["conda", "activate", str(prefix)])
    return "" if shutil.which("absorb") else f'PATH={shlex.quote(str(scripts))}{os.pathsep}"$PATH"'
