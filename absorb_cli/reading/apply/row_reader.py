"""From one row's cells to its record for one outcome."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from absorb_cli.reading.apply.arm_cells import SIZE_ROUNDING, arm_record, arm_size, read_arm
from absorb_cli.reading.apply.effect_cells import read_effect, read_error
from absorb_cli.reading.apply.packed import FieldColumns
from absorb_cli.reading.apply.study_rows import StudyRow
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.cells import Cells
from absorb_cli.reading.controls import VERSUS
from absorb_cli.reading.effect_sizes import Arm, Contrast, NotEstimable
from absorb_cli.reading.files.grid import Cell, LabelledGap, Row, text_of
from absorb_cli.reading.files.numbers import NumberReader, is_blank, says_none, says_not_estimable
from absorb_cli.reading.marks import (
    is_gap,
    is_unclear,
    kind_from_p,
    marked_kind,
    prevailing,
    stated_kind,
)
from absorb_cli.reading.names import name_from
from absorb_cli.reading.recipes.keys import DESIGN_FIELDS, RESULT_FIELDS
from absorb_cli.reading.recipes.recipe import CONTROL, TREATMENT, Columns, OutcomeRecipe, Reading
from absorb_cli.reading.records import ArmRecord, Record
from absorb_cli.studies.table import CellKind

_RESULTS = RESULT_FIELDS | {"effect"}
_NUMBERS = _RESULTS | DESIGN_FIELDS | {"size", "icc"}
# A p-value or a time says nothing of a result on its own.
_TELLING = _RESULTS - {"p", "time"}
_YES, _NO = ("true", "yes", "1"), ("false", "no", "0")
_PLAIN_ARMS = ({"label": TREATMENT}, {"label": CONTROL})
_GAP_WORDS = 'It takes "not reported", "not significant", "not measured" or an ORBIT class.'


class RowReader:
    """Reads rows by one of an outcome's readings."""

    def __init__(self, table: SheetTable, outcome: OutcomeRecipe, reading: Reading) -> None:
        self._table = table
        arms, effect = reading.arms or _PLAIN_ARMS, dict(reading.effect or {})
        self._labels = [arm.get("label", "") for arm in arms]
        self._is_fixed_pair = len(arms) == 2 and all(self._labels)
        self._names_both = len(arms) == 2 and len({arm.get("label_column") for arm in arms}) == 1
        self._outcome = outcome
        self._is_ratio = "ratio" in effect
        self._level = 0.95 if isinstance(effect.get("level", ""), str) else effect.pop("level")
        for name in effect.keys() & {"value", "ratio"}:
            effect["effect"] = effect.pop(name)
        own = {"size": reading.size or outcome.size, "reason": outcome.gap_column}
        own |= {"icc": outcome.icc} if isinstance(outcome.icc, str) else {}
        self._own = self._fields(own | {"not_estimable": outcome.not_estimable_column})
        self._effect = self._fields(effect)
        self._arms = [self._fields({**arm, "label": ""}) for arm in arms]
        self._parts = [self._own, self._effect, *self._arms]
        self.result_columns = {
            index
            for part in self._parts
            for name, index in part.positions.items()
            if name in _RESULTS and name != "time"
        }
        self.arm_columns = {
            arm.positions["label_column"] for arm in self._arms if "label_column" in arm.positions
        }
        every = (pair for part in self._parts for pair in part.positions.items())
        self.number_columns = {index for name, index in every if name in _NUMBERS}
        self.data_columns = {i for part in self._parts for i in part.positions.values()}
        self.data_columns -= self.arm_columns

    def _fields(self, columns: Columns) -> FieldColumns:
        positions = {name: self._table.index(text) for name, text in columns.items() if text}
        return FieldColumns(
            positions, {index: self._table.headers[index] for index in positions.values()}
        )

    def number_cells(self, row: Row) -> Iterator[Cell]:
        for part in self._parts:
            yield from (cell for name, cell in part.values(row).items() if name in _NUMBERS)

    def cells_of(self, row: Row) -> tuple[dict[str, Cell], dict[str, dict[str, Cell]]]:
        """As they stand, by field: the effect's, and each arm's by its name."""
        arms = (arm.values(row) for arm in self._arms)
        return self._effect.values(row), {self._name(i, own): own for i, own in enumerate(arms)}

    def _name(self, place: int, cells: Mapping[str, Cell]) -> str:
        part = place if self._names_both else None
        return self._outcome.renamed(self._labels[place] or arm_name(cells["label_column"], part))

    def read(self, row: StudyRow, study: int, numbers: NumberReader) -> tuple[Record, list[Cells]]:
        """The record, and the cells that it is from: the row's own, the effect's, the arms'."""
        line, place = row.row.line, self._table.place(row.row)
        raw = [part.values(row.row) for part in self._parts]
        own, effect, *arms = parts = [
            Cells(
                {name: "" if name in _NUMBERS and is_gap(c) else c for name, c in values.items()},
                part.headers,
                numbers,
                line,
                place,
                row.label,
                part.positions,
                self._table.sheet,
            )
            for part, values in zip(self._parts, raw, strict=True)
        ]
        record = Record(study, place, line, (), cells=row.row.cells)
        is_flagged = _is_flagged(own)
        record.effect = self._read_effect(effect, record, is_flagged)
        record.arms = self._read_arms(arms, raw[2:], is_flagged, own.has("size"))
        if record.effect or effect.problems:
            record.arms = [_only_shown(*pair) for pair in zip(record.arms, arms, strict=True)]
        if effect.problems and all(arm.result for arm in record.arms):
            effect.problems.clear()
        record.size = _stated_size(own, record.arms)
        if own.has("icc"):
            record.icc = own.number("icc")
            if record.icc < 0 or record.icc > 1:
                own.complain("icc", f"an ICC is from 0 to 1, not {record.icc:g}.")
        if not record.has_result:
            record.gap = _kind_of_gap(parts, raw)
        if record.gap is CellKind.NOT_ESTIMABLE:
            record.effect, record.gap = NotEstimable(), None
        if not self._is_fixed_pair and not effect.values:
            pairs = zip(record.arms, raw[2:], strict=True)
            record.arms = [arm for arm, cells in pairs if _is_present(arm, cells)]
        record.problems = own.problems + effect.problems
        used = (own, effect) if record.effect else parts
        record.doubts = [doubt for cells in used for doubt in cells.doubts]
        return record, parts

    def _read_effect(
        self, cells: Cells, record: Record, is_flagged: bool
    ) -> Contrast | NotEstimable | None:
        if not cells.values:
            return None
        marked = _marked_not_estimable(cells)
        if marked or is_flagged:
            if cells.has("effect") and "effect" not in marked:
                message = "marked not estimable, yet there is an effect."
                cells.complain([*marked, "effect"][0], message)
            return None if cells.problems else NotEstimable()
        if len(self._arms) == 1 and not cells.has("effect"):
            record.reference_error = read_error(cells) or math.nan
            return None
        if not _gives_result(cells):
            return None
        return read_effect(
            cells,
            is_ratio=self._is_ratio,
            level=self._level,
            missing_sd=self._outcome.missing_sd,
        )

    def _read_arms(
        self,
        arms: Sequence[Cells],
        raw: Sequence[dict[str, Cell]],
        is_flagged: bool,
        is_sized: bool,
    ) -> list[ArmRecord]:
        marked = [is_flagged or bool(_marked_not_estimable(cells)) for cells in arms]
        given = list(map(_gives_result, arms))
        if self._is_fixed_pair:
            # What one of two arms reports the other must too, unless it is left out altogether.
            marked = [any(marked)] * 2
            given = [any(given) and not all(map(is_gap, cells.values())) for cells in raw]
        records = []
        for i, cells in enumerate(arms):
            if says_none(count := raw[i].get("events", "")) and cells.has("n"):
                message = f'does "{count}" mean no events, or no result?'
                cells.complain("events", message)
            result: Arm | NotEstimable | None = None
            if given[i] and not marked[i] and not cells.problems:
                result = read_arm(cells, self._outcome)
            # An arm's size is needed only for its own result, or for want of the study's.
            size = arm_size(cells.quiet() if is_sized or marked[i] else cells)
            if size < 0 and not (given[i] or is_sized):
                cells.complain("n", f"{size:g} is not a size.")
            if marked[i] and _RESULTS & cells.values.keys():
                result = NotEstimable()
            records.append(arm_record(cells, self._name(i, cells.values), result, size))
        return records


def arm_name(cell: Cell, part: int | None = None) -> str:
    """The name in a cell, or this part of "A vs B". It can be "low" or "none", but not "NA"."""
    name = " ".join(name_from(cell).split())
    name = name if part is None else (*VERSUS.split(name), "")[part]
    return "" if is_blank(name) and len(name.replace("/", "")) < 3 else name


def _gives_result(cells: Cells) -> bool:
    return any(cell != "" and name in _TELLING for name, cell in cells.values.items())


def _marked_not_estimable(cells: Cells) -> list[str]:
    return [name for name, c in cells.values.items() if name in _NUMBERS and says_not_estimable(c)]


def _is_present(arm: ArmRecord, cells: dict[str, Cell]) -> bool:
    if "label_column" in cells:
        return bool(arm.name or arm.result or arm.problems or arm.size >= 1)
    return any(map(text_of, cells.values()))


def _only_shown(arm: ArmRecord, cells: Cells) -> ArmRecord:
    """Beside an effect an arm's faults do not matter, unless they are in the size that it gives."""
    sizes = [problem for problem in arm.problems if problem.column == cells.positions.get("n")]
    clusters = [p for p in arm.problems if p.column == cells.positions.get("clusters")]
    is_size_alone = not _RESULTS & cells.values.keys()
    return arm._replace(problems=(*sizes, *clusters) if is_size_alone else tuple(clusters))


def _is_flagged(cells: Cells) -> bool:
    flag = text_of(cells.values.get("not_estimable", "")).casefold()
    if cells.has("not_estimable") and flag not in _YES + _NO:
        cells.complain("not_estimable", f'"{flag}" is neither true nor false.')
    return flag in _YES


def _stated_size(cells: Cells, arms: Sequence[ArmRecord]) -> float:
    """More may have been enrolled than analysed, but a size below the arms' is not the study's."""
    in_arms = sum(arm.size for arm in arms)
    size = (cells.quiet() if in_arms >= 1 else cells).number("size")
    if cells.has("size") and in_arms >= 1 and not size >= in_arms - SIZE_ROUNDING:
        cells.doubts.append("size")
        return math.nan
    if size < 1:
        cells.complain("size", f"{size:g} is not a size.")
        return math.nan
    return size


def _kind_of_gap(parts: Sequence[Cells], raw: Sequence[dict[str, Cell]]) -> CellKind | None:
    """None if no cell says anything. A reason that is not understood is refused."""
    kinds = [kind_from_p(raw[1].get("p", ""))]
    own = parts[0]
    for cells, values in zip(parts, raw, strict=True):
        for name, cell in values.items():
            if name not in _RESULTS and name != "reason":
                continue
            own.doubts += ["lookup"] if cell == "#N/A" else []
            is_reason = isinstance(cell, LabelledGap) or (name == "reason" and not is_blank(cell))
            text = cell.label if isinstance(cell, LabelledGap) else text_of(cell)
            is_reason = is_reason and not is_unclear(text)
            kinds.append(stated_kind(text) if is_reason else marked_kind(cell))
            if is_reason and not kinds[-1]:
                message = f'"{text[:40]}" is not understood as a reason for a gap. {_GAP_WORDS}'
                replace(cells, problems=own.problems).complain(name, message)
    return CellKind.NOT_ESTIMABLE if CellKind.NOT_ESTIMABLE in kinds else prevailing(kinds)


def first_with_result(records: Sequence[Record]) -> Record:
    """Of one row's records by several readings, the first with a result, or else with a fault."""
    whole = [each for each in records if each.has_result and not each.all_problems]
    first = next(iter(whole or [r for r in records if r.has_result or r.all_problems]), None)
    if first is None:
        sized = next((each for each in records if each.participants >= 1), records[0])
        return replace(sized, gap=prevailing(each.gap for each in records))
    if math.isnan(first.participants) and (first.effect or len(first.arms) > 1):
        first.size = next((r.participants for r in records if r.participants >= 1), math.nan)
    shown = next((each.arms for each in whole if all(arm.result for arm in each.arms)), ())
    if first.effect and len(shown) == len(first.arms):
        first.arms = [
            own._replace(result=arm.result) for own, arm in zip(first.arms, shown, strict=True)
        ]
    return first
