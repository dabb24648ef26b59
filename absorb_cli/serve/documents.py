"""A recipe as the page holds it: plain values, perhaps with blanks still to fill."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.reading.recipes.loading import document_of, parse_recipe
from absorb_cli.reading.recipes.recipe import BLANK, Recipe, RecipeError
from absorb_cli.reading.recipes.writing import Document, recipe_text
from absorb_cli.storage.names import RECIPE_FILE


class Blank(NamedTuple):
    """The `key` of the outcome at this position, or of the top if that is None."""

    key: str
    outcome: int | None


def shaped(document: Any) -> Document:
    """With a list of outcomes always. Only the shape that the page relies on is checked."""
    try:
        json.dumps(document, allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        raise InputError("A recipe holds no dates, nan or inf. Put them in quotes.") from None
    if _holds_null(document):
        raise InputError("A recipe holds no empty values. Leave the key out.")
    if not isinstance(document, dict) or not isinstance(document.get("fit", {}), dict):
        raise InputError("A recipe is a table of keys, with the fit's options under [fit].")
    whole = {"outcome": [], **document}
    for name in {"outcome", "gap"} & whole.keys():
        whole[name] = whole[name] if isinstance(whole[name], list) else [whole[name]]
        if not all(isinstance(each, dict) for each in whole[name]):
            raise InputError(f"Each {name} of a recipe is a table of keys, headed [[{name}]].")
    if not whole["outcome"] and {"name", "arms", "effect"} & whole.keys():
        whole["outcome"] = [{"name": whole.pop("name", "Outcome 1")}]
    if "fit" in whole:
        whole["fit"] = {name.replace("-", "_"): value for name, value in whole["fit"].items()}
    return whole


def _holds_null(value: Any) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    return any(map(_holds_null, value)) if isinstance(value, list) else value is None


def blanks_of(document: Document) -> Iterator[Blank]:
    for position, table in [(None, document), *enumerate(document["outcome"])]:
        yield from (Blank(key, position) for key, value in table.items() if value == BLANK)


def recipe_so_far(document: Document) -> Recipe:
    """Checked, as if the keys that are blank were absent."""
    outcomes = list(map(_without_blanks, document["outcome"]))
    return parse_recipe(recipe_text(_without_blanks(document) | {"outcome": outcomes}), RECIPE_FILE)


def checked_document(text: str, name: str) -> Document:
    """Of a text that the user wrote, so a mistake is given its line in that text."""
    document = shaped(document_of(text, name))
    try:
        recipe_so_far(document)
    except RecipeError as error:
        raise Recipe(name=name, text=text).fault(error.path, error.reason) from None
    return document


def _without_blanks(table: Document) -> Document:
    # Arms and an effect are read together, so neither is settled while one is blank.
    undecided = ("arms", "effect") if BLANK in (table.get("arms"), table.get("effect")) else ()
    return {key: value for key, value in table.items() if value != BLANK and key not in undecided}
