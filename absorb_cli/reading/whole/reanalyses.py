"""Find the analyses that only take another's rows again, as sensitivity analyses do."""

from collections import defaultdict
from collections.abc import Sequence

from absorb_cli.reading.effect_sizes import Contrast, CountArm
from absorb_cli.reading.names import folded
from absorb_cli.reading.records import Analysis, Record


def find_reanalyses(analyses: Sequence[Analysis]) -> dict[str, str]:
    """By number, the largest analysis that holds all of its rows; of equals, the earliest."""
    rows = [{_numbers(r) for r in each.records if r.has_result} for each in analyses]
    holders = defaultdict(set)
    for place, own in enumerate(rows):
        for row in own:
            holders[row].add(place)
    found = {}
    for place, (analysis, own) in enumerate(zip(analyses, rows, strict=True)):
        others = set.intersection(*(holders[row] for row in own)) if own else {place}
        if not _is_distinctive(analysis.records):
            others = {i for i in others if _are_named_alike(analysis, analyses[i])}
        if (first := min(others, key=lambda i: (-len(rows[i]), i))) != place:
            found[analysis.number] = analyses[first].number
    return found


def _numbers(record: Record) -> tuple[object, ...]:
    return record.study, record.effect, *(arm.result for arm in record.arms)


def _is_distinctive(records: Sequence[Record]) -> bool:
    """Different outcomes often share one study's counts by chance, and any number of zeros."""
    with_events = 0
    for record in records:
        results = [arm.result for arm in record.arms if arm.result]
        counts = [each for each in results if isinstance(each, CountArm)]
        if isinstance(record.effect, Contrast) or (not record.effect and results and not counts):
            return True
        with_events += any(0 < each.events < each.n for each in counts)
    return with_events > 1


def _are_named_alike(first: Analysis, second: Analysis) -> bool:
    shorter, longer = sorted((folded(first.name), folded(second.name)), key=len)
    return longer.startswith(shorter)
