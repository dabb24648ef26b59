"""Fit the planned analyses, each with and without the correction."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from absorb_cli.analyses.moderators.plan import Planned
from absorb_cli.analyses.moderators.record import Difference, Level, Moderator, Term, fit_name
from absorb_cli.analyses.pair import FittedPair, build_pair, fit_pair
from absorb_cli.common.errors import Notice
from absorb_cli.frequentist.revman import SubgroupTest, pool_subgroups, subgroup_test
from absorb_cli.models.design.model import build_design_model, one_outcome_settings
from absorb_cli.models.parameters import Draws
from absorb_cli.sampling.run import Progress, titled
from absorb_cli.settings import Settings
from absorb_cli.studies.counts import is_missing
from absorb_cli.studies.synthesis import PlotRow, Pooling
from absorb_cli.studies.table import Studies


@dataclass(frozen=True)
class Moderated:
    """The analyses, with their draws and JAGS code under each model's `fit_name`."""

    moderators: list[Moderator] = field(default_factory=list)
    draws: dict[str, Draws] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)


def fit_moderators(
    studies: Studies,
    planned: Sequence[Planned],
    settings: Settings,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Moderated:
    """Each analysis has chains of its own, so none changes another's draws, or the main fit's."""
    found = Moderated()
    for number, plan in enumerate(planned, start=1):
        own = one_outcome_settings(settings, studies.outcomes, plan.outcome)
        models = build_pair(functools.partial(build_design_model, plan.design, own), own.model)
        pair = fit_pair(models, own, jobs, titled(progress, f"analysis {number} of {len(planned)}"))
        found.draws.update({fit_name(number, name): each for name, each in pair.draws.items()})
        found.texts.update({fit_name(number, name): each for name, each in pair.texts.items()})
        title = f'"{studies.outcomes[plan.outcome].name}" by "{plan.column}"'
        found.warnings.extend(notice.about(title) for notice in pair.warnings)
        found.moderators.append(_moderator(studies, plan, pair))
    return found


def _moderator(studies: Studies, plan: Planned, pair: FittedPair) -> Moderator:
    j = plan.outcome

    def term(name: str, parameter: str, less: str = "") -> Term:
        effect = pair.before_after(parameter, studies.outcomes, j, less=less)
        return Term(**vars(effect), name=name, impact=pair.impact(parameter, less))

    found = Moderator(
        plan.column, studies.outcomes[j].name, j + 1, plan.kind, pair.fits, plan.values
    )
    if plan.kind == "moderator":
        mu, slope = (term(each, each) for each in plan.design.coefficients)
        return replace(found, centre=plan.centre, at_centre=mu, slope=slope)

    parameters = dict(zip(plan.levels, plan.design.coefficients, strict=True))
    levels = []
    for level, parameter in parameters.items():
        missing = is_missing(studies)[np.array([v == level for v in plan.values]), j]
        count, gaps, effect = len(missing), int(missing.sum()), term(level, parameter)
        levels.append(
            Level(**vars(effect), studies=count, missing=gaps, missing_share=gaps / count)
        )
    differences = []
    for second, first in itertools.combinations(plan.levels, 2):
        effect = term(f"{first} vs {second}", parameters[first], parameters[second])
        differences.append(Difference(**vars(effect), first=first, second=second))
    return replace(
        found,
        levels=tuple(levels),
        differences=tuple(differences),
        overall_test=_overall_test(studies, plan, pair.settings),
    )


def _overall_test(studies: Studies, plan: Planned, settings: Settings) -> SubgroupTest | None:
    """A Cochrane review's own, or else among the subgroups' standard results."""
    j, pooling = (
        plan.outcome,
        Pooling(heterogeneity="none" if settings.tau_prior == "zero" else "REML"),
    )
    cells = zip(studies.effects[:, j], studies.standard_errors[:, j], plan.values, strict=True)
    rows = tuple(PlotRow(y, s, subgroup=str(v)) for y, s, v in cells if s > 0 and v is not None)
    if studies.syntheses and (own := studies.syntheses[j]).pooling:
        rows, pooling = own.rows, own.pooling
    return subgroup_test([*pool_subgroups(rows, studies.outcomes[j].measure, pooling).values()])
