"""Which studies could have given an analysis a result, and what is said of those that did not."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.filters import matching_form
from absorb_cli.reading.compare.study_notes import gap_kinds, notes_on
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.marks import is_unclear, stated_kind
from absorb_cli.reading.names import folded, nearest
from absorb_cli.reading.recipes.lines import KeyPath
from absorb_cli.reading.recipes.recipe import WHOLE_REVIEW, AnalysisRecipe, Filter
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.studies.review import Status
from absorb_cli.studies.table import CellKind

_STATUSES = {
    None: Status.UNCLEAR,
    CellKind.UNREPORTED: Status.WITHHELD,
    CellKind.NON_SIGNIFICANT: Status.NON_SIGNIFICANT,
    CellKind.UNRELATED: Status.UNRELATED,
    CellKind.NOT_ESTIMABLE: Status.NOT_ESTIMABLE,
}


class Eligibility:
    """A review's included studies, indexed once for all of its analyses."""

    def __init__(self, review: Review) -> None:
        self._review, recipe = review, review.recipe
        self._by_name = {folded(label): study for study, label in enumerate(review.labels)}
        excluded = set(map(folded, recipe.exclude))
        self.included: Sequence[int] = review.included
        if not review.keeps_every_study:
            kept = (s for s, label in enumerate(review.labels) if folded(label) not in excluded)
            self.included = sorted(kept, key=review.labels.__getitem__)
        self._everyone = set(self.included)
        # Each study's largest size, in each comparison and anywhere.
        self._sizes: dict[str, dict[int, float]] = defaultdict(dict)
        self._largest: dict[int, float] = {}
        for part in review.every_part:
            for record in part.records:
                own = [self._sizes[part.comparison]] if part.number else []
                for sizes in (*own, self._largest):
                    known = sizes.get(record.study, math.nan)
                    sizes[record.study] = float(np.fmax(record.participants, known))
        # The subgroups of a pooled analysis divide its studies, as by drug or by country.
        self._divisions = [_by_subgroup(each) for each in review.analyses if each.pools_subgroups]
        compared = set().union(*self._sizes.values())
        # A study with no data has no comparison, so a word on all of its results holds for each.
        self._added = {note.study for note in review.gap_notes if not note.number} - compared
        self._never = self._named(recipe.ineligible, ("ineligible",))
        self._by_default = self._chosen(recipe.eligible, ("eligible",))

    def of(self, analysis: Analysis, said: AnalysisRecipe, path: KeyPath) -> set[int]:
        """By the rules alone. `path` is that of what the recipe has `said` of the analysis."""
        found = (
            self._chosen(said.eligible, (*path, "eligible")) if said.eligible else self._by_default
        )
        if found is None:
            is_sheet = self._review.keeps_every_study
            found = (
                self._everyone if is_sheet else {*self._sizes[analysis.comparison], *self._added}
            )
        return found - self._never - self._named(said.ineligible, (*path, "ineligible"))

    def outside_subgroup(self, name: str) -> set[int]:
        """The studies that the review puts only in the other subgroups that go with this one."""
        own = folded(name)
        others = {other for each in self._divisions if own in each for other in each} - {own}
        elsewhere = (each[other] for each in self._divisions for other in others & each.keys())
        return set().union(*elsewhere).difference(*(each.get(own, ()) for each in self._divisions))

    def size(self, study: int, comparison: str) -> float:
        own = self._sizes[comparison].get(study, math.nan)
        return own if own >= 1 else self._largest.get(study, math.nan)

    def _chosen(self, rule: str | Filter, path: KeyPath) -> set[int] | None:
        """None for those of the analysis's own comparison."""
        if isinstance(rule, str):
            return self._everyone if rule == WHOLE_REVIEW else None
        matches = (self._with_values(column, values, path) for column, values in rule.items())
        return self._everyone.intersection(*matches)

    def _with_values(self, column: str, wanted: Iterable[str | float], path: KeyPath) -> set[int]:
        """The studies that have one of these values in any of their rows."""
        review, having, texts = self._review, defaultdict(set), dict[str, None]()
        for part in review.every_part:
            for index in (i for i, h in enumerate(part.headers) if folded(h) == folded(column)):
                for record in part.records:
                    texts[text := text_of(record.cell(index))] = None
                    having[matching_form(text)].add(record.study)
        if not having:
            headers = dict.fromkeys(h for part in review.every_part for h in part.headers)
            hint = nearest(column, headers) or f" There is {quoted(headers, 12)}."
            raise review.recipe.fault(path, f'there is no column "{column}".{hint}')
        found: set[int] = set()
        for text in (each if isinstance(each, str) else f"{each:g}" for each in wanted):
            if matching_form(text) not in having:
                hint = nearest(text, texts) or f" It has {quoted(filter(None, texts), 12)}."
                raise review.recipe.fault(path, f'no study has "{text}" in "{column}".{hint}')
            found |= having[matching_form(text)]
        return found

    def _named(self, names: Iterable[str], path: KeyPath) -> set[int]:
        for name in (name for name in names if folded(name) not in self._by_name):
            message = f'there is no study "{name}".{nearest(name, self._review.labels)}'
            raise self._review.recipe.fault(path, message)
        return {self._by_name[folded(name)] for name in names}


def _by_subgroup(analysis: Analysis) -> dict[str, set[int]]:
    studies = defaultdict(set)
    for record in analysis.records:
        if name := analysis.subgroups.get(record.subgroup):
            studies[folded(name)].add(record.study)
    return dict(studies)


def gap_statuses(
    review: Review, analysis: Analysis, lacking: Iterable[int], of_the_rest: str
) -> dict[int, Status]:
    """By a gap's own mark, or else its study's, or else the analysis's mark `of_the_rest`."""
    kinds: dict[int, CellKind | None] = {**gap_kinds(review, analysis)}
    for note in (note for note in notes_on(review, analysis) if note.kind):
        kinds[note.study] = None if note.is_unclear else note.kind
    usual = None if is_unclear(of_the_rest) else stated_kind(of_the_rest)
    return {study: _STATUSES[kinds.get(study, usual)] for study in lacking}
