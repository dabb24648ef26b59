"""The controls for the fit's options, made from what is declared of each."""

from collections import defaultdict
from typing import Any

from absorb_cli.common.messages import Message, option, spoken
from absorb_cli.reading.recipes.recipe import BLANK
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.documents import as_list
from absorb_cli.serve.edits.base import Entry
from absorb_cli.serve.edits.entries import shown
from absorb_cli.serve.edits.options import (
    NETWORK,
    PAIRWISE_MODEL,
    SetOption,
    TakeProposal,
    unset_value,
    unsuited_options,
    view_of,
)
from absorb_cli.serve.replies import Field, Matrix, ModelForm, Offer, OptionColumn, Proposed
from absorb_cli.serve.views.fields import field
from absorb_cli.serve.voice import capitalised, on_page
from absorb_cli.settings import (
    ONE_OUTCOME_MODELS,
    OPTIONS,
    RISK_MEASURES,
    Option,
    in_words,
    options_of,
)
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.scarcity import proposals
from absorb_cli.studies.table import Studies

# A table's heading has room for less than an option's help, and a box is for one outcome.
_HINTS = {
    "favoured": "what the trialists hoped for",
    "threshold": "optional, on the outcome’s scale",
    "baseline_risk": "optional: 20% or 0.2",
    "priors": "Those for typical heterogeneity suit few studies, even one.",
    "tau_prior": "Half-normal with the typical priors, and otherwise half-Cauchy.",
    "counts": "The exact one suits rare events, and adds nothing to empty cells.",
    "subgroup": "An effect for each of the column’s values.",
    "moderator": "A slope along the column’s numbers.",
}
_SUITED_COLUMNS = {"subgroup": "has_levels", "moderator": "is_numeric"}


def model_form(
    document: Document, table: Studies | ArmTable, matrix: Matrix, problem: str
) -> ModelForm:
    fit, view = document.get("fit", {}), view_of(document)
    names = [name for name in options_of(view) if name in fit or name not in unsuited_options(fit)]
    by_outcome, places = [], defaultdict[str, list[Field]](list)
    for declared in map(OPTIONS.__getitem__, names):
        value = fit.get(declared.name)
        if declared.place == "outcomes":
            by_outcome.append(_column(declared, value, table.outcomes))
        elif own := _field(declared, value, matrix, view):
            # The two usual models have cards of their own.
            places["more" if declared.name == "model" else declared.place].append(own)
    references = (part.reference for part in Message(problem).parts if part.reference)
    at_fault = next((each.option for each in references if each.option != "model"), None)
    fields = [
        each for own in places.values() for each in own if each["edit"] == SetOption(at_fault or "")
    ]
    for each in fields:
        each["problem"] = on_page(problem)
    return ModelForm(
        model=shown(fit.get("model")),
        by_outcome=[column for column in by_outcome if any(column["fields"])],
        places=dict(places),
        proposed=_proposed(table, fit),
        problem="" if fields else on_page(problem),
    )


def _proposed(table: Studies | ArmTable, fit: Document) -> list[Proposed]:
    """Those not yet taken up."""
    found = []
    for name, value, reason, obstacle in proposals(table):
        if fit.get(name) == value:
            continue
        words, model = spoken(option(name, value), in_words), fit.get("model")
        text = f"{reason} Such data call for {words}. {obstacle}".strip()
        if name == "counts" and model not in ONE_OUTCOME_MODELS:
            words += " with the significance model"
        offer = Offer(words=f"Use {words}", edit=TakeProposal(name, value))
        found.append(Proposed(text=text, offers=[] if obstacle else [offer]))
    return found


def _field(declared: Option, value: Any, matrix: Matrix, view: str) -> Field | None:
    kind, hint, placeholder = declared.kind, on_page(declared.help), ""
    choices = {name: capitalised(words) for name, words in kind.choices.items()}
    entry: Entry = shown(value)
    control = "number"
    if kind.control == "switch":
        control, entry = "switch", value is True
    elif kind.control == "columns":
        need = _SUITED_COLUMNS.get(declared.name)
        choices = {c["name"]: c["name"] for c in matrix["columns"] if not need or c.get(need)}
        control, entry = "ticks", list(map(str, as_list(value)))
        if not (choices or entry):
            return None
    elif declared.name == "model":
        control, choices = "choice", {"": "Not chosen"} | choices
        choices = {
            name: words
            for name, words in choices.items()
            if (name, view) != (PAIRWISE_MODEL, NETWORK)
        }
    elif kind.control == "choice":
        usual = choices.pop(declared.default, None) or capitalised(declared.otherwise) or "Not set"
        control, choices = "choice", {"": usual} | choices
        entry = "" if value == declared.default else entry
    else:
        placeholder = declared.otherwise or shown(declared.default)
        if kind.control == "numbers":
            control = "text"
            each = "One for all outcomes, or one for each" if kind.per_outcome else "Two numbers"
            hint += f" {each}, as in 1; 2."
    hint = _HINTS.get(declared.name, hint)
    return field(
        declared.label, control, entry, SetOption(declared.name), hint, choices, placeholder
    )


def _column(declared: Option, value: Any, outcomes: tuple[Outcome, ...]) -> OptionColumn:
    name = declared.name
    values = value.split(",") if isinstance(value, str) else as_list(value)
    is_for_all = len(values) == 1 < len(outcomes)
    values = values * len(outcomes) if is_for_all else values

    def cell(place: int, outcome: Outcome) -> Field | None:
        unset = unset_value(name, outcome)
        given = values[place] if len(values) == len(outcomes) else unset
        label, edit = f"{declared.label}: {outcome.name}", SetOption(name, place=place)
        if declared.kind.choices:
            choices = {each: capitalised(each) for each in declared.kind.choices}
            return field(label, "choice", shown(given), edit, choices=choices)
        is_meaningless = name == "baseline_risk" and outcome.measure not in RISK_MEASURES
        if is_meaningless and (given == unset or is_for_all):
            return None
        placeholder = f"{unset:g} (no effect)" if name == "threshold" else declared.otherwise
        entry = "" if given in (unset, BLANK) else shown(given)
        return field(label, "number", entry, edit, placeholder=placeholder)

    fields = [cell(place, outcome) for place, outcome in enumerate(outcomes)]
    return {"label": declared.label, "hint": _HINTS.get(name, ""), "fields": fields}
