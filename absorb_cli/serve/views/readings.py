"""What the reader makes of a review as it stands, in the form that the page shows."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace

from absorb_cli.common.errors import InputError
from absorb_cli.reading.compare.estimates import Estimates, estimate_analysis
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.ledger import left_out_lines
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.read import Examination, Source, examine
from absorb_cli.reading.recipes.recipe import BLANK, RecipeError
from absorb_cli.reading.recipes.writing import Document, recipe_text
from absorb_cli.reading.records import Review
from absorb_cli.serve import replies
from absorb_cli.serve.documents import (
    analysed,
    blanks_of,
    exclusions,
    is_network,
    outcome_names,
    recipe_so_far,
)
from absorb_cli.serve.edits.studies import RemoveMark, SetIncluded
from absorb_cli.serve.result_places import ResultPlace
from absorb_cli.serve.roles import results_of
from absorb_cli.serve.sheets import Sheets
from absorb_cli.serve.views import fields, treatments
from absorb_cli.serve.views.columns import shown_sheet, where_mended
from absorb_cli.serve.views.designs import design_sections
from absorb_cli.serve.views.effects import network_effects, pairwise_effects
from absorb_cli.serve.views.fitness import NOT_FITTABLE, fit_problem, table_warnings
from absorb_cli.serve.views.ledger import MOST_LISTED, ledger_parts, shown_doubts
from absorb_cli.serve.views.matrix import matrix
from absorb_cli.serve.views.model_form import model_form
from absorb_cli.serve.views.questions import GROUP, network_questions, open_questions
from absorb_cli.serve.views.result_form import result_form
from absorb_cli.serve.voice import capitalised, on_page, reason_of

# An edit looks at the reading from before it, and at the one from after.
_MOST_KEPT = 3


@dataclass
class _KeptReading:
    """`source` has the recipe, unless that is faulty. `shared` is made when it is first shown."""

    source: Source
    workbook: Workbook | None
    found: Examination
    shared: replies.SharedReading | None = None


class Readings:
    """Keeps the last few, which a change of tab or of the fit's options leaves as they are."""

    def __init__(self) -> None:
        self.sheets = Sheets()
        self._lock = threading.RLock()
        self._kept: dict[tuple[str, ...], _KeptReading] = {}

    def found(self, source: Source, document: Document) -> Examination:
        return self._reading(source, document).found

    def describe(
        self, revision: str, source: Source, document: Document, outcome: int
    ) -> replies.ReviewReading:
        """With the sheet and the effects of the recipe's outcome at this position."""
        with self._lock:
            reading = self._reading(source, document)
            shared = reading.shared = reading.shared or self._shared(reading, document)
            found, has_outcome = reading.found, outcome < len(document["outcome"])
            table, estimates = found.studies or found.arms, _estimates(found, outcome)
            is_cochrane, sheet, cells = _is_cochrane(found), None, None
            # Why it cannot be opened is among the problems.
            with suppress(InputError):
                if view := not is_cochrane and self.sheets.view(source, document, outcome):
                    sheet, cells = (
                        shown_sheet(view, document, outcome, found, estimates),
                        view.table,
                    )
            effects = _effects(found, estimates) if estimates else None
            problem, ready = fit_problem(table, document.get("fit", {})), shared["table"]
            bar, settings, designs = [], [], []
            if has_outcome:
                bar = fields.outcome_bar(document, outcome, effects, is_cochrane)
                settings = fields.settings(document, outcome, sheet, shared["sheets"], is_cochrane)
                designs = design_sections(document, outcome, cells, found.review)
            return {
                **shared,
                "revision": revision,
                "outcome": outcome,
                "sheet": sheet,
                "effects": effects,
                "fit_problem": on_page(problem),
                "outcome_bar": bar,
                "names_arms": has_outcome and _names_arms(document, outcome),
                "settings": settings,
                "designs": designs,
                "model_form": model_form(document, table, ready, problem)
                if table and ready
                else None,
            }

    def treatments(
        self, source: Source, document: Document, outcome: int
    ) -> list[replies.NamedArm]:
        review = self.found(source, treatments.with_every_arm(document)).review
        if not review or outcome >= len(document["outcome"]):
            raise InputError("The treatments can be listed once the columns are settled.")
        return treatments.treatments(review, document, outcome)

    def result_form(
        self, source: Source, document: Document, study: str, outcome: str
    ) -> replies.ResultForm:
        with self._lock:
            place = ResultPlace(found := self.found(source, document), study, outcome)
            position = None if _is_cochrane(found) else place.analysis.recipe.position
            view = None if position is None else self.sheets.view(source, document, position)
            return result_form(place, document, view.table if view else None)

    def _reading(self, source: Source, document: Document) -> _KeptReading:
        document = document | {"fit": {}}
        of = (source.name, source.sha256, recipe_text(document))
        with self._lock:
            is_kept = of in self._kept
            self._kept[of] = self._kept.pop(of) if is_kept else self._read(source, document)
            self._kept = dict(list(self._kept.items())[-_MOST_KEPT:])
            return self._kept[of]

    def _read(self, source: Source, document: Document) -> _KeptReading:
        workbook = None
        try:
            workbook = self.sheets.workbook(source, document)
            source = replace(source, recipe=(recipe := recipe_so_far(document)))
            found = examine(source, ReadOptions(), workbook, recipe.network)
        except InputError as error:
            found = Examination(None, None, [Problem(0, error.message)], None, [], error)
        return _KeptReading(source, workbook, found)

    def _shared(self, reading: _KeptReading, document: Document) -> replies.SharedReading:
        found, workbook = reading.found, reading.workbook
        table, review, ledger = found.studies or found.arms, found.review, found.ledger
        is_settled = not found.error and not any(blanks_of(document))
        if not is_settled:
            questions = open_questions(reading.source, workbook, document, found)
        else:
            questions = network_questions(found.arms, document) if found.arms else []
        asked = {question["key"] for question in questions}
        problems = self._problems(reading, document, asked)
        sheets = [name for name in workbook.sheets if name] if workbook else []
        unread = [name for name in sheets if name not in self._sheets_read(reading, document)]
        dropped = left_out_lines(ledger.rows) if ledger else []
        doubted = {doubt.code for doubt in ledger.doubts} if ledger else set()
        doubted |= {NOT_FITTABLE} if GROUP in asked else set()
        analyses = _analyses(review) if review and _is_cochrane(found) else None
        chosen = [each.analysis for each in found.outcomes]
        return {
            "earlier_doubts": [],
            "doubts": shown_doubts(ledger, unread) if ledger else [],
            "questions": questions,
            "problems": problems[:MOST_LISTED],
            "problem_count": len(problems),
            "notices": [
                {"text": on_page(n.message), "is_note": n.is_note, "is_asked": n.code in doubted}
                for n in (table_warnings(table) if table else ())
            ],
            "dropped": dropped[:MOST_LISTED],
            "dropped_count": len(dropped),
            "ledger": ledger_parts(ledger) if ledger else [],
            "sheets": sheets,
            "analyses": analyses,
            "tabs": _tabs(document, analyses),
            "is_network": is_network(document),
            "is_ready": is_settled and GROUP not in asked,
            "table": matrix(table, review, chosen, ledger, document)
            if is_settled and table and review
            else None,
        }

    def _sheets_read(self, reading: _KeptReading, document: Document) -> list[str]:
        """Each outcome's worksheet."""
        with suppress(InputError):
            positions = range(len(document["outcome"]))
            views = (self.sheets.view(reading.source, document, each) for each in positions)
            return [view.table.sheet for view in views if view]
        return []

    def _problems(
        self, reading: _KeptReading, document: Document, asked: set[str]
    ) -> list[replies.ShownProblem]:
        """Those that are not asked as questions."""
        found = reading.found
        if isinstance(error := found.error, RecipeError):
            is_unasked = not asked & {"arms", "effect", "sheet", *error.path}
            return [_mistake(error, document)] if is_unasked else []
        # With no columns or outcomes chosen, the refusal only repeats the question.
        if asked & {"arms", "effect", "sheet", "outcomes"} and not found.outcomes:
            return []
        sheets = self._sheets_read(reading, document) if not _is_cochrane(found) else []
        owners = {p: each for each in found.outcomes for p in each.problems}
        positions = {p: each.analysis.recipe.position for p, each in owners.items()}
        return [
            {
                "message": on_page(p.message),
                "outcome": positions.get(p, sheets.index(p.sheet) if p.sheet in sheets else None),
                "offers": [],
                "line": p.line,
                "column": p.column,
                "sheet": p.sheet,
                "mends": where_mended(p, found.review, owners.get(p)),
            }
            for p in found.problems
            if p.key not in asked
        ]


def _mistake(error: RecipeError, document: Document) -> replies.ShownProblem:
    outcome, offers, lead = None, [], ""
    match error.path:
        case ("outcome", int(position), *_):
            outcome = position
        case ("gap", int(place), *_):
            offers = [replies.Offer(words="Remove that mark", edit=RemoveMark(place))]
        case ("result", int(place), *_):
            given = document["result"][place]
            lead = f"In the result that you gave for “{given.get('study', '')}”: "
            offers = [replies.Offer(words="Remove that result", edit=RemoveMark(place, "result"))]
        case ("exclude", *_):
            offers = [
                replies.Offer(words=f"Stop excluding “{name}”", edit=SetIncluded(name, True))
                for name in exclusions(document)
            ]
    message = on_page(capitalised(lead + reason_of(error)))
    return {"message": message, "outcome": outcome, "offers": offers, "path": error.path}


def _is_cochrane(found: Examination) -> bool:
    return found.review is not None and not found.review.keeps_every_study


def _names_arms(document: Document, position: int) -> bool:
    """Whether there may be treatments to choose among."""
    arms = results_of(document, position)[0].arms
    return bool(arms[2:]) or is_network(document) or any("label_column" in arm for arm in arms)


def _analyses(review: Review) -> list[replies.CochraneAnalysis]:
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


def _tabs(document: Document, analyses: list[replies.CochraneAnalysis] | None) -> list[replies.Tab]:
    titles = {each["entry"]: each["name"] for each in analyses or ()}
    is_open, chosen = document.get("outcomes") == BLANK, analysed(document)
    return [
        {"title": titles.get(position, name), "is_analysed": is_open or position in chosen}
        for position, name in enumerate(outcome_names(document))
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


def _effects(found: Examination, estimates: Estimates) -> replies.Effects | None:
    if arms := found.arms:
        return network_effects(arms, [each is estimates for each in found.outcomes].index(True))
    review = found.review
    return pairwise_effects(review, estimates) if review and not review.recipe.network else None
