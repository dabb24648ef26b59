"""The trials in the order of what their missing results could change, each with a draft letter."""

import textwrap
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from absorb_cli.analyses.review.record import ReviewResult
from absorb_cli.common.prose import counted
from absorb_cli.common.safe_text import printable
from absorb_cli.studies.review import POSSIBLY_WITHHELD, ReviewAnalysis, Status

LETTER_WIDTH = 72
# By a number that the other studies' arms have.
_NUMBERS = {
    "time_t": "the number of events and the person-time in each group",
    "events_t": "the number with the event, and the number analysed, in each group",
    "mean_t": "the mean, standard deviation and number analysed in each group",
}
_OPENING = (
    "We are preparing a systematic review that includes your study, {study}. We have not found "
    "the results below in the reports that we have seen, and would be grateful for any that you "
    "can share, whatever they showed."
)
_CLOSING = (
    "If an outcome was not measured, or not analysed, it would help us just as much to know that. "
    "We will acknowledge your help in the review."
)


@dataclass(frozen=True)
class WantedResult:
    """`chance_of_change` is that this one result would change the analysis's conclusion."""

    analysis: str
    name: str
    comparison: str
    status: Status
    is_main: bool
    numbers: str
    chance_of_change: float | None
    # The study's share of the participants, were it added.
    share: float


@dataclass(frozen=True)
class TrialToAsk:
    """`expected_changes` is the sum of the chances of its `wanted` results."""

    study: str
    expected_changes: float | None
    wanted: tuple[WantedResult, ...]
    letter: str


def ranked_trials(result: ReviewResult) -> list[TrialToAsk]:
    """By the main analyses first, if any are named. Where chances tie, by the trials' sizes."""
    chances: dict[tuple[str, str], float] = {}
    for analysis, found in result.by_analysis:
        corrected = found.corrected_all or found.corrected
        for study, chance in corrected.chance_by_study.items() if corrected else ():
            # A request for an analysis covers its subgroups.
            key = analysis.part_of or analysis.number, study
            chances[key] = max(chance, chances.get(key, 0))
    wanted: dict[str, dict[str, WantedResult]] = defaultdict(dict)
    for analysis in result.table.analyses:
        known = analysis.participants(Status.REPORTED) or 0
        for entry in analysis.having(*POSSIBLY_WITHHELD):
            if analysis.part_of not in wanted[entry.study]:
                wanted[entry.study][analysis.number] = WantedResult(
                    analysis.number,
                    analysis.outcome.name,
                    analysis.comparison,
                    entry.status,
                    analysis.is_main,
                    _numbers_wanted(analysis),
                    chances.get((analysis.part_of or analysis.number, entry.study)),
                    entry.size / (entry.size + known) if entry.size else 0.0,
                )
    trials = []
    for study, own in wanted.items():
        ordered = sorted(own.values(), key=lambda each: _worth([each]), reverse=True)
        expected = sum(each.chance_of_change or 0 for each in ordered) if chances else None
        trials.append(TrialToAsk(study, expected, tuple(ordered), _letter(study, ordered)))
    return sorted(trials, key=lambda trial: _worth(trial.wanted), reverse=True)


def letters_text(trials: Sequence[TrialToAsk]) -> str:
    opening = f"{counted(len(trials), 'draft', 'drafts')}, the most useful first. None was sent.\n"
    return f"\n{'=' * LETTER_WIDTH}\n".join([opening, *(trial.letter for trial in trials)])


def _worth(wanted: Sequence[WantedResult]) -> tuple[float, ...]:
    return (
        sum(each.chance_of_change or 0 for each in wanted if each.is_main),
        sum(each.chance_of_change or 0 for each in wanted),
        sum(each.share for each in wanted),
    )


def _numbers_wanted(analysis: ReviewAnalysis) -> str:
    given = {name for entry in analysis.entries for name in entry.arms}
    effect = (
        f"the {analysis.outcome.measure_name} with its standard error or confidence interval, and "
        "the number analysed in each group"
    )
    return next((words for name, words in _NUMBERS.items() if name in given), effect)


def _letter(study: str, wanted: Sequence[WantedResult]) -> str:
    """It does not say what we suspect, nor which result would matter."""
    by_numbers = defaultdict(list)
    for each in sorted(wanted, key=lambda w: [(len(n), n) for n in w.analysis.split(".")]):
        comparison = each.comparison.partition(" ")[2]
        by_numbers[each.numbers].append(each.name + (f" ({comparison})" if comparison else ""))
    parts = [f"Subject: Results of {study} for a systematic review", "Dear [name],"]
    parts.append(textwrap.fill(_OPENING.format(study=study), LETTER_WIDTH))
    for numbers, names in by_numbers.items():
        items = (
            textwrap.fill(name, LETTER_WIDTH, initial_indent="- ", subsequent_indent="  ")
            for name in dict.fromkeys(names)
        )
        parts.append(
            "\n".join([textwrap.fill(f"Please give {numbers}, for:", LETTER_WIDTH), *items])
        )
    parts += [
        textwrap.fill(_CLOSING, LETTER_WIDTH),
        "Yours sincerely,\n[your name, and the review's title]",
    ]
    return printable("\n\n".join(parts)) + "\n"
