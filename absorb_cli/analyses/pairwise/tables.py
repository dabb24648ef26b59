"""A result as CSV tables."""

from collections.abc import Callable
from dataclasses import astuple, fields
from typing import Any

from absorb_cli.analyses.pairwise.absolute import absolute_effects
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import pooled_results
from absorb_cli.common.safe_text import csv_text
from absorb_cli.frequentist.standard import Standard
from absorb_cli.posterior.records import DMeasure, Parameter
from absorb_cli.storage.names import SUMMARY_FILE


def summary_csv(result: Result) -> str:
    """A row per model and parameter, on the analysis scale."""
    return csv_text(
        ["model", "parameter", *(field.name for field in fields(Parameter)), "converged"],
        (
            [model, name, *astuple(parameter), fit.converged]
            for model, fit in result.models.items()
            for name, parameter in fit.parameters.items()
        ),
    )


def findings_csv(result: Result) -> str:
    """A row per outcome and result, on the scale shown, with its heterogeneity or its risks."""
    effect, spread = ["estimate", "lower", "upper", "significant"], ["tau2", "q", "i2"]
    risks = ["baseline_risk", "risk", "risk_lower", "risk_upper"]
    rows = []
    for j, outcome in enumerate(result.studies.outcomes):
        absolute = absolute_effects(result, j)
        for label, pooled in pooled_results(result, j).items():
            risk = getattr(absolute, label.lower(), None)
            rows.append(
                [outcome.name, outcome.measure, label.lower()]
                + [getattr(pooled, name, None) for name in effect + spread]
                + (
                    [absolute.baseline, *astuple(risk)]
                    if absolute and risk
                    else [None] * len(risks)
                )
            )
    return csv_text(["outcome", "measure", "result", *effect, *spread, *risks], rows)


def impact_csv(impact: dict[str, DMeasure]) -> str:
    return csv_text(
        ["measure", *(field.name for field in fields(DMeasure))],
        (
            [name, *(";".join(v) if isinstance(v, tuple) else v for v in astuple(measure))]
            for name, measure in impact.items()
        ),
    )


def gaps_csv(result: Result) -> str | None:
    """A row per gap, the most informative first; None unless the model predicts its gaps."""
    if not result.gaps:
        return None
    outcomes = [result.studies.outcomes[gap.outcome - 1] for gap in result.gaps]
    numbers = ["estimate", "lower", "upper", "variance_reduction"]
    return csv_text(
        ["rank", "study", "outcome", "measure", "kind", *numbers],
        (
            [rank, gap.study, outcome.name, outcome.measure, gap.kind]
            + [getattr(gap, name) for name in numbers]
            for rank, (gap, outcome) in enumerate(zip(result.gaps, outcomes, strict=True), start=1)
        ),
    )


def batch_cells(result: Result) -> dict[str, Any]:
    """Its own part of a row of a batch's summary."""
    studies = result.studies
    cells: dict[str, Any] = {name: measure.value for name, measure in result.impact.items()}
    cells |= {f"studies_with_{k}": n for k, n in studies.counts.items() if k in ("both", "all")}
    for j, found in enumerate(result.findings, 1):
        for label, effect in pooled_results(result, j - 1).items():
            name = f"{label.lower()}{j}"
            cells |= {
                name: effect.estimate,
                f"{name}_lower": effect.lower,
                f"{name}_upper": effect.upper,
            }
            if isinstance(effect, Standard):
                cells[f"{name}_i2"] = effect.i2
        if found.change:
            cells[f"significance_changed{j}"] = found.change.significance_changed
    return cells


# By file name. One that gives None does not apply to that fit.
TABLES: dict[str, Callable[[Result], str | None]] = {
    SUMMARY_FILE: summary_csv,
    "dmeasure.csv": lambda result: impact_csv(result.impact),
    "findings.csv": findings_csv,
    "gap_predictions.csv": gaps_csv,
}
