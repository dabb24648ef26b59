"""Everything that a fit can be told, checked before sampling starts. Light enough for `--help`."""

from absorb_cli.settings.fit import (
    LARGEST_ODDS,
    LARGEST_SEED,
    MODELS,
    MOST_MISSING_STUDIES,
    ONE_OUTCOME_MODELS,
    OPTIONS,
    PER_OUTCOME,
    RISK_MEASURES,
    SIDES,
    Numbers,
    Pair,
    Settings,
    UnusedOptionError,
    defaults_of,
    network_defaults,
    options_of,
    review_defaults,
)
from absorb_cli.settings.kinds import NO_RISK, per_outcome
from absorb_cli.settings.option import Option
from absorb_cli.settings.variations import Variations
from absorb_cli.settings.words import in_words

__all__ = [
    "LARGEST_ODDS",
    "LARGEST_SEED",
    "MODELS",
    "MOST_MISSING_STUDIES",
    "NO_RISK",
    "ONE_OUTCOME_MODELS",
    "OPTIONS",
    "PER_OUTCOME",
    "RISK_MEASURES",
    "SIDES",
    "Numbers",
    "Option",
    "Pair",
    "Settings",
    "UnusedOptionError",
    "Variations",
    "defaults_of",
    "in_words",
    "network_defaults",
    "options_of",
    "per_outcome",
    "review_defaults",
]
