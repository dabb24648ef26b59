"""What is still to be settled about a sheet. The reader asks; this only gathers its questions."""

from contextlib import suppress
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.reading.draft import Question
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import Source, draft_recipe
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import blanks_of
from absorb_cli.serve.voice import on_page


def open_questions(
    source: Source, workbook: Workbook | None, document: Document
) -> list[dict[str, Any]]:
    """Those that a draft of the recipe would ask, and one for each other blank in it."""
    asked: list[Question] = []
    if recipe := source.recipe:
        with suppress(InputError):
            asked += draft_recipe(source, ReadOptions(), workbook, recipe.network).questions
    for key, outcome in blanks_of(document):
        if not any(
            q.key == key and (None in (outcome, q.outcome) or q.outcome == outcome) for q in asked
        ):
            about = (keys.TOP_KEYS | keys.OUTCOME_KEYS).get(key)
            asked.append(Question(key, outcome, "", about.choices if about else ()))
    if workbook and any(question.key == "sheet" for question in asked):
        # Any other question may go with the sheet.
        asked = [Question("sheet", None, "", tuple(workbook.sheets))]
    count = len(document["outcome"])
    return [_described(q) for q in asked if q.outcome is None or q.outcome < count]


def _described(question: Question) -> dict[str, Any]:
    return {
        "key": question.key,
        "outcome": question.outcome,
        # Its further lines show how to type the answer.
        "text": on_page(question.text.partition("\n")[0]),
        "answers": question.answers,
        "readings": [reading._asdict() for reading in question.readings],
    }
