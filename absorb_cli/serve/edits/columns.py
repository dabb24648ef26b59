"""Edits that say what a column holds, and which rows are read."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from absorb_cli.common.errors import InputError
from absorb_cli.reading.apply.anchors import header_anchors
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.recipe import BLANK
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import as_list, as_table, key_of, one_or_list, put, same, set_key
from absorb_cli.serve.edits import entries
from absorb_cli.serve.edits.base import Edit, Entry, Work
from absorb_cli.serve.roles import (
    DESIGN_ROLES,
    STUDY_ROLES,
    ResultColumns,
    RolePath,
    column_of,
    resized,
    results_of,
    roles_of,
    rules_of,
)

MOST_ARMS = 6


class GiveRole(Edit):
    """In place of the column's other roles; or `beside` them, when asking again takes it away.

    With `joins`, the column is added to those that name the study.
    """

    outcome: int
    column: int
    path: RolePath
    beside: bool = False
    alone: bool = False
    joins: bool = False

    def apply(self, work: Work) -> None:
        document, reference = work.document, work.column(self.outcome, self.column)
        held = _paths_at(work, self.outcome, self.column)
        is_removal = self.beside and self.path in held
        for path in [self.path] if is_removal else [] if self.beside else held:
            _take_role(work, self.outcome, self.column, path, self.alone)
        if not is_removal:
            named = as_list(key_of(document, self.outcome, "study")) if self.joins else []
            value = one_or_list([*named, reference])
            set_role(document, self.outcome, self.path, value, self.alone)


class ClearColumn(Edit):
    outcome: int
    column: int
    alone: bool = False

    def apply(self, work: Work) -> None:
        for path in _paths_at(work, self.outcome, self.column):
            _take_role(work, self.outcome, self.column, path, self.alone)
        document, table = work.document, work.table(self.outcome)
        for key, is_top, reference, _ in rules_of(document, self.outcome):
            if column_of(table, reference) == self.column:
                _set_rule(document, self.outcome, key, is_top, reference, [])
        for name in DESIGN_ROLES:
            given = key_of(document, self.outcome, name)
            named = [given] if isinstance(given, str) else as_table(given)
            if gone := [each for each in named if column_of(table, each) == self.column]:
                left = {k: rule for k, rule in as_table(given).items() if k not in gone}
                set_key(document, self.outcome, name, left or None, self.alone)


class SetArmDetail(Edit):
    """An arm's label, or an effect's confidence level."""

    outcome: int
    path: RolePath
    value: Entry = ""

    def apply(self, work: Work) -> None:
        work.outcome(self.outcome)
        value: Any = entries.text_in(self.value) or None
        if value and self.path[-1:] == ["level"]:
            value = entries.number(value.removesuffix("%"))
            if not (0.5 <= value < 1 or 50 <= value < 100):
                raise InputError("Give a percentage from 50 to below 100, such as 90.")
        set_role(work.document, self.outcome, self.path, value, alone=False)


class SetLayout(Edit):
    """`value` is the number of arms in a row. With none, the rows hold a ready-made effect."""

    outcome: int
    value: Entry = ""

    def apply(self, work: Work) -> None:
        count = entries.whole_number(entries.text_in(self.value))
        if count > MOST_ARMS:
            raise InputError(f"The page gives a row {MOST_ARMS} arms at most.")
        is_shared = not {"arms", "effect"} & work.outcome(self.outcome).keys()
        layouts = work.aside.layouts.setdefault(
            "" if is_shared else work.reference(self.outcome), {}
        )
        with _changing(work.document, self.outcome, 0, alone=False) as results:
            layouts[str(len(results.arms_to_offer))] = _keys_of(results)
            if (earlier := layouts.pop(str(count), None)) is not None:
                results.arms, results.effect = earlier.get("arms", []), earlier.get("effect")
            else:
                results.arms = resized(results.arms, count)
                results.effect = results.effect or (None if count else {})


class ClearResults(Edit):
    """Forget which columns hold an outcome's numbers."""

    outcome: int

    def apply(self, work: Work) -> None:
        work.outcome(self.outcome)
        set_key(work.document, self.outcome, "otherwise", None, alone=True)
        with _changing(work.document, self.outcome, 0, alone=True) as results:
            results.arms, results.effect = resized([], 2), None


class SetRule(Edit):
    """A rule on a column, in place of the one that it `replaces`. With no values, there is none."""

    outcome: int
    column: int
    key: Literal["keep", "drop", "turn"]
    is_top: bool
    values: list[str]
    replaces: int | None = None

    def apply(self, work: Work) -> None:
        work.outcome(self.outcome)
        document, values = work.document, list[Any](self.values)
        for place, old in enumerate(rules_of(document, self.outcome)):
            if place == self.replaces:
                _set_rule(document, self.outcome, old.key, old.is_top, old.reference, [])
                # A number stays a number, and so matches the rows that it did.
                values = [next((v for v in old.values if same(v, each)), each) for each in values]
        if values:
            reference = work.column(self.outcome, self.column)
            _set_rule(document, self.outcome, self.key, self.is_top, reference, values)


def _paths_at(work: Work, position: int, column: int) -> list[RolePath]:
    """The later readings first, since one that is emptied goes."""
    roles = roles_of(work.document, position, work.table(position))
    return [role.path for role in roles if role.path and role.column == column][::-1]


def _take_role(work: Work, position: int, column: int, path: RolePath, alone: bool) -> None:
    document, table, value = work.document, work.table(position), None
    if path == ["study"]:
        named = as_list(key_of(document, position, "study"))
        value = one_or_list([each for each in named if column_of(table, each) != column]) or BLANK
    set_role(document, position, path, value, alone)
    # A header that the recipe does not give was found by the study's column.
    if work.table(position).header_lines != table.header_lines:
        header = one_or_list(header_anchors(table.grid, table.header_lines))
        set_key(document, position, "header", header, alone)


def set_role(document: Document, position: int, path: RolePath, value: Any, alone: bool) -> None:
    layer = 0
    match path:
        case [str(key)] if key in STUDY_ROLES:
            set_key(document, position, key, value, alone)
            return
        case ["otherwise", int(earlier), *path]:
            layer = max(earlier, 0) + 1
    with _changing(document, position, layer, alone) as results:
        arms = results.arms or resized([], 2)
        match path:
            case ["effect", str(name)] if name in keys.EFFECT_FIELDS:
                put(effect := results.effect or {}, name, value)
                # An empty effect still says that the rows hold no arms.
                results.effect = effect if effect or not results.arms else None
            case ["arms", int(place), str(name)] if name in keys.ARM_FIELDS and place < len(arms):
                put(arms[max(place, 0)], name, value)
                results.arms = resized(arms, len(arms))
            case ["size"] if layer:
                results.size = value
            case _:
                raise InputError(f"A column can have no role {path}.")


@contextmanager
def _changing(
    document: Document, position: int, layer: int, alone: bool
) -> Iterator[ResultColumns]:
    """An outcome's first reading of a row, or a later one, which is written back afterwards."""
    every = results_of(document, position)
    every += [] if layer < len(every) else [ResultColumns([])]
    yield every[min(layer, len(every) - 1)]
    if layer == 0:
        given = _keys_of(every[0])
        # What is given comes first, so that it is written where the other stood.
        for key in (*given, *({"arms", "effect"} - given.keys())):
            set_key(document, position, key, given.get(key), alone)
    else:
        others = [_keys_of(each) for each in every[1:] if _names_columns(each)]
        set_key(document, position, "otherwise", others or None, alone)


def _keys_of(results: ResultColumns) -> Document:
    given = {"arms": results.arms or None, "effect": results.effect, "size": results.size}
    return {key: value for key, value in given.items() if value is not None}


def _names_columns(results: ResultColumns) -> bool:
    parts = [*results.arms, results.effect or {}]
    return bool(results.size) or any(each.keys() - {"label"} for each in parts)


def _set_rule(
    document: Document, position: int, key: str, is_top: bool, reference: str, values: list[Any]
) -> None:
    rules = as_table(document.get(key) if is_top else key_of(document, position, key))
    put(rules, reference, one_or_list(values))
    if is_top:
        put(document, key, rules or None)
    else:
        set_key(document, position, key, rules or None)
