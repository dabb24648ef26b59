"""What became of every row, why each gap is one, what was combined, and what is still a guess."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple


class Fate(StrEnum):
    RESULT = "result"
    BLANK = "blank"
    HEADER = "header"
    NOTE = "note"
    STRAY = "stray"
    OUTSIDE = "outside"
    FILTER = "filter"
    DROPPED = "dropped"
    UNUSED = "unused"
    NOT_PREFERRED = "not_preferred"
    REPLACED = "replaced"
    EXCLUDED = "excluded"
    OTHER_COMPARISON = "other_comparison"
    ONE_ARM = "one_arm"
    SUBGROUP_ONLY = "subgroup_only"
    NO_ESTIMATE = "no_estimate"


FATES = {
    Fate.RESULT: "a result",
    Fate.BLANK: "a study with no result there",
    Fate.HEADER: "a header",
    Fate.NOTE: "a note",
    Fate.STRAY: "stray numbers under the table",
    Fate.OUTSIDE: "outside the table",
    Fate.FILTER: "a filter",
    Fate.DROPPED: "dropped from its outcome",
    Fate.UNUSED: "in no outcome",
    Fate.NOT_PREFERRED: "the study has a preferred row",
    Fate.REPLACED: "the recipe gives this result or gap",
    Fate.EXCLUDED: "excluded",
    Fate.OTHER_COMPARISON: "not in the comparison",
    Fate.ONE_ARM: "a study of one arm",
    Fate.SUBGROUP_ONLY: "a subgroup of the study's overall row",
    Fate.NO_ESTIMATE: "no usable result",
}


class Cause(StrEnum):
    BLANK = "blank"
    NO_ROW = "no_row"
    MARK = "mark"
    REMOVED = "removed"
    BLANK_ARM = "blank_arm"


CAUSES = {
    Cause.BLANK: "no number is given",
    Cause.NO_ROW: "no row",
    Cause.MARK: "marked as missing",
    Cause.REMOVED: "it has a result, which a rule removed",
    Cause.BLANK_ARM: "an arm has no result, though the others have",
}


class RowEntry(NamedTuple):
    """A row has an entry for each outcome that reads it, or else one with no `outcome`.

    A note's `study` is its opening words. `detail` is the arms or the cells that decided its fate.
    """

    sheet: str
    line: int
    place: str
    study: str
    outcome: str
    fate: Fate
    has_numbers: bool
    detail: str = ""

    @property
    def shown(self) -> str:
        about = ", ".join(filter(None, [self.study and f'"{self.study}"', self.detail]))
        return f"{self.place} ({about})" if about else self.place


class GapEntry(NamedTuple):
    """`arms` are set where only those are missing."""

    study: str
    outcome: str
    cause: Cause
    places: tuple[str, ...] = ()
    arms: tuple[str, ...] = ()


class How(StrEnum):
    MERGED = "merged"
    POOLED = "pooled"
    AVERAGED = "averaged"
    COPIES = "copies"


class Combination(NamedTuple):
    """`differences` has the values of each column in which the rows differed."""

    study: str
    outcome: str
    how: How
    places: tuple[str, ...]
    differences: Mapping[str, Sequence[str]]


class OpenDoubt(NamedTuple):
    """It is at `position` in the `doubts` of the recipe's outcome `outcome`, or of its top."""

    outcome: int | None
    position: int | None
    code: str
    columns: tuple[str, ...]
    message: str


class Ledger(NamedTuple):
    rows: Sequence[RowEntry]
    gaps: Sequence[GapEntry]
    combined: Sequence[Combination]
    doubts: Sequence[OpenDoubt]


def left_out_lines(rows: Sequence[RowEntry]) -> list[str]:
    """Each row that was left out, and why. An excluded study is named once."""
    lines = (
        (f'"{row.study}"' if row.fate is Fate.EXCLUDED else row.shown) + f": {FATES[row.fate]}"
        for row in rows
        if row.fate not in (Fate.RESULT, Fate.BLANK, Fate.HEADER)
    )
    return list(dict.fromkeys(lines))


def ledger_document(ledger: Ledger) -> dict[str, list[dict[str, Any]]]:
    return {name: [entry._asdict() for entry in own] for name, own in ledger._asdict().items()}
