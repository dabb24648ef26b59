"""What the page can do to its reviews. Each method gives the reply, and knows nothing of HTTP."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import msgspec

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.read import Source, load_source
from absorb_cli.reading.recipes.writing import Document, recipe_text
from absorb_cli.serve import opening, replies
from absorb_cli.serve.analyses import Analyses
from absorb_cli.serve.documents import checked_document, require_no_new_namesakes, shaped
from absorb_cli.serve.edits.applying import AnyEdit, apply_edit, converted
from absorb_cli.serve.edits.base import SetAside, Work
from absorb_cli.serve.runs import CommandRun, RunState
from absorb_cli.serve.sheets import SheetView
from absorb_cli.serve.views import columns
from absorb_cli.serve.views.readings import Readings
from absorb_cli.serve.views.whole_review import whole_review
from absorb_cli.serve.vocabulary import sample_path
from absorb_cli.serve.voice import on_page
from absorb_cli.serve.workspace import RUNNING, ConflictError, ReviewFolder, Workspace
from absorb_cli.settings import MODELS
from absorb_cli.storage.names import RECIPE_FILE


class _Started(NamedTuple):
    """A run, and the digest of the recipe and the sheet that it was started on."""

    task: str
    inputs: str
    run: CommandRun


class Desk:
    """Requests come on several threads, and perhaps to several servers, so changes take turns."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._readings = workspace, Readings()
        # For a file system on which the reviews' own locks do nothing.
        self._lock = threading.Lock()
        self._latest: dict[Path, _Started] = {}

    def listing(self) -> list[replies.ListedReview]:
        return [
            {"name": r.path.name, "sheet": r.sheet_name(), "changed": r.recipe_path.stat().st_mtime}
            for r in self.workspace.reviews()
        ]

    def open_sample(self, name: str) -> replies.SavedReview:
        return _described(opening.open_sample(self.workspace, sample_path(name)))

    def open_upload(self, files: opening.Files) -> replies.SavedReview:
        return _described(opening.open_upload(self.workspace, files))

    def describe(self, review: ReviewFolder) -> replies.SavedReview:
        with self._lock, review.turn():
            return _described(review)

    def rename(self, review: ReviewFolder, name: str) -> replies.SavedReview:
        with self._changing(review):
            self._latest.pop(review.path, None)
            return _described(self.workspace.rename(review, name))

    def delete(self, review: ReviewFolder) -> list[replies.ListedReview]:
        with self._changing(review):
            self._latest.pop(review.path, None)
            self.workspace.delete(review)
        return self.listing()

    def replace_sheet(
        self, review: ReviewFolder, files: opening.Files, revision: str | None = None
    ) -> replies.SavedReview:
        with self._changing(review, revision):
            return _described(review, opening.replace_sheet(review, files))

    def save(self, review: ReviewFolder, change: object) -> replies.SavedReview:
        """Take an `edit`, a whole `document`, a `text` that was typed, or a `draft` afresh.

        A text that comes with what was `set_aside` is an earlier state, which is put back.
        """
        if not isinstance(change, dict) or not isinstance(change.get("revision"), str):
            change = {"revision": None}
        with self._changing(review, change["revision"]):
            aside = None
            match change:
                case {"edit": edit}:
                    text, aside = self._edited(review, converted(edit, AnyEdit))
                case {"document": document}:
                    text = recipe_text(shaped(document))
                    require_no_new_namesakes(shaped(document), review.recipe_text())
                case {"text": str(text), "set_aside": kept}:
                    aside = converted(kept, SetAside)
                case {"text": str(text)}:
                    document = checked_document(text, RECIPE_FILE)
                    require_no_new_namesakes(document, review.recipe_text())
                case {"draft": {"sheet": str() | None as sheet}}:
                    text = opening.redrafted(review, sheet)
                case _:
                    raise InputError(
                        "Send the recipe's `revision`, and an `edit`, a `document` or a `text`."
                    )
            return _described(review, review.save(text, aside))

    def reading(self, review: ReviewFolder, outcome: int) -> replies.ReviewReading:
        return self._readings.describe(*self._state_of(review), outcome)

    def cells(self, review: ReviewFolder, outcome: int, start: int) -> replies.CellPage:
        return columns.cell_page(self._sheet(review, outcome)[0], start)

    def values(
        self, review: ReviewFolder, outcome: int, column: int, rule: int | None = None
    ) -> replies.ColumnValues:
        return columns.column_values(*self._sheet(review, outcome), outcome, column, rule)

    def treatments(self, review: ReviewFolder, outcome: int) -> list[replies.NamedArm]:
        _, source, document = self._state_of(review)
        return self._readings.treatments(source, document, outcome)

    def whole(self, review: ReviewFolder) -> replies.WholeReviewView:
        return whole_review(*self._state_of(review)[1:], Analyses(review).folder)

    def result_form(self, review: ReviewFolder, study: str, outcome: str) -> replies.ResultForm:
        _, source, document = self._state_of(review)
        return self._readings.result_form(source, document, study, outcome)

    def run(self, review: ReviewFolder) -> replies.RunReport:
        task, inputs, run = self._latest.get(review.path, ("", "", None))
        # Asked first: once a run has finished, all that it wrote is on disk.
        state, analyses = run.state if run else None, Analyses(review)
        with self._lock, review.turn():
            return {
                **analyses.describe(),
                "task": task,
                "state": state,
                "is_of_recipe": run is not None and inputs == analyses.inputs_digest(),
                "progress": _progress(run) if run else None,
                "errors": run.messages if run and state == RunState.FAILED else [],
            }

    def start(
        self, review: ReviewFolder, task: str, revision: str | None = None
    ) -> replies.RunReport:
        with self._changing(review, revision) as held:
            analyses = Analyses(review)
            inputs = analyses.inputs_digest()
            self._latest[review.path] = _Started(task, inputs, analyses.start(task, held))
        return self.run(review)

    def cancel(self, review: ReviewFolder) -> replies.RunReport:
        if review.path in self._latest:
            self._latest[review.path].run.cancel()
        return self.run(review)

    def close(self) -> None:
        for started in list(self._latest.values()):
            started.run.cancel()

    @contextmanager
    def _changing(self, review: ReviewFolder, revision: str | None = None) -> Iterator[ExitStack]:
        """Refused during an analysis, or if the review has moved on from `revision`.

        What it gives keeps other analyses out, for as long as that is held.
        """
        with self._lock, review.turn(), ExitStack() as held:
            latest = self._latest.get(review.path)
            if latest and latest.run.state == RunState.RUNNING:
                raise ConflictError(RUNNING)
            held.enter_context(review.at_rest())
            if revision is not None:
                review.require_revision(revision)
            yield held

    def _edited(self, review: ReviewFolder, edit: AnyEdit) -> tuple[str, SetAside]:
        source, readings = load_source(review.sheet_path()), self._readings
        work = Work(review.document(), review.set_aside(), source, readings.sheets, readings.found)
        apply_edit(edit, work)
        return recipe_text(work.document), work.aside

    def _state_of(self, review: ReviewFolder) -> tuple[str, Source, Document]:
        with self._lock, review.turn():
            return review.revision(), load_source(review.sheet_path()), review.document()

    def _sheet(self, review: ReviewFolder, outcome: int) -> tuple[SheetView, Document]:
        _, source, document = self._state_of(review)
        if (view := self._readings.sheets.view(source, document, outcome)) is None:
            raise InputError("A RevMan file has no cells to show.")
        return view, document


def _described(review: ReviewFolder, notices: Sequence[Notice] = ()) -> replies.SavedReview:
    return {
        "name": review.path.name,
        "path": str(review.recipe_path),
        "revision": review.revision(),
        "text": review.recipe_text(),
        "document": review.document(),
        "set_aside": msgspec.to_builtins(review.set_aside()),
        "sheet": review.sheet_name(),
        "notice": "\n".join(on_page(notice.message) for notice in notices),
    }


def _progress(run: CommandRun) -> replies.Progress:
    doing, done, planned = run.status
    if planned is not None:
        model = "the uncorrected model" if doing == "nbc" else "the corrected model"
        doing = f"Sampling {model if doing in MODELS else doing}"
    return {"doing": doing, "done": done, "planned": planned, "seconds": run.seconds}
