"""Edits that add, name, choose and remove outcomes."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from itertools import count

from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ALL, ReadOptions
from absorb_cli.reading.read import draft_recipe
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.recipe import BLANK
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import (
    RESULT_KEYS,
    analysed,
    as_list,
    as_table,
    is_network,
    key_of,
    outcome_names,
    outcome_references,
    put,
    same,
    shaped,
    unshare,
)
from absorb_cli.serve.edits import entries
from absorb_cli.serve.edits.base import Edit, Entry, Work

# What a new outcome does not take from the one that it is made like.
_PERSONAL_KEYS = ("name", "favoured")
# The recipe's tables whose entries are about one outcome, and the key by which they name it.
_NAMING_AN_OUTCOME = {"gap": "outcome", "result": "outcome", "analysis": "name"}
_OWN_FIELDS = {*keys.RESULT_FIELDS, "baseline_mean", "baseline_sd"}
Marks = dict[str, list[Document]]


class RenameOutcome(Edit):
    outcome: int
    value: Entry = ""

    def apply(self, work: Work) -> None:
        document, name = work.document, entries.text_in(self.value)
        old, names = work.reference(self.outcome), outcome_names(document)
        if name in ("", BLANK):
            raise InputError("An outcome needs a name.")
        if any(same(name, each) for i, each in enumerate(names) if i != self.outcome):
            raise InputError(f"Another outcome is called “{name}”. Give this one its own name.")
        with _choosing(work):
            work.outcome(self.outcome)["name"] = name
        for table, marks in _marks_on(document, [old]).items():
            for mark in marks:
                mark[_NAMING_AN_OUTCOME[table]] = name
        if "main" in document:
            document["main"] = [
                name if same(each, old) else each for each in as_list(document["main"])
            ]


class SetAnalysed(Edit):
    outcome: int
    value: Entry = True

    def apply(self, work: Work) -> None:
        outcome, name = work.outcome(self.outcome), work.reference(self.outcome)
        order = analysed(work.document)
        with _choosing(work) as chosen:
            if self.value is True and self.outcome not in order:
                natural = sum(position < self.outcome for position in order)
                chosen.insert(work.aside.unticked.pop(name, {}).get("place", natural), outcome)
            elif self.value is not True and self.outcome in order:
                if order != sorted(order):
                    work.aside.unticked[name] = {"place": order.index(self.outcome)}
                del chosen[order.index(self.outcome)]


class ChooseAnalysis(Edit):
    """One of a Cochrane review's, by its number."""

    number: str
    is_chosen: bool

    def apply(self, work: Work) -> None:
        document, review = work.document, work.found().review
        analysis = (
            next((a for a in review.analyses if a.number == self.number), None) if review else None
        )
        if analysis is None:
            raise InputError(f"The review has no analysis {self.number}.")
        entry, unticked = analysis.recipe.position, work.aside.unticked
        with _choosing(work) as chosen:
            if entry is None and self.is_chosen:
                kept = unticked.pop(f"#{self.number}", {})
                outcome, place = kept.get("keys", {"name": self.number}), kept.get("place")
                for each in (document["outcome"], chosen):
                    each.insert(len(each) if place is None else place, outcome)
                for table, back in kept.get("marks", {}).items():
                    document[table] = [*document.get(table, []), *back]
            elif entry is not None and not self.is_chosen:
                outcome = work.outcome(entry)
                marks = _remove(document, outcome, [self.number, analysis.name])
                unticked[f"#{self.number}"] = {"keys": outcome, "place": entry, "marks": marks}


class AddOutcome(Edit):
    """On the table of the outcome that it is `like`, with no columns of results yet."""

    like: int

    def apply(self, work: Work) -> None:
        document = work.document
        for key in RESULT_KEYS:
            unshare(document, key)
        model = deepcopy(work.outcome(self.like)) if document["outcome"] else {}
        own = (*_PERSONAL_KEYS, *RESULT_KEYS, "keep", "drop", "turn", "doubts")
        outcome = {"name": _unused_name(document, f"Outcome {len(document['outcome']) + 1}")}
        outcome |= {key: value for key, value in model.items() if key not in own}
        outcome["measure"] = BLANK
        # The arms' names and sizes are usually the same for every outcome.
        arms = [
            {key: value for key, value in as_table(arm).items() if key not in _OWN_FIELDS}
            for arm in as_list(model.get("arms"))
        ]
        put(outcome, "arms", arms or None)
        put(outcome, "effect", {} if isinstance(model.get("effect"), dict) else None)
        with _choosing(work) as chosen:
            document["outcome"].append(outcome)
            chosen.append(outcome)


class RemoveOutcome(Edit):
    outcome: int

    def apply(self, work: Work) -> None:
        outcome, name = work.outcome(self.outcome), work.reference(self.outcome)
        if len(work.document["outcome"]) == 1:
            raise InputError("A review needs an outcome. Add another first.")
        for kept in work.aside.by_outcome():
            kept.pop(name, None)
        with _choosing(work):
            _remove(work.document, outcome)


class SplitOutcome(Edit):
    """Make an outcome of each of these values of a column, all read from the same columns."""

    outcome: int
    column: int
    values: list[str]

    def apply(self, work: Work) -> None:
        document, model = work.document, work.outcome(self.outcome)
        column = work.column(self.outcome, self.column)
        if not self.values:
            raise InputError("Tick the values that are outcomes.")
        if len(document["outcome"]) == 1:
            document |= {key: model.pop(key) for key in RESULT_KEYS if key in model}
        common = {key: value for key, value in model.items() if key not in _PERSONAL_KEYS}
        wanted = list(self.values)
        with _choosing(work) as chosen:
            for each in _on_sheet(document, key_of(document, self.outcome, "sheet")):
                own = as_list(as_table(each.get("keep")).get(column))
                others = [value for value in wanted if not any(same(value, v) for v in own)]
                if others == wanted and (own or each is model):
                    _remove(document, each)
                wanted = others
            for value in wanted:
                outcome = {"name": _unused_name(document, value or "(blank)"), **deepcopy(common)}
                outcome["keep"] = as_table(outcome.get("keep")) | {column: [value]}
                document["outcome"].append(outcome)
                chosen.append(outcome)


class DraftSheet(Edit):
    """Guess a worksheet's outcomes afresh. Other worksheets' stay, as does all that is not read."""

    sheet: str

    def apply(self, work: Work) -> None:
        document = work.document
        options = ReadOptions(sheet=self.sheet or None, encoding=document.get("encoding"))
        source = replace(work.source, path=None)
        draft = shaped(draft_recipe(source, options, for_network=is_network(document)).document)
        is_undecided = document.get("sheet") == BLANK
        old = list(document["outcome"]) if is_undecided else self._its_outcomes(work)
        if len(old) == len(document["outcome"]):
            self._replace_all(document, draft)
        else:
            self._replace_some(work, old, draft)

    def _its_outcomes(self, work: Work) -> list[Document]:
        outcomes = enumerate(work.document["outcome"])
        return [each for i, each in outcomes if work.table(i).sheet == self.sheet or not self.sheet]

    def _replace_all(self, document: Document, draft: Document) -> None:
        gone = [n for n in outcome_names(document) if n not in outcome_names(draft)]
        _drop_marks(document, gone)
        # A draft of one worksheet does not say again that another is left out.
        doubts = as_list(document.get("doubts"))
        doubts = [each for each in doubts if as_table(each).get("code") == "sheet_chosen"]
        doubts += [each for each in as_list(draft.get("doubts")) if each not in doubts]
        for key in {*keys.OUTCOME_KEYS, "outcomes"} - {"keep", "drop"}:
            document.pop(key, None)
        document |= {key: value for key, value in draft.items() if key != "file"}
        put(document, "doubts", doubts or None)

    def _replace_some(self, work: Work, old: list[Document], draft: Document) -> None:
        document = work.document
        for key in keys.OUTCOME_KEYS:
            unshare(document, key)
            unshare(draft, key)
        outcomes = document["outcome"]
        place = outcomes.index(old[0]) if old else len(outcomes)
        with _choosing(work) as chosen:
            for outcome in old:
                is_back = outcome.get("name") in outcome_names(draft)
                _remove(document, outcome, keeps_marks=is_back)
            for offset, outcome in enumerate(draft["outcome"]):
                name = str(outcome.get("name", "Outcome 1"))
                outcome["name"] = _unused_name(
                    document, self.sheet if name == "Outcome 1" else name
                )
                outcome["sheet"] = self.sheet
                doubts = [*as_list(draft.get("doubts")), *as_list(outcome.get("doubts"))]
                put(outcome, "doubts", doubts or None)
                outcomes.insert(place + offset, outcome)
                chosen.insert(place + offset, outcome)


@contextmanager
def _choosing(work: Work) -> Iterator[list[Document]]:
    """The analysed outcomes, to be changed. Whatever calls an outcome by name then follows it."""
    document = work.document
    before = list(zip(document["outcome"], outcome_references(document), strict=True))
    chosen = [document["outcome"][position] for position in analysed(document)]
    yield chosen
    if len(before) == 1 < len(document["outcome"]):
        for result in document.get("result", ()):
            result.setdefault("outcome", before[0][1])
    names = dict(zip(map(id, document["outcome"]), outcome_references(document), strict=True))
    wanted = [names[id(each)] for each in chosen if id(each) in names]
    if wanted != list(names.values()) or not wanted:
        document["outcomes"] = wanted or BLANK
    elif document.get("outcomes") != ALL:
        document.pop("outcomes", None)
    renamed = {old: names[id(each)] for each, old in before if id(each) in names}
    for kept in work.aside.by_outcome():
        kept.update({renamed[old]: kept.pop(old) for old in list(kept) if old in renamed})


def _on_sheet(document: Document, sheet: object) -> list[Document]:
    outcomes = enumerate(document["outcome"])
    return [each for i, each in outcomes if key_of(document, i, "sheet") == sheet]


def _remove(
    document: Document, outcome: Document, names: list[str] | None = None, keeps_marks: bool = False
) -> Marks:
    """Gives its marks, which go with it. They may call it by these other `names`."""
    position = next(i for i, each in enumerate(document["outcome"]) if each is outcome)
    name = outcome_references(document)[position]
    del document["outcome"][position]
    return {} if keeps_marks else _drop_marks(document, [name, *(names or ())])


def _marks_on(document: Document, names: list[str]) -> Marks:
    return {
        table: [
            entry
            for entry in document.get(table, ())
            if key in entry and any(same(entry[key], name) for name in names)
        ]
        for table, key in _NAMING_AN_OUTCOME.items()
    }


def _drop_marks(document: Document, names: list[str]) -> Marks:
    marks = _marks_on(document, names)
    for table, going in marks.items():
        document[table] = [entry for entry in document.get(table, ()) if entry not in going]
    return marks


def _unused_name(document: Document, name: str) -> str:
    names = outcome_names(document)
    candidates = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(each for each in candidates if not any(same(each, used) for used in names))
