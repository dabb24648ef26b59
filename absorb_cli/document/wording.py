"""Numbers and measures in words, shared by the terminal, the JSON and the report."""

import math

from absorb_cli.document.methods import words_for
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.models.priors import DEFAULT_TAU_PRIORS
from absorb_cli.posterior.cochrane_reference import BANDS, REVIEWS
from absorb_cli.posterior.intervals import shown
from absorb_cli.posterior.records import Change, DMeasure, Effect
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome

DIRECTIONS = {
    "none": "within Monte Carlo error",
    "toward_null": "toward no effect",
    "away_from_null": "away from no effect",
    "across_null": "across no effect",
}
# The paper's word for its lowest band would read as "no bias", which D cannot show.
BAND_WORDS = {band: "small" if band == "negligible" else band for band in BANDS}
_SMALL_D = "A small D is no evidence that reporting was complete."
D_MEANING = (
    "D is how far this model moved the estimate, from 0 (not at all) to 1 (no overlap with the "
    f"uncorrected result). {_SMALL_D}"
)
D_CAVEAT = f"D says how far the model moved an estimate. {_SMALL_D}"
PERCENTILES_MEANING = f"Percentiles are among the paper's {REVIEWS} Cochrane reviews."
D_EXPLAINED = f"{D_MEANING} {PERCENTILES_MEANING}"
# Beyond these a number takes an exponent.
MOST_DECIMALS, LARGEST_PLAIN = 8, 1e7


def model_description(settings: Settings, missing_studies: int | None) -> str:
    """The model and every choice that departs from the paper's, as a noun phrase."""
    family = family_of(settings.model)
    if has_own_priors(settings):
        priors = "custom priors"
    elif not has_paper_priors(settings):
        priors = f"{settings.priors} priors"
    else:
        in_paper = family.has_percentiles or settings.model == UNCORRECTED
        priors = "the paper's priors" if in_paper else "default priors"
    parts = words_for(settings.model).description(settings, missing_studies)
    parts += ["exact counts"] * (settings.counts == "exact")
    parts += ["one common effect"] * (settings.tau_prior == "zero")
    return ", ".join([*parts, priors])


def has_paper_priors(settings: Settings) -> bool:
    return settings.priors == "paper" and not has_own_priors(settings)


def has_own_priors(settings: Settings) -> bool:
    family = settings.tau_prior not in (None, "zero", DEFAULT_TAU_PRIORS[settings.priors])
    numbers = [settings.mu_sd, settings.tau_scale, settings.gamma0_range, settings.gamma1_max]
    return family or any(numbers)


def null_value(outcome: Outcome) -> int:
    """No effect, on the scale that the outcome is shown on."""
    return int(outcome.is_ratio)


def decimals(lower: float, upper: float) -> int:
    """Enough decimal places to tell apart values within this interval."""
    width = upper - lower
    return min(max(0, 2 - math.floor(math.log10(2 * width))), 15) if width > 0 else 2


def number(value: float, places: int, null: float = 0, digits: int = 3) -> str:
    """The value to so many places, or more where it would be rounded onto no effect.

    One too large or too small for that has so many significant `digits`, and an exponent.
    """
    while value != null and round(value, places) == null and places < MOST_DECIMALS:
        places += 1
    if abs(value) >= LARGEST_PLAIN or places > MOST_DECIMALS:
        return f"{value:.{digits}g}"
    return f"{value:.{places}f}"


def effect_texts(effect: Effect, outcome: Outcome, places: int | None = None) -> tuple[str, str]:
    """The estimate and its interval, as in ("0.93", "0.86 to 0.99")."""
    return interval_texts(effect.estimate, effect.lower, effect.upper, outcome, places)


def interval_texts(
    estimate: float, lower: float, upper: float, outcome: Outcome, places: int | None = None
) -> tuple[str, str]:
    """The same for three numbers that are already on the scale shown."""
    places = decimals(lower, upper) if places is None else places
    places = max(places, 2) if outcome.is_ratio else places
    # A narrow interval far from zero needs more digits to keep its ends apart.
    size = max(abs(lower), abs(upper))
    digits = max(3, 2 + math.ceil(math.log10(size / (upper - lower)))) if upper > lower else 3

    def text(value: float, null: float) -> str:
        if size >= LARGEST_PLAIN and not outcome.is_ratio:
            return f"{value:.{digits}g}"
        # A small ratio would lose its digits; its neighbours need not gain them.
        tiny = outcome.is_ratio and value < 10.0 ** (1 - places)
        return f"{value:#.2g}" if tiny else number(value, places, null, digits)

    ends = (text(end, null_value(outcome)) for end in (lower, upper))
    return text(estimate, math.inf), " to ".join(ends)


def probability(share: float) -> str:
    """Draws cannot show certainty, so neither does this."""
    return "<0.1%" if share < 0.001 else ">99.9%" if share > 0.999 else f"{share:.1%}"


def level_text(level: float) -> str:
    return f"{100 * level:g}%"


def shift_text(change: Change, outcome: Outcome) -> str:
    size = f"×{shown(change.shift, outcome):#.3g}" if outcome.is_ratio else f"{change.shift:+.3g}"
    return f"{size}, {DIRECTIONS[change.direction]}"


def band_text(measure: DMeasure, converged: bool, *, headed: bool = False) -> str:
    """As "moderate movement": a bare band would read as one of bias, unless it is `headed`.

    Chains that have not converged differ by chance, so their D is given no band.
    """
    if not converged:
        return "not converged"
    bands = " to ".join(BAND_WORDS.get(band, band) for band in measure.bands)
    return bands if headed else f"{bands} movement"


def percentile_text(measure: DMeasure) -> str:
    if measure.percentile is None:
        return ""
    rank = min(max(round(measure.percentile), 1), 100)
    ending = "th" if 11 <= rank <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank}{ending} percentile"


def reading_text(measure: DMeasure, converged: bool, *, headed: bool = False) -> str:
    """The band, and the percentile where there is one."""
    rank = percentile_text(measure) if converged else ""
    return ", ".join(filter(None, [band_text(measure, converged, headed=headed), rank]))
