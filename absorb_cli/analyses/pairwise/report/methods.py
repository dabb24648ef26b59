"""The methods paragraphs, written from what was actually run."""

from absorb_cli.analyses.moderators import report as moderators
from absorb_cli.analyses.pairwise import risks
from absorb_cli.analyses.pairwise import words as phrases
from absorb_cli.analyses.pairwise.absolute import absolute_effects, given_baseline
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report.checks import convergence_rule
from absorb_cli.analyses.pairwise.verdicts import beyond_text
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.analyses.sensitivity.report import sensitivity_sentences
from absorb_cli.common.prose import by_outcome, counted, joined
from absorb_cli.document import wording
from absorb_cli.document.methods import words_for
from absorb_cli.models.families import family_of
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import Studies

_STANDARD = (
    "We pooled each outcome alone in a standard random-effects meta-analysis, by restricted "
    "maximum likelihood with a normal interval, and described its heterogeneity by τ, I² and "
    "Cochran's Q."
)
_TESTS = {
    "egger": "Egger's regression test (Egger et al., 1997)",
    "begg": "Begg's rank correlation test (Begg and Mazumdar, 1994)",
}


def methods_paragraphs(result: Result, sensitivity: Sensitivity | None) -> list[str]:
    correction = words_for(result.settings.model).methods(result.studies, result.settings)
    paragraphs = [
        [*result.studies.choices],
        [_STANDARD, _pooling(result.studies), *correction],
        _priors(result),
        [*_sampling(result), *_summaries(result)],
        moderators.methods_sentences(result),
        sensitivity_sentences(sensitivity) if sensitivity else [],
    ]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _pooling(studies: Studies) -> str:
    counts, count = studies.counts, len(studies.outcomes)
    pooled = f"We then pooled {joined([*map(_described, studies.outcomes)])} in a Bayesian"
    among = counted(int(studies.estimated.any(axis=1).sum()))
    if count == 1:
        return f"{pooled} random-effects meta-analysis of {among}."
    if count == 2:
        return (
            f"{pooled} bivariate random-effects meta-analysis (Bai et al., 2021) of {among}, of "
            f"which {counts['both']:,} gave an estimate of both outcomes, {counts['only_first']:,} "
            f"of the first only and {counts['only_second']:,} of the second only."
        )
    return (
        f"{pooled} multivariate random-effects meta-analysis of {among}, of which "
        f"{counts['all']:,} gave an estimate of all {count} outcomes."
    )


def _described(outcome: Outcome) -> str:
    scale = ", analysed on the log scale" if outcome.is_ratio else ""
    measure = f" ({outcome.measure_name}{scale})" if outcome.measure else ""
    return f"“{outcome.name}”{measure}"


def _priors(result: Result) -> list[str]:
    priors, settings, family = result.priors, result.settings, family_of(result.settings.model)
    clauses = [
        f"normal with mean 0 and standard deviation {by_outcome(priors.mu_sd)} for each pooled "
        "effect",
        f"half-Cauchy with scale {by_outcome(priors.tau_scale)} for each between-study standard "
        "deviation",
    ]
    if settings.mu_sd or settings.tau_scale:
        source = ""
    else:
        source = ", scaled to the data" if settings.priors == "scaled" else " (Bai et al., 2021)"
    sentences = [f"Priors were {', and '.join(clauses)}{source}."]
    if (count := len(result.studies.outcomes)) > 1:
        support = "from −1 to 1" if count == 2 else "over the valid correlation matrices"
        sentences.append(
            f"The correlations between and within studies had priors uniform {support}."
        )
    if own := words_for(settings.model).prior_clauses(result.studies, settings, priors):
        as_published = family.has_percentiles and not (settings.gamma0_range or settings.gamma1_max)
        source = " (Bai et al., 2021)" if as_published else ""
        sentences.append(f"The priors of the selection model{source} were {'; '.join(own)}.")
    return sentences


def _sampling(result: Result) -> list[str]:
    settings, versions = result.settings, result.versions
    engine = f" with JAGS {versions['jags']}" if "jags" in versions else ""
    runs = [
        f"{fit.draws // settings.chains:,} iterations per chain after a burn-in of "
        f"{fit.burn_in:,} for the {words_for(model).noun}"
        for model, fit in result.models.items()
    ]
    failed = [f"the {words_for(m).noun}" for m, fit in result.models.items() if not fit.converged]
    outcome = f"NOT MET by {joined(failed)}" if failed else "met"
    return [
        f"We used absorb {versions['absorb']}{engine} (seed {settings.seed}) to run "
        f"{settings.chains} Markov chains, keeping {', and '.join(runs)}.",
        f"Our criterion for convergence ({convergence_rule(settings.min_ess)}) was {outcome}.",
    ]


def _absolute(result: Result) -> list[str]:
    baselines = [
        f"{risks.per_thousand(absolute.baseline)} per {risks.PER:,} for “{outcome.name}” "
        f"({'assumed' if given_baseline(result, j) else 'the median of the control arms'})"
        for j, outcome in enumerate(result.studies.outcomes)
        if (absolute := absolute_effects(result, j))
    ]
    return [f"Absolute effects are at a control risk of {joined(baselines)}."] if baselines else []


def _summaries(result: Result) -> list[str]:
    level, effect = wording.level_text(result.settings.level), result.findings[0].uncorrected
    has_ratios = any(outcome.is_ratio for outcome in result.studies.outcomes)
    sentences = [
        f"We report posterior means and equal-tailed {level} credible intervals"
        f"{', exponentiated for ratios' if has_ratios else ''}, and call an effect significant if "
        "its interval excludes the null value."
    ]
    if effect.prediction_lower is not None:
        sentences.append(f"{level} prediction intervals are for the true effect in a new study.")
    if beyond := [
        f"{phrases.typeset(text)} for “{outcome.name}”"
        for j, outcome in enumerate(result.studies.outcomes)
        if (text := beyond_text(result, j))
    ]:
        sentences.append(f"We give the posterior probability of an effect {joined(beyond)}.")
    sentences += _absolute(result)
    if result.impact:
        sentences.append(
            "We measured how far the correction moved each estimate by D, the Hellinger distance "
            "between the corrected and the uncorrected posterior (Bai et al., 2021)."
        )
    tests = [text for t, text in _TESTS.items() if any(f.asymmetry.get(t) for f in result.findings)]
    if tests:
        sentences.append(f"We assessed funnel-plot asymmetry with {joined(tests)}.")
    return sentences
