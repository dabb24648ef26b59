"""Write a recipe as TOML. A document is a recipe as plain values, shaped as its text is."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from absorb_cli.common.safe_text import printable
from absorb_cli.reading.options import ALL
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.lines import KeyPath
from absorb_cli.reading.recipes.recipe import (
    EVERY_STUDY,
    AnalysisRecipe,
    Doubt,
    OutcomeRecipe,
    Recipe,
    Scope,
)

Document = dict[str, Any]
Comments = Mapping[KeyPath, Sequence[str]]
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_UNSAFE = re.compile("[\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_ARRAYS = ("outcome", "gap", "result", "analysis")
# At the top these would mean something else, or nothing.
_OWN_KEYS = ("name", *keys.TOP_KEYS)


def document_from(recipe: Recipe, outcomes: Sequence[Document]) -> Document:
    """The recipe with these outcomes, whose common keys go to the top."""
    top = _given({name: getattr(recipe, name) for name in keys.TOP_KEYS})
    if "outcomes" in top and not isinstance(recipe.outcomes, str):
        top["outcomes"] = list(recipe.outcomes)
    if "exclude" in top and not any(recipe.exclude.values()):
        top["exclude"] = _plain(tuple(recipe.exclude))
    first, *others = outcomes or [{}]
    common = {
        name: value
        for name, value in first.items()
        if name not in _OWN_KEYS and all(other.get(name) == value for other in others)
        if others or name == "size" or keys.OUTCOME_KEYS[name].scope is Scope.TABLE
    }
    own = [{name: each[name] for name in each if name not in common} for each in outcomes]
    tables = {"outcome": own, "gap": [_given(asdict(gap)) for gap in recipe.gap], "fit": recipe.fit}
    tables["result"] = [_given(asdict(result)) for result in recipe.result]
    tables["analysis"] = [*map(_analysis_document, recipe.analysis)]
    return top | common | {name: table for name, table in tables.items() if table}


def _analysis_document(analysis: AnalysisRecipe) -> Document:
    is_own = {"reanalysis": False} if analysis.reanalysis is False else {}
    return _given(asdict(analysis)) | is_own


def outcome_document(outcome: OutcomeRecipe) -> Document:
    values = {name: getattr(outcome, name) for name in keys.OUTCOME_KEYS}
    values["otherwise"] = [_given(reading._asdict()) for reading in outcome.otherwise]
    if outcome.repeats.keys() == {EVERY_STUDY}:
        values["repeats"] = outcome.repeats[EVERY_STUDY]
    document = _given(values)
    return document | {"header": []} if outcome.header == () else document


def _given(values: Mapping[str, Any]) -> Document:
    empty: tuple[object, ...] = (None, "", (), [], {})
    return {k: _plain(v) for k, v in values.items() if v is not False and v not in empty}


def _plain(value: Any) -> Any:
    """A tuple of one is written as its value, unless that would be taken for a blank."""
    if isinstance(value, Doubt):
        return _given({name: getattr(value, name) for name in keys.DOUBT_KEYS})
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    if (
        isinstance(value, tuple)
        and len(value) == 1
        and value != ("?",)
        and not isinstance(value[0], Doubt)
    ):
        return _plain(value[0])
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def saved_recipe(recipe: Mapping[str, Any], fit: Mapping[str, Any], folder: Path | None) -> str:
    """The recipe that repeats a fit, to be kept in `folder` beside the fit's studies.csv."""
    document: Document = {"file": "studies.csv", "outcomes": ALL}
    document = dict(recipe) if "file" in recipe else document
    if folder and "file" in recipe:
        document["file"] = relative_path(recipe["file"], folder)
    document["fit"] = {name: value for name, value in fit.items() if value is not None}
    return recipe_text(document)


def relative_path(file: str | Path, folder: Path) -> str:
    return Path(os.path.relpath(file, folder.resolve())).as_posix()


def recipe_text(document: Mapping[str, Any], comments: Comments | None = None) -> str:
    """`comments` stand above the keys at their paths; those at () open the text."""
    above = comments or {}

    def remarks(path: KeyPath) -> list[str]:
        lines = (line for comment in above.get(path, ()) for line in comment.split("\n"))
        return [f"# {printable(line)}".rstrip() for line in lines]

    def pairs(table: Mapping[str, Any], path: KeyPath) -> Iterator[str]:
        for name, value in table.items():
            yield from remarks((*path, name))
            yield pair_text(name, value)

    top = {name: value for name, value in document.items() if name not in (*_ARRAYS, "fit")}
    sections = [remarks(()), list(pairs(top, ()))]
    for name in _ARRAYS:
        for i, table in enumerate(document.get(name, ())):
            sections.append([*remarks((name, i)), f"[[{name}]]", *pairs(table, (name, i))])
    if document.get("fit"):
        sections.append(["[fit]", *pairs(document["fit"], ("fit",))])
    sections.append(remarks(("end",)))
    return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"


def pair_text(name: str, value: Any) -> str:
    if isinstance(value, list | tuple) and any(isinstance(each, Mapping) for each in value):
        return "\n".join([f"{_key(name)} = [", *(f"  {_value(each)}," for each in value), "]"])
    return f"{_key(name)} = {_value(value)}"


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(name)} = {_value(each)}" for name, each in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    # JSON's strings, numbers and booleans are TOML's too, but for a few characters.
    return _UNSAFE.sub(_escaped, json.dumps(value, ensure_ascii=False))


def _escaped(found: re.Match[str]) -> str:
    code = ord(found[0])
    return f"\\u{0xFFFD if 0xD800 <= code <= 0xDFFF else code:04x}"
