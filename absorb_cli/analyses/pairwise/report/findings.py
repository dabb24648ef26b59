"""What a review's results section needs: its summary of findings, and its text."""

import numpy as np

from absorb_cli.analyses.pairwise import risks
from absorb_cli.analyses.pairwise.absolute import Risk, absolute_effects, baseline_of, risk_under
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.verdicts import against_sensitivity, threshold_chances
from absorb_cli.analyses.pairwise.words import heterogeneity_text, pooled_results, pooled_text
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.common.prose import counted, joined, paragraph
from absorb_cli.document import phrases, wording
from absorb_cli.document.blocks import NONE, Cell, Group, Line, Table, words
from absorb_cli.document.conclusions import unsuited_verdict
from absorb_cli.document.methods import words_for
from absorb_cli.document.missing_words import missing_sentence
from absorb_cli.settings import RISK_MEASURES
from absorb_cli.studies.counts import arm_numbers, is_missing
from absorb_cli.studies.table import Studies


def findings_table(result: Result) -> Table:
    """In GRADE's layout, with a row for each result. The last column is left empty."""
    level, outcomes = wording.level_text(result.settings.level), result.studies.outcomes
    header: Line = [
        "Outcome",
        f"Relative effect ({level} interval)",
        f"Risk with control, per {risks.PER:,}",
        f"Risk with treatment, per {risks.PER:,}",
        words("Absolute difference"),
        words("Certainty (GRADE)"),
    ]
    caption = paragraph(
        f"Summary of findings, with {level} intervals: a confidence interval for the standard "
        "result, and otherwise credible intervals.",
        "The risk with the treatment follows from the pooled effect and the risk with the "
        "control, which is taken as known."
        * any(absolute_effects(result, j) for j in range(len(outcomes))),
        "The certainty of the evidence is left for the reviewers to judge.",
    )
    groups = [_findings_group(result, j) for j in range(len(outcomes))]
    return Table(header, groups, caption).without_empty_columns()


def _findings_group(result: Result, j: int) -> Group:
    studies, absolute = result.studies, absolute_effects(result, j)
    outcome, rows = studies.outcomes[j], list[Line]()
    treated: list[Risk] = []
    for label, effect in pooled_results(result, j).items():
        pooled = f"{outcome.measure or ''} {pooled_text(result, j, effect)}".strip()
        cells: Line = [NONE, NONE, NONE if outcome.is_ratio else words(pooled)]
        if absolute and outcome.measure:
            treated.append(risk_under(effect, absolute.baseline, outcome.measure))
            difference = risks.difference_text(treated[-1], absolute.baseline)
            cells = [
                risks.per_thousand(absolute.baseline),
                risks.risk_text(treated[-1]),
                words(difference),
            ]
        rows.append([label, pooled if outcome.is_ratio else NONE, *cells, Cell("", "blank")])
    if absolute:
        baseline = f"The risk with the control is {baseline_of(result, j)[1]}."
    else:
        baseline = "With no control risk, there is no absolute effect." * (
            outcome.measure in RISK_MEASURES
        )
    note = paragraph(
        _unestimable_sentence(studies, j),
        missing_sentence(studies, j),
        baseline,
        risks.cut_off_sentence(result, j, treated),
    )
    return Group(rows, f"{outcome.name}: {', '.join(evidence(studies, j))}", note)


def evidence(studies: Studies, j: int) -> list[str]:
    """As "21 studies" and "3,120 participants", of those with a result."""
    analysed = arm_numbers(studies, j, "n_t") + arm_numbers(studies, j, "n_c")
    sizes = np.where(np.isnan(analysed), studies.sizes, analysed)[~is_missing(studies)[:, j]]
    if np.isnan(sizes).all():
        return [counted(len(sizes))]
    at_least = "at least " if np.isnan(sizes).any() else ""
    return [counted(len(sizes)), f"{at_least}{np.nansum(sizes):,.0f} participants"]


def _unestimable_sentence(studies: Studies, j: int) -> str:
    rows = studies.not_estimable[:, j] & ~is_missing(studies)[:, j]
    events = arm_numbers(studies, j, "events_t") + arm_numbers(studies, j, "events_c")
    why = "had no events" if (events[rows] == 0).all() else "had the event in no one or in everyone"
    return f"Of these studies, {rows.sum():,} {why}, and so give no estimate." if rows.any() else ""


def results_paragraphs(result: Result, sensitivity: Sensitivity | None) -> list[str]:
    return [_results_paragraph(result, j, sensitivity) for j in range(len(result.findings))]


def _results_paragraph(result: Result, j: int, sensitivity: Sensitivity | None) -> str:
    studies, findings = result.studies, result.findings[j]
    outcome, level = studies.outcomes[j], wording.level_text(result.settings.level)
    texts = {name: pooled_text(result, j, each) for name, each in pooled_results(result, j).items()}
    standard = texts["Standard"].replace("(", f"({level} confidence interval ")
    uncorrected = texts["Uncorrected"].replace("(", f"({level} credible interval ")
    fit = "Pooled with the other outcomes" if len(studies.outcomes) > 1 else "In the Bayesian fit"
    corrected = ""
    if findings.corrected:
        noun, impact = words_for(result.settings.model).noun, result.impact[f"D{j + 1}"]
        corrected = f", and {texts['Corrected']} under the {noun} (D = {impact.value:.2f})"
    tests = [
        f"{name}'s test gave p {phrases.p_value(test['p'])}"
        for key, name in phrases.TEST_NAMES.items()
        if (test := findings.asymmetry.get(key))
    ]
    return paragraph(
        f"“{outcome.name}” was reported by {' with '.join(evidence(studies, j))}.",
        _unestimable_sentence(studies, j),
        missing_sentence(studies, j),
        f"In a standard random-effects meta-analysis the {outcome.measure_name} was {standard}, "
        f"with {heterogeneity_text(studies, j)}."
        if studies.estimated[:, j].sum() > 1
        else f"The one study's own {outcome.measure_name} was {standard}.",
        f"{fit} it was {uncorrected} with no correction for reporting bias{corrected}.",
        risks.risks_sentence(result, j),
        threshold_chances(result, j),
        f"For funnel-plot asymmetry, {joined(tests)}." if tests else "",
        against_sensitivity(result, j, sensitivity) if sensitivity else "",
        unsuited_verdict(studies, j, result.settings),
    )
