"""The pooled effects as rows of a table of intervals."""

from collections.abc import Sequence

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import pooled_results, pooled_text
from absorb_cli.document import phrases
from absorb_cli.document.figures import style
from absorb_cli.document.figures.rows import DIAMOND, FigureRow, Mark
from absorb_cli.document.figures.scales import analysis_scale

_COLOURS = {"Standard": style.INK, "Uncorrected": style.GREY, "Corrected": style.BLUE}


def pooled_rows(result: Result, outcomes: Sequence[int], shape: str = DIAMOND) -> list[FigureRow]:
    """The standard result and each fit's. Only a corrected one is filled."""
    marks: dict[str, list[Mark]] = {}
    for j in outcomes:
        for name, effect in pooled_results(result, j).items():
            estimate, lower, upper = analysis_scale(effect, result.studies.outcomes[j])
            look = pooled_text(result, j, effect), _COLOURS[name], shape
            mark = Mark(estimate, lower, upper, *look, hollow=name != "Corrected")
            marks.setdefault(name, []).append(mark)
    labels = {"Corrected": phrases.model_label(result.settings.model)}
    if len(result.studies.outcomes) > 1:
        labels |= {"Standard": "Standard (outcome alone)", "Uncorrected": "Uncorrected (joint fit)"}
    return [FigureRow(labels.get(name, name), tuple(cells)) for name, cells in marks.items()]
