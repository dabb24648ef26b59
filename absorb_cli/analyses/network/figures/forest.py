"""Each treatment against the reference, before and after correction."""

import math

from absorb_cli.analyses.network.record import Treatment
from absorb_cli.analyses.network.words import OutcomeText
from absorb_cli.document import phrases
from absorb_cli.document.figures import panels
from absorb_cli.document.figures.panels import Sheet, part_of
from absorb_cli.document.figures.rows import FigureRow, Mark, PlotColumn, row_label, view_of
from absorb_cli.document.figures.scales import analysis_scale
from absorb_cli.document.figures.table_layout import table_figure
from absorb_cli.document.missing_words import share_text
from absorb_cli.models.parameters import UNCORRECTED

ROWS_ON_A_SHEET = 50


def draw_forest(text: OutcomeText) -> list[Sheet]:
    network, found = text.network, text.found
    groups = [_rows(text, each) for each in found.by_rank if each.effects]
    count = math.ceil(len(groups) * len(found.models) / ROWS_ON_A_SHEET)
    each = math.ceil(len(groups) / count)
    limits = view_of([row for rows in groups for row in rows], 0, [0])
    column = PlotColumn(network.outcome, limits, side=found.favoured)
    model = found.corrected_model
    marks = f" Hollow: uncorrected. Filled: {phrases.model_label(model).lower()}." if model else ""
    key = f"Each treatment against {network.reference}, in order of rank.{marks}"
    caption = (
        f"“{network.outcome.name}”: each treatment's {network.outcome.measure_name} against "
        f"{network.reference}, with its {text.level} credible interval, and the share of its "
        f"participants who have no usable result.{marks}"
    )
    alarm = "" if found.converged else phrases.NOT_CONVERGED
    sheets = []
    for number in range(count):
        part = part_of(number + 1, count)
        rows = [row for rows in groups[number * each :][:each] for row in rows]
        figure = table_figure(rows, [column], f"Estimate ({text.level} CrI)", part + key, alarm)
        sheets.append(Sheet(figure, part + caption, [(rows, [column])]))
    return sheets


def _rows(text: OutcomeText, treatment: Treatment) -> list[FigureRow]:
    missing = f"{share_text(treatment.evidence.missing_share)} missing"
    labels = [row_label(f"{treatment.name} ({missing})")]
    if treatment.impact:
        labels = [row_label(treatment.name), f"    {missing}, D {treatment.impact.value:.2f}"]
    rows = []
    for label, model, effect in zip(labels, text.found.model_names, treatment.effects, strict=True):
        estimate, lower, upper = analysis_scale(effect, text.network.outcome)
        colour, hollow = panels.model_colour(model), model == UNCORRECTED
        mark = Mark(estimate, lower, upper, text.interval(effect), colour, "o", hollow=hollow)
        rows.append(FigureRow(label, (mark,)))
    return rows
