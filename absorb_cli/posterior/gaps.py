"""What each missing result would have shown, and what learning it would be worth.

Both come from a fit's draws, with no refit. Given the parameters, a study's gaps are jointly
normal given its estimates, reweighted by the chance that a result of each zone is withheld.
The model takes a gap's imputed standard error as known, but a prediction allows for its doubt.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats, Places
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import Draws, correlation_matrices, thinned
from absorb_cli.models.zones import ZONES, zone_bounds
from absorb_cli.posterior.intervals import shown
from absorb_cli.posterior.records import GapForecast
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, cell_kinds, gap_standard_errors

MOST_DRAWS = 4000
# Of the Metropolis sampler for a study with several gaps. Its proposals are nearly exact.
STEPS = 8
# A result is taken as learnt once it is known to lie in one of so many equally likely ranges.
RANGES = 25
_TINY = 1e-300
_MIDDLE_ZONES = np.array([0.0, 1.0, 1.0, 0.0])


def forecast_gaps(studies: Studies, settings: Settings, draws: Draws) -> tuple[GapForecast, ...]:
    """The most informative gap first; none unless the model says which results get withheld."""
    family, sides = family_of(settings.model), settings.sides(studies.outcomes)
    draws = thinned(draws, MOST_DRAWS)
    chances = [family.zone_chances(draws, j, side) for j, side in enumerate(sides)]
    hidden = [1 - chance for chance in chances if chance is not None]
    if not hidden:
        return ()
    posterior = _Posterior.of(draws, len(sides))
    for_worth = np.random.default_rng(settings.seed)
    (for_prediction,) = for_worth.spawn(1)
    imputed, kinds = gap_standard_errors(studies), cell_kinds(studies)
    tail = (1 - settings.level) / 2
    forecasts = []
    for i in np.flatnonzero(~studies.reported.all(axis=1)).tolist():
        columns = np.flatnonzero(~studies.reported[i])
        weights = [zone_weights(studies, i, j, hidden[j]) for j in columns.tolist()]
        errors = np.tile(imputed[i], (len(posterior.mu), 1))
        worths = _worths(posterior, studies.effects[i], errors, columns, weights, for_worth)
        for j in columns.tolist():
            errors[:, j] = _plausible_errors(studies, i, j, len(errors), for_prediction)
        mean, covariance = posterior.given(studies.effects[i], errors, columns)
        values = _draw_gaps(mean, covariance, errors[:, columns], weights, for_prediction)
        for j, predicted, worth in zip(columns.tolist(), values.T, worths, strict=True):
            summary = predicted.mean(), *np.quantile(predicted, [tail, 1 - tail])
            estimate, lower, upper = (shown(float(x), studies.outcomes[j]) for x in summary)
            forecasts.append(
                GapForecast(
                    row=i + 1,
                    study=studies.labels[i],
                    outcome=j + 1,
                    kind=str(kinds[i, j]),
                    estimate=estimate,
                    lower=lower,
                    upper=upper,
                    variance_reduction=worth,
                )
            )
    return tuple(sorted(forecasts, key=lambda forecast: -forecast.variance_reduction))


@dataclass(frozen=True)
class _Posterior:
    """By draw: the means, the covariance between studies, and the correlation within them."""

    mu: Floats
    between: Floats
    within: Floats

    @classmethod
    def of(cls, draws: Draws, count: int) -> "_Posterior":
        mu, tau = (np.hstack([draws[f"{s}{j + 1}"] for j in range(count)]) for s in ("mu", "tau"))
        between, within = (correlation_matrices(draws, s, count) for s in ("rho_b", "rho_w"))
        return cls(mu, between * tau[:, :, None] * tau[:, None], within)

    def given(self, effects: Floats, errors: Floats, columns: Places) -> tuple[Floats, Floats]:
        """The mean and covariance of a study's results in `columns`, given its estimates.

        `errors` is shaped (draw, outcome).
        """
        seen = np.flatnonzero(np.isfinite(effects))
        joint = self.between + self.within * errors[:, :, None] * errors[:, None]
        across = joint[:, seen][:, :, columns]
        slopes = np.linalg.solve(joint[:, seen][:, :, seen], across)
        shift = np.einsum("dsg,ds->dg", slopes, effects[seen] - self.mu[:, seen])
        explained = across.transpose(0, 2, 1) @ slopes
        return self.mu[:, columns] + shift, joint[:, columns][:, :, columns] - explained


class ZonedResult:
    """By draw, a normal result that is reweighted by zone. `mass` is the total of the weights."""

    def __init__(self, mean: Floats, sd: Floats, error: Floats, weights: Floats) -> None:
        self._mean, self._sd, self._weights = mean, sd, weights
        self._bounds = zone_bounds(mean, sd, error)
        self._masses = weights * np.diff(self._bounds)
        self.mass = self._masses.sum(axis=1) + _TINY

    def standardised_draw(self, generator: np.random.Generator) -> Floats:
        passed = (
            self._masses.cumsum(axis=1) < (generator.random(len(self.mass)) * self.mass)[:, None]
        )
        zone, draw = np.minimum(passed.sum(axis=1), ZONES - 1), np.arange(len(self.mass))
        below = generator.uniform(self._bounds[draw, zone], self._bounds[draw, zone + 1])
        return np.asarray(scipy.special.ndtri(np.clip(below, _TINY, 1 - 1e-16)))

    def chance_below(self, values: Floats) -> Floats:
        """Shaped (value, draw)."""
        normal = scipy.special.ndtr((values[:, None] - self._mean) / self._sd)
        by_zone = zip(self._weights.T, self._bounds.T[:-1], self._bounds.T[1:], strict=True)
        below = sum(weight * (normal.clip(low, high) - low) for weight, low, high in by_zone)
        return np.asarray(below / self.mass)


def zone_weights(studies: Studies, row: int, outcome: int, hidden: Floats) -> Floats:
    if studies.unrelated[row, outcome]:
        return np.ones_like(hidden)
    return hidden * _MIDDLE_ZONES if studies.non_significant[row, outcome] else hidden


def _plausible_errors(
    studies: Studies, row: int, outcome: int, count: int, generator: np.random.Generator
) -> Floats:
    """Draws of a gap's standard error s, with log(s√n) normal as among the reported studies.

    Where sizes are lacking, it is log s that varies as theirs does.
    """
    known, root_sizes = studies.estimated[:, outcome], np.sqrt(studies.sizes)
    sized = known & np.isfinite(root_sizes)
    if np.isfinite(root_sizes[row]) and sized.sum() > 1:
        known = sized
    else:
        root_sizes = np.ones(len(studies))
    logs = np.log(studies.standard_errors[known, outcome] * root_sizes[known])
    spread = logs.std(ddof=1) * np.sqrt(1 + 1 / len(logs)) if len(logs) > 1 else 0.0
    return np.asarray(np.exp(generator.normal(logs.mean(), spread, count)) / root_sizes[row])


def _draw_gaps(
    mean: Floats,
    covariance: Floats,
    errors: Floats,
    weights: list[Floats],
    generator: np.random.Generator,
) -> Floats:
    """One study's gaps, shaped (draw, gap): proposed one after another, then accepted or not."""
    root = np.asarray(np.linalg.cholesky(covariance), dtype=float)
    kept, kept_weight = np.zeros_like(mean), np.full(len(mean), -np.inf)
    for _ in range(STEPS if len(weights) > 1 else 1):
        proposal, log_weight = mean.copy(), np.zeros(len(mean))
        for g, error in enumerate(errors.T):
            gap = ZonedResult(proposal[:, g], root[:, g, g], error, weights[g])
            log_weight += np.log(gap.mass)
            proposal += root[:, :, g] * gap.standardised_draw(generator)[:, None]
        accepted = log_weight + generator.exponential(size=len(mean)) > kept_weight
        kept[accepted], kept_weight[accepted] = proposal[accepted], log_weight[accepted]
    return kept


def _worths(
    posterior: _Posterior,
    effects: Floats,
    errors: Floats,
    columns: Places,
    weights: list[Floats],
    generator: np.random.Generator,
) -> list[float]:
    """For each of one study's gaps, the share of μ's variance that learning it should remove."""
    mean, covariance = posterior.given(effects, errors, columns)
    values = _draw_gaps(mean, covariance, errors[:, columns], weights, generator)
    precision = np.linalg.inv(covariance)
    worths = []
    for g, j in enumerate(columns):
        pull = np.sum(precision[:, g] * (values - mean), axis=1) / precision[:, g, g]
        given_others = ZonedResult(
            values[:, g] - pull, precision[:, g, g] ** -0.5, errors[:, j], weights[g]
        )
        worths.append(variance_explained(posterior.mu[:, j], given_others, values[:, g]))
    return worths


def variance_explained(mu: Floats, gap: ZonedResult, values: Floats) -> float:
    """Var(E[μ | the result]) / Var(μ): the share of its variance that μ is expected to lose."""
    ends = np.quantile(values, np.linspace(0, 1, RANGES + 1)[1:-1])
    in_range = np.diff(gap.chance_below(ends), axis=0, prepend=0, append=1)
    chance = in_range.sum(axis=1) + _TINY
    shift = in_range @ (mu - mu.mean()) / chance
    return float(chance @ shift**2 / len(mu) / mu.var())
