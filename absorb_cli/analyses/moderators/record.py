"""What a subgroup analysis or a meta-regression finds. Field names are those of the JSON."""

from dataclasses import dataclass
from typing import Literal

from absorb_cli.frequentist.revman import SubgroupTest
from absorb_cli.posterior.records import BeforeAfter, DMeasure, ModelFit

Kind = Literal["subgroup", "moderator"]
# A study's level, or its number; None where it was left out.
Value = str | float | None


@dataclass(frozen=True)
class Term(BeforeAfter):
    """A level's effect, a difference or a slope. `impact` is D, or None without a correction."""

    name: str
    impact: DMeasure | None


@dataclass(frozen=True)
class Level(Term):
    """`missing` of the level's `studies` have no result."""

    studies: int
    missing: int
    missing_share: float


@dataclass(frozen=True)
class Difference(Term):
    """The `first` level's effect less the `second`'s; for ratios, divided by it."""

    first: str
    second: str


@dataclass(frozen=True)
class Moderator:
    """One outcome by one column, with one of `values` for each study of the table.

    A subgroup analysis has `levels` and `differences`. A meta-regression has the `slope` per unit
    of the column, and the effect `at_centre`, where the column is at its mean, `centre`.
    """

    column: str
    outcome: str
    outcome_number: int
    kind: Kind
    models: dict[str, ModelFit]
    values: tuple[Value, ...]
    levels: tuple[Level, ...] = ()
    differences: tuple[Difference, ...] = ()
    centre: float | None = None
    at_centre: Term | None = None
    slope: Term | None = None
    # Of all the subgroups at once, uncorrected. Early results have none.
    overall_test: SubgroupTest | None = None

    @property
    def converged(self) -> bool:
        return all(model.converged for model in self.models.values())

    @property
    def effects(self) -> tuple[Term, ...]:
        """The terms that are effects of the treatment."""
        return (self.at_centre,) if self.at_centre else self.levels

    @property
    def comparisons(self) -> tuple[Term, ...]:
        """The terms that say whether the column matters."""
        return (self.slope,) if self.slope else self.differences


def level_parameter(level: str) -> str:
    return f"mu[{level}]"


def fit_name(number: int, model: str) -> str:
    """The key of the draws and the JAGS code of one model of an analysis, counted from 1."""
    return f"moderator{number}_{model}"
