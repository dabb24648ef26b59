"""What the review has, or lacks, of each study for each outcome."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from absorb_cli.common.errors import Notice
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.effect_sizes import StudyEffect
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import Source, reading
from absorb_cli.reading.recipes.recipe import CONTROL, TREATMENT
from absorb_cli.reading.records import Review
from absorb_cli.reading.registrations import Registrations, registrations_of
from absorb_cli.reading.whole.table import whole_table
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.review import AVAILABLE, ReviewTable
from absorb_cli.studies.table import CellKind

SIDES = (TREATMENT, CONTROL)


@dataclass(frozen=True)
class Slot:
    """`key` is what a recipe calls the outcome, and `names` all that a registry might.

    `labels` are those that a result's arms may have, and `arms` the review's own numbers.
    """

    study: str
    outcome: str
    number: str
    key: str
    names: tuple[str, ...]
    measure: str | None = None
    # Whether no other outcome has its name.
    has_own_name: bool = True
    status: str = ""
    is_gap: bool = True
    # Whether the result also stands in another analysis.
    is_repeated: bool = False
    # Whether it comes from a `[[result]]`.
    is_supplied: bool = False
    is_of_network: bool = False
    labels: tuple[str, ...] = SIDES
    effect: StudyEffect | None = None
    arms: Mapping[str, float] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.outcome if self.key == self.outcome else f"{self.number} {self.outcome}"


class Holdings(NamedTuple):
    """`blanks` has an empty slot for each outcome, by number. `notices` are the file's."""

    studies: tuple[str, ...]
    slots: list[Slot]
    blanks: dict[str, Slot]
    registrations: Registrations
    notices: tuple[Notice, ...]


def read_holdings(source: Source, options: ReadOptions) -> Holdings:
    """The gaps are those of a whole review, or of a network if the recipe is a network's."""
    is_network = bool(source.recipe and source.recipe.network)
    with reading(source, options, for_network=is_network) as flow:
        table = flow.arms() if is_network else whole_table(flow)
        assert flow.review
        registrations = registrations_of(source, flow.workbook, flow.review)
    blanks = {each.analysis.number: _blank(flow.review, each) for each in flow.outcomes}
    if isinstance(table, ArmTable):
        every = (name for cells in table.cells for cell in cells for name in cell.treatments)
        labels = tuple(dict.fromkeys(every))
        blanks = {k: replace(b, labels=labels, is_of_network=True) for k, b in blanks.items()}
        slots = [*_of_network(table, blanks)]
    else:
        slots = [*_of_review(table, blanks)]
    return Holdings(table.labels, slots, blanks, registrations, table.warnings)


def _blank(review: Review, outcome: Estimates) -> Slot:
    name, number = outcome.analysis.name, outcome.analysis.number
    is_unique = sum(folded(each.name) == folded(name) for each in review.analyses) == 1
    key = name if review.keeps_every_study and is_unique else number
    names = (name, *outcome.analysis.recipe.other_names)
    return Slot("", name, number, key, names, outcome.measure, is_unique)


def _of_review(table: ReviewTable, blanks: Mapping[str, Slot]) -> Iterator[Slot]:
    for analysis in table.analyses:
        for entry in analysis.entries:
            yield replace(
                blanks[analysis.number],
                study=entry.study,
                status=str(entry.status),
                is_gap=entry.status not in AVAILABLE,
                is_repeated=bool(analysis.reanalysis_of or analysis.part_of),
                is_supplied=bool(entry.source),
                effect=StudyEffect(entry.effect or 0.0, entry.error) if entry.error else None,
                arms=entry.arms,
            )


def _of_network(table: ArmTable, blanks: Mapping[str, Slot]) -> Iterator[Slot]:
    supplied = {(each.row, each.outcome) for each in table.supplied}
    for j, blank in enumerate(blanks.values()):
        for i, cell in enumerate(table.cells[j]):
            yield replace(
                blank,
                study=table.labels[i],
                status=str(cell.kind),
                is_gap=cell.is_missing and cell.kind != CellKind.NOT_ESTIMABLE,
                is_supplied=(i, j) in supplied,
            )
