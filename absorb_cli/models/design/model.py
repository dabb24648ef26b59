"""Build the design-matrix model, in its uncorrected, significance or ABSORB form."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import Message, option
from absorb_cli.models.design.contrasts import Contrasts, independent_contrasts
from absorb_cli.models.design.counts import CountedArms, counted_arms, counts_data, normal_stand_ins
from absorb_cli.models.design.guide import DesignGuide, rough_estimates
from absorb_cli.models.design.selection_guide import guide_selection, selection_data
from absorb_cli.models.design.trials import Design, Trial
from absorb_cli.models.family import family_of
from absorb_cli.models.fast import LARGEST_LOG_DENSITY, SAMPLING_SPAN, named_data, place_shares
from absorb_cli.models.model import Model, Program, advice_on_failure
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.models.priors import Priors
from absorb_cli.models.templates import fill_template
from absorb_cli.models.zones import CRITICAL_Z
from absorb_cli.settings import PER_OUTCOME, Settings
from absorb_cli.studies.measures import Outcome


class Ingredients(NamedTuple):
    """What a form adds: data, values that fill its template, and its sampled nodes' lengths."""

    data: dict[str, Floats]
    values: dict[str, Any]
    sampled: dict[str, int]


def require_design_form(settings: Settings, analysis: str) -> None:
    """Refuse the forms that have no design matrix. `analysis` is what was asked for."""
    for given, form in (
        (settings.missing_studies is not None, option("missing_studies")),
        (settings.model == "ism", option("model", "ism")),
        (settings.likelihood == "full", option("likelihood", "full")),
        (settings.formulation == "literal", option("formulation", "literal")),
    ):
        if given:
            raise InputError(
                Message(analysis, " cannot be combined with ", form, ". It takes ")
                + Message(option("model", "significance"), ", ", option("model", "nbc"), ", or ")
                + Message(option("model", "absorb"), " with the published likelihood.")
            )


def one_outcome_settings(settings: Settings, outcomes: Sequence[Outcome], j: int) -> Settings:
    """The settings of a table, narrowed to its outcome `j`, counted from 0."""
    settings = settings.for_outcomes(outcomes)
    given = {name: values for name in PER_OUTCOME if (values := getattr(settings, name))}
    own: dict[str, Any] = {name: None if v[j] is None else (v[j],) for name, v in given.items()}
    return replace(settings, **own)


def build_design_model(design: Design, settings: Settings, name: str) -> Model:
    """The model called `name`, under the settings of the design's one outcome.

    Its parameters are the design's coefficients, `tau`, and the family's `stems`.
    """
    require_design_form(settings, "A design matrix")
    rows = independent_contrasts(design.trials)
    family = family_of(name)
    priors = _priors(design, settings, name)
    prior_sd = priors.mu_sd[0] / design.units
    guide = rough_estimates(rows, prior_sd, priors)
    counts = own = Ingredients({}, {"exact": False}, {})
    if settings.counts == "exact":
        arms = counted_arms(design)
        # The stand-ins depend on τ, and τ's estimate on them.
        for _ in range(2):
            stand_ins = normal_stand_ins(arms, prior_sd, guide.tau_centre)
            rows = independent_contrasts(stand_ins)
            guide = rough_estimates(rows, prior_sd, priors)
        counts = _counts_part(arms, stand_ins, priors)
    common = _uncorrected_part(rows, prior_sd, guide)
    if name == "significance":
        own = _significance_part(design, settings, priors, guide)
    elif name != UNCORRECTED:
        own = _absorb_part(design, settings, rows, guide)
    zeros = itertools.count(1)
    text = fill_template(
        f"design/{name}",
        priors=priors,
        own=list(family.stems),
        next_zero=zeros.__next__,
        offset=LARGEST_LOG_DENSITY * (len(rows.y) + len(design.trials)),
        span=SAMPLING_SPAN,
        half_pi=math.pi / 2,
        common_effect=priors.is_common_effect,
        **common.values | own.values | counts.values,
    )
    data = common.data | own.data | counts.data | {"zero": np.zeros(next(zeros))}
    sampled = common.sampled | own.sampled | counts.sampled
    return Model(
        name=name,
        program=Program(text, named_data(text, data), sampled, place_shares),
        parameters=[*design.coefficients, "tau", *family.stems],
        fixed=[*family.fixed(settings), *(["tau"] if priors.is_common_effect else [])],
        priors=priors,
        # Its draws are nearly independent, so a short first round is enough.
        cost=4 * len(rows.y),
        can_converge=True,
        advice=advice_on_failure(settings),
    )


def _priors(design: Design, settings: Settings, name: str) -> Priors:
    priors = family_of(name).priors(design.table, settings)
    errors = [trial.selection_error for trial in design.controlled(reported=True)]
    if settings.gamma1_max or not errors:
        return priors
    return replace(priors, gamma1_max=(max(errors),))


def _uncorrected_part(rows: Contrasts, prior_sd: Floats, guide: DesignGuide) -> Ingredients:
    """The terms of the weighted cross-products of x and the residuals, without those that are 0.

    In a network nearly all are, and JAGS is slow both to compile a large matrix and to scale one.
    """
    count = len(prior_sd)
    # The prior enters as one more row for each coefficient, with an effect of zero.
    x, y = np.vstack([rows.x, np.eye(count)]), np.append(rows.y, np.zeros(count))
    columns = np.vstack([x.T, y - x @ guide.start])
    present = (columns != 0).astype(float)
    pairs = np.argwhere(np.triu(present @ present.T + np.eye(count + 1)))
    # The last column is kept whole, so that no sum is empty.
    present[-1] = 1
    in_sum = [np.flatnonzero(present[k] * present[m]) for k, m in pairs]
    ends = np.cumsum([len(each) for each in in_sum])
    entry = np.full((count + 1, count + 1), len(pairs) + 1.0)
    entry[*pairs.T] = entry[*pairs.T[::-1]] = np.arange(1, len(pairs) + 1)
    terms = [columns[k, r] * columns[m, r] for (k, m), r in zip(pairs, in_sum, strict=True)]
    data = {
        "variance": rows.variance,
        "prior_sd": prior_sd,
        "start": guide.start,
        "axes": guide.axes,
        "term": np.concatenate(terms),
        "term_row": np.concatenate(in_sum) + 1.0,
        "first": np.append(0, ends[:-1]) + 1.0,
        "last": ends.astype(float),
        "entry": entry,
    }
    values = {"count": count, "sums": len(pairs)}
    placing = {"tau_centre": guide.tau_centre, "tau_width": guide.tau_width}
    heterogeneity = {"tau_angle": 1} if guide.tau_centre else {}
    return Ingredients(data, values | placing, heterogeneity | {"d": count})


def _counts_part(arms: CountedArms, stand_ins: list[Trial], priors: Priors) -> Ingredients:
    data = counts_data(arms, stand_ins)
    trials = len(data["all_events"])
    sampled = {"level": trials} if arms.is_binomial else {}
    if not priors.is_common_effect:
        sampled["u"] = len(data["events"])
    values = {"exact": True, "trials": trials, "binomial": arms.is_binomial}
    return Ingredients(data | {"zero_trial": np.zeros(trials)}, values, sampled)


def _significance_part(
    design: Design, settings: Settings, priors: Priors, guide: DesignGuide
) -> Ingredients:
    (side,) = settings.sides(design.table.outcomes)
    in_zone, gaps = selection_data(design, side, guide)
    placed = guide_selection(in_zone, gaps, priors, guide)
    data = {
        "in_zone": in_zone,
        "beta_guide": placed.beta,
        "push_guide": placed.push,
        "spread": placed.spread,
    }
    if len(gaps.s):
        data |= {f"gap_{name}": values for name, values in vars(gaps).items()}
    return Ingredients(
        data,
        {
            "tau_centre": placed.tau_centre,
            "tau_width": placed.tau_width,
            "gaps": len(gaps.s),
            "free": len(placed.beta),
            "mirrored": len(gaps.s) > in_zone.sum(),
            "critical": CRITICAL_Z,
        },
        {"beta": len(placed.beta)},
    )


def _absorb_part(
    design: Design, settings: Settings, rows: Contrasts, guide: DesignGuide
) -> Ingredients:
    selected = np.flatnonzero([design.trials[i].control is not None for i in rows.trial])
    if not len(selected):
        raise InputError("ABSORB needs a study that has both a result and a control.")
    _, owner, sizes = np.unique(rows.trial[selected], return_inverse=True, return_counts=True)
    slots = np.arange(sizes.max())
    firsts = np.cumsum(sizes) - sizes
    data = {
        "row": selected + 1.0,
        "row_residual": (rows.y - rows.x @ guide.start)[selected],
        "row_x": rows.x[selected] @ guide.axes,
        "lean": rows.lean[selected],
        "s": np.array([trial.selection_error for trial in design.controlled(reported=True)]),
    }
    if len(slots) > 1:
        data["owner"] = owner + 1.0
        data["rows_of"] = (
            np.where(slots < sizes[:, None], firsts[:, None] + slots, len(owner)) + 1.0
        )
    values = {"selected": len(selected), "slots": len(slots), "fix_rho": settings.fix_rho}
    sampled = ["gamma0", "gamma1", *([] if settings.fix_rho else ["rho"])]
    return Ingredients(data, values, dict.fromkeys(sampled, 1))
