"""A whole review's results in words, for the terminal, the JSON and the report."""

from collections import Counter
from collections.abc import Sequence

from absorb_cli.analyses.pairwise import risks
from absorb_cli.analyses.pairwise.absolute import Risk, baseline_of, treated_risk
from absorb_cli.analyses.review.assessment import Assessed, Finding, RobMe
from absorb_cli.analyses.review.record import OwnResult, Posterior
from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import counted, joined, paragraph
from absorb_cli.document import conclusions, phrases, wording
from absorb_cli.document.blocks import NONE
from absorb_cli.settings import RISK_MEASURES
from absorb_cli.studies.review import AVAILABLE, UNNAMED, ReviewAnalysis, Status

FINDING_WORDS = {
    Finding.AT_RISK: "At risk",
    Finding.IN_DOUBT: "In doubt",
    Finding.WORTH_CHECKING: "Worth checking",
    Finding.UNLIKELY_TO_CHANGE: "Unlikely to change",
    Finding.COMPLETE: "None missing",
    Finding.REANALYSIS: "Re-analysis",
    Finding.NOT_CORRECTED: "Not corrected",
    Finding.NOT_FITTED: "Not fitted",
}
RESULT_WORDS = {
    "own": "Review's own",
    "uncorrected": "Uncorrected",
    "corrected": "Corrected",
    "corrected_all": "If unclear gaps were withheld",
}
STATUS_WORDS = {
    Status.REPORTED: "reported",
    Status.NOT_ESTIMABLE: "not estimable",
    Status.WITHHELD: "withheld",
    Status.NON_SIGNIFICANT: "withheld, not significant",
    Status.UNCLEAR: "unclear",
    Status.UNRELATED: "unrelated gap",
}
FROM_WITHHELD = (Finding.AT_RISK, Finding.IN_DOUBT)
PRESSING = (*FROM_WITHHELD, Finding.WORTH_CHECKING)


def results_of(each: Assessed) -> dict[str, OwnResult | Posterior]:
    """Those of the four that it has."""
    return {name: found for name in RESULT_WORDS if (found := getattr(each.found, name))}


def result_text(each: Assessed, result: OwnResult | Posterior | None) -> str:
    """All of an analysis's results have the same decimal places."""
    if result is None:
        return NONE
    places = max(
        wording.decimals(one.lower, one.upper) for one in (result, *results_of(each).values())
    )
    # Reviews give two places, which only a very narrow interval outgrows.
    places -= places > 2
    return phrases.interval_text(
        result.estimate, result.lower, result.upper, each.analysis.outcome, places
    )


def has_own_settings(analysis: ReviewAnalysis) -> bool:
    """If not, our standard result stands in for its own."""
    return bool(analysis.synthesis and analysis.synthesis.pooling)


def result_name(analysis: ReviewAnalysis, name: str) -> str:
    return "Standard" if name == "own" and not has_own_settings(analysis) else RESULT_WORDS[name]


def is_routine(notice: Notice) -> bool:
    """So usual in a whole review that it is given only in its analysis's small print."""
    return notice.is_note or notice.code in ("one_study", "gap_sizes_unknown")


def absolute_sentence(each: Assessed) -> str:
    """Empty unless the outcome is a risk, and the control's risk is known."""
    measure, (baseline, _) = each.analysis.outcome.measure or "", baseline_of(each, 0)
    if measure not in RISK_MEASURES or baseline is None:
        return ""
    told = []
    # A corrected result is to be compared with our uncorrected one, and not with the review's.
    for name in ("own", "uncorrected", "corrected")[: 3 if each.found.corrected else 1]:
        if found := getattr(each.found, name):
            ends = found.estimate, found.lower, found.upper
            risk = Risk(*(treated_risk(baseline, value, measure) for value in ends))
            # A risk ratio can take a risk past everyone.
            if 0 < risk.lower <= risk.upper < 1:
                told.append(f"{name}, " * (name != "own") + risks.difference_text(risk, baseline))
    control = f"{risks.per_thousand(baseline)} per {risks.PER:,}"
    return f"From {control} with the control: {'; '.join(told)}." * bool(told)


def gaps_text(each: Assessed) -> str:
    """As "2 withheld, 3 unclear"."""
    counts = {"withheld": len(each.withheld), "unclear": len(each.unclear)}
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count) or NONE


def eligibility_sentence(each: Assessed) -> str:
    analysis = each.analysis
    counts = {
        "reported it": len(analysis.having(*AVAILABLE)),
        "withheld it (in the reviewers' judgement)": len(each.withheld),
        "lack it for reasons not yet assessed": len(each.unclear),
        "lack it for a reason unrelated to the result": len(analysis.having(Status.UNRELATED)),
    }
    told = [
        f"{n:,} {what.replace('lack', 'lacks') if n == 1 else what}"
        for what, n in counts.items()
        if n
    ]
    eligible = counted(len(analysis.entries), "eligible study", "eligible studies")
    outside = counted(analysis.outside, "other included study is", "other included studies are")
    return paragraph(
        f"Of {eligible}, {joined(told)}." * bool(told),
        f"{outside} not counted as eligible." * bool(analysis.outside),
    )


def verdict(each: Assessed) -> str:
    found, analysis = each.found, each.analysis
    if not found.uncorrected:
        return found.reason
    outcome, sentences = analysis.outcome, [conclusions.UNCONVERGED] * (not found.converged)
    if found.own:
        whose = (
            "By the review's own method" if has_own_settings(analysis) else "By the standard method"
        )
        sentences.append(
            f"{whose}, the effect {conclusions.status(found.own, outcome, each.side)}."
        )
    if not found.own or found.own.significant != found.uncorrected.significant:
        ours = conclusions.status(found.uncorrected, outcome, each.side)
        subject = "it" if found.own else "the effect"
        sentences.append(f"By our model, before any correction, {subject} {ours}.")
    return paragraph(*sentences, _of_gaps(each))


def _of_gaps(each: Assessed) -> str:
    withheld = counted(len(each.withheld), "withheld result", "withheld results")
    unclear = counted(len(each.unclear), "gap", "gaps")
    source = each.analysis.reanalysis_of
    source = "another analysis" if source == UNNAMED else f"analysis {source}"
    return {
        Finding.AT_RISK: f"The conclusion is at risk from {withheld}.",
        Finding.IN_DOUBT: f"{withheld.capitalize()} could change the conclusion.",
        Finding.WORTH_CHECKING: f"It has {unclear} that nobody has assessed, and that could change "
        f"the conclusion.",
        Finding.UNLIKELY_TO_CHANGE: "The missing results are unlikely to change that.",
        Finding.COMPLETE: "No eligible study's result is withheld or unclear.",
        Finding.REANALYSIS: f"It takes the data of {source} again: see that for missing results.",
        Finding.NOT_CORRECTED: paragraph("There is no correction to rely on.", each.found.reason),
    }[each.finding]


def proposal_text(assessment: RobMe) -> str:
    """With how far the open questions could raise it."""
    if not assessment.proposed:
        return NONE
    is_open = assessment.highest != assessment.proposed
    return assessment.proposed + " so far" * is_open


def assessed_only(every: Sequence[Assessed]) -> list[Assessed]:
    """Without the analyses that give way to their subgroups."""
    divided = {each.analysis.part_of for each in every}
    return [each for each in every if each.analysis.number not in divided]


def headline(every: Sequence[Assessed]) -> list[str]:
    """Sentences on the whole review. Gaps that nobody has judged are never called a risk."""
    counts = Counter(each.finding for each in assessed_only(every))
    has_marks, sentences = any(each.withheld for each in every), []

    def conclusions_of(finding: Finding, verb: str = "") -> str:
        one, many = (f" {form}" for form in verb.split("|")) if verb else ("", "")
        return counted(counts[finding], f"conclusion{one}", f"conclusions{many}")

    if counts[Finding.AT_RISK] or counts[Finding.IN_DOUBT]:
        told = [f"{conclusions_of(Finding.AT_RISK, 'is|are')} at risk"] * bool(
            counts[Finding.AT_RISK]
        )
        told += [f"{conclusions_of(Finding.IN_DOUBT, 'is|are')} in doubt"] * bool(
            counts[Finding.IN_DOUBT]
        )
        sentences.append(f"{joined(told)} from results that the reviewers judged withheld.")
    elif has_marks and not counts[Finding.NOT_CORRECTED]:
        sentences.append("No result that was judged withheld is likely to change a conclusion.")
    elif not has_marks:
        sentences.append("No result has been marked as withheld, so nothing here shows bias.")
    if counts[Finding.WORTH_CHECKING]:
        sentences.append(
            f"{conclusions_of(Finding.WORTH_CHECKING, 'is|are')} worth checking: results are "
            "missing for reasons that nobody has assessed, and could matter."
        )
    rest = {
        Finding.UNLIKELY_TO_CHANGE: (
            "is unlikely to be changed by its gaps",
            "are unlikely to be changed by their gaps",
        ),
        Finding.COMPLETE: (
            "has no withheld or unclear result",
            "have no withheld or unclear result",
        ),
        Finding.REANALYSIS: ("only takes another's data again", "only take others' data again"),
        Finding.NOT_CORRECTED: ("has no correction", "have no correction"),
        Finding.NOT_FITTED: ("was not fitted", "were not fitted"),
    }
    if told := [
        counted(counts[finding], *forms) for finding, forms in rest.items() if counts[finding]
    ]:
        others = "other " * any(counts[finding] for finding in PRESSING)
        sentences.append(f"Of the {others}analyses, {joined(told)}.")
    if parts := sum(bool(each.analysis.part_of) for each in every):
        sentences.append(
            f"These counts include {counted(parts, 'subgroup', 'subgroups')} fitted alone."
        )
    return sentences
