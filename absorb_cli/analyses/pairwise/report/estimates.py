"""The tables of estimates: pooled, of each study, and predicted for the gaps."""

import numpy as np

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.verdicts import fits_sentence
from absorb_cli.analyses.pairwise.words import (
    NOT_SAVED,
    gaps_to_ask_for,
    heterogeneity_text,
    pooled_results,
    pooled_texts,
)
from absorb_cli.document import phrases, wording
from absorb_cli.document.blocks import (
    INTERVALS_ACROSS,
    NONE,
    Cell,
    Group,
    Line,
    Table,
    outcome_heading,
    whole,
    with_measure,
    words,
)
from absorb_cli.document.conclusions import beyond_text
from absorb_cli.document.missing_words import KIND_WORDS, share_text
from absorb_cli.document.phrases import typeset
from absorb_cli.frequentist.standard import Standard
from absorb_cli.posterior.records import Effect, GapForecast
from absorb_cli.studies.table import withheld

# Studies named as those to write to first.
MOST_NAMED = 3


def estimates_table(result: Result) -> Table:
    level = wording.level_text(result.settings.level)
    groups = [
        Group(
            [
                _effect_row(result, j, label, effect)
                for label, effect in pooled_results(result, j).items()
            ],
            with_measure(outcome),
            _note(result, j),
        )
        for j, outcome in enumerate(result.studies.outcomes)
    ]
    header: Line = [
        "Result",
        "Estimate",
        f"{level} interval",
        "Prediction interval",
        "Chance below no effect",
        "Chance above no effect",
        "Chance beyond threshold",
    ]
    caption = (
        f"Pooled effects with {level} intervals. {fits_sentence(result)} The standard result has a "
        "confidence interval, and gives the heterogeneity, with τ on the scale analysed (logs for "
        "ratios). The others have credible intervals. The chances are the posterior probabilities "
        "of where the pooled effect lies; no effect is 0 for a difference and 1 for a ratio."
    )
    if result.findings[0].uncorrected.prediction_lower is not None:
        caption += (
            f" The {level} prediction interval is for the true effect in a new study, so it adds "
            "the variation between studies."
        )
    return Table(header, groups, caption).without_empty_columns()


def _effect_row(result: Result, j: int, label: str, effect: Effect | Standard) -> Line:
    texts = [
        NONE if text in ("", NOT_SAVED) else typeset(text)
        for text in pooled_texts(result, j, effect)
    ]
    if isinstance(effect, Standard):
        return [label, *texts, NONE, NONE, NONE]
    chances = effect.prob_negative, effect.prob_positive, effect.prob_beyond
    return [label, *texts, *(NONE if p is None else wording.probability(p) for p in chances)]


def _note(result: Result, j: int) -> str:
    sentences = [f"Heterogeneity: {heterogeneity_text(result.studies, j)}."]
    if (side := result.settings.sides(result.studies.outcomes)[j]) != "unknown":
        sentences.append(f"{side.capitalize()} values favour the treatment.")
    if beyond := beyond_text(result.settings, result.studies.outcomes, j):
        sentences.append(f"Beyond the threshold means {typeset(beyond)}.")
    elif result.settings.threshold:
        sentences.append(
            "The threshold is no effect itself, and with no favoured side, nothing lies beyond it."
        )
    return " ".join(sentences)


def studies_table(result: Result) -> Table:
    studies, level = result.studies, result.settings.level
    columns = [
        [
            Cell(text, "" if estimated else "absent")
            for text, estimated in zip(phrases.study_texts(studies, j, level), flags, strict=True)
        ]
        for j, flags in enumerate(studies.estimated.T)
    ]
    rows: list[Line] = [
        [label, whole(size), *cells]
        for label, size, *cells in zip(studies.labels, studies.sizes, *columns, strict=True)
    ]
    caption = (
        f"Each study's estimates, with {wording.level_text(level)} confidence intervals computed "
        "from their standard errors."
    )
    header: Line = ["Study", "Participants", *map(outcome_heading, studies.outcomes)]
    return Table(header, [Group(rows)], caption, leading=2, most_across=INTERVALS_ACROSS)


def first_letters(result: Result) -> list[tuple[str, list[str]]]:
    """The studies whose missing results are worth the most, and what to ask each for."""
    gaps = gaps_to_ask_for(result)
    studies, rows = result.studies, list(dict.fromkeys(gap.row - 1 for gap in gaps))
    names = np.array([outcome.name for outcome in studies.outcomes], dtype=object)
    return [(studies.labels[i], list(names[withheld(studies)[i]])) for i in rows[:MOST_NAMED]]


def forecasts_table(result: Result) -> Table:
    level = wording.level_text(result.settings.level)
    groups = [
        Group(rows, with_measure(outcome))
        for number, outcome in enumerate(result.studies.outcomes, start=1)
        if (rows := [_forecast_row(result, gap) for gap in result.gaps if gap.outcome == number])
    ]
    header: Line = [
        "Study",
        words("Gap"),
        "Predicted result",
        f"{level} interval",
        "Cut in variance",
    ]
    caption = (
        "The model's prediction of each missing result, the most informative first. Predictions "
        "are not data: never enter them in a meta-analysis. The last column is the share of the "
        "variance of that outcome's corrected estimate that learning this one result would be "
        "expected to remove."
    )
    return Table(header, groups, caption)


def _forecast_row(result: Result, gap: GapForecast) -> Line:
    outcome = result.studies.outcomes[gap.outcome - 1]
    places = phrases.study_places(result.studies, gap.outcome - 1, result.settings.level)
    texts = wording.interval_texts(gap.estimate, gap.lower, gap.upper, outcome, places)
    return [
        gap.study,
        words(KIND_WORDS[gap.kind]),
        *(Cell(phrases.typeset(text), "predicted") for text in texts),
        share_text(gap.variance_reduction),
    ]
