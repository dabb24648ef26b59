"""What a review's results section needs: its summary of findings, and its text."""

import numpy as np

from absorb_cli.analyses.pairwise import risks
from absorb_cli.analyses.pairwise import words as phrases
from absorb_cli.analyses.pairwise.absolute import absolute_effects, given_baseline
from absorb_cli.analyses.pairwise.doubts import all_warnings
from absorb_cli.analyses.pairwise.heterogeneity import heterogeneity_text
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.verdicts import (
    against_sensitivity,
    beside_verdicts,
    threshold_chances,
)
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.common.prose import counted, joined
from absorb_cli.document import wording
from absorb_cli.document.blocks import NONE, Cell, Group, Line, Table, words
from absorb_cli.document.methods import words_for
from absorb_cli.document.missing_words import KIND_WORDS, share_text
from absorb_cli.posterior.records import Effect
from absorb_cli.settings import RISK_MEASURES
from absorb_cli.studies.counts import arm_numbers
from absorb_cli.studies.missing import missing_shares
from absorb_cli.studies.table import CellKind, Studies


def findings_table(result: Result) -> Table:
    """In GRADE's layout, with a row for each fit. The last column is left empty."""
    level, studies = wording.level_text(result.settings.level), result.studies
    header: Line = [
        "Outcome",
        f"Relative effect ({level} interval)",
        f"Risk with control, per {risks.PER:,}",
        f"Risk with treatment, per {risks.PER:,}",
        words("Absolute difference"),
        words("Certainty (GRADE)"),
    ]
    groups = [
        Group(
            [
                _findings_row(result, j, label, effect)
                for label, effect in phrases.pooled_results(result, j).items()
                if isinstance(effect, Effect)
            ],
            f"{outcome.name}: {evidence_text(studies, j)}",
            f"{missing_sentence(studies, j)} {_baseline_sentence(result, j)}".strip(),
        )
        for j, outcome in enumerate(studies.outcomes)
    ]
    caption = f"Summary of findings, with {level} credible intervals."
    if any(absolute_effects(result, j) for j in range(len(groups))):
        caption += (
            " The risk with the treatment follows from the pooled effect and the risk with the "
            "control, which is taken as known."
        )
    caption += " The certainty of the evidence is for you to judge."
    return Table(header, groups, caption).without_empty_columns()


def _findings_row(result: Result, j: int, label: str, effect: Effect) -> Line:
    outcome, absolute = result.studies.outcomes[j], absolute_effects(result, j)
    pooled = f"{outcome.measure or ''} {phrases.pooled_text(result, j, effect)}".strip()
    relative = pooled if outcome.is_ratio else NONE
    difference: str | Cell = NONE if outcome.is_ratio else words(pooled)
    control = treated = NONE
    if absolute:
        risk = risks.risks_by_fit(absolute)[label.lower()]
        control, treated = risks.per_thousand(absolute.baseline), risks.risk_text(risk)
        difference = words(risks.difference_text(risk, absolute.baseline))
    return [label, relative, control, treated, difference, Cell("", "blank")]


def _baseline_sentence(result: Result, j: int) -> str:
    if not absolute_effects(result, j):
        is_risk = result.studies.outcomes[j].measure in RISK_MEASURES
        return "Absolute effects need a risk with the control: --baseline-risk." if is_risk else ""
    source = "assumed" if given_baseline(result, j) else "the median of the control arms"
    return f"The risk with the control is {source}."


def evidence_text(studies: Studies, j: int) -> str:
    """As "21 studies, 3,120 participants", of those with an estimate."""
    analysed = arm_numbers(studies, j, "n_t") + arm_numbers(studies, j, "n_c")
    sizes = np.where(np.isnan(analysed), studies.sizes, analysed)[studies.estimated[:, j]]
    if np.isnan(sizes).all():
        return counted(len(sizes))
    at_least = "at least " if np.isnan(sizes).any() else ""
    return f"{counted(len(sizes))}, {at_least}{np.nansum(sizes):,.0f} participants"


def missing_count(studies: Studies, j: int) -> str:
    """As "12 of 24"; and where the gaps are not simply unreported, with their kinds."""
    missing = missing_shares(studies)[j]
    kinds = {kind: share.studies for kind, share in missing.by_kind.items() if share.studies}
    count = f"{missing.total.studies:,} of {len(studies):,}"
    if kinds.keys() <= {CellKind.UNREPORTED}:
        return count
    return f"{count} ({', '.join(f'{n:,} {KIND_WORDS[kind]}' for kind, n in kinds.items())})"


def missing_sentence(studies: Studies, j: int) -> str:
    missing = missing_shares(studies)[j].total
    if not missing.studies:
        return "No listed study's result is missing."
    shares = [f"{share_text(missing.study_share)} of the studies"]
    if missing.participant_share is not None:
        shares.append(f"{share_text(missing.participant_share)} of the participants")
    return f"Results are missing from {joined(shares)}: {missing_count(studies, j)}."


def results_paragraphs(result: Result, sensitivity: Sensitivity | None) -> list[str]:
    """One for each outcome, after anything that must be put right before they are quoted."""
    cautions = [] if result.converged else [f"{phrases.NOT_CONVERGED}."]
    cautions += [notice.line for notice in beside_verdicts(all_warnings(result))]
    return cautions + [
        " ".join(filter(None, _result_sentences(result, j, sensitivity)))
        for j in range(len(result.findings))
    ]


def _result_sentences(result: Result, j: int, sensitivity: Sensitivity | None) -> list[str]:
    studies, findings = result.studies, result.findings[j]
    outcome, level = studies.outcomes[j], wording.level_text(result.settings.level)
    texts = {
        label: phrases.pooled_text(result, j, effect)
        for label, effect in phrases.pooled_results(result, j).items()
    }
    standard = texts["Standard"].replace("(", f"({level} confidence interval ")
    uncorrected = texts["Uncorrected"].replace("(", f"({level} credible interval ")
    fit = "Pooled with the other outcomes" if len(studies.outcomes) > 1 else "In the Bayesian fit"
    corrected = ""
    if findings.corrected:
        corrected = f", and {texts['Corrected']} under the {words_for(result.settings.model).noun}"
    return [
        f"“{outcome.name}” was estimated in {evidence_text(studies, j).replace(', ', ' with ')}.",
        missing_sentence(studies, j),
        f"In a standard random-effects meta-analysis the {outcome.measure_name} was {standard}, "
        f"with {heterogeneity_text(studies, j)}.",
        f"{fit} it was {uncorrected} with no correction for reporting bias{corrected}.",
        risks.risks_sentence(result, j),
        threshold_chances(result, j),
        against_sensitivity(result, j, sensitivity) if sensitivity else "",
    ]
