"""Edits to a whole review: its marks, which studies are eligible, and the answers to ROB-ME."""

from dataclasses import replace
from typing import Literal

from absorb_cli.common.errors import InputError
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import Source
from absorb_cli.reading.recipes.recipe import BLANK, COMPARISON, WHOLE_REVIEW
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.reading.whole.table import read_whole
from absorb_cli.serve.documents import (
    as_list,
    as_table,
    blanks_of,
    is_whole_review,
    put,
    recipe_so_far,
    same,
)
from absorb_cli.serve.edits import entries
from absorb_cli.serve.edits.base import Edit, Entry, ViewChoices, Work
from absorb_cli.serve.edits.studies import mark_on, marks_of
from absorb_cli.serve.voice import capitalised, reason_of
from absorb_cli.studies.review import ReviewTable

INELIGIBLE = "ineligible"
# Before a subgroup's name, in a choice of the eligible studies.
SUBGROUP = "subgroup:"
# Where the options of the view that is left are kept.
_WHOLE, _FEW = "whole review", "few outcomes"


def table_of(source: Source, document: Document) -> ReviewTable:
    if any(blanks_of(document)):
        raise InputError("Answer the questions about the sheet first.")
    try:
        return read_whole(replace(source, recipe=recipe_so_far(document)), ReadOptions())
    except InputError as error:
        raise InputError(capitalised(reason_of(error))) from None


class SetWholeReview(Edit):
    """Each way of working keeps its own options, and so its own results."""

    is_whole: bool

    def apply(self, work: Work) -> None:
        document, aside = work.document, work.aside
        if self.is_whole == is_whole_review(document):
            return
        leaving, coming = (_FEW, _WHOLE) if self.is_whole else (_WHOLE, _FEW)
        chosen = {"outcomes": document.pop("outcomes")} if "outcomes" in document else {}
        aside.views[leaving] = ViewChoices(
            chosen, {}, document.get("fit", {}), aside.options, aside.unsuited
        )
        back = aside.views.pop(coming, ViewChoices())
        document |= back.top | {"fit": back.fit}
        aside.options, aside.unsuited = back.options, back.unsuited
        put(document, "review", self.is_whole or None)
        if self.is_whole:
            table_of(work.source, document)
        elif not document["outcome"]:
            document.setdefault("outcomes", BLANK)


class MarkResults(Edit):
    """One result; or with no `analysis` a study's row, and with no `study` an analysis's column.

    `mark` is a kind of gap, or `INELIGIBLE`; with none, the mark is taken away.
    """

    study: str = ""
    analysis: str = ""
    mark: str = ""
    note: str = ""

    def apply(self, work: Work) -> None:
        document, is_ineligible = work.document, self.mark == INELIGIBLE
        names = _names_of(work, self.analysis) if self.analysis else []
        entry = _entry_for(document, names) if names else document
        if self.study:
            others = [name for name in as_list(entry.get(INELIGIBLE)) if not same(name, self.study)]
            put(entry, INELIGIBLE, others + [self.study] * is_ineligible or None)
            self._mark_gap(document, names, is_ineligible)
        elif names and not is_ineligible:
            put(entry, "gaps", self.mark or None)
        else:
            raise InputError("Say which study that is about.")
        _finish(work)

    def _mark_gap(self, document: Document, names: list[str], is_ineligible: bool) -> None:
        own = marks_of(document, self.study)
        mark = mark_on(own, names) if names else next((m for m in own if "outcome" not in m), None)
        if mark is None:
            mark = {"study": self.study} | ({"outcome": names[0]} if names else {})
            document.setdefault("gap", []).append(mark)
        put(mark, "kind", None if is_ineligible else self.mark or None)
        put(mark, "note", None if is_ineligible else self.note.strip() or None)
        if mark.keys() <= {"study", "outcome"}:
            document["gap"].remove(mark)


class SetForAnalysis(Edit):
    """A `key` of the analysis with this number, or with none of the whole review."""

    key: Literal[
        "main",
        "eligible",
        "favoured",
        "threshold",
        "reanalysis",
        "rob_me",
        "notes",
        "judgement",
        "note",
    ]
    analysis: str = ""
    question: str = ""
    value: Entry = ""

    def apply(self, work: Work) -> None:
        document, names = work.document, _names_of(work, self.analysis) if self.analysis else []
        if not names and self.key not in ("eligible", "rob_me"):
            raise InputError("Say which analysis that is about.")
        entry = _entry_for(document, names) if names else document
        if self.key == "main":
            others = [
                n for n in as_list(document.get("main")) if not any(same(n, x) for x in names)
            ]
            put(document, "main", others + names[:1] * (self.value is True) or None)
        elif self.key == "reanalysis":
            put(entry, self.key, None if self.value is True else False)
        elif self.key in ("rob_me", "notes"):
            by_question = as_table(entry.get(self.key))
            put(by_question, self.question, entries.text_in(self.value) or None)
            put(entry, self.key, dict(sorted(by_question.items())) or None)
        else:
            put(entry, self.key, self._parsed(entries.text_in(self.value)))
        _finish(work)

    def _parsed(self, text: str) -> object:
        if text and self.key == "threshold":
            return entries.number(text)
        if self.key == "eligible" and text not in ("", COMPARISON, WHOLE_REVIEW):
            return {"subgroup": text.removeprefix(SUBGROUP)}
        return text or None


def references(table: ReviewTable, number: str) -> list[str]:
    """What a recipe may call an analysis, the best first: a sheet's numbers can change."""
    analysis = next((each for each in table.analyses if each.number == number), None)
    if analysis is None:
        raise InputError(f"The review has no analysis {number}.")
    name = analysis.outcome.name
    if sum(folded(each.outcome.name) == folded(name) for each in table.analyses) > 1:
        return [number]
    return [number, name] if analysis.synthesis else [name, number]


def entry_among(document: Document, names: list[str]) -> Document | None:
    own = (e for e in document.get("analysis", ()) if any(same(e.get("name"), n) for n in names))
    return next(own, None)


def _names_of(work: Work, number: str) -> list[str]:
    return references(table_of(work.source, work.document), number)


def _entry_for(document: Document, names: list[str]) -> Document:
    if (entry := entry_among(document, names)) is None:
        document.setdefault("analysis", []).append(entry := {"name": names[0]})
    return entry


def _finish(work: Work) -> None:
    """Drop the entries that say nothing, and refuse what cannot be read."""
    kept = [entry for entry in work.document.get("analysis", ()) if entry.keys() != {"name"}]
    put(work.document, "analysis", kept or None)
    table_of(work.source, work.document)
