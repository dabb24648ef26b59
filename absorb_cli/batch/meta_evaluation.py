"""The paper's meta-evaluation over a batch's converged reviews, beside the paper's own figures."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from absorb_cli.batch.rows import D_MEASURES, OUTCOME_DS, PAIR_DS, Row, changes_of, values_of
from absorb_cli.batch.summary import status_counts
from absorb_cli.posterior import cochrane_reference as paper
from absorb_cli.runner.ledger import SCHEMA
from absorb_cli.version import __version__

PERCENTS = (10, 25, 50, 75, 90, 95, 100)

Samples = dict[str, list[float]]


def evaluated(rows: Sequence[Row]) -> list[Row]:
    """The reviews that count: those whose fits converged, and that have a corrected one."""
    return [row for row in rows if row["status"] == "converged" and row["D1"] is not None]


def of_two_outcomes(rows: Sequence[Row]) -> list[Row]:
    return [row for row in evaluated(rows) if len(changes_of(row)) == 2]


def paper_describes(rows: Sequence[Row]) -> bool:
    """Whether any of these fits is of the paper's kind: only those have its pooled D."""
    return bool(values_of(rows, ["D12_pooled"]))


def pair_samples(rows: Sequence[Row]) -> Samples:
    """Each D measure's values over the reviews of two outcomes."""
    return _samples(of_two_outcomes(rows), {name: [name] for name in D_MEASURES})


def overall_samples(rows: Sequence[Row]) -> Samples:
    """The D of every outcome and of every pair, whatever a review's number of outcomes."""
    return _samples(evaluated(rows), {"outcomes": OUTCOME_DS, "pairs": PAIR_DS})


def _samples(rows: Sequence[Row], columns: Mapping[str, Sequence[str]]) -> Samples:
    return {name: values for name, each in columns.items() if (values := values_of(rows, each))}


def _quantiles(samples: Samples) -> dict[str, dict[str, float]]:
    return {
        name: {str(p): float(np.percentile(values, p)) for p in PERCENTS}
        for name, values in samples.items()
    }


def meta_evaluation(rows: Sequence[Row]) -> dict[str, Any] | None:
    """Of the reviews with two outcomes, as in the paper."""
    used = of_two_outcomes(rows)
    if not used:
        return None
    changed = np.array([changes_of(row) for row in used])
    kinds = {
        "first": changed[:, 0],
        "second": changed[:, 1],
        "both": changed.all(axis=1),
        "either": changed.any(axis=1),
    }
    return {
        "reviews": len(used),
        "quantiles": _quantiles(pair_samples(used)),
        "significance_changes": {kind: int(flags.sum()) for kind, flags in kinds.items()},
    }


def overall_evaluation(rows: Sequence[Row]) -> dict[str, Any] | None:
    changed = [changes_of(row) for row in evaluated(rows)]
    if not changed:
        return None
    return {
        "reviews": len(changed),
        "outcomes": sum(map(len, changed)),
        "quantiles": _quantiles(overall_samples(rows)),
        "significance_changes": {
            "outcomes": sum(map(sum, changed)),
            "reviews": sum(map(any, changed)),
        },
    }


def papers_evaluation() -> dict[str, Any]:
    return {
        "reviews": paper.REVIEWS,
        "quantiles": {
            name: {str(p): values[p - 1] for p in PERCENTS}
            for name, values in paper.QUANTILES.items()
        },
        "significance_changes": paper.SIGNIFICANCE_CHANGES,
    }


def batch_document(rows: Sequence[Row]) -> dict[str, Any]:
    used = evaluated(rows)
    return {
        "schema": SCHEMA,
        "version": __version__,
        "counts": status_counts(rows),
        "meta_evaluation": meta_evaluation(rows),
        "overall": overall_evaluation(rows),
        "paper": papers_evaluation() if paper_describes(used) or not used else None,
        "reviews": list(rows),
    }
