"""Each outcome's conclusion in words, shared by the terminal, the JSON and the report."""

from collections import Counter

from absorb_cli.analyses.pairwise.doubts import reporting_mismatch
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.common.messages import advice, option, spoken
from absorb_cli.common.prose import counted, joined, paragraph
from absorb_cli.document.conclusions import UNCONVERGED, beyond_text, status, unsuited_verdict
from absorb_cli.document.methods import words_for
from absorb_cli.document.wording import level_text, probability
from absorb_cli.frequentist.standard import standard_result
from absorb_cli.models.families import family_of
from absorb_cli.settings import in_words
from absorb_cli.studies.table import withheld

# The share of an outcome's results from which a verdict suggests the model that looks at gaps.
MANY_MISSING = 0.2
# By the bands that hold D. The paper's own words would read as a measure of bias.
_HOW_FAR: dict[tuple[str, ...], str] = {
    ("negligible",): "little",
    ("negligible", "moderate"): "modestly",
    ("moderate",): "moderately",
}


def threshold_chances(result: Result, j: int) -> str:
    """A sentence on the probability of an effect beyond the threshold, or none."""
    effects = result.findings[j].effects
    chances = [probability(e.prob_beyond) for e in effects if e.prob_beyond is not None]
    if not (beyond := beyond_text(result.settings, result.studies.outcomes, j)):
        return ""
    told = "{} before correction, {} after".format(*chances) if chances[1:] else chances[0]
    return f"The chance of an effect {beyond} is {told}."


def verdicts(result: Result, sensitivity: Sensitivity | None = None) -> list[str]:
    """A few plain sentences per outcome, without its name."""
    return [paragraph(*verdict_parts(result, j, sensitivity)) for j in range(len(result.findings))]


def verdict_parts(result: Result, j: int, sensitivity: Sensitivity | None) -> tuple[str, str]:
    """The conclusion with whatever disagrees with it, and then the rest.

    None says that a conclusion holds: one correction cannot show that, and the next may undo it.
    """
    caveat = "" if result.converged else UNCONVERGED
    if unsuited := unsuited_verdict(result.studies, j, result.settings):
        return paragraph(caveat, unsuited), ""
    conclusion = paragraph(
        caveat,
        words_for(result.settings.model).assumption(result.settings),
        _conclusion(result, j),
        _borderline(result, j),
        _against_standard(result, j),
        against_sensitivity(result, j, sensitivity) if sensitivity else "",
    )
    return conclusion, paragraph(threshold_chances(result, j), _movement(result, j))


def is_contested(result: Result, j: int, sensitivity: Sensitivity | None) -> bool:
    """Whether the correction, the standard result or another assumption changes the conclusion."""
    change = result.findings[j].change
    return bool(
        (change and change.significance_changed)
        or unsuited_verdict(result.studies, j, result.settings)
        or _against_standard(result, j)
        or (sensitivity and against_sensitivity(result, j, sensitivity))
    )


def fits_sentence(result: Result) -> str:
    """How the standard result differs from the uncorrected one."""
    if forms := [spoken(form, in_words) for form in result.settings.one_outcome_forms]:
        is_exact = result.settings.counts == "exact"
        return (
            f"Standard is the usual random-effects result; uncorrected uses {joined(forms)}"
            f"{', and no continuity correction' * is_exact}."
        )
    if len(result.studies.outcomes) == 1:
        return "Standard is the usual random-effects result; uncorrected is its Bayesian form."
    return (
        "Standard pools each outcome alone. Uncorrected pools them together, so each borrows from "
        "the others."
    )


def _conclusion(result: Result, j: int) -> str:
    outcomes, findings = result.studies.outcomes, result.findings[j]
    favoured = result.settings.sides(outcomes)[j]
    before = status(findings.uncorrected, outcomes[j], favoured)
    if findings.corrected is None or findings.change is None:
        return f"The effect {before}, with no correction for reporting bias."
    if findings.change.significance_changed:
        after = status(findings.corrected, outcomes[j], favoured)
        return f"The conclusion changes: the effect {before} before correction, but {after} after."
    if findings.corrected.significant:
        return f"The effect {before} before and after this correction."
    return "Inconclusive: the effect is not significant before or after this correction."


def _against_standard(result: Result, j: int) -> str:
    """Where the uncorrected fit and the standard result disagree, in significance or in size."""
    outcomes, joint = result.studies.outcomes, result.findings[j].uncorrected
    standard = standard_result(result.studies, j, result.settings.level)
    favoured = result.settings.sides(outcomes)[j]
    alone = status(standard, outcomes[j], favoured)
    if alone != status(joint, outcomes[j], favoured):
        difference = alone
    elif not standard.lower <= joint.estimate <= standard.upper:
        difference = "has an interval that leaves out the uncorrected estimate"
    else:
        return ""
    borrowing = " and borrows nothing from the other outcomes" if len(outcomes) > 1 else ""
    why = f"takes τ as known{borrowing}"
    if result.settings.tau_prior == "zero":
        why = "allows for heterogeneity"
    elif result.studies.estimated[:, j].sum() == 1:
        why = f"is one study's own interval, which allows for no heterogeneity{borrowing}"
    if result.settings.counts == "exact":
        why += ", and takes each study's estimate as normal"
    return f"The standard result disagrees: it {difference}. It {why}."


def against_sensitivity(result: Result, j: int, sensitivity: Sensitivity) -> str:
    """How many of the other analyses disagree with the fit's own result, and what they find."""
    outcome, findings = result.studies.outcomes[j], result.findings[j]
    favoured = result.settings.sides(result.studies.outcomes)[j]
    found = [
        status(interval, outcome, favoured)
        for row in sensitivity.scenarios
        if row.converged and row.group != "uncorrected" and (interval := row.intervals[j])
    ]
    others = Counter(found)
    del others[status(findings.corrected or findings.uncorrected, outcome, favoured)]
    if not others:
        return ""
    level = sensitivity.settings.level
    at_level = "" if level == result.settings.level else f" at the {level_text(level)} level"
    tallies = joined([f"{words} in {count:,}" for words, count in others.items()])
    analyses = counted(len(found), "sensitivity analysis", "sensitivity analyses")
    return f"Other assumptions disagree: the effect {tallies} of {analyses}{at_level}."


def _movement(result: Result, j: int) -> str:
    """What D says, once the chains have converged."""
    impact, change = result.impact.get(f"D{j + 1}"), result.findings[j].change
    if impact is None or change is None or not result.converged:
        return ""
    how_far = _HOW_FAR.get(impact.bands, "far")
    moved = f"This model moves the estimate {how_far} (D={impact.value:.2f})"
    if reporting_mismatch(result, j):
        return f"{moved}, but its chance of reporting does not match the table."
    if "negligible" not in impact.bands:
        return f"{moved}, which does not prove reporting bias."
    many_missing = withheld(result.studies)[:, j].mean() >= MANY_MISSING
    # The paper's models do not ask whether the missing results were significant.
    if many_missing and family_of(result.settings.model).has_percentiles:
        other = option("model", "significance")
        return f"{moved}, but many results are unreported" + advice(": try " + other) + "."
    if change.significance_changed and how_far == "little":
        return f"{moved}: the interval ended near no effect."
    return f"{moved}, which does not rule out reporting bias."


def _borderline(result: Result, j: int) -> str:
    findings = result.findings[j]
    if not (findings.change or findings.uncorrected).borderline:
        return ""
    return "This is borderline: an interval ends within Monte Carlo error of no effect."
