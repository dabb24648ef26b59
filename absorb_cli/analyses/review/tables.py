"""A whole review as tables, each of which is a CSV file."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from absorb_cli.analyses.review.assessment import Finding, assess
from absorb_cli.analyses.review.record import ReviewResult
from absorb_cli.analyses.review.trials import ranked_trials
from absorb_cli.analyses.review.words import RESULT_WORDS, assessed_only
from absorb_cli.common.safe_text import csv_text
from absorb_cli.studies.review import AVAILABLE, Status

# The header, and then the rows.
Rows = Iterator[list[Any]]
_ENDS = {"": "estimate", "_lower": "lower", "_upper": "upper"}


def _summary(result: ReviewResult) -> Rows:
    yield [
        *("number", "name", "comparison", "measure", "main", "part_of", "reanalysis_of"),
        *("studies", "participants", "withheld", "unclear", "unrelated", "outside"),
        *(name + end for name in RESULT_WORDS for end in _ENDS),
        *("chance_of_change", "chance_of_change_all", "matches_stored", "counts", "converged"),
        *("finding", "rob_me_proposed", "rob_me_judgement", "reason"),
    ]
    for each in assess(result):
        analysis, found = each.analysis, each.found
        yield [
            *(analysis.number, analysis.outcome.name, analysis.comparison),
            *(analysis.outcome.measure, analysis.is_main, analysis.part_of, analysis.reanalysis_of),
            *(len(analysis.having(*AVAILABLE)), analysis.participants(*AVAILABLE)),
            *map(len, (each.withheld, each.unclear, analysis.having(Status.UNRELATED))),
            analysis.outside,
            *(
                getattr(getattr(found, k), end, None)
                for k in RESULT_WORDS
                for end in _ENDS.values()
            ),
            *(x and x.chance_of_change for x in (found.corrected, found.corrected_all)),
            *(found.matches_stored, found.counts, found.converged, each.finding.value),
            *(each.rob_me.proposed, each.rob_me.judgement, found.reason),
        ]


def _subgroups(result: ReviewResult) -> Rows:
    own, tested = ["rows", "estimate", "lower", "upper", "tau2", "i2"], ["q", "df", "p"]
    yield ["number", "name", "subgroup", *own, *(f"test_{name}" for name in tested)]
    for analysis, found in result.by_analysis:
        test = [getattr(found.subgroup_test, name, None) for name in tested]
        for each in found.subgroups:
            numbers = (getattr(each, name) for name in own)
            yield [analysis.number, analysis.outcome.name, each.name, *numbers, *test]


def _matrix(result: ReviewResult) -> Rows:
    yield ["number", "name", "study", "status", "n", "effect", "standard_error", "note", "source"]
    for analysis in result.table.analyses:
        for each in analysis.entries:
            own = each.study, each.status.value, each.size, each.effect, each.error, each.note
            yield [analysis.number, analysis.outcome.name, *own, each.source]


def _rob_me(result: ReviewResult) -> Rows:
    yield ["number", "name", "question", "applies", "answer", "proposed", "reason", "note"]
    for each in assess(result):
        own, named = each.rob_me, [each.analysis.number, each.analysis.outcome.name]
        for q in own.questions:
            yield [*named, q.number, q.applies, q.answer, q.proposed, q.reason, q.note]
        yield [*named, "judgement", True, own.judgement, own.proposed, "", own.note]


def _trials(result: ReviewResult) -> Rows:
    yield ["rank", "study", "expected_changes", "number", "name", "status", "chance_of_change"]
    for rank, trial in enumerate(ranked_trials(result), start=1):
        for each in trial.wanted:
            own = each.analysis, each.name, each.status.value, each.chance_of_change
            yield [rank, trial.study, trial.expected_changes, *own]


TABLES: dict[str, Callable[[ReviewResult], Rows]] = {
    "summary": _summary,
    "subgroups": _subgroups,
    "matrix": _matrix,
    "rob_me": _rob_me,
    "trials": _trials,
}


def table_csv(result: ReviewResult, name: str = "summary") -> str:
    header, *rows = TABLES[name](result)
    return csv_text(header, rows)


def batch_cells(result: ReviewResult) -> dict[str, Any]:
    counts = Counter(each.finding for each in assessed_only(assess(result)))
    told = (Finding.AT_RISK, Finding.IN_DOUBT, Finding.WORTH_CHECKING, Finding.NOT_FITTED)
    return {"analyses": len(result.table.outcomes)} | {k.value: counts[k] for k in told}
