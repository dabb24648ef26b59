"""The reader's doubts about its own draft.

A recipe is taken at its word, so these are not among its warnings. But the page's recipe begins as
a guess, which the user has yet to check.
"""

import re
from dataclasses import dataclass, replace

from absorb_cli.common.errors import Notice
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.options import ALL, ReadOptions
from absorb_cli.reading.read import Source, examine
from absorb_cli.reading.recipes.recipe import OutcomeRecipe, Recipe
from absorb_cli.reading.records import Review

_ANSWERS = ("control", "treatment", "repeats", "missing_sd")
_ADVICE_TO_DRAFT = re.compile(r"`absorb recipe[^.]*")


@dataclass(frozen=True)
class Guess:
    doubts: tuple[Notice, ...] = ()
    recipe: Recipe | None = None

    def stands_in(self, recipe: Recipe) -> bool:
        """Whether the recipe still reads the rows and the columns that were guessed."""
        return self.recipe is not None and _columns(self.recipe) == _columns(recipe)


class Guesses:
    """Keeps the last, since few changes to a recipe bear on it."""

    def __init__(self) -> None:
        self._of: tuple[object, ...] = ()
        self._last = Guess()

    def behind(self, recipe: Recipe, source: Source, workbook: Workbook) -> Guess:
        """Read the sheet with the recipe's answers, but leave its columns to be guessed."""
        sheets = tuple(dict.fromkeys(each.sheet for each in recipe.outcome if each.sheet))
        answers = {k: value for o in recipe.outcome for k in _ANSWERS if (value := getattr(o, k))}
        answered = Recipe(
            encoding=recipe.encoding,
            keep=recipe.keep,
            drop=recipe.drop,
            network=recipe.network,
            defaults=OutcomeRecipe(**answers),
        )
        if (of := (source.sha256, sheets, answered)) != self._of:
            options = ReadOptions(outcomes=ALL, sheet=sheets or None)
            found = examine(replace(source, recipe=answered), options, workbook, recipe.network)
            self._of, self._last = of, _guess(found.review)
        return self._last


def _guess(review: Review | None) -> Guess:
    if not review or not review.keeps_every_study:
        return Guess()
    notices = [*review.notices, *(notice for each in review.analyses for notice in each.notices)]
    doubts = (
        replace(
            notice,
            message=_ADVICE_TO_DRAFT.sub("say so by clicking a column's heading", notice.message),
        )
        for notice in dict.fromkeys(notices)
        if not notice.is_note
    )
    return Guess(tuple(doubts), review.recipe)


def _columns(recipe: Recipe) -> list[object]:
    return [
        (
            [dict(arm) for arm in each.arms],
            dict(each.effect or {}),
            each.size,
            list(each.keep),
            list(each.turn),
        )
        for each in recipe.outcome
    ]
