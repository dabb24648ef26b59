"""What a sensitivity analysis finds. Field names are those of its JSON."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from absorb_cli.common.errors import Notice
from absorb_cli.posterior.intervals import shown, significant_sign
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome

GROUP_TITLES = {
    "uncorrected": "No correction",
    "scarcity": "Models for few studies and rare events",
    "model": "ABSORB: likelihood and priors",
    "missing_studies": "More studies that reported nothing (ABSORB-ISM, full likelihood)",
    "fixed_rho": "ABSORB with a fixed strength of selection",
    "significance": "The significance model",
    "fixed_odds": "The significance model with fixed odds of reporting",
    "assumed": "Other values for what was assumed in reading the trials",
    "comparison": "Comparison methods",
    "leave_one_out": "Leaving one study out",
}
# The comparison methods that are not the paper's.
SARACINI_LABEL = "Saracini and Held's wA, every gap non-significant"
MANTEL_HAENSZEL_LABEL = "Mantel–Haenszel, one common effect"
# The groups that are ranges, each with the value from which its tipping points are measured.
ORIGINS = {"missing_studies": 0, "fixed_rho": 0, "fixed_odds": 1}


@dataclass(frozen=True)
class Interval:
    """One outcome under one scenario; a ratio is on the ratio scale.

    `changed` is whether its significance differs from that of the uncorrected model.
    """

    estimate: float
    lower: float
    upper: float
    significant: bool
    borderline: bool
    changed: bool
    # Of an effect beyond the threshold, if one was given; the comparison methods have none.
    prob_beyond: float | None = None

    def sign(self, outcome: Outcome) -> int:
        """−1 or 1 if it is significantly below or above no effect, and otherwise 0."""
        null = shown(0.0, outcome)
        return significant_sign(self.lower - null, self.upper - null)


@dataclass(frozen=True)
class Scenario:
    """A row of the table. An interval is None where `note` says why there is none."""

    group: str
    label: str
    # K, ρ or the odds ratio, in the groups that vary one.
    value: float | None
    intervals: tuple[Interval | None, ...]
    converged: bool = True
    note: str = ""


@dataclass(frozen=True)
class TippingPoint:
    """Where an outcome (counted from 1) changes significance on the way from a range's origin."""

    outcome: int
    group: str
    # Interpolated between the two fitted values around it.
    value: float
    between: tuple[float, ...]
    # The range that allows for Monte Carlo error; None where the point cannot be placed.
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class Span:
    """A stretch of a range over which significance changes, or may.

    `near` and `far` are the fitted values around it that another seed would not change, outward
    from the origin. Either is None where only borderline rows lie on that side. `end` is the last
    value fitted in that direction.
    """

    near: float | None
    far: float | None
    end: float

    @property
    def ends(self) -> tuple[float, float] | None:
        """In ascending order; None if it cannot be placed."""
        if self.near is None or self.far is None:
            return None
        return min(self.near, self.far), max(self.near, self.far)


@dataclass(frozen=True)
class Sensitivity:
    """`conclusions` has a plain paragraph per outcome; `table_sha256` identifies the studies."""

    version: str
    settings: Settings
    table_sha256: str
    outcomes: tuple[Outcome, ...]
    scenarios: tuple[Scenario, ...]
    tipping_points: tuple[TippingPoint, ...]
    conclusions: tuple[str, ...]
    warnings: tuple[Notice, ...]
    choices: tuple[str, ...] = ()
    # Of the fit that it was saved beside, if there was one.
    fit_digest: str | None = None

    @property
    def converged(self) -> bool:
        return all(scenario.converged for scenario in self.scenarios)


def range_of(scenarios: Sequence[Scenario], group: str, outcome: int) -> dict[float, Interval]:
    """One outcome's (counted from 0) intervals along a range, by the values that were fitted."""
    return {
        row.value: interval
        for row in scenarios
        if row.group == group and row.value is not None and (interval := row.intervals[outcome])
    }


def outward_paths(values: Iterable[float], group: str) -> list[list[float]]:
    """The values below a range's origin and those above it, each starting from the origin."""
    ordered, origin = sorted(values), ORIGINS[group]
    paths = [v for v in ordered[::-1] if v <= origin], [v for v in ordered if v >= origin]
    return [path for path in paths if len(path) > 1]


def tipping_spans(
    scenarios: Sequence[Scenario], group: str, j: int, outcome: Outcome
) -> list[Span]:
    """A borderline or unconverged row may fall either way, so it places no change."""
    fitted = range_of(scenarios, group, j)
    settled = range_of([row for row in scenarios if row.converged], group, j)
    signs = {value: each.sign(outcome) for value, each in settled.items() if not each.borderline}
    spans = []
    for path in outward_paths(fitted, group):
        clear, end = [value for value in path if value in signs], path[-1]
        if not clear:
            spans.append(Span(None, None, end))
            continue
        if clear[0] != path[0]:
            spans.append(Span(None, clear[0], end))
        spans += [Span(a, b, end) for a, b in itertools.pairwise(clear) if signs[a] != signs[b]]
        if clear[-1] != end:
            spans.append(Span(clear[-1], None, end))
    return spans
