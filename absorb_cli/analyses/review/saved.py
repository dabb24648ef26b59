"""A whole review's own JSON, and back."""

from dataclasses import asdict

from absorb_cli.analyses.review.assessment import Assessed, assess
from absorb_cli.analyses.review.record import AnalysisResult, ReviewResult
from absorb_cli.analyses.review.trials import ranked_trials
from absorb_cli.analyses.review.words import verdict
from absorb_cli.common.errors import Notice
from absorb_cli.settings import PER_OUTCOME, SIDES, Settings
from absorb_cli.storage.formats import Json, SavedFields, require
from absorb_cli.storage.saved_json import decode
from absorb_cli.studies import rob_me
from absorb_cli.studies.measures import MEASURE_NAMES
from absorb_cli.studies.review import (
    AVAILABLE,
    RegistrySummary,
    ReviewAnalysis,
    ReviewTable,
    Status,
)

SCHEMA = 5


def table_json(table: ReviewTable) -> Json:
    own = {"study": list(table.labels), "analyses": [*map(asdict, table.analyses)]}
    return {"table": own | ({"registry": asdict(table.registry)} if table.registry else {})}


def result_json(result: ReviewResult) -> Json:
    """An analysis's subgroups that were fitted on their own are its `parts`."""
    entries: list[Json] = []
    for each in assess(result):
        (entries[-1]["parts"] if each.analysis.part_of else entries).append(_entry(each))
    return {"schema": SCHEMA, "analyses": entries, "trials": [*map(asdict, ranked_trials(result))]}


def _entry(each: Assessed) -> Json:
    analysis, synthesis = each.analysis, each.analysis.synthesis
    return {
        "number": analysis.number,
        "name": analysis.outcome.name,
        "comparison": analysis.comparison,
        "measure": analysis.outcome.measure,
        "favoured": each.side,
        "threshold": each.threshold,
        "main": analysis.is_main,
        "studies": len(analysis.having(*AVAILABLE)),
        "participants": analysis.participants(*AVAILABLE),
        "gaps": {
            "withheld": len(each.withheld),
            "unclear": len(each.unclear),
            "unrelated": len(analysis.having(Status.UNRELATED)),
        },
        "outside": analysis.outside,
        "reanalysis_of": analysis.reanalysis_of or None,
        "finding": each.finding.value,
        "verdict": verdict(each),
        "stored": asdict(synthesis.stored) if synthesis and synthesis.stored else None,
        **asdict(each.found),
        "rob_me": asdict(each.rob_me),
        "parts": [],
    }


def from_fields(saved: SavedFields) -> ReviewResult:
    table = ReviewTable(
        labels=saved.take("table.study", tuple[str, ...]),
        analyses=saved.take("table.analyses", tuple[ReviewAnalysis, ...]),
        source=saved.take("input.name", str),
        sha256=saved.take("input.sha256", str),
        columns_used=saved.take("input.columns_used", str),
        choices=saved.take("input.choices", tuple[str, ...]),
        registry=saved.take("table.registry", RegistrySummary | None),
    )
    findings = tuple(
        decode(AnalysisResult, entry, f"analyses[{i}]")
        for i, whole in enumerate(saved.take("analyses", list[Json]))
        for entry in (whole, *decode(list[Json], whole.get("parts"), f"analyses[{i}].parts"))
    )
    settings, versions = saved.take("settings", Settings), saved.take("versions", dict[str, str])
    lengths = {len(getattr(settings, name) or ()) for name in PER_OUTCOME}
    require(
        table=bool(table.analyses)
        and not table.analyses[0].part_of
        and all(_is_whole(each, set(table.labels)) for each in table.analyses),
        analyses=len(findings) == len(table.analyses),
        settings=lengths <= {0, len(table.outcomes)},
        versions="absorb" in versions,
    )
    warnings = saved.take("warnings", tuple[Notice, ...])
    return ReviewResult(table, settings, findings, warnings, versions)


def _is_whole(analysis: ReviewAnalysis, labels: set[str]) -> bool:
    view = analysis.view
    return (
        analysis.outcome.measure in (None, *MEASURE_NAMES)
        and analysis.outcome.labelled_side in (None, *SIDES)
        and all(entry.study in labels for entry in analysis.entries)
        and all(
            e.effect is not None and (e.error or 0) > 0 for e in analysis.having(Status.REPORTED)
        )
        and view.judgement in ("", *rob_me.JUDGEMENTS)
        and all(
            k in rob_me.QUESTIONS and v in rob_me.QUESTIONS[k].choices
            for k, v in view.answers.items()
        )
    )
