"""Edits to the fit's options, and the switch between a pairwise analysis and a network.

A per-outcome option is a list in the order of the analysed outcomes. So that no edit can put it
out of step, every edit runs with those lists taken apart by outcome.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from typing import Any

from absorb_cli.common.errors import InputError
from absorb_cli.document.wording import null_value
from absorb_cli.reading.recipes.recipe import BLANK
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import (
    analysed,
    is_network,
    key_of,
    one_or_list,
    outcome_references,
    put,
    set_key,
)
from absorb_cli.serve.edits import entries
from absorb_cli.serve.edits.base import Edit, Entry, ViewChoices, Work
from absorb_cli.serve.voice import capitalised
from absorb_cli.settings import (
    MODELS,
    NO_RISK,
    ONE_OUTCOME_MODELS,
    OPTIONS,
    PER_OUTCOME,
    RISK_MEASURES,
    Option,
    options_of,
)
from absorb_cli.studies.measures import Outcome, parse_measure

PAIRWISE, NETWORK = "fit", "network"
# The one model that a network cannot take.
PAIRWISE_MODEL = "ism"
_SEEDS = 1_000_000
# In a network these choose which treatments there are, and otherwise which two are compared.
_KEYS_OF_A_VIEW = ("control", "treatment")


class SetOption(Edit):
    """For the fit, or for the analysed outcome at this `place`. An empty value unsets it."""

    option: str
    value: Entry = ""
    place: int | None = None

    def apply(self, work: Work) -> None:
        if (declared := OPTIONS.get(self.option)) is None:
            raise InputError(f'A fit has no option "{self.option}".')
        value, fit = self._parsed(declared), work.document.setdefault("fit", {})
        if self.place is not None:
            self._set_for_one(work, self.place, value)
            return
        put(fit, self.option, value)
        for own in work.aside.options.values():
            own.pop(self.option, None)
        work.aside.unsuited.pop(self.option, None)
        if self.option == "model":
            unsuited = unsuited_options(fit)
            every = work.aside.unsuited | fit
            work.aside.unsuited = {k: v for k, v in every.items() if k in unsuited}
            work.document["fit"] = {k: v for k, v in every.items() if k not in unsuited}

    def _parsed(self, declared: Option) -> Any:
        control, is_share = declared.kind.control, _is_share(declared)
        value: Any
        if control == "switch":
            value = self.value is True or None
        elif control == "columns":
            value = entries.texts_in(self.value) or None
        elif not (text := entries.text_in(self.value)) or control == "choice":
            value = text or None
        elif control == "count":
            value = entries.whole_number(text)
        elif control == "number" or self.place is not None:
            value = entries.number(text, is_share)
        else:
            value = one_or_list(entries.numbers(text, is_share))
        if value is not None and not _takes(declared, value):
            is_one_share = is_share and self.place is not None
            fix = "give a share, such as 0.2 or 20%" if is_one_share else declared.kind.fix
            raise InputError(f"{capitalised(fix)}.")
        return value

    def _set_for_one(self, work: Work, place: int, value: Any) -> None:
        document, name, outcomes = work.document, self.option, _analysed_outcomes(work)
        if name not in PER_OUTCOME or not 0 <= place < len(outcomes):
            raise InputError(f'Outcome {place + 1} has no "{name}" of its own.')
        if (for_all := document["fit"].pop(name, None)) and not isinstance(for_all, list):
            for each in outcomes:
                if name != "baseline_risk" or each.measure in RISK_MEASURES:
                    work.aside.options.setdefault(each.name, {})[name] = for_all
        own = work.aside.options.setdefault(outcomes[place].name, {})
        if name == "favoured":
            # A fact about the outcome, which both views share.
            own.pop(name, None)
            position = analysed(document)[place]
            set_key(document, position, name, None, alone=True)
            if value != (_analysed_outcomes(work)[place].labelled_side or "unknown"):
                set_key(document, position, name, value, alone=True)
        else:
            put(own, name, value)


class TakeProposal(Edit):
    """Set an option that the data call for, with the model that it needs."""

    option: str
    value: str

    def apply(self, work: Work) -> None:
        model = work.document.get("fit", {}).get("model")
        if self.option == "counts" and model not in ONE_OUTCOME_MODELS:
            SetOption("model", "significance").apply(work)
        SetOption(self.option, self.value).apply(work)


class ChooseSeed(Edit):
    """Before a fit, so that the command that is shown gives the very same numbers."""

    def apply(self, work: Work) -> None:
        work.document.setdefault("fit", {}).setdefault("seed", secrets.randbelow(_SEEDS))


class SetView(Edit):
    """`value` is `PAIRWISE` or `NETWORK`. Each keeps its own choices, and so its own results."""

    value: Entry = PAIRWISE

    def apply(self, work: Work) -> None:
        document, aside, wanted = work.document, work.aside, entries.text_in(self.value)
        if wanted not in (PAIRWISE, NETWORK):
            raise InputError(f'There is no view "{wanted}".')
        if wanted == view_of(document):
            return
        outcomes = dict(zip(outcome_references(document), document["outcome"], strict=True))
        leaving = aside.views[view_of(document)] = ViewChoices(
            _taken_from(document),
            {name: _taken_from(outcome) for name, outcome in outcomes.items()},
            document.pop("fit", {}),
            aside.options,
            aside.unsuited,
        )
        coming = aside.views.pop(wanted, None) or _first_choices(leaving, wanted)
        put(document, "network", wanted == NETWORK or None)
        document |= coming.top | {"fit": coming.fit}
        for name, outcome in outcomes.items():
            outcome |= coming.outcomes.get(name, {})
        aside.options, aside.unsuited = coming.options, coming.unsuited


def view_of(document: Document) -> str:
    return NETWORK if is_network(document) else PAIRWISE


def unsuited_options(fit: Document) -> tuple[str, ...]:
    """Those that the chosen model refuses, or that would turn it into another."""
    model = str(fit.get("model"))
    return (*MODELS.get(model, ()), *(["fix_odds"] if model == "absorb" else []))


def unset_value(option: str, outcome: Outcome) -> Any:
    """What stands in a list for an outcome that was given no value. A blank must be filled in."""
    side, no_effect = outcome.labelled_side or "unknown", null_value(outcome)
    return {"favoured": side, "threshold": no_effect, "baseline_risk": NO_RISK}.get(option, BLANK)


@contextmanager
def options_by_outcome(work: Work) -> Iterator[None]:
    """Inside this, the lists are not in the recipe but in `work.aside.options`."""
    order = list(work.document.get("fit", {}))
    _take_lists_apart(work)
    yield
    _put_lists_together(work)
    fit = work.document.get("fit", {})
    work.document["fit"] = {name: fit[name] for name in order if name in fit} | fit


def _take_lists_apart(work: Work) -> None:
    fit = work.document.get("fit", {})
    for name in PER_OUTCOME:
        values = fit.get(name)
        values = values.split(",") if isinstance(values, str) and "," in values else values
        if not isinstance(values, list):
            continue
        outcomes = _analysed_outcomes(work)
        if len(values) == len(outcomes):
            del fit[name]
            for outcome, value in zip(outcomes, values, strict=True):
                own = work.aside.options.setdefault(outcome.name, {})
                put(own, name, None if value == unset_value(name, outcome) else value)
        elif len(values) == 1:
            # For all outcomes, and still so if only one is left.
            fit[name] = values[0]


def _put_lists_together(work: Work) -> None:
    options, fit = work.aside.options, work.document.setdefault("fit", {})
    outcomes = _analysed_outcomes(work) if any(options.values()) else []
    for name in (name for name in PER_OUTCOME if name not in unsuited_options(fit)):
        if any(name in options.get(each.name, {}) for each in outcomes):
            fit[name] = [
                options.get(each.name, {}).pop(name, unset_value(name, each)) for each in outcomes
            ]
    work.aside.options = {name: own for name, own in options.items() if own}


def _analysed_outcomes(work: Work) -> list[Outcome]:
    """Named as the recipe names them. While there is no table, they are as the recipe says."""
    document, found = work.document, work.found()
    positions, names = analysed(document), outcome_references(document)
    table = found.studies or found.arms
    if table and len(table.outcomes) == len(positions):
        read = [(each.measure, each.labelled_side) for each in table.outcomes]
    else:
        given = ([key_of(document, i, key) for key in ("measure", "favoured")] for i in positions)
        read = [(parse_measure(str(measure)), side) for measure, side in given]
    return [
        Outcome(names[position], measure, labelled_side=side)
        for position, (measure, side) in zip(positions, read, strict=True)
    ]


def _taken_from(table: Document) -> Document:
    return {key: table.pop(key) for key in _KEYS_OF_A_VIEW if key in table}


def _first_choices(other: ViewChoices, view: str) -> ViewChoices:
    """A view starts from the other's control, and from those of its options that it takes."""

    def control_in(table: Document) -> Document:
        return {key: value for key, value in table.items() if key == "control" and value != BLANK}

    def suited(fit: Document) -> Document:
        taken = {name: value for name, value in fit.items() if name in options_of(view)}
        return {k: v for k, v in taken.items() if (k, v) != ("model", PAIRWISE_MODEL)}

    other = deepcopy(other)
    return ViewChoices(
        control_in(other.top),
        {name: control_in(own) for name, own in other.outcomes.items()},
        suited(other.fit),
        {name: suited(own) for name, own in other.options.items()},
    )


def _takes(declared: Option, value: Any) -> bool:
    with suppress(InputError):
        declared.checked(value)
        return True
    return False


def _is_share(declared: Option) -> bool:
    """If so, it can be typed as a percentage."""
    return _takes(declared, 0.5) and not _takes(declared, 2)
