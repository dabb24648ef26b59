"""The frequentist methods as rows of a sensitivity analysis."""

from absorb_cli.analyses.sensitivity.record import (
    MANTEL_HAENSZEL_LABEL,
    SARACINI_LABEL,
    Interval,
    Scenario,
)
from absorb_cli.common.prose import paragraph
from absorb_cli.frequentist.estimate import Estimate, Unavailable
from absorb_cli.frequentist.mantel_haenszel import NO_COUNTS, mantel_haenszel
from absorb_cli.frequentist.methods import METHOD_LABELS, compare_methods
from absorb_cli.frequentist.saracini import saracini_held
from absorb_cli.posterior.intervals import shown, significant_sign
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import Studies, with_silent_rows


def comparison_scenarios(studies: Studies, settings: Settings) -> list[Scenario]:
    found = compare_methods(studies, level=settings.level, seed=settings.seed or 0)
    results = {METHOD_LABELS[method]: by_outcome for method, by_outcome in found.items()}
    every_study = with_silent_rows(studies, settings.missing_studies or 0)
    results[SARACINI_LABEL] = tuple(
        saracini_held(every_study, j, side, settings.level)
        for j, side in enumerate(settings.sides(studies.outcomes))
    )
    from_counts = [
        mantel_haenszel(studies, j, settings.level) for j in range(len(studies.outcomes))
    ]
    if any(found != NO_COUNTS for found in from_counts):
        results[MANTEL_HAENSZEL_LABEL] = tuple(from_counts)
    return [
        Scenario(
            "comparison",
            label,
            None,
            tuple(map(_interval, by_outcome, studies.outcomes)),
            note=paragraph(
                *dict.fromkeys(r.reason for r in by_outcome if isinstance(r, Unavailable))
            ),
        )
        for label, by_outcome in results.items()
    ]


def _interval(found: Estimate | Unavailable, outcome: Outcome) -> Interval | None:
    if isinstance(found, Unavailable):
        return None
    estimate, lower, upper = (shown(x, outcome) for x in (found.estimate, found.lower, found.upper))
    significant = significant_sign(found.lower, found.upper) != 0
    return Interval(estimate, lower, upper, significant, borderline=False, changed=False)
