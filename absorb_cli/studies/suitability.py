"""Whether a table can be fitted at all, and what makes a fit of it doubtful."""

from collections.abc import Iterator

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import counted, listed, quoted, separated
from absorb_cli.studies.table import (
    Studies,
    estimates_of,
    outcome_pairs,
    select_outcomes,
    select_rows,
)

FEWEST_ESTIMATES = 2
# The next two are the paper's own rules for admitting a review (Appendix A.1).
FEWEST_SHARED_STUDIES = 5
HIGHEST_CORRELATION = 0.99
# From here the likelihood of exact copies outgrows the prior as both correlations near 1.
FEWEST_IMPROPER_COPIES = 6
FEWEST_SUSPECT_REPEATS = 3
# A standard error this much below the rest needs a trial 10,000 times their size.
_TINY_ERROR_FACTOR = 100
_IMPROPER = (
    "The model then has no proper posterior, so the fit is cut short and cannot be relied on."
)


def fewest_estimates(priors: str) -> int:
    """One study says nothing of τ, so it needs priors that do."""
    return 1 if priors == "typical" else FEWEST_ESTIMATES


def require_fittable(studies: Studies, priors: str = "paper") -> None:
    """Refuse a table from which no pooled effect can be estimated."""
    problems = [
        f'"{outcome.name}" has an estimate in {count} of {len(studies)} studies; a meta-analysis '
        f"needs at least {fewest_estimates(priors)}. Add studies or choose another outcome."
        + (" With " + option("priors", "typical") + ", one is enough." if count else "")
        for outcome, count in zip(studies.outcomes, studies.estimated.sum(axis=0), strict=True)
        if count < fewest_estimates(priors)
    ]
    if problems:
        raise InputError(separated("\n", problems))


def suitability_warnings(studies: Studies) -> list[Notice]:
    """Warnings about tables that the paper would have left out, or that look mistyped."""
    pairs = _pairs(studies)
    notices = [*_few_shared_warnings(pairs), *_identical_effects_warnings(studies, pairs)]
    notices += _tiny_error_warnings(studies)
    for pair in pairs:
        names = "The two outcomes" if len(pairs) == 1 else quoted(o.name for o in pair.outcomes)
        if _duplicated(pair):
            message = (
                f"{names} are identical, apart from sign and units, in every study that gives "
                f"both. {_IMPROPER} " + advice("Choose distinct outcomes.")
            )
        elif nearly_identical(pair.effects):
            message = (
                f"{names} are nearly identical (correlation over {HIGHEST_CORRELATION}). "
                + advice("Check that they are not one outcome entered twice.")
            )
        else:
            continue
        notices.append(Notice("near_identical_outcomes", message))
    return notices


def has_improper_posterior(studies: Studies) -> bool:
    return any(_duplicated(pair) or _both_constant(pair) for pair in _pairs(studies))


def _pairs(studies: Studies) -> list[Studies]:
    """Each pair of outcomes, in the studies that give both."""
    pairs = (select_outcomes(studies, pair) for pair in outcome_pairs(len(studies.outcomes)))
    return [select_rows(pair, np.asarray(pair.estimated.all(axis=1))) for pair in pairs]


def _few_shared_warnings(pairs: list[Studies]) -> list[Notice]:
    sparse = [pair for pair in pairs if len(pair) < FEWEST_SHARED_STUDIES]
    if not sparse:
        return []
    if len(pairs) == 1:
        shared = len(pairs[0])
        who = (
            f"Only {counted(shared, 'study gives', 'studies give')}" if shared else "No study gives"
        )
        lack = f"{who} both outcomes (the paper asks for {FEWEST_SHARED_STUDIES})"
    else:
        names = [" with ".join(f'"{o.name}"' for o in pair.outcomes) for pair in sparse]
        lack = f"Fewer than {FEWEST_SHARED_STUDIES} studies give {listed(names, most=3)}"
    message = f"{lack}, so the correlations between those outcomes rest on their priors."
    return [Notice("few_shared_studies", message)]


def _identical_effects_warnings(studies: Studies, pairs: list[Studies]) -> list[Notice]:
    stuck = {o.name for pair in pairs if _both_constant(pair) for o in pair.outcomes}
    names = [
        outcome.name
        for j, outcome in enumerate(studies.outcomes)
        if outcome.name in stuck or _constant(estimates_of(studies, j)[0], FEWEST_SUSPECT_REPEATS)
    ]
    if not names:
        return []
    where = "in every study that gives more than one of them" if stuck else "in every study"
    sentences = [
        f"The effects of {quoted(names)} are identical {where}, which sampling error would "
        "hardly allow.",
        *([_IMPROPER] if stuck else []),
        advice("Check that a pooled effect was not filled down the column."),
    ]
    return [Notice("identical_effects", separated(" ", sentences))]


def _tiny_error_warnings(studies: Studies) -> Iterator[Notice]:
    for j, outcome in enumerate(studies.outcomes):
        errors = studies.standard_errors[:, j]
        given = np.sort(errors[studies.estimated[:, j]])
        # The upper median, so that two studies can be compared.
        usual = given[len(given) // 2] if len(given) else 0
        if tiny := [studies.labels[i] for i in np.flatnonzero(errors < usual / _TINY_ERROR_FACTOR)]:
            message = (
                f'In "{outcome.name}", the standard error of {quoted(tiny)} is under 1/'
                f"{_TINY_ERROR_FACTOR} of the usual one, {usual:.2g}, and may take over the fit. "
                + advice("Check it, and that a variance was not entered for it.")
            )
            yield Notice("near_zero_variance", message)


def _constant(effects: Floats, fewest: int) -> bool:
    return len(effects) >= fewest and bool((effects == effects[0]).all())


def _both_constant(pair: Studies) -> bool:
    return _constant(pair.effects, FEWEST_IMPROPER_COPIES)


def nearly_identical(shared: Floats) -> bool:
    """Whether two columns of effects, from the same studies, are one outcome twice."""
    # Any two points lie on a line.
    if len(shared) < 3:
        return False
    if np.ptp(shared, axis=0).min() == 0:
        return bool(np.allclose(shared[:, 0], shared[:, 1], atol=0))
    return bool(abs(np.asarray(np.corrcoef(shared.T))[0, 1]) > HIGHEST_CORRELATION)


def _duplicated(pair: Studies) -> bool:
    """Whether one outcome is the other again, in other units, standard errors and all."""
    if len(pair) < FEWEST_IMPROPER_COPIES:
        return False
    unit = pair.standard_errors[0]
    errors = pair.standard_errors / unit
    first, second = ((pair.effects - pair.effects[0]) / unit).T
    return np.allclose(errors[:, 0], errors[:, 1], rtol=1e-9, atol=0) and any(
        first.any() and np.allclose(first, sign * second, rtol=1e-9, atol=1e-9) for sign in (1, -1)
    )
