"""One study's place in one outcome: what the file has there, and what the recipe puts instead."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from absorb_cli.common.errors import InputError
from absorb_cli.reading.compare.checks import measure_of
from absorb_cli.reading.compare.choice import find_analysis
from absorb_cli.reading.compare.comparison_rows import arm_names_in
from absorb_cli.reading.compare.estimates import estimate_analysis
from absorb_cli.reading.compare.sides import PLAIN_SIDES
from absorb_cli.reading.compare.study_notes import find_study
from absorb_cli.reading.controls import is_control_name
from absorb_cli.reading.names import folded
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.read import Examination
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.reading.records import Analysis, Record, Review
from absorb_cli.serve.documents import same


def names_of(analysis: Analysis, review: Review) -> list[str]:
    """Those by which a mark or a result may call it, the best first."""
    is_unique = sum(folded(each.name) == folded(analysis.name) for each in review.analyses) == 1
    return [analysis.name, analysis.number] if is_unique else [analysis.number]


@dataclass(frozen=True)
class PlacedArm:
    """`label` is what a `[[result]]` calls it."""

    name: str
    label: str
    is_control: bool


class ResultPlace:
    def __init__(self, found: Examination, study: str, outcome: str) -> None:
        if found.review is None:
            raise InputError("A result can be given once the sheet’s columns are settled.")
        self.found, self.review, self.label = found, found.review, study
        self.study = find_study(found.review, study, ("result",), may_be_new=False)[:1]
        self.analysis = find_analysis(found.review.analyses, outcome)

    @property
    def measure(self) -> str | None:
        """Of a ready-made effect, which is never converted."""
        return self.analysis.measure or measure_of(self.analysis)

    @property
    def rows(self) -> list[Record]:
        return [row for row in self.analysis.records if row.study in self.study]

    @property
    def is_supplied(self) -> bool:
        return any(study in self.analysis.supplied for study in self.study)

    @cached_property
    def problems(self) -> list[Problem]:
        own = (each for each in self.found.outcomes if each.analysis.number == self.analysis.number)
        estimates = next(own, None)
        if estimates is None and not self.review.recipe.network:
            estimates = estimate_analysis(self.analysis, self.review.labels)
        problems = dict.fromkeys(estimates.problems if estimates else ())
        return [each for each in problems if each.study == self.label and each.is_of_a_result]

    @cached_property
    def arms(self) -> list[PlacedArm]:
        """The study's own that are compared, or else all that it might have; the controls last."""
        names, sides = arm_names_in(self.review.every_part), self.analysis.sides
        recipe, is_network = self.analysis.recipe, self.review.recipe.network
        own = set().union(*(names.of_study.get(study, ()) for study in self.study))
        if is_network:
            named = names.given(recipe.control)
            every = {n: n in named if named else is_control_name(n) for n in names.spelling}
            chosen = own if len(own) > 1 else set(every)
        else:
            every = {name: side == "c" for name, side in (sides or PLAIN_SIDES).items()}
            chosen = own & every.keys()
            had = {every[name] for name in chosen}
            chosen |= {name for name, is_control in every.items() if is_control not in had}
        # These can be named afresh, and a result that is given by side then still fits.
        is_by_side = not is_network and len(every) == 2 and all("label" in a for a in recipe.arms)
        spellings = {name: names.spelling.get(name, name) for name in every if name in chosen}
        arms = (
            PlacedArm(name, [*PLAIN_SIDES][every[key]] if is_by_side else name, every[key])
            for key, name in spellings.items()
        )
        return sorted(arms, key=lambda arm: (arm.is_control, arm.name.casefold()))

    def arm_labelled(self, label: object) -> int | None:
        """The place among `arms` of the one that a `[[result]]` calls this."""
        name = self.analysis.recipe.renamed(str(label))
        places = [i for i, arm in enumerate(self.arms) if same(arm.name, name)]
        if side := PLAIN_SIDES.get(folded(name)):
            places += [i for i, arm in enumerate(self.arms) if arm.is_control == (side == "c")]
        return next(iter(places), None)

    def entry_in(self, document: Document, table: str) -> Document | None:
        """Its `[[result]]` or its `[[gap]]`, by whichever name that calls the outcome."""
        for entry in document.get(table, ()):
            if same(entry.get("study"), self.label) and (table == "result" or "outcome" in entry):
                with suppress(InputError):
                    wanted = str(entry.get("outcome", self.analysis.number))
                    numbers = (
                        find_analysis(self.review.analyses, wanted).number,
                        self.analysis.number,
                    )
                    # One may be a subgroup of the other.
                    if f"{max(numbers, key=len)}.".startswith(f"{min(numbers, key=len)}."):
                        return dict(entry)
        return None
