"""ROB-ME's questions on one meta-analysis, in our own words, and how answers make a judgement.

Page MJ, Sterne JAC, Boutron I, et al. (2023). BMJ 383, e076754.
"""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

YES, PROBABLY_YES, PROBABLY_NO, NO = "yes", "probably yes", "probably no", "no"
NO_INFORMATION = "no information"
LOW, SOME_CONCERNS, HIGH = JUDGEMENTS = ("low", "some concerns", "high")
_PLAIN, _GRADED = (YES, NO), (YES, PROBABLY_YES, PROBABLY_NO, NO)
Answers = Mapping[str, str]


class SignallingQuestion(NamedTuple):
    text: str
    choices: tuple[str, ...]


QUESTIONS = {
    "4.1": SignallingQuestion("Was any study's result withheld because of what it showed?", _PLAIN),
    "4.2": SignallingQuestion(
        "Would those results change the estimate notably?", (*_GRADED, NO_INFORMATION)
    ),
    "4.3": SignallingQuestion("Is it unclear whether any other study has a result?", _PLAIN),
    "4.4": SignallingQuestion(
        "Would those studies' results change the estimate notably?", (*_GRADED, NO_INFORMATION)
    ),
    "4.5": SignallingQuestion(
        "Could the search have missed whole studies because of what they showed?", _PLAIN
    ),
    "4.6": SignallingQuestion("Would such studies have results for this analysis?", _GRADED),
    "4.7": SignallingQuestion(
        "Does the pattern of the results suggest that unwelcome ones are missing?", _GRADED
    ),
    "4.8": SignallingQuestion(
        "Do sensitivity analyses suggest that missing results have biased the estimate?", _GRADED
    ),
}
# The question whose yes leads to each of these.
_LEADS = {"4.2": "4.1", "4.4": "4.3", "4.6": "4.5"}


def applies(number: str, answers: Answers) -> bool:
    """Whether a question is asked, given the answers before it. One with none counts as no."""
    if number in _LEADS:
        return answers.get(_LEADS[number]) == YES
    if number == "4.7":
        return any(answers.get(lead) == YES for lead in _LEADS.values())
    if number == "4.8":
        return any(_is_concern(each, answers) for each in (*_LEADS, "4.7"))
    return True


def judgement_from(answers: Answers) -> str:
    """The tool's own suggestion. A question with no answer counts as no concern."""
    if _is_concern("4.2", answers) and answers["4.2"] != NO_INFORMATION:
        return HIGH
    flags = any(_is_concern(each, answers) for each in _LEADS) + _is_concern("4.7", answers)
    return HIGH if flags and _is_concern("4.8", answers) else JUDGEMENTS[flags]


def highest_judgement(answers: Answers) -> str:
    """The suggestion if every question with no answer were to get a yes."""
    return judgement_from(dict(zip(QUESTIONS, itertools.repeat(YES))) | dict(answers))


def _is_concern(number: str, answers: Answers) -> bool:
    return answers.get(number) in (YES, PROBABLY_YES, NO_INFORMATION) and applies(number, answers)
