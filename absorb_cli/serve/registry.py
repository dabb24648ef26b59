"""What the page shows of the trial registry. Only `fetch` uses the network."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import load_source
from absorb_cli.registry import entries, fetching, offers, words
from absorb_cli.registry.checking import ABSENCE, Lookup, RegistryCheck
from absorb_cli.registry.client import Client
from absorb_cli.registry.posted import NotOfferedError
from absorb_cli.registry.record import TrialRecord, one_line
from absorb_cli.registry.slots import Slot, read_holdings
from absorb_cli.registry.store import FOLDER_NAME, open_records
from absorb_cli.serve import replies
from absorb_cli.serve.documents import recipe_so_far
from absorb_cli.serve.edits.entries import shown
from absorb_cli.serve.edits.registry import AcceptResult, WithdrawResult
from absorb_cli.serve.edits.studies import AddStudy, MarkGap
from absorb_cli.serve.voice import on_page
from absorb_cli.serve.workspace import ReviewFolder

_MOST_ANALYSES = 6


class RegistryChoice(NamedTuple):
    """What the user has picked so far. `arms` has an arm's label, or "", for each group."""

    candidate: int = 0
    row: int | None = None
    arms: Sequence[str] = ()


def fetch(review: ReviewFolder, study: str, condition: str, intervention: str) -> list[str]:
    """The records that a study or the review lacks, or those of a search. Gives what happened."""
    check, said = _check_of(review), list[str]()
    records = replace(check.records, by_number={**check.records.by_number}, notices=[])
    if condition.strip() or intervention.strip():
        fetching.fetch_search(
            records, condition.strip(), intervention.strip(), Client(), said.append
        )
        return [*said[1:], *_spoken(records.notices)]
    check = RegistryCheck(check.holdings, records, study)
    fetching.fetch_lacking(records, check.numbers_lacking, Client(), said.append)
    if lacking := check.numbers_lacking:
        records.notices.append(fetching.lacking_notice(records, lacking))
    return _spoken(records.notices)


def overview(review: ReviewFolder) -> replies.RegistryOverview:
    check = _check_of(review)
    leads = [
        _lead(gap.slot, f"“{best.registered.title}” ({_about(best, is_brief=True)})")
        for gap in check.gaps
        for best in gap.candidates[:1]
    ]
    differences = [
        _lead(e.slot, f"In the review: {words.own_text(e.slot)}. Posted: {words.posted_text(e)}.")
        for e in check.differences
    ]
    return {
        "summary": words.linking_text(check),
        "findings": [f"{text}: {count:,}" for text, count in words.finding_counts(check)],
        "warnings": _spoken([*check.holdings.registrations.notices, *check.records.notices]),
        "to_fetch": check.numbers_lacking,
        "folder": str(check.records.path),
        "leads": leads,
        "compared": f"{words.comparing_text(check)} {words.MAY_DIFFER * bool(differences)}".strip(),
        "differences": differences,
        "lacking_note": words.lacking_text(check) if check.lacking else "",
        "lacking": [_lacking(check, trial) for trial in check.lacking],
        "accepted": [
            {
                "text": ": ".join(shown(each[key]) for key in ("study", "outcome") if key in each),
                "detail": shown(each.get("source")),
                "offer": {"words": "Withdraw", "edit": WithdrawResult(place)},
            }
            for place, each in enumerate(review.document().get("result", ()))
        ],
        "credit": words.credit_text(check),
    }


def lookup(
    review: ReviewFolder, study: str, outcome: str, choice: RegistryChoice
) -> replies.RegistryLookup:
    """`outcome` is the analysis's number."""
    check = _check_of(review)
    found = check.look_up(slot := check.slot(study, outcome))
    link, candidates = found.link, found.candidates
    held = {number: trial for trial in link.trials for number in trial.numbers}
    position = choice.candidate
    candidate = candidates[position] if position < len(candidates) else None
    marks = (
        (text, entries.mark_entry(found, kind, candidate).keys)
        for kind, text in entries.MARKS.items()
        if slot.is_gap and link.trials
    )
    return {
        "registrations": [
            f"{each.number}: {held[each.number].title} ({words.trial_text(held[each.number])})"
            if each.number in held
            else f"{each.number}: {words.unread_text(link, each)}"
            for each in link.registrations
        ],
        "numbers": ", ".join(each.number for each in link.registrations),
        "to_fetch": [number for number in link.numbers if number not in held],
        "cautions": [*link.cautions],
        "own": "" if slot.is_gap else words.own_text(slot),
        "absence": ABSENCE if link.trials else "",
        "candidates": [
            {
                "title": each.registered.title,
                "about": _about(each),
            }
            for each in candidates
        ],
        "chosen": position if candidate else None,
        "description": one_line(candidate.registered.description) if candidate else "",
        "posted": _posted(found, candidate, choice) if candidate and candidate.is_posted else None,
        "marks": [
            {"words": text, "edit": MarkGap(study, _names(slot), keys["kind"], keys["note"])}
            for text, keys in marks
        ],
        "credit": words.credit_text(RegistryCheck(check.holdings, check.records, study)),
    }


def _posted(
    found: Lookup, candidate: offers.OutcomeCandidate, choice: RegistryChoice
) -> replies.RegistryPosted:
    slot, outcome = found.slot, candidate.registered
    place = (
        choice.row if choice.row is not None and choice.row < len(outcome.rows) else candidate.row
    )
    row, plain = outcome.rows[place], offers.plain_allotments(slot, outcome.rows[place])
    pairs = zip(row.groups, choice.arms, strict=False)
    allotment = {group.id: arm for group, arm in pairs if arm in slot.labels}
    if not choice.arms and len(plain) == 1:
        allotment = {**plain[0]}
    posted: replies.RegistryPosted = {
        "kind": words.kind_text(outcome),
        "population": outcome.population,
        "rows": [
            each.title or "(no title)" for each in outcome.rows if outcome.rows[1:] or each.title
        ],
        "row": place,
        "groups": [
            {
                "label": g.label,
                "numbers": words.group_text(outcome, g),
                "arm": allotment.get(g.id, ""),
            }
            for g in row.groups
        ],
        "arms": [] if offers.obstacle_to(slot, candidate) else [*slot.labels],
        "analyses": [words.analysis_text(outcome, e) for e in outcome.analyses[:_MOST_ANALYSES]],
        "verdict": "",
        "cautions": [],
        "accept": None,
    }
    try:
        result = offers.offer(slot, candidate, place, allotment)
    except NotOfferedError as error:
        posted["verdict"] = f"Not offered: {error.message}."
    else:
        posted["verdict"] = f"{result.contrast}: {words.result_text(slot, result)}"
        posted["cautions"] = [*result.cautions]
        edit = AcceptResult(entries.result_entry(slot, candidate, result).keys, _names(slot))
        posted["accept"] = {"words": "Accept this result", "edit": edit}
    return posted


def _about(candidate: offers.OutcomeCandidate, *, is_brief: bool = False) -> str:
    numbers = "numbers posted" if candidate.is_posted else "no numbers posted"
    return f"{candidate.trial.number}; {words.about_text(candidate, is_brief=is_brief)}; {numbers}"


def _names(slot: Slot) -> list[str]:
    return [slot.key, slot.number, *[slot.outcome] * slot.has_own_name]


def _lead(slot: Slot, detail: str) -> replies.RegistryLead:
    return {"study": slot.study, "outcome": slot.title, "number": slot.number, "detail": detail}


def _lacking(check: RegistryCheck, trial: TrialRecord) -> replies.RegistryItem:
    item: replies.RegistryItem = {
        "text": f"{trial.number}: {trial.title}",
        "detail": f"{words.topic_text(trial)} ({words.trial_text(trial)})",
        "offer": None,
    }
    with suppress(InputError):
        keys = entries.study_entry(check, trial.number).keys
        edit = AddStudy(keys["study"], str(keys["size"]), note=keys["note"])
        item["offer"] = {"words": "Add", "edit": edit}
    return item


def _spoken(notices: Sequence[Notice]) -> list[str]:
    return [on_page(notice.message) for notice in notices]


def _check_of(review: ReviewFolder) -> RegistryCheck:
    folder = review.path / FOLDER_NAME
    files = tuple((file, file.lstat().st_ctime_ns) for file in sorted(folder.glob("*")))
    return _checked(review, folder, review.revision(), files)


@lru_cache(maxsize=2)
def _checked(review: ReviewFolder, folder: Path, *_: object) -> RegistryCheck:
    """Each choice in a dialog is a request, so nothing is read again until it changes."""
    source = replace(load_source(review.sheet_path()), recipe=recipe_so_far(review.document()))
    return RegistryCheck(read_holdings(source, ReadOptions()), open_records(folder))
