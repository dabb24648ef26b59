"""A pairwise fit's own part of the Methods."""

from absorb_cli.analyses.moderators import report as moderators
from absorb_cli.analyses.pairwise import risks
from absorb_cli.analyses.pairwise.absolute import absolute_effects, baseline_of
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.sensitivity import report as sensitivity_report
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.common.citations import BAI, BEGG, EGGER, cited
from absorb_cli.common.prose import counted, joined, paragraph
from absorb_cli.document.methods.paragraphs import OwnMethods, effects_form
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import Studies

_STANDARD = (
    "We pooled each outcome alone in a standard random-effects meta-analysis, by restricted "
    "maximum likelihood with a normal interval, and described its heterogeneity by τ, I² and "
    "Cochran's Q."
)
_TESTS = {
    "egger": "Egger's regression test" + cited(EGGER),
    "begg": "Begg's rank correlation test" + cited(BEGG),
}


def own_methods(result: Result, sensitivity: Sensitivity | None) -> OwnMethods:
    baselines = [
        f"{risks.per_thousand(absolute.baseline)} per {risks.PER:,} for “{outcome.name}” "
        f"({baseline_of(result, j)[1]})"
        for j, outcome in enumerate(result.studies.outcomes)
        if (absolute := absolute_effects(result, j))
    ]
    tests = [text for t, text in _TESTS.items() if any(f.asymmetry.get(t) for f in result.findings)]
    return OwnMethods(
        pooling=[_standard(result.studies), *_pooling(result.studies, result.settings)],
        summaries=[
            f"Absolute effects are at a control risk of {joined(baselines)}." if baselines else "",
            "We assessed funnel-plot asymmetry with " + joined(tests) + "." if tests else "",
        ],
        further_paragraphs=[
            moderators.methods_sentences(result),
            sensitivity_report.methods_sentences(sensitivity) if sensitivity else [],
        ],
    )


def _standard(studies: Studies) -> str:
    is_lone = studies.estimated.sum(axis=0) == 1
    lone = "For an outcome with one study, the standard result was that study's own."
    return paragraph(_STANDARD * (not is_lone.all()), lone * bool(is_lone.any()))


def _pooling(studies: Studies, settings: Settings) -> list[str]:
    counts, count = studies.counts, len(studies.outcomes)
    form: str = f"{effects_form(settings)} meta-analysis"
    if count == 1:
        groups = [f"{counts['all']:,} gave an estimate"]
    elif count == 2:
        form = f"bivariate {form}" + cited(BAI)
        groups = [
            f"{counts['both']:,} gave an estimate of both outcomes",
            f"{counts['only_first']:,} of the first only",
            f"{counts['only_second']:,} of the second only",
            *[f"{counts['neither']:,} of neither"] * bool(counts["neither"]),
        ]
    else:
        form = f"multivariate {form}"
        groups = [
            f"{counts['all']:,} gave an estimate of all {count} outcomes",
            *(f"{counts[key]:,} of {key}" for key in ("some", "none") if counts[key]),
        ]
    return [
        f"We then pooled {joined([*map(_described, studies.outcomes)])} in a Bayesian "
        + form
        + ".",
        f"Of the {counted(len(studies))}, {joined(groups)}.",
    ]


def _described(outcome: Outcome) -> str:
    scale = ", analysed on the log scale" if outcome.is_ratio else ""
    measure = f" ({outcome.measure_name}{scale})" if outcome.measure else ""
    return f"“{outcome.name}”{measure}"
