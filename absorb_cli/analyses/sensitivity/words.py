"""Words for the rows of a sensitivity analysis, shared by the terminal, the figure and the page."""

from absorb_cli.analyses.sensitivity.record import Interval, Scenario, Sensitivity, Span
from absorb_cli.document import phrases, wording

SET_ASIDE = (
    "Studies with no result in this analysis count only in the rows of the significance model, of "
    "ABSORB-ISM and of Saracini and Held's wA. The others set them aside."
)
IN_BRACKETS = "In square brackets is the chance of an effect beyond the threshold."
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


def key_text(sensitivity: Sensitivity, *, has_numbers: bool = True) -> str:
    """What the rows depart from, and what the ranges mean."""
    settings = sensitivity.settings
    base = wording.model_description(settings, settings.missing_studies)
    groups = dict.fromkeys(row.group for row in sensitivity.scenarios)
    sentences = [f"Each corrected fit departs as its row and heading say from {base}."]
    sentences += [_MEANINGS[group] for group in groups if group in _MEANINGS]
    if settings.threshold and has_numbers:
        sentences.append(IN_BRACKETS)
    if len(sensitivity.outcomes) > 1:
        sentences.append("A row's value applies to every outcome at once.")
    sentences.append(
        "A tipping point is where significance changes. It is given as the range between two "
        "fitted values that are not borderline, since another seed would move it."
    )
    return " ".join(sentences)


def scenario_label(scenario: Scenario) -> str:
    """With the terminal's mark, !, if its fit has not converged."""
    # Only the labels of a range are all ours; others may hold a study's name.
    label = scenario.label if scenario.value is None else phrases.typeset(scenario.label)
    return label if scenario.converged else f"{label} !"


def scenario_text(sensitivity: Sensitivity, outcome: int, interval: Interval) -> str:
    """With the terminal's marks: * for changed significance and ~ for borderline."""
    baseline = sensitivity.scenarios[0].intervals[outcome]
    places = wording.decimals(baseline.lower, baseline.upper) if baseline else None
    shown_as = sensitivity.outcomes[outcome]
    text = phrases.interval_text(
        interval.estimate, interval.lower, interval.upper, shown_as, places
    )
    text += f"{'*' if interval.changed else ''}{'~' if interval.borderline else ''}"
    chance = interval.prob_beyond
    return text if chance is None else f"{text} [{wording.probability(chance)}]"
