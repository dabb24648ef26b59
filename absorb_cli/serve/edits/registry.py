"""Edits that follow from a trial's registry record."""

from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.reading.registrations import numbers_in
from absorb_cli.serve.documents import as_table, one_or_list, put, same, shaped
from absorb_cli.serve.edits.base import Edit, Work
from absorb_cli.serve.edits.studies import mark_on, marks_of


class LinkStudy(Edit):
    """`numbers` is as it was typed. With none, the file's own stand again."""

    study: str
    numbers: str

    def apply(self, work: Work) -> None:
        given = work.document.get("registration")
        if given and isinstance(given, str):
            raise InputError(f"The numbers are read from the column “{given}”. Add it there.")
        numbers = [each.number for each in numbers_in(self.numbers)]
        if self.numbers.strip() and not numbers:
            raise InputError("That is not a registration number, such as NCT01234567.")
        table = {name: own for name, own in as_table(given).items() if not same(name, self.study)}
        put(table, self.study, one_or_list(numbers))
        put(work.document, "registration", table or None)


class AcceptResult(Edit):
    """`entry` is a `[[result]]`, whose outcome goes by these `names`. It replaces any mark."""

    entry: dict[str, Any]
    names: list[str]
    keeps_table = True

    def apply(self, work: Work) -> None:
        document, study = work.document, str(self.entry.get("study"))
        own = [each for each in document.get("result", ()) if same(each.get("study"), study)]
        replaced = {"gap": marks_of(document, study), "result": own}
        for table, entries in replaced.items():
            old = mark_on(entries, self.names)
            # A mark with a size is also what adds its study.
            if old and not (table == "gap" and old.keys() & {"size", "arms"}):
                document[table].remove(old)
        document.setdefault("result", []).append(shaped({"result": [self.entry]})["result"][0])


class WithdrawResult(Edit):
    """By its place among the recipe's."""

    place: int

    def apply(self, work: Work) -> None:
        del work.document.get("result", [])[self.place : self.place + 1]
