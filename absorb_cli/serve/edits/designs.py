"""Edits that say how the trials were designed, and which of a study's rows is preferred."""

from typing import Any, Literal

from absorb_cli.common.errors import InputError
from absorb_cli.reading.names import fits_pattern, folded
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import (
    as_list,
    as_table,
    key_of,
    one_or_list,
    put,
    same,
    set_key,
    unshare,
)
from absorb_cli.serve.edits import entries
from absorb_cli.serve.edits.base import Edit, Entry, Work
from absorb_cli.serve.edits.columns import set_role
from absorb_cli.serve.edits.keys import checked_value, drop_rows_question, parsed_value
from absorb_cli.serve.roles import results_of


class DesignEdit(Edit):
    """A trial has one design, so this is for every outcome of the table, unless it is `alone`."""

    outcome: int
    value: Entry = ""
    alone: bool = False

    def positions(self, work: Work) -> list[int]:
        work.outcome(self.outcome)
        sheets = [key_of(work.document, i, "sheet") for i in range(len(work.document["outcome"]))]
        alike = [i for i, sheet in enumerate(sheets) if sheet == sheets[self.outcome]]
        return [self.outcome] if self.alone else alike

    def own(self, work: Work, key: str) -> Any:
        work.outcome(self.outcome)
        return key_of(work.document, self.outcome, key)

    def set(self, work: Work, key: str, value: Any) -> None:
        document, positions = work.document, self.positions(work)
        unshare(document, key)
        for position in positions:
            put(document["outcome"][position], key, checked_value(key, value))
        values = [outcome.get(key) for outcome in document["outcome"]]
        # At the top, it holds for an outcome that is added later too.
        if all(each == value for each in values):
            put(document, key, value)
            for outcome in document["outcome"]:
                outcome.pop(key, None)


class SetAssumption(DesignEdit, kw_only=True):
    """With `is_column`, the value names the column that holds it."""

    key: Literal["crossover_correlation", "change_correlation", "icc", "missing_sd"]
    is_column: bool = False

    def apply(self, work: Work) -> None:
        value = entries.text_in(self.value) or None
        if value and self.key == "icc" and not self.is_column:
            self.set(work, self.key, entries.number(value, is_share=True))
        elif self.is_column:
            self.set(work, self.key, value)
        else:
            self.set(
                work, self.key, parsed_value(self.key, keys.OUTCOME_KEYS[self.key], self.value)
            )


class ChooseTellingColumn(DesignEdit, kw_only=True):
    """The column that tells crossovers or preferred rows, in place of the one that it `was`."""

    key: Literal["crossover", "prefer"]
    was: str = ""

    def apply(self, work: Work) -> None:
        column, given = entries.text_in(self.value), as_table(self.own(work, self.key))
        table = {name: values for name, values in given.items() if name != self.was}
        table |= {column: given.get(column, [])} if column else {}
        self.set(work, self.key, table or None)


class TickCrossovers(DesignEdit, kw_only=True):
    column: str

    def apply(self, work: Work) -> None:
        ticked = one_or_list(entries.texts_in(self.value)) or []
        self.set(work, "crossover", as_table(self.own(work, "crossover")) | {self.column: ticked})


class PreferValue(DesignEdit, kw_only=True):
    """At this `rank` from 0, or with none, after the others. With no value, that rank goes."""

    column: str
    rank: int | None = None

    def apply(self, work: Work) -> None:
        table, value = as_table(self.own(work, "prefer")), entries.text_in(self.value)
        ranked = as_list(table.get(self.column))
        rank = len(ranked) if self.rank is None else self.rank
        # A value that had another rank changes places with this rank's.
        old = ranked[rank : rank + 1]
        before, after = (
            [new for each in part for new in (old if same(each, value) else [each])]
            for part in (ranked[:rank], ranked[rank + 1 :])
        )
        ranked = [*before, *filter(None, [value]), *after]
        drop_rows_question(work, self.outcome)
        self.set(work, "prefer", table | {self.column: ranked})


class SetArmColumn(DesignEdit, kw_only=True):
    """Baselines are an outcome's own, so they reach only those that share its columns."""

    arm: int
    name: Literal["clusters", "baseline_mean", "baseline_sd"]

    def apply(self, work: Work) -> None:
        document, column = work.document, entries.text_in(self.value) or None
        positions = self.positions(work) if self.name == "clusters" else [self.outcome]
        work.outcome(self.outcome)
        count = len(results_of(document, self.outcome)[0].arms)
        for each in [i for i in positions if len(results_of(document, i)[0].arms) == count]:
            set_role(document, each, ["arms", self.arm, self.name], column, self.alone)


class SetSpareSize(DesignEdit):
    """The column of sizes for the rows that the others leave with none."""

    def apply(self, work: Work) -> None:
        spare = {"size": column} if (column := entries.text_in(self.value)) else None
        document, positions = work.document, self.positions(work)
        others = {i: as_list(key_of(document, i, "otherwise")) for i in positions}
        for position, readings in others.items():
            kept = [each for each in readings if not is_spare_size(each)]
            readings = [*kept, *filter(None, [spare])]
            set_key(document, position, "otherwise", readings or None, alone=True)


class SetControlPattern(DesignEdit):
    """In place of any other pattern, and of the names that it covers."""

    def apply(self, work: Work) -> None:
        if (pattern := entries.text_in(self.value)) and "*" not in pattern:
            raise InputError("A pattern needs a *, as in Control*.")
        for key in ("treatment", "control"):
            names = [name for name in as_list(self.own(work, key)) if not _covers(pattern, name)]
            if key == "control":
                names = [
                    *(name for name in names if "*" not in str(name)),
                    *filter(None, [pattern]),
                ]
            set_key(work.document, self.outcome, key, one_or_list(names), self.alone)


def is_spare_size(reading: Document) -> bool:
    return as_table(reading).keys() == {"size"}


def _covers(pattern: str, name: object) -> bool:
    return fits_pattern(folded(str(name)), pattern)
