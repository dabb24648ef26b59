"""Everything that a file holds, before any arms are compared or outcomes chosen."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.effect_sizes import Arm, Contrast, Formulas, NotEstimable
from absorb_cli.reading.files.grid import Cell
from absorb_cli.reading.files.numbers import NumberReader, holds_numbers
from absorb_cli.reading.ledger import Fate, RowEntry
from absorb_cli.reading.limits import MAX_OUTCOMES, MAX_STUDIES
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.recipes.recipe import OutcomeRecipe, Recipe
from absorb_cli.studies.synthesis import Synthesis
from absorb_cli.studies.table import CellKind


class ColumnUse(NamedTuple):
    """What a column was taken for, if anything. `table` is empty where the file has one."""

    table: str
    header: str
    taken_for: str
    why: str


class ArmRecord(NamedTuple):
    """One arm's numbers. Its `problems` matter only if the arm is compared."""

    name: str
    result: Arm | NotEstimable | None = None
    size: float = math.nan
    problems: tuple[Problem, ...] = ()
    clusters: float = math.nan
    # Whether the result is a change from baseline.
    is_change: bool = False


_RESULT_OF = attrgetter("result")


@dataclass(slots=True)
class Record:
    """What one row reports for one outcome. `study` indexes `Review.labels`.

    An `effect` is the first of two arms against the second, or one arm against the study's blank
    row. Beside an effect, the arms' results are only shown. `cells` are the whole row's.
    """

    study: int
    place: str
    line: int
    arms: Sequence[ArmRecord]
    effect: Contrast | NotEstimable | None = None
    cells: Sequence[Cell] = ()
    # The row's participants, where a column gives them.
    size: float = math.nan
    gap: CellKind | None = None
    is_turned: bool = False
    is_crossover: bool = False
    icc: float = math.nan
    # In a blank row that the others are measured against: the standard error of its own arm.
    reference_error: float = math.nan
    subgroup: str = ""
    in_overall: bool = True
    problems: Sequence[Problem] = ()
    doubts: Sequence[str] = ()

    @property
    def has_result(self) -> bool:
        return self.effect is not None or any(map(_RESULT_OF, self.arms))

    @property
    def all_problems(self) -> list[Problem]:
        return [*self.problems, *(problem for arm in self.arms for problem in arm.problems)]

    @property
    def participants(self) -> float:
        """As stated, or else in the row's arms."""
        return self.size if self.size >= 1 else sum(arm.size for arm in self.arms) or math.nan

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass
class Analysis:
    """One outcome. Its `problems` and `notices` matter only if it is chosen."""

    number: str
    name: str
    comparison: str = ""
    measure: str | None = None
    # What the recipe asks for, where the file has a measure of its own.
    wanted_measure: str | None = None
    records: list[Record] = field(default_factory=list)
    recipe: OutcomeRecipe = field(default_factory=OutcomeRecipe)
    # The names of the records' cells, and the positions of those that hold no result or name.
    headers: Sequence[str] = ()
    other_columns: Sequence[int] = ()
    # The positions of its results, and of those with its sizes, arms and marks.
    result_columns: Collection[int] = ()
    data_columns: Collection[int] = ()
    # The recipe's `differ`, by the column's position.
    differ: Mapping[int, str] = field(default_factory=dict)
    # The position of each column that the recipe names.
    positions: Mapping[str, int] = field(default_factory=dict)
    sheet: str = ""
    numbers: NumberReader = field(default_factory=NumberReader)
    formulas: Formulas = Formulas.METAFOR
    peto: bool = False
    subgroups: dict[str, str] = field(default_factory=dict)
    pools_subgroups: bool = True
    # How a Cochrane review pools it, without the rows.
    synthesis: Synthesis | None = None
    # "lower" or "higher", where the file says which side favours the treatment.
    labelled_side: str | None = None
    # "t" or "c" for each arm that is compared, by its folded name.
    sides: dict[str, str] = field(default_factory=dict)
    # The rows with its results that a rule took from it.
    lost: list[RowEntry] = field(default_factory=list)
    # What each column of its numbers was taken for, by header.
    columns: dict[str, str] = field(default_factory=dict)
    # By study, the source of a `[[result]]` and what it took the place of.
    supplied: dict[int, tuple[str, CellKind]] = field(default_factory=dict)
    # The SDs that were borrowed.
    borrowed: set[float] = field(default_factory=set)
    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


class GapNote(NamedTuple):
    """A recipe's word on a study's gap in one analysis, or in all if `number` is empty."""

    study: int
    number: str
    kind: CellKind | None
    text: str
    # Whether its kind says only that the result is missing, and not that it was withheld.
    is_unclear: bool = False


@dataclass
class Review:
    """A file's studies and outcomes.

    A reviewer's own table lists the studies that bear on its question, so all of them are kept
    whichever outcomes are chosen. A Cochrane review answers many questions, and only the studies
    with an estimate in the chosen analyses are kept.
    """

    keeps_every_study: bool
    recipe: Recipe = field(default_factory=Recipe)
    labels: list[str] = field(default_factory=list)
    keys: dict[object, int] = field(default_factory=dict, repr=False)
    # The studies of the table that is fitted, in order.
    included: list[int] = field(default_factory=list)
    analyses: list[Analysis] = field(default_factory=list)
    # Those that a data package sets up and gives no rows.
    empty_analyses: list[Analysis] = field(default_factory=list)
    # Whether a Cochrane file lists its included studies, so that `labels` has those with no data.
    lists_studies: bool = False
    # For each table, the rows that no outcome takes. They still give studies, arms and sizes.
    remainders: list[Analysis] = field(default_factory=list)
    # The rows that are in no analysis and no remainder, each with the rule that took it.
    left_out: list[RowEntry] = field(default_factory=list)
    gap_notes: list[GapNote] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)
    source: str = ""
    sha256: str = ""
    # How the file was read: the columns that name the rows, and every column.
    naming: str = ""
    column_uses: list[ColumnUse] = field(default_factory=list)

    def study(self, key: object, label: str) -> int:
        """The index of the study that `key` identifies, which is added if it is new."""
        if key not in self.keys:
            check_limit(len(self.labels), MAX_STUDIES, "studies")
            self.keys[key] = len(self.labels)
            self.labels.append(label)
        return self.keys[key]

    def add(self, analysis: Analysis) -> Analysis:
        check_limit(len(self.analyses), MAX_OUTCOMES, "outcomes")
        self.analyses.append(analysis)
        return analysis

    def position(self, analysis: Analysis) -> int:
        return next(i for i, each in enumerate(self.analyses) if each is analysis)

    def entry(self, part: Analysis, record: Record, fate: Fate, detail: str = "") -> RowEntry:
        has_numbers = record.has_result or holds_numbers(map(record.cell, part.result_columns))
        label = self.labels[record.study]
        return RowEntry(
            part.sheet, record.line, record.place, label, part.name, fate, has_numbers, detail
        )

    def leave_out(self, studies: Collection[int], fate: Fate) -> None:
        """Take every row of these studies."""
        for part in self.every_part if studies else ():
            self.left_out += [self.entry(part, r, fate) for r in part.records if r.study in studies]
            part.records = [record for record in part.records if record.study not in studies]

    @property
    def every_part(self) -> list[Analysis]:
        return [*self.analyses, *self.remainders]


def by_study(records: Iterable[Record]) -> dict[int, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[record.study].append(record)
    return dict(groups)


def result_rows(records: Iterable[Record]) -> list[Record]:
    """A data package can give a study once for the overall result and again for subgroups."""
    rows = [record for record in records if record.has_result]
    return [row for row in rows if row.in_overall] or rows


def places_of(rows: Iterable[Record]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(row.place for row in rows))


def check_limit(count: int, limit: int, things: str) -> None:
    if count >= limit:
        raise InputError(
            f"The file holds more than {limit:,} {things}, which is the limit. "
            "Keep one review in each file."
        )
