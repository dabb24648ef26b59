"""Absolute effects in words, as GRADE gives them."""

from collections.abc import Iterable

from absorb_cli.analyses.pairwise.absolute import Absolute, Risk, absolute_effects
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.prose import paragraph

PER = 1000
# Per 1,000. A smaller risk keeps two digits.
LEAST_WHOLE = 10


def per_thousand(risk: float) -> str:
    """A whole number, unless that would hide most of a small risk."""
    count = PER * risk
    return f"{count:,.0f}" if count >= LEAST_WHOLE or count == 0 else f"{count:.2g}"


def risk_text(risk: Risk) -> str:
    """As "546 (504 to 588)"."""
    return "{} ({} to {})".format(*map(per_thousand, (risk.estimate, risk.lower, risk.upper)))


def difference_text(risk: Risk, baseline: float) -> str:
    """As "21 fewer per 1,000 (48 fewer to 7 more)"."""

    def change(value: float) -> str:
        size = per_thousand(abs(value - baseline))
        if PER * baseline >= LEAST_WHOLE:
            # Of the risks as they are printed, so that the three add up.
            size = f"{abs(round(PER * value) - round(PER * baseline)):,}"
        return f"{size} {'fewer' if value < baseline else 'more'}"

    return f"{change(risk.estimate)} per {PER:,} ({change(risk.lower)} to {change(risk.upper)})"


def risks_by_fit(absolute: Absolute) -> dict[str, Risk]:
    risks = {"uncorrected": absolute.uncorrected, "corrected": absolute.corrected}
    return {fit: risk for fit, risk in risks.items() if risk}


def risks_sentence(result: Result, outcome: int) -> str:
    """Empty where the outcome has no absolute effect."""
    if not (absolute := absolute_effects(result, outcome)):
        return ""
    treated = (f"{risk_text(risk)} {fit}" for fit, risk in risks_by_fit(absolute).items())
    return paragraph(
        f"At a risk of {per_thousand(absolute.baseline)} per {PER:,} with the control, the risk "
        f"with the treatment is {' and '.join(treated)}.",
        cut_off_sentence(result, outcome, risks_by_fit(absolute).values()),
    )


def cut_off_sentence(result: Result, outcome: int, risks: Iterable[Risk]) -> str:
    """Where a risk ratio or difference would take any of these risks past everyone or no one."""
    shown_as = result.studies.outcomes[outcome]
    if shown_as.measure not in ("RR", "RD") or all(r.lower > 0 and r.upper < 1 for r in risks):
        return ""
    return (
        f"At this control risk the {shown_as.measure_name} implies an impossible risk, outside 0 "
        f"to {PER:,} per {PER:,}. The figures are cut off there, and should not be quoted."
    )
