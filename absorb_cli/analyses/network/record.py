"""What a network's fit finds. Field names are those of the JSON; docs/networks.md explains them."""

import functools
from dataclasses import dataclass, field, replace
from typing import Literal

from absorb_cli.analyses.network.graph import Network, network_of, reporting_pattern
from absorb_cli.common.errors import Notice
from absorb_cli.models.parameters import UNCORRECTED, Draws
from absorb_cli.models.priors import Priors
from absorb_cli.posterior.records import BeforeAfter, DMeasure, Effect, ModelFit
from absorb_cli.settings import Settings
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.table import CellKind, Studies

WhyUncorrected = Literal["not_asked", "no_control", "no_gaps"]


@dataclass(frozen=True)
class NetworkEstimate:
    """On the scale shown: a ratio is a ratio."""

    estimate: float
    lower: float
    upper: float
    significant: bool


@dataclass(frozen=True)
class Rank:
    """1 is the best. `probabilities` are of each rank in turn, and `sucra` runs from 0 to 1."""

    mean: float
    median: int
    lower: int
    upper: int
    sucra: float
    sucra_lower: float
    sucra_upper: float
    probabilities: tuple[float, ...]


@dataclass(frozen=True)
class Evidence:
    """A treatment's arms with a result and without. Participants leave out unknown sizes."""

    studies: int
    participants: float
    missing_studies: int
    missing_participants: float
    # Of all its participants; None where the sizes on either side are unknown.
    missing_share: float | None


@dataclass(frozen=True)
class Treatment(BeforeAfter):
    """Effects are against the reference, which has none. `impact` is D."""

    uncorrected: Effect | None  # type: ignore[assignment]
    name: str
    evidence: Evidence
    impact: DMeasure | None
    uncorrected_rank: Rank
    corrected_rank: Rank | None

    @property
    def ranks(self) -> list[Rank]:
        return [rank for rank in (self.uncorrected_rank, self.corrected_rank) if rank]


@dataclass(frozen=True)
class Comparison:
    """A cell of the league table. A `borderline` change lies within Monte Carlo error."""

    treatment: str
    versus: str
    direct_studies: int
    uncorrected: NetworkEstimate
    corrected: NetworkEstimate | None
    significance_changed: bool
    borderline: bool

    @property
    def estimates(self) -> list[NetworkEstimate]:
        return [each for each in (self.uncorrected, self.corrected) if each]


@dataclass(frozen=True)
class Split:
    """One comparison's direct evidence beside the rest of the network's, both uncorrected."""

    treatment: str
    versus: str
    direct_studies: int
    direct: NetworkEstimate
    indirect: NetworkEstimate
    difference: NetworkEstimate
    p: float
    converged: bool


@dataclass(frozen=True)
class NetworkGap:
    """A missing result of `treatments`, pooled, against `control`. `row` counts from 1.

    `variance_reduction` is the share of the variance of the network's estimate of that same
    comparison that learning the result would be expected to remove.
    """

    row: int
    study: str
    kind: CellKind
    treatments: tuple[str, ...]
    control: str
    estimate: float
    lower: float
    upper: float
    variance_reduction: float


@dataclass(frozen=True)
class EarlierEstimate:
    treatment: str
    versus: str
    effect: NetworkEstimate


@dataclass(frozen=True)
class PredictedResult:
    """The `result` that arrived, on the scale shown, and what was predicted of its `gap`."""

    gap: NetworkGap
    result: float


@dataclass(frozen=True)
class NetworkArrivals:
    """The fit without the results that filled gaps, for the comparisons that those make."""

    is_corrected: bool
    before: tuple[EarlierEstimate, ...]
    predicted: tuple[PredictedResult, ...]


@dataclass(frozen=True)
class NetworkFindings:
    """One outcome. `treatments` are in the network's order, and `gaps` the most informative first.

    `models` has the uncorrected fit, and the corrected one unless `why_uncorrected` gives a reason.
    `node_splits` is None unless they were asked for.
    """

    favoured: str
    why_uncorrected: WhyUncorrected | None
    priors: Priors
    models: dict[str, ModelFit]
    treatments: tuple[Treatment, ...]
    comparisons: tuple[Comparison, ...]
    gaps: tuple[NetworkGap, ...]
    node_splits: tuple[Split, ...] | None
    arrivals: NetworkArrivals | None = None

    @property
    def corrected_model(self) -> str | None:
        return next((name for name in self.models if name != UNCORRECTED), None)

    @property
    def model_names(self) -> list[str]:
        """In the order of each treatment's `effects` and `ranks`."""
        return [UNCORRECTED, *filter(None, [self.corrected_model])]

    @property
    def converged(self) -> bool:
        fits = all(fit.converged for fit in self.models.values())
        return fits and all(split.converged for split in self.node_splits or ())

    @property
    def changes(self) -> list[Comparison]:
        """Those whose significance changes with the correction, the clear ones first."""
        changed = (each for each in self.comparisons if each.significance_changed)
        return sorted(changed, key=lambda each: each.borderline)

    @property
    def by_rank(self) -> list[Treatment]:
        """The best first, after any correction."""
        return sorted(self.treatments, key=lambda treatment: treatment.ranks[-1].mean)


@dataclass(frozen=True, eq=False)
class NetworkResult:
    """`findings`, `draws` and `model_texts` follow the outcomes; the last two may be empty."""

    table: ArmTable = field(repr=False)
    settings: Settings
    findings: tuple[NetworkFindings, ...] = field(repr=False)
    warnings: tuple[Notice, ...]
    versions: dict[str, str]
    draws: tuple[dict[str, Draws], ...] = field(default=(), repr=False)
    model_texts: tuple[dict[str, str], ...] = field(default=(), repr=False)

    @property
    def converged(self) -> bool:
        return all(found.converged for found in self.findings)

    @property
    def is_corrected(self) -> bool:
        """Whether the model that was asked for was fitted to any outcome."""
        return any(found.corrected_model for found in self.findings)

    @functools.cached_property
    def by_outcome(self) -> list[tuple[Network, NetworkFindings]]:
        return [(network_of(self.table, j), found) for j, found in enumerate(self.findings)]

    @property
    def pattern(self) -> Studies:
        said = ("source", "sha256", "columns_used", "choices", "gap_notes", "supplied")
        pattern = reporting_pattern([network for network, _ in self.by_outcome])
        return replace(pattern, **{name: getattr(self.table, name) for name in said})
