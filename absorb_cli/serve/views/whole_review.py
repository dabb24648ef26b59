"""A whole review as it stands: its recipe as it is now, with whichever fits are still good for it.

So an answer shows at once, and a changed mark leaves only its own analyses waiting for a fit.
"""

from functools import partial
from pathlib import Path

from absorb_cli.analyses.review import words
from absorb_cli.analyses.review.assessment import Assessed, assess, chance_text
from absorb_cli.analyses.review.fit import fit_review, kept_fits
from absorb_cli.analyses.review.kind import FITS_FOLDER
from absorb_cli.analyses.review.trials import ranked_trials
from absorb_cli.common.errors import InputError
from absorb_cli.reading.read import Source
from absorb_cli.reading.recipes.fit_options import recipe_options, settings_for
from absorb_cli.reading.recipes.recipe import COMPARISON, WHOLE_REVIEW, Recipe
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve import replies
from absorb_cli.serve.documents import as_table
from absorb_cli.serve.edits.entries import shown
from absorb_cli.serve.edits.whole_review import SUBGROUP, entry_among, references, table_of
from absorb_cli.serve.voice import on_page
from absorb_cli.settings import review_defaults
from absorb_cli.studies.review import AVAILABLE, ReviewTable
from absorb_cli.studies.rob_me import JUDGEMENTS, QUESTIONS

_MOST_TRIALS = 10
_OF_THE_REVIEW = ("4.5", "4.6")


def whole_review(source: Source, document: Document, results: Path) -> replies.WholeReviewView:
    view: replies.WholeReviewView = {
        "problem": "",
        "headline": [],
        "warnings": [],
        "studies": [],
        "analyses": [],
        "trials": [],
        "eligible": _eligible(document),
        "eligible_choices": [],
        "judgements": list(JUDGEMENTS),
        "shared_questions": [
            {
                "number": number,
                "text": QUESTIONS[number].text,
                "choices": list(QUESTIONS[number].choices),
                "answer": str(as_table(document.get("rob_me")).get(number, "")),
            }
            for number in _OF_THE_REVIEW
        ],
    }
    try:
        table = table_of(source, document)
        saved = recipe_options(Recipe(fit=document.get("fit", {})))
        settings = settings_for(saved, {}, review_defaults())
        result = fit_review(table, settings, partial(kept_fits, folder=results / FITS_FOLDER))
    except InputError as error:
        view["problem"] = on_page(error.message)
        return view
    every = assess(result)
    order = {id(each): rank for rank, each in enumerate(sorted(every, key=lambda x: x.urgency))}
    view["studies"], view["eligible_choices"] = list(table.labels), _eligible_choices(table)
    view["analyses"] = [_analysis(each, table, document, order[id(each)]) for each in every]
    view["warnings"] = [
        on_page(n.message) for n in result.warnings if n.code != "fit_failed" and not n.is_note
    ]
    if not any(each["is_waiting"] for each in view["analyses"]):
        view["headline"] = words.headline(every)
        view["trials"] = [
            {"study": trial.study, "wanted": len(trial.wanted), "letter": trial.letter}
            for trial in ranked_trials(result)[:_MOST_TRIALS]
        ]
    return view


def _analysis(
    each: Assessed, table: ReviewTable, document: Document, rank: int
) -> replies.WholeAnalysis:
    analysis, own = each.analysis, each.rob_me
    entry = entry_among(document, references(table, analysis.number)) or {}
    is_waiting = any(notice.code == "fit_failed" for notice in each.found.warnings)
    answers = as_table(entry.get("rob_me"))
    return {
        "number": analysis.number,
        "name": analysis.outcome.name,
        "comparison": analysis.comparison,
        "measure": analysis.outcome.measure or "",
        "is_main": analysis.is_main,
        "is_part": bool(analysis.part_of),
        "is_reanalysis": bool(analysis.reanalysis_of),
        "may_be_reanalysis": bool(analysis.reanalysis_of) or "reanalysis" in entry,
        "is_waiting": is_waiting,
        "is_pressing": each.finding in words.PRESSING,
        "rank": rank,
        "studies": len(analysis.having(*AVAILABLE)),
        "missing": words.gaps_text(each),
        "finding": "Waiting for a fit" if is_waiting else words.FINDING_WORDS[each.finding],
        "verdict": "" if is_waiting else on_page(words.verdict(each)),
        "eligibility": words.eligibility_sentence(each),
        "chance": "" if each.chance is None or is_waiting else chance_text(each.chance),
        "own": words.result_text(each, each.found.own),
        "results": [
            (words.result_name(analysis, name), words.result_text(each, found))
            for name, found in words.results_of(each).items()
        ],
        "cells": {
            e.study: {
                "status": e.status.value,
                "note": e.note,
                "is_gap": e.status not in AVAILABLE,
                "source": e.source,
            }
            for e in analysis.entries
        },
        "column_mark": str(entry.get("gaps", "")),
        "eligible": _eligible(entry),
        "favoured": each.side,
        "threshold": shown(entry.get("threshold")),
        "questions": [
            {
                "number": q.number,
                "text": q.text,
                "choices": list(q.choices),
                "answer": str(answers.get(q.number, "")),
                "applies": q.applies,
                "standing": q.answer or "",
                "proposed": q.proposed or "",
                "reason": q.reason,
                "note": q.note,
            }
            for q in own.questions
        ],
        "proposed": "" if is_waiting or not own.proposed else words.proposal_text(own),
        "judgement": own.judgement or "",
        "note": own.note,
    }


def _eligible(table: Document) -> str:
    """A rule that the page cannot write is shown as the recipe's."""
    rule = table.get("eligible", "")
    if not isinstance(rule, dict):
        return str(rule)
    name = rule.get("subgroup")
    return SUBGROUP + name if isinstance(name, str) and len(rule) == 1 else "recipe"


def _eligible_choices(table: ReviewTable) -> list[replies.FieldChoice]:
    rows = (row for each in table.analyses if each.synthesis for row in each.synthesis.rows)
    choices = {COMPARISON: "Those of its comparison", WHOLE_REVIEW: "Every included study"}
    choices |= {SUBGROUP + r.subgroup: f"Those in “{r.subgroup}”" for r in rows if r.subgroup}
    return [{"value": value, "words": text} for value, text in choices.items()]
