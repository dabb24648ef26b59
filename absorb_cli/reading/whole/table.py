"""From any input to a whole review's table."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import counted, listed, quoted
from absorb_cli.reading.compare.applied import applied_document
from absorb_cli.reading.compare.choice import find_analysis, one_subgroup, proper_outcomes
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.explanation import columns_used
from absorb_cli.reading.compare.joining import joined_studies
from absorb_cli.reading.compare.plot_rows import with_plot_rows
from absorb_cli.reading.compare.study_notes import notes_on
from absorb_cli.reading.flow import Flow
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ALL, AUTO, ReadOptions
from absorb_cli.reading.problems import ProblemsError
from absorb_cli.reading.read import Readable, reading
from absorb_cli.reading.recipes.lines import KeyPath
from absorb_cli.reading.recipes.recipe import AnalysisRecipe
from absorb_cli.reading.recipes.writing import document_from, outcome_document
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.reading.whole.eligibility import Eligibility, gap_statuses
from absorb_cli.reading.whole.reanalyses import find_reanalyses
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.review import (
    UNNAMED,
    Entry,
    ReviewAnalysis,
    ReviewersView,
    ReviewTable,
    Status,
)
from absorb_cli.studies.scarcity import is_unitless
from absorb_cli.studies.table import Studies

_NO_TOTAL = "The review does not pool these studies, and neither do we."
_BORROWED = "It gives no sizes, so they were taken from the studies' other analyses."
_ONLY_SUBTOTALS = "The review gives only subtotals, so each subgroup is analysed on its own."


def read_whole(source: Readable, options: ReadOptions) -> ReviewTable:
    """Every analysis, unless some are chosen. One that cannot be read has an `obstacle`."""
    with reading(source, options) as flow:
        return whole_table(flow)


def whole_table(flow: Flow) -> ReviewTable:
    review = flow.whole(_every_analysis)
    reader = _AnalysisReader(review)
    analyses = tuple(map(reader.read, flow.outcomes))
    labels = tuple(review.labels[study] for study in reader.eligibility.included)
    count = counted(sum(not each.part_of for each in analyses), "analysis", "analyses")
    which = "included " * review.lists_studies + ("study" if len(labels) == 1 else "studies")
    read = f"Read {count} of {len(labels):,} {which}."
    notices = list(review.notices)
    if not (review.keeps_every_study or review.lists_studies):
        message = "The file has no list of included studies, so any with no data are not counted."
        notices.append(Notice("no_study_list", message))
    if not review.keeps_every_study and (unseen := _never_seen(review, labels, analyses)):
        message = (
            f"No analysis has a result from {len(unseen):,} of the included studies "
            f"({quoted(unseen)}). The file does not show their comparisons, so they are not "
            "counted as missing anywhere. "
            + advice("Check why they have none, and mark their gaps or widen the eligible studies.")
        )
        notices.append(Notice("studies_without_results", message))
    return ReviewTable(
        labels,
        analyses,
        tuple(dict.fromkeys(notices)),
        review.source,
        review.sha256,
        columns_used(review, flow.outcomes) if review.keeps_every_study else read,
        tuple(dict.fromkeys(review.choices)),
        recipe=_recipe_followed(flow, review),
    )


def _never_seen(
    review: Review, labels: Sequence[str], analyses: Sequence[ReviewAnalysis]
) -> list[str]:
    """The included studies that are in no comparison, and of which the recipe says nothing."""
    seen = {review.labels[record.study] for each in review.analyses for record in each.records}
    seen |= {entry.study for each in analyses for entry in each.entries}
    seen = set(map(folded, [*seen, *review.recipe.ineligible]))
    return [label for label in labels if folded(label) not in seen]


def _every_analysis(
    review: Review, wanted: Sequence[str] | None
) -> tuple[list[Analysis], list[Notice]]:
    """One with only subtotals is followed by its subgroups."""
    if wanted == AUTO:
        raise InputError(
            option("outcomes", AUTO) + " chooses a pair to fit. Drop it, or name the analyses."
        )
    every = [*review.analyses, *review.empty_analyses]
    if wanted in (None, ALL):
        chosen = [*proper_outcomes(review), *review.empty_analyses]
        chosen = sorted(chosen, key=_place) if review.empty_analyses else chosen
    else:
        chosen = [find_analysis(every, name) for name in wanted or ()]
    if not chosen and not review.problems:
        raise InputError("The file has no analysis.")
    numbered = {each.number: each for own in chosen for each in (own, *_parts_of(own))}
    passed_over = [f'"{each.name}"' for each in every if each.number not in numbered]
    message = f"Took {listed(passed_over)} to describe the participants."
    is_told = wanted in (None, ALL) and passed_over
    return [*numbered.values()], [Notice("baseline_columns", message)] if is_told else []


def _place(analysis: Analysis) -> list[tuple[int, str]]:
    return [(len(part), part) for part in analysis.number.split(".")]


def _parts_of(analysis: Analysis) -> list[Analysis]:
    own = analysis.synthesis
    if not own or own.has_total or not own.has_subtotals or len(analysis.records) < 2:
        return []
    filled = dict.fromkeys(record.subgroup for record in analysis.records if record.subgroup)
    return [one_subgroup(analysis, subgroup) for subgroup in filled]


class _AnalysisReader:
    def __init__(self, review: Review) -> None:
        self._review, recipe = review, review.recipe
        self.eligibility = Eligibility(review)
        self._by_number = {each.number: each for each in review.analyses}
        self._reanalyses = find_reanalyses(review.analyses)
        self._main = {self._found(name, ("main",)) for name in recipe.main}
        self._said: dict[str, tuple[AnalysisRecipe, KeyPath]] = {}
        for position, said in enumerate(recipe.analysis):
            path = ("analysis", position)
            if (number := self._found(said.name, (*path, "name"))) in self._said:
                raise recipe.fault(path, f"analysis {number} has two entries. Join them.")
            self._said[number] = said, path

    def _found(self, name: str, path: KeyPath) -> str:
        review = self._review
        try:
            return find_analysis([*review.analyses, *review.empty_analyses], name).number
        except InputError as error:
            raise review.recipe.fault(path, error.message) from None

    def read(self, found: Estimates) -> ReviewAnalysis:
        review, analysis = self._review, found.analysis
        # A subgroup takes from its analysis what the recipe does not say of it.
        whole = self._by_number.get(analysis.number.rpartition(".")[0], analysis)
        of_whole = self._said.get(whole.number, (AnalysisRecipe(), ()))
        said, path = self._said.get(analysis.number, of_whole)
        repeated = "" if said.reanalysis is False else self._reanalyses.get(whole.number, "")
        if said.reanalysis and not repeated:
            repeated = UNNAMED
        reporting = _reporting(analysis)
        eligible = set() if repeated else self.eligibility.of(analysis, said, path)
        if whole is not analysis and not said.eligible:
            subgroup = whole.subgroups[analysis.number.rpartition(".")[2]]
            eligible -= self.eligibility.outside_subgroup(subgroup)
        eligible = (eligible - _reporting(whole)) | reporting
        eligible |= {note.study for note in notes_on(review, analysis) if note.number}
        rows = [study for study in self.eligibility.included if study in eligible]
        table = self._table(found, rows, reporting)
        obstacle, side = _obstacle(found), said.favoured or analysis.recipe.favoured
        side = side or analysis.labelled_side or "unknown"
        outcome = Outcome(analysis.name, found.measure, None if side == "unknown" else side)
        if outcome.is_ratio and said.threshold is not None and said.threshold <= 0:
            raise review.recipe.fault((*path, "threshold"), "give a ratio, such as 0.8, not a log.")
        is_listed = whole is not analysis and bool(_parts_of(whole))
        entries = tuple(self._entries(analysis, rows, reporting, table, said.gaps))
        choices = () if obstacle else tuple(found.choices)
        if not is_unitless(outcome) and (
            sized := self._with_sizes_borrowed(analysis, entries, rows)
        ):
            entries, choices = sized, (*choices, _BORROWED)
        return ReviewAnalysis(
            number=analysis.number,
            outcome=outcome,
            comparison=analysis.comparison,
            entries=entries,
            outside=len(self.eligibility.included) - len(rows),
            reanalysis_of=repeated,
            part_of=whole.number if is_listed else "",
            obstacle=obstacle,
            is_unread=bool(found.problems) and obstacle not in (_NO_TOTAL, _ONLY_SUBTOTALS),
            synthesis=with_plot_rows(found),
            is_main=bool({analysis.number, whole.number} & self._main),
            threshold=said.threshold,
            view=ReviewersView(
                {**review.recipe.rob_me, **said.rob_me}, {**said.notes}, said.judgement, said.note
            ),
            warnings=table.warnings if table and not obstacle else (),
            choices=choices,
        )

    def _with_sizes_borrowed(
        self, analysis: Analysis, entries: Sequence[Entry], rows: Sequence[int]
    ) -> tuple[Entry, ...]:
        """Only where no result has a size, since the typical priors then have no scale."""
        sizes = (_known(self.eligibility.size(study, analysis.comparison)) for study in rows)
        sized = tuple(replace(e, size=e.size or n) for e, n in zip(entries, sizes, strict=True))
        before, after = (any(e.size and e.error for e in own) for own in (entries, sized))
        return sized if after and not before else ()

    def _table(self, found: Estimates, rows: list[int], reporting: set[int]) -> Studies | None:
        """As for `fit`. A Cochrane review's other analyses are left out, to keep this quick."""
        review = self._review
        if not review.keeps_every_study:
            rows = [study for study in rows if study in reporting]
            review = replace(review, keeps_every_study=True, analyses=[found.analysis])
        narrowed = replace(review, included=rows, notices=[], choices=[])
        return joined_studies(narrowed, [found]) if rows else None

    def _entries(
        self,
        analysis: Analysis,
        rows: Sequence[int],
        reporting: Collection[int],
        table: Studies | None,
        kind_of_gaps: str,
    ) -> Iterator[Entry]:
        review = self._review
        gaps = gap_statuses(review, analysis, set(rows) - set(reporting), kind_of_gaps)
        notes = {note.study: note.text for note in notes_on(review, analysis) if note.text}
        in_table = (study for study in rows if review.keeps_every_study or study in reporting)
        places = {study: i for i, study in enumerate(in_table)}
        for study in rows:
            label, note = review.labels[study], notes.get(study, "")
            if table is None or study not in places:
                size = _known(self.eligibility.size(study, analysis.comparison))
                yield Entry(label, gaps[study], size, note=note)
                continue
            i = places[study]
            status = Status.REPORTED if table.estimated[i, 0] else Status.NOT_ESTIMABLE
            yield Entry(
                label,
                gaps.get(study, status),
                _known(table.sizes[i]),
                _known(table.effects[i, 0]),
                _known(table.standard_errors[i, 0]),
                {k: float(v[i, 0]) for k, v in table.arms.items() if math.isfinite(v[i, 0])},
                note,
                next((each.text for each in table.supplied if each.row == i), ""),
            )


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _reporting(analysis: Analysis) -> set[int]:
    return {each.study for each in analysis.records if each.has_result or each.all_problems}


def _obstacle(found: Estimates) -> str:
    analysis = found.analysis
    if _parts_of(analysis):
        return _ONLY_SUBTOTALS
    if analysis.synthesis and not analysis.synthesis.has_total and analysis.records[1:]:
        return _NO_TOTAL
    if found.problems:
        return "It could not be read: " + ProblemsError(found.problems).message
    return ""


def _recipe_followed(flow: Flow, review: Review) -> dict[str, Any]:
    """A Cochrane review's lists its analyses only if it must, since that would choose them."""
    source, recipe = flow.source, review.recipe
    place = {"file": str(source.path), "sha256": source.sha256} if source.path else {}
    if review.keeps_every_study or flow.options.measures:
        with_data = [each for each in flow.outcomes if each.analysis.records]
        document = applied_document(review, with_data, is_network=False)
    else:
        chosen = flow.recipe.outcomes if recipe.review else recipe.outcomes
        bare = replace(recipe, file="", sha256="", fit={}, outcomes=chosen)
        document = document_from(bare, [*map(outcome_document, recipe.outcome)])
        document = outcome_document(recipe.defaults) | document
    return place | document | {"review": True}
