"""A recipe as plain values, perhaps with blanks still to fill: checked, read and changed."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any, NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ALL, AUTO
from absorb_cli.reading.recipes.keys import OUTCOME_KEYS
from absorb_cli.reading.recipes.loading import document_of, parse_recipe
from absorb_cli.reading.recipes.recipe import BLANK, Recipe, RecipeError, Scope
from absorb_cli.reading.recipes.writing import Document, recipe_text
from absorb_cli.storage.names import RECIPE_FILE

# At the top these would mean something else, or nothing.
NEVER_SHARED = ("name", "keep", "drop", "doubts")
RESULT_KEYS = ("arms", "effect", "otherwise")
TABLE_KEYS = tuple(name for name, key in OUTCOME_KEYS.items() if key.scope is Scope.TABLE)
# Outcomes that agree on these change together: within a worksheet, and throughout.
_OF_THE_TABLE = (*TABLE_KEYS, "size", "differ")
_OF_THE_TREATMENTS = ("control", "treatment", "rename")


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
    for name in {"outcome", "analysis", "gap", "result"} & whole.keys():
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


def require_no_new_namesakes(document: Document, saved_text: str) -> None:
    """A recipe that was saved with two outcomes of one name must still take other changes."""

    def repeated(of: Document) -> set[str]:
        return {
            name for name, times in Counter(map(folded, outcome_names(of))).items() if times > 1
        }

    new = repeated(document)
    with suppress(InputError):
        new -= repeated(shaped(document_of(saved_text, RECIPE_FILE)))
    if name := next((each for each in outcome_names(document) if folded(each) in new), None):
        raise InputError(f"Two outcomes are named “{name}”. Give each its own name.")


def _without_blanks(table: Document) -> Document:
    # Arms and an effect are read together, so neither is settled while one is blank.
    undecided = ("arms", "effect") if BLANK in (table.get("arms"), table.get("effect")) else ()
    return {key: value for key, value in table.items() if value != BLANK and key not in undecided}


def as_list(value: Any) -> list[Any]:
    """A plural key takes one value or a list."""
    if value is None or value == BLANK:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def as_table(value: Any) -> Document:
    return dict(value) if isinstance(value, dict) else {}


def one_or_list(values: Sequence[Any]) -> Any:
    """As a draft writes a plural key. None stands for no key."""
    return values[0] if len(values) == 1 and values[0] != BLANK else list(values) or None


def put(table: Document, key: str, value: Any) -> None:
    """None removes the key."""
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value


def same(first: object, second: object) -> bool:
    return folded(str(first)) == folded(str(second))


def is_network(document: Document) -> bool:
    return document.get("network") is True


def is_whole_review(document: Document) -> bool:
    return document.get("review") is True and not is_network(document)


def key_of(document: Document, position: int, key: str) -> Any:
    """An outcome's own value, or else the one at the top."""
    own = document["outcome"][position]
    return own.get(key) if key in own or key in NEVER_SHARED else document.get(key)


def set_key(document: Document, position: int, key: str, value: Any, alone: bool = False) -> None:
    """For this outcome and, unless it is `alone`, for those that have the key in common with it."""
    outcomes = document["outcome"]
    if key in NEVER_SHARED:
        put(outcomes[position], key, value)
        return
    changing = [position] if alone else _sharing(document, position, key)
    stands_at_top = key in (*_OF_THE_TABLE, *_OF_THE_TREATMENTS) or bool(
        _kin_of(key) & document.keys()
    )
    if len(changing) == len(outcomes) and stands_at_top and not any(key in o for o in outcomes):
        put(document, key, value)
        return
    if value is None or document.get(key) == BLANK:
        unshare(document, key)
    for each in changing:
        put(outcomes[each], key, None if value == document.get(key) else deepcopy(value))


def _sharing(document: Document, position: int, key: str) -> list[int]:
    """No change to where a table is, or to what its columns hold, reaches another worksheet."""
    outcomes = document["outcome"]

    def agreeing(name: str) -> set[int]:
        own = key_of(document, position, name)
        return {i for i in range(len(outcomes)) if key_of(document, i, name) == own}

    if key in _OF_THE_TREATMENTS:
        return sorted(agreeing(key))
    if key in _OF_THE_TABLE:
        return sorted(agreeing(key) & agreeing("sheet"))
    kin = {key} if key in document else _kin_of(key)
    if kin & document.keys() and not kin & outcomes[position].keys():
        return sorted(i for i in agreeing("sheet") if not kin & outcomes[i].keys())
    return [position]


def _kin_of(key: str) -> set[str]:
    """The columns of results stand together: where `arms` is shared, so is a new `effect`."""
    return set(RESULT_KEYS) if key in RESULT_KEYS else {key}


def unshare(document: Document, key: str) -> None:
    """Move a key from the top to each outcome that took it from there."""
    if key in document and key not in NEVER_SHARED:
        value = document.pop(key)
        for outcome in document["outcome"]:
            outcome.setdefault(key, deepcopy(value))


def outcome_names(document: Document) -> list[str]:
    outcomes = enumerate(document["outcome"], start=1)
    return [str(each.get("name", f"Outcome {number}")) for number, each in outcomes]


def outcome_references(document: Document) -> list[str]:
    """What `outcomes` calls each: its name, or its number if another has that name too."""
    names = outcome_names(document)
    times = Counter(map(folded, names))
    return [name if times[folded(name)] == 1 else str(i) for i, name in enumerate(names, start=1)]


def analysed(document: Document) -> list[int]:
    """The positions of the outcomes that are analysed, in their order."""
    names, wanted = list(map(folded, outcome_names(document))), document.get("outcomes", ALL)
    if wanted in (ALL, AUTO):
        return list(range(len(names)))
    positions = []
    for each in (folded(str(name)) for name in as_list(wanted)):
        found = [i for i, name in enumerate(names) if name == each]
        found = found or [i for i in range(len(names)) if str(i + 1) == each]
        positions += (found or [i for i, name in enumerate(names) if each in name])[:1]
    return list(dict.fromkeys(positions))


def exclusions(document: Document) -> dict[str, str]:
    """Each excluded study, with its reason if it has one."""
    given = document.get("exclude")
    return dict(given) if isinstance(given, dict) else dict.fromkeys(map(str, as_list(given)), "")


def set_exclusions(document: Document, reasons: Mapping[str, str]) -> None:
    put(document, "exclude", dict(reasons) if any(reasons.values()) else list(reasons) or None)
