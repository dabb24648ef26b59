"""What the results that filled gaps changed, in words."""

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import pooled_text
from absorb_cli.common.prose import counted, paragraph
from absorb_cli.document import phrases, wording
from absorb_cli.posterior.intervals import shown
from absorb_cli.posterior.records import GapForecast


def arrival_paragraphs(result: Result) -> list[str]:
    """One for each outcome in which a gap was filled."""
    if result.arrivals is None or not result.converged:
        return []
    studies, texts = result.studies, []
    for j, found in enumerate(result.findings):
        if count := sum(each.outcome == j and each.fills_a_gap for each in studies.supplied):
            before, after = result.arrivals.before[j], found.corrected or found.uncorrected
            name = studies.outcomes[j].name
            moved = (
                f"With {counted(count, 'result', 'results')} obtained later, the "
                f"{'corrected ' if found.corrected else ''}estimate of “{name}” "
                f"went from {pooled_text(result, j, before)} to {pooled_text(result, j, after)}."
            )
            own = (each for each in result.arrivals.predicted if each.outcome == j + 1)
            texts.append(paragraph(moved, *(_against_prediction(result, each) for each in own)))
    return texts


def _against_prediction(result: Result, forecast: GapForecast) -> str:
    studies, i, j = result.studies, forecast.row - 1, forecast.outcome - 1
    if not studies.estimated[i, j]:
        return ""
    outcome, level = studies.outcomes[j], result.settings.level
    value, places = (
        shown(float(studies.effects[i, j]), outcome),
        phrases.study_places(studies, j, level),
    )
    number, interval = wording.interval_texts(
        value, forecast.lower, forecast.upper, outcome, places
    )
    where = "within" if forecast.lower <= value <= forecast.upper else "outside"
    return (
        f"The result of {forecast.study}, {phrases.typeset(number)}, fell {where} its "
        f"{wording.level_text(level)} predicted interval, {phrases.typeset(interval)}."
    )
