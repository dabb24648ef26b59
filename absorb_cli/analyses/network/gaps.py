"""What each gap with a control would have shown, and what learning it would be worth."""

import numpy as np

from absorb_cli.analyses.network.design import coefficient, imputed_variances, trials_by_row
from absorb_cli.analyses.network.graph import Network, reporting_pattern
from absorb_cli.analyses.network.record import NetworkGap
from absorb_cli.common.arrays import Floats
from absorb_cli.models.design.trials import Trial
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import Draws, thinned
from absorb_cli.posterior.gaps import MOST_DRAWS, ZonedResult, variance_explained, zone_weights
from absorb_cli.posterior.intervals import shown
from absorb_cli.settings import Settings


def forecast_gaps(network: Network, settings: Settings, draws: Draws) -> tuple[NetworkGap, ...]:
    """The most informative first; none unless the model says which results get withheld."""
    draws = thinned(draws, MOST_DRAWS)
    (side,) = settings.sides([network.outcome])
    as_first_outcome = {f"{name}1": values for name, values in draws.items()}
    chances = family_of(settings.model).zone_chances(as_first_outcome, 0, side)
    if chances is None:
        return ()
    effects = np.hstack([draws[coefficient(name)] for name in network.treatments[1:]])
    tau, generator = draws["tau"].ravel(), np.random.default_rng(settings.seed)
    trials, pattern = trials_by_row(network), reporting_pattern([network])
    misses, tail = _misses(network, trials), (1 - settings.level) / 2

    def drawn(trial: Trial, mean: Floats, errors: Floats, row: int) -> tuple[ZonedResult, Floats]:
        sd = np.sqrt(errors**2 + tau**2 * np.sum(trial.selection_contrast**2) / 2)
        result = ZonedResult(mean, sd, errors, zone_weights(pattern, row, 0, 1 - chances))
        return result, mean + sd * result.standardised_draw(generator)

    gaps = []
    for row, trial in trials.items():
        if trial.estimates is not None or trial.control is None:
            continue
        study, mean = network.studies[row], effects @ (trial.selection_contrast @ trial.x)
        errors = np.full(len(mean), trial.selection_error)
        worth = variance_explained(mean, *drawn(trial, mean, errors, row))
        # The model takes the imputed error as known, but a prediction allows for its doubt.
        _, values = drawn(trial, mean, errors * generator.choice(misses, len(mean)), row)
        summary = values.mean(), *np.quantile(values, [tail, 1 - tail])
        estimate, lower, upper = (shown(float(value), network.outcome) for value in summary)
        control = study.treatments[trial.control]
        others = tuple(name for name in study.treatments if name != control)
        label = network.labels[row]
        gaps.append(
            NetworkGap(row + 1, label, study.kind, others, control, estimate, lower, upper, worth)
        )
    return tuple(sorted(gaps, key=lambda gap: -gap.variance_reduction))


def _misses(network: Network, trials: dict[int, Trial]) -> Floats:
    """Each reported study's standard error, as a multiple of what would have been imputed."""
    imputed = imputed_variances(network)
    return np.sqrt(
        [t.variances.sum() / imputed[i].sum() for i, t in trials.items() if t.estimates is not None]
    )
