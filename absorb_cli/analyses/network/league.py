"""From draws of the effects against the reference to every comparison, and to ranks."""

import itertools

import numpy as np

from absorb_cli.analyses.network.design import coefficient
from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.record import Comparison, NetworkEstimate, Rank
from absorb_cli.common.arrays import Floats
from absorb_cli.models.parameters import Draws
from absorb_cli.posterior.intervals import ERROR_MULTIPLE, shown, significant_sign
from absorb_cli.sampling.diagnostics import mcse_quantile
from absorb_cli.studies.measures import Outcome


def effect_draws(network: Network, draws: Draws) -> Floats:
    """Shaped (treatment, chain, draw), with zeros for the reference."""
    effects = [draws[coefficient(name)] for name in network.treatments[1:]]
    return np.stack([np.zeros_like(draws["tau"]), *effects])


def estimate_of(draws: Floats, outcome: Outcome, level: float) -> NetworkEstimate:
    lower, upper = map(float, np.quantile(draws, _tails(level)))
    mean, low, high = (shown(value, outcome) for value in (float(draws.mean()), lower, upper))
    return NetworkEstimate(mean, low, high, significant_sign(lower, upper) != 0)


def comparisons(network: Network, effects: list[Floats], level: float) -> tuple[Comparison, ...]:
    """Each treatment against each earlier one. `effects` are by model, the uncorrected first."""
    direct, null = network.comparisons(network.reported), shown(0.0, network.outcome)
    found = []
    for (m, versus), (k, treatment) in itertools.combinations(enumerate(network.treatments), 2):
        differences = [each[k] - each[m] for each in effects]
        estimates = [estimate_of(each, network.outcome, level) for each in differences]
        changed = len({significant_sign(e.lower - null, e.upper - null) for e in estimates}) > 1
        found.append(
            Comparison(
                treatment=treatment,
                versus=versus,
                direct_studies=direct[versus, treatment],
                uncorrected=estimates[0],
                corrected=estimates[1] if estimates[1:] else None,
                significance_changed=changed,
                borderline=changed and any(_ends_near_null(each, level) for each in differences),
            )
        )
    return tuple(found)


def ranks(effects: Floats, favoured: str, level: float) -> list[Rank]:
    """By treatment. With no favoured side, the highest effect ranks first."""
    count = len(effects)
    merit = effects.reshape(count, -1) * (-1 if favoured == "lower" else 1)
    places = 1 + np.argsort(np.argsort(-merit, axis=0), axis=0)
    lower_tail, upper_tail = _tails(level)

    def sucra(rank: float) -> float:
        """The share of the other treatments that it beats."""
        return (count - rank) / (count - 1)

    found = []
    for own in places:
        ends = np.quantile(own, [lower_tail, 0.5, upper_tail], method="inverted_cdf")
        lower, median, upper = map(int, ends)
        chances = np.bincount(own, minlength=count + 1)[1:] / len(own)
        mean = float(own.mean())
        sucras = sucra(mean), sucra(upper), sucra(lower)
        found.append(Rank(mean, median, lower, upper, *sucras, tuple(chances.tolist())))
    return found


def _tails(level: float) -> tuple[float, float]:
    return (1 - level) / 2, (1 + level) / 2


def _ends_near_null(draws: Floats, level: float) -> bool:
    return any(
        abs(np.quantile(draws, tail)) <= ERROR_MULTIPLE * (mcse_quantile(draws, tail) or 0)
        for tail in _tails(level)
    )
