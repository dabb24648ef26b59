"""The keys of a recipe that name a table's arms, and say which are controls."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from absorb_cli.common.messages import option
from absorb_cli.reading.apply.filters import gives_result
from absorb_cli.reading.apply.row_reader import arm_name
from absorb_cli.reading.apply.study_rows import StudyRow
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.controls import is_control_name
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.propose.column_sets import best_of
from absorb_cli.reading.propose.headers import Fields
from absorb_cli.reading.propose.layout import Layout
from absorb_cli.reading.propose.row_keys import columns_on_sheet
from absorb_cli.reading.recipes.keys import ARM_FIELDS, EFFECT_FIELDS, RESULT_FIELDS
from absorb_cli.reading.recipes.recipe import CONTROL, TREATMENT, Doubt, Reading

Pairs = Sequence[tuple[str, str]]


class ArmKeys(NamedTuple):
    """`names` has the `label` or `label_column` of each arm that a row holds."""

    names: Sequence[dict[str, str]] = ({"label": TREATMENT}, {"label": CONTROL})
    control: tuple[str, ...] = ()
    treatment: tuple[str, ...] = ()
    doubts: Sequence[Doubt] = ()
    # In a table of effects against a blank row: whether its sizes are each arm's.
    sizes_are_of_arms: bool = False

    @property
    def are_named(self) -> bool:
        return self.names != ArmKeys().names


def arm_keys(
    layout: Layout,
    table: SheetTable,
    rows: Sequence[StudyRow],
    options: ReadOptions,
    for_network: bool,
) -> ArmKeys:
    block, control, treatment = layout.block, options.control or (), options.treatment or ()
    keys = ArmKeys((), tuple(control), tuple(treatment))
    pairs: Pairs = ()
    if layout.arm:
        columns = block.on_sheet(layout.arm.index)
    elif layout.compared:
        columns = [column.index for column in layout.compared]
    elif found := _against_blank_rows(layout, rows):
        *columns, pairs, is_sized = found
        keys = keys._replace(sizes_are_of_arms=is_sized)
    else:
        return ArmKeys()
    names = [{"label_column": table.reference(index)} for index in columns]
    keys = keys._replace(names=names or [{"label": arm.label} for arm in block.arms])
    if len(columns) == 2:
        parts = (0, 1) if columns[0] == columns[1] else (None, None)
        cells = ([row.row.cell(index) for index in columns] for row in rows)
        pairs = [(arm_name(a, parts[0]), arm_name(b, parts[1])) for a, b in cells]
    first, second = ({folded(pair[i]) for pair in pairs} - {""} for i in (0, 1))
    if layout.compared and not first | second:
        return ArmKeys()
    if for_network or control or first & second or not pairs:
        return keys
    if layout.compared and not layout.compared[0].key and not treatment:
        return _as_headed(keys, pairs)
    others = first.union(second) - set(map(folded, treatment))
    if any(map(is_control_name, others)) or (treatment and len(others) == 1):
        return keys
    assumed = tuple({folded(name): name for _, name in pairs if folded(name) in others}.values())
    text = (
        "No arm has a control's usual name, so the second in each comparison, {columns}, was taken "
        "as the control."
    )
    fix = "If that is wrong, give " + option("control") + "."
    return keys._replace(control=assumed, doubts=[Doubt("control_assumed", assumed, text, fix)])


def _as_headed(keys: ArmKeys, pairs: Pairs) -> ArmKeys:
    """Headers such as "Intervention" and "Comparator" hold, unless a row is plainly reversed."""
    turned = [[*map(is_control_name, pair)] == [True, False] for pair in pairs]
    if not any(turned):
        return ArmKeys()
    ordered = [pair[::-1] if turn else pair for pair, turn in zip(pairs, turned, strict=True)]
    treated, controls = (
        tuple(dict.fromkeys(filter(None, own))) for own in zip(*ordered, strict=True)
    )
    return keys._replace(control=controls, treatment=treated)


def _against_blank_rows(layout: Layout, rows: Sequence[StudyRow]) -> tuple[int, Pairs, bool] | None:
    """Where most studies have effects and one blank row, each for an arm of its own.

    Gives the column of arms, each arm with its blank row's, and whether the arms have sizes.
    """
    arms = best_of(
        [column for column in layout.columns if column.field == "arm" and not column.key]
    )
    readings = (fields for outcome in layout.outcomes for fields in outcome.readings)
    if not arms or not all("effect" in fields for fields in readings):
        return None
    index, effects = arms[0].index, columns_on_sheet(layout, ["effect"])
    groups = defaultdict(list)
    for row in rows:
        outcome = row.row.cell(layout.shared["outcome"].index) if layout.is_long else ""
        groups[row.label, outcome].append(row.row)
    pairs, fitting, is_sized = [], 0, False
    for own in groups.values():
        blank = [row for row in own if not gives_result(row, effects)]
        others = {arm_name(row.cell(index)) for row in own if gives_result(row, effects)}
        reference = arm_name(blank[0].cell(index)) if len(blank) == 1 else ""
        if others and reference and reference not in others:
            fitting += 1
            pairs += [(name, reference) for name in sorted(others)]
            sizes = {row.cell(layout.shared["n"].index) for row in own if "n" in layout.shared}
            is_sized |= len(sizes - {""}) > 1 and gives_result(blank[0], [layout.shared["n"].index])
    return (index, pairs, is_sized) if fitting > len(groups) / 2 else None


def reading_from(fields: Fields, keys: ArmKeys, layout: Layout, table: SheetTable) -> Reading:
    """A complete set of columns as a recipe writes it."""

    def named(known: Sequence[str], suffix: str, source: int | None = None) -> dict[str, Any]:
        found = {k: fields.get(("error" if k == "se" else k) + suffix) for k in known}
        at = {k: column.index for k, column in found.items() if column}
        if source is not None:
            origins = layout.block.arms[source].columns
            at = {k: origins[index] for k, index in at.items() if index in origins}
        return {k: table.reference(index) for k, index in at.items()}

    if layout.block.arms and layout.arm:
        arms = [name | named([*ARM_FIELDS], "_t", i) for i, name in enumerate(keys.names)]
        return Reading([arm for arm in arms if RESULT_FIELDS & arm.keys()])
    sides = zip(keys.names, ("_t", "_c"), strict=False)
    arms = [name | named([*ARM_FIELDS], side) for name, side in sides]
    if "effect" not in fields:
        return Reading(arms)
    if keys.sizes_are_of_arms:
        arms[0] |= named(["n"], "")
    lead = fields["effect"]
    own = {"ratio" if lead.meaning.is_ratio else "value": table.reference(lead.index)}
    effect: dict[str, Any] = own | named([*EFFECT_FIELDS], "")
    limits = (
        fields[k].meaning.level for k in ("lower", "upper", "interval", "effect") if k in fields
    )
    level = next(filter(None, limits), 0.95)
    effect |= {"level": level} if level != 0.95 and "level" not in effect else {}
    return Reading(() if arms == list(ArmKeys().names) else arms, effect)
