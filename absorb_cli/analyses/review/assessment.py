"""What missing results could do to each analysis, and our proposals for ROB-ME's questions.

All of it follows from a saved result. A proposal is never put in the reviewers' place.
"""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from absorb_cli.analyses.review.chances import standing
from absorb_cli.analyses.review.plan import own_settings
from absorb_cli.analyses.review.record import AnalysisResult, Posterior, ReviewResult
from absorb_cli.common.prose import counted, quoted
from absorb_cli.document import phrases
from absorb_cli.document.wording import null_value
from absorb_cli.frequentist.asymmetry import funnel_tests
from absorb_cli.settings import Settings
from absorb_cli.studies import rob_me
from absorb_cli.studies.review import JUDGED_WITHHELD, Entry, ReviewAnalysis, Status
from absorb_cli.studies.rob_me import NO, NO_INFORMATION, PROBABLY_NO, PROBABLY_YES, YES
from absorb_cli.studies.table import Studies, estimates_of

# Chances that the missing results would change a conclusion. Both are our own judgement.
LIKELY, UNLIKELY = 0.5, 0.2
# The Cochrane Handbook's least for a test of asymmetry, and that test's usual level.
FEWEST_FOR_ASYMMETRY, ASYMMETRY_LEVEL = 10, 0.1


class Finding(StrEnum):
    """The most pressing first."""

    AT_RISK = "at_risk"
    IN_DOUBT = "in_doubt"
    WORTH_CHECKING = "worth_checking"
    UNLIKELY_TO_CHANGE = "unlikely_to_change"
    COMPLETE = "complete"
    REANALYSIS = "reanalysis"
    NOT_CORRECTED = "not_corrected"
    NOT_FITTED = "not_fitted"


class ProposedAnswer(NamedTuple):
    answer: str | None
    reason: str


@dataclass(frozen=True)
class RobMeQuestion:
    """`answer` is the reviewers', given outright or by their marks, and wins over `proposed`."""

    number: str
    text: str
    choices: tuple[str, ...]
    applies: bool
    answer: str | None
    proposed: str | None
    reason: str
    note: str


@dataclass(frozen=True)
class RobMe:
    """`judgement` is the reviewers' alone.

    `proposed` follows from the answers, and from our proposals where there are none. It could rise
    to `highest` once the `open` questions, which have neither, are answered.
    """

    questions: tuple[RobMeQuestion, ...]
    open: tuple[str, ...]
    proposed: str | None
    highest: str | None
    judgement: str | None
    note: str


@dataclass(frozen=True)
class Assessed:
    """One analysis with its results and its own settings."""

    analysis: ReviewAnalysis
    found: AnalysisResult
    settings: Settings

    @property
    def side(self) -> str:
        return self.settings.sides([self.analysis.outcome])[0]

    @property
    def threshold(self) -> float | None:
        return self.settings.threshold[0] if self.settings.threshold else None

    @cached_property
    def studies(self) -> Studies:
        """Those that reported."""
        return self.analysis.as_studies(())

    @cached_property
    def withheld(self) -> list[Entry]:
        return self.analysis.having(*JUDGED_WITHHELD)

    @cached_property
    def unclear(self) -> list[Entry]:
        return self.analysis.having(Status.UNCLEAR)

    @property
    def chance(self) -> float | None:
        """Of a change by the gaps that its finding is about."""
        is_known = self.finding in (Finding.AT_RISK, Finding.IN_DOUBT) or not self.unclear
        result = self.found.corrected if is_known else self.found.corrected_all
        return result.chance_of_change if result else None

    @property
    def urgency(self) -> tuple[int, bool, bool, float]:
        """Least for the most pressing. A clear conclusion has more to lose."""
        is_clear = bool(self.found.own and self.found.own.significant)
        rank = [*Finding].index(self.finding)
        return rank, not self.analysis.is_main, not is_clear, -(self.chance or 0)

    def changes(self, corrected: Posterior) -> bool:
        """Whether its conclusion differs from the uncorrected one."""
        null = null_value(self.analysis.outcome)
        results = filter(None, [self.found.uncorrected, corrected])
        return (
            len({standing(x.estimate, x.lower, x.upper, null, self.threshold) for x in results}) > 1
        )

    @cached_property
    def finding(self) -> Finding:
        found = self.found
        if not found.uncorrected:
            return Finding.NOT_FITTED
        if not (self.withheld or self.unclear):
            return Finding.REANALYSIS if self.analysis.reanalysis_of else Finding.COMPLETE
        due = [found.corrected] * bool(self.withheld) + [found.corrected_all] * bool(self.unclear)
        if not (all(due) and found.converged):
            return Finding.NOT_CORRECTED
        if self.withheld and (answer := self._of_withheld.answer) != PROBABLY_NO:
            return Finding.AT_RISK if answer == PROBABLY_YES else Finding.IN_DOUBT
        if self.unclear and self._of_unclear.answer != PROBABLY_NO:
            return Finding.WORTH_CHECKING
        return Finding.UNLIKELY_TO_CHANGE

    @cached_property
    def rob_me(self) -> RobMe:
        view = self.analysis.view
        by_marks = {"4.1": self.withheld, "4.3": self.unclear}
        # A re-analysis has no gaps of its own, which is no reason to call its risk low.
        is_assessed = bool(self.found.uncorrected) and self.finding is not Finding.REANALYSIS
        answers = {k: YES if gaps else NO for k, gaps in by_marks.items() if is_assessed}
        answers |= view.answers
        proposals = self._proposals() if is_assessed else {}
        standing_answers = {k: p.answer for k, p in proposals.items() if p.answer} | answers
        questions = []
        for number, (text, choices) in rob_me.QUESTIONS.items():
            applies = rob_me.applies(number, standing_answers)
            proposed, reason = (applies and proposals.get(number)) or (None, "")
            own = answers.get(number), proposed, reason, view.notes.get(number, "")
            questions.append(RobMeQuestion(number, text, choices, applies, *own))
        unanswered = (q.number for q in questions if q.applies and not (q.answer or q.proposed))
        is_begun = by_marks.keys() <= answers.keys()
        return RobMe(
            tuple(questions),
            tuple(unanswered),
            rob_me.judgement_from(standing_answers) if is_begun else None,
            rob_me.highest_judgement(standing_answers) if is_begun else None,
            view.judgement or None,
            view.note,
        )

    def _proposals(self) -> dict[str, ProposedAnswer]:
        withheld, unclear = ([e.study for e in gaps] for gaps in (self.withheld, self.unclear))
        marked = f"Marked as withheld: {quoted(withheld)}." if withheld else "None is so marked."
        unmarked = f"Missing, and not assessed: {quoted(unclear)}."
        return {
            "4.1": ProposedAnswer(None, marked),
            "4.2": self._of_withheld,
            "4.3": ProposedAnswer(None, unmarked if unclear else "No gap is left unexplained."),
            "4.4": self._of_unclear,
            "4.7": self._of_pattern(),
            "4.8": self._of_sensitivity(),
        }

    @cached_property
    def _of_withheld(self) -> ProposedAnswer:
        return self._of_change(self.found.corrected, "Correcting for them")

    @cached_property
    def _of_unclear(self) -> ProposedAnswer:
        opening = "If they too" if self.withheld else "If they"
        return self._of_change(self.found.corrected_all, f"{opening} were withheld, the correction")

    def _of_change(self, corrected: Posterior | None, subject: str) -> ProposedAnswer:
        before, own = self.found.uncorrected, self.found.own
        if not (before and corrected and self.found.converged):
            return ProposedAnswer(None, "There is no corrected result to go by.")
        line = "" if self.threshold is None else f" on the threshold of {self.threshold:g}"
        changes, chance = self.changes(corrected), corrected.chance_of_change
        reason = (
            f"{subject} {'changes' if changes else 'does not change'} our model's conclusion{line}."
        )
        is_close = (
            changes and self.threshold is None and (before.borderline or corrected.borderline)
        )
        reason += " That is within Monte Carlo error." * is_close
        if chance is not None:
            odds = chance_text(chance)
            reason += f" The chance that they would change the review's conclusion is {odds}."
        if is_blind := self.settings.model == "absorb":
            reason += " But this model does not count the gaps."
        # An unclear result that only becomes clear with more studies was not biased.
        can_be_undone = self.threshold is not None or bool(own and own.significant)
        if (changes and not is_close) or (can_be_undone and (chance or 0) >= LIKELY):
            return ProposedAnswer(PROBABLY_YES, reason)
        is_open = changes or is_blind or (chance or 0) >= UNLIKELY
        return ProposedAnswer(NO_INFORMATION if is_open else PROBABLY_NO, reason)

    def _of_pattern(self) -> ProposedAnswer:
        effects, errors = estimates_of(self.studies, 0)
        egger = (
            funnel_tests(effects, errors)["egger"] if len(effects) >= FEWEST_FOR_ASYMMETRY else None
        )
        if not egger:
            return ProposedAnswer(None, f"We cannot test the pattern of {counted(len(effects))}.")
        test = f"Egger's test of asymmetry gives p {phrases.p_value(egger['p'])}"
        if egger["p"] >= ASYMMETRY_LEVEL:
            return ProposedAnswer(PROBABLY_NO, f"{test}, though it has little power.")
        leaning = "higher" if egger["intercept"] > 0 else "lower"
        if self.side == "unknown":
            return ProposedAnswer(None, f"{test}, with {leaning} effects in smaller studies.")
        if leaning != self.side:
            return ProposedAnswer(PROBABLY_NO, f"{test}, but smaller studies are less favourable.")
        reason = f"{test}, and smaller studies are more favourable. That can have other causes."
        return ProposedAnswer(PROBABLY_YES, reason)

    def _of_sensitivity(self) -> ProposedAnswer:
        """Only gaps that were judged withheld can suggest bias: the rest are a supposition."""
        found = self.found
        corrections = [each for each in (found.corrected, found.corrected_all) if each]
        if not (corrections and found.converged):
            return ProposedAnswer(None, "We made no correction to go by.")
        if found.corrected and self.changes(found.corrected):
            if self._of_withheld.answer != PROBABLY_YES:
                return ProposedAnswer(None, "The correction's change is within Monte Carlo error.")
            reason = "Correcting for the withheld results changes our conclusion."
            return ProposedAnswer(PROBABLY_YES, reason)
        if any(map(self.changes, corrections)):
            return ProposedAnswer(
                None, "Our conclusion changes only if unassessed gaps were withheld."
            )
        return ProposedAnswer(PROBABLY_NO, "No correction changes our conclusion.")


def assess(result: ReviewResult) -> list[Assessed]:
    settings = own_settings(result.table, result.settings)
    return list(map(Assessed, result.table.analyses, result.findings, settings))


def chance_text(chance: float) -> str:
    """It comes from a few thousand draws, so it is never certain."""
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"
