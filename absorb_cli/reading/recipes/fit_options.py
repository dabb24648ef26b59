"""A recipe's `[fit]` table: checked, set under what the user gives, and saved with results."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import as_keyword, spoken
from absorb_cli.common.prose import joined, quoted
from absorb_cli.reading.names import folded, nearest
from absorb_cli.reading.options import ALL
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.recipe import Recipe
from absorb_cli.reading.recipes.writing import saved_recipe
from absorb_cli.settings import MODELS, NO_RISK, OPTIONS, PER_OUTCOME, Settings, UnusedOptionError

Values = dict[str, Any]
_NAMES = (*OPTIONS, "jobs")
_NEEDS_COLUMNS = ("subgroup", "moderator")


def recipe_options(
    recipe: Recipe | None, outcomes: Sequence[str] | None = None, given: Collection[str] = ()
) -> Values:
    """The recipe's options, checked, for any `outcomes` that are chosen in place of its own."""
    if recipe is None:
        return {}
    for name, value in recipe.fit.items():
        if mistake := _mistake(name, value):
            raise recipe.fault(("fit", name), mistake)
    options = dict(recipe.fit)
    # With no model named, whether the command's takes these is for `settings_for` to say.
    later = {"jobs"} if "model" in options else {"jobs", "counts", "tau_prior"}
    try:
        Settings(**{name: value for name, value in options.items() if name not in later})
    except InputError as error:
        raise recipe.fault(("fit",), spoken(error.message, as_keyword)) from None
    for name in PER_OUTCOME if outcomes else ():
        values = options.get(name)
        values = values.split(",") if isinstance(values, str) and "," in values else values
        if isinstance(values, list) and name not in given:
            options[name] = _for_chosen(recipe, name, values, outcomes or ())
    return options


def _mistake(name: str, value: Any) -> str:
    if name in keys.TOP_KEYS or (name in keys.OUTCOME_KEYS and name not in _NAMES):
        return f"`{name}` is not for [fit]. It belongs at the top, above the first [[outcome]]."
    if name not in _NAMES:
        hint = nearest(name, _NAMES) or f" The options are {joined(_NAMES)}."
        return f'[fit] has no option "{name}".{hint}'
    each = value if isinstance(value, list) else [value]
    is_switch = name in OPTIONS and OPTIONS[name].kind.control == "switch"
    if not is_switch and not all(type(one) in (str, int, float) for one in each):
        return f"`{name}` takes text, a number or a list of them."
    if name == "jobs":
        return "" if isinstance(value, int) and value >= 1 else "`jobs` takes 1 or more."
    try:
        OPTIONS[name].checked(value)
    except InputError as error:
        choices = tuple(OPTIONS[name].kind.choices)
        hints = (nearest(str(one), choices) for one in each if one not in choices)
        return spoken(error.message, as_keyword) + next(hints, "")
    return ""


def _for_chosen(recipe: Recipe, name: str, values: list[Any], chosen: Sequence[str]) -> list[Any]:
    """A list follows the recipe's own outcomes, so it must be rearranged for another choice."""
    own = [outcome.name for outcome in recipe.outcome]
    if recipe.outcomes and not isinstance(recipe.outcomes, str):
        own = list(recipe.outcomes)
    is_for_all = len(values) == 1 and len(own) != 1
    if is_for_all or (chosen == ALL and not recipe.outcomes):
        return values
    by_outcome = dict(zip(map(folded, own), values, strict=True)) if len(own) == len(values) else {}
    if not isinstance(chosen, str) and by_outcome.keys() >= set(map(folded, chosen)):
        return [by_outcome[folded(outcome)] for outcome in chosen]
    fix = f"Choose by full name from {quoted(own, len(own))}" if by_outcome else "Choose there"
    raise recipe.fault(
        ("fit", name),
        f"`{name}` follows the recipe's outcomes, and cannot be matched to those that you chose. "
        f"{fix}, or replace its values.",
    )


def settings_for(
    saved: Mapping[str, Any], given: Mapping[str, Any], defaults: Mapping[str, Any]
) -> Settings:
    """What is `given`, over what a recipe has `saved`, over the `defaults`.

    A saved option is ignored if it has no default here, or if it would undo a given one.
    """
    usable = {name: value for name, value in saved.items() if name in defaults}
    if given.get("fix_odds") is not None and "model" not in given:
        given = {**given, "model": "significance"}
    undoing = list(MODELS.get(given.get("model", ""), ()))
    if given.get("model") == "absorb":
        undoing += ["missing_studies", "fix_odds"]
    if given.get("tau_prior") == "zero":
        undoing.append("tau_scale")
    if given.keys() & {"min_ess", "max_iterations"}:
        undoing.append("iterations")
    usable = {name: value for name, value in usable.items() if name not in undoing}
    try:
        return Settings(**{**defaults, **usable, **given})
    except UnusedOptionError as error:
        if "model" in given or "model" not in usable:
            raise
        raise InputError(error.message + " The model comes from the recipe.") from None


def recipe_file(recipe: Mapping[str, Any], settings: Settings, folder: Path | None) -> str:
    """The recipe that repeats a fit, for its folder. Defaults are in it, in case they change."""
    options = {k: v for k, v in settings.record().items() if k not in MODELS[settings.model]}
    for name in PER_OUTCOME:
        if values := [NO_RISK if value is None else value for value in options.get(name) or ()]:
            # Always a list, so that no value passes to an outcome that is chosen later.
            options[name] = values
    if "file" in recipe:
        return saved_recipe({k: v for k, v in recipe.items() if k != "origin"}, options, folder)
    opening = "# The table came from no file, so this reads the copy that was saved here.\n"
    if lost := [name for name in _NEEDS_COLUMNS if options.pop(name)]:
        opening += f"# That has no other columns, so `{'` and `'.join(lost)}` is left out.\n"
    if settings.counts == "exact":
        opening += "# That has no counts, so `counts` needs the original table in its place.\n"
    return opening + saved_recipe(recipe, options, folder)
