"""A checked recipe. `keys.py` describes each field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.effect_sizes import Contrast
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.recipes.lines import KeyPath, line_of

# The value of a key that is still to be decided.
BLANK = "?"
TREATMENT, CONTROL = "treatment", "control"
SHARED_CONTROL = "shared control"
SAME_PARTICIPANTS = "same participants"
SEPARATE_PARTICIPANTS = "separate participants"
SEPARATE_ARMS = "separate arms"
SEPARATE_STUDIES = "separate studies"
COPIES = "copies"
EVERY_STUDY = "*"

# A column for each field of an arm or an effect.
Columns = Mapping[str, Any]
# The values that a row may have in each column.
Filter = Mapping[str, Sequence[str | float]]


class Reading(NamedTuple):
    """The columns that a row's numbers are in."""

    arms: Sequence[Columns] = ()
    effect: Columns | None = None


@dataclass(frozen=True)
class Hints:
    """What the proposer saw of an outcome, beyond the keys that it wrote. Never saved."""

    number: str = ""
    # Such as age or sex, which have an outcome's columns but are analysed only on request.
    describes_participants: bool = False
    rows_are_arms: bool = False
    # The effects, if nothing says whether they are ratios or logs; and if their header is yi or TE.
    unscaled: Sequence[Contrast] = ()
    has_log_header: bool = False
    # Why a column was used or passed over, by its position.
    reasons: Mapping[int, str] = field(default_factory=dict)
    # The unread columns that could hold results.
    unexplained: Sequence[int] = ()
    rivals: Sequence[Reading] = ()
    notices: Sequence[Notice] = ()
    problems: Sequence[Problem] = ()


@dataclass(frozen=True)
class OutcomeRecipe:
    """One `[[outcome]]`, with the keys that it takes from the top filled in."""

    name: str = ""
    sheet: str = ""
    header: tuple[int, ...] | None = None
    rows: tuple[int, ...] = ()
    columns: tuple[int, ...] = ()
    skip: tuple[int, ...] = ()
    study: tuple[str, ...] = ()
    year: str = ""
    unnamed: str = ""
    fill_down: tuple[str, ...] = ()
    size: str = ""
    keep: Filter = field(default_factory=dict)
    drop: Filter = field(default_factory=dict)
    measure: str = ""
    favoured: str = ""
    arms: Sequence[Columns] = ()
    effect: Columns | None = None
    otherwise: Sequence[Reading] = ()
    control: tuple[str, ...] = ()
    treatment: tuple[str, ...] = ()
    turn: Filter = field(default_factory=dict)
    # The rules for each study by name, and for the rest under `EVERY_STUDY`.
    repeats: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    correlation: float | None = None
    missing_sd: str = ""
    gap_column: str = ""
    not_estimable_column: str = ""
    # Which `[[outcome]]` of the recipe's text it is.
    position: int | None = field(default=None, compare=False)
    hints: Hints | None = field(default=None, compare=False)

    @property
    def names_columns(self) -> bool:
        """If not, the outcome is found by its name."""
        return bool(self.arms or self.effect)

    @property
    def readings(self) -> list[Reading]:
        """In the order in which they are tried on a row."""
        others = (Reading(each.arms or self.arms, each.effect) for each in self.otherwise)
        return [Reading(self.arms, self.effect), *others]

    @property
    def table(self) -> tuple[object, ...]:
        """Outcomes with the same value here share their rows and studies."""
        where = self.sheet, self.header, self.rows, self.columns, self.skip, self.fill_down
        return *where, self.study, self.year, self.unnamed, self.each_row_is_a_study

    @property
    def each_row_is_a_study(self) -> bool:
        return SEPARATE_STUDIES in self.repeats.get(EVERY_STUDY, ())

    def hinted(
        self, notices: Sequence[Notice] = (), problems: Sequence[Problem] = (), **others: Any
    ) -> "OutcomeRecipe":
        """With further notices and problems among its hints, and with these others replaced."""
        own = self.hints or Hints()
        more = replace(own, notices=[*own.notices, *notices], problems=[*own.problems, *problems])
        return replace(self, hints=replace(more, **others))

    def repeats_of(self, study: str) -> tuple[str, ...]:
        rules = self.repeats.get(study) or self.repeats.get(EVERY_STUDY, ())
        return tuple(rule for rule in rules if rule != SEPARATE_STUDIES)


@dataclass(frozen=True)
class Gap:
    """One `[[gap]]`."""

    study: str = ""
    outcome: str = ""
    kind: str = ""
    note: str = ""
    size: float | None = None
    arms: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Recipe:
    """`defaults` are an outcome's keys that stand at the top. `text` is empty if it has no file."""

    file: str = ""
    sha256: str = ""
    encoding: str = ""
    keep: Filter = field(default_factory=dict)
    drop: Filter = field(default_factory=dict)
    exclude: tuple[str, ...] = ()
    network: bool = False
    all_studies: bool = False
    outcomes: str | tuple[str, ...] = ()
    defaults: OutcomeRecipe = field(default_factory=OutcomeRecipe)
    outcome: Sequence[OutcomeRecipe] = ()
    gap: Sequence[Gap] = ()
    fit: Mapping[str, Any] = field(default_factory=dict)
    name: str = ""
    text: str = ""

    def fault(self, path: KeyPath, message: str) -> "RecipeError":
        """An error that opens with the line of the key at `path`, if the text has it."""
        line = line_of(self.text, path)
        return RecipeError(message, path, f"{self.name}, line {line}: " if line else "")


class RecipeError(InputError):
    """A mistake in the recipe, as against the sheet. `reason` is the message without `place`."""

    def __init__(self, reason: str, path: KeyPath = (), place: str = "") -> None:
        super().__init__(place + reason)
        self.reason, self.path, self.place = reason, path, place


def path_of(outcome: OutcomeRecipe | None, *keys: str | int) -> KeyPath:
    """The path of an outcome's key, or of one at the top."""
    position = None if outcome is None else outcome.position
    return keys if position is None else ("outcome", position, *keys)
