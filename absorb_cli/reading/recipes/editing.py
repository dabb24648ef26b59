"""A command's reading options are edits to a recipe."""

from dataclasses import replace
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.recipes.recipe import Recipe


def edited(recipe: Recipe, options: ReadOptions) -> Recipe:
    """The options win. --column is for the proposer, and --measures waits for the outcomes."""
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
