"""A forest plot that shows each gap's kind, and any prediction of it."""

import itertools
import math
from dataclasses import replace

import numpy as np

from absorb_cli.analyses.pairwise.figures.arms import arm_columns, study_details
from absorb_cli.analyses.pairwise.figures.pooled import pooled_rows
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import captions
from absorb_cli.analyses.pairwise.words import heterogeneity_text
from absorb_cli.common.prose import paragraph
from absorb_cli.document import phrases, wording
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.lettering import fitted
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.rows import (
    TEXT_SIZE,
    FigureRow,
    Mark,
    PlotColumn,
    Unplotted,
    marks_of,
    row_label,
    view_of,
)
from absorb_cli.document.figures.scales import analysis_scale
from absorb_cli.document.figures.table_layout import table_figure
from absorb_cli.document.missing_words import SUPPLIED, SUPPLIED_KEY
from absorb_cli.frequentist.standard import standard_weights
from absorb_cli.studies.table import Studies, withheld

# Inches of study rows that fit on a printed page with their headings and caption.
PAGE_HEIGHT = 6.2
# Beyond this many, one sheet without names says more than a pile of sheets with them.
MOST_NAMED_STUDIES = 400
# Points: the sides of the squares.
SMALLEST_SQUARE, LARGEST_SQUARE = 2.0, 5.2
# Inches for the words of a gap.
WORDS_WIDTH = 1.0


def draw_forest(result: Result) -> list[Sheet]:
    """As many sheets as the outcomes and studies need, each with its pooled effects."""
    named = len(result.studies) <= MOST_NAMED_STUDIES
    heading = f"Estimate ({wording.level_text(result.settings.level)} CI)"
    alarm = "" if result.converged else phrases.NOT_CONVERGED
    key = captions.PREDICTED_KEY if result.gaps and named else ""
    key = paragraph(key, SUPPLIED_KEY * (named and bool(result.studies.supplied)))
    sheets = []
    for outcomes in _outcomes_by_sheet(result.studies, named):
        pages, caption = _pages(result, outcomes, named), captions.forest(result, outcomes, named)
        for number, page in enumerate(pages, start=1):
            part = panels.part_of(number, len(pages))
            figure = table_figure(*page, heading, part + key, alarm)
            sheets.append(Sheet(figure, part + caption, [page] if named else []))
    return sheets


def _outcomes_by_sheet(studies: Studies, named: bool) -> list[range]:
    """The arms' numbers leave no room for a second outcome."""
    outcomes = range(len(studies.outcomes))
    has_arms = named and any(arm_columns(studies, j) for j in outcomes)
    across = 1 if has_arms else panels.OUTCOMES_ACROSS
    return [outcomes[first : first + across] for first in outcomes[::across]]


def _pages(
    result: Result, outcomes: range, named: bool
) -> list[tuple[list[FigureRow], list[PlotColumn]]]:
    """Every study's results for these outcomes, with the same axes on each page."""
    studies = result.studies
    details = {j: study_details(studies, j) if named else {} for j in outcomes}
    cells = list(zip(*(study_cells(result, j, named, details[j]) for j in outcomes), strict=True))
    if named:
        pages = paginated(list(map(FigureRow, map(row_label, studies.labels), cells)))
    else:
        order = np.lexsort(studies.effects.T[outcomes][::-1])
        pages = [[_packed(cells[i], len(studies)) for i in order]]
    rows, pooled = list(itertools.chain(*pages)), pooled_rows(result, outcomes)
    # Side by side, there is room for the figures alone.
    title = "Heterogeneity: " if len(outcomes) == 1 else ""
    columns = [
        PlotColumn(
            studies.outcomes[j],
            view_of(rows, place, [x for m in marks_of(pooled, place) for x in (m.lower, m.upper)]),
            side=result.settings.sides(studies.outcomes)[j],
            details=tuple(details[j]),
            footnote=title + heterogeneity_text(studies, j),
        )
        for place, j in enumerate(outcomes)
    ]
    return [([*page, FigureRow("Pooled effect"), *pooled], columns) for page in pages]


def study_cells(
    result: Result, j: int, with_predictions: bool, details: dict[str, list[str]]
) -> list[Mark | Unplotted]:
    """`details` has a text for each study under each of the column's headings."""
    studies, level = result.studies, result.settings.level
    weights = standard_weights(studies, j)
    sizes = np.maximum(LARGEST_SQUARE * np.sqrt(weights / weights.max()), SMALLEST_SQUARE)
    intervals = phrases.study_intervals(studies, j, level).tolist()
    shaded = withheld(studies)[:, j].tolist()
    forecasts = {gap.row - 1: gap for gap in result.gaps if gap.outcome == j + 1}
    supplied = {each.row for each in studies.supplied if each.outcome == j}
    cells: list[Mark | Unplotted] = []
    for i, text in enumerate(phrases.study_texts(studies, j, level)):
        own = tuple(texts[i] for texts in details.values())
        text += SUPPLIED * (i in supplied)
        if studies.estimated[i, j]:
            estimate, lower, upper = intervals[i]
            cells.append(Mark(estimate, lower, upper, text, size=sizes[i], details=own))
            continue
        words = fitted(text, WORDS_WIDTH, 2, TEXT_SIZE)
        if with_predictions and i in forecasts:
            estimate, lower, upper = analysis_scale(forecasts[i], studies.outcomes[j])
            mark = Mark(estimate, lower, upper, words, style.DARK_VERMILION, "o", 2.6, hollow=True)
            cells.append(replace(mark, predicted=True, shaded=shaded[i]))
        else:
            cells.append(Unplotted(words, shaded[i], own))
    return cells


def _packed(cells: tuple[Mark | Unplotted, ...], count: int) -> FigureRow:
    bare = (
        replace(c, text="", size=0.4) if isinstance(c, Mark) else replace(c, text="") for c in cells
    )
    return FigureRow("", tuple(bare), packed_height=PAGE_HEIGHT / count)


def paginated(rows: list[FigureRow]) -> list[list[FigureRow]]:
    """On as few pages as hold them, evenly filled."""
    heights = np.array([row.height for row in rows])
    count = math.ceil(heights.sum() / PAGE_HEIGHT)
    page_of = (np.cumsum(heights) - heights / 2) * count // heights.sum()
    return [[rows[i] for i in np.flatnonzero(page_of == page)] for page in range(count)]
