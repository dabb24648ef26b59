"""What the page can do to its reviews. Each method gives the reply, and knows nothing of HTTP."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.recipes.writing import recipe_text
from absorb_cli.serve import opening
from absorb_cli.serve.analyses import Analyses
from absorb_cli.serve.documents import checked_document, shaped
from absorb_cli.serve.readings import Readings
from absorb_cli.serve.runs import Run, RunState
from absorb_cli.serve.vocabulary import sample_path
from absorb_cli.serve.workspace import ConflictError, ReviewFolder, Workspace
from absorb_cli.storage.names import RECIPE_FILE

Reply = dict[str, Any]


class Desk:
    """Requests come on several threads, so changes take turns."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.readings = workspace, Readings()
        self._changing = threading.Lock()
        # Each review's latest run, with its task.
        self._runs: dict[Path, tuple[str, Run]] = {}

    def listing(self) -> list[Reply]:
        found = []
        for review in self.workspace.reviews():
            sheet = RECIPE_FILE
            with suppress(InputError):
                sheet = review.sheet_path().name
            changed = review.recipe_path.stat().st_mtime
            found.append({"name": review.path.name, "sheet": sheet, "changed": changed})
        return found

    def open_sample(self, name: str) -> Reply:
        return describe(opening.open_path(self.workspace, sample_path(name), resumes=False))

    def open_upload(self, files: opening.Files) -> Reply:
        return describe(opening.open_upload(self.workspace, files))

    def replace_sheet(self, review: ReviewFolder, files: opening.Files) -> Reply:
        with self._changing:
            self._require_rest(review)
            return describe(review, opening.replace_sheet(review, files))

    def save(self, review: ReviewFolder, change: object) -> Reply:
        """The page sends a `document`, a `text` that was typed, or asks for a `draft` afresh."""
        match change:
            case {"revision": str(revision), "document": document}:
                text = recipe_text(shaped(document))
            case {"revision": str(revision), "text": str(text)}:
                checked_document(text, RECIPE_FILE)
            case {"revision": str(revision), "draft": {"sheet": str() | None as sheet}}:
                text = opening.redrafted(review, sheet)
            case _:
                raise InputError("Send the recipe's `revision`, and its new `document` or `text`.")
        with self._changing:
            self._require_rest(review)
            return describe(review, review.save(text, revision))

    def run(self, review: ReviewFolder) -> Reply:
        task, run = self._runs.get(review.path, ("", None))
        # Asked first: once a run has finished, all that it wrote is on disk.
        state = run.state if run else None
        return Analyses(review).describe() | {
            "task": task,
            "state": state,
            "progress": run
            and {
                "doing": run.status.text,
                "done": run.status.done,
                "planned": run.status.planned,
                "seconds": run.seconds,
            },
            "errors": run.messages if run and state == RunState.FAILED else [],
        }

    def start(self, review: ReviewFolder, task: str) -> Reply:
        with self._changing:
            self._require_rest(review)
            self._runs[review.path] = task, Analyses(review).start(task)
        return self.run(review)

    def cancel(self, review: ReviewFolder) -> Reply:
        if review.path in self._runs:
            self._runs[review.path][1].cancel()
        return self.run(review)

    def close(self) -> None:
        for _, run in list(self._runs.values()):
            run.cancel()

    def _require_rest(self, review: ReviewFolder) -> None:
        _, run = self._runs.get(review.path, ("", None))
        if run and run.state == RunState.RUNNING:
            raise ConflictError("An analysis of this review is running. Wait for it, or cancel it.")


def describe(review: ReviewFolder, notices: Sequence[Notice] = ()) -> Reply:
    return {
        "name": review.path.name,
        "path": str(review.recipe_path),
        "revision": review.revision(),
        "text": review.recipe_text(),
        "document": review.document(),
        "notice": "\n".join(notice.message for notice in notices),
    }
