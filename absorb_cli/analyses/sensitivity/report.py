"""The methods paragraph on a sensitivity analysis, written from the rows that were fitted."""

from absorb_cli.analyses.sensitivity.record import (
    MANTEL_HAENSZEL_LABEL,
    SARACINI_LABEL,
    Scenario,
    Sensitivity,
)
from absorb_cli.common.prose import counted, figure, joined

_OTHER_METHODS = {
    SARACINI_LABEL: (
        "an adjustment that takes every withheld result to be non-significant (Saracini and Held, "
        "2024)"
    ),
    MANTEL_HAENSZEL_LABEL: "the Mantel–Haenszel method with no continuity correction",
}


def sensitivity_sentences(sensitivity: Sensitivity) -> list[str]:
    def fitted(group: str) -> list[Scenario]:
        return [row for row in sensitivity.scenarios if row.group == group and any(row.intervals)]

    def values(group: str) -> list[float]:
        return sorted(row.value or 0 for row in fitted(group))

    clauses = []
    if count := len(fitted("model")):
        combinations = counted(count, "combination", "combinations")
        clauses.append(f"fitted ABSORB with {combinations} of likelihood and priors")
    if len(added := values("missing_studies")) > 1:
        clauses.append(f"added up to {counted(int(added[-1]))} that reported none of the outcomes")
    if len(rhos := values("fixed_rho")) > 1:
        clauses.append(f"fixed ρ at values from {figure(rhos[0])} to {figure(rhos[-1])}")
    if count := len(fitted("significance")):
        sides = "with and without a favoured side" if count > 1 else "with no favoured side"
        clauses.append(f"fitted the significance model {sides}")
    if len(odds := values("fixed_odds")) > 1:
        clauses.append(
            "fixed the significance model's odds ratio of reporting a significant result at values "
            f"from {figure(odds[0])} to {figure(odds[-1])}"
        )
    if fitted("leave_one_out"):
        clauses.append("left out each study in turn")
    if comparisons := _comparisons(fitted("comparison")):
        clauses.append(f"applied {comparisons}")
    if not clauses:
        return []
    sentences = [
        f"In a sensitivity analysis (absorb {sensitivity.version}, seed "
        f"{sensitivity.settings.seed}) we {joined(clauses)}."
    ]
    if fitted("significance") or len(odds) > 1:
        sentences.append(
            "The significance model, in which a result's direction and significance set its odds "
            "of being reported, is the absorb software's own and has not been peer reviewed."
        )
    if not sensitivity.converged:
        sentences.append("Some of these fits DID NOT CONVERGE.")
    return sentences


def _comparisons(rows: list[Scenario]) -> str:
    named = [_OTHER_METHODS[row.label] for row in rows if row.label in _OTHER_METHODS]
    if papers := len(rows) - len(named):
        named.insert(
            0, f"{papers} of the comparison methods of the ABSORB paper (Bai et al., 2021)"
        )
    return joined(named)
