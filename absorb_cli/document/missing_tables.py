"""The tables of missing results: how many, whose, and which are most worth asking for."""

import numpy as np

from absorb_cli.analyses.pairwise import words as phrases
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.document import wording
from absorb_cli.document.blocks import (
    NONE,
    Cell,
    Group,
    Line,
    Table,
    whole,
    with_measure,
    words,
)
from absorb_cli.document.missing_words import (
    KIND_WORDS,
    gaps_to_ask_for,
    share_text,
    sizes_sentence,
)
from absorb_cli.posterior.records import GapForecast
from absorb_cli.studies.missing import Share, missing_shares
from absorb_cli.studies.table import CellKind, Studies, cell_kinds, withheld

# Studies named as those to write to first.
MOST_NAMED = 3


def shares_table(studies: Studies) -> Table:
    groups = []
    for outcome, missing in zip(studies.outcomes, missing_shares(studies), strict=True):
        kinds = {KIND_WORDS[k].capitalize(): s for k, s in missing.by_kind.items() if s.studies}
        if len(kinds) != 1:
            kinds["All gaps"] = missing.total
        groups.append(Group([_share_row(*kind) for kind in kinds.items()], outcome.name))
    header: Line = ["Gap", "Studies", "Share of studies", "Participants", "Share of participants"]
    caption = f"How much of each outcome's evidence is missing, and why. {sizes_sentence(studies)}"
    return Table(header, groups, caption).without_empty_columns()


def _share_row(name: str, share: Share) -> Line:
    return [
        name,
        whole(share.studies),
        share_text(share.study_share),
        whole(share.participants),
        NONE if share.participant_share is None else share_text(share.participant_share),
    ]


def matrix_table(studies: Studies) -> Table:
    rows: list[Line] = [
        [label, whole(size), *map(_availability, kinds, suspect)]
        for label, size, kinds, suspect in zip(
            studies.labels, studies.sizes, cell_kinds(studies), withheld(studies), strict=True
        )
    ]
    caption = (
        "Which study has a result (✓) for which outcome, laid out as the results matrix of "
        "Cochrane's ROB-ME tool (Risk Of Bias due to Missing Evidence). It repeats what your "
        "table says. Whether a shaded result is missing because of its p-value, size or direction "
        "is for you to judge, from protocols, registries and the authors' replies."
    )
    names = (Cell(outcome.name, "matrix") for outcome in studies.outcomes)
    return Table(["Study", "Participants", *names], [Group(rows)], caption)


def _availability(kind: str, suspect: bool) -> Cell:
    if kind == CellKind.REPORTED:
        return Cell("✓", "matrix")
    return Cell(KIND_WORDS[kind], "matrix withheld" if suspect else "matrix absent")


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
