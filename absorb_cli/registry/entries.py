"""The reviewer's decisions, as entries for the recipe. Each names its record, with the date."""

from typing import Any, NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import quoted
from absorb_cli.reading.marks import stated_kind
from absorb_cli.reading.recipes.writing import pair_text
from absorb_cli.reading.registrations import CLINICAL_TRIALS
from absorb_cli.registry.checking import Lookup, RegistryCheck
from absorb_cli.registry.offers import OutcomeCandidate, PostedResult
from absorb_cli.registry.record import TrialRecord
from absorb_cli.registry.slots import Slot

MARKS = {
    "withheld": "Withheld because of what it showed",
    "not measured": "Missing for a reason unrelated to the result",
    "unclear": "Still unclear",
}


class RecipeEntry(NamedTuple):
    """One `[[result]]` or `[[gap]]`."""

    table: str
    keys: dict[str, Any]

    @property
    def lines(self) -> str:
        return "\n".join([f"[[{self.table}]]", *(pair_text(*pair) for pair in self.keys.items())])


def result_entry(slot: Slot, candidate: OutcomeCandidate, result: PostedResult) -> RecipeEntry:
    outcome = candidate.registered
    parts = [f'"{outcome.title}"', outcome.rows[result.row].title, outcome.time_frame]
    parts += [result.contrast, *result.changes]
    source = f"{_cited(candidate.trial)}: {'; '.join(part.rstrip('.') for part in parts if part)}"
    keys = {"study": slot.study, "outcome": slot.key, "source": source}
    return RecipeEntry("result", {**keys, **result.numbers})


def mark_entry(lookup: Lookup, kind: str, candidate: OutcomeCandidate | None) -> RecipeEntry:
    """The note says what the record shows. The `kind` is the reviewer's judgement."""
    slot, trials = lookup.slot, lookup.link.trials
    if not slot.is_gap:
        raise InputError(f'"{slot.study}" has a result for "{slot.title}", so there is no gap.')
    if not trials:
        raise InputError(f'There is no record of "{slot.study}" to note.')
    if not stated_kind(kind):
        raise InputError(f'"{kind}" is not a mark. The marks are {quoted(MARKS)}.')
    if candidate:
        outcome, trials = candidate.registered, [candidate.trial]
        numbers = "numbers are posted" if candidate.is_posted else "no numbers are posted"
        about = "; ".join(filter(None, [outcome.role, outcome.time_frame.rstrip(".")]))
        shows = f'it lists "{outcome.title}" ({about}), and {numbers}.'
    else:
        shows = "no outcome was identified as this one, which does not show that it was unmeasured."
    note = " ".join([f"{'; '.join(map(_cited, trials))}: {shows}", *(t.caution for t in trials)])
    keys = {"study": slot.study, "outcome": slot.key, "kind": kind, "note": note.strip()}
    return RecipeEntry("gap", keys)


def study_entry(check: RegistryCheck, number: str) -> RecipeEntry:
    """A study that reported nothing. The number in its name links it to its record."""
    trial = check.records.by_number.get(number)
    if trial is None:
        raise InputError(f"There is no record of {number}, so it cannot be added.")
    if trial.numbers & check.holdings.registrations.considered:
        raise InputError(f"The review already lists {number}, as included or as set aside.")
    is_network = any(slot.is_of_network for slot in check.slots)
    if not trial.enrolled or is_network:
        needed = "`arms`, which a network needs" if is_network else "`size`, which the record lacks"
        raise InputError(f"To add {trial.number}, write a [[gap]] with its {needed}.")
    name = f"{trial.acronym} ({trial.number})" if trial.acronym else trial.number
    note = f'{_cited(trial)}: "{trial.title}". {trial.caution}'.strip()
    return RecipeEntry("gap", {"study": name, "size": trial.enrolled, "note": note})


def _cited(trial: TrialRecord) -> str:
    dated = f"as of {trial.date}" if trial.date else "undated copy"
    return f"{CLINICAL_TRIALS} {trial.number}, {dated}"
