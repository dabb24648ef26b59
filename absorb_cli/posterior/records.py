"""What the analysis finds. Field names are those of the JSON; docs/outputs.md explains them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameter:
    """One parameter's posterior, on the analysis scale. A fixed one has no diagnostics."""

    mean: float
    sd: float
    median: float
    lower: float
    upper: float
    mcse: float | None
    ess_bulk: float | None
    ess_tail: float | None
    rhat: float | None


@dataclass(frozen=True)
class ModelFit:
    """One model's summaries. `draws` counts those kept over all chains; `burn_in` is per chain."""

    converged: bool
    draws: int
    burn_in: int
    parameters: dict[str, Parameter]


@dataclass(frozen=True)
class Effect:
    """A pooled effect as a reader wants it: a ratio is on the ratio scale.

    The prediction interval is for a new study's true effect; early results have none.
    `prob_beyond` is the probability of a pooled effect beyond the threshold, if one was given.
    """

    estimate: float
    lower: float
    upper: float
    prob_negative: float
    prob_positive: float
    significant: bool
    borderline: bool
    prediction_lower: float | None = None
    prediction_upper: float | None = None
    prob_beyond: float | None = None


@dataclass(frozen=True)
class Change:
    """What the correction did to one outcome. `shift` is on the analysis scale."""

    shift: float
    direction: str
    jaccard: float
    significance_changed: bool
    borderline: bool


@dataclass(frozen=True)
class BeforeAfter:
    """One effect without the correction and with it. The last two are None if there is none."""

    uncorrected: Effect
    corrected: Effect | None
    change: Change | None

    @property
    def effects(self) -> list[Effect]:
        """The uncorrected, then any corrected."""
        return [effect for effect in (self.uncorrected, self.corrected) if effect]


@dataclass(frozen=True)
class Reporting:
    """The share of studies that reported an outcome, beside the model's chance of reporting."""

    observed_share: float
    fitted_chance: float


@dataclass(frozen=True)
class DMeasure:
    """A Hellinger distance with its 95% Monte Carlo interval, read against the paper's reviews."""

    value: float
    lower: float
    upper: float
    bands: tuple[str, ...]
    percentile: float | None
    percentile_non_negligible: float | None


@dataclass(frozen=True)
class GapForecast:
    """A missing result, predicted on the scale shown. `row` and `outcome` count from 1.

    `variance_reduction` is the share of the pooled effect's variance that learning it would be
    expected to remove.
    """

    row: int
    study: str
    outcome: int
    kind: str
    estimate: float
    lower: float
    upper: float
    variance_reduction: float
