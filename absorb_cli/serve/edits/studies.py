"""Edits about single studies: why a result is missing, and which studies are added or left out."""

from typing import Literal

from msgspec import field

from absorb_cli.common.errors import InputError
from absorb_cli.reading.recipes.recipe import BLANK
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import exclusions, is_network, put, same, set_exclusions
from absorb_cli.serve.edits import entries
from absorb_cli.serve.edits.base import Edit, Work

_MOST_PARTICIPANTS = 10**10
_NAMING_A_STUDY = ("gap", "result")


class MarkGap(Edit):
    """`outcome` has the names that it goes by. With no `reason` and no `note`, the mark goes."""

    study: str
    outcome: list[str]
    reason: str = ""
    note: str = ""
    keeps_table = True

    def apply(self, work: Work) -> None:
        if not self.outcome:
            raise InputError("Say which outcome the gap is in.")
        marks = work.document.setdefault("gap", [])
        if (mark := mark_on(marks_of(work.document, self.study), self.outcome)) is None:
            marks.append(mark := {"study": self.study, "outcome": self.outcome[0]})
        put(mark, "kind", self.reason or None)
        put(mark, "note", self.note.strip() or None)
        if mark.keys() == {"study", "outcome"}:
            marks.remove(mark)


class RemoveMark(Edit):
    """By its place among the recipe's, for one that no longer fits the sheet."""

    place: int
    table: Literal["gap", "result"] = "gap"

    def apply(self, work: Work) -> None:
        del work.document.get(self.table, [])[self.place : self.place + 1]


class SetIncluded(Edit):
    study: str
    is_included: bool
    reason: str = ""
    keeps_table = True

    def apply(self, work: Work) -> None:
        reasons = exclusions(work.document)
        name = next((each for each in reasons if same(each, self.study)), self.study)
        put(reasons, name, None if self.is_included else _not_blank(self.reason))
        set_exclusions(work.document, reasons)


class AddStudy(Edit):
    """One that reported nothing, or a change to the one that was added under the name `was`.

    It has a `size`, or in a network the size of each of its `arms`.
    """

    name: str
    size: str = ""
    arms: dict[str, str] = field(default_factory=dict)
    note: str = ""
    was: str = ""
    keeps_table = True

    def apply(self, work: Work) -> None:
        document, name = work.document, self._checked_name(work)
        marks = marks_of(document, self.was) if self.was else []
        entry = addition_among(marks)
        sizes = self._checked_arms(work, entry) if is_network(document) else _size(self.size)
        if entry is None:
            document.setdefault("gap", []).append(entry := {"study": name})
        if isinstance(sizes, dict):
            entry.pop("size", None)
            entry["arms"] = sizes
        elif sizes != sum(entry.get("arms", {}).values()) or "size" in entry:
            entry["size"] = sizes
        put(entry, "note", self.note.strip() or None)
        for table in _NAMING_A_STUDY:
            for each in document.get(table, ()):
                if self.was and same(each.get("study"), self.was):
                    each["study"] = name
        _move_registration(document, self.was, name)
        reasons = exclusions(document).items()
        set_exclusions(document, {name if same(k, self.was) else k: v for k, v in reasons})

    def _checked_name(self, work: Work) -> str:
        if (name := self.name.strip()) in ("", BLANK):
            raise InputError("Give the study a name.")
        review = work.found().review
        taken = [*(review.labels if review else ()), *exclusions(work.document)]
        taken += [mark.get("study") for mark in work.document.get("gap", ())]
        if not same(name, self.was) and any(same(name, each) for each in taken):
            raise InputError(
                f"“{name}” is in the review already. Mark its gaps in the table, or give this "
                "study another name."
            )
        return name

    def _checked_arms(self, work: Work, entry: Document | None) -> dict[str, int]:
        table = work.found().arms
        cells = [cell for own in table.cells for cell in own] if table else []
        known = {name for cell in cells for name in cell.treatments}
        arms = {name: _size(size, f"{name}: ") for name, size in self.arms.items() if size.strip()}
        if unknown := arms.keys() - known - (entry or {}).get("arms", {}).keys():
            raise InputError(f"“{min(unknown)}” is not one of the network’s treatments.")
        if len(arms) < 2:
            raise InputError("Give the participants in two of its arms or more.")
        return arms


class RemoveStudy(Edit):
    """One that was added."""

    study: str
    keeps_table = True

    def apply(self, work: Work) -> None:
        document = work.document
        for table in _NAMING_A_STUDY:
            others = (
                each for each in document.get(table, ()) if not same(each.get("study"), self.study)
            )
            document[table] = list(others)
        _move_registration(document, self.study, None)
        reasons = exclusions(document).items()
        set_exclusions(document, {k: v for k, v in reasons if not same(k, self.study)})


def marks_of(document: Document, study: str) -> list[Document]:
    return [mark for mark in document.get("gap", ()) if same(mark.get("study"), study)]


def mark_on(marks: list[Document], names: list[str]) -> Document | None:
    """Among one study's, that on the outcome with these names."""
    own = (mark for mark in marks if "outcome" in mark)
    return next((mark for mark in own if any(same(mark["outcome"], n) for n in names)), None)


def addition_among(marks: list[Document]) -> Document | None:
    """Among one study's, that which adds it."""
    return next((mark for mark in marks if "size" in mark or "arms" in mark), None)


def _move_registration(document: Document, study: str, name: str | None) -> None:
    """With no new name, it goes."""
    if isinstance(given := document.get("registration"), dict):
        moved = {name if same(old, study) else old: numbers for old, numbers in given.items()}
        put(document, "registration", {k: v for k, v in moved.items() if k is not None} or None)


def _size(text: str, lead: str = "") -> int:
    try:
        if 1 <= (size := entries.whole_number(text.strip())) <= _MOST_PARTICIPANTS:
            return size
    except InputError:
        pass
    given = f"“{text.strip()}” is not" if text.strip() else "Give"
    raise InputError(f"{lead}{given} a number of participants, such as 120.")


def _not_blank(reason: str) -> str:
    """A lone question mark would leave the recipe unfinished."""
    return "" if reason.strip() == BLANK else reason.strip()
