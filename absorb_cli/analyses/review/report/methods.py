"""Paragraphs for PRISMA's items 14 and 21, on the risk of bias due to missing results."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from absorb_cli.analyses.review import words
from absorb_cli.analyses.review.assessment import (
    ASYMMETRY_LEVEL,
    FEWEST_FOR_ASYMMETRY,
    LIKELY,
    UNLIKELY,
    Assessed,
    Finding,
)
from absorb_cli.analyses.review.own import pooling_of
from absorb_cli.analyses.review.record import ReviewResult
from absorb_cli.common.citations import EGGER, PAGE, cited
from absorb_cli.common.prose import counted, joined, listed, paragraph, separated
from absorb_cli.document import phrases, wording
from absorb_cli.document.methods import words_for
from absorb_cli.document.methods.paragraphs import (
    effects_form,
    exact_likelihood,
    prior_sentences,
    sampling_sentences,
)
from absorb_cli.document.methods.words import Fitted
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.studies.review import POSSIBLY_WITHHELD, Status
from absorb_cli.studies.rob_me import JUDGEMENTS
from absorb_cli.studies.scarcity import is_unitless
from absorb_cli.studies.table import withheld

MOST_NUMBERS = 15


def fitted_example(result: ReviewResult, every: Sequence[Assessed]) -> Fitted | None:
    """For the shared sentences: every fit, and one analysis's table, unitless if any is."""
    if not (fitted := [each for each in every if each.found.uncorrected]):
        return None
    example = max(fitted, key=lambda each: is_unitless(each.analysis.outcome))
    studies, settings = example.analysis.as_studies(POSSIBLY_WITHHELD), example.settings
    fits = [
        (UNCORRECTED if name == "uncorrected" else settings.model, posterior.fit)
        for each in fitted
        for name, posterior in each.found.posteriors.items()
    ]
    priors, suspect = family_of(settings.model).priors(studies, settings), withheld(studies)
    shared = fits, result.converged, result.warnings, result.versions
    return Fitted(studies, settings, priors, *shared, together=1, suspect=suspect, sized=suspect)


def methods(result: ReviewResult, every: Sequence[Assessed], fitted: Fitted | None) -> list[str]:
    paragraphs = [
        [*result.table.choices, *_eligibility(result, every)],
        _own_results(every),
        _models(every, fitted) if fitted else [],
        _correction(every, fitted) if fitted else [],
        _rob_me(every),
        sampling_sentences(fitted) if fitted else [],
    ]
    return [paragraph(*sentences) for sentences in paragraphs if sentences]


def _numbers(every: Sequence[Assessed]) -> str:
    noun = "analysis" if len(every) == 1 else "analyses"
    return f"{noun} {listed([each.analysis.number for each in every], MOST_NUMBERS)}"


def _eligibility(result: ReviewResult, every: Sequence[Assessed]) -> list[str]:
    again = sum(bool(x.analysis.reanalysis_of) and not x.analysis.part_of for x in every)
    return [
        "We assessed the risk of bias due to missing evidence in each analysis with the ROB-ME tool"
        + cited(PAGE)
        + f", starting from a matrix of {counted(len(result.table.labels))} by "
        f"{counted(len(result.table.outcomes), 'analysis', 'analyses')}, which shows the studies "
        "that were eligible for each.",
        "An eligible study's missing result counted as withheld if we judged it to be missing "
        "because of what it showed, as unrelated if we judged otherwise, and as unclear if we had "
        "made no judgement.",
        f"We took {counted(again, 'analysis', 'analyses')} to use another's data again, and did "
        "not count the studies left out there as missing." * bool(again),
    ]


def _own_results(every: Sequence[Assessed]) -> list[str]:
    pooled = [each for each in every if each.found.own]
    ways = Counter(phrases.pooling_text(pooling_of(x.analysis, x.settings.level)) for x in pooled)
    told = [way + f" ({count:,})" * (len(ways) > 1) for way, count in ways.most_common()]
    if not told:
        return []
    is_own = words.has_own_settings(pooled[0].analysis)
    opening = (
        "We worked out each pooled result again by the review's own settings: "
        if is_own
        else "We pooled each outcome by "
    )
    return [opening + "; ".join(told) + "."]


def _models(every: Sequence[Assessed], fitted: Fitted) -> list[str]:
    settings = fitted.settings
    exact = [x for x in every if x.found.counts == "exact" and x.found.uncorrected]
    measures = [each.analysis.outcome.measure or "" for each in exact]
    sentences = [
        f"We also fitted a Bayesian {effects_form(settings)} model to each analysis alone, and "
        f"report posterior means with equal-tailed {wording.level_text(settings.level)} credible "
        "intervals.",
        *_priors(every, fitted),
    ]
    if exact:
        why = "" if settings.counts else ", where events were rare"
        sentences += [
            f"We used an exact likelihood in {_numbers(exact)}{why}.",
            *exact_likelihood(measures),
        ]
    return sentences


def _correction(every: Sequence[Assessed], fitted: Fitted) -> list[str]:
    settings = fitted.settings
    if not any(each.found.corrected or each.found.corrected_all for each in every):
        return [words_for(UNCORRECTED).introduction]
    model, sideless = (
        words_for(settings.model),
        [x for x in every if x.found.uncorrected and x.side == "unknown"],
    )
    sentences = [
        model.introduction,
        "We fitted it once for the withheld results, where there were any, and once as if the "
        "unclear ones had been withheld too, which served only to show where checking was needed.",
    ]
    if settings.model == "significance":
        sentences += [
            "The standard errors of missing results were imputed from the studies' sizes, or where "
            "those were unknown as the median of the reported ones.",
            "Its priors were " + separated("; ", _selection_priors(every, fitted)) + ".",
            model.assumption(settings),
            f"We assumed no favoured side in {_numbers(sideless)}, so that significance on either "
            "side counted alike." * bool(sideless),
        ]
    return sentences


def _selection_priors(every: Sequence[Assessed], fitted: Fitted) -> list[str]:
    """They depend on whether an analysis has a favoured side."""
    sides = dict.fromkeys(each.side for each in every if each.found.uncorrected)
    each = (replace(fitted, settings=replace(fitted.settings, favoured=(side,))) for side in sides)
    return [*dict.fromkeys(c for own in each for c in words_for("significance").prior_clauses(own))]


def _priors(every: Sequence[Assessed], fitted: Fitted) -> list[str]:
    """Their numbers are given only where they are the same for every analysis of a kind."""
    settings = fitted.settings
    scales = {(each.settings.mu_sd, each.settings.tau_scale) for each in every}
    has_units = [not is_unitless(x.analysis.outcome) for x in every if x.found.uncorrected]
    if len(scales) > 1:
        return ["We set the scales of the priors for each analysis."]
    if settings.priors == "scaled":
        return ["The priors were scaled to each analysis's data."]
    if settings.priors != "typical" or not any(has_units):
        return prior_sentences(fitted, "each pooled effect")[:1]
    scaled = (
        "or an outcome with units, any scale that we did not set was in proportion to its median "
        "standard deviation among participants."
    )
    if all(has_units):
        return [
            "The priors were weakly informative, after those of the R package MetaStan: f" + scaled
        ]
    return [
        *prior_sentences(fitted, "each pooled log ratio or standardised difference")[:1],
        "F" + scaled,
    ]


def _rob_me(every: Sequence[Assessed]) -> list[str]:
    line = "no effect"
    if any(each.threshold is not None for each in every):
        line = "the smallest effect that matters, where we had set one, or else no effect"
    has_chances = any(each.chance is not None for each in every)
    return [
        "The software proposed answers to ROB-ME's questions, and any of ours took their place.",
        "It proposed that missing results would probably change an estimate notably if the "
        f"correction changed where the result stood against {line}.",
        (
            "It also predicted the missing results, added them to the review's result by inverse "
            "variance with its heterogeneity held fixed, and counted how often the conclusion "
            f"changed. A chance of {LIKELY:.0%} or more of undoing a conclusion also counted as "
            f"probable change, and one of {UNLIKELY:.0%} or more of any change as no information."
        )
        * has_chances,
        f"With {FEWEST_FOR_ASYMMETRY} or more studies it judged the pattern of results by Egger's "
        "test" + cited(EGGER) + f", at the {ASYMMETRY_LEVEL:.0%} level.",
    ]


def results(result: ReviewResult, every: Sequence[Assessed]) -> list[str]:
    own = [each for each in every if not each.analysis.part_of]
    counts = Counter(entry.status for each in own for entry in each.analysis.entries)
    kinds = {
        "judged withheld": counts[Status.WITHHELD] + counts[Status.NON_SIGNIFICANT],
        "unclear": counts[Status.UNCLEAR],
        "missing for unrelated reasons": counts[Status.UNRELATED],
    }
    told = [
        f"{count:,} {'was' if count == 1 else 'were'} {kind}"
        for kind, count in kinds.items()
        if count
    ]
    gaps = (
        f"Of {counts.total():,} results of eligible studies, {joined(told) or 'none was missing'}."
    )
    paragraphs = [paragraph(gaps, *_judgements(words.assessed_only(every)))]
    for each in (x for x in every if x.finding in words.FROM_WITHHELD):
        before, after = (
            words.result_text(each, x) for x in (each.found.uncorrected, each.found.corrected)
        )
        paragraphs.append(
            f"In analysis {each.analysis.number} ({each.analysis.outcome.name}), correcting for "
            f"{counted(len(each.withheld), 'withheld result', 'withheld results')} took the "
            f"{each.analysis.outcome.measure_name} from {before} to {after}."
        )
    if unsure := [each for each in every if each.finding is Finding.WORTH_CHECKING]:
        paragraphs.append(
            f"Results of unclear status could change the conclusion of {_numbers(unsure)}. We have "
            "no evidence that they were withheld."
        )
    return paragraphs


def _judgements(every: Sequence[Assessed]) -> list[str]:
    judged = {risk: [x for x in every if x.rob_me.judgement == risk] for risk in JUDGEMENTS[::-1]}
    names = {"high": "a high risk of bias", "low": "a low risk of bias"}
    told = [f"{names.get(risk, risk)} in {_numbers(own)}" for risk, own in judged.items() if own]
    left = sum(bool(each.rob_me.proposed and not each.rob_me.judgement) for each in every)
    return [
        f"By ROB-ME, we judged there to be {'; '.join(told)}." * bool(told),
        f"No ROB-ME judgement has yet been made for {counted(left, 'analysis', 'analyses')}."
        * bool(left),
    ]
