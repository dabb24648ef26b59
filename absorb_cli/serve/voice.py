"""Messages as the page says them: they name its controls, and never a flag."""

from dataclasses import replace

from absorb_cli.common.errors import AbsorbError
from absorb_cli.common.messages import Message, Reference, as_keyword, spoken
from absorb_cli.common.prose import joined
from absorb_cli.reading.recipes.recipe import RecipeError
from absorb_cli.settings import OPTIONS

# The controls that do the work of the reading options.
READING_CONTROLS = {
    "outcomes": "Analyse it",
    "measures": "Effect measure",
    "sheet": "Sheet",
    "encoding": "Encoding",
    "all_studies": "All studies",
    "where": "Chooses rows",
    "control": "Control",
    "treatment": "Treatment",
    "exclude": "Exclude",
}
_WITHOUT_A_NAME = {"columns": "the menu at a column’s heading", "combine_repeats": "`repeats`"}


def on_page(message: str | Exception) -> str:
    return spoken(message_of(message), as_control)


def message_of(message: str | Exception) -> str:
    """With its references to options. A mistake in a recipe that was typed has its line."""
    if isinstance(message, AbsorbError):
        return message.message
    return message if isinstance(message, str) else str(message)


def reason_of(error: Exception) -> str:
    """Without the line of a recipe that the user has not seen."""
    return error.reason if isinstance(error, RecipeError) else message_of(error)


def as_control(reference: Reference) -> str:
    """An option with no control is called by its key in a recipe."""
    name, value = reference.option, reference.value
    declared = OPTIONS.get(name)
    label = declared.label if declared else READING_CONTROLS.get(name)
    if label is None:
        return _WITHOUT_A_NAME.get(name) or as_keyword(reference)
    if declared and isinstance(value, str) and value in declared.kind.choices:
        return f"{declared.kind.choices[value]} (under “{label}”)"
    values = value if isinstance(value, list | tuple) else [value]
    # Text in capitals stands for whatever the user chooses.
    given = [str(each) for each in values if each is not None and each is not True]
    given = [each for each in given if not (each.isupper() and name != "measures")]
    return f"“{label}” set to {joined(given)}" if given else f"“{label}”"


def capitalised(text: str) -> str:
    """A message keeps its references."""
    if not isinstance(text, Message) or not text.parts:
        return text[:1].upper() + text[1:]
    first, *others = text.parts
    return Message(replace(first, text=capitalised(first.text)), *others)
