"""The checked table that every reader produces and every model takes."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from absorb_cli.common.arrays import Flags, Floats
from absorb_cli.common.errors import Notice
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.synthesis import Synthesis

if TYPE_CHECKING:
    from pandas import DataFrame

# What the treated arm (t) and the control (c) reported. `time` is person-time at risk.
ARM_NUMBERS = tuple(
    f"{name}_{arm}" for arm in "tc" for name in ("n", "events", "time", "mean", "sd")
)


class CellKind(StrEnum):
    """What is known of one study's result for one outcome."""

    REPORTED = "reported"
    UNREPORTED = "unreported"
    NON_SIGNIFICANT = "non_significant"
    UNRELATED = "unrelated"
    NOT_ESTIMABLE = "not_estimable"


@dataclass(frozen=True)
class GapRemark:
    """A reviewer's note on one study's missing result. `row` and `outcome` count from 0."""

    row: int
    outcome: int
    text: str


@dataclass(frozen=True)
class Supplied(GapRemark):
    """A result that the recipe gives, whose `text` is its source.

    `was` is the kind of gap that it fills, or `REPORTED` if it mends what the file has.
    """

    was: CellKind

    @property
    def fills_a_gap(self) -> bool:
        return self.was != CellKind.REPORTED


class WrittenNumber(float):
    """A number with its text, in a column that has it in two spellings, such as 1.1 and 1.10."""

    text: str

    def __new__(cls, value: float, text: str = "") -> Self:
        number = super().__new__(cls, value)
        number.text = text
        return number

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True)
class ColumnNote:
    """What reading found in one of the file's other columns."""

    # It was passed over with no recipe to say so.
    is_unread: bool = False
    # The texts in it, such as "-", that were taken for no value.
    blanks: tuple[str, ...] = ()
    # The warnings that it may hold results or signs, which lapse if it is a moderator.
    warnings: tuple[Notice, ...] = ()


WITHHELD = (CellKind.UNREPORTED, CellKind.NON_SIGNIFICANT)


def _unmarked() -> Flags:
    return np.zeros((), dtype=bool)


@dataclass(frozen=True, eq=False)
class Studies:
    """One row per study and one column per outcome, on the analysis scale (logs for ratios).

    A cell is estimated (`effects` and `standard_errors` are finite), reported but
    `not_estimable`, or a gap. A gap may be marked as said to be `non_significant`, or as missing
    for a reason `unrelated` to its result. `sizes` is NaN where a study's size is unknown.
    `columns_used` says in a line or two how the file was read, and `choices` has a sentence for
    each decision that shaped the table, such as a filter or an excluded study.

    `arms` and `columns` hold a value for each cell. `arms` has those of `ARM_NUMBERS` that the
    file gave, with NaN elsewhere. `columns` has the file's other columns by header: a number, a
    text, None for a blank, or a tuple of them where the cell's rows differ. `recipe` reads the
    table again, if it came from a file.
    """

    labels: tuple[str, ...]
    sizes: Floats
    effects: Floats
    standard_errors: Floats
    not_estimable: Flags
    outcomes: tuple[Outcome, ...]
    warnings: tuple[Notice, ...] = ()
    source: str = ""
    sha256: str = ""
    non_significant: Flags = field(default_factory=_unmarked)
    unrelated: Flags = field(default_factory=_unmarked)
    columns_used: str = ""
    choices: tuple[str, ...] = ()
    gap_notes: tuple[GapRemark, ...] = ()
    supplied: tuple[Supplied, ...] = ()
    arms: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    columns: Mapping[str, NDArray[np.object_]] = field(default_factory=dict, repr=False)
    recipe: Mapping[str, Any] = field(default_factory=dict, repr=False)
    column_notes: Mapping[str, ColumnNote] = field(default_factory=dict, repr=False)
    # How a Cochrane review itself pools each outcome; empty for a sheet.
    syntheses: tuple[Synthesis, ...] = field(default=(), repr=False)
    # By label: each reads the table again with another value for something that was assumed.
    alternatives: Mapping[str, Callable[[], "Studies"]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        for name in ("non_significant", "unrelated"):
            object.__setattr__(self, name, getattr(self, name) & ~self.reported)

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def estimated(self) -> Flags:
        """Cells with an effect and a standard error."""
        return np.isfinite(self.effects)

    @property
    def reported(self) -> Flags:
        """Cells that the study reported, estimable or not."""
        return self.estimated | self.not_estimable

    @property
    def counts(self) -> dict[str, int]:
        """How many studies give an estimate of all outcomes, of some, or of none.

        Two outcomes have their own words: both, only_first, only_second and neither.
        """
        every, some = self.estimated.all(axis=1), self.estimated.any(axis=1)
        if len(self.outcomes) == 2:
            first, second = self.estimated.T & ~every
            groups = {"both": every, "only_first": first, "only_second": second, "neither": ~some}
        else:
            groups = {"all": every, "some": some & ~every, "none": ~some}
        return {name: int(rows.sum()) for name, rows in groups.items()}

    def to_frame(self) -> "DataFrame":
        """A row for each study and outcome, with its arms' numbers and the file's other columns.

        Effects are on the analysis scale. A header that we use ourselves gets "file:" before it.
        """
        import pandas as pd

        ours = {
            "study": np.array(self.labels, dtype=object)[:, None],
            "n": self.sizes[:, None],
            "outcome": np.array([outcome.name for outcome in self.outcomes], dtype=object),
            "measure": np.array([outcome.measure for outcome in self.outcomes], dtype=object),
            "effect": self.effects,
            "standard_error": self.standard_errors,
            "kind": cell_kinds(self),
            **self.arms,
        }
        theirs = {f"file:{k}" if k in ours else k: values for k, values in self.columns.items()}
        cells = {k: np.broadcast_to(v, self.effects.shape) for k, v in (ours | theirs).items()}
        return pd.DataFrame({name: each.flatten() for name, each in cells.items()}).infer_objects()


def cell_kinds(studies: Studies) -> NDArray[np.str_]:
    """Each cell's `CellKind`, by its value."""
    marked = {
        CellKind.REPORTED: studies.estimated,
        CellKind.NOT_ESTIMABLE: studies.not_estimable,
        CellKind.NON_SIGNIFICANT: studies.non_significant,
        CellKind.UNRELATED: studies.unrelated,
    }
    kinds = [kind.value for kind in marked]
    return np.select(list(marked.values()), kinds, CellKind.UNREPORTED.value)


def withheld(studies: Studies) -> Flags:
    """The gaps that may owe something to their results: unreported, or only non-significant."""
    return ~studies.reported & ~studies.unrelated


def outcome_pairs(count: int) -> list[tuple[int, int]]:
    """Every pair among so many outcomes, counted from 0: (0, 1), (0, 2), (1, 2)."""
    return list(itertools.combinations(range(count), 2))


def estimates_of(studies: Studies, outcome: int) -> tuple[Floats, Floats]:
    """The effects and standard errors of the studies that estimate one outcome."""
    rows = studies.estimated[:, outcome]
    return studies.effects[rows, outcome], studies.standard_errors[rows, outcome]


# These hold only for the whole table.
_WITHOUT_PLACES: dict[str, Any] = {
    "gap_notes": (),
    "supplied": (),
    "alternatives": {},
    "syntheses": (),
}
_BY_CELL = ("effects", "standard_errors", "not_estimable", "non_significant", "unrelated")


def _each_cell_array(studies: Studies, change: Callable[[NDArray[Any]], Any]) -> dict[str, Any]:
    """The fields that hold a value for each cell, changed alike."""
    return {name: change(getattr(studies, name)) for name in _BY_CELL} | {
        group: {name: change(values) for name, values in getattr(studies, group).items()}
        for group in ("arms", "columns")
    }


def select_rows(studies: Studies, rows: Flags) -> Studies:
    """The table with only the marked studies."""
    return replace(
        studies,
        labels=tuple(label for label, kept in zip(studies.labels, rows, strict=True) if kept),
        sizes=studies.sizes[rows],
        **_WITHOUT_PLACES,
        **_each_cell_array(studies, lambda values: values[rows]),
    )


def select_outcomes(studies: Studies, columns: Sequence[int]) -> Studies:
    """The table with only these outcomes, in this order."""
    return replace(
        studies,
        outcomes=tuple(studies.outcomes[j] for j in columns),
        **_WITHOUT_PLACES,
        **_each_cell_array(studies, lambda values: values[:, list(columns)]),
    )


def with_silent_rows(studies: Studies, count: int) -> Studies:
    """The table and so many more studies, of unknown size, that report nothing."""

    def extended(values: NDArray[Any]) -> Any:
        blank = {"b": False, "O": None}.get(values.dtype.kind, np.nan)
        return np.concatenate([values, np.full((count, *values.shape[1:]), blank)])

    return replace(
        studies,
        labels=(*studies.labels, *(f"Missing study {i + 1}" for i in range(count))),
        sizes=extended(studies.sizes),
        **_each_cell_array(studies, extended),
    )


def gap_standard_errors(studies: Studies) -> Floats:
    """The completed standard errors, with the outcome's median where sizes are lacking."""
    errors = completed_standard_errors(studies)
    return np.where(np.isnan(errors), np.nanmedian(studies.standard_errors, axis=0), errors)


def completed_standard_errors(studies: Studies) -> Floats:
    """Standard errors with the gaps filled by Copas's k-estimate; NaN where sizes are lacking.

    Precision is taken as proportional to size, 1/s² = k·n, with k = Σ(1/s²) / Σn over the
    studies that give both a standard error and a size.
    """
    known = studies.estimated & np.isfinite(studies.sizes)[:, None]
    precision = np.where(known, studies.standard_errors**-2.0, 0.0).sum(axis=0)
    participants = np.where(known, studies.sizes[:, None], 0.0).sum(axis=0)
    k = precision / np.where(participants > 0, participants, np.nan)
    imputed = (k * studies.sizes[:, None]) ** -0.5
    return np.where(studies.estimated, studies.standard_errors, imputed)
