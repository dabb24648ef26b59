"""From a table of studies to a result."""

from dataclasses import replace

from absorb_cli.analyses import cautions
from absorb_cli.analyses.moderators.fit import fit_moderators
from absorb_cli.analyses.moderators.plan import plan_moderators
from absorb_cli.analyses.pairwise.doubts import result_warnings
from absorb_cli.analyses.pairwise.record import Findings, Result
from absorb_cli.frequentist.asymmetry import funnel_tests
from absorb_cli.models.families import build_model, family_of
from absorb_cli.models.parameters import UNCORRECTED, Draws
from absorb_cli.posterior.gaps import forecast_gaps
from absorb_cli.posterior.impact import d_measure
from absorb_cli.posterior.intervals import compare, summarise_run
from absorb_cli.posterior.prediction import whole_effect
from absorb_cli.posterior.records import Effect, ModelFit, Parameter
from absorb_cli.posterior.reporting import reporting_check
from absorb_cli.sampling.jags import engine_versions
from absorb_cli.sampling.run import Progress, sample
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, estimates_of
from absorb_cli.version import __version__


def fit_with(
    studies: Studies, settings: Settings, jobs: int | None = None, progress: Progress | None = None
) -> Result:
    settings = settings.seeded().for_outcomes(studies.outcomes)
    # Both are built first, so that what cannot be fitted is refused before any sampling.
    models = {name: build_model(studies, settings, name) for name in (UNCORRECTED, settings.model)}
    planned, cautions_of_plan = plan_moderators(studies, settings)
    # The corrected model goes first: its longer run hides the imports that the summaries need.
    sampled = {name: sample(models[name], settings, jobs, progress) for name in reversed(models)}
    runs = {name: sampled[name] for name in models}
    fits = {name: summarise_run(run, settings.level) for name, run in runs.items()}
    draws = {name: run.draws for name, run in runs.items()}
    missing = family_of(settings.model).missing_studies(studies, settings)
    findings = [_findings(studies, j, settings, fits, draws) for j in range(len(studies.outcomes))]
    impact = d_measure(draws[settings.model], draws[UNCORRECTED]) if len(draws) > 1 else {}

    warnings = cautions.warnings_before_fit(studies, settings)
    for name, run in runs.items():
        if run.unconverged:
            worst = run.unconverged[0]
            summary = fits[name].parameters[worst]
            warnings.append(cautions.convergence_warning(models[name], worst, summary, settings))

    moderated = fit_moderators(studies, planned, settings, jobs, progress)
    warnings += [*cautions_of_plan, *moderated.warnings]

    result = Result(
        studies=studies,
        settings=settings,
        priors=models[settings.model].priors,
        missing_studies=missing,
        models=fits,
        findings=tuple(findings),
        impact=impact,
        warnings=tuple(warnings),
        versions={"absorb": __version__} | engine_versions(),
        draws=draws,
        model_texts={name: model.program.text for name, model in models.items()},
        gaps=forecast_gaps(studies, settings, draws[settings.model]),
        moderators=tuple(moderated.moderators),
        moderator_draws=moderated.draws,
        moderator_texts=moderated.texts,
    )
    return replace(result, warnings=(*result.warnings, *result_warnings(result)))


def _findings(
    studies: Studies,
    j: int,
    settings: Settings,
    fits: dict[str, ModelFit],
    draws: dict[str, Draws],
) -> Findings:
    means = {name: fit.parameters[f"mu{j + 1}"] for name, fit in fits.items()}
    effects = {name: _effect(studies, j, settings, draws[name], mu) for name, mu in means.items()}
    asymmetry = funnel_tests(*estimates_of(studies, j))
    if settings.model == UNCORRECTED:
        return Findings(effects[UNCORRECTED], None, None, None, asymmetry)
    borderline = any(effect.borderline for effect in effects.values())
    return Findings(
        uncorrected=effects[UNCORRECTED],
        corrected=effects[settings.model],
        change=compare(means[UNCORRECTED], means[settings.model], borderline),
        reporting=reporting_check(studies, settings, draws[settings.model], j),
        asymmetry=asymmetry,
    )


def _effect(
    studies: Studies, j: int, settings: Settings, draws: Draws, summary: Parameter
) -> Effect:
    mu, tau = draws[f"mu{j + 1}"], draws[f"tau{j + 1}"]
    return whole_effect(mu, tau, summary, studies.outcomes, j, settings)
