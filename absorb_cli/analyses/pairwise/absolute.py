"""Pooled effects as risks with the treatment, at one risk with the control."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.frequentist.standard import Standard
from absorb_cli.posterior.records import Effect
from absorb_cli.settings import RISK_MEASURES, Settings
from absorb_cli.studies.counts import event_counts
from absorb_cli.studies.table import Studies


@dataclass(frozen=True)
class Risk:
    """From 0 to 1. The interval takes the baseline risk as known."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Absolute:
    """The risk with the control, and with the treatment by each fit."""

    baseline: float
    uncorrected: Risk
    corrected: Risk | None


class Baselined(Protocol):
    """All that a baseline risk comes from."""

    @property
    def studies(self) -> Studies: ...
    @property
    def settings(self) -> Settings: ...


def absolute_effects(result: Result, outcome: int) -> Absolute | None:
    """None unless the outcome is a risk, and its baseline is given or the control arms' known."""
    measure, findings = result.studies.outcomes[outcome].measure, result.findings[outcome]
    baseline, _ = baseline_of(result, outcome)
    # A risk difference beyond 1 is in other units, such as percentage points.
    in_other_units = measure == "RD" and np.nanmax(abs(result.studies.effects[:, outcome])) > 1
    if measure not in RISK_MEASURES or baseline is None or in_other_units:
        return None
    before, *after = (risk_under(effect, baseline, measure) for effect in findings.effects)
    return Absolute(baseline, before, after[0] if after else None)


def baseline_of(result: Baselined, outcome: int) -> tuple[float | None, str]:
    """The risk with the control, and its source in words.

    A risk of 0 or 1 is no use, since every ratio would then read as no effect.
    """
    if given := given_baseline(result, outcome):
        return given, "assumed"
    counts = event_counts(result.studies, outcome)
    if counts.rows.any():
        for risk, source in (
            (np.median(counts.events_c / counts.total_c), "the median of the control arms"),
            (counts.events_c.sum() / counts.total_c.sum(), "that of all the control arms together"),
        ):
            if 0 < risk < 1:
                return float(risk), source
    return None, ""


def given_baseline(result: Baselined, outcome: int) -> float | None:
    given = result.settings.for_outcomes(result.studies.outcomes).baseline_risk
    return given[outcome] if given else None


def risk_under(effect: Effect | Standard, baseline: float, measure: str) -> Risk:
    values = effect.estimate, effect.lower, effect.upper
    return Risk(*(treated_risk(baseline, value, measure) for value in values))


def treated_risk(baseline: float, effect: float, measure: str) -> float:
    """For an effect on the scale shown, and one of `RISK_MEASURES`. It is cut off at 0 and 1."""
    if measure == "OR":
        return effect * baseline / (1 - baseline + effect * baseline)
    if measure == "HR":
        return 1 - math.pow(1 - baseline, effect)
    risk = baseline + effect if measure == "RD" else baseline * effect
    return min(max(risk, 0.0), 1.0)
