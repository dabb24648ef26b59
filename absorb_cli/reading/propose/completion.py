"""Propose the columns of a recipe's outcomes that name none, or of all if it has no outcomes."""

from dataclasses import fields, replace

from absorb_cli.reading.compare.choice import named_in
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.propose.proposal import Proposal, propose
from absorb_cli.reading.propose.sheets import find_tables
from absorb_cli.reading.recipes.recipe import Hints, OutcomeRecipe, Recipe
from absorb_cli.reading.records import Analysis

# The proposer is told these, and decides where they apply.
_GIVEN_TO_THE_PROPOSER = ("name", "sheet", "control", "treatment", "hints", "doubts")


def complete(
    workbook: Workbook, recipe: Recipe, options: ReadOptions, for_network: bool
) -> Proposal:
    """Every outcome with its columns; or none, and the sheet that is a Cochrane `export`."""
    whole, proposals = Proposal(), {}
    for outcome in recipe.outcome or [recipe.defaults]:
        if outcome.names_columns:
            whole.outcomes.append(outcome)
            continue
        own = _options_for(outcome, options, is_alone=not recipe.outcome[1:])
        if (key := repr(own)) not in proposals:
            found = find_tables(workbook, own)
            if not found.layouts:
                return Proposal(doubts=list(found.doubts), export=found.export)
            proposals[key] = propose(workbook, found.layouts, recipe, own, for_network)
            whole.doubts += [*found.doubts, *proposals[key].doubts]
            whole.problems += proposals[key].problems
        proposed = proposals[key].outcomes
        if outcome.name:
            named = [Analysis((o.hints or Hints()).number, o.name, recipe=o) for o in proposed]
            proposed = [named_in(recipe, outcome, named).recipe]
        whole.outcomes += [_overlaid(each, outcome) for each in proposed]
    return whole


def _options_for(outcome: OutcomeRecipe, options: ReadOptions, *, is_alone: bool) -> ReadOptions:
    study = {"study": outcome.study[0]} if outcome.study else {}
    return replace(
        options,
        # Columns that seem to describe the participants are an outcome only if they are named.
        outcomes=(outcome.name,) if outcome.name and is_alone else options.outcomes,
        sheet=options.sheets or outcome.sheet or None,
        columns=study | dict(options.columns or {}),
        control=outcome.control,
        treatment=outcome.treatment,
    )


def _overlaid(proposed: OutcomeRecipe, given: OutcomeRecipe) -> OutcomeRecipe:
    """A proposed outcome, with the keys that the recipe gives for it."""
    plain = OutcomeRecipe()
    names = (each.name for each in fields(given) if each.name not in _GIVEN_TO_THE_PROPOSER)
    own = {name: value for name in names if (value := getattr(given, name)) != getattr(plain, name)}
    keep = {**proposed.keep, **given.keep}
    return replace(replace(proposed, **own), keep=keep).doubting(given.doubts)
