"""The steps from a file to a table: complete the recipe, apply it, and compare the arms."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import option
from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.apply import apply_recipe
from absorb_cli.reading.apply.checking import named_columns
from absorb_cli.reading.cochrane.data_package import add_included_studies
from absorb_cli.reading.cochrane.formats import read_export
from absorb_cli.reading.cochrane.revman_xml import read_revman_xml
from absorb_cli.reading.compare.accounts import file_warnings
from absorb_cli.reading.compare.applied import applied_document
from absorb_cli.reading.compare.choice import choose_outcomes, follow_in_cochrane
from absorb_cli.reading.compare.comparison_rows import keep_the_comparison, require_named_arms
from absorb_cli.reading.compare.estimates import Estimates, checked, estimate_analysis
from absorb_cli.reading.compare.joining import joined_studies
from absorb_cli.reading.compare.network import arm_table, keep_the_network
from absorb_cli.reading.compare.plot_rows import with_plot_rows
from absorb_cli.reading.compare.row_choices import (
    keep_preferred,
    mark_crossovers,
    require_named_values,
)
from absorb_cli.reading.compare.study_notes import add_gaps, exclude_studies
from absorb_cli.reading.compare.supplied import add_results
from absorb_cli.reading.controls import without_dose
from absorb_cli.reading.files.opening import Workbook, open_workbook
from absorb_cli.reading.files.source import Source
from absorb_cli.reading.options import ALL, ReadOptions
from absorb_cli.reading.problems import raise_problems
from absorb_cli.reading.propose.completion import complete
from absorb_cli.reading.propose.doubts import check_outcomes
from absorb_cli.reading.propose.headers import count_known_names
from absorb_cli.reading.propose.proposal import Proposal
from absorb_cli.reading.propose.repeat_rules import combine_repeats
from absorb_cli.reading.propose.scales import with_scale
from absorb_cli.reading.recipes.recipe import Recipe
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.reading.registrations import registry_credit
from absorb_cli.settings import per_outcome
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.table import Studies

# Takes the outcomes that are wanted, and gives those chosen with any notices of the choice.
Choice = Callable[[Review, Sequence[str] | None], tuple[list[Analysis], list[Notice]]]


def open_file(
    source: Source, encoding: str | None = None, headers: Sequence[str] = ()
) -> Workbook | None:
    """A file's grids; None for RevMan's XML. `headers` help to find a text table's separator."""
    recipe = source.recipe or Recipe()
    named = (name for outcome in recipe.outcome for _, name in named_columns(outcome))
    score = partial(count_known_names, mapping={name: name for name in (*headers, *named)})
    return open_workbook(source, encoding or recipe.encoding or None, score)


def _check(review: Review, outcomes: Sequence[Estimates]) -> None:
    """The doubts come first, so that a draft with blanks has them too."""
    check_outcomes(review, outcomes)
    raise_problems([*review.problems, *(p for each in outcomes for p in each.problems)])


def _as_the_review_pools(
    analysis: Analysis, labels: Sequence[str], measure: str | None
) -> Estimates:
    """A Cochrane review has itself pooled a study's several rows, so they need no rule."""
    if analysis.synthesis:
        combine_repeats(analysis, labels)
    return estimate_analysis(analysis, labels, measure)


class Flow:
    """One reading of a file. After a refusal, `review` and `outcomes` hold as much as was done."""

    def __init__(
        self, source: Source, options: ReadOptions, workbook: Workbook | None, for_network: bool
    ) -> None:
        self.source, self.options = source, options
        self.workbook, self.for_network = workbook, for_network
        self.recipe = _edited(source.recipe or Recipe(), options)
        self.review: Review | None = None
        self.outcomes: list[Estimates] = []
        self._proposal = Proposal()

    def with_options(self, **changes: Any) -> "Flow":
        return Flow(self.source, replace(self.options, **changes), self.workbook, self.for_network)

    def studies(self) -> Studies:
        review = self._choose(estimate_analysis)
        _check(review, self.outcomes)
        studies, own = joined_studies(review, self.outcomes), map(with_plot_rows, self.outcomes)
        return replace(studies, recipe=self._saved(review), syntheses=tuple(filter(None, own)))

    def arms(self) -> ArmTable:
        review = self._choose(checked)
        return replace(arm_table(review, self.outcomes, _check), recipe=self._saved(review))

    def whole(self, choose: Choice) -> Review:
        """Set `outcomes` for a whole review, where one with faults stops no other."""
        # Such a recipe's [[outcome]]s give keys to a Cochrane review's analyses, and choose none.
        is_open = self.recipe.review and not self.recipe.outcomes
        review = self._choose(
            _as_the_review_pools, lambda own, wanted: choose(own, None if is_open else wanted)
        )
        check_outcomes(review, self.outcomes)
        faults = [each.problems for each in self.outcomes]
        raise_problems([*review.problems, *(p for own in faults for p in own if all(faults))])
        return review

    def records(self) -> Review:
        """All of the file's outcomes, before any are chosen."""
        recipe, headers = self.recipe, list((self.options.columns or {}).values())
        self.workbook = book = self.workbook or open_file(self.source, recipe.encoding, headers)
        if book is None:
            review = read_revman_xml(self.source.content, recipe.encoding or None)
        else:
            self._proposal = complete(book, recipe, self.options, self.for_network)
            if self._proposal.export is None:
                return self._applied(book, {})
            review = read_export(book.grid(self._proposal.export), book.settings)
            if book.study_list:
                add_included_studies(review, book.study_list)
        if self.for_network:
            raise InputError("A Cochrane analysis names no treatments, so it makes no network.")
        follow_in_cochrane(review, replace(recipe, doubts=[*recipe.doubts, *self._proposal.doubts]))
        require_named_values(review)
        exclude_studies(review)
        self.review = review
        return self._finished(review)

    def _applied(self, book: Workbook, measures: Mapping[int, str | None]) -> Review:
        """`measures` are the user's, by the outcome's position."""
        proposed = self._proposal.outcomes
        raise_problems(() if proposed else self._proposal.problems)
        scaled = [with_scale(each, measures.get(i)) for i, each in enumerate(proposed)]
        doubts = list(dict.fromkeys([*self.recipe.doubts, *self._proposal.doubts]))
        self.review = review = apply_recipe(
            book, replace(self.recipe, outcome=scaled, doubts=doubts)
        )
        if named := list(dict.fromkeys((self.options.columns or {}).values())):
            review.choices.append(f"The reviewers chose the columns {quoted(named, len(named))}.")
        require_named_values(review)
        exclude_studies(review)
        left = (record for part in review.remainders for record in part.records)
        review.problems += [problem for record in left for problem in record.problems]
        require_named_arms(review)
        if self.for_network:
            keep_the_network(review)
        else:
            self._refuse_a_network(review)
            keep_the_comparison(review, pools_treatments=self.options.combine_repeats)
        return self._finished(review)

    def _refuse_a_network(self, review: Review) -> None:
        """In a network's recipe, `treatment` lists those to keep apart, and not those to merge."""
        if not self.recipe.network or self.options.treatment:
            return
        for outcome in (each.recipe for each in review.analyses):
            if outcome.treatment == (ALL,) or len(set(map(without_dose, outcome.treatment))) > 1:
                message = (
                    "this is the recipe of a network, so give it to `absorb network`. For one "
                    "comparison, choose the treatment with " + option("treatment") + "."
                )
                raise self.recipe.fault(("network",), message)

    def _finished(self, review: Review) -> Review:
        source = self.source
        review.source, review.sha256 = source.name, source.sha256
        review.problems += self._proposal.problems
        for analysis in review.analyses:
            keep_preferred(review, analysis)
        add_gaps(review, for_network=self.for_network)
        add_results(review)
        for part in review.every_part:
            mark_crossovers(review, part)
        review.notices += file_warnings(review)
        review.choices += registry_credit(self.recipe)
        for analysis in review.analyses if self.options.combine_repeats else ():
            combine_repeats(analysis, review.labels)
        # A wrong guess at the encoding can spoil only names.
        if all(name.isascii() for name in (*review.labels, *(a.name for a in review.analyses))):
            review.notices = [each for each in review.notices if each.code != "encoding_guessed"]
        if self.recipe.sha256 not in ("", source.sha256):
            message = f"{source.name} has changed since {self.recipe.name} was saved."
            review.notices.insert(0, Notice("sheet_changed", message))
        return review

    def _choose(
        self, estimate: Callable[..., Estimates], choose: Choice = choose_outcomes
    ) -> Review:
        """Set `outcomes`, by `estimate` on each of those chosen."""
        review = self.records()
        takes_all = self.for_network or self.recipe.outcome
        try:
            chosen, notices = choose(review, review.recipe.outcomes or (ALL if takes_all else None))
        except InputError as error:
            is_its_own = self.recipe.outcomes and not self.options.outcomes
            raise self.recipe.fault(("outcomes",), error.message) if is_its_own else error from None
        measures = per_outcome(self.options.measures or (None,), len(chosen), option("measures"))
        is_unscaled = any(each.recipe.hints and each.recipe.hints.unscaled for each in chosen)
        if self.workbook and is_unscaled and any(measures):
            # Whether the effects are ratios depends on the measure, so they are read again.
            places, choices = list(map(review.position, chosen)), review.choices
            review = self._applied(self.workbook, dict(zip(places, measures, strict=True)))
            chosen, review.choices = [review.analyses[i] for i in places], choices
        review.notices[:0] = notices
        pairs = zip(chosen, measures, strict=True)
        self.outcomes = [estimate(each, review.labels, measure) for each, measure in pairs]
        return review

    def _saved(self, review: Review) -> dict[str, Any]:
        path = self.source.path
        place = {"file": str(path), "sha256": self.source.sha256} if path else {}
        return place | applied_document(review, self.outcomes, self.for_network)


def _edited(recipe: Recipe, options: ReadOptions) -> Recipe:
    """The options, as edits to the recipe. --column and --measures are applied elsewhere."""
    if any(each.names_columns for each in recipe.outcome) and (
        options.columns or options.sheets[1:]
    ):
        raise InputError(
            "A recipe names its own columns and sheets. Edit it, rather than give them."
        )
    sheet = "".join(options.sheets[:1])
    given = {"control": options.control, "treatment": options.treatment, "sheet": sheet}
    own: dict[str, Any] = {key: value for key, value in given.items() if value}
    wanted = options.outcomes or recipe.outcomes
    excluded = (*recipe.exclude, *(options.exclude or ()))
    return replace(
        recipe,
        encoding=options.encoding or recipe.encoding,
        keep={**recipe.keep, **(options.where or {})},
        exclude={name: recipe.exclude.get(name, "") for name in excluded},
        outcomes=wanted if isinstance(wanted, str) else tuple(wanted),
        doubts=[d for d in recipe.doubts if not (options.control and d.code == "control_assumed")],
        all_studies=bool(options.all_studies or recipe.all_studies),
        defaults=replace(recipe.defaults, **own),
        outcome=[replace(outcome, **own) for outcome in recipe.outcome],
    )
