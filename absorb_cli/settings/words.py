"""Options in plain words, for the readers of a report, who have no command line."""

from collections.abc import Mapping
from typing import Any

from absorb_cli.common.messages import Reference
from absorb_cli.common.prose import joined
from absorb_cli.settings.fit import OPTIONS

# Options that are not a fit's own. Any other is called by its keyword, with spaces.
_OTHER_OPTIONS = {
    "outcomes": "the choice of outcomes",
    "measures": "the effect measure",
    "sheet": "the choice of sheet",
    "columns": "the mapping of columns",
    "encoding": "the file's encoding",
    "combine_repeats": "the combining of a study's repeated rows",
    "all_studies": "the inclusion of all of the comparison's studies",
    "where": "the filter on rows",
    "control": "the control arm",
    "treatment": "the treatment",
    "exclude": "the exclusion of studies",
    "k_values": "the numbers of missing studies to try",
    "rho_values": "the selection correlations to try",
    "odds_values": "the odds ratios of reporting to try",
    "leave_one_out": "the leave-one-out analysis",
    "jobs": "the number of processors",
}


def in_words(reference: Reference) -> str:
    """A voice for `messages.spoken`: "the significance model", or "the seed set to 1"."""
    name, value = reference.option, reference.value
    declared = OPTIONS.get(name)
    if declared and isinstance(value, str) and value in declared.kind.choices:
        return declared.kind.choices[value]
    words = declared.words if declared else _OTHER_OPTIONS.get(name, name.replace("_", " "))
    return words if value is None or value is True else f"{words} set to {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return joined([f"{_value(entry)} for {_value(key)}" for key, entry in value.items()])
    if isinstance(value, list | tuple):
        return joined([*map(_value, value)])
    return f'"{value}"' if isinstance(value, str) else f"{value:,}"
