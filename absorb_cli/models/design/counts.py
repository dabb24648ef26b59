"""The exact likelihood of arms' events, in the form that design/counts.jags takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from absorb_cli.common.arrays import Flags, Floats, Places
from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import Message, option
from absorb_cli.common.prose import quoted
from absorb_cli.models.design.contrasts import contrast_weights
from absorb_cli.models.design.trials import Design, Trial
from absorb_cli.studies.scarcity import COUNTED_MEASURES

MOST_STEPS = 40
# In log odds or log rates.
LONGEST_STEP, SHORTEST_STEP = 1.0, 0.02
# An arm with no events gives a bound and no estimate; so large a variance places nothing by it.
LEAST_INFORMATION = 1e-6
# Of the baseline, where no arm has participants both with the event and without it.
UNBOUNDED_WIDTH = 10.0
# So many trials with an estimate in every arm rule out a vast τ, which a latent placed by the
# stand-ins could not reach. It mixes up to twice as well as one placed by the crude estimates.
FEWEST_TO_BOUND_TAU = 10


@dataclass(frozen=True, eq=False)
class CountedArms:
    """The arms of the trials with results, end to end. `trial` counts those trials from 0."""

    trial: Places
    x: Floats
    events: Floats
    exposure: Floats
    is_binomial: bool

    def places_by_trial(self) -> list[Places]:
        return np.split(np.arange(len(self.trial)), np.flatnonzero(np.diff(self.trial)) + 1)

    def information(self) -> Floats:
        """The precision of each arm's own estimate; 0 for one that is empty or full."""
        return self.events * (1 - self.events / self.exposure if self.is_binomial else 1)

    def crude(self) -> Floats:
        """Each arm's log odds or log rate, kept finite."""
        others = self.exposure - self.events + 0.5 if self.is_binomial else self.exposure
        return np.log((self.events + 0.5) / others)


def counted_arms(design: Design) -> CountedArms:
    """Or an InputError that says why the counts cannot be modelled."""
    (outcome,) = design.table.outcomes
    exact, drop = option("counts", "exact"), ", or use " + option("counts", "normal") + "."
    if outcome.measure not in COUNTED_MEASURES:
        raise InputError(
            Message(exact, f" takes the measures {', '.join(COUNTED_MEASURES)}, and that of ")
            + f'"{outcome.name}" is {outcome.measure or "unknown"}. Choose one with '
            + Message(option("measures"), drop)
        )
    trials = [trial for trial in design.trials if trial.estimates is not None]
    if lacking := [trial.label for trial in trials if not trial.has_counts]:
        total = "person-time" if outcome.measure == "IRR" else "size"
        raise InputError(
            Message(exact, f' needs each arm\'s events and {total}, and for "{outcome.name}" ')
            + f"the result of {quoted(lacking)} does not come from such counts. Enter them in its "
            + Message("place, leave the study out with ", option("exclude"), drop)
        )
    return CountedArms(
        trial=np.repeat(np.arange(len(trials)), [len(trial.x) for trial in trials]),
        x=np.concatenate([trial.x for trial in trials]),
        events=np.concatenate([trial.events for trial in trials]),
        exposure=np.concatenate([trial.exposure for trial in trials]),
        is_binomial=outcome.measure == "OR",
    )


def normal_stand_ins(arms: CountedArms, prior_sd: Floats, tau: float) -> list[Trial]:
    """Trials whose normal likelihood has the slope and curvature of the exact one at its mode.

    Found by iteratively reweighted least squares. They only tell the sampler where to look.
    """

    def mean_in_trial(values: Floats, weights: Floats) -> Floats:
        starts = np.flatnonzero(np.diff(arms.trial, prepend=-1))
        means = np.add.reduceat(values.T * weights, starts, -1) / np.add.reduceat(weights, starts)
        return np.asarray(means.T[arms.trial])

    eta = arms.crude()
    for _ in range(MOST_STEPS):
        rate = scipy.special.expit(eta) if arms.is_binomial else np.exp(eta)
        information = arms.exposure * rate * (1 - rate if arms.is_binomial else 1)
        variance = 1 / np.maximum(information, LEAST_INFORMATION)
        y = eta + variance * (arms.events - arms.exposure * rate)
        weights = 1 / (variance + tau**2 / 2)
        x, within = arms.x - mean_in_trial(arms.x, weights), y - mean_in_trial(y, weights)
        d = np.linalg.solve(x.T * weights @ x + np.diag(prior_sd**-2.0), weights * within @ x)
        step = y - variance * weights * (within - x @ d) - eta
        if np.abs(step).max() < SHORTEST_STEP:
            break
        eta += step.clip(-LONGEST_STEP, LONGEST_STEP)
    return [Trial(arms.x[k], y[k], variance[k], control=None) for k in arms.places_by_trial()]


def counts_data(arms: CountedArms, stand_ins: Sequence[Trial]) -> dict[str, Floats]:
    """Each trial's arms but its base arm, against that one; as counts.jags takes them.

    `share` weights the arms in `mean_ratio`, and `rough` is an estimate of each contrast. They
    and the `level`s affect speed only.
    """
    information = arms.information()
    rough, variances = arms.crude(), 1 / (information + LEAST_INFORMATION)
    if sum(information[k].all() for k in arms.places_by_trial()) >= FEWEST_TO_BOUND_TAU:
        rough = np.concatenate([np.asarray(trial.estimates) for trial in stand_ins])
        variances = np.concatenate([trial.variances for trial in stand_ins])
    arms, turned = _with_rarer_events(arms)
    rough = np.where(turned, -rough, rough)
    weights = arms.exposure - arms.events if arms.is_binomial else arms.exposure
    rows: dict[str, list[Floats]] = {}
    most_arms = np.bincount(arms.trial).max()
    for places in arms.places_by_trial():
        places = places[np.lexsort((-arms.events[places], -information[places]))]
        base, rest = places[:1], places[1:]
        variance, contrast = contrast_weights(variances[places])
        # The contrasts are orthogonal, so the arms' deviations are half their transpose.
        loading = (contrast.T[1:] - contrast.T[0]) / 2
        signs = np.where(loading[0] < 0, -1, 1)
        contrast, loading = contrast * signs[:, None], loading * signs
        events, total = arms.events[places].sum(keepdims=True), weights[places].sum()
        is_bounded = information[places].any()
        trial = {
            "arm_x": arms.x[rest] - arms.x[base],
            "events": arms.events[rest],
            "size": arms.exposure[rest],
            "share": weights[rest] / total,
            "loading": np.pad(loading, ((0, 0), (0, int(most_arms) - len(places)))),
            "rough": contrast @ rough[places],
            "rough_x": contrast @ arms.x[places],
            "rough_precision": 1 / variance,
            "all_events": events,
            "base_size": arms.exposure[base],
            "base_share": weights[base] / total,
            "level_centre": np.log(events / total),
            "level_width": np.sqrt(1 / events + 1 / total) if is_bounded else [UNBOUNDED_WIDTH],
        }
        for name, values in trial.items():
            rows.setdefault(name, []).append(np.asarray(values))
    counts = np.array([len(each) for each in rows["events"]])
    ranges = {"first_arm": counts.cumsum() - counts + 1.0, "last_arm": counts.cumsum() + 0.0}
    return {name: np.concatenate(each) for name, each in rows.items()} | ranges


def _with_rarer_events(arms: CountedArms) -> tuple[CountedArms, Flags]:
    """Where most participants have the event, the same likelihood counts those without it."""
    excess = np.bincount(arms.trial, 2 * arms.events - arms.exposure)
    turned = (excess > 0)[arms.trial] & arms.is_binomial
    return replace(
        arms,
        x=np.where(turned[:, None], -arms.x, arms.x),
        events=np.where(turned, arms.exposure - arms.events, arms.events),
    ), turned
