"""Edits to a recipe's single keys: settings, and answers to the reader's questions and doubts."""

from collections.abc import Callable
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.reading.apply.anchors import header_anchors
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.keys import Key
from absorb_cli.reading.recipes.loading import document_of
from absorb_cli.reading.recipes.recipe import BLANK, EVERY_STUDY
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import (
    NEVER_SHARED,
    TABLE_KEYS,
    as_list,
    as_table,
    exclusions,
    key_of,
    one_or_list,
    put,
    recipe_so_far,
    same,
    set_exclusions,
    set_key,
    shaped,
)
from absorb_cli.serve.edits import entries
from absorb_cli.serve.edits.base import Edit, Entry, Work
from absorb_cli.serve.roles import column_of
from absorb_cli.serve.voice import capitalised, reason_of

# How a value of each kind of key is entered. Any other kind is typed as it is in a recipe.
TEXT_KINDS = ("text", "column", "measure")
LIST_KINDS = ("texts", "columns", "exclusions", "repeats")
LINE_KINDS = ("lines", "span", "row_marks", "row_span")
NUMBER_KINDS = ("correlation", "partial_correlation", "level")
NUMBER_OR_COLUMN = "number_or_column"
NO_LINES = "none"
# These are each outcome's own, though a draft may write them once.
_SET_ALONE = ("measure", "sheet")


class SetKey(Edit):
    """Of the outcome at this position, or with none, of the whole review."""

    key: str
    outcome: int | None = None
    value: Entry = ""

    def apply(self, work: Work) -> None:
        document, key, position = work.document, self.key, self.outcome
        about = (keys.OUTCOME_KEYS if position is not None else ALL_KEYS).get(key)
        if about is None or key == "file":
            raise InputError(f'The page sets no key "{key}".')
        value = checked_value(key, parsed_value(key, about, self.value))
        if key == "exclude":
            reasons = exclusions(document)
            set_exclusions(document, {name: reasons.get(name, "") for name in as_list(value)})
        elif position is None:
            set_everywhere(document, key, value)
        elif key == "header":
            _set_header(work, position, value)
        else:
            work.outcome(position)
            if key == "repeats" and (by_study := as_table(key_of(document, position, key))):
                put(by_study, EVERY_STUDY, value)
                value = by_study or None
            set_key(document, position, key, value, alone=key in _SET_ALONE)
            if key in TABLE_KEYS and value is not None:
                work.sheets.require_table(work.source, document, position)


class ExplainRows(Edit):
    """Say what rows that differ in a `column` are; or with none, what those of one `study` are."""

    outcome: int
    column: str = ""
    study: str = ""
    value: Entry = ""

    def apply(self, work: Work) -> None:
        document, key = work.document, "differ" if self.column else "repeats"
        drop_rows_question(work, self.outcome)
        given = key_of(document, self.outcome, key)
        rules = as_table(given) or ({EVERY_STUDY: given} if given else {})
        put(rules, self.column or self.study, entries.text_in(self.value) or None)
        set_key(document, self.outcome, key, checked_value(key, rules or None))


class TakeColumns(Edit):
    """One of several sets of columns that could hold an outcome's results."""

    outcome: int | None
    arms: list[dict[str, Any]]
    effect: dict[str, Any] | None
    asks_measure: bool

    def apply(self, work: Work) -> None:
        values: Document = {"arms": self.arms or None, "effect": self.effect}
        for key, value in (values | ({"measure": BLANK} if self.asks_measure else {})).items():
            if self.outcome is None:
                set_everywhere(work.document, key, value)
            else:
                work.outcome(self.outcome)
                set_key(work.document, self.outcome, key, value, alone=True)


class SetTreatments(Edit):
    """Which arms are the controls, which are compared, and which names are of one treatment.

    An empty list leaves that to the reader.
    """

    outcome: int
    control: list[str]
    treatment: list[str]
    rename: dict[str, str]

    def apply(self, work: Work) -> None:
        document, position = work.document, self.outcome
        work.outcome(position)
        if chained := self.rename.keys() & set(self.rename.values()):
            raise InputError(f"“{min(chained)}” is itself another treatment’s name. Choose that.")
        # A network's first control is its reference, so their order stays.
        earlier = as_list(key_of(document, position, "control"))
        control = [name for old in earlier for name in self.control if same(name, old)]
        set_key(document, position, "rename", self.rename or None)
        set_key(
            document, position, "control", one_or_list([*dict.fromkeys(control + self.control)])
        )
        set_key(document, position, "treatment", one_or_list(self.treatment))
        for table in (document, *document["outcome"]):
            doubts = as_list(table.get("doubts"))
            open_doubts = [d for d in doubts if as_table(d).get("code") != "control_assumed"]
            put(table, "doubts", open_doubts or None)
        for mark in document.get("gap", ()):
            if self.rename.keys() & as_table(mark.get("arms")).keys():
                sizes: dict[str, float] = {}
                for name, size in mark["arms"].items():
                    new = self.rename.get(name, name)
                    sizes[new] = sizes.get(new, 0) + size
                mark["arms"] = sizes


class SettleDoubt(Edit):
    """Say that a guess was right: that at this `place` among an outcome's doubts, or the top's."""

    outcome: int | None
    place: int

    def apply(self, work: Work) -> None:
        table = work.document if self.outcome is None else work.outcome(self.outcome)
        doubts = as_list(table.get("doubts"))
        del doubts[self.place : self.place + 1]
        put(table, "doubts", doubts or None)


ALL_KEYS = keys.OUTCOME_KEYS | keys.TOP_KEYS
_KIND_OF = {name: about.kind for name, about in keys.OUTCOME_KEYS.items()}


def drop_rows_question(work: Work, position: int) -> None:
    """A draft's blank. The reader asks again of any rows that the answer leaves."""
    for table in (work.document, work.outcome(position)):
        for asked in ("repeats", "differ"):
            if table.get(asked) == BLANK:
                del table[asked]


def set_everywhere(document: Document, key: str, value: Any) -> None:
    put(document, key, value)
    for outcome in document["outcome"] if key not in NEVER_SHARED else ():
        outcome.pop(key, None)


def parsed_value(key: str, about: Key, entry: Entry) -> Any:
    if about.kind == "flag":
        return entry is True or None
    if about.kind in LIST_KINDS:
        return one_or_list(entries.texts_in(entry))
    if not (text := entries.text_in(entry)) or about.kind in TEXT_KINDS:
        return text or None
    if about.kind == NUMBER_OR_COLUMN and any(letter.isalpha() or letter == "#" for letter in text):
        return text
    if about.kind in (*NUMBER_KINDS, NUMBER_OR_COLUMN):
        return entries.number(text, is_share=True)
    if about.kind not in LINE_KINDS:
        return shaped(document_of(f"{key} = {text}", "This")).get(key)
    if text.casefold() == NO_LINES and key == "header":
        return []
    if (lines := entries.line_numbers(text, as_ends=about.kind.endswith("span"))) is not None:
        return one_or_list(lines)
    if not about.kind.startswith("row_"):
        raise InputError(f"“{text}” is not a number, a list such as 2, 5, or a range such as 2-5.")
    marks = (mark.strip() for mark in text.split(";"))
    return one_or_list([int(mark) if mark.isdecimal() else mark for mark in marks if mark])


def checked_value(key: str, value: Any) -> Any:
    """By itself, since the rest of the recipe may be unfinished."""
    try:
        recipe_so_far({"outcome": []} | ({} if value is None else {key: value}))
    except InputError as error:
        raise InputError(capitalised(reason_of(error))) from None
    return value


def _set_header(work: Work, position: int, header: Any) -> None:
    """Another header gives the columns other names, and each must keep its role."""
    document, positions = work.document, range(len(work.document["outcome"]))
    before = {each: work.table(each) for each in positions}
    grid, lines = work.table(position).grid, as_list(header)
    if lines and all(isinstance(line, int) for line in lines):
        if empty := set(lines) - {row.line for row in grid.rows}:
            raise InputError(f"Row {min(empty)} is empty, or past the end of the sheet.")
        header = one_or_list(header_anchors(grid, sorted(lines)))
    set_key(document, position, "header", header)
    work.sheets.require_table(work.source, document, position)
    changed = [each for each in positions if work.table(each).headers != before[each].headers]
    for key, about in keys.OUTCOME_KEYS.items():
        values = {
            each: _renamed(about.kind, value, _renamer(before[each], work.table(each)))
            for each in changed
            if (value := key_of(document, each, key)) is not None
        }
        for each, value in values.items():
            if value != key_of(document, each, key):
                set_key(document, each, key, value)
    if len(changed) == len(positions):
        rename = _renamer(before[position], work.table(position))
        for table, kind, names in (
            (document, "filter", ("keep", "drop")),
            (document.get("fit", {}), "columns", ("subgroup", "moderator")),
        ):
            table |= {key: _renamed(kind, table[key], rename) for key in names if key in table}


def _renamer(old: SheetTable, new: SheetTable) -> Callable[[Any], Any]:
    def rename(name: Any) -> Any:
        column = column_of(old, name) if isinstance(name, str) and name != BLANK else -1
        return new.headers[column] if 0 <= column < len(new.headers) else name

    return rename


def _renamed(kind: str, value: Any, rename: Callable[[Any], Any]) -> Any:
    """The value of a key of this kind, with each column that it names renamed."""
    if isinstance(value, list):
        return [_renamed(kind, each, rename) for each in value]
    if not isinstance(value, dict):
        return rename(value) if kind in keys.KINDS_OF_COLUMNS else value
    if kind in keys.KINDS_OF_COLUMNS:
        return {rename(name): each for name, each in value.items()}
    if kind == "doubts" and "columns" in value:
        return value | {"columns": _renamed("columns", value["columns"], rename)}
    if kind == "readings":
        return {k: _renamed(_KIND_OF.get(k, ""), each, rename) for k, each in value.items()}
    if kind in ("arms", "effect"):
        return {name: each if name == "label" else rename(each) for name, each in value.items()}
    return value
