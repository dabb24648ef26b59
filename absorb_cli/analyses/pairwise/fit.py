"""From a table of studies to a result."""

from dataclasses import replace

from absorb_cli.analyses.moderators.fit import fit_moderators
from absorb_cli.analyses.moderators.plan import plan_moderators, with_moderators_read
from absorb_cli.analyses.pair import FittedPair, build_pair, fit_pair, versions
from absorb_cli.analyses.pairwise.arrivals import fit_before_arrivals
from absorb_cli.analyses.pairwise.doubts import result_warnings, warnings_before_fit
from absorb_cli.analyses.pairwise.record import Findings, Result
from absorb_cli.frequentist.asymmetry import funnel_tests
from absorb_cli.models.families import build_model, family_of
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.posterior.gaps import forecast_gaps
from absorb_cli.posterior.impact import d_measure
from absorb_cli.posterior.reporting import reporting_check
from absorb_cli.sampling.run import Progress
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, estimates_of


def fit_with(
    studies: Studies, settings: Settings, jobs: int | None = None, progress: Progress | None = None
) -> Result:
    settings = settings.seeded().for_outcomes(studies.outcomes)
    models = build_pair(lambda name: build_model(studies, settings, name), settings.model)
    planned, cautions = plan_moderators(studies, settings)
    studies = with_moderators_read(studies, settings)
    pair = fit_pair(models, settings, jobs, progress)
    moderated = fit_moderators(studies, planned, settings, jobs, progress)
    draws = pair.draws
    result = Result(
        studies=studies,
        settings=settings,
        priors=models[settings.model].priors,
        missing_studies=family_of(settings.model).missing_studies(studies, settings),
        models=pair.fits,
        findings=tuple(_findings(studies, j, pair) for j in range(len(studies.outcomes))),
        impact=d_measure(draws[settings.model], draws[UNCORRECTED]) if len(draws) > 1 else {},
        warnings=(
            *warnings_before_fit(studies, settings),
            *pair.warnings,
            *cautions,
            *moderated.warnings,
        ),
        versions=versions(),
        draws=draws,
        model_texts=pair.texts,
        gaps=forecast_gaps(studies, settings, draws[settings.model]),
        moderators=tuple(moderated.moderators),
        moderator_draws=moderated.draws,
        moderator_texts=moderated.texts,
        arrivals=fit_before_arrivals(studies, settings, jobs, progress),
    )
    return replace(result, warnings=(*result.warnings, *result_warnings(result)))


def _findings(studies: Studies, j: int, pair: FittedPair) -> Findings:
    effect = pair.before_after(f"mu{j + 1}", studies.outcomes, j, tau=f"tau{j + 1}")
    draws = pair.draws[pair.settings.model]
    return Findings(
        **vars(effect),
        reporting=reporting_check(studies, pair.settings, draws, j) if effect.corrected else None,
        asymmetry=funnel_tests(*estimates_of(studies, j)),
    )
