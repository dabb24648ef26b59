"""Convergence diagnostics of draws shaped (chain, draw), by Vehtari et al. (2021).

The values are ArviZ's, which the tests check. They are computed here because even its array
functions import pandas, xarray and scipy.stats, which would greatly slow a small fit.
Each is None for a parameter that never moved, or for chains too short to split.
"""

import functools
import hashlib
import importlib
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Concatenate, ParamSpec

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats
from absorb_cli.sampling.arviz_import import load_arviz

FEWEST_DRAWS = 4
TAILS = (0.05, 0.95)
BLOM_OFFSET = 3 / 8
MOST_REMEMBERED = 10_000

# By dimension.
Labels = Mapping[str, Sequence[str]]
Options = ParamSpec("Options")
_remembered: dict[tuple[tuple[int, ...], bytes], tuple[float, float]] = {}


def preload() -> None:
    """Import what a fit needs only once it has draws, which can be done while workers sample.

    That helps only if the modules on a fit's path `import scipy`, which loads its parts when used.
    """
    for module in ("scipy.special", "scipy.sparse"):
        importlib.import_module(module)


def as_inference_data(
    groups: dict[str, dict[str, Floats]], labels: Mapping[str, Mapping[str, Labels]] | None = None
) -> Any:
    """Draws by group and parameter as what ArviZ plots: InferenceData, or from 1.0 a DataTree.

    `labels` are by group and parameter too, for those that have further dimensions.
    """
    arviz, datasets = load_arviz(), {}
    for group, draws in groups.items():
        own = (labels or {}).get(group, {})
        dims = {name: list(each) for name, each in own.items()}
        coords = {dimension: list(x) for each in own.values() for dimension, x in each.items()}
        datasets[group] = arviz.dict_to_dataset(draws, coords=coords, dims=dims)
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(**datasets)
    import xarray

    return xarray.DataTree.from_dict(datasets)


def _where_defined(
    diagnostic: Callable[Concatenate[Floats, Options], float],
) -> Callable[Concatenate[Floats, Options], float | None]:
    @functools.wraps(diagnostic)
    def checked(draws: Floats, /, *args: Options.args, **kwargs: Options.kwargs) -> float | None:
        if draws.shape[1] < FEWEST_DRAWS or not np.ptp(draws) > 0:
            return None
        with np.errstate(all="ignore"):
            value = float(diagnostic(draws, *args, **kwargs))
        return value if math.isfinite(value) else None

    return checked


@_where_defined
def rhat(draws: Floats) -> float:
    """Rank-normalised split R-hat: the worse of that for location and that for spread."""
    return _rhat_and_ess(draws)[0]


@_where_defined
def ess_bulk(draws: Floats) -> float:
    return _rhat_and_ess(draws)[1]


@_where_defined
def ess_tail(draws: Floats) -> float:
    return min(_ess_of_quantile(draws, probability) for probability in TAILS)


@_where_defined
def mcse_mean(draws: Floats) -> float:
    return float(draws.std(ddof=1) / np.sqrt(_effective_size(_halves(draws))))


@_where_defined
def mcse_quantile(draws: Floats, probability: float) -> float:
    """Half the distance between the draws that lie one standard error of rank to either side."""
    size = _ess_of_quantile(draws, probability)
    levels = scipy.special.ndtr([-1, 1])
    shares = scipy.special.betaincinv(size * probability + 1, size * (1 - probability) + 1, levels)
    below, above = np.clip(shares * draws.size - 1, 0, draws.size - 1)
    ordered = np.sort(draws, axis=None)
    return float(ordered[math.ceil(above)] - ordered[math.floor(below)]) / 2


def _rhat_and_ess(draws: Floats) -> tuple[float, float]:
    """Remembered by content: the stopping rule asks for both, and the summary asks again."""
    key = (draws.shape, hashlib.sha256(draws.tobytes()).digest())
    found = _remembered.get(key)
    if found is None:
        halves = _halves(draws)
        location, spread = map(_normal_scores, (halves, np.abs(halves - np.median(halves))))
        found = max(map(_scale_reduction, (location, spread))), _effective_size(location)
        if len(_remembered) >= MOST_REMEMBERED:
            _remembered.clear()
        _remembered[key] = found
    return found


def _halves(draws: Floats) -> Floats:
    """Each chain as two, so that a drift shows as disagreement. A middle draw is left out."""
    length = draws.shape[1] // 2
    return np.concatenate([draws[:, :length], draws[:, -length:]])


def _normal_scores(values: Floats) -> Floats:
    """The normal quantile of each value's rank; tied values share their mean rank."""
    _, place, ties = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    scores = scipy.special.ndtri((ranks - BLOM_OFFSET) / (values.size + 1 - 2 * BLOM_OFFSET))
    return np.asarray(scores[place]).reshape(values.shape)


def _variances(chains: Floats) -> tuple[np.floating, np.floating]:
    """The variance within chains, and the posterior's, which adds that between them."""
    length, spread = chains.shape[1], chains.var(axis=1).mean()
    return spread * length / (length - 1), spread + chains.mean(axis=1).var(ddof=1)


def _scale_reduction(chains: Floats) -> float:
    within, total = _variances(chains)
    return float(np.sqrt(total / within))


def _ess_of_quantile(draws: Floats, probability: float) -> float:
    return _effective_size(_halves((draws <= np.quantile(draws, probability)).astype(float)))


def _effective_size(chains: Floats) -> float:
    """Sums the autocorrelations in pairs, while those are positive and falling (Geyer 1992)."""
    if np.ptp(chains) == 0:
        return chains.size
    within, total = _variances(chains)
    correlations = 1 - (within - _autocovariances(chains)) / total
    correlations[0] = 1
    # The last lags rest on too few draws to count.
    most = max((len(correlations) - 1) // 2, 1)
    pairs = correlations[: 2 * most].reshape(most, 2).sum(axis=1)
    end = np.append(np.flatnonzero(pairs <= 0), most - 1)[0]
    # The even lag of the first pair left out steadies the sum for antithetic chains.
    time = 2 * np.minimum.accumulate(pairs[:end]).sum() - 1 + max(correlations[2 * end], 0)
    return float(chains.size / max(time, 1 / math.log10(chains.size)))


def _autocovariances(chains: Floats) -> Floats:
    """By lag, averaged over the chains."""
    length = chains.shape[1]
    # At least twice the length, so that no lag wraps round, and quick to transform.
    padded = min(odd * 2 ** math.ceil(math.log2(2 * length / odd)) for odd in (1, 3, 5))
    spectra = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), padded)
    power = (spectra.real**2 + spectra.imag**2).mean(axis=0)
    return np.asarray(np.fft.irfft(power, padded)[:length] / length)
