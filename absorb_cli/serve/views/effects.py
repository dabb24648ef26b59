"""One outcome's effects, as the page lists them beside the sheet."""

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist, median_low

from absorb_cli.document.missing_words import KIND_WORDS, SUPPLIED
from absorb_cli.document.wording import decimals, interval_texts
from absorb_cli.posterior.intervals import shown
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.explanation import worked_example
from absorb_cli.reading.compare.study_notes import gap_kinds
from absorb_cli.reading.records import Review
from absorb_cli.serve.replies import Effects
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import CellKind

_Z = NormalDist().inv_cdf(0.975)

# A name, and its effect and standard error or else the words for their absence.
Row = tuple[str, tuple[float, float] | str]


def pairwise_effects(review: Review, found: Estimates) -> Effects:
    outcome = Outcome(found.analysis.name, found.measure)
    worked = worked_example(found, review.labels)
    return _listed(outcome, list(_by_study(review, found)), worked)


def network_effects(table: ArmTable, outcome: int) -> Effects:
    """Each study's other arms against its control, or else its first."""
    rows: list[Row] = []
    supplied = {each.row for each in table.supplied if each.outcome == outcome}
    for row, cell in enumerate(table.cells[outcome]):
        label = table.labels[row] + SUPPLIED * (row in supplied)
        if cell.kind != CellKind.REPORTED:
            rows.append((label, KIND_WORDS[cell.kind]))
            continue
        arms = zip(cell.treatments, cell.estimates, cell.variances, strict=True)
        (base, level, variance), *others = sorted(
            arms, key=lambda arm: arm[0] not in table.controls
        )
        rows += [
            (f"{label}\n{name} against {base}", (estimate - level, math.sqrt(own + variance)))
            for name, estimate, own in others
        ]
    return _listed(table.outcomes[outcome], rows, [])


def _by_study(review: Review, found: Estimates) -> Iterator[Row]:
    analysis, kinds = found.analysis, gap_kinds(review, found.analysis)
    given = [r for r in analysis.records if r.has_result or r.all_problems]
    faulty = {problem.line for problem in found.problems}
    unread = {r.study for r in given if r.line in faulty or not found.is_settled}
    own = dict.fromkeys(record.study for record in analysis.records)
    for study in review.included if review.keeps_every_study else own:
        label = review.labels[study] + SUPPLIED * (study in analysis.supplied)
        if study in unread:
            yield label, "to be settled"
        elif estimate := found.by_study.get(study):
            yield label, (estimate.effect, estimate.error)
        elif study in found.by_study:
            yield label, KIND_WORDS[CellKind.NOT_ESTIMABLE]
        else:
            yield label, KIND_WORDS[kinds.get(study, CellKind.UNREPORTED)]


def _listed(outcome: Outcome, rows: Sequence[Row], worked: Sequence[str]) -> Effects:
    intervals = [None if isinstance(result, str) else _interval(*result) for _, result in rows]
    as_shown = [each and [shown(value, outcome) for value in each] for each in intervals]
    # The same decimals throughout, so that the column can be read down.
    places = median_low([decimals(*each[1:]) for each in as_shown if each] or [0])
    texts = [
        "{} ({})".format(*interval_texts(each[0], each[1], each[2], outcome, places))
        if each
        else str(result)
        for each, (_, result) in zip(as_shown, rows, strict=True)
    ]
    return {
        "name": outcome.name,
        "measure_name": outcome.measure_name,
        "has_measure": outcome.measure is not None,
        "labels": [label for label, _ in rows],
        "texts": texts,
        "intervals": intervals,
        "worked": list(worked),
    }


def _interval(effect: float, error: float) -> tuple[float, float, float]:
    return effect, effect - _Z * error, effect + _Z * error
