"""Each analysis's own settings, and the fits that it needs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from absorb_cli.analyses.review.chances import Conclusion
from absorb_cli.analyses.review.jobs import FitTask
from absorb_cli.analyses.review.own import overall, pooling_of
from absorb_cli.analyses.review.record import SUSPECTS
from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.common.prose import counted
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.settings import PER_OUTCOME, Settings
from absorb_cli.studies.review import JUDGED_WITHHELD, ReviewAnalysis, ReviewTable, Status
from absorb_cli.studies.scarcity import exact_obstacle, sparseness


@dataclass(frozen=True)
class PlannedAnalysis:
    """`tasks` are by the name of their result. With none, there is a `reason`."""

    settings: Settings
    tasks: dict[str, FitTask] = field(default_factory=dict)
    reason: str = ""


def settings_for_review(table: ReviewTable, settings: Settings) -> Settings:
    """With a seed, and a value for each analysis."""
    scales = {outcome.is_ratio or outcome.measure for outcome in table.outcomes}
    if len(settings.threshold or ()) == 1 and len(scales) > 1:
        raise InputError(
            option("threshold") + " has one value, but the analyses are on different scales. Give "
            "each its own `threshold` in an [[analysis]] of a recipe."
        )
    return settings.seeded().for_outcomes(table.outcomes)


def own_settings(table: ReviewTable, settings: Settings) -> Iterator[Settings]:
    """For each analysis. A subgroup has the values of the analysis before it."""
    j = -1
    for analysis in table.analyses:
        j += not analysis.part_of
        lists = {name: getattr(settings, name) for name in PER_OUTCOME}
        own: dict[str, Any] = {name: values[j : j + 1] for name, values in lists.items() if values}
        if analysis.threshold is not None:
            own.setdefault("threshold", (analysis.threshold,))
        yield replace(settings, **own)


def plan_analysis(analysis: ReviewAnalysis, settings: Settings) -> PlannedAnalysis:
    pooled = overall(analysis, settings.level)
    if reason := analysis.obstacle or _lack_of_estimates(analysis):
        return PlannedAnalysis(replace(settings, counts="normal"), reason=reason)
    settings = _with_counts_settled(analysis, settings)
    own = Conclusion(pooled, pooling_of(analysis, settings.level).level) if pooled else None
    is_due = {
        "corrected": analysis.having(*JUDGED_WITHHELD),
        "corrected_all": analysis.having(Status.UNCLEAR),
    }
    tasks = {"uncorrected": FitTask(analysis.as_studies(()), settings, UNCORRECTED, None)}
    for name in (name for name, gaps in is_due.items() if gaps and settings.model != UNCORRECTED):
        tasks[name] = FitTask(analysis.as_studies(SUSPECTS[name]), settings, settings.model, own)
    return PlannedAnalysis(settings, tasks)


def _lack_of_estimates(analysis: ReviewAnalysis) -> str:
    if analysis.having(Status.REPORTED):
        return ""
    if not (reported := analysis.having(Status.NOT_ESTIMABLE)):
        return "No study has a result."
    if all(each.arms.get("events_t") == each.arms.get("events_c") == 0 for each in reported):
        return f"There were no events in its {counted(len(reported))}, so there is no estimate."
    return f"No estimate can be made from its {counted(len(reported))}."


def _with_counts_settled(analysis: ReviewAnalysis, settings: Settings) -> Settings:
    """Exact where it can be, if it was asked for or events are rare."""
    studies, normal = analysis.as_studies(()), replace(settings, counts="normal")
    is_wanted = settings.counts == "exact" if settings.counts else sparseness(studies, 0).is_rare
    if is_wanted and not exact_obstacle(studies, 0):
        # ABSORB has no exact form.
        with suppress(InputError):
            return replace(settings, counts="exact")
    return normal
