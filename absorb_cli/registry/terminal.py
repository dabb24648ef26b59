"""A check of the registry, for a terminal: in brief for a review, and in full for one study."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from string import ascii_uppercase

from absorb_cli.common.prose import counted, listed
from absorb_cli.common.terminal import WIDTH, aligned
from absorb_cli.registry import words
from absorb_cli.registry.checking import ABSENCE, Lookup, RegistryCheck, StudyLink
from absorb_cli.registry.offers import OutcomeCandidate, obstacle_to, plain_offers
from absorb_cli.registry.record import one_line
from absorb_cli.registry.slots import Slot

_MOST_ANALYSES, _MOST_NAMED = 6, 10


def letter(position: int) -> str:
    """A group's name on the command line."""
    return ascii_uppercase[position] if position < len(ascii_uppercase) else f"G{position + 1}"


def check_text(check: RegistryCheck) -> str:
    gaps = {study: [*own] for study, own in groupby(check.gaps, lambda gap: gap.slot.study)}
    if check.only:
        parts = [_heading(check.links[check.only])]
        lookups = (check.look_up(slot) for slot in check.slots)
        shown = [e for e in lookups if e.slot.is_gap or not check.slots[1:]]
        parts += [[*_in_full(each)] for each in shown if each.candidates]
        parts.append([*_without_candidates(shown)])
    else:
        linked = (link for link in check.links.values() if link.registrations)
        parts = [[*_heading(link), *_in_brief(gaps.get(link.study, []))] for link in linked]
    parts += [[*_differences(check)], [*_lacking(check)], [*_summary(check)]]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _line(text: str, indent: int = 0, lead: str = "") -> str:
    first = " " * indent + lead
    later = " " * (len(first) + 2 * (not lead))
    return textwrap.fill(
        text, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )


def _heading(link: StudyLink) -> list[str]:
    held = {number: trial for trial in link.trials for number in trial.numbers}
    lines = [_line(link.study)]
    for each in link.registrations:
        trial = held.get(each.number)
        about = words.trial_text(trial) if trial else words.unread_text(link, each)
        lines.append(_line(f"{each.number}: {about}", 2))
    return [*lines, *(_line(caution, 2, "! ") for caution in link.cautions)]


def _in_brief(gaps: Sequence[Lookup]) -> Iterator[str]:
    for slot, _, candidates in (gap for gap in gaps if gap.candidates):
        best, others = candidates[0], len(candidates) - 1
        more = f" (and {counted(others, 'other', 'others')})" if others else ""
        about = words.about_text(best, is_brief=True)
        yield _line(f'{slot.title} may be "{best.registered.title}"{more}', 2)
        yield _line(about[:1].upper() + about[1:], 6)
        if not best.share:
            continue
        if best.is_posted and (row := best.registered.rows[best.row].title):
            yield _line(f"{row} (of {counted(len(best.registered.rows), 'row', 'rows')})", 6)
        yield from (_line(text, 6) for text in _verdicts(slot, best, best.row))
    yield from _without_candidates(gaps, 2)


def _without_candidates(gaps: Sequence[Lookup], indent: int = 0) -> Iterator[str]:
    if names := [gap.slot.title for gap in gaps if gap.link.trials and not gap.candidates]:
        yield _line(f"Nothing close: {'; '.join(names)}", indent)


def _verdicts(slot: Slot, candidate: OutcomeCandidate, row: int) -> list[str]:
    if not candidate.is_posted:
        return ["No numbers were posted."]
    results, reasons = plain_offers(slot, candidate, row)
    texts = [f"{each.contrast}: {words.result_text(slot, each)}" for each in results]
    return [*texts, *(f"Not offered: {each}." for each in reasons)] or [
        "The arms are to be chosen."
    ]


def _in_full(lookup: Lookup) -> Iterator[str]:
    slot = lookup.slot
    yield _line(slot.title + ("" if slot.is_gap else f" (in the review: {words.own_text(slot)})"))
    for position, candidate in enumerate(lookup.candidates, start=1):
        outcome = candidate.registered
        of = f" ({candidate.trial.number})" if lookup.link.trials[1:] else ""
        yield _line(outcome.title + of, 2, f"{position}  ")
        facts = {
            "Listed as": words.about_text(candidate),
            "Described as": one_line(outcome.description),
        }
        facts |= {"Analysed": outcome.population, "Numbers": words.kind_text(outcome)}
        yield from (_line(f"{name}: {text}", 5) for name, text in facts.items() if text)
        has_obstacle, cautions = obstacle_to(slot, candidate), list[str]()
        for k, row in enumerate(outcome.rows if candidate.is_posted else ()):
            if outcome.rows[1:] or row.title:
                yield _line(row.title or "(no title)", 5, f"{position}.{k + 1}  ")
            for place, group in enumerate(row.groups):
                text = f"{group.label}: {words.group_text(outcome, group)}"
                yield _line(text, 7, f"{letter(place)}  ")
            if not has_obstacle:
                yield from (_line(text, 7, "-> ") for text in _verdicts(slot, candidate, k))
                cautions += [c for e in plain_offers(slot, candidate, k)[0] for c in e.cautions]
        for analysis in outcome.analyses[:_MOST_ANALYSES]:
            yield _line(f"The trial's own analysis of {words.analysis_text(outcome, analysis)}", 5)
        if more := len(outcome.analyses[_MOST_ANALYSES:]):
            yield _line(f"The record has {counted(more, 'more analysis', 'more analyses')}.", 5)
        yield from (_line(text, 5) for text in _verdicts(slot, candidate, 0) if has_obstacle)
        yield from (_line(caution, 5, "! ") for caution in dict.fromkeys(cautions))


def _differences(check: RegistryCheck) -> Iterator[str]:
    if check.differences:
        yield _line(f"Results that differ from the posted ones. {words.MAY_DIFFER}")
    for each in check.differences:
        yield _line(f"{each.slot.study}: {each.slot.title}", 2)
        yield _line(words.own_text(each.slot), 4, "Review  ")
        yield _line(words.posted_text(each), 4, "Record  ")


def _lacking(check: RegistryCheck) -> Iterator[str]:
    if check.lacking:
        yield _line(words.lacking_text(check))
    for trial in check.lacking:
        yield _line(f"{trial.title} ({words.trial_text(trial)})", 2, f"{trial.number}  ")


def _summary(check: RegistryCheck) -> Iterator[str]:
    yield _line(words.linking_text(check))
    if unlinked := [study for study, link in check.links.items() if not link.registrations]:
        yield _line(f"No registration was found for {listed(unlinked, _MOST_NAMED)}.")
    counts = words.finding_counts(check)
    yield counted(len(check.gaps), "gap", "gaps") + (":" if counts else ".")
    rows = [[f"{count:,}", text] for text, count in counts]
    yield from (f"  {line}" for line in aligned(rows, "><"))
    has_absences = any(gap.link.trials and not gap.candidates for gap in check.gaps)
    texts = [ABSENCE * has_absences, words.comparing_text(check), words.credit_text(check)]
    yield from map(_line, filter(None, texts))
