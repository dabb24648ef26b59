"""The comparisons that a trial made itself: its ratios, and a check on its groups' spreads."""

import math
import re
from collections.abc import Sequence

from absorb_cli.reading.effect_sizes import Contrast, StatedInterval
from absorb_cli.reading.names import folded
from absorb_cli.registry.posted import (
    COUNTS,
    NotOfferedError,
    PostedGroup,
    PostedKind,
    Registered,
    number_of,
)
from absorb_cli.registry.record import TrialAnalysis
from absorb_cli.studies.measures import MEASURE_NAMES

# The measures that only a trial's own analysis can give, with their spellings there.
RATIOS = {
    "HR": re.compile(r"(adjusted )?hazard ratio( \(hr\))?"),
    "IRR": re.compile(r"(adjusted |incidence )?rate ratio( \(i?rr\))?"),
}
_DIFFERENCE = re.compile(r".*diff.*")
# Records list a comparison's groups in either order, so the groups' own numbers must confirm a
# ratio's direction. The log of theirs must be within this share of the log of the trial's.
_AGREEMENT = 0.75
# Some records post a standard error as an SD, which would give the trial far too much weight.
_MOST_NARROWER = 3


def has_ratio(outcome: Registered, measure: str) -> bool:
    return any(RATIOS[measure].fullmatch(folded(each.param_type)) for each in outcome.analyses)


def ratio_of(
    outcome: Registered, measure: str, treated: PostedGroup, control: PostedGroup
) -> Contrast:
    """As it was posted, and not logged."""
    name, posted = MEASURE_NAMES[measure], _posted(outcome, RATIOS[measure], [treated, control])
    if len(posted) != 1 or outcome.rows[1:]:
        raise NotOfferedError(f"the record has no one {name} for these groups and this row")
    ratio = posted.pop()
    if ratio.least <= 0:
        raise NotOfferedError(f"the {name}'s interval is not above zero")
    logged = math.log(ratio.effect)
    if not abs(_log_ratio(outcome.kind, treated, control) - logged) <= _AGREEMENT * abs(logged):
        raise NotOfferedError(f"the groups' numbers do not confirm which way round the {name} is")
    return ratio


def require_plausible_spreads(outcome: Registered, groups: Sequence[PostedGroup]) -> None:
    """Against each of the trial's differences between two of these groups."""
    for pair in ((a, b) for i, a in enumerate(groups) for b in groups[:i]):
        errors = [g.se or (g.sd or 0) / math.sqrt(g.n or 1) for g in pair]
        theirs = [each.error for each in _posted(outcome, _DIFFERENCE, pair)]
        if theirs and _MOST_NARROWER * math.hypot(*errors) < min(theirs):
            raise NotOfferedError(
                "the groups' spreads are far smaller than the trial's own analysis implies, and "
                "may be mislabelled"
            )


def _posted(
    outcome: Registered, kind: re.Pattern[str], pair: Sequence[PostedGroup]
) -> set[Contrast]:
    """One may be posted twice, with a test of non-inferiority and one of superiority."""
    ids = {group.id for group in pair}
    own = (a for a in outcome.analyses if {*a.group_ids} == ids)
    return {*filter(None, (_contrast(a) for a in own if kind.fullmatch(folded(a.param_type))))}


def _contrast(analysis: TrialAnalysis) -> Contrast | None:
    """None unless it has a two-sided interval."""
    value, level = number_of(analysis.param_value), number_of(analysis.ci_pct_value) or 0
    lower, upper = number_of(analysis.ci_lower_limit), number_of(analysis.ci_upper_limit)
    if value is None or lower is None or upper is None or analysis.ci_num_sides == "ONE_SIDED":
        return None
    if not (lower < value < upper and 50 <= level <= 99.99):
        return None
    interval = StatedInterval(lower, upper, level / 100)
    return Contrast(value, interval.error, interval)


def _log_ratio(kind: PostedKind | None, *pair: PostedGroup) -> float:
    """Of two groups' own risks or rates; NaN if they give none."""
    is_count = kind is PostedKind.COUNT
    values = [(group.value or 0) / ((group.n or math.inf) if is_count else 1) for group in pair]
    is_known = kind in (*COUNTS, PostedKind.RATE) and min(values) > 0
    return math.log(values[0] / values[1]) if is_known else math.nan
