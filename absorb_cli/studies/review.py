"""A whole review: each analysis with its eligible studies, and what is known of their results."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from absorb_cli.common.errors import Notice
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.synthesis import Synthesis
from absorb_cli.studies.table import ARM_NUMBERS, GapRemark, Studies, Supplied


class Status(StrEnum):
    """What is known of an eligible study's result."""

    REPORTED = "reported"
    # Reported, but with no events or no usable numbers.
    NOT_ESTIMABLE = "not_estimable"
    WITHHELD = "withheld"
    # Withheld, and said only to be non-significant.
    NON_SIGNIFICANT = "non_significant"
    # Missing, and nobody has said why.
    UNCLEAR = "unclear"
    UNRELATED = "unrelated"


# In place of a number, where the reviewers call an analysis a re-analysis and we find no source.
UNNAMED = "another"
AVAILABLE = (Status.REPORTED, Status.NOT_ESTIMABLE)
JUDGED_WITHHELD = (Status.WITHHELD, Status.NON_SIGNIFICANT)
POSSIBLY_WITHHELD = (*JUDGED_WITHHELD, Status.UNCLEAR)


@dataclass(frozen=True)
class Entry:
    """One study in one analysis, on the analysis scale. `arms` has those of `ARM_NUMBERS` known."""

    study: str
    status: Status
    size: float | None = None
    effect: float | None = None
    error: float | None = None
    arms: dict[str, float] = field(default_factory=dict)
    note: str = ""
    # Where the result is from, if the recipe gives it.
    source: str = ""


@dataclass(frozen=True)
class ReviewersView:
    """What the reviewers say of an analysis for ROB-ME. Answers and notes are by question."""

    answers: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    judgement: str = ""
    note: str = ""


@dataclass(frozen=True)
class ReviewAnalysis:
    """`entries` are the eligible studies, and `outside` counts the review's other studies."""

    number: str
    outcome: Outcome
    comparison: str
    entries: tuple[Entry, ...]
    outside: int = 0
    # The number of the analysis that holds all of its rows.
    reanalysis_of: str = ""
    # The number of the analysis that it is a subgroup of, where the review gives only subtotals.
    part_of: str = ""
    # Why its studies cannot be pooled, if so.
    obstacle: str = ""
    # Whether that is a fault in its rows.
    is_unread: bool = False
    # None for a sheet.
    synthesis: Synthesis | None = None
    is_main: bool = False
    threshold: float | None = None
    view: ReviewersView = ReviewersView()
    warnings: tuple[Notice, ...] = ()
    choices: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """A sheet's plain number gets a stop, lest it run into a name such as "50% relief"."""
        return f"{self.number}{'.' * self.number.isdecimal()} {self.outcome.name}"

    def having(self, *statuses: Status) -> list[Entry]:
        return [entry for entry in self.entries if entry.status in statuses]

    def participants(self, *statuses: Status) -> float | None:
        """In the studies of known size; None if there are studies, and none is."""
        sizes = [entry.size for entry in self.having(*statuses)]
        return sum(filter(None, sizes)) if any(sizes) or not sizes else None

    def as_studies(self, suspect: Collection[Status]) -> Studies:
        """The table to fit, whose only gaps are those of a `suspect` status."""
        entries = self.having(*AVAILABLE, *suspect)

        def column(values: Any, kind: type = float) -> Any:
            return np.array(list(values), dtype=kind).reshape(-1, 1)

        return Studies(
            labels=tuple(entry.study for entry in entries),
            sizes=column(entry.size for entry in entries)[:, 0],
            effects=column(entry.effect for entry in entries),
            standard_errors=column(entry.error for entry in entries),
            not_estimable=column((e.status is Status.NOT_ESTIMABLE for e in entries), bool),
            non_significant=column((e.status is Status.NON_SIGNIFICANT for e in entries), bool),
            outcomes=(self.outcome,),
            arms={
                name: column(entry.arms.get(name, math.nan) for entry in entries)
                for name in ARM_NUMBERS
                if any(name in entry.arms for entry in entries)
            },
        )


# Four texts, under the headings that the report gives them.
RegistryRows = tuple[tuple[str, str, str, str], ...]


@dataclass(frozen=True)
class RegistrySummary:
    """What the trial registry's records showed, in words. It is reported, and never fitted."""

    # Whose records were used, and their dates.
    coverage: str
    linking: str
    findings: tuple[str, ...]
    cautions: tuple[str, ...]
    leads: RegistryRows
    compared: str
    differences: RegistryRows
    lacking_note: str
    lacking: RegistryRows
    credit: str


@dataclass(frozen=True, eq=False)
class ReviewTable:
    """`labels` are the included studies. The other fields are as in `Studies`."""

    labels: tuple[str, ...]
    analyses: tuple[ReviewAnalysis, ...]
    warnings: tuple[Notice, ...] = ()
    source: str = ""
    sha256: str = ""
    columns_used: str = ""
    choices: tuple[str, ...] = ()
    # Always empty, since each entry has its own note and source.
    gap_notes: tuple[GapRemark, ...] = ()
    supplied: tuple[Supplied, ...] = ()
    recipe: Mapping[str, Any] = field(default_factory=dict, repr=False)
    registry: RegistrySummary | None = field(default=None, repr=False)

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        """Of the file's own analyses, without their parts."""
        return tuple(each.outcome for each in self.analyses if not each.part_of)
