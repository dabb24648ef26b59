"""The rows that a Cochrane review itself pools."""

from dataclasses import replace
from typing import Any

from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.effect_sizes import Arms, CountArm, estimate_of
from absorb_cli.studies.synthesis import PlotRow, Synthesis


def with_plot_rows(found: Estimates) -> Synthesis | None:
    """Its synthesis with those rows, which stay apart even where they are one study's."""
    analysis, rows = found.analysis, []
    if not analysis.synthesis or found.problems:
        return analysis.synthesis
    for record in analysis.records:
        results: list[Any] = [arm.result for arm in record.arms]
        result = record.effect or (Arms(*results) if record.has_result else None)
        if result and (
            own := estimate_of(result, found.measure, analysis.formulas, peto=analysis.peto)
        ):
            is_counted = isinstance(result, Arms) and isinstance(results[0], CountArm)
            counts: Any = (*results[0], *results[1]) if is_counted else None
            name = analysis.subgroups.get(record.subgroup) or record.subgroup
            rows.append(PlotRow(own.effect, own.error, counts, name, record.in_overall))
    stored = analysis.synthesis.stored if found.measure == analysis.measure else None
    return replace(analysis.synthesis, rows=tuple(rows), stored=stored)
