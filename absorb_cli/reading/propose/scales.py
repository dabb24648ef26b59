"""Whether ready-made effects are ratios or their logs, where a sheet leaves that open."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.messages import option
from absorb_cli.reading.effect_sizes import Contrast
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.recipes.recipe import Columns, Doubt, OutcomeRecipe
from absorb_cli.studies.measures import RATIO_MEASURES, parse_measure

# Pooled ratios seldom lie outside 1/3 to 3; some of them come near 1; most are not far from it.
_LARGEST_USUAL_RATIO = 3.0
_NEAR_ONE = 1.25
_LARGEST_USUAL_Z = 3.0
# Between-study SDs that span those of log ratios.
_HETEROGENEITIES = np.array([0, 0.1, 0.2, 0.4, 0.8, 1.6])
_FEWEST_FOR_A_PATTERN = 3
_LOPSIDED = 0.1


def with_scale(outcome: OutcomeRecipe, chosen: str | None) -> OutcomeRecipe:
    """With `ratio` for `value` if the intervals say so. `chosen` is the user's measure."""
    hints, name = outcome.hints, outcome.name
    if not hints or not hints.unscaled:
        return outcome
    measure, effects = chosen or parse_measure(outcome.measure), hints.unscaled
    doubts, problems, are_ratios = [], [], False
    columns = tuple(own["value"] for _, own, _ in outcome.readings if own and "value" in own)
    if measure in RATIO_MEASURES and _could_be_ratios(effects):
        # Intervals wholly above zero are usual for ratios and rare for logs, so ratios get the tie.
        are_ratios = _fit_better_logged(effects, margin=0.5)
        text = (
            "From the shape of their intervals, the effects of {outcome} were taken as "
            f"{'ratios, and logged' if are_ratios else 'logs of ratios'}."
        )
        fix = f"To settle it, head the column {measure} or log{measure}."
        doubts.append(Doubt("scale_inferred", columns, text, fix))
    elif measure in RATIO_MEASURES and _are_mostly_ratios(effects):
        # The rows that can be no ratios are then refused, each at its cell.
        are_ratios = True
    elif measure is None and _are_plainly_ratios(effects):
        message = (
            f'The effects of "{name}" look like ratios that were not logged: their intervals are '
            "above zero, and even only once logged. Name the measure with "
            + option("measures")
            + ": RR, OR or "
            "HR for ratios, or MD if they are differences after all."
        )
        problems.append(Problem(0, message, key="measure"))
    elif measure in (None, *RATIO_MEASURES) and _may_be_ratios(
        effects, bool(measure) and hints.has_log_header
    ):
        which = (
            name if name == f"Outcome {hints.number}" else f"Outcome {hints.number} ({{outcome}})"
        )
        text = f"{which} looks like ratios that were not logged, from its values above zero."
        fix = (
            "If they are ratios, log them, or head a column of them RR, OR or HR (rr1 for y1); if "
            "they are logs already, name the column or the measure logRR, logOR or logHR."
        )
        doubts.append(Doubt("ratios_not_logged", columns, text, fix))
    outcome = outcome.doubting(doubts).hinted(problems)
    if not (are_ratios or problems):
        return outcome
    others = [each._replace(effect=_as_ratio(each.effect)) for each in outcome.otherwise]
    outcome = replace(outcome, measure=outcome.measure or measure or "")
    return replace(outcome, effect=_as_ratio(outcome.effect), otherwise=others)


def _as_ratio(effect: Columns | None) -> Columns | None:
    return effect and {"ratio" if key == "value" else key: own for key, own in effect.items()}


def _could_be_ratios(effects: Sequence[Contrast]) -> bool:
    """Whether there are intervals, and every estimate and limit is above zero."""
    return any(each.interval for each in effects) and all(each.least > 0 for each in effects)


def _are_mostly_ratios(effects: Sequence[Contrast]) -> bool:
    """Whether the intervals above zero have the shape of ratios', though some are not above it."""
    above = [each for each in effects if each.interval and each.least > 0]
    if not above or all(each.least > 0 for each in effects):
        return False
    return _fit_better_logged(above, 1) if len(above) > len(effects) / 2 else _are_lopsided(above)


def _are_plainly_ratios(effects: Sequence[Contrast]) -> bool:
    is_pattern = len(effects) >= _FEWEST_FOR_A_PATTERN and _could_be_ratios(effects)
    return is_pattern and _are_lopsided(effects)


def _are_lopsided(effects: Sequence[Contrast]) -> bool:
    lopsided = sum(each.off_centre for each in effects) / len(effects)
    return lopsided > _LOPSIDED and _fit_better_logged(effects, margin=3)


def _fit_better_logged(effects: Sequence[Contrast], margin: float) -> bool:
    """Whether estimates are nearer the middle of their intervals once logged, by this factor."""
    logged = sum(each.logged().off_centre for each in effects)
    return margin * logged <= sum(each.off_centre for each in effects)


def _may_be_ratios(contrasts: Sequence[Contrast], are_called_logs: bool) -> bool:
    """By their intervals; or with none, if they lie around 1 and their logs suit their errors."""
    if len(contrasts) < _FEWEST_FOR_A_PATTERN:
        return False
    if any(each.interval for each in contrasts):
        is_uneven = _could_be_ratios(contrasts) and _fit_better_logged(contrasts, margin=2)
        return is_uneven or _are_mostly_ratios(contrasts)
    effects, errors = np.array([(each.effect, each.error) for each in contrasts]).T
    if are_called_logs or effects.min() <= 0:
        return False
    logs = np.log(effects)
    if abs(np.average(logs, weights=errors**-2)) > math.log(_LARGEST_USUAL_RATIO):
        return False
    reaches_one = effects.min() < _NEAR_ONE and effects.max() > 1 / _NEAR_ONE
    if not reaches_one or np.median(abs(logs) / errors) > _LARGEST_USUAL_Z:
        return False
    return bool(_log_likelihood(logs, errors) - logs.sum() > _log_likelihood(effects, errors))


def _log_likelihood(effects: Floats, errors: Floats) -> float:
    """Of the random-effects model that fits best, up to a constant."""
    weights = 1 / (errors**2 + _HETEROGENEITIES[:, None] ** 2)
    means = (weights @ effects / weights.sum(axis=1))[:, None]
    return float((np.log(weights) - weights * (effects - means) ** 2).sum(axis=1).max() / 2)
