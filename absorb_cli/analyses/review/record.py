"""Everything that the analysis of a whole review found. Field names are those of the JSON."""

from dataclasses import dataclass, field

from absorb_cli.common.errors import Notice
from absorb_cli.frequentist.revman import SubgroupTest
from absorb_cli.posterior.records import Effect, ModelFit
from absorb_cli.settings import Settings
from absorb_cli.studies.review import (
    JUDGED_WITHHELD,
    POSSIBLY_WITHHELD,
    ReviewAnalysis,
    ReviewTable,
    Status,
)

# Our results, each with the gaps that it takes to have been withheld.
SUSPECTS: dict[str, tuple[Status, ...]] = {
    "uncorrected": (),
    "corrected": JUDGED_WITHHELD,
    "corrected_all": POSSIBLY_WITHHELD,
}


@dataclass(frozen=True)
class OwnResult:
    """By the review's own settings. A ratio is a ratio, but `tau2` is on the analysis scale."""

    estimate: float
    lower: float
    upper: float
    significant: bool
    tau2: float
    q: float
    i2: float


@dataclass(frozen=True)
class OwnSubgroup(OwnResult):
    name: str
    rows: int


@dataclass(frozen=True)
class Posterior(Effect):
    """One of our results.

    `chance_of_change` is that the results which it takes as withheld would change the review's own
    conclusion if they were found. `chance_by_study` is the same for each one alone. A model that
    does not predict them has neither.
    """

    fit: ModelFit = field(kw_only=True)
    chance_of_change: float | None = None
    chance_by_study: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class AnalysisResult:
    """`reason` says why any result that was due is lacking."""

    own: OwnResult | None = None
    subgroups: tuple[OwnSubgroup, ...] = ()
    subgroup_test: SubgroupTest | None = None
    # None where the file stores no result.
    matches_stored: bool | None = None
    uncorrected: Posterior | None = None
    corrected: Posterior | None = None
    corrected_all: Posterior | None = None
    counts: str = "normal"
    reason: str = ""
    warnings: tuple[Notice, ...] = ()

    @property
    def posteriors(self) -> dict[str, Posterior]:
        return {name: found for name in SUSPECTS if (found := getattr(self, name))}

    @property
    def converged(self) -> bool:
        has_failed = any(notice.code == "fit_failed" for notice in self.warnings)
        return not has_failed and all(each.fit.converged for each in self.posteriors.values())


@dataclass(frozen=True, eq=False)
class ReviewResult:
    """`findings` follows `table.analyses`."""

    table: ReviewTable = field(repr=False)
    settings: Settings
    findings: tuple[AnalysisResult, ...] = field(repr=False)
    warnings: tuple[Notice, ...]
    versions: dict[str, str]

    @property
    def converged(self) -> bool:
        return all(found.converged for found in self.findings)

    @property
    def by_analysis(self) -> list[tuple[ReviewAnalysis, AnalysisResult]]:
        return list(zip(self.table.analyses, self.findings, strict=True))
