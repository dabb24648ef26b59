"""From an analysis's records to one estimate for each study."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from absorb_cli.common.errors import Notice
from absorb_cli.reading.compare.borrowing import borrow_spreads
from absorb_cli.reading.compare.checks import (
    changes_refused,
    measure_of,
    measure_refusal,
    number_checks,
    proportions_as_events,
)
from absorb_cli.reading.compare.ledger_warnings import combined_warnings
from absorb_cli.reading.compare.notices import choices_made, notices_of
from absorb_cli.reading.compare.pairing import Pairing
from absorb_cli.reading.compare.repeats import study_result
from absorb_cli.reading.compare.study_levels import is_corrected
from absorb_cli.reading.effect_sizes import Arms, StudyEffect
from absorb_cli.reading.ledger import Combination
from absorb_cli.reading.problems import Problem, ProblemsError
from absorb_cli.reading.recipes.recipe import BORROW, Doubt
from absorb_cli.reading.records import Analysis, by_study
from absorb_cli.studies.suitability import FEWEST_ESTIMATES


@dataclass
class Estimates:
    """One outcome's results by study index; None is "reported but not estimable"."""

    analysis: Analysis
    # As the user asked for it, if at all; and as it was settled.
    asked_measure: str | None = None
    measure: str | None = None
    by_study: dict[int, StudyEffect | None] = field(default_factory=dict)
    sizes: dict[int, float] = field(default_factory=dict)
    arms: dict[int, Arms] = field(default_factory=dict)
    # In a network, which has no one effect for a study: an arm of each against its control.
    against_control: dict[int, StudyEffect | None] = field(default_factory=dict)
    # Whether it is known which columns, arms and measure to take.
    is_settled: bool = False
    # How many studies have several different rows.
    repeats: int = 0
    # The studies' names, by what was estimated or overruled in reading them.
    done: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    combined: list[Combination] = field(default_factory=list)
    iccs: set[float] = field(default_factory=set)
    # Those that any recipe gets, and which a draft therefore does not keep.
    passing_doubts: list[Doubt] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)

    @property
    def effects(self) -> dict[int, float]:
        return {study: found.effect for study, found in self.by_study.items() if found}

    @property
    def is_usable(self) -> bool:
        return not self.problems and len(self.effects) >= FEWEST_ESTIMATES

    def note(self, label: str, done: Sequence[str]) -> None:
        for what in done:
            self.done[what][label] = None

    def note_study(self, study: Pairing) -> None:
        self.note(study.label, study.done)
        self.iccs |= study.iccs
        # A network works out each pair of arms, and may combine the same rows for several.
        self.combined += {(each.how, each.places): each for each in study.combined}.values()

    def report(self) -> None:
        """Put what was done into words."""
        self.notices += [
            *notices_of(self.analysis, self.done),
            *combined_warnings(self.analysis, self.combined),
        ]
        self.choices += choices_made(
            self.analysis, self.measure, self.done, self.combined, self.iccs
        )


def checked(analysis: Analysis, labels: Sequence[str], measure: str | None) -> Estimates:
    """The outcome's measure and its faults, with no estimates yet. `measure` is the user's."""
    measure = measure or analysis.wanted_measure
    notices = [n for n in analysis.notices if not (measure and n.code == "measure_assumed")]
    if measure:
        still_open = [each for each in analysis.recipe.doubts if each.code != "unknown_measure"]
        analysis.recipe = replace(analysis.recipe, doubts=still_open)
    found = Estimates(analysis, measure, problems=list(analysis.problems), notices=notices)
    # Until the columns and the arms are settled, the faults in them may be no faults at all.
    if any(problem.key for problem in found.problems):
        return found
    found.problems += [problem for record in analysis.records for problem in record.all_problems]
    if refusal := measure_refusal(analysis, measure):
        found.problems.append(Problem(0, refusal, key="measure"))
        return found
    found.measure = measure or measure_of(analysis)
    found.is_settled = True
    if analysis.recipe.missing_sd == BORROW:
        borrow_spreads(analysis, found.measure)
    found.problems += changes_refused(analysis, found.measure, labels)
    for record in analysis.records:
        problems, doubts = number_checks(record, labels[record.study], found.measure, analysis)
        found.problems += problems
        found.note(labels[record.study], [*record.doubts, *doubts])
    found.problems += proportions_as_events(analysis, labels)
    return found


def estimate_analysis(
    analysis: Analysis, labels: Sequence[str], measure: str | None = None
) -> Estimates:
    """Faults are returned in `problems`, not raised."""
    found = checked(analysis, labels, measure)
    for study, records in by_study(analysis.records if found.is_settled else ()).items():
        if any(record.all_problems for record in records):
            continue
        label = labels[study]
        rules = analysis.recipe.repeats_of(label)
        pairing = Pairing(analysis, label, found.measure, analysis.sides, rules)
        try:
            result = study_result(records, pairing)
        except ProblemsError as error:
            found.problems += error.problems
            continue
        if result:
            found.by_study[study], found.sizes[study] = result.estimate, result.size
            found.arms |= {study: result.arms} if result.arms else {}
            found.repeats += result.is_repeated
            found.problems += [result.problem] if result.problem else []
            found.note_study(pairing)
            has_half_added = result.estimate and is_corrected(analysis, result.arms or ())
            found.note(label, ["empty cell"] if has_half_added else [])
    found.report()
    return found
