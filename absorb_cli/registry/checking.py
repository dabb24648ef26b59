"""Set a review beside its trials' records. Nothing here changes the review."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import joined, quoted
from absorb_cli.reading.names import folded, nearest
from absorb_cli.reading.registrations import CLINICAL_TRIALS, Registration
from absorb_cli.registry.differences import PostedComparison, compared
from absorb_cli.registry.matching import OutcomeIndex
from absorb_cli.registry.offers import OutcomeCandidate
from absorb_cli.registry.posted import registered_in
from absorb_cli.registry.record import TrialRecord
from absorb_cli.registry.slots import Holdings, Slot
from absorb_cli.registry.store import Records

ABSENCE = (
    "An outcome that is not in a record stays unclear: posting results replaces the list of "
    "planned outcomes, and the record may have another name for it."
)


class RegistryFinding(StrEnum):
    """What the registry has for a gap."""

    POSTED = "posted"
    REGISTERED = "registered"
    NOT_FOUND = "not_found"
    NO_RECORD = "no_record"
    NO_REGISTRATION = "no_registration"


FINDINGS = {
    RegistryFinding.POSTED: "Numbers are posted for an outcome that may be it",
    RegistryFinding.REGISTERED: "An outcome that may be it is registered, with no numbers",
    RegistryFinding.NOT_FOUND: "Nothing in the record is close",
    RegistryFinding.NO_RECORD: "The record is not at hand",
    RegistryFinding.NO_REGISTRATION: "The study has no ClinicalTrials.gov number",
}


class StudyLink(NamedTuple):
    """`trials` are the records at hand, and `cautions` what must be known before using them."""

    study: str
    registrations: Sequence[Registration]
    trials: Sequence[TrialRecord]
    cautions: Sequence[str]

    @property
    def numbers(self) -> list[str]:
        """Those that can be looked up."""
        return [each.number for each in self.registrations if each.register == CLINICAL_TRIALS]


class Lookup(NamedTuple):
    """One study's outcome, with the registered ones that may be it, best first."""

    slot: Slot
    link: StudyLink
    candidates: Sequence[OutcomeCandidate]

    @property
    def finding(self) -> RegistryFinding:
        if self.candidates:
            is_posted = any(each.is_posted for each in self.candidates)
            return RegistryFinding.POSTED if is_posted else RegistryFinding.REGISTERED
        if self.link.trials:
            return RegistryFinding.NOT_FOUND
        return RegistryFinding.NO_RECORD if self.link.numbers else RegistryFinding.NO_REGISTRATION


@dataclass
class RegistryCheck:
    """Fetch any records first. With `only`, the rest of the studies are passed over."""

    holdings: Holdings
    records: Records
    only: str = ""
    _indexes: dict[str, tuple[OutcomeIndex, dict[int, TrialRecord]]] = field(
        default_factory=dict, init=False
    )

    def __post_init__(self) -> None:
        if self.only and self.only not in (studies := self.holdings.studies):
            found = next((study for study in studies if folded(study) == folded(self.only)), None)
            if found is None:
                hint = nearest(self.only, studies) or f" The studies are {quoted(studies)}."
                raise InputError(f'There is no study "{self.only}".{hint}')
            self.only = found

    @property
    def studies(self) -> Sequence[str]:
        return [self.only] if self.only else self.holdings.studies

    @property
    def numbers_lacking(self) -> list[str]:
        numbers = dict.fromkeys(n for study in self.studies for n in self._numbers(study))
        return [number for number in numbers if number not in self.records.by_number]

    @cached_property
    def links(self) -> dict[str, StudyLink]:
        sharing = defaultdict(list)
        for study in self.holdings.studies:
            for trial in self._trials(study):
                sharing[trial.number].append(study)
        links = {}
        for study in self.studies:
            registrations, trials = self.holdings.registrations.by_study[study], self._trials(study)
            cautions = [*self._cautions(study, sharing)]
            links[study] = StudyLink(study, registrations, trials, cautions)
        return links

    @cached_property
    def slots(self) -> list[Slot]:
        """Study by study."""
        places = {study: i for i, study in enumerate(self.studies)}
        own = (slot for slot in self.holdings.slots if slot.study in places)
        return sorted(own, key=lambda slot: places[slot.study])

    @cached_property
    def gaps(self) -> list[Lookup]:
        return [self.look_up(slot) for slot in self.slots if slot.is_gap]

    @cached_property
    def comparisons(self) -> list[PostedComparison]:
        """For the results that the review has, where a posted one can be set beside them."""
        reported = (slot for slot in self.slots if not (slot.is_gap or slot.is_repeated))
        found = (compared(slot, self.look_up(slot).candidates) for slot in reported)
        return [*filter(None, found)]

    @property
    def differences(self) -> list[PostedComparison]:
        return [each for each in self.comparisons if not each.agrees]

    @cached_property
    def lacking(self) -> list[TrialRecord]:
        """The finished randomised trials that the review neither includes nor has set aside."""
        known = self.holdings.registrations.considered
        trials = [] if self.only else self.records.trials
        aliased = {self.records.by_number[n].number for n in known if n in self.records.by_number}
        return [t for t in trials if t.is_finished_and_randomised and t.number not in aliased]

    @property
    def unlinked(self) -> list[str]:
        """The studies with no number to look up, any of which may be among the `lacking`."""
        return [study for study in self.holdings.studies if not self._numbers(study)]

    def slot(self, study: str, number: str) -> Slot:
        """A study that is not eligible for this analysis is taken to have a gap in it."""
        if study not in self.links or number not in self.holdings.blanks:
            raise InputError(f'The review has no study "{study}" with an outcome {number}.')
        own = (slot for slot in self.slots if (slot.study, slot.number) == (study, number))
        return next(own, replace(self.holdings.blanks[number], study=study))

    def look_up(self, slot: Slot) -> Lookup:
        link = self.links[slot.study]
        if slot.study not in self._indexes:
            listed = [(each, trial) for trial in link.trials for each in registered_in(trial)]
            trial_of = {id(each): trial for each, trial in listed}
            self._indexes[slot.study] = OutcomeIndex([each for each, _ in listed]), trial_of
        index, trial_of = self._indexes[slot.study]
        found = index.matches(slot.names, slot.measure)
        return Lookup(slot, link, [OutcomeCandidate(trial_of[id(m.registered)], *m) for m in found])

    def _numbers(self, study: str) -> list[str]:
        return StudyLink(study, self.holdings.registrations.by_study[study], (), ()).numbers

    def _trials(self, study: str) -> list[TrialRecord]:
        held = filter(None, map(self.records.by_number.get, self._numbers(study)))
        return [*{trial.number: trial for trial in held}.values()]

    def _cautions(self, study: str, sharing: dict[str, list[str]]) -> Iterator[str]:
        trials, held = self._trials(study), self.records.by_number
        lacking = [number for number in self._numbers(study) if number not in held]
        if trials and len(trials) + len(lacking) > 1:
            yield "The study has several registrations, so one record may hold only a part of it."
        if trials and lacking:
            yield f"There is no record of {joined(lacking)}."
        for trial in trials:
            yield from filter(None, [trial.caution])
            if others := [each for each in sharing[trial.number] if each != study]:
                yield f"{trial.number} also belongs to {quoted(others)}: count nobody twice."
