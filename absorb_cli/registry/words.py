"""The phrases that the terminal, the page and the report share."""

import math
import textwrap
from collections import Counter
from statistics import NormalDist

from absorb_cli.common.prose import counted, listed
from absorb_cli.document.wording import interval_texts
from absorb_cli.reading.effect_sizes import StudyEffect
from absorb_cli.reading.registrations import Registration
from absorb_cli.registry.checking import FINDINGS, RegistryCheck, StudyLink
from absorb_cli.registry.differences import PostedComparison, own_counts
from absorb_cli.registry.offers import OutcomeCandidate, PostedResult
from absorb_cli.registry.posted import COUNTS, PostedGroup, PostedKind, Registered
from absorb_cli.registry.record import TrialAnalysis, TrialRecord, one_line
from absorb_cli.registry.slots import Slot
from absorb_cli.studies.measures import RATIO_MEASURES, Outcome

MAY_DIFFER = (
    "A difference need not be a mistake: the record may have another definition, time, "
    "population or scale."
)
_BRIEF = 100
_Z = NormalDist().inv_cdf(0.975)
# Above this, a log ratio has no ratio that a float can hold.
_LARGEST_LOG = 700


def limits(slot: Slot, effect: StudyEffect) -> list[float]:
    """The estimate and its 95% interval, with ratios as ratios."""
    values = [effect.effect + z * effect.error for z in (0, -_Z, _Z)]
    is_ratio = slot.measure in RATIO_MEASURES
    return [math.exp(min(each, _LARGEST_LOG)) if is_ratio else each for each in values]


def effect_text(slot: Slot, effect: StudyEffect | None) -> str:
    if effect is None:
        return "ready to use" if slot.is_of_network else "no estimable effect"
    middle, lower, upper = limits(slot, effect)
    estimate, interval = interval_texts(middle, lower, upper, Outcome(slot.outcome, slot.measure))
    return f"{slot.measure} {estimate} ({interval})"


def result_text(slot: Slot, result: PostedResult) -> str:
    arms = result.numbers.get("arms", ())
    counts = " against ".join(f"{a['events']:.0f}/{a['n']:.0f}" for a in arms if "events" in a)
    return ", ".join(filter(None, [counts, effect_text(slot, result.effect)]))


def own_text(slot: Slot) -> str:
    """The review's result."""
    if slot.is_of_network:
        return "a result"
    counts = " against ".join(f"{arm.events:g}/{arm.n:.0f}" for arm in own_counts(slot))
    return ", ".join(filter(None, [counts, effect_text(slot, slot.effect)]))


def posted_text(comparison: PostedComparison) -> str:
    slot, candidate, result, _ = comparison
    outcome = candidate.registered
    about = [f'"{outcome.title}"', outcome.rows[result.row].title, outcome.time_frame]
    where = "; ".join(filter(None, [candidate.trial.number, *about, result.contrast]))
    return f"{result_text(slot, result)} ({where})"


def group_text(outcome: Registered, group: PostedGroup) -> str:
    n = "?" if group.n is None else group.n
    is_count = outcome.kind is PostedKind.COUNT
    return f"{group.shown}/{n}" if is_count else f"{group.shown}, n = {n}"


def kind_text(outcome: Registered) -> str:
    """What the numbers are, as "mean, in metres"."""
    has_unit = outcome.unit and outcome.kind not in COUNTS
    return f"{outcome.kind or ''}{f', in {outcome.unit}' if has_unit else ''}"


def about_text(candidate: OutcomeCandidate, *, is_brief: bool = False) -> str:
    """Its place in the record and its time frame."""
    outcome = candidate.registered
    time_frame = outcome.time_frame
    time_frame = textwrap.shorten(time_frame, _BRIEF, placeholder="…") if is_brief else time_frame
    named = "" if candidate.share else "only its description names the outcome"
    return "; ".join(filter(None, [outcome.role, time_frame.rstrip("."), named]))


def analysis_text(outcome: Registered, analysis: TrialAnalysis) -> str:
    """One of the trial's own comparisons, as it was posted."""
    names = {group.id: group.label for row in outcome.rows for group in row.groups}
    figures = [f"{analysis.param_type} {analysis.param_value}"] if analysis.param_value else []
    if analysis.ci_lower_limit or analysis.ci_upper_limit:
        ends = f"{analysis.ci_lower_limit or 'NA'} to {analysis.ci_upper_limit or 'NA'}"
        figures.append(f"{analysis.ci_pct_value or '?'}% CI {ends}")
    figures += [f"p {analysis.p_value}"] if analysis.p_value else []
    groups = listed([names.get(each, "?") for each in analysis.group_ids])
    return one_line(f"{groups}: {', '.join(figures) or 'no figures'}")


def trial_text(trial: TrialRecord) -> str:
    """As "completed 2021-08-13, 324 enrolled, results posted"."""
    status = f"{trial.status.replace('_', ' ').lower() or 'status unknown'} {trial.ended}".strip()
    enrolled = "" if trial.enrolled is None else f"{trial.enrolled:,} enrolled"
    results = "results posted" if trial.results_section else "no results posted"
    return ", ".join(filter(None, [status, enrolled, results]))


def unread_text(link: StudyLink, registration: Registration) -> str:
    if registration.number in link.numbers:
        return "no record at hand"
    return f"{registration.register or 'an unknown register'}, which is not looked up"


def dates_text(check: RegistryCheck) -> str:
    """The dates of the records that were used, as "as of 2026-02-18"."""
    trials = [*(t for link in check.links.values() for t in link.trials), *check.lacking]
    dates = sorted({trial.date for trial in trials} - {""})
    span = " to ".join(dict.fromkeys([*dates[:1], *dates[-1:]]))
    undated = sum(not trial.date for trial in trials)
    parts = [span and f"as of {span}", f"{undated:,} undated" if undated else ""]
    return ", and ".join(filter(None, parts))


def linking_text(check: RegistryCheck) -> str:
    links = check.links.values()
    registered, held = sum(bool(e.numbers) for e in links), sum(bool(e.trials) for e in links)
    return (
        f"Of {counted(len(links))}, {counted(registered, 'has', 'have')} a ClinicalTrials.gov "
        f"number, and {counted(held, 'has its record', 'have their records')} at hand."
    )


def finding_counts(check: RegistryCheck) -> list[tuple[str, int]]:
    counts = Counter(gap.finding for gap in check.gaps)
    return [(words, counts[finding]) for finding, words in FINDINGS.items() if counts[finding]]


def comparing_text(check: RegistryCheck) -> str:
    if not check.comparisons:
        return ""
    return (
        f"Of {counted(len(check.comparisons), 'result', 'results')} in the review that could be "
        f"set beside a posted one, {counted(len(check.differences), 'differs', 'differ')}."
    )


def lacking_text(check: RegistryCheck) -> str:
    trials = counted(len(check.lacking), "finished randomised trial", "finished randomised trials")
    text = f"The records hold {trials} that the review does not list, eligible or not."
    if unlinked := check.unlinked:
        text += f" Some may be its {counted(len(unlinked))} with no number: {listed(unlinked)}."
    return text


def topic_text(trial: TrialRecord) -> str:
    return "; ".join(filter(None, [listed(trial.conditions, 3), listed(trial.interventions, 4)]))


def credit_text(check: RegistryCheck) -> str:
    """The registry asks for its name, the date of the data, and a statement of any change."""
    if not (dates := dates_text(check)):
        return ""
    return (
        f"Source: ClinicalTrials.gov (U.S. National Library of Medicine), {dates}. Groups' numbers "
        "are as posted; effects and their 95% intervals were worked out by absorb."
    )
