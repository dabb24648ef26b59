"""A fit's tables as cells of text, headings first, for a terminal or a notebook."""

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import gaps_to_ask_for, pooled_results, pooled_texts
from absorb_cli.document import wording
from absorb_cli.document.missing_words import share_text
from absorb_cli.posterior.records import Effect

Rows = list[list[str]]
PREDICTION = "Prediction interval"


def model_rows(result: Result, j: int) -> Rows:
    """One outcome: a row for each result, with the probability of an effect on either side."""
    null = wording.null_value(result.studies.outcomes[j])
    rows = [["", "Estimate", _interval_heading(result), f"P(<{null})", f"P(>{null})", PREDICTION]]
    for label, effect in pooled_results(result, j).items():
        estimate, interval, prediction = pooled_texts(result, j, effect)
        chances = ["", ""]
        if isinstance(effect, Effect):
            chances = [*map(wording.probability, (effect.prob_negative, effect.prob_positive))]
        rows.append([label, estimate, interval, *chances, prediction])
    return [row[:-1] for row in rows] if result.priors.is_common_effect else rows


def compact_rows(result: Result) -> tuple[list[str], list[Rows]]:
    """One heading, and for each outcome a row for each result, with D beside the corrected."""
    heading = ["", "Estimate", _interval_heading(result), PREDICTION, "D" if result.impact else ""]
    groups: list[Rows] = [[] for _ in result.findings]
    for j, rows in enumerate(groups):
        for label, effect in pooled_results(result, j).items():
            corrected = effect is result.findings[j].corrected
            impact = f"{result.impact[f'D{j + 1}'].value:.2f}" if corrected else ""
            rows.append([label, *pooled_texts(result, j, effect), impact])
    return heading, groups


def gap_rows(result: Result, most: int) -> Rows:
    """The gaps that it would help most to fill."""
    rows = [["Study", "Outcome", "Predicted", _interval_heading(result), "Cut"]]
    for gap in gaps_to_ask_for(result)[:most]:
        outcome = result.studies.outcomes[gap.outcome - 1]
        predicted = wording.interval_texts(gap.estimate, gap.lower, gap.upper, outcome)
        rows.append([gap.study, outcome.name, *predicted, share_text(gap.variance_reduction)])
    return rows


def _interval_heading(result: Result) -> str:
    return f"{wording.level_text(result.settings.level)} interval"
