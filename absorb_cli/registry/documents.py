"""A check of the registry, as JSON and as CSV. Ratios are given as ratios."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from absorb_cli.common.errors import Notice
from absorb_cli.common.safe_text import csv_text
from absorb_cli.reading.effect_sizes import StudyEffect
from absorb_cli.registry import words
from absorb_cli.registry.checking import Lookup, RegistryCheck, StudyLink
from absorb_cli.registry.differences import PostedComparison
from absorb_cli.registry.entries import result_entry
from absorb_cli.registry.offers import OutcomeCandidate, PostedResult, plain_offers
from absorb_cli.registry.posted import PostedGroup
from absorb_cli.registry.record import TrialRecord, one_line
from absorb_cli.registry.slots import Slot

Json = dict[str, Any]
_OF_A_GAP = ("study", "outcome", "number", "finding")
_OF_A_CANDIDATE = ("registration", "title", "role", "time_frame", "posted", "kind", "unit")
_OF_AN_ARM = ("label", "n", "events", "mean", "sd", "se", "as_posted")


def check_document(check: RegistryCheck, notices: Sequence[Notice]) -> Json:
    return {
        "studies": [*map(_study, check.links.values())],
        "gaps": [*map(_gap, check.gaps)],
        "results_compared": len(check.comparisons),
        "differences": [*map(_difference, check.differences)],
        "lacking": [*map(_trial, check.lacking)],
        "credit": words.credit_text(check),
        "warnings": [*map(asdict, notices)],
    }


def check_csv(check: RegistryCheck) -> str:
    """A line for each group in each row of each candidate, and one for a gap that has none."""
    header = [*_OF_A_GAP, "candidate", *_OF_A_CANDIDATE, "row", *_OF_AN_ARM, "date"]
    return csv_text(header, ([line.get(name) for name in header] for line in _lines(check)))


def _lines(check: RegistryCheck) -> Iterator[Json]:
    for gap in map(_gap, check.gaps):
        if not gap["candidates"]:
            yield gap
        for position, candidate in enumerate(gap["candidates"], start=1):
            arms = [arm | {"row": row["title"]} for row in candidate["rows"] for arm in row["arms"]]
            yield from (gap | candidate | {"candidate": position} | arm for arm in arms or [{}])


def _trial(trial: TrialRecord) -> Json:
    return {
        "registration": trial.number,
        "title": trial.title,
        "acronym": trial.acronym,
        "status": trial.status,
        "ended": trial.ended or None,
        "enrolled": trial.enrolled,
        "has_results": trial.results_section is not None,
        "conditions": trial.conditions,
        "interventions": trial.interventions,
        "date": trial.date or None,
    }


def _study(link: StudyLink) -> Json:
    return {
        "study": link.study,
        "registrations": [each._asdict() for each in link.registrations],
        "records": [*map(_trial, link.trials)],
        "cautions": link.cautions,
    }


def _place(slot: Slot) -> Json:
    return {name: getattr(slot, name) for name in ("study", "outcome", "number", "measure")}


def _gap(gap: Lookup) -> Json:
    link = gap.link
    numbers = [each.trial.number for each in gap.candidates] + link.numbers
    numbers += [each.number for each in link.registrations]
    return _place(gap.slot) | {
        "status": gap.slot.status,
        "registration": next(iter(numbers), None),
        "finding": gap.finding,
        "cautions": link.cautions,
        "candidates": [_candidate(gap.slot, each) for each in gap.candidates],
    }


def _candidate(slot: Slot, candidate: OutcomeCandidate) -> Json:
    outcome = candidate.registered
    rows = [_row(slot, candidate, position) for position in range(len(outcome.rows))]
    return {
        "registration": candidate.trial.number,
        "date": candidate.trial.date or None,
        "title": outcome.title,
        "role": outcome.role,
        "time_frame": outcome.time_frame,
        "description": one_line(outcome.description),
        "population": outcome.population,
        "posted": candidate.is_posted,
        "kind": outcome.kind,
        "unit": outcome.unit,
        "row": rows[candidate.row]["title"] if rows else None,
        "arms": rows[candidate.row]["arms"] if rows else [],
        "rows": rows,
        "analyses": [words.analysis_text(outcome, each) for each in outcome.analyses],
    }


def _row(slot: Slot, candidate: OutcomeCandidate, position: int) -> Json:
    row = candidate.registered.rows[position]
    results, reasons = plain_offers(slot, candidate, position)
    return {
        "title": row.title,
        "arms": [*map(_arm, row.groups)],
        "offers": [_offer(slot, candidate, each) for each in results],
        "not_offered": reasons,
    }


def _arm(group: PostedGroup) -> Json:
    return {"label": group.label, "n": group.n, **group.numbers, "as_posted": group.shown}


def _effect(slot: Slot, effect: StudyEffect | None) -> Json:
    values = words.limits(slot, effect) if effect else [None] * 3
    return dict(zip(("estimate", "lower", "upper"), values, strict=True))


def _offer(slot: Slot, candidate: OutcomeCandidate, result: PostedResult) -> Json:
    return {
        "contrast": result.contrast,
        **_effect(slot, result.effect),
        "cautions": result.cautions,
        "lines": result_entry(slot, candidate, result).lines,
    }


def _difference(comparison: PostedComparison) -> Json:
    slot, candidate, result, _ = comparison
    return _place(slot) | {
        "registration": candidate.trial.number,
        "title": candidate.registered.title,
        "row": candidate.registered.rows[result.row].title,
        "review": {**_effect(slot, slot.effect), **slot.arms},
        "record": {**_offer(slot, candidate, result), **result.numbers},
    }
