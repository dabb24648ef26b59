"""What the reader makes of a review as it stands, in the form that the page shows."""

import json
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.compare.estimates import Estimates, estimate_analysis
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.ledger import left_out_lines
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.read import Examination, Source, examine, load_source
from absorb_cli.reading.recipes.recipe import RecipeError
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.reading.records import Review
from absorb_cli.serve.documents import blanks_of, recipe_so_far
from absorb_cli.serve.effects import network_effects, pairwise_effects
from absorb_cli.serve.fitness import fit_problem, table_warnings
from absorb_cli.serve.guesses import Guesses
from absorb_cli.serve.matrix import matrix
from absorb_cli.serve.questions import open_questions
from absorb_cli.serve.sheets import Sheets, SheetView
from absorb_cli.serve.voice import on_page
from absorb_cli.serve.workspace import ReviewFolder

_MOST_LISTED, _MOST_MARKED = 200, 5_000


@dataclass(frozen=True)
class _Reading:
    """`shared` is the part of the reply that is the same whichever outcome is on show."""

    of: str
    found: Examination
    shared: dict[str, Any]


class Readings:
    """Keeps the last reading, which a change of tab or of the fit's options leaves as it is."""

    def __init__(self) -> None:
        self._sheets = Sheets()
        self._lock = threading.Lock()
        self._last: _Reading | None = None
        self._guesses = Guesses()

    def sheet(self, review: ReviewFolder, outcome: int) -> SheetView:
        view = self._sheets.view(load_source(review.sheet_path()), review.document(), outcome)
        if view is None:
            raise InputError("A RevMan file has no cells to show.")
        return view

    def describe(self, review: ReviewFolder, outcome: int) -> dict[str, Any]:
        """With the sheet and the effects of the recipe's outcome at this position."""
        with self._lock:
            revision, document = review.revision(), review.document()
            source = load_source(review.sheet_path())
            of = json.dumps([source.name, source.sha256, document | {"fit": {}}])
            if self._last is None or self._last.of != of:
                self._last = self._read(of, source, document)
            found, shared = self._last.found, self._last.shared
            estimates = _estimates(found, outcome)
            view = None
            if not _is_cochrane(found):
                # Why it cannot be opened is among the problems.
                with suppress(InputError):
                    view = self._sheets.view(source, document, outcome)
            return shared | {
                "revision": revision,
                "outcome": outcome,
                "sheet": view and view.outline() | _marks(view, found, estimates),
                "effects": estimates and _effects(found, estimates),
                "fit_problem": fit_problem(found.studies or found.arms, document.get("fit", {})),
            }

    def _read(self, of: str, source: Source, document: Document) -> _Reading:
        workbook = None
        try:
            workbook = self._sheets.workbook(source, document)
            source = replace(source, recipe=(recipe := recipe_so_far(document)))
            found = examine(source, ReadOptions(), workbook, recipe.network)
        except InputError as error:
            found = Examination(None, None, [Problem(0, str(error))], None, [], error)
        is_settled = not found.error and not any(blanks_of(document))
        questions = [] if is_settled else open_questions(source, workbook, document)
        problems = _problems(found, questions)
        table, review = found.studies or found.arms, found.review
        chosen = [each.analysis for each in found.outcomes]
        notices = table_warnings(table) if table else []
        doubts, is_as_guessed = self._doubts(source, workbook)
        doubts = [doubt for doubt in doubts if doubt.code not in {n.code for n in notices}]
        notices = [*doubts, *notices] if is_as_guessed else notices
        shared = {
            "earlier_doubts": [] if is_as_guessed else [on_page(d.message) for d in doubts],
            "questions": questions,
            "problems": problems[:_MOST_LISTED],
            "problem_count": len(problems),
            "notices": [{"text": on_page(n.message), "is_note": n.is_note} for n in notices],
            "dropped": left_out_lines(review.left_out)[:_MOST_LISTED] if review else [],
            "dropped_count": len(left_out_lines(review.left_out)) if review else 0,
            "sheets": [name for name in workbook.sheets if name] if workbook else [],
            "analyses": _analyses(review, found) if review and _is_cochrane(found) else None,
            "table": matrix(table, review, chosen) if is_settled and table and review else None,
        }
        return _Reading(of, found, shared)

    def _doubts(self, source: Source, workbook: Workbook | None) -> tuple[list[Notice], bool]:
        """About the first draft, and whether the recipe still follows it."""
        if not (workbook and (recipe := source.recipe)):
            return [], False
        guess = self._guesses.behind(recipe, source, workbook)
        return list(guess.doubts), guess.stands_in(recipe)


def _is_cochrane(found: Examination) -> bool:
    return found.review is not None and not found.review.keeps_every_study


def _problems(found: Examination, questions: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Those that are not asked as questions. A mistake in the recipe has the `path` of its key."""
    asked = {question["key"] for question in questions}
    if isinstance(error := found.error, RecipeError):
        is_unasked = not asked & {"arms", "effect", "sheet", *error.path}
        return [{"message": on_page(error.reason), "path": error.path}] if is_unasked else []
    # With no columns or outcomes chosen, the refusal only repeats the question.
    is_repeated = asked & {"arms", "effect", "sheet", "outcomes"} and not found.outcomes
    return [
        {"message": on_page(p.message), "line": p.line, "column": p.column, "sheet": p.sheet}
        for p in ([] if is_repeated else found.problems)
        if p.key not in asked
    ]


def _analyses(review: Review, found: Examination) -> list[dict[str, Any]]:
    """A Cochrane review's. `entry` is the place among the recipe's outcomes of one that it has."""
    return [
        {
            "number": each.number,
            "name": each.name,
            "comparison": each.comparison,
            "studies": len({record.study for record in each.records}),
            "entry": each.recipe.position,
        }
        for each in review.analyses
    ]


def _estimates(found: Examination, outcome: int) -> Estimates | None:
    """Also of an outcome that is not among those analysed."""
    if not (review := found.review):
        return None
    for each in found.outcomes:
        if each.analysis.recipe.position == outcome:
            return each
    own = (each for each in review.analyses if each.recipe.position == outcome)
    analysis = None if review.recipe.network else next(own, None)
    return estimate_analysis(analysis, review.labels) if analysis else None


def _effects(found: Examination, estimates: Estimates) -> dict[str, Any] | None:
    if arms := found.arms:
        return network_effects(arms, [each is estimates for each in found.outcomes].index(True))
    review = found.review
    return pairwise_effects(review, estimates) if review and not review.recipe.network else None


def _marks(view: SheetView, found: Examination, estimates: Estimates | None) -> dict[str, Any]:
    """The faults and the outcome's own rows, by their places in the grid."""
    row_of = {row.line: position for position, row in enumerate(view.table.rows)}
    problems = dict.fromkeys([*found.problems, *(estimates.problems if estimates else ())])
    faults = [
        {"row": row_of[p.line], "line": p.line, "column": p.column, "text": on_page(p.message)}
        for p in list(problems)[:_MOST_MARKED]
        if p.line in row_of and p.sheet in ("", view.table.sheet)
    ]
    lines = {record.line for record in estimates.analysis.records} if estimates else row_of
    return {"faults": faults, "used_rows": [row_of[line] for line in lines if line in row_of]}
