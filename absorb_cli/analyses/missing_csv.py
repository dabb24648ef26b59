"""What is missing from a review, as CSV tables."""

from dataclasses import astuple, fields

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.safe_text import csv_text
from absorb_cli.document.missing_words import KIND_WORDS
from absorb_cli.studies.missing import Share, missing_shares
from absorb_cli.studies.table import Studies, cell_kinds


def matrix_csv(studies: Studies) -> str:
    """A row per study and a column per outcome, like the results matrix of ROB-ME."""
    return csv_text(
        ["study", "participants", *(outcome.name for outcome in studies.outcomes)],
        (
            [label, _count(size), *(KIND_WORDS[kind] for kind in kinds)]
            for label, size, kinds in zip(
                studies.labels, studies.sizes.tolist(), cell_kinds(studies), strict=True
            )
        ),
    )


def shares_csv(studies: Studies) -> str:
    """For each outcome, a row for all its gaps and one for each kind."""
    return csv_text(
        ["outcome", "kind", *(field.name for field in fields(Share))],
        (
            [outcome.name, kind, *astuple(share)]
            for outcome, missing in zip(studies.outcomes, missing_shares(studies), strict=True)
            for kind, share in ({"total": missing.total} | missing.by_kind).items()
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


def _count(size: float) -> float:
    return int(size) if size.is_integer() else size
