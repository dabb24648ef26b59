"""Which of a Cochrane review's studies belong in the table."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import counted, quoted
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.compare.study_notes import notes_on
from absorb_cli.reading.effect_sizes import has_no_events
from absorb_cli.reading.records import Analysis, Review


def other_studies(review: Review, chosen: Sequence[Analysis]) -> dict[int, float]:
    """The sizes of the studies that the chosen comparisons hold only in other analyses."""
    comparisons = {analysis.comparison for analysis in chosen}
    # Where one subgroup is chosen, the studies of the other subgroups did report the outcome.
    whole = [
        analysis
        for analysis in review.analyses
        if any(f"{each.number}.".startswith(f"{analysis.number}.") for each in chosen)
    ]
    reporting = {record.study for analysis in whole for record in analysis.records}
    sizes: dict[int, float] = {}
    for analysis in (each for each in review.analyses if each.comparison in comparisons):
        for record in (each for each in analysis.records if each.study not in reporting):
            sizes[record.study] = float(
                np.fmax(record.participants, sizes.get(record.study, math.nan))
            )
    return sizes


def cochrane_rows(
    review: Review, outcomes: Sequence[Estimates], others: Collection[int]
) -> list[int]:
    """As in the paper, the studies with an estimate; those with no events; and any added."""

    def note(code: str, words: str, studies: Collection[int], most: int = 5, fix: str = "") -> None:
        names = quoted(sorted(review.labels[study] for study in studies), most)
        review.notices += [Notice(code, words.replace("NAMES", names) + fix)] if studies else []

    kept = {study for outcome in outcomes for study in outcome.effects}
    kept |= {s for each in outcomes for s, arms in each.arms.items() if has_no_events(arms)}
    kept |= {
        study for each in outcomes for study in each.analysis.supplied if study in each.by_study
    }
    kept |= {each.study for outcome in outcomes for each in notes_on(review, outcome.analysis)}
    unestimable = {study for outcome in outcomes for study in outcome.by_study} - kept
    others = set(others) - kept
    which = f"{counted(len(others))} that the comparison holds only in other analyses (NAMES)"
    if review.recipe.all_studies:
        # A study that gave one unusable result and withheld another has a gap like any other.
        with_gaps = {s for s in unestimable if not all(s in each.by_study for each in outcomes)}
        words = "Added for their gaps, though they have no estimable result: NAMES."
        note("studies_added", words, with_gaps)
        kept |= with_gaps | others
        review.choices.append("The comparison's other studies were added, as reporting nothing.")
    words = "Left out, with no estimable result in any chosen analysis: NAMES."
    note("no_estimable_result", words, unestimable - kept)
    if unestimable - kept:
        review.choices.append(f"Left out, as not estimable: {counted(len(unestimable - kept))}.")
    if review.recipe.all_studies:
        note("studies_added", f"Added, as reporting nothing, {which}.", others, 3)
    else:
        words = f"Left out {which}. "
        note(
            "studies_left_out",
            words,
            others,
            3,
            advice(option("all_studies", True) + " adds them as reporting nothing."),
        )
        if others:
            review.choices.append(
                f"Left out, as only in the comparison's other analyses: {counted(len(others))}."
            )
    # Sorted, because each of RevMan's formats lists the same studies in another order.
    return sorted(kept, key=lambda study: (review.labels[study], study))
