"""The Methods that all analyses share, with each family of models in its own words."""

from absorb_cli.document.methods.absorb import AbsorbIsmWords, AbsorbWords
from absorb_cli.document.methods.significance import SignificanceWords
from absorb_cli.document.methods.words import ModelWords

_WORDS = {
    "nbc": ModelWords(),
    "absorb": AbsorbWords(),
    "ism": AbsorbIsmWords(),
    "significance": SignificanceWords(),
}


def words_for(model: str) -> ModelWords:
    """For a key of `settings.MODELS`."""
    return _WORDS[model]
