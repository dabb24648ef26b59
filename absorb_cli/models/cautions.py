"""Warnings where the data do not suit the priors or the likelihood that were chosen."""

from collections.abc import Iterator

import numpy as np
import scipy

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import Message, advice, option
from absorb_cli.common.prose import figure
from absorb_cli.models.design.contrasts import Contrasts, independent_contrasts
from absorb_cli.models.design.counts import CountedArms, counted_arms
from absorb_cli.models.design.model import one_outcome_settings
from absorb_cli.models.design.trials import Design, mean_design
from absorb_cli.models.priors import Priors, resolve_priors, units_warnings
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, select_outcomes

# Data contradict a prior that gives data so extreme less than this chance.
TOO_UNLIKELY = 0.025
# At this risk, a Poisson count's standard error is 5% more than a binomial's.
COMMON_RISK = 0.1


def prior_warnings(studies: Studies, settings: Settings) -> list[Notice]:
    notices = units_warnings(studies, settings)
    for j in range(len(studies.outcomes)) if settings.is_extended else ():
        own = one_outcome_settings(settings, studies.outcomes, j)
        notices += design_warnings(mean_design(select_outcomes(studies, [j])), own)
    return notices


def design_warnings(design: Design, settings: Settings) -> list[Notice]:
    """For the settings of the design's one outcome."""
    name = f'"{design.table.outcomes[0].name}"'
    notices: list[Notice] = []
    if settings.priors == "typical" or settings.tau_prior:
        rows, priors = independent_contrasts(design.trials), resolve_priors(design.table, settings)
        notices += _conflicts(rows, priors, priors.mu_sd[0] / design.units, name)
        if len(rows.y) == 1 and not priors.is_common_effect:
            message = (
                f"{name} has an estimate from one study, which cannot show how much studies "
                "differ. The heterogeneity therefore rests on its prior alone, and so does the "
                "width that the interval has beyond that study's own."
            )
            correction = " Any correction rests mostly on its priors too."
            notices.append(Notice("one_study", message + correction * (settings.model != "nbc")))
    if settings.counts == "exact":
        notices += _count_warnings(counted_arms(design), design.table.outcomes[0].measure, name)
    return notices


def chance_of_scatter(rows: Contrasts, priors: Priors) -> float:
    """That the prior of τ would give results as scattered as these, by Cochran's generalised Q."""
    spare = len(rows.y) - np.linalg.matrix_rank(rows.x)
    if not spare:
        return 1.0
    taus, mass = np.zeros(1), np.ones(1)
    if not priors.is_common_effect:
        taus = priors.tau_scale[0] * np.geomspace(1e-3, 1e3, 140)
        mass = taus * np.exp(priors.tau.log_density(taus, priors.tau_scale[0]))
    scatter = _least_squares(rows, taus)[2]
    return float(np.average(scipy.special.chdtrc(spare, scatter), weights=mass))


def _least_squares(rows: Contrasts, taus: Floats) -> tuple[Floats, Floats, Floats]:
    """For each τ: the coefficients, their variances, and the weighted sum of squared residuals."""
    weights = 1 / (rows.variance + taus[:, None] ** 2)
    information = np.array([rows.x.T * each @ rows.x for each in weights])
    covariance = np.linalg.pinv(information, hermitian=True)
    d = np.einsum("tij,tj->ti", covariance, weights * rows.y @ rows.x)
    misfit = np.sum(weights * (rows.y - d @ rows.x.T) ** 2, axis=1)
    return d, np.diagonal(covariance, axis1=1, axis2=2), misfit


def _conflicts(rows: Contrasts, priors: Priors, prior_sd: Floats, name: str) -> Iterator[Notice]:
    check = Message(" Check the data, and compare with ", option("priors", "scaled"), ".")
    if chance_of_scatter(rows, priors) < TOO_UNLIKELY:
        if priors.is_common_effect:
            allowed, fix = "one common effect", " Drop " + option("tau_prior", "zero") + "."
        else:
            allowed, fix = f"the prior of the heterogeneity ({priors.tau_words})", check
        message = (
            f"The studies of {name} differ more than {allowed} allows, so the interval may be too "
            "narrow."
        )
        yield Notice("prior_conflict", message + advice(fix))
    d, variances, _ = _least_squares(rows, np.array(priors.tau_scale[:1]))
    scores = np.abs(d) / np.sqrt(prior_sd**2 + variances)
    if 2 * scipy.special.ndtr(-scores.max()) < TOO_UNLIKELY:
        message = (
            f"An effect on {name} is larger than its prior allows (standard deviation "
            f"{figure(priors.mu_sd[0])}), which pulls the estimate toward no effect."
        )
        yield Notice("prior_conflict", message + advice(check))


def _count_warnings(arms: CountedArms, measure: str | None, name: str) -> Iterator[Notice]:
    risk = arms.events.sum() / arms.exposure.sum()
    if measure == "RR" and risk > COMMON_RISK:
        message = (
            f"{risk:.0%} of the participants had the event of {name}. The exact likelihood of a "
            "risk ratio is Poisson's, which suits rare events: here its interval is too wide."
        )
        fix = Message(" Use ", option("measures", "OR"), ", or ", option("counts", "normal"), ".")
        yield Notice("common_events", message + advice(fix))
    # Each coefficient alone, and all together: that moves a network's reference.
    directions = np.column_stack([arms.x, arms.x.sum(axis=1)])
    if any(_is_unbounded(arms, sign * x) for x in directions.T for sign in (1, -1)):
        message = (
            f"In a comparison of {name}, one side had no events in any study, or nothing but "
            "events. The data then bound its effect on one side only: the estimate and the other "
            "end of its interval rest on the prior."
        )
        yield Notice("one_sided_events", message)


def _is_unbounded(arms: CountedArms, x: Floats) -> bool:
    """Whether no trial's likelihood falls as its arms move ever further along `x`."""
    has_room = arms.exposure > arms.events if arms.is_binomial else np.ones(len(x), dtype=bool)
    compared = [k for k in arms.places_by_trial() if np.ptp(x[k])]
    return bool(compared) and all(
        x[k][arms.events[k] > 0].min(initial=np.inf) >= x[k][has_room[k]].max(initial=-np.inf)
        for k in compared
    )
