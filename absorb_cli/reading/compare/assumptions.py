"""Other values for what a recipe assumes, which a sensitivity analysis tries."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.ledger import How
from absorb_cli.reading.recipes.recipe import Recipe

_CORRELATIONS = (0.0, 0.25, 0.75, 0.9)
# By what was done in reading: the field that it rests on, a row's label, and the values to try.
_VARIED = {
    "crossover": ("crossover_correlation", "Crossover correlation = {:g}", _CORRELATIONS),
    "change": ("change_correlation", "Baseline-to-final correlation = {:g}", _CORRELATIONS),
    How.AVERAGED: ("correlation", "Correlation of averaged results = {:g}", _CORRELATIONS),
    "clusters": ("icc_factor", "ICC × {:g}", (0.5, 2.0)),
    "borrowed": ("sd_factor", "Borrowed SDs × {:g}", (0.75, 1.5)),
}


def other_assumptions(
    recipe: Recipe | None, outcomes: Sequence[Estimates]
) -> Iterator[tuple[str, Recipe]]:
    """A label, and the recipe with that one thing changed in every outcome."""
    done = {what for each in outcomes for what in (*each.done, *(c.how for c in each.combined))}
    for what, (name, label, values) in _VARIED.items():
        for value in values if recipe and what in done else ():
            assert recipe is not None
            defaults, *own = (
                replace(each, **{name: value})  # type: ignore[arg-type]
                for each in (recipe.defaults, *recipe.outcome)
            )
            yield label.format(value), replace(recipe, defaults=defaults, outcome=own)
