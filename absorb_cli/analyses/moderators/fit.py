"""Fit the planned analyses, each with and without the correction."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from absorb_cli.analyses.cautions import convergence_warning
from absorb_cli.analyses.moderators.plan import Planned
from absorb_cli.analyses.moderators.record import Difference, Level, Moderator, Term, fit_name
from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import Notice
from absorb_cli.models.design.model import build_design_model, one_outcome_settings
from absorb_cli.models.parameters import UNCORRECTED, Draws
from absorb_cli.posterior.impact import d_measure
from absorb_cli.posterior.intervals import compare, pooled_effect, summarise, summarise_run
from absorb_cli.posterior.records import ModelFit, Parameter
from absorb_cli.sampling.run import Progress, sample, titled
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import Studies


@dataclass(frozen=True)
class Moderated:
    """The analyses, with their draws and JAGS code under each model's `fit_name`."""

    moderators: list[Moderator] = field(default_factory=list)
    draws: dict[str, Draws] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class _Posteriors:
    """One analysis's draws and summaries by model, the uncorrected first."""

    outcome: Outcome
    level: float
    draws: dict[str, Draws]
    fits: dict[str, ModelFit]

    def coefficient(self, name: str, parameter: str) -> Term:
        summaries = [fit.parameters[parameter] for fit in self.fits.values()]
        return self._term(name, [draws[parameter] for draws in self.draws.values()], summaries)

    def difference(self, name: str, first: str, second: str) -> Term:
        values = [draws[first] - draws[second] for draws in self.draws.values()]
        return self._term(name, values, [summarise(each, self.level) for each in values])

    def _term(self, name: str, values: Sequence[Floats], summaries: Sequence[Parameter]) -> Term:
        effects = [
            pooled_effect(each, summary, self.outcome, self.level)
            for each, summary in zip(values, summaries, strict=True)
        ]
        if len(effects) == 1:
            return Term(name, effects[0], None, None, None)
        change = compare(summaries[0], summaries[1], any(each.borderline for each in effects))
        impact = d_measure(values[1].ravel(), values[0].ravel())["D1"]
        # The paper's Cochrane reviews say nothing of subgroups.
        unranked = replace(impact, percentile=None, percentile_non_negligible=None)
        return Term(name, effects[0], effects[1], change, unranked)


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
        posteriors = _Posteriors(studies.outcomes[plan.outcome], own.level, {}, {})
        title = f'"{posteriors.outcome.name}" by "{plan.column}"'
        for name in dict.fromkeys([UNCORRECTED, own.model]):
            model = build_design_model(plan.design, own, name)
            run = sample(model, own, jobs, titled(progress, f"analysis {number} of {len(planned)}"))
            posteriors.draws[name] = found.draws[fit_name(number, name)] = run.draws
            posteriors.fits[name] = fit = summarise_run(run, own.level)
            found.texts[fit_name(number, name)] = model.program.text
            for worst in run.unconverged[:1]:
                notice = convergence_warning(model, worst, fit.parameters[worst], own)
                found.warnings.append(replace(notice, message=f"{title}: {notice.message}"))
        found.moderators.append(_moderator(studies, plan, posteriors))
    return found


def _moderator(studies: Studies, plan: Planned, posteriors: _Posteriors) -> Moderator:
    name, number = posteriors.outcome.name, plan.outcome + 1
    found = Moderator(plan.column, name, number, plan.kind, posteriors.fits, plan.values)
    if plan.kind == "moderator":
        mu, slope = (posteriors.coefficient(each, each) for each in plan.design.coefficients)
        return replace(found, centre=plan.centre, at_centre=mu, slope=slope)
    parameters = dict(zip(plan.levels, plan.design.coefficients, strict=True))
    levels = []
    for level, parameter in parameters.items():
        missing = ~studies.estimated[np.array([v == level for v in plan.values]), plan.outcome]
        term, count, gaps = (
            posteriors.coefficient(level, parameter),
            len(missing),
            int(missing.sum()),
        )
        levels.append(Level(**vars(term), studies=count, missing=gaps, missing_share=gaps / count))
    differences = []
    for second, first in itertools.combinations(plan.levels, 2):
        term = posteriors.difference(f"{first} vs {second}", parameters[first], parameters[second])
        differences.append(Difference(**vars(term), first=first, second=second))
    return replace(found, levels=tuple(levels), differences=tuple(differences))
