"""The Methods' paragraphs, written from what was actually run."""

from collections.abc import Sequence
from dataclasses import dataclass

from absorb_cli.common.citations import BAI, cited
from absorb_cli.common.prose import joined, paragraph, separated
from absorb_cli.document import phrases, wording
from absorb_cli.document.conclusions import beyond_text
from absorb_cli.document.methods import words_for
from absorb_cli.document.methods.words import Fitted
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.sampling.convergence import LARGEST_RHAT, NUISANCE_SHARE
from absorb_cli.settings import Settings
from absorb_cli.studies.scarcity import is_unitless

_LIKELIHOODS = {
    "OR": "binomial with a logit link",
    "RR": "Poisson in proportion to its size",
    "IRR": "Poisson in proportion to its person-time",
}
_SOURCES = {
    "paper": cited(BAI),
    "scaled": ", scaled to the data",
    "typical": ", after the weakly informative priors of the R package MetaStan",
}


@dataclass(frozen=True)
class OwnMethods:
    """One analysis's sentences, by where they stand among the shared ones."""

    pooling: Sequence[str]
    # What has the prior of a pooled effect.
    effects: str = "each pooled effect"
    correction: Sequence[str] = ()
    summaries: Sequence[str] = ()
    further_paragraphs: Sequence[Sequence[str]] = ()


def methods_paragraphs(fitted: Fitted, own: OwnMethods) -> list[str]:
    correction = words_for(fitted.settings.model).methods(fitted)
    measures = [outcome.measure or "" for outcome in fitted.studies.outcomes]
    paragraphs = [
        fitted.studies.choices,
        [*own.pooling, *exact_likelihood(measures if fitted.settings.counts == "exact" else [])],
        [*correction, *own.correction],
        prior_sentences(fitted, own.effects),
        [*sampling_sentences(fitted), *_summaries(fitted), *own.summaries],
        *own.further_paragraphs,
    ]
    return [paragraph(*sentences) for sentences in paragraphs if sentences]


def convergence_rule(least: int) -> str:
    return (
        f"R-hat of at most {LARGEST_RHAT} for every parameter, with a bulk effective sample size "
        f"of at least {least:,} for each pooled effect and {NUISANCE_SHARE * least:,.10g} for "
        "the others"
    )


def effects_form(settings: Settings) -> str:
    return "common-effect" if settings.tau_prior == "zero" else "random-effects"


def exact_likelihood(measures: Sequence[str]) -> list[str]:
    """For the measures of the outcomes that have one."""
    if not (forms := dict.fromkeys(_LIKELIHOODS[measure] for measure in measures)):
        return []
    return [
        f"We modelled each arm's events as {' or as '.join(forms)}, with a flat prior for each "
        "study's baseline, and added nothing to empty cells.",
        "Studies with no events say nothing of a ratio, and counted as having reported.",
        "Any continuity correction applied only to the studies' own estimates and significance, "
        "and to methods that pool those.",
    ]


def prior_sentences(fitted: Fitted, effects: str) -> list[str]:
    priors, settings = fitted.priors, fitted.settings
    source = _SOURCES[settings.priors]
    if priors.is_common_effect:
        opening = f"The prior was {priors.mu_words} for {effects}"
    else:
        opening = (
            f"Priors were {priors.mu_words} for {effects}, and {priors.tau_words} for each "
            "between-study standard deviation"
        )
    is_own = settings.mu_sd or settings.tau_scale or settings.tau_prior
    sentences = [opening + ("" if is_own else source) + "."]
    if settings.priors == "typical" and not all(map(is_unitless, fitted.studies.outcomes)):
        sentences.append(
            "Where an outcome has units, any scale that we did not set was in proportion to its "
            "median standard deviation among participants."
        )
    if fitted.together > 1:
        support = "from −1 to 1" if fitted.together == 2 else "over the valid correlation matrices"
        sentences.append(
            f"The correlations between and within studies had priors uniform {support}."
        )
    if clauses := words_for(settings.model).prior_clauses(fitted):
        is_given = settings.gamma0_range or settings.gamma1_max
        source = cited(BAI) if family_of(settings.model).has_percentiles and not is_given else ""
        told = separated("; ", clauses)
        sentences.append("The priors of the selection model" + source + " were " + told + ".")
    return sentences


def sampling_sentences(fitted: Fitted) -> list[str]:
    settings, versions = fitted.settings, fitted.versions
    runs, failed = [], []
    for model in dict.fromkeys(model for model, _ in fitted.fits):
        fits, noun = [fit for name, fit in fitted.fits if name == model], words_for(model).noun
        runs.append(
            f"{_span([fit.draws // settings.chains for fit in fits])} iterations per chain after "
            f"a burn-in of {_span([fit.burn_in for fit in fits])} for the {noun}"
        )
        failed += [] if all(fit.converged for fit in fits) else [f"the {noun}"]
    met = "met" if fitted.converged else f"NOT MET by {joined(failed) or 'some further fits'}"
    engine = f" with JAGS {versions['jags']}" if "jags" in versions else ""
    return [
        f"We used absorb {versions['absorb']}{engine} (seed {settings.seed}) to run "
        f"{settings.chains} Markov chains, keeping {', and '.join(runs)}.",
        f"Our criterion for convergence ({convergence_rule(settings.min_ess)}) was {met}.",
    ]


def _span(counts: Sequence[int]) -> str:
    return " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))


def _summaries(fitted: Fitted) -> list[str]:
    settings, outcomes = fitted.settings, fitted.studies.outcomes
    level, has_ratios = wording.level_text(settings.level), any(o.is_ratio for o in outcomes)
    sentences = [
        f"We report posterior means and equal-tailed {level} credible intervals"
        f"{', exponentiated for ratios' if has_ratios else ''}, and call an effect significant if "
        "its interval excludes the null value."
    ]
    if fitted.has_predictions:
        sentences.append(f"{level} prediction intervals are for the true effect in a new study.")
    if beyond := [
        f"{phrases.typeset(text)} for “{outcome.name}”"
        for j, outcome in enumerate(outcomes)
        if (text := beyond_text(settings, outcomes, j))
    ]:
        sentences.append(f"We give the posterior probability of an effect {joined(beyond)}.")
    if settings.model != UNCORRECTED:
        sentences.append(
            "We measured how far the correction moved each estimate by D, the Hellinger distance "
            "between the corrected and the uncorrected posterior" + cited(BAI) + "."
        )
    return sentences
