"""The methods paragraphs and the assumptions, written from what was actually run."""

from dataclasses import replace

from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.analyses.pairwise.report.checks import convergence_rule
from absorb_cli.common.prose import by_outcome, counted, joined
from absorb_cli.document import wording
from absorb_cli.document.blocks import with_measure
from absorb_cli.document.methods import words_for
from absorb_cli.document.methods.words import Limit
from absorb_cli.studies.table import select_outcomes

_LIMITS = [
    (
        "It assumes that the studies could be exchanged between comparisons.",
        "If patients, doses or years differ from one comparison to another in ways that change "
        "the effect, indirect estimates and ranks mislead. Node-splitting can show a conflict, "
        "but cannot rule one out.",
    ),
    (
        "It uses a normal likelihood.",
        "That is poor where events are rare, and then tends to understate effects.",
    ),
    (
        "It assumes one τ for every comparison.",
        "Comparisons whose studies vary more than the rest get intervals that are too narrow.",
    ),
]
_CORRECTION_LIMITS = [
    (
        "It does not correct head-to-head studies.",
        "A study with no control is taken as it is, and its missing result counts for nothing, "
        "since the data do not say which of its treatments its authors favoured.",
    ),
    (
        "It has been tested on one real network.",
        "There the significance model removed over half of the error in two benefits and added a "
        "little in two harms, and ABSORB mostly added error.",
    ),
]


def corrected_model(result: NetworkResult) -> str | None:
    """The one that was fitted to any outcome."""
    return next((f.corrected_model for f in result.findings if f.corrected_model), None)


def assumptions(result: NetworkResult) -> list[Limit]:
    model = corrected_model(result)
    own = words_for(model or "nbc").limits(result.settings, None)
    return [*own, *(_CORRECTION_LIMITS if model else []), *_LIMITS]


def methods_paragraphs(result: NetworkResult) -> list[str]:
    paragraphs = [_pooling(result), _correction(result), _priors(result), _reporting(result)]
    return [" ".join(sentences) for sentences in paragraphs]


def _pooling(result: NetworkResult) -> list[str]:
    outcomes = [
        f"{with_measure(network.outcome)}, with {len(network.treatments)} treatments in "
        f"{counted(len(network.reported))} and {network.reference} as the reference"
        for network, _ in result.by_outcome
    ]
    logs = ", with ratios on the log scale" * any(o.is_ratio for o in result.table.outcomes)
    return [
        "We fitted a Bayesian random-effects network meta-analysis to each outcome on its own: "
        f"{'; '.join(outcomes)}.",
        f"The model had a normal likelihood{logs}. It assumed consistency and one between-study "
        "standard deviation τ for all comparisons, and allowed for the correlation within studies "
        "of more than two arms.",
    ]


def _correction(result: NetworkResult) -> list[str]:
    settings, model = result.settings, corrected_model(result)
    if not model:
        return ["No correction was made for outcome reporting bias."]
    corrected = [(network, found) for network, found in result.by_outcome if found.corrected_model]
    controls = list(dict.fromkeys(c for network, _ in corrected for c in network.controls))
    if model == "significance":
        suspect = sum(network.is_suspect(s) for network, _ in corrected for s in network.studies)
        form = (
            "a selection model in which the odds that a result is reported depend on its direction "
            "and on whether it is significant at the two-sided 5% level. We treated "
            f"{counted(suspect, 'result', 'results')} as possibly withheld, imputing their "
            "standard errors from the arms' sizes."
        )
    else:
        form = (
            "the ABSORB selection model (Bai et al., 2021) with its published likelihood, in which "
            "the chance that a result is reported depends on its standard error and, through a "
            "correlation ρ, on its estimate."
        )
    sentences = [
        f"To correct for outcome reporting bias we also fitted {form}",
        f"Selection acted on a study's pooled arms against its control "
        f"({', or else '.join(controls)}); studies with no control were taken as they were.",
        "This form for networks is the absorb software's own, and has not been peer reviewed.",
        words_for(model).assumption(settings),
    ]
    sentences += [
        f"We took {found.favoured} values of “{network.outcome.name}” to favour a treatment."
        if found.favoured != "unknown"
        else f"We assumed no favoured side for “{network.outcome.name}”."
        for network, found in corrected
    ]
    if plain := [f"“{n.outcome.name}”" for n, f in result.by_outcome if not f.corrected_model]:
        sentences.append(f"There was nothing to correct for {joined(plain)}.")
    return [sentence for sentence in sentences if sentence]


def _priors(result: NetworkResult) -> list[str]:
    settings, each = result.settings, [found.priors for found in result.findings]
    sentences = [
        f"Priors were normal with mean 0 and standard deviation "
        f"{by_outcome(p.mu_sd[0] for p in each)} for each effect against the reference, and "
        f"half-Cauchy with scale {by_outcome(p.tau_scale[0] for p in each)} for τ."
    ]
    if model := corrected_model(result):
        fitted = next(found.priors for found in result.findings if found.corrected_model)
        priors = replace(fitted, gamma1_max=tuple(p.gamma1_max[0] for p in each))
        pattern = result.pattern
        if model == "absorb":
            # Its outcomes are fitted apart, so there are no correlations between them to describe.
            pattern = select_outcomes(pattern, [0])
        clauses = words_for(model).prior_clauses(pattern, settings, priors)
        sentences.append(f"The priors of the selection model were {'; '.join(clauses)}.")
    return sentences


def _reporting(result: NetworkResult) -> list[str]:
    settings, versions = result.settings, result.versions
    level = wording.level_text(settings.level)
    sentences = [
        f"We used absorb {versions['absorb']} with JAGS {versions['jags']} (seed {settings.seed}) "
        f"to run {settings.chains} Markov chains.",
        f"Our criterion for convergence ({convergence_rule(settings.min_ess)}) was "
        f"{'met' if result.converged else 'NOT MET'}.",
        f"We report posterior means with equal-tailed {level} credible intervals, and call a "
        "comparison significant if its interval excludes the null value. We ranked treatments by "
        "the surface under the cumulative ranking curve (SUCRA).",
    ]
    if corrected_model(result):
        sentences.append(
            "We measured how far the correction moved each estimate by D, the Hellinger distance "
            "between the corrected and the uncorrected posterior (Bai et al., 2021)."
        )
    if settings.node_splitting:
        sentences.append(
            "We checked consistency by node-splitting in the uncorrected model, for each "
            "comparison with both direct and indirect evidence, dividing the difference equally "
            "between its two arms."
        )
    return sentences
