"""Read and check a recipe. Each mistake gets its line and the nearest right spelling."""

import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import joined, listed, quoted
from absorb_cli.reading.files.decoding import decode
from absorb_cli.reading.limits import MAX_OUTCOMES, MAX_RECIPE_BYTES
from absorb_cli.reading.marks import stated_kind
from absorb_cli.reading.names import folded, nearest
from absorb_cli.reading.options import ALL, AUTO
from absorb_cli.reading.recipes import keys, recipe
from absorb_cli.reading.recipes.keys import Key
from absorb_cli.reading.recipes.lines import KeyPath, line_of
from absorb_cli.reading.recipes.recipe import (
    AnalysisRecipe,
    Doubt,
    GapRecipe,
    OutcomeRecipe,
    Reading,
    Recipe,
    RecipeError,
    ResultRecipe,
)
from absorb_cli.studies.measures import RATIO_MEASURES, parse_measure
from absorb_cli.studies.rob_me import QUESTIONS

FORWARD_SLASHES = 'Write a path with forward slashes, as in file = "C:/reviews/trials.xlsx".'
_WINDOWS_PATH = re.compile(r'^ *file *= *"[^"\n\\]*\\[^\\]', re.MULTILINE)
_TABLES = ("outcome", "gap", "result", "analysis", "fit")
_BASELINE = {"baseline_mean", "baseline_sd"}
_NUMBER = Key("number", "")
_GIVEN_ARM = {"label": keys.ARM_FIELDS["label"]} | dict.fromkeys(
    (name for name in keys.ARM_FIELDS if not name.startswith("label")), _NUMBER
)
_GIVEN_EFFECT = dict.fromkeys((name for name in keys.EFFECT_FIELDS if name != "interval"), _NUMBER)
_READING_KEYS = {name: keys.OUTCOME_KEYS[name] for name in Reading._fields}


def is_recipe(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == ".toml"


def load_recipe(path: str | os.PathLike[str]) -> Recipe:
    """The recipe in a file. Its sheet is not opened."""
    try:
        with Path(path).open("rb") as stream:
            content = stream.read(MAX_RECIPE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MAX_RECIPE_BYTES:
        raise InputError(f"{path} is too large for a recipe. Give the sheet itself, or its recipe.")
    return parse_recipe(decode(content)[0], Path(path).name)


def document_of(text: str, name: str) -> dict[str, Any]:
    """A recipe's text as plain values, unchecked."""
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        fix = (
            'Put text, and a key with spaces or accents, in straight quotes, as in keep = { "Drug '
            'class" = "SSRI" }. Keep each { } on one line.'
        )
        fix = FORWARD_SLASHES if _WINDOWS_PATH.search(text) else fix
        raise RecipeError(f"{name} is not valid TOML: {error}. {fix}") from None


def parse_recipe(text: str, name: str) -> Recipe:
    document = document_of(text, name)
    if blanks := list(_blanks(document, ())):
        places = [f"{path[-1]} (line {line_of(text, path)})" for path in blanks]
        raise RecipeError(
            f'{name} is unfinished. Replace each "{recipe.BLANK}": {listed(places, most=20)}.'
        )
    return _Checker(Recipe(name=name, text=text)).checked(document)


def _blanks(value: Any, path: KeyPath) -> Iterator[KeyPath]:
    """In a list, "?" is an ordinary value."""
    if isinstance(value, dict):
        for name, each in value.items():
            yield from [(*path, name)] if each == recipe.BLANK else _blanks(each, (*path, name))
    elif isinstance(value, list):
        for position, each in enumerate(value):
            yield from _blanks(each, (*path, position))


class _Checker:
    """Has a method for each kind of key, which gives the value in the form that is kept."""

    def __init__(self, origin: Recipe) -> None:
        self._origin = origin

    def checked(self, document: dict[str, Any]) -> Recipe:
        top = {name: value for name, value in document.items() if name not in _TABLES}
        given = self._table(top, (), keys.OUTCOME_KEYS | keys.TOP_KEYS)
        own = {name: given.pop(name) for name in keys.TOP_KEYS if name in given}
        if document.get("outcomes") in (ALL, AUTO):
            own["outcomes"] = document["outcomes"]
        defaults = OutcomeRecipe(**given)
        tables = self._tables(document.get("outcome", []), ("outcome",), keys.OUTCOME_KEYS)
        if len(tables) > MAX_OUTCOMES:
            raise self._fault(("outcome", 0), f"a recipe takes at most {MAX_OUTCOMES:,} outcomes.")
        outcomes = [replace(defaults, **table, position=i) for i, table in enumerate(tables)]
        if not outcomes and (defaults.names_columns or defaults.name):
            outcomes = [defaults]
        gaps = [
            GapRecipe(**each)
            for each in self._tables(document.get("gap", []), ("gap",), keys.GAP_KEYS)
        ]
        for position, gap in enumerate(gaps):
            if not gap.study:
                raise self._fault(("gap", position), "a [[gap]] needs its study. Name it.")
        fit = self._typed(document.get("fit", {}), ("fit",), dict, "a table, headed [fit]")
        return replace(
            self._origin,
            **own,
            defaults=defaults,
            outcome=[self._whole(each, number) for number, each in enumerate(outcomes, start=1)],
            gap=gaps,
            analysis=self._analyses(document.get("analysis", [])),
            result=self._results(document.get("result", [])),
            fit={name.replace("-", "_"): value for name, value in fit.items()},
        )

    def _results(self, value: Any) -> list[ResultRecipe]:
        results = [
            ResultRecipe(**each) for each in self._tables(value, ("result",), keys.RESULT_KEYS)
        ]
        for position, result in enumerate(results):
            has_arms = result.arms and all(keys.RESULT_FIELDS & arm.keys() for arm in result.arms)
            message = ""
            if not (result.study and result.source.strip()):
                message = "a [[result]] needs its `study`, and a `source` for the report."
            elif not (result.effect or has_arms):
                message = "a [[result]] needs an `effect`, or `arms` that each have a result."
            elif result.effect and result.arms[2:]:
                message = "an `effect` compares two arms. For more, give each arm's own result."
            if message:
                raise self._fault(("result", position), message)
        return results

    def _analyses(self, value: Any) -> list[AnalysisRecipe]:
        tables = self._tables(value, ("analysis",), keys.ANALYSIS_KEYS)
        for position, table in enumerate(tables):
            if not table.get("name"):
                message = "an [[analysis]] needs its `name`, or its number in quotes."
                raise self._fault(("analysis", position), message)
        return [AnalysisRecipe(**table) for table in tables]

    def _whole(self, outcome: OutcomeRecipe, number: int) -> OutcomeRecipe:
        """Check the keys that depend on each other."""
        if not outcome.names_columns and not outcome.name:
            message = "an outcome needs `arms` or `effect`, or a `name` to be found by."
            raise self._fault(recipe.path_of(outcome), message)
        for arms, effect, _ in outcome.readings if outcome.names_columns else ():
            if effect and len(arms) > 2:
                message = "an `effect` compares two arms at most. Give each pair a row."
                raise self._fault(recipe.path_of(outcome, "effect"), message)
            if not effect and not all(keys.RESULT_FIELDS & arm.keys() for arm in arms):
                message = "with no `effect`, each arm needs a result, such as `events` or `mean`."
                raise self._fault(recipe.path_of(outcome, "arms"), message)
            if outcome.icc is None and any("clusters" in arm for arm in arms):
                message = "`clusters` needs an `icc`, a number such as 0.05 or a column."
                raise self._fault(recipe.path_of(outcome, "arms"), message)
            measure = parse_measure(outcome.measure)
            if effect and "ratio" in effect and measure not in (None, *RATIO_MEASURES):
                message = f"`ratio` is logged, but {measure} is no ratio. Use `value`."
                raise self._fault(recipe.path_of(outcome, "effect"), message)
        return replace(outcome, name=outcome.name or f"Outcome {number}")

    def _fault(self, path: KeyPath, message: str) -> InputError:
        return self._origin.fault(path, message)

    def _typed(self, value: Any, path: KeyPath, kind: Any, wanted: str) -> Any:
        if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
            name = next(part for part in reversed(path) if isinstance(part, str))
            raise self._fault(path, f"`{name}` takes {wanted}.")
        return value

    def _table(self, table: Any, path: KeyPath, known: Mapping[str, Key]) -> dict[str, Any]:
        checked = {}
        for name, value in self._typed(table, path, dict, "keys and values in { }").items():
            if name not in known:
                hint = nearest(name, [*known, *(() if path else _TABLES)])
                if name in keys.TOP_KEYS:
                    hint = " It belongs at the top, above the first [[outcome]]."
                hint = hint or f" The keys are {joined(list(known))}."
                raise self._fault((*path, name), f'there is no key "{name}" here.{hint}')
            checked[name] = getattr(self, known[name].kind)(value, (*path, name))
            if known[name].choices and known[name].kind == "text":
                self._chosen(checked[name], (*path, name), known[name].choices)
        return checked

    def _tables(self, value: Any, path: KeyPath, known: Mapping[str, Key]) -> list[dict[str, Any]]:
        return [self._table(each, (*path, i), known) for i, each in enumerate(_list(value))]

    def _chosen(self, text: str, path: KeyPath, choices: tuple[str, ...]) -> str:
        if text not in choices:
            hint = nearest(text, choices) or f" Use one of {quoted(choices, len(choices))}."
            raise self._fault(path, f'"{text}" is not understood.{hint}')
        return text

    def text(self, value: Any, path: KeyPath) -> str:
        return str(self._typed(value, path, str | int, "text in quotes"))

    def texts(self, value: Any, path: KeyPath) -> tuple[str, ...]:
        return tuple(self.text(each, path) for each in _list(value))

    column = text

    def columns(self, value: Any, path: KeyPath) -> tuple[str, ...]:
        return tuple(filter(None, self.texts(value, path)))

    def flag(self, value: Any, path: KeyPath) -> bool:
        return bool(self._typed(value, path, bool, "true or false"))

    def lines(self, value: Any, path: KeyPath) -> tuple[int, ...]:
        return tuple(self._typed(each, path, int, "whole numbers") for each in _list(value))

    def row_marks(self, value: Any, path: KeyPath) -> tuple[int | str, ...]:
        if all(isinstance(each, str) and each.strip() for each in _list(value)):
            return self.texts(value, path)
        wanted = "whole numbers, or else texts"
        return tuple(self._typed(each, path, int, wanted) for each in _list(value))

    def row_span(self, value: Any, path: KeyPath) -> tuple[int | str, ...]:
        ends = self.row_marks(value, path)
        return ends if len(ends) in (1, 2) and isinstance(ends[0], str) else self.span(value, path)

    def span(self, value: Any, path: KeyPath) -> tuple[int, ...]:
        ends = self.lines(value, path)
        if len(ends) not in (1, 2) or not 1 <= ends[0] <= ends[-1]:
            raise self._fault(
                path, "give the first and the last, as in [3, 20], or the first alone."
            )
        return ends

    def _number(self, value: Any, path: KeyPath, low: float, high: float) -> float:
        wanted = f"a number from {low:g} to {high:g}"
        if not low <= self._typed(value, path, int | float, wanted) <= high:
            raise self._fault(path, f"{value:g} is out of range. Give {wanted}.")
        return float(value)

    def correlation(self, value: Any, path: KeyPath) -> float:
        return self._number(value, path, 0, 1)

    def partial_correlation(self, value: Any, path: KeyPath) -> float:
        """At 1, a difference would have no variance."""
        return self._number(value, path, -0.99, 0.99)

    def number_or_column(self, value: Any, path: KeyPath) -> str | float:
        return value if isinstance(value, str) else self._number(value, path, 0, 1)

    def number(self, value: Any, path: KeyPath) -> float:
        if not math.isfinite(self._typed(value, path, int | float, "a number, with no quotes")):
            raise self._fault(path, f"{value} is no result. Give a number.")
        return float(value)

    def size(self, value: Any, path: KeyPath) -> float:
        return self._number(value, path, 1, 1e10)

    def sizes(self, value: Any, path: KeyPath) -> dict[str, float]:
        table = self._typed(value, path, dict, "each arm's size, as in { placebo = 40, drug = 42 }")
        return {name: self.size(each, (*path, name)) for name, each in table.items()}

    def level(self, value: Any, path: KeyPath) -> str | float:
        if isinstance(value, str):
            return value
        is_share = isinstance(value, float) and value < 1
        return self._number(value, path, *((0.5, 0.9999) if is_share else (50, 99.99)))

    def measure(self, value: Any, path: KeyPath) -> str:
        text = self.text(value, path)
        choices = keys.OUTCOME_KEYS["measure"].choices
        return text if parse_measure(text) else self._chosen(text, path, choices)

    def gap_kind(self, value: Any, path: KeyPath) -> str:
        text = self.text(value, path)
        return text if stated_kind(text) else self._chosen(text, path, keys.GAP_KINDS)

    def filter(self, value: Any, path: KeyPath) -> recipe.Filter:
        table = self._typed(value, path, dict, 'columns and values, as in { Time = "post" }')
        wanted, kinds = "a text, a number or a list of them", str | int | float
        return {
            column: tuple(
                str(each)
                if isinstance(each, bool | date)
                else self._typed(each, path, kinds, wanted)
                for each in _list(values)
            )
            for column, values in table.items()
        }

    def _texts_by_name(self, value: Any, path: KeyPath, example: str) -> dict[str, str]:
        table = self._typed(value, path, dict, f"names and texts, as in {{ {example} }}")
        return {name: self.text(each, (*path, name)) for name, each in table.items()}

    def eligible(self, value: Any, path: KeyPath) -> str | recipe.Filter:
        if isinstance(value, dict):
            return self.filter(value, path)
        return self._chosen(self.text(value, path), path, (recipe.COMPARISON, recipe.WHOLE_REVIEW))

    def threshold(self, value: Any, path: KeyPath) -> float:
        return self._number(value, path, -1e12, 1e12)

    def by_question(self, value: Any, path: KeyPath) -> dict[str, str]:
        table = self._typed(value, path, dict, 'questions and texts, as in { "4.5" = "no" }')
        # TOML takes 4.5 without quotes for the key 5 of a table 4.
        unquoted = table.get("4") if isinstance(table.get("4"), dict) else {}
        table = {k: v for k, v in table.items() if v is not unquoted}
        table |= {f"4.{number}": text for number, text in unquoted.items()}
        return {self._chosen(k, path, (*QUESTIONS,)): self.text(v, path) for k, v in table.items()}

    def answers(self, value: Any, path: KeyPath) -> dict[str, str]:
        given = self.by_question(value, path).items()
        return {k: self._chosen(text.casefold(), path, QUESTIONS[k].choices) for k, text in given}

    def exclusions(self, value: Any, path: KeyPath) -> dict[str, str]:
        if isinstance(value, dict):
            return self._texts_by_name(value, path, '"Ahn 1999" = "not randomised"')
        return dict.fromkeys(self.texts(value, path), "")

    def registration(self, value: Any, path: KeyPath) -> str | dict[str, tuple[str, ...]]:
        wanted = 'a column, or numbers by study, as in { "Ahn 1999" = "NCT01234567" }'
        if isinstance(self._typed(value, path, str | dict, wanted), str):
            return str(value)
        return {study: self.texts(numbers, (*path, study)) for study, numbers in value.items()}

    def renames(self, value: Any, path: KeyPath) -> dict[str, str]:
        names = self._texts_by_name(value, path, 'PBO = "Placebo"')
        for old, name in names.items():
            if not name.strip() or folded(name) in set(map(folded, names)) - {folded(old)}:
                message = f'give "{old}" the name that it has in the end, not "{name}".'
                raise self._fault((*path, old), message)
        return names

    def differ(self, value: Any, path: KeyPath) -> dict[str, str]:
        rules = self._texts_by_name(value, path, f'Dose = "{recipe.SHARED_CONTROL}"')
        return {c: self._chosen(rule, (*path, c), tuple(keys.REPEATS)) for c, rule in rules.items()}

    def doubts(self, value: Any, path: KeyPath) -> list[Doubt]:
        tables = self._tables(value, path, keys.DOUBT_KEYS)
        if not all(table.get("code") and table.get("text") for table in tables):
            raise self._fault(path, "a doubt needs its `code` and `text`. Delete it whole.")
        return [Doubt(**table, position=i) for i, table in enumerate(tables)]

    def repeats(self, value: Any, path: KeyPath) -> dict[str, tuple[str, ...]]:
        by_study = value if isinstance(value, dict) else {recipe.EVERY_STUDY: value}
        checked = {study: self.texts(rules, path) for study, rules in by_study.items()}
        for study, rules in checked.items():
            given = {self._chosen(rule, path, tuple(keys.REPEATS)) for rule in rules}
            if {recipe.SAME_PARTICIPANTS, recipe.SEPARATE_PARTICIPANTS} <= given:
                message = (
                    "rows cannot be both the same and separate participants. Add the column that "
                    "tells the samples apart to `study`."
                )
                raise self._fault(path, message)
            if recipe.SEPARATE_STUDIES in given and study != recipe.EVERY_STUDY:
                raise self._fault(path, f'"{recipe.SEPARATE_STUDIES}" is for all studies or none.')
        return checked

    def given_arms(self, value: Any, path: KeyPath) -> list[dict[str, Any]]:
        if not all(isinstance(arm, dict) and "label" in arm for arm in _list(value)):
            raise self._fault(path, 'give each arm in { }, with a `label` such as "control".')
        return self.arms(value, path, _GIVEN_ARM)

    def given_effect(self, value: Any, path: KeyPath) -> dict[str, Any]:
        return self.effect(value, path, _GIVEN_EFFECT)

    def arms(
        self, value: Any, path: KeyPath, fields: Mapping[str, Key] = keys.ARM_FIELDS
    ) -> list[dict[str, Any]]:
        arms = self._tables(value, path, fields)
        labels = [arm["label"].casefold() for arm in arms if "label" in arm]
        for position, arm in enumerate(arms):
            message = ""
            if ("label" in arm) == ("label_column" in arm):
                message = "an arm needs either a `label` or a `label_column`."
            elif "label" in arm and (len(arms) == 1 or labels.count(arm["label"].casefold()) > 1):
                message = "give two arms or more their own labels, or one a `label_column`."
            elif _BASELINE & arm.keys() and not arm.keys() >= {*_BASELINE, "mean", "n"}:
                message = "a change needs `baseline_mean`, `baseline_sd`, `mean` and `n`."
            elif results := keys.RESULT_FIELDS & arm.keys():
                forms = [form for form in keys.ARM_FORMS if results.intersection(form)]
                if not any(arm.keys() >= set(form) for form in forms):
                    ways = "; or ".join(joined([f"`{name}`" for name in form]) for form in forms)
                    message = f"the arm is incomplete. It needs {ways}."
            if message:
                raise self._fault((*path, position), message)
        return arms

    def effect(
        self, value: Any, path: KeyPath, fields: Mapping[str, Key] = keys.EFFECT_FIELDS
    ) -> dict[str, Any]:
        effect = self._table(value, path, fields)
        if ("value" in effect) == ("ratio" in effect):
            raise self._fault(path, "an effect needs either `value` or `ratio`.")
        if not any(effect.keys() >= set(form) for form in keys.PRECISION_FORMS):
            message = "an effect needs `se`, `variance`, `lower` and `upper`, `interval` or `p`."
            raise self._fault(path, message)
        return effect

    def readings(self, value: Any, path: KeyPath) -> list[Reading]:
        return [Reading(**each) for each in self._tables(value, path, _READING_KEYS)]


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
