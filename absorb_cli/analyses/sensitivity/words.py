"""Words for the rows of a sensitivity analysis, shared by the terminal, the figure and the page."""

from absorb_cli.analyses.sensitivity.record import Sensitivity, Span
from absorb_cli.document import wording

SET_ASIDE = (
    "Studies with no result in this analysis count only in the rows of the significance model, of "
    "ABSORB-ISM and of Saracini and Held's wA. The others set them aside."
)
SYMBOLS = {"missing_studies": "K", "fixed_rho": "ρ", "fixed_odds": "odds ratio"}
_MEANINGS = {
    "missing_studies": "K counts studies outside the table that reported nothing.",
    "fixed_rho": (
        "ρ above 0 means that higher estimates are reported more readily, and ρ below 0 that "
        "lower ones are."
    ),
    "fixed_odds": (
        "The reporting odds ratio sets a significant result's odds of being reported against any "
        "other's; where a side is favoured, only significance on that side counts. It bears only "
        "on the gaps that the analysis was told of."
    ),
    "comparison": (
        "“Each outcome alone” has a Knapp–Hartung interval, where a fit's standard result has a "
        "normal one."
    ),
}


def span_text(span: Span) -> str:
    """For a table's cell: as "3 to 5", or that there is no telling."""
    return "{:g} to {:g}".format(*span.ends) if span.ends else "cannot be placed"


def key_text(sensitivity: Sensitivity) -> str:
    """What the rows depart from, and what the ranges mean."""
    settings = sensitivity.settings
    base = wording.model_description(settings, settings.missing_studies)
    groups = dict.fromkeys(row.group for row in sensitivity.scenarios)
    sentences = [f"Each corrected fit departs as its row and heading say from {base}."]
    sentences += [_MEANINGS[group] for group in groups if group in _MEANINGS]
    if settings.threshold:
        sentences.append("In square brackets is the chance of an effect beyond the threshold.")
    if len(sensitivity.outcomes) > 1:
        sentences.append("A row's value applies to every outcome at once.")
    sentences.append(
        "A tipping point is where significance changes. It is given as the range between two "
        "fitted values that are not borderline, since another seed would move it."
    )
    return " ".join(sentences)
