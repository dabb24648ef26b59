"""Assess a whole review, and look at the result."""

from typing import TYPE_CHECKING, Any

from absorb_cli.analyses.review import tables
from absorb_cli.analyses.review.kind import REVIEW
from absorb_cli.analyses.review.record import ReviewResult
from absorb_cli.api.calls import Place, naming_keywords, read_and_fit
from absorb_cli.api.results import PublicResult
from absorb_cli.common.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame


class ReviewFit(PublicResult, ReviewResult):
    """What `fit_review` gives, and `load_result` of a review. It prints as the command does."""

    _kind = REVIEW

    @naming_keywords
    def to_frame(self, name: str = "summary") -> "DataFrame":
        """One of the folder's tables: "summary", "subgroups", "matrix", "rob_me" or "trials"."""
        import pandas as pd

        if name not in tables.TABLES:
            raise InputError(f'A review has no table "{name}". It has {", ".join(tables.TABLES)}.')
        header, *rows = tables.TABLES[name](self)
        return pd.DataFrame(rows, columns=header)


@naming_keywords
def fit_review(data: "Place | DataFrame", **options: Any) -> ReviewFit:
    """Fit every analysis of a review alone, and assess each for missing results by ROB-ME.

    Parameters
    ----------
    data
        A RevMan file, a Cochrane data package, a sheet, a recipe or a data frame.
    **options
        The keywords of `read_studies`, and those of `fit` that `absorb review` has. Unless given,
        `model` is "significance", `priors` "typical", `seed` 1, and `counts` exact where events
        are rare.

    Returns
    -------
    ReviewFit
        Print it, or use its `to_frame`, `save` and `write_report`.

    Examples
    --------
    >>> result = fit_review("sample_data/depression_review.toml", outcomes=["1.1"], jobs=1)
    >>> result.to_frame()[["number", "name", "studies", "unclear"]]
      number      name  studies  unclear
    0    1.1  Response        8        2
    """
    return ReviewFit._of(read_and_fit(REVIEW, "fit_review", data, options))
