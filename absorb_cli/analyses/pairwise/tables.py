"""A result as CSV tables."""

from dataclasses import astuple, fields

import numpy as np

from absorb_cli.analyses.pairwise.absolute import absolute_effects
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import pooled_results
from absorb_cli.common.safe_text import csv_text
from absorb_cli.models.parameters import Draws
from absorb_cli.posterior.records import DMeasure, Parameter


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


def draws_csv(draws: Draws) -> str:
    """A row per draw, chain after chain, both counted from 1."""
    shape = next(iter(draws.values())).shape
    columns = [*(np.indices(shape) + 1), *draws.values()]
    rows = zip(*(column.ravel().tolist() for column in columns), strict=True)
    return csv_text(["chain", "draw", *draws], rows)
