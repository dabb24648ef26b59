"""A fit's pooled results as the terminal, the figures and the reports all print them."""

import math

import scipy

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.document import phrases, wording
from absorb_cli.frequentist.standard import Standard, standard_result
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED, outcome_names
from absorb_cli.posterior.records import Effect, GapForecast
from absorb_cli.studies.table import CellKind, Studies

NOT_SAVED = "not saved"


def scale_note(result: Result, outcome: int) -> str:
    """As in "RR, lower is better", with whichever of the two is known."""
    outcomes = result.studies.outcomes
    side = result.settings.sides(outcomes)[outcome]
    better = None if side == "unknown" else f"{side} is better"
    return ", ".join(filter(None, [outcomes[outcome].measure, better]))


def effects_by_model(result: Result, outcome: int) -> dict[str, Effect]:
    """The uncorrected effect, then the corrected one if there is one."""
    findings = result.findings[outcome]
    effects = {UNCORRECTED: findings.uncorrected}
    if result.corrected_model and findings.corrected:
        effects[result.corrected_model] = findings.corrected
    return effects


def pooled_results(result: Result, outcome: int) -> dict[str, Standard | Effect]:
    """The standard result, the uncorrected one and any corrected one, by their headings."""
    findings = result.findings[outcome]
    results: dict[str, Standard | Effect] = {
        "Standard": standard_result(result.studies, outcome, result.settings.level),
        "Uncorrected": findings.uncorrected,
    }
    return results | {"Corrected": findings.corrected} if findings.corrected else results


def pooled_places(result: Result, outcome: int) -> int:
    """The same decimal places as on the terminal."""
    uncorrected = result.findings[outcome].uncorrected
    return wording.decimals(uncorrected.lower, uncorrected.upper)


def pooled_text(result: Result, outcome: int, effect: Effect | Standard) -> str:
    shown_as, places = result.studies.outcomes[outcome], pooled_places(result, outcome)
    return phrases.interval_text(effect.estimate, effect.lower, effect.upper, shown_as, places)


def fixed_parameters(result: Result, model: str) -> list[str]:
    """Those that the settings hold at a value, so that they have no diagnostics."""
    stems = family_of(model).fixed(result.settings) + ("tau",) * result.priors.is_common_effect
    return outcome_names(len(result.studies.outcomes), *stems)


def has_percentiles(result: Result) -> bool:
    """Whether the paper's Cochrane reviews describe this fit's D."""
    return len(result.studies.outcomes) == 2 and family_of(result.settings.model).has_percentiles


def pooled_texts(result: Result, j: int, effect: Effect | Standard) -> tuple[str, str, str]:
    """The estimate, its interval and any prediction interval, to the same decimal places."""
    outcome, places = result.studies.outcomes[j], pooled_places(result, j)
    texts = wording.interval_texts(effect.estimate, effect.lower, effect.upper, outcome, places)
    if isinstance(effect, Standard) or result.priors.is_common_effect:
        return *texts, ""
    lower, upper = effect.prediction_lower, effect.prediction_upper
    if lower is None or upper is None:
        return *texts, NOT_SAVED
    return *texts, wording.interval_texts(effect.estimate, lower, upper, outcome, places)[1]


def heterogeneity_text(studies: Studies, outcome: int) -> str:
    """As "τ = 0.12, I² = 23%, Q = 26.0 (20 df, p = 0.17)"."""
    # None of them depends on the interval's level.
    standard = standard_result(studies, outcome, level=0.95)
    df = int(studies.estimated[:, outcome].sum()) - 1
    if not df:
        return "not estimable from one study"
    tau = math.sqrt(standard.tau2)
    tau_text = phrases.typeset(wording.number(tau, wording.decimals(0, 5 * tau))) if tau else "0"
    p = phrases.p_value(float(scipy.special.chdtrc(df, standard.q)))
    q = wording.number(standard.q, 1, null=math.inf)
    return f"τ = {tau_text}, I² = {standard.i2:.0%}, Q = {q} ({df:,} df, p {p})"


def gaps_to_ask_for(result: Result) -> list[GapForecast]:
    """The most informative first. One with an unrelated reason may never have been measured."""
    return [gap for gap in result.gaps if gap.kind != CellKind.UNRELATED]
