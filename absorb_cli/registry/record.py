"""The parts of a ClinicalTrials.gov record (API v2) that are read. All of it is outside text."""

import re
from typing import Annotated

import msgspec

from absorb_cli.common.prose import cut_short

# The registry gives numbers as text, which may also be "NA".
Figure = str | int | float | None
_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?", re.ASCII)
_LONGEST_TEXT = 600
_UNFINISHED = {
    "WITHDRAWN": "was withdrawn before anyone was enrolled",
    "TERMINATED": "was stopped early",
    "SUSPENDED": "is suspended",
    "NOT_YET_RECRUITING": "has not begun",
    "RECRUITING": "is still recruiting",
    "ENROLLING_BY_INVITATION": "is still recruiting",
    "ACTIVE_NOT_RECRUITING": "is still running",
}


def one_line(text: str) -> str:
    """Outside text as it is shown: on one line, and no longer than the registry allows a title."""
    return cut_short(" ".join(text.split()), _LONGEST_TEXT)


class _Part(msgspec.Struct, rename="camel", frozen=True):
    pass


class GroupName(_Part, frozen=True):
    id: str
    title: str = ""


class Measurement(_Part, frozen=True):
    group_id: str
    value: Figure = None
    spread: Figure = None
    lower_limit: Figure = None
    upper_limit: Figure = None


class Denominator(_Part, frozen=True):
    units: str = ""
    counts: tuple[Measurement, ...] = ()


class Category(_Part, frozen=True):
    title: str = ""
    measurements: tuple[Measurement, ...] = ()


class MeasureClass(_Part, frozen=True):
    title: str = ""
    denoms: tuple[Denominator, ...] = ()
    categories: tuple[Category, ...] = ()


class TrialAnalysis(_Part, frozen=True):
    group_ids: tuple[str, ...] = ()
    param_type: str = ""
    param_value: Figure = None
    ci_pct_value: Figure = None
    ci_num_sides: str = ""
    ci_lower_limit: Figure = None
    ci_upper_limit: Figure = None
    p_value: Figure = None


class OutcomeMeasure(_Part, frozen=True):
    title: str = ""
    type: str = ""
    description: str = ""
    population_description: str = ""
    time_frame: str = ""
    param_type: str = ""
    dispersion_type: str = ""
    unit_of_measure: str = ""
    type_units_analyzed: str = ""
    groups: tuple[GroupName, ...] = ()
    denoms: tuple[Denominator, ...] = ()
    classes: tuple[MeasureClass, ...] = ()
    analyses: tuple[TrialAnalysis, ...] = ()


class EventGroup(_Part, frozen=True):
    id: str
    title: str = ""
    deaths_num_affected: Figure = None
    deaths_num_at_risk: Figure = None
    serious_num_affected: Figure = None
    serious_num_at_risk: Figure = None


class EventCount(_Part, frozen=True):
    group_id: str
    num_affected: Figure = None
    num_at_risk: Figure = None


class AdverseEvent(_Part, frozen=True):
    term: str = ""
    stats: tuple[EventCount, ...] = ()


class AdverseEvents(_Part, frozen=True):
    time_frame: str = ""
    event_groups: tuple[EventGroup, ...] = ()
    serious_events: tuple[AdverseEvent, ...] = ()
    other_events: tuple[AdverseEvent, ...] = ()


class _OutcomeMeasures(_Part, frozen=True):
    outcome_measures: tuple[OutcomeMeasure, ...] = ()


class _Results(_Part, frozen=True):
    outcome_measures_module: _OutcomeMeasures = _OutcomeMeasures()
    adverse_events_module: AdverseEvents = AdverseEvents()


class PlannedOutcome(_Part, frozen=True):
    measure: str = ""
    description: str = ""
    time_frame: str = ""


class _PlannedOutcomes(_Part, frozen=True):
    primary_outcomes: tuple[PlannedOutcome, ...] = ()
    secondary_outcomes: tuple[PlannedOutcome, ...] = ()
    other_outcomes: tuple[PlannedOutcome, ...] = ()


class _Identification(_Part, frozen=True):
    nct_id: Annotated[str, msgspec.Meta(pattern=r"^NCT[0-9]{8}\Z")]
    nct_id_aliases: tuple[str, ...] = ()
    brief_title: str = ""
    acronym: str = ""


class _Date(_Part, frozen=True):
    date: str = ""


class _Status(_Part, frozen=True):
    overall_status: str = ""
    why_stopped: str = ""
    completion_date_struct: _Date = _Date()


class _DesignInfo(_Part, frozen=True):
    allocation: str = ""
    intervention_model: str = ""


class _Enrolment(_Part, frozen=True):
    count: Annotated[int, msgspec.Meta(ge=0, le=10**9)] | None = None
    type: str = ""


class _Design(_Part, frozen=True):
    design_info: _DesignInfo = _DesignInfo()
    enrollment_info: _Enrolment = _Enrolment()


class _Conditions(_Part, frozen=True):
    conditions: tuple[str, ...] = ()


class _Intervention(_Part, frozen=True):
    name: str = ""


class _Interventions(_Part, frozen=True):
    interventions: tuple[_Intervention, ...] = ()


class _Protocol(_Part, frozen=True):
    identification_module: _Identification
    status_module: _Status = _Status()
    design_module: _Design = _Design()
    conditions_module: _Conditions = _Conditions()
    arms_interventions_module: _Interventions = _Interventions()
    outcomes_module: _PlannedOutcomes = _PlannedOutcomes()


class _Version(_Part, frozen=True):
    version_holder: str = ""


class _Derived(_Part, frozen=True):
    misc_info_module: _Version = _Version()


class Retrieval(_Part, frozen=True):
    """What absorb adds to a record that it fetched: the day, and the number that it asked for."""

    date: str = ""
    number: str = ""


class TrialRecord(_Part, frozen=True):
    """One record."""

    protocol_section: _Protocol
    results_section: _Results | None = None
    derived_section: _Derived = _Derived()
    retrieved: Retrieval = Retrieval()

    @property
    def number(self) -> str:
        return self.protocol_section.identification_module.nct_id

    @property
    def numbers(self) -> set[str]:
        """With the older numbers that lead to it."""
        aliases = self.protocol_section.identification_module.nct_id_aliases
        return {self.number, *aliases, self.retrieved.number} - {""}

    @property
    def title(self) -> str:
        return one_line(self.protocol_section.identification_module.brief_title)

    @property
    def acronym(self) -> str:
        return one_line(self.protocol_section.identification_module.acronym)

    @property
    def date(self) -> str:
        """The day on which the registry held this version, or "" if the record does not say."""
        days = (self.derived_section.misc_info_module.version_holder, self.retrieved.date)
        return next(filter(_DATE.fullmatch, days), "")

    @property
    def status(self) -> str:
        return one_line(self.protocol_section.status_module.overall_status)

    @property
    def ended(self) -> str:
        day = self.protocol_section.status_module.completion_date_struct.date
        return day if self.has_ended and _DATE.fullmatch(day) else ""

    @property
    def has_ended(self) -> bool:
        return self.status in ("COMPLETED", "TERMINATED")

    @property
    def enrolled(self) -> int | None:
        """None where the record has only a target."""
        enrolment = self.protocol_section.design_module.enrollment_info
        return None if enrolment.type == "ESTIMATED" else enrolment.count

    @property
    def is_finished_and_randomised(self) -> bool:
        allocation = self.protocol_section.design_module.design_info.allocation
        return self.has_ended and allocation == "RANDOMIZED" and self.enrolled != 0

    @property
    def is_crossover(self) -> bool:
        return self.protocol_section.design_module.design_info.intervention_model == "CROSSOVER"

    @property
    def conditions(self) -> list[str]:
        return [*map(one_line, self.protocol_section.conditions_module.conditions)]

    @property
    def interventions(self) -> list[str]:
        listed = self.protocol_section.arms_interventions_module.interventions
        return [one_line(each.name) for each in listed]

    @property
    def caution(self) -> str:
        """A sentence on a trial that was not completed, and otherwise nothing."""
        if self.status == "COMPLETED":
            return ""
        state = _UNFINISHED.get(self.status, "may be unfinished: its status is unknown")
        why = one_line(self.protocol_section.status_module.why_stopped)
        return f"{self.number} {state}" + (f' ("{why}").' if why else ".")
