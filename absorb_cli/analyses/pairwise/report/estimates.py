"""The tables of estimates: pooled, under other assumptions, and of each study."""

import itertools

from absorb_cli.analyses.pairwise import words as phrases
from absorb_cli.analyses.pairwise.heterogeneity import heterogeneity_text
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.terminal_tables import NOT_SAVED, pooled_texts
from absorb_cli.analyses.pairwise.verdicts import beyond_text, fits_sentence
from absorb_cli.analyses.pairwise.words import typeset
from absorb_cli.analyses.sensitivity.record import GROUP_TITLES, Sensitivity
from absorb_cli.document import wording
from absorb_cli.document.blocks import (
    NONE,
    Cell,
    Group,
    Line,
    Table,
    outcome_heading,
    whole,
    with_measure,
)
from absorb_cli.frequentist.standard import Standard
from absorb_cli.posterior.records import Effect


def estimates_table(result: Result) -> Table:
    level = wording.level_text(result.settings.level)
    groups = [
        Group(
            [
                _effect_row(result, j, label, effect)
                for label, effect in phrases.pooled_results(result, j).items()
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
    if beyond := beyond_text(result, j):
        sentences.append(f"Beyond the threshold means {typeset(beyond)}.")
    elif result.settings.threshold:
        sentences.append(
            "The threshold is no effect itself, so --favoured must say which side lies beyond it."
        )
    return " ".join(sentences)


def sensitivity_table(sensitivity: Sensitivity) -> Table:
    groups = []
    for group, members in itertools.groupby(sensitivity.scenarios, lambda row: row.group):
        scenarios = list(members)
        rows: list[Line] = [
            [
                phrases.scenario_label(scenario),
                *(
                    Cell(
                        phrases.scenario_text(sensitivity, j, found),
                        "flagged" if found.changed else "",
                    )
                    if found
                    else Cell("not available", "absent")
                    for j, found in enumerate(scenario.intervals)
                ),
            ]
            for scenario in scenarios
        ]
        note = " ".join(dict.fromkeys(row.note for row in scenarios if row.note))
        groups.append(Group(rows, GROUP_TITLES[group], note))
    outcomes = sensitivity.outcomes
    return Table(["Analysis", *map(outcome_heading, outcomes)], groups, intervals=len(outcomes))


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
    return Table(header, [Group(rows)], caption, intervals=len(columns))
