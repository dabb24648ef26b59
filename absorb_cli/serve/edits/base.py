"""What every edit is, and what it works on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from msgspec import Struct, field

from absorb_cli.common.errors import InputError
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.read import Examination, Source
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import outcome_references
from absorb_cli.serve.sheets import Sheets

# A control's value: what was typed or chosen, whether it is ticked, or which are ticked.
Entry = str | bool | list[str]
ByOutcome = dict[str, dict[str, Any]]


class BoxError(InputError):
    """A refusal that belongs at one `box` of a form."""

    def __init__(self, box: str, message: str) -> None:
        super().__init__(message)
        self.box = box


class ViewChoices(Struct, omit_defaults=True):
    """What belongs to the pairwise view or to the network, while the recipe holds the other's."""

    top: dict[str, Any] = {}
    outcomes: ByOutcome = {}
    fit: dict[str, Any] = {}
    options: ByOutcome = {}
    unsuited: dict[str, Any] = {}


class SetAside(Struct, omit_defaults=True):
    """Choices that the recipe has no place for at present, kept for when the user turns back."""

    # Each outcome's values of the per-outcome options.
    options: ByOutcome = {}
    # The options that the chosen model has no use for.
    unsuited: dict[str, Any] = {}
    # The columns of results, for each number of arms in a row that an outcome has had.
    layouts: ByOutcome = {}
    # The place of an unticked outcome; for a Cochrane analysis, its keys and marks too.
    unticked: ByOutcome = {}
    views: dict[str, ViewChoices] = field(default_factory=dict)

    def by_outcome(self) -> list[ByOutcome]:
        of_views = [each for view in self.views.values() for each in (view.outcomes, view.options)]
        return [self.options, self.layouts, self.unticked, *of_views]


@dataclass
class Work:
    """A review in the middle of an edit."""

    document: Document
    aside: SetAside
    source: Source
    sheets: Sheets
    read: Callable[[Source, Document], Examination]

    def found(self) -> Examination:
        """What the recipe gives, as it now stands."""
        return self.read(self.source, self.document)

    def outcome(self, position: int) -> Document:
        if not 0 <= position < len(self.document["outcome"]):
            raise InputError(f"The recipe has no outcome {position + 1}.")
        outcome: Document = self.document["outcome"][position]
        return outcome

    def reference(self, position: int) -> str:
        """What the choices that are set aside call an outcome."""
        self.outcome(position)
        return outcome_references(self.document)[position]

    def table(self, position: int) -> SheetTable:
        self.outcome(position)
        if (view := self.sheets.view(self.source, self.document, position)) is None:
            raise InputError("A RevMan file has no columns to choose.")
        return view.table

    def column(self, position: int, column: int) -> str:
        """What a recipe calls a column of this outcome's table."""
        headers = self.table(position).headers
        if not 0 <= column < len(headers):
            raise InputError(f"The table has no column {column + 1}.")
        return headers[column]


class Edit(Struct, tag=True, tag_field="kind", forbid_unknown_fields=True):
    """In JSON, `kind` is the name of the class."""

    # If so, it is refused where it would leave a table that could be read unreadable. Otherwise it
    # may be one of several steps, as in giving columns their roles.
    keeps_table: ClassVar[bool] = False

    def apply(self, work: Work) -> None:
        raise NotImplementedError
