"""From a whole review's table to its result."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from absorb_cli.analyses.review.jobs import FIT_FILE, NAME_LENGTH, FitOutcome, FitTask, outcome_from
from absorb_cli.analyses.review.own import own_results
from absorb_cli.analyses.review.plan import (
    PlannedAnalysis,
    own_settings,
    plan_analysis,
    settings_for_review,
)
from absorb_cli.analyses.review.record import AnalysisResult, ReviewResult
from absorb_cli.analyses.review.words import is_routine
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import listed
from absorb_cli.models.cautions import prior_warnings
from absorb_cli.models.families import family_of
from absorb_cli.runner import ledger
from absorb_cli.runner.run import Counts, Execution, Progress, State, run_tasks, task_states
from absorb_cli.runner.task import Failure
from absorb_cli.settings import Settings
from absorb_cli.storage.disk import as_bytes
from absorb_cli.storage.output import OutputFolder
from absorb_cli.storage.saved_json import read_saved
from absorb_cli.studies.review import ReviewAnalysis, ReviewTable
from absorb_cli.studies.scarcity import sparseness
from absorb_cli.studies.suitability import suitability_warnings
from absorb_cli.version import __version__

# Takes the distinct tasks, and gives what became of each, by its name.
Runner = Callable[[Sequence[FitTask]], Mapping[str, FitOutcome | Failure]]
_PRELOAD = ("absorb_cli.analyses.pair", "absorb_cli.analyses.review.jobs")
_MOST_NUMBERS = 12


def fit_review(table: ReviewTable, settings: Settings, run: Runner) -> ReviewResult:
    settings = settings_for_review(table, settings)
    plans = list(map(plan_analysis, table.analyses, own_settings(table, settings)))
    distinct = {task.name: task for plan in reversed(plans) for task in plan.tasks.values()}
    # The largest first, so that none runs alone at the end.
    ended = run(sorted(distinct.values(), key=lambda task: -len(task.studies)))
    findings = tuple(_found(*pair, ended) for pair in zip(table.analyses, plans, strict=True))
    versions = (each.versions for each in ended.values() if isinstance(each, FitOutcome))
    return ReviewResult(
        table,
        settings,
        findings,
        (*table.warnings, *_model_warnings(settings), *_gathered(table.analyses, findings)),
        {"absorb": __version__} | dict(next(filter(None, versions), ())),
    )


def run_here(tasks: Sequence[FitTask], progress: Progress) -> dict[str, FitOutcome | Failure]:
    """In this process, as for a review that is itself a task of a batch."""
    ended: dict[str, FitOutcome | Failure] = {}
    for task in tasks:
        try:
            ended[task.name] = outcome_from(as_bytes(task.run()[FIT_FILE]))
        except Exception as error:  # as in a worker, one fit's failure stops no other
            ended[task.name] = Failure.of(error)
        progress(Counts(len(tasks), finished=len(ended)), (task.name, State("finished")))
    return ended


def run_in_folder(
    tasks: Sequence[FitTask], folder: OutputFolder, execution: Execution, progress: Progress
) -> dict[str, FitOutcome | Failure]:
    """Those that the folder holds are not made again, and any that are no longer needed go."""
    run_tasks(tasks, folder, execution, progress, names=[FIT_FILE], preload=_PRELOAD)
    needed = {task.name for task in tasks}
    for path in folder.path.iterdir():
        if path.name not in needed and re.fullmatch(f"[0-9a-f]{{{NAME_LENGTH}}}", path.name):
            ledger.discard(ledger.task_folder(folder, path.name))
    return kept_fits(tasks, folder.path)


def kept_fits(tasks: Sequence[FitTask], folder: Path) -> dict[str, FitOutcome | Failure]:
    """With no fitting: one that the folder lacks counts as failed."""
    return {
        name: outcome_from(read_saved(folder / name / FIT_FILE))
        if state.status == "finished"
        else Failure(state.cause or "")
        for name, state in task_states(tasks, folder).items()
    }


def _found(
    analysis: ReviewAnalysis, plan: PlannedAnalysis, ended: Mapping[str, FitOutcome | Failure]
) -> AnalysisResult:
    found, reason = own_results(analysis, plan.settings.level), plan.reason
    warnings = [*analysis.warnings, *found.warnings]
    posteriors: dict[str, Any] = {}
    for name, task in plan.tasks.items():
        outcome = ended[task.name]
        if isinstance(outcome, Failure):
            reason = reason or "A fit failed: " + outcome.cause
            warnings.append(Notice("fit_failed", "A fit failed: " + outcome.cause))
        elif outcome.posterior:
            posteriors[name], last = outcome.posterior, task
            warnings += outcome.warnings
        elif not reason:
            reason = outcome.refusal
            warnings.append(Notice("not_fitted", reason))
    if "uncorrected" not in posteriors:
        posteriors = {}
    else:
        warnings += _cautions(last)
    return replace(
        found,
        **posteriors,
        counts=plan.settings.counts or "normal",
        reason=reason,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _cautions(task: FitTask) -> Iterator[Notice]:
    studies, settings = task.studies, task.settings
    yield from suitability_warnings(studies)
    yield from prior_warnings(studies, settings)
    if task.model == "significance":
        yield from family_of(task.model).warnings(studies, settings)
    if settings.counts != "exact" and (sparse := sparseness(studies, 0)).is_rare:
        yield Notice(
            "rare_events",
            f'"{studies.outcomes[0].name}" has {sparse.words}, and was fitted by the normal '
            "approximation, which is poor there.",
        )


def _model_warnings(settings: Settings) -> list[Notice]:
    message = (
        "Fitted to one outcome, ABSORB corrects for a tendency of smaller studies to show larger "
        "effects. It does not count the gaps, so a mark decides only whether it is applied."
        + advice(" With " + option("model", "ism") + " they are counted.")
    )
    return [Notice("gaps_not_counted", message)] * (settings.model == "absorb")


def _gathered(
    analyses: Sequence[ReviewAnalysis], findings: Sequence[AnalysisResult]
) -> Iterator[Notice]:
    """One of each kind, with the numbers of the other analyses that have it."""
    by_code: dict[str, dict[str, Notice]] = defaultdict(dict)
    for analysis, found in zip(analyses, findings, strict=True):
        unread = [Notice("not_fitted", found.reason)] * analysis.is_unread
        for notice in (*unread, *found.warnings):
            if not is_routine(notice):
                by_code[notice.code].setdefault(analysis.number, notice)
    for code, own in by_code.items():
        first, *others = own
        likewise = f" So too with {listed(others, _MOST_NUMBERS)}." if others else ""
        yield Notice(code, own[first].message + likewise).about(f"Analysis {first}")
