"""What a pairwise fit puts in a report, with its subgroups and any sensitivity analysis."""

import numpy as np

from absorb_cli.analyses.moderators import report as moderators
from absorb_cli.analyses.pairwise import risks
from absorb_cli.analyses.pairwise.absolute import absolute_effects
from absorb_cli.analyses.pairwise.arrival_words import arrival_paragraphs
from absorb_cli.analyses.pairwise.doubts import all_warnings
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import checks, estimates, findings, movement
from absorb_cli.analyses.pairwise.report.methods import own_methods
from absorb_cli.analyses.pairwise.verdicts import (
    against_sensitivity,
    fits_sentence,
    is_contested,
    verdict_parts,
)
from absorb_cli.analyses.pairwise.words import pooled_results, pooled_text, scale_note
from absorb_cli.analyses.sensitivity import report as sensitivity_report
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.common.prose import counted, joined, paragraph
from absorb_cli.document import wording
from absorb_cli.document.blocks import Answer, Block, Bullets, Point, Section, Shown
from absorb_cli.document.methods.words import Fitted, limit
from absorb_cli.document.missing_words import ASKING, missing_count
from absorb_cli.document.outline import Account
from absorb_cli.reading.listings.studies import counts_sentence
from absorb_cli.studies.table import completed_standard_errors, withheld

_READING_D = (
    f"{wording.D_MEANING} D does not say which way an estimate moved, and significance can change "
    "when D is small, so read the intervals too."
)
_READING_FUNNELS = (
    "Small studies can differ from large ones for reasons other than selective reporting, and the "
    "tests have little power with few studies. So asymmetry does not prove bias, nor symmetry its "
    "absence."
)


def account_of(result: Result, sensitivity: Sensitivity | None) -> Account:
    studies, settings = result.studies, result.settings
    level, outside = wording.level_text(settings.level), settings.missing_studies or 0
    normal = "True effects vary normally between studies, whatever their size."
    if len(studies.outcomes) > 1:
        normal += " The outcomes are correlated in the same way within every study."
    return Account(
        fitted=_fitted(result, sensitivity),
        title="Outcome reporting bias" if result.corrected_model else "Uncorrected meta-analysis",
        size=counted(len(studies)),
        question="How does the treatment compare with the control",
        answers=[_answer(result, sensitivity, j) for j in range(len(studies.outcomes))],
        key=f"Pooled estimates have {level} intervals. {fits_sentence(result)}",
        trust=_trust(result, sensitivity),
        findings=[
            Section("findings", "Summary of findings", [findings.findings_table(result)]),
            Section(
                "estimates",
                "Estimates",
                [estimates.estimates_table(result), Shown("intervals"), Shown("forest")],
            ),
            moderators.section(result),
        ],
        missing=[
            paragraph(
                counts_sentence(studies),
                f"The model also allows for {counted(outside)} outside the table, not counted here."
                * bool(outside),
            ),
            *arrival_paragraphs(result),
        ],
        requests=_requests(result) if result.gaps else (),
        limits=[limit("It assumes normal effects.", normal)] * (settings.tau_prior != "zero"),
        model_checks=[Shown("reporting"), checks.reporting_table(result)],
        sensitivity=sensitivity_report.section(sensitivity, studies, settings)
        if sensitivity
        else None,
        methods=own_methods(result, sensitivity),
        results=findings.results_paragraphs(result, sensitivity)
        + arrival_paragraphs(result)
        + moderators.results_paragraphs(result)
        + [
            f"Sensitivity analysis of “{answer.title}”. " + answer.conclusion
            for answer in (sensitivity_report.answers(sensitivity, studies) if sensitivity else ())
        ],
        statistics=_statistics(result),
        convergence=[checks.parameters_table(result), Shown("trace")],
        each_study=[estimates.studies_table(result)],
    )


def _fitted(result: Result, sensitivity: Sensitivity | None) -> Fitted:
    warnings = all_warnings(result)
    further = (
        notice for notice in (sensitivity.warnings if sensitivity else ()) if notice not in warnings
    )
    return Fitted(
        studies=result.studies,
        settings=result.settings,
        priors=result.priors,
        fits=[*result.models.items()],
        converged=result.converged,
        warnings=[*warnings, *(notice.about("Sensitivity analysis") for notice in further)],
        versions=result.versions,
        together=len(result.studies.outcomes),
        suspect=withheld(result.studies),
        sized=np.isfinite(completed_standard_errors(result.studies)),
        missing_studies=result.missing_studies,
        has_predictions=result.findings[0].uncorrected.prediction_lower is not None,
    )


def _answer(result: Result, sensitivity: Sensitivity | None, j: int) -> Answer:
    pooled = pooled_results(result, j).items()
    figures = {label.lower(): pooled_text(result, j, effect) for label, effect in pooled}
    figures["missing"] = missing_count(result.studies, j)
    if absolute := absolute_effects(result, j):
        fit, risk = [*risks.risks_by_fit(absolute).items()][-1]
        if not risks.cut_off_sentence(result, j, [risk]):
            control = f"{risks.per_thousand(absolute.baseline)} per {risks.PER:,}"
            name = f"{fit}, from {control} with the control:"
            figures[name] = risks.difference_text(risk, absolute.baseline)
    name, contested = result.studies.outcomes[j].name, is_contested(result, j, sensitivity)
    conclusion, rest = verdict_parts(result, j, sensitivity)
    return Answer(name, conclusion, rest, scale_note(result, j), figures, is_contested=contested)


def _trust(result: Result, sensitivity: Sensitivity | None) -> list[Point]:
    if sensitivity:
        outcomes = enumerate(result.studies.outcomes)
        names = [f"“{o.name}”" for j, o in outcomes if against_sensitivity(result, j, sensitivity)]
        changed = f"Some other assumptions or methods change the answer for {joined(names)}."
        same = "None of the other assumptions and methods that could be fitted changes an answer."
        return [Point(changed if names else same, see="sensitivity")]
    untested = "No sensitivity analysis has shown how far the answer depends on them."
    return [Point(untested)] if result.corrected_model else []


def _requests(result: Result) -> list[Block | None]:
    letters = [
        Point("; ".join(names), f"{study}:") for study, names in estimates.first_letters(result)
    ]
    lead = "Of the results that may have been withheld, these should tell most:" * bool(letters)
    ranked = Bullets(letters, is_ranked=True) if letters else None
    return [paragraph(ASKING, lead), ranked, estimates.forecasts_table(result)]


def _statistics(result: Result) -> list[Section]:
    moved: list[Block] = []
    if result.impact:
        moved = [
            _READING_D,
            movement.shift_table(result),
            movement.d_table(result),
            Shown("impact"),
        ]
    funnels: list[Block] = [_READING_FUNNELS, checks.asymmetry_table(result), Shown("funnel")]
    return [
        Section("impact", "How far the correction moved the estimates", moved, "D"),
        Section(
            "posteriors",
            "Posterior distributions",
            [Shown("densities"), Shown("joint")],
            "Posteriors",
        ),
        Section("asymmetry", "Funnel-plot asymmetry", funnels, "Funnel plots"),
    ]
