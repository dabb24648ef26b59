"""Each analysis's forest plot: its studies and gaps, the review's subgroups, and the results."""

import functools

import numpy as np

from absorb_cli.analyses.pairwise.figures.arms import arm_columns
from absorb_cli.analyses.pairwise.figures.forest import LARGEST_SQUARE, SMALLEST_SQUARE, paginated
from absorb_cli.analyses.review import words
from absorb_cli.analyses.review.assessment import Assessed, assess
from absorb_cli.analyses.review.own import pooling_of
from absorb_cli.analyses.review.record import OwnResult, Posterior, ReviewResult
from absorb_cli.common.prose import counted, paragraph
from absorb_cli.document import phrases, wording
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.panels import Sheet
from absorb_cli.document.figures.pictures import Figures
from absorb_cli.document.figures.rows import (
    DIAMOND,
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
from absorb_cli.studies.review import AVAILABLE, Status

# More gaps of one kind than this take one row; the matrix names them.
MOST_NAMED_GAPS = 4
_COLOURS = {
    "own": style.INK,
    "uncorrected": style.GREY,
    "corrected": style.BLUE,
    "corrected_all": style.DARK_VERMILION,
}


def figure_name(each: Assessed) -> str:
    """A file's name, whatever the analysis's number holds."""
    return "forest" + "".join(
        c if c.isascii() and c.isalnum() else "-" for c in each.analysis.number
    )


def figures_of(result: ReviewResult, digest: str) -> Figures:
    every, table = assess(result), result.table
    drawers = {figure_name(x): functools.partial(_draw, x) for x in every if _has_plot(x)}
    names = [each.outcome.name for each in table.analyses]
    names += [subgroup.name for found in result.findings for subgroup in found.subgroups]
    return Figures(drawers, [*table.labels, *names], digest, result.converged)


def _has_plot(each: Assessed) -> bool:
    """A subgroup of one study is in its analysis's plot."""
    if each.analysis.part_of:
        return len(each.analysis.having(Status.REPORTED)) > 1
    return bool(each.found.subgroups or each.analysis.having(Status.REPORTED))


def _draw(each: Assessed) -> list[Sheet]:
    analysis, found = each.analysis, each.found
    # Where only subgroups are pooled, a study's rows may be of different outcomes.
    is_divided = bool(analysis.obstacle and found.subgroups)
    studies, details = ([], ()) if is_divided else _study_rows(each)
    subgroups = [
        FigureRow(row_label(f"{one.name} ({one.rows})"), (_diamond(each, one, style.GREY),))
        for one in found.subgroups
    ]
    pooled = [
        FigureRow(
            row_label(words.result_name(analysis, name)),
            (_diamond(each, one, _COLOURS[name], name),),
        )
        for name, one in words.results_of(each).items()
    ]
    rows = [*studies, *[FigureRow("The review's subgroups (rows)")] * bool(subgroups), *subgroups]
    ends = [x for mark in marks_of(pooled, 0) for x in (mark.lower, mark.upper)]
    view = view_of([*rows, *pooled], 0, ends)
    column = PlotColumn(
        analysis.outcome, view, side=each.side, details=details, footnote=_footnote(each)
    )
    heading = f"Estimate ({wording.level_text(each.settings.level)} CI)"
    alarm = "" if found.converged else phrases.NOT_CONVERGED
    pages, sheets = paginated(rows), []
    for number, page in enumerate(pages, start=1):
        whole, part = (
            [*page, *[FigureRow("Pooled effect")] * bool(pooled), *pooled],
            panels.part_of(number, len(pages)),
        )
        figure = table_figure(whole, [column], heading, part, alarm)
        sheets.append(Sheet(figure, part + _caption(each), [(whole, [column])]))
    return sheets


def _study_rows(each: Assessed) -> tuple[list[FigureRow], tuple[str, ...]]:
    """With the headings of their details."""
    analysis, level = each.analysis, each.settings.level
    studies = each.studies
    details, intervals = (
        arm_columns(studies, 0),
        phrases.study_intervals(studies, 0, level).tolist(),
    )
    spread = np.hypot(
        studies.standard_errors[:, 0], np.sqrt(each.found.own.tau2 if each.found.own else 0)
    )
    sizes = np.maximum(LARGEST_SQUARE * np.nanmin(spread) / spread, SMALLEST_SQUARE)
    rows = []
    for i, text in enumerate(phrases.study_texts(studies, 0, level)):
        own, (estimate, lower, upper) = tuple(texts[i] for texts in details.values()), intervals[i]
        cell: Mark | Unplotted = Unplotted(text, details=own)
        if studies.estimated[i, 0]:
            cell = Mark(estimate, lower, upper, text, size=sizes[i], details=own)
        rows.append(FigureRow(row_label(studies.labels[i]), (cell,)))
    for status in (each for each in Status if each not in AVAILABLE):
        names = [entry.study for entry in analysis.having(status)]
        names = [counted(len(names))] if len(names) > MOST_NAMED_GAPS else names
        is_withheld = status in (Status.WITHHELD, Status.NON_SIGNIFICANT)
        gap = Unplotted(words.STATUS_WORDS[status], shaded=is_withheld)
        rows += [FigureRow(row_label(name), (gap,)) for name in names]
    return rows, tuple(details)


def _diamond(each: Assessed, result: OwnResult | Posterior, colour: str, name: str = "") -> Mark:
    estimate, lower, upper = analysis_scale(result, each.analysis.outcome)
    text, is_filled = words.result_text(each, result), name in ("own", "corrected")
    return Mark(estimate, lower, upper, text, colour, DIAMOND, hollow=not is_filled)


def _footnote(each: Assessed) -> str:
    own, test, parts = each.found.own, each.found.subgroup_test, []
    if own and own.q:
        parts.append(f"Heterogeneity: τ² = {own.tau2:.2g}, I² = {own.i2:.0%}.")
    if test:
        parts.append(f"Subgroup differences: {phrases.subgroup_test_text(test)}.")
    return " ".join(parts)


def _caption(each: Assessed) -> str:
    analysis, found = each.analysis, each.found
    pooling = phrases.pooling_text(pooling_of(analysis, each.settings.level))
    whose = "review's own" if words.has_own_settings(analysis) else "standard"
    return paragraph(
        f"Analysis {analysis.number}.",
        f"The {whose} results are by {pooling}." * bool(found.own or found.subgroups),
        "Ours model the counts exactly." * (found.counts == "exact" and bool(found.uncorrected)),
    )
