"""The D measures: how far the correction moves the posterior of the mean effects."""

import itertools
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import joined
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED, mean_names
from absorb_cli.posterior import cochrane_reference
from absorb_cli.posterior.density import BlockDensity
from absorb_cli.posterior.hellinger import Distance, hellinger
from absorb_cli.posterior.records import DMeasure
from absorb_cli.settings import MODELS
from absorb_cli.studies.measures import MOST_OUTCOMES
from absorb_cli.studies.table import outcome_pairs

FEWEST_DRAWS = 40
POOLED = "D12_pooled"
POSSIBLE_MEANS = mean_names(MOST_OUTCOMES)


def d_measure(corrected: Any, uncorrected: Any) -> dict[str, DMeasure]:
    """Hellinger distances between two posteriors: DJ for each outcome and DJK for each pair.

    Parameters
    ----------
    corrected, uncorrected
        Draws in the order sampled; D is symmetric in the two. Either a mapping or data frame
        with `mu1`, `mu2` and so on up to `mu7`, each flat or shaped (chain, draw), or an array
        with one column per outcome.

    Returns
    -------
    dict
        The measures by name. `D12_pooled` and the percentiles come from the paper's two-outcome
        ABSORB fits, so they are left out for more outcomes, and where the other parameters
        among the draws show another kind of fit.

    Examples
    --------
    >>> draws = np.random.default_rng(1).normal(size=(2, 20_000))
    >>> round(d_measure(draws[0] + 1, draws[1])["D1"].value, 1)  # √(1 − exp(−1/8)) = 0.34
    0.3
    """
    samples = [_columns(corrected, "corrected"), _columns(uncorrected, "uncorrected")]
    means, others = (list(sample) for sample in samples)
    if means != others:
        raise InputError(
            f"One set of draws has {joined(means)}, the other {joined(others)}. "
            "Give the same outcomes in both."
        )
    margins = [{mean: BlockDensity(x[:, None]) for mean, x in s.items()} for s in samples]
    single = {mean: hellinger(*([margin[mean]] for margin in margins)) for mean in means}
    distances = {_name(mean): distance for mean, distance in single.items()}
    for a, b in itertools.combinations(means, 2):
        joint = hellinger(*([BlockDensity(np.column_stack([s[a], s[b]]))] for s in samples))
        # A joint distance is never less than a marginal one, and those are the better estimated.
        distances[_name(a, b)] = Distance(*map(max, joint, single[a], single[b]))
    ranked = _may_be_the_papers(means, {*_variables(corrected), *_variables(uncorrected)})
    if ranked and len(means) == 2:
        distances[POOLED] = hellinger(*(list(margin.values()) for margin in margins))
    return {name: _interpreted(name, distance, ranked) for name, distance in distances.items()}


def paper_describes(model: str, count: int) -> bool:
    """Whether the paper's tables of D describe this model's fits of so many outcomes."""
    return count == 2 and family_of(model).has_percentiles


def measure_names(model: str, count: int) -> list[str]:
    """The keys of a fit's `impact`."""
    if model == UNCORRECTED:
        return []
    means = mean_names(count)
    pairs = [_name(means[j], means[k]) for j, k in outcome_pairs(count)]
    return [*map(_name, means), *pairs, *([POOLED] if paper_describes(model, count) else [])]


def _name(*means: str) -> str:
    return "D" + "".join(mean.removeprefix("mu") for mean in means)


def _may_be_the_papers(means: list[str], variables: set[Any]) -> bool:
    """A whole fit's parameters tell its model. The means alone could be from any."""
    fitted = [
        model
        for model in MODELS
        if model != UNCORRECTED and variables.issuperset(family_of(model).parameters(len(means)))
    ]
    if fitted:
        return all(paper_describes(model, len(means)) for model in fitted)
    return set(means) <= set(mean_names(2))


def _interpreted(name: str, distance: Distance, ranked: bool) -> DMeasure:
    value, guide = distance.value, cochrane_reference
    return DMeasure(
        *distance,
        bands=guide.bands(value),
        percentile=guide.percentile(name, value) if ranked else None,
        percentile_non_negligible=guide.percentile_non_negligible(name, value) if ranked else None,
    )


def _variables(draws: Any) -> Collection[Any]:
    """The names in a mapping or a data frame; an array has none."""
    return list(draws) if isinstance(draws, Mapping) else list(getattr(draws, "columns", ()))


def _columns(draws: Any, role: str) -> dict[str, Floats]:
    try:
        if names := _variables(draws):
            means = (mean for mean in POSSIBLE_MEANS if mean in names)
            columns = {mean: np.asarray(draws[mean], dtype=float).ravel() for mean in means}
        else:
            table = np.asarray(draws, dtype=float)
            table = table[:, None] if table.ndim == 1 else table
            fits = table.ndim == 2 and table.shape[1] <= MOST_OUTCOMES
            columns = dict(zip(POSSIBLE_MEANS, table.T, strict=False)) if fits else {}
    except (TypeError, ValueError):
        columns = {}
    if len({len(column) for column in columns.values()}) != 1:
        raise InputError(
            f"The {role} draws must be numbers: mu1, mu2 and so on, of equal length, or an array "
            f"with a row per draw and a column for each of up to {MOST_OUTCOMES} outcomes."
        )
    for name, column in columns.items():
        if len(column) < FEWEST_DRAWS:
            problem = f"number only {len(column)}; D needs {FEWEST_DRAWS}, and thousands are better"
        elif not np.isfinite(column).all():
            problem = "include missing or infinite values; remove those draws"
        elif np.ptp(column) == 0:
            problem = "are all the same, so they have no density; check that the chain moved"
        else:
            continue
        raise InputError(f"The {role} draws of {name} {problem}.")
    return columns
