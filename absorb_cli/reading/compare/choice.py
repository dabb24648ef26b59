"""Choose the outcomes to analyse."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import listed, quoted, separated
from absorb_cli.reading.apply.open_doubts import doubt_warnings
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.ranking import (
    FEWEST_STUDIES,
    Pair,
    estimate_all,
    largest_set,
    ranked_pairs,
)
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ALL, AUTO
from absorb_cli.reading.problems import raise_problems
from absorb_cli.reading.recipes.keys import OUTCOME_KEYS
from absorb_cli.reading.recipes.recipe import OutcomeRecipe, Recipe, Scope, path_of
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.studies.measures import MOST_OUTCOMES, parse_measure
from absorb_cli.studies.suitability import FEWEST_SHARED_STUDIES

_PAIRS_SUGGESTED = 5
_FOR_OWN_TABLES = [name for name, key in OUTCOME_KEYS.items() if key.scope is Scope.SHEET]
_MISSPELT = ("similar_outcomes", "similar_values")
_SEE_ALL = "`absorb outcomes` lists them all."


def choose_outcomes(
    review: Review, wanted: Sequence[str] | None
) -> tuple[list[Analysis], list[Notice]]:
    """The analyses, and a notice of the choice if it was made by rule.

    `wanted` is their names, "all" or "auto". With none, a file of one or two is taken whole.
    """
    analyses = review.analyses
    if wanted not in (None, AUTO, ALL):
        chosen = [find_analysis(analyses, name) for name in wanted or ()]
        if len(chosen) > MOST_OUTCOMES:
            raise InputError(f"{len(chosen)} outcomes are chosen. Keep {MOST_OUTCOMES} at most.")
        numbers = [analysis.number for analysis in chosen]
        if twice := [a for a in chosen if numbers.count(a.number) > 1]:
            raise InputError(f"{_title(twice[0])} is chosen twice. Name each outcome once.")
        return chosen, []
    analyses = proper_outcomes(review)
    chosen, notices = _by_rule(replace(review, analyses=analyses), wanted)
    proper = set(map(id, analyses))
    if described := [_title(each) for each in review.analyses if id(each) not in proper]:
        message = f"Took {listed(described)} to describe the participants. " + advice(
            "To analyse such columns, name them with " + option("outcomes") + "."
        )
        notices.append(Notice("baseline_columns", message))
    return chosen, notices


def proper_outcomes(review: Review) -> list[Analysis]:
    """Without those, such as age, that only describe the participants."""
    hinted = ((each, each.recipe.hints) for each in review.analyses)
    proper = [each for each, hints in hinted if not (hints and hints.describes_participants)]
    return proper or review.analyses


def _by_rule(review: Review, wanted: Sequence[str] | None) -> tuple[list[Analysis], list[Notice]]:
    analyses = review.analyses
    if not analyses:
        raise_problems(review.problems)
        raise InputError("The file has no outcome with data.")
    if wanted == ALL and len(analyses) > MOST_OUTCOMES:
        raise InputError(
            f"The file has {len(analyses)} outcomes, but a fit takes at most seven "
            f"({MOST_OUTCOMES}). Choose among {listed([_title(a) for a in analyses], most=12)} "
            "with " + option("outcomes", ["NAME"]) + f", once for each. {_SEE_ALL}"
        )
    if wanted == ALL or len(analyses) <= 2:
        reason = "the file's only outcomes" if analyses[1:] else "the file's only outcome"
        return analyses, [_chosen(analyses, reason)] if wanted == AUTO else []

    outcomes = estimate_all(review)
    pairs = ranked_pairs(outcomes)
    if wanted == AUTO and pairs and not pairs[0].objection:
        best = pairs[0]
        chosen = [best.first.analysis, best.second.analysis]
        reason = (
            f"the largest pair that meets the paper's rules ({best.studies} studies, "
            f"{best.both} with both).{_left_out(outcomes)}"
        )
        review.choices.append(
            "The outcomes were chosen as the largest pair that meets the rules of Bai et al., 2021."
        )
        return chosen, [_chosen(chosen, reason.removesuffix("."))]
    if not pairs and review.keeps_every_study:
        raise_problems([*review.problems, *(p for each in outcomes for p in each.problems)])
    message = _choice_needed(outcomes, pairs, by_rule=wanted == AUTO)
    most = largest_set(outcomes)
    if wanted is None and review.keeps_every_study and 2 < len(most) < len(outcomes):
        numbers = [each.analysis.number for each in most]
        message += "\nAs many as can be fitted together: " + option("outcomes", numbers)
    raise InputError(message)


def _chosen(analyses: Sequence[Analysis], reason: str) -> Notice:
    return Notice("outcomes_chosen", f"Chose {listed([_title(a) for a in analyses])}: {reason}.")


def _left_out(outcomes: Sequence[Estimates]) -> str:
    numbers = [outcome.analysis.number for outcome in outcomes if outcome.problems]
    return f" Left out for errors or repeated studies: {listed(numbers)}." if numbers else ""


def _choice_needed(outcomes: Sequence[Estimates], pairs: Sequence[Pair], *, by_rule: bool) -> str:
    every = ", or " + option("outcomes", ALL) if len(outcomes) <= MOST_OUTCOMES else ""
    opening = f"The file has {len(outcomes)} outcomes. Give " + option("outcomes", ["NAME"])
    opening += " once for each" + every + ". "
    if by_rule or not pairs or pairs[0].objection:
        opening += (
            "None of the pairs meets the paper's rules (distinct outcomes of one comparison, "
            f"{FEWEST_STUDIES} studies, {FEWEST_SHARED_STUDIES} with both), but "
            + option("outcomes", ["A", "B"])
            + " takes any two."
        )
    else:
        opening += option("outcomes", AUTO) + " takes the best pair."
    lines = [
        "  "
        + option("outcomes", [pair.first.analysis.number, pair.second.analysis.number])
        + f"   {quoted([pair.first.analysis.name, pair.second.analysis.name])}: "
        f"{pair.studies} studies, {pair.both} with both"
        + (f" ({pair.objection})" if pair.objection else "")
        for pair in pairs[:_PAIRS_SUGGESTED]
    ]
    analyses = [outcome.analysis for outcome in outcomes]
    notices = doubt_warnings(
        (each.name, doubt) for each in analyses for doubt in each.recipe.doubts
    )
    notices += (notice for each in analyses for notice in each.notices)
    typos = dict.fromkeys(n.message for n in notices if n.code in _MISSPELT)
    return separated("\n", [opening, *lines, *typos, _SEE_ALL + _left_out(outcomes)])


def _title(analysis: Analysis) -> str:
    return f'{analysis.number} "{analysis.name}"'


def find_analysis(analyses: Sequence[Analysis], wanted: str) -> Analysis:
    """By name, by number, by a subgroup's number, or by a part of one name."""
    key = folded(wanted)
    number, _, subgroup = key.rpartition(".")
    is_number = re.fullmatch(r"[\d.]*", key)
    matches = (
        [a for a in analyses if folded(a.name) == key]
        or [a for a in analyses if a.number == key]
        or [
            one_subgroup(a, subgroup)
            for a in analyses
            if a.number == number and subgroup in a.subgroups
        ]
        or [a for a in analyses if key in folded(a.name) and not is_number]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        titles = listed([_title(analysis) for analysis in matches], most=10)
        raise InputError(
            f'"{wanted}" could be {titles}. Give ' + option("outcomes") + " its number."
        )
    titles_by_name = {folded(analysis.name): _title(analysis) for analysis in reversed(analyses)}
    close = [titles_by_name[name] for name in difflib.get_close_matches(key, titles_by_name)]
    hint = f"The nearest: {listed(close)}." if close else ""
    hint = hint or f"The file has {listed([_title(a) for a in analyses]) or 'none'}."
    raise InputError(f'There is no outcome "{wanted}". {hint} {_SEE_ALL}')


def named_in(recipe: Recipe, outcome: OutcomeRecipe, analyses: Sequence[Analysis]) -> Analysis:
    """The analysis that a recipe's outcome names."""
    try:
        return find_analysis(analyses, outcome.name)
    except InputError as error:
        raise recipe.fault(path_of(outcome, "name"), error.message) from None


def follow_in_cochrane(review: Review, recipe: Recipe) -> None:
    """Give a Cochrane review's analyses the recipe's keys, and choose those that it names."""
    for outcome in (recipe.defaults, *recipe.outcome):
        given = [key for key in _FOR_OWN_TABLES if getattr(outcome, key)]
        if given or recipe.keep or recipe.drop:
            message = (
                separated(", ", map(option, ("where", "control", "treatment")))
                + " and a recipe's filters and columns are for your "
                "own tables. In a Cochrane review, choose an analysis or a subgroup."
            )
            raise recipe.fault(path_of(outcome, *given[:1]) if given else ("keep",), message)

    def with_keys(analysis: Analysis, outcome: OutcomeRecipe) -> Analysis:
        if any(folded(column) not in analysis.headers for column in outcome.differ):
            message = f"in a Cochrane review, rows differ only in {quoted(analysis.headers)}."
            raise recipe.fault(path_of(outcome, "differ"), message)
        differ, measure = dict(enumerate(outcome.differ.values())), parse_measure(outcome.measure)
        return replace(analysis, recipe=outcome, wanted_measure=measure, differ=differ, supplied={})

    every = [with_keys(each, recipe.defaults) for each in review.analyses]
    named = [with_keys(named_in(recipe, each, every), each) for each in recipe.outcome]
    own = {each.number: each for each in named}
    review.analyses = [own.pop(each.number, each) for each in every] + list(own.values())
    review.recipe = replace(recipe, outcomes=recipe.outcomes or tuple(a.number for a in named))


def one_subgroup(analysis: Analysis, subgroup: str) -> Analysis:
    records = [replace(r, in_overall=True) for r in analysis.records if r.subgroup == subgroup]
    name = ": ".join(filter(None, [analysis.name, analysis.subgroups[subgroup]]))
    whole = analysis.synthesis
    own = whole and replace(whole, has_total=whole.has_subtotals, stored=None)
    number = f"{analysis.number}.{subgroup}"
    return replace(analysis, number=number, name=name, records=records, synthesis=own)
