"""A checked recipe. Each key is declared here once, with its kind, its help and its scope."""
# Each `_key(…)` is a dataclass field, which ruff cannot tell.
# ruff: noqa: RUF009

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.reading.effect_sizes import Contrast
from absorb_cli.reading.names import folded
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.recipes.lines import KeyPath, line_of
from absorb_cli.studies.measures import MEASURE_NAMES
from absorb_cli.studies.rob_me import JUDGEMENTS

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
BORROW = "borrow"
DEFAULT_CORRELATION = 0.5
# In `crossover` and `prefer`, the study's name, whichever columns give it.
STUDY = "study"
COMPARISON, WHOLE_REVIEW = "comparison", "review"
REPEATS = {
    SHARED_CONTROL: "several treated arms: merge them, and count the control once",
    SAME_PARTICIPANTS: "several scales or times: average them",
    SEPARATE_PARTICIPANTS: "different people, such as men and women: pool the effects",
    SEPARATE_ARMS: "every arm is different people: merge the treated, and the controls",
    SEPARATE_STUDIES: "each row is a study of its own, whatever its name",
    COPIES: "equal results are one result, entered again",
}
GAP_KINDS = ("not reported", "not significant", "not measured", "not estimable")

# A column for each field of an arm or an effect.
Columns = Mapping[str, Any]
# The values that a row may have in each column.
Filter = Mapping[str, Sequence[str | float]]


class Scope(StrEnum):
    ANY_FILE = "any file"
    # Refused in a Cochrane review, whose rows and columns are fixed.
    SHEET = "sheet"
    # Outcomes that agree in all such keys are one table, and share its rows and studies.
    TABLE = "table"


class Key(NamedTuple):
    """`kind` names a method of the checker in loading.py. A plural takes one value or a list."""

    kind: str
    description: str
    choices: tuple[str, ...] = ()
    scope: Scope = Scope.ANY_FILE


def _key(
    kind: str,
    default: Any,
    description: str,
    choices: Iterable[str] = (),
    scope: Scope = Scope.ANY_FILE,
) -> Any:
    """A field that is also a key of the recipe's text."""
    about = Key(kind, description, tuple(choices), scope)
    return field(default_factory=lambda: default, metadata={"key": about})


_sheet_key, _table_key = partial(_key, scope=Scope.SHEET), partial(_key, scope=Scope.TABLE)


def keys_of(declaring: Any) -> dict[str, Key]:
    return {each.name: each.metadata["key"] for each in fields(declaring) if each.metadata}


@dataclass(frozen=True)
class Doubt:
    """A guess in a draft, which is a warning until it is deleted or no longer applies."""

    code: str = _key("text", "", "The warning's code.")
    columns: tuple[str, ...] = _key("texts", (), "The columns, sheets or arms that it is about.")
    text: str = _key("text", "", "The warning, in which {outcome} and {columns} are filled in.")
    # What to do about it where there is no recipe yet.
    fix: str = field(default="", compare=False)
    # Its place among the `doubts` of the recipe's text.
    position: int | None = field(default=None, compare=False)


class Reading(NamedTuple):
    """The columns that a row's numbers are in."""

    arms: Sequence[Columns] = ()
    effect: Columns | None = None
    size: str = ""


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
    # No header names the studies, so the first column was taken.
    study_is_guessed: bool = False
    problems: Sequence[Problem] = ()


@dataclass(frozen=True)
class OutcomeRecipe:
    """One `[[outcome]]`, with the keys that it takes from the top filled in."""

    name: str = _key("text", "", "The outcome's name.")
    other_names: tuple[str, ...] = _key("texts", (), "What a trial registry may call the outcome.")
    sheet: str = _table_key("text", "", "The workbook's sheet, by name or number.")
    header: tuple[int | str, ...] | None = _table_key(
        "row_marks", None, "The header's rows, each by a text in it or by its number."
    )
    rows: tuple[int | str, ...] = _table_key(
        "row_span", (), "Among several tables: its title and the next, or its first and last row."
    )
    columns: tuple[int, ...] = _table_key(
        "span", (), "The numbers of its first and last columns, if others stand beside it."
    )
    skip_notes: bool = _table_key("flag", False, "Pass over footnotes and comments.")
    skip: tuple[int, ...] = _table_key("lines", (), "Other rows to pass over, by number.")
    study: tuple[str, ...] = _table_key("columns", (), "The column or columns that name the study.")
    year: str = _table_key(
        "column", "", "A column of years, added only to tell studies of one name apart."
    )
    unnamed: str = _table_key(
        "text", "", "What a row with no study is.", ("study above", SEPARATE_STUDIES)
    )
    fill_down: tuple[str, ...] = _table_key(
        "columns", (), "Columns whose empty cells continue the one above, in a study."
    )
    size: str = _key(
        "column", "", "The column of the study's participants. Otherwise, the arms' sum."
    )
    keep: Filter = _sheet_key("filter", {}, "The outcome's rows. A study with none has a gap.")
    drop: Filter = _sheet_key("filter", {}, "Rows that are not the outcome's.")
    measure: str = _key("measure", "", "The effect measure.", (*MEASURE_NAMES, "Peto OR"))
    favoured: str = _key(
        "text", "", "Which effects favour the treatment.", ("lower", "higher", "unknown")
    )
    arms: Sequence[Columns] = _sheet_key(
        "arms", (), "The arms that each row holds: one, two or more."
    )
    effect: Columns | None = _sheet_key("effect", None, "The columns of a ready-made effect.")
    otherwise: Sequence[Reading] = _key(
        "readings", (), "Other arms, effects or sizes, for the rows that the first leave empty."
    )
    rename: Mapping[str, str] = _sheet_key(
        "renames", {}, "The name to use for each other name of one treatment."
    )
    control: tuple[str, ...] = _sheet_key(
        "texts", (), "The control arms' names, unless they are usual ones."
    )
    treatment: tuple[str, ...] = _sheet_key(
        "texts", (), 'The treatments to compare with the control, or "all".'
    )
    turn: Filter = _sheet_key("filter", {}, "The rows whose effect changes sign.")
    differ: Mapping[str, str] = _key(
        "differ", {}, "What it means for a study's rows to differ in each column.", REPEATS
    )
    # The rules for each study by name, and for the rest under `EVERY_STUDY`.
    repeats: Mapping[str, tuple[str, ...]] = _key(
        "repeats", {}, "What a study's several rows for one outcome are.", REPEATS
    )
    correlation: float | None = _key(
        "correlation", None, "Between results on the same participants. 0.5 by default."
    )
    prefer: Filter = _key(
        "filter", {}, "Of a study's rows, those with the first of these values that it has."
    )
    crossover: Filter = _key("filter", {}, "The rows whose arms are the same people.")
    crossover_correlation: float | None = _key(
        "partial_correlation", None, "Between a crossover's periods. 0.5 by default."
    )
    icc: float | str | None = _key(
        "number_or_column", None, "The intraclass correlation of cluster trials, or its column."
    )
    change_correlation: float | None = _key(
        "partial_correlation", None, "Between baseline and final values. 0.5 by default."
    )
    missing_sd: str = _key(
        "text", "", "What to do with a result that has no SD or error.", ["not estimable", BORROW]
    )
    gap_column: str = _key("column", "", "A column that says why a result is missing.")
    not_estimable_column: str = _key(
        "column", "", "A column that is true for results with no estimate."
    )
    doubts: Sequence[Doubt] = _key("doubts", (), "The draft's guesses. Delete each that is right.")
    # Which `[[outcome]]` of the recipe's text it is.
    position: int | None = field(default=None, compare=False)
    hints: Hints | None = field(default=None, compare=False)
    # A sensitivity analysis multiplies the ICCs and the borrowed SDs by these.
    icc_factor: float = 1.0
    sd_factor: float = 1.0

    @property
    def names_columns(self) -> bool:
        """If not, the outcome is found by its name."""
        return bool(self.arms or self.effect)

    @property
    def readings(self) -> list[Reading]:
        """In the order in which they are tried on a row."""
        others = (
            Reading(arms or self.arms, effect if arms or effect else self.effect, size or self.size)
            for arms, effect, size in self.otherwise
        )
        return [Reading(self.arms, self.effect, self.size), *others]

    def correlation_of(self, key: str) -> float:
        value = getattr(self, key)
        return DEFAULT_CORRELATION if value is None else float(value)

    @property
    def table(self) -> tuple[object, ...]:
        """Outcomes with the same value here share their rows and studies."""
        return *_of_the_table(self), self.each_row_is_a_study, self.differing(SEPARATE_STUDIES)

    @property
    def each_row_is_a_study(self) -> bool:
        return SEPARATE_STUDIES in self.repeats.get(EVERY_STUDY, ())

    def hinted(self, problems: Sequence[Problem] = (), **others: Any) -> "OutcomeRecipe":
        """With further problems among its hints, and with these others replaced."""
        own = self.hints or Hints()
        return replace(self, hints=replace(own, problems=[*own.problems, *problems], **others))

    def doubting(self, doubts: Iterable[Doubt]) -> "OutcomeRecipe":
        return replace(self, doubts=list(dict.fromkeys([*self.doubts, *doubts])))

    def renamed(self, arm: str) -> str:
        return next((new for old, new in self.rename.items() if folded(old) == folded(arm)), arm)

    def differing(self, *rules: str) -> tuple[str, ...]:
        """The columns that `differ` gives one of these rules."""
        return tuple(column for column, rule in self.differ.items() if rule in rules)

    def repeats_of(self, study: str) -> tuple[str, ...]:
        rules = self.repeats.get(study) or self.repeats.get(EVERY_STUDY, ())
        return tuple(rule for rule in rules if rule != SEPARATE_STUDIES)


_of_the_table = attrgetter(
    *(name for name, key in keys_of(OutcomeRecipe).items() if key.scope is Scope.TABLE)
)


@dataclass(frozen=True)
class GapRecipe:
    """One `[[gap]]`."""

    study: str = _key("text", "", "The study's name.")
    outcome: str = _key("text", "", "The outcome. Unless given, every one that the study lacks.")
    kind: str = _key("gap_kind", "", "Why the result is missing.", GAP_KINDS)
    note: str = _key("text", "", "A note for the report.")
    size: float | None = _key(
        "size", None, "The participants, which adds a study that the sheet lacks."
    )
    arms: Mapping[str, float] = _key("sizes", {}, "The size of each of that study's arms, by name.")


@dataclass(frozen=True)
class ResultRecipe:
    """One `[[result]]`, whose arms and effect hold numbers where an outcome's name columns."""

    study: str = _key("text", "", "The study's name.")
    outcome: str = _key("text", "", "The outcome, unless there is only one.")
    source: str = _key("text", "", "Where the result is from, for the report.")
    arms: Sequence[Columns] = _key("given_arms", (), "Each arm's label and numbers.")
    effect: Columns | None = _key("given_effect", None, "A ready-made effect.")
    size: float | None = _key("size", None, "The participants behind an effect.")
    measure: str = _key("measure", "", "The effect's measure, which must be the outcome's.")


@dataclass(frozen=True)
class AnalysisRecipe:
    """One `[[analysis]]`, for `absorb review`."""

    name: str = _key("text", "", "The analysis, by name or number.")
    eligible: str | Filter = _key("eligible", "", "Its eligible studies, as at the top.")
    ineligible: tuple[str, ...] = _key("texts", (), "Studies whose lack of it is no gap.")
    gaps: str = _key("gap_kind", "", "The kind of its gaps that have no other mark.", GAP_KINDS)
    reanalysis: bool | None = _key("flag", None, "Whether it only analyses another's data again.")
    favoured: str = _key(
        "text", "", "Which effects favour the treatment.", ("lower", "higher", "unknown")
    )
    threshold: float | None = _key("threshold", None, "The smallest effect that matters.")
    rob_me: Mapping[str, str] = _key("answers", {}, "Your answers to ROB-ME, by question.")
    notes: Mapping[str, str] = _key("by_question", {}, "Your reasons for them, by question.")
    judgement: str = _key("text", "", "Your judgement of its risk of bias.", JUDGEMENTS)
    note: str = _key("text", "", "Your reason for the judgement.")


@dataclass(frozen=True)
class Recipe:
    """`defaults` are an outcome's keys that stand at the top. `text` is empty if it has no file."""

    file: str = _key("text", "", "The sheet or RevMan file, relative to the recipe.")
    sha256: str = _key("text", "", "The file's digest, so that a change to it is noticed.")
    encoding: str = _key(
        "text", "", "The encoding of text that is neither Unicode nor Western European."
    )
    keep: Filter = _sheet_key("filter", {}, "Read only the rows with these values.")
    drop: Filter = _sheet_key("filter", {}, "Leave out the rows with these values.")
    exclude: Mapping[str, str] = _key(
        "exclusions", {}, "Studies to leave out: their names, or a reason for each."
    )
    outcomes: str | tuple[str, ...] = _key(
        "texts", (), "The outcomes to analyse, in order. All of them unless given."
    )
    network: bool = _key("flag", False, "Whether it is analysed as a network.")
    review: bool = _key("flag", False, "Whether it is analysed as a whole review.")
    main: tuple[str, ...] = _key("texts", (), "A whole review's main analyses.")
    eligible: str | Filter = _key(
        "eligible", "", "An analysis's eligible studies: by comparison, review, subgroup or column."
    )
    ineligible: tuple[str, ...] = _key("texts", (), "Studies whose lack of a result is no gap.")
    rob_me: Mapping[str, str] = _key("answers", {}, "Your answers to ROB-ME, for every analysis.")
    all_studies: bool = _key(
        "flag", False, "Add a Cochrane comparison's other studies, as reporting nothing."
    )
    registration: str | Mapping[str, tuple[str, ...]] = _key(
        "registration",
        "",
        "The column of the trials' registration numbers, or those of each study.",
    )
    doubts: Sequence[Doubt] = _key("doubts", (), "The draft's guesses about the whole file.")
    defaults: OutcomeRecipe = field(default_factory=OutcomeRecipe)
    outcome: Sequence[OutcomeRecipe] = ()
    gap: Sequence[GapRecipe] = ()
    result: Sequence[ResultRecipe] = ()
    analysis: Sequence[AnalysisRecipe] = ()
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
