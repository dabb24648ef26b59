"""A forest plot by subgroup."""

import numpy as np

from absorb_cli.analyses.moderators import words as moderators
from absorb_cli.analyses.moderators.record import Level, Moderator
from absorb_cli.analyses.moderators.report import forest_caption, table_note
from absorb_cli.analyses.pairwise.figures.arms import study_details
from absorb_cli.analyses.pairwise.figures.forest import (
    MOST_NAMED_STUDIES,
    PAGE_HEIGHT,
    paginated,
    study_cells,
)
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import heterogeneity_text
from absorb_cli.document import phrases, wording
from absorb_cli.document.figures import panels
from absorb_cli.document.figures.lettering import fitted
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.rows import (
    DIAMOND,
    TEXT_SIZE,
    FigureRow,
    Mark,
    PlotColumn,
    Unplotted,
    row_label,
    view_of,
)
from absorb_cli.document.figures.scales import analysis_scale
from absorb_cli.document.figures.table_layout import table_figure
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import select_rows

# Inches for a level's name, which has a row to itself.
HEADING_WIDTH = 4.0


def draw_subgroups(result: Result) -> list[Sheet]:
    """As many sheets as each analysis needs."""
    shown = (moderators.as_shown(result, each) for each in result.moderators if each.levels)
    return [sheet for each in shown for sheet in _sheets(result, each)]


def _sheets(result: Result, analysis: Moderator) -> list[Sheet]:
    studies, j = result.studies, analysis.outcome_number - 1
    outcome, named = studies.outcomes[j], len(studies) <= MOST_NAMED_STUDIES
    details = study_details(studies, j) if named else {}
    # The main fit's predictions of gaps know nothing of subgroups.
    cells = study_cells(result, j, with_predictions=False, details=details)
    groups, pooled = [], []
    for level in analysis.levels:
        members = moderators.rows_of(analysis, level)
        diamonds = _diamonds(analysis, level, outcome)
        name = fitted(f"{analysis.column}: {level.name}", HEADING_WIDTH, 1, TEXT_SIZE, bold=True)
        rows = [
            FigureRow(row_label(studies.labels[i]), (cells[i],))
            for i in np.flatnonzero(members & named)
        ]
        rows += [FigureRow(phrases.model_label(model), (mark,)) for model, mark in diamonds.items()]
        if studies.estimated[members, j].sum() > 1:
            spread = heterogeneity_text(select_rows(studies, members), j)
            rows.append(FigureRow("Heterogeneity", (Unplotted(spread),)))
        missing = moderators.missing_text(result, analysis, level)
        groups.append((FigureRow(f"{name} (results missing: {missing})"), rows))
        pooled += [end for mark in diamonds.values() for end in (mark.lower, mark.upper)]
    side = result.settings.sides(studies.outcomes)[j]
    overall = f"Heterogeneity of all studies: {heterogeneity_text(studies, j)}"
    pages = _pages(groups)
    view = view_of([row for page in pages for row in page], 0, pooled)
    columns = [PlotColumn(outcome, view, side=side, details=tuple(details), footnote=overall)]
    heading = f"Estimate ({wording.level_text(result.settings.level)} CI)"
    alarm = "" if analysis.converged else phrases.NOT_CONVERGED
    note = table_note(result, analysis)
    return [
        Sheet(
            table_figure(page, columns, heading, part + note, alarm),
            part + forest_caption(result, analysis, named=named),
            [(page, columns)],
        )
        for number, page in enumerate(pages, start=1)
        for part in [panels.part_of(number, len(pages))]
    ]


def _diamonds(analysis: Moderator, level: Level, outcome: Outcome) -> dict[str, Mark]:
    texts = moderators.interval_cells(analysis, level, outcome)
    marks = {}
    for model, effect, text in zip(analysis.models, level.effects, texts, strict=True):
        estimate, lower, upper = analysis_scale(effect, outcome)
        look = phrases.typeset(text), panels.model_colour(model), DIAMOND
        marks[model] = Mark(estimate, lower, upper, *look, hollow=model == UNCORRECTED)
    return marks


def _pages(groups: list[tuple[FigureRow, list[FigureRow]]]) -> list[list[FigureRow]]:
    """A subgroup is split only if it is too long for a page, and then each part is headed."""
    pages: list[list[FigureRow]] = []
    for heading, rows in groups:
        for part in paginated(rows):
            if not pages or sum(row.height for row in [*pages[-1], *part]) > PAGE_HEIGHT:
                pages.append([])
            pages[-1] += [heading, *part]
    return pages
