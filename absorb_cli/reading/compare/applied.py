"""The recipe that was followed, with all that was proposed or given as an option."""

from collections.abc import Sequence
from dataclasses import replace

from absorb_cli.reading.compare.checks import measure_of
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.names import folded
from absorb_cli.reading.recipes.writing import Document, document_from, outcome_document
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.studies.measures import parse_measure


def applied_document(review: Review, outcomes: Sequence[Estimates], is_network: bool) -> Document:
    """But for its file and its `[fit]`. `outcomes` are those chosen, if any were."""
    recipe = replace(
        review.recipe, file="", sha256="", fit={}, outcomes=(), network=is_network, review=False
    )
    if not review.keeps_every_study:
        named = (
            replace(o.analysis.recipe, name=_reference(review, o.analysis, o.analysis.number))
            for o in outcomes
        )
        pairs = zip(named, outcomes, strict=True)
        own = [replace(each, measure=outcome.asked_measure or "") for each, outcome in pairs]
        return document_from(recipe, list(map(outcome_document, own)))
    # The outcomes that were not chosen stay, since their rows give studies and sizes.
    measures = {id(each.analysis): each.measure or each.asked_measure for each in outcomes}
    every = [_with_measure(each, measures.get(id(each))) for each in review.analyses]
    places = [review.position(each.analysis) for each in outcomes]
    names = tuple(_reference(review, review.analyses[i], str(i + 1)) for i in places)
    is_all = places == list(range(len(every)))
    return document_from(replace(recipe, outcomes=() if is_all else names), every)


def _with_measure(analysis: Analysis, measure: str | None) -> Document:
    own = analysis.recipe
    if not any(reading.effect for reading in own.readings):
        measure = measure or measure_of(analysis)
    # The recipe's own spelling may say more, as "Peto OR" does.
    is_new = measure not in (None, parse_measure(own.measure))
    return outcome_document(replace(own, measure=str(measure)) if is_new else own)


def _reference(review: Review, analysis: Analysis, number: str) -> str:
    """What a recipe finds it by: its name if no other has that, or else the number."""
    alike = [each.number for each in review.analyses if folded(each.name) == folded(analysis.name)]
    return analysis.name if alike == [analysis.number] else number
