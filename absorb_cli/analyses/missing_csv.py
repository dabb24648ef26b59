"""What is missing from a review, as the CSV tables that every analysis saves."""

from dataclasses import astuple, fields

from absorb_cli.common.safe_text import csv_text
from absorb_cli.document.missing_words import KIND_WORDS
from absorb_cli.studies.missing import Share, missing_shares
from absorb_cli.studies.table import Studies, cell_kinds

MISSING_FILES = ("results_matrix.csv", "missing_shares.csv")


def missing_files(studies: Studies) -> dict[str, str]:
    return dict(zip(MISSING_FILES, (matrix_csv(studies), shares_csv(studies)), strict=True))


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


def _count(size: float) -> float:
    return int(size) if size.is_integer() else size
