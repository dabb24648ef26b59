"""Whether a table can be fitted at all, and what makes a fit of it doubtful."""

import numpy as np

from absorb_cli.arrays import Floats
from absorb_cli.errors import InputError, Notice
from absorb_cli.studies.table import Studies

FEWEST_ESTIMATES = 2
# The next two are the paper's own rules for admitting a review (Appendix A.1).
FEWEST_SHARED_STUDIES = 5
HIGHEST_CORRELATION = 0.99
# From here the likelihood of exact copies outgrows the prior as both correlations near 1.
FEWEST_IMPROPER_COPIES = 6


def require_fittable(studies: Studies) -> None:
    """Refuse a table from which no pooled effect can be estimated."""
    problems = [
        f'"{outcome.name}" has an estimate in {count} of {len(studies)} studies; '
        f"a meta-analysis needs at least {FEWEST_ESTIMATES}. Add studies or choose another outcome."
        for outcome, count in zip(studies.outcomes, studies.estimated.sum(axis=0), strict=True)
        if count < FEWEST_ESTIMATES
    ]
    if problems:
        raise InputError("\n".join(problems))


def suitability_warnings(studies: Studies) -> list[Notice]:
    """Warnings about tables that the paper would have left out."""
    notices = []
    shared = studies.counts["both"]
    if shared < FEWEST_SHARED_STUDIES:
        who = {0: "No study gives", 1: "Only 1 study gives"}.get(
            shared, f"Only {shared} studies give"
        )
        notices.append(
            Notice(
                "few_shared_studies",
                f"{who} both outcomes (the paper asks for {FEWEST_SHARED_STUDIES}), so the "
                "correlations between the outcomes rest on their priors.",
            )
        )
    if outcomes_duplicated(studies):
        notices.append(
            Notice(
                "near_identical_outcomes",
                "The two outcomes are identical, apart from sign and units, in every study that "
                "gives both. The model then has no proper posterior, so the fit is cut short and "
                "cannot be relied on. Choose two distinct outcomes.",
            )
        )
    elif outcomes_nearly_identical(studies):
        notices.append(
            Notice(
                "near_identical_outcomes",
                f"The two outcomes are nearly identical (correlation over {HIGHEST_CORRELATION}). "
                "Check that they are not one outcome entered twice.",
            )
        )
    return notices


def outcomes_nearly_identical(studies: Studies) -> bool:
    return nearly_identical(studies.effects[studies.estimated.all(axis=1)])


def nearly_identical(shared: Floats) -> bool:
    """Whether two columns of effects, from the same studies, are one outcome twice."""
    # Any two points lie on a line.
    if len(shared) < 3:
        return False
    if np.ptp(shared, axis=0).min() == 0:
        return bool(np.allclose(shared[:, 0], shared[:, 1], atol=0))
    return bool(abs(np.asarray(np.corrcoef(shared.T))[0, 1]) > HIGHEST_CORRELATION)


def outcomes_duplicated(studies: Studies) -> bool:
    """Whether one outcome is the other again, in other units, standard errors and all."""
    rows = studies.estimated.all(axis=1)
    if rows.sum() < FEWEST_IMPROPER_COPIES:
        return False
    unit = studies.standard_errors[rows][0]
    errors = studies.standard_errors[rows] / unit
    first, second = ((studies.effects[rows] - studies.effects[rows][0]) / unit).T
    return np.allclose(errors[:, 0], errors[:, 1], rtol=1e-9, atol=0) and any(
        first.any() and np.allclose(first, sign * second, rtol=1e-9, atol=1e-9) for sign in (1, -1)
    )
