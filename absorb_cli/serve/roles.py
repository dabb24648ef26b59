"""What each of a sheet's columns is to one outcome.

A role is a path among the outcome's keys, such as ["study"] or ["arms", 0, "events"].
"""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.keys import Key
from absorb_cli.reading.recipes.recipe import BLANK, CONTROL, STUDY, TREATMENT
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import as_list, as_table, key_of, same
from absorb_cli.serve.voice import capitalised

RolePath = list[str | int]
STUDY_ROLES = {
    "study": "name",
    "year": "year",
    "size": "total size",
    "gap_column": "why it is missing",
    "not_estimable_column": "not estimable",
}
RuleKey = Literal["keep", "drop", "turn"]
RULE_ROLES: dict[RuleKey, str] = {
    "keep": "chooses rows",
    "drop": "leaves out rows",
    "turn": "turns the sign",
}
# These keys name a column, or have a rule for each of several.
DESIGN_ROLES = {
    "differ": "tells them apart",
    "prefer": "ranks them",
    "crossover": "tells crossovers",
    "icc": "ICC",
}


@dataclass
class ResultColumns:
    """One way to read a row: an outcome's own `arms` and `effect`, or an entry of `otherwise`."""

    arms: list[Document]
    effect: Document | None = None
    # The column of sizes, in an entry of `otherwise`.
    size: str | None = None

    @property
    def arms_to_offer(self) -> list[Document]:
        """Two, until something else is said."""
        return self.arms if self.arms or self.effect is not None else resized([], 2)


class Role(NamedTuple):
    """`column` is -1 if the table lacks it. A rule about rows has no `path`."""

    path: RolePath
    column: int
    owner: str
    what: str
    look: str


class Rule(NamedTuple):
    """A `keep`, `drop` or `turn` on one column. One at the top is for the whole review."""

    key: RuleKey
    is_top: bool
    reference: str
    values: list[str | float]


def column_of(table: SheetTable, reference: object) -> int:
    return next(iter(table.header.find(str(reference))), -1)


def results_of(document: Document, position: int) -> list[ResultColumns]:
    """In the order in which they are tried on a row. They are copies."""
    own = {key: key_of(document, position, key) for key in ("arms", "effect")}
    others = map(as_table, as_list(key_of(document, position, "otherwise")))
    return [
        ResultColumns(
            [arm for arm in as_list(each.get("arms")) if isinstance(arm, dict)],
            each["effect"] if isinstance(each.get("effect"), dict) else None,
            each.get("size"),
        )
        for each in deepcopy([own, *others])
    ]


def prefix_of(layer: int) -> RolePath:
    return ["otherwise", layer - 1] if layer else []


def arm_title(arms: list[Document], place: int) -> str:
    if (label := arms[place].get("label", BLANK)) != BLANK:
        return capitalised(str(label))
    return "Arm" if len(arms) == 1 else f"Arm {place + 1}"


def arm_look(arms: list[Document], place: int) -> str:
    controls = [i for i, arm in enumerate(arms) if same(arm.get("label"), CONTROL)]
    return "second-arm" if arms[1:] and place in (controls or [len(arms) - 1]) else "first-arm"


def roles_of(document: Document, position: int, table: SheetTable) -> Iterator[Role]:
    def of_fields(
        path: RolePath, columns: Document, fields: Mapping[str, Key], owner: str, look: str
    ) -> Iterator[Role]:
        for name, given in columns.items():
            if name in fields and name != "label" and isinstance(given, str) and given != BLANK:
                what = fields[name].description
                yield Role([*path, name], column_of(table, given), owner, what, look)

    for key, what in STUDY_ROLES.items():
        for reference in as_list(key_of(document, position, key)):
            yield Role([key], column_of(table, reference), "Study", what, "study")
    for layer, results in enumerate(results_of(document, position)):
        prefix, lead, arms = prefix_of(layer), "Otherwise: " if layer else "", results.arms
        for place, arm in enumerate(arms):
            owner, look = lead + arm_title(arms, place), arm_look(arms, place)
            yield from of_fields([*prefix, "arms", place], arm, keys.ARM_FIELDS, owner, look)
        if results.size:
            yield Role(
                [*prefix, "size"],
                column_of(table, results.size),
                f"{lead}Study",
                STUDY_ROLES["size"],
                "study",
            )
        effect, owner = results.effect or {}, f"{lead}Ready-made"
        yield from of_fields([*prefix, "effect"], effect, keys.EFFECT_FIELDS, owner, "effect")
    for rule in rules_of(document, position):
        yield Role([], column_of(table, rule.reference), "Rows", RULE_ROLES[rule.key], "rows")
    for key, what in DESIGN_ROLES.items():
        given = key_of(document, position, key)
        for reference in [given] if isinstance(given, str) else as_table(given):
            if (column := column_of(table, reference)) >= 0 and reference != STUDY:
                yield Role([], column, "Rows", what, "rows")


def rules_of(document: Document, position: int) -> list[Rule]:
    tables: list[tuple[RuleKey, bool, Any]] = [
        (key, True, document.get(key)) for key in RULE_ROLES if key != "turn"
    ]
    tables += [(key, False, key_of(document, position, key)) for key in RULE_ROLES]
    return [
        Rule(key, is_top, reference, as_list(values))
        for key, is_top, table in tables
        for reference, values in as_table(table).items()
    ]


def resized(arms: list[Document], count: int) -> list[Document]:
    """`count` arms, each named by a column or a label. The first stays first, and the last last."""
    new: list[Document] = [{} for _ in range(count - len(arms))]
    if len(arms) < 2 or count < 2:
        kept = [*arms, *new][:count]
    else:
        kept = [*arms[: min(len(arms), count) - 1], *new, arms[-1]]
    return [_named(arm, place, count) for place, arm in enumerate(kept)]


def _named(arm: Document, place: int, count: int) -> Document:
    columns = {name: each for name, each in arm.items() if name not in ("label", "label_column")}
    if (column := arm.get("label_column", BLANK)) != BLANK or count == 1:
        return {"label_column": column, **columns}
    usual = CONTROL if place == count - 1 else f"{TREATMENT} {place + 1}" if place else TREATMENT
    return {"label": arm.get("label", usual), **columns}
