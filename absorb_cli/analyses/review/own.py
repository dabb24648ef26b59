"""The review's own pooled results, worked out again from its rows by its own settings."""

import math
from collections import Counter
from dataclasses import replace

from absorb_cli.analyses.review.record import AnalysisResult, OwnResult, OwnSubgroup
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.document.phrases import interval_text
from absorb_cli.frequentist.revman import Pooled, pool, pool_subgroups, subgroup_test
from absorb_cli.posterior.intervals import shown, significant_sign
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.review import ReviewAnalysis
from absorb_cli.studies.synthesis import PlotRow, Pooling, Stored, Synthesis

# Of the interval's width. Some exports round to six digits.
STORED_TOLERANCE = 1e-3


def synthesis_of(analysis: ReviewAnalysis) -> Synthesis:
    """A sheet's has a row for each study, and no settings."""
    rows = (
        PlotRow(e.effect, e.error) for e in analysis.entries if e.effect is not None and e.error
    )
    return analysis.synthesis or Synthesis(rows=() if analysis.obstacle else tuple(rows))


def pooling_of(analysis: ReviewAnalysis, level: float) -> Pooling:
    """The review's own, or else that of our standard result."""
    return (analysis.synthesis and analysis.synthesis.pooling) or Pooling(level=level)


def overall(analysis: ReviewAnalysis, level: float) -> Pooled | None:
    rows = [row for row in synthesis_of(analysis).rows if row.in_overall]
    return pool(rows, analysis.outcome.measure, pooling_of(analysis, level)) if rows else None


def own_results(analysis: ReviewAnalysis, level: float) -> AnalysisResult:
    synthesis, outcome = synthesis_of(analysis), analysis.outcome
    pooled = overall(analysis, level) if synthesis.has_total else None
    found = AnalysisResult(own=OwnResult(*_as_shown(pooled, outcome)) if pooled else None)
    rows = synthesis.rows if synthesis.has_subtotals else ()
    if len(each := pool_subgroups(rows, outcome.measure, pooling_of(analysis, level))) > 1:
        counts = Counter(row.subgroup for row in rows)
        subgroups = (OwnSubgroup(*_as_shown(own, outcome), k, counts[k]) for k, own in each.items())
        test = subgroup_test([*each.values()])
        found = replace(found, subgroups=tuple(subgroups), subgroup_test=test)
    if not (found.own and (stored := synthesis.stored)):
        return found
    if _agree(found.own, stored):
        return replace(found, matches_stored=True)
    texts = [
        interval_text(x.estimate, x.lower, x.upper, outcome, None) for x in (stored, found.own)
    ]
    message = (
        f"The file stores {texts[0]} for this analysis, but its rows and settings give {texts[1]}."
        + advice(" Unless you changed its studies here, check them against the review.")
    )
    return replace(found, matches_stored=False, warnings=(Notice("stored_total_differs", message),))


def _as_shown(
    pooled: Pooled, outcome: Outcome
) -> tuple[float, float, float, bool, float, float, float]:
    estimate, lower, upper = (
        shown(x, outcome) for x in (pooled.estimate, pooled.lower, pooled.upper)
    )
    is_significant = significant_sign(pooled.lower, pooled.upper) != 0
    return estimate, lower, upper, is_significant, pooled.tau2, pooled.q, pooled.i2


def _agree(own: OwnResult, stored: Stored) -> bool:
    allowed = STORED_TOLERANCE * min(stored.upper - stored.lower, max(abs(stored.estimate), 1))
    return all(
        math.isclose(getattr(own, name), value, rel_tol=1e-4, abs_tol=allowed)
        for name, value in vars(stored).items()
    )
