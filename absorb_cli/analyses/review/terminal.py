"""A whole review on a terminal."""

import itertools

from absorb_cli.analyses.review import words
from absorb_cli.analyses.review.assessment import Assessed, Finding, assess
from absorb_cli.analyses.review.record import ReviewResult
from absorb_cli.analyses.review.trials import ranked_trials
from absorb_cli.common.messages import Voice, as_flag, spoken
from absorb_cli.common.prose import counted, listed
from absorb_cli.common.terminal import WIDTH, paragraphs, shortened, warnings_reminder, wrapped
from absorb_cli.document.conclusions import UNCONVERGED
from absorb_cli.studies.review import AVAILABLE

MOST_NAMED, MOST_TRIALS = 8, 5
_LABELS = {"own": "own", "corrected": "corrected", "corrected_all": "if all withheld"}


def summary_text(result: ReviewResult, voice: Voice = as_flag) -> str:
    lines = []
    for name, own in itertools.groupby(assess(result), lambda each: each.analysis.comparison):
        lines += [shortened(f"Comparison {name}", WIDTH)] * bool(name)
        lines += [*(line for each in own for line in _lines(each, voice)), ""]
    return "\n".join([*lines, warnings_reminder(result.warnings) + verdict_text(result, voice)])


def _lines(each: Assessed, voice: Voice) -> list[str]:
    analysis, found = each.analysis, each.found
    finding = words.FINDING_WORDS[each.finding].lower()
    if each.finding is Finding.REANALYSIS:
        finding += f" of {analysis.reanalysis_of}"
    title = shortened(analysis.title + " *" * analysis.is_main, WIDTH - len(finding) - 4)
    gaps = [words.gaps_text(each)] * bool(each.withheld or each.unclear)
    size = ", ".join([counted(len(analysis.having(*AVAILABLE))), *gaps])
    labels = _LABELS | ({} if words.has_own_settings(analysis) else {"own": "standard"})
    told = [
        f"{labels.get(name, name):>20}  {words.result_text(each, one)}".replace("−", "-")
        for name, one in words.results_of(each).items()
    ]
    why = wrapped("      " + spoken(found.reason, voice), hanging="      ")
    return [
        f"  {title}  {finding:>{max(WIDTH - len(title) - 4, 0)}}",
        f"      {analysis.outcome.measure or 'effect'}; {size}",
        *told,
        *[why] * bool(found.reason),
    ]


def verdict_text(result: ReviewResult, voice: Voice = as_flag) -> str:
    every = assess(result)
    texts = [UNCONVERGED * (not result.converged), " ".join(words.headline(every))]
    pressing = sorted((x for x in every if x.finding in words.PRESSING), key=lambda x: x.urgency)
    for finding, own in itertools.groupby(pressing, lambda each: each.finding):
        numbers = [each.analysis.number for each in own]
        texts.append(f"{words.FINDING_WORDS[finding]}: {listed(numbers, MOST_NAMED)}.")
    if trials := [trial.study for trial in ranked_trials(result)[:MOST_TRIALS]]:
        texts.append(f"Trials to check first: {'; '.join(trials)}.")
    return paragraphs(texts, voice)
