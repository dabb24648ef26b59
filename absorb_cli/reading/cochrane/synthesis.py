"""How a review pools an analysis, from the words that each of RevMan's formats has for it."""

import math
from collections.abc import Sequence
from contextlib import suppress

from absorb_cli.studies.synthesis import Pooling, Stored

_LEVELS = {"90": 0.9, "99": 0.99}


def pooling_from(
    method: str, is_random: bool, estimator: str = "", interval: str = "", level: str = ""
) -> Pooling:
    """What is not said is as in RevMan 5, which had no such choice."""
    letters = "".join(filter(str.isalpha, method.upper()))
    is_peto = letters.startswith("PETO")
    has_tau = is_random and not is_peto
    return Pooling(
        "Peto" if is_peto else "MH" if letters in ("MH", "MANTELHAENSZEL") else "IV",
        "none" if not has_tau else "REML" if estimator.upper() == "REML" else "DL",
        "HKSJ" if has_tau and interval.upper() == "HKSJ" else "Wald",
        _LEVELS.get(level.strip(" %"), 0.95),
    )


def stored_from(texts: Sequence[str]) -> Stored | None:
    """An estimate and its interval. Where there is none, RevMan writes blanks or zeros."""
    with suppress(ValueError):
        estimate, lower, upper = (float(text.replace(",", ".")) for text in texts)
        if lower < upper and math.isfinite(estimate + lower + upper):
            return Stored(estimate, lower, upper)
    return None
