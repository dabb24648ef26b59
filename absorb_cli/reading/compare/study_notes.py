"""What a recipe says of single studies: those to exclude, and why their results are missing."""

import math

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import quoted
from absorb_cli.reading.compare.choice import find_analysis
from absorb_cli.reading.marks import prevailing, stated_kind
from absorb_cli.reading.names import folded, identity, nearest
from absorb_cli.reading.recipes.lines import KeyPath
from absorb_cli.reading.records import Analysis, ArmRecord, GapNote, Record, Review, by_study
from absorb_cli.studies.table import CellKind

_KIND_WORDS = {
    CellKind.UNREPORTED: "not reported",
    CellKind.NON_SIGNIFICANT: "said only to be non-significant",
    CellKind.UNRELATED: "missing for a reason unrelated to the result",
    CellKind.NOT_ESTIMABLE: "reported but not estimable",
}


def exclude_studies(review: Review) -> None:
    """Their names stay in `labels`, and none of their rows is looked at again."""
    added = {folded(gap.study) for gap in review.recipe.gap}
    names = review.recipe.exclude
    gone = {s for name in names for s in _find(review, name, ("exclude",), folded(name) in added)}
    for part in review.every_part:
        part.records = [record for record in part.records if record.study not in gone]
    labels = [review.labels[study] for study in sorted(gone)]
    review.removed.update(map(identity, [*labels, *names]))
    review.dropped += [f'"{label}": excluded' for label in labels]
    review.choices += [f"The reviewers excluded {quoted(labels, len(labels))}."] if labels else []


def add_gaps(review: Review) -> None:
    """Note each `[[gap]]`. One with a size adds its study, if the file lacks it."""
    recipe, removed = review.recipe, set(map(folded, review.removed))
    for position, gap in enumerate(recipe.gap):
        path = ("gap", position)
        if folded(gap.study) in removed:
            continue
        size = gap.size or sum(gap.arms.values()) or math.nan
        studies = _find(review, gap.study, (*path, "study"), size >= 1)
        if not studies:
            studies = [review.study(identity(gap.study), gap.study)]
            review.included += studies
            review.choices.append(f'"{gap.study}" was added as a study that reported nothing.')
        if size >= 1:
            arms = [ArmRecord(name, size=n) for name, n in gap.arms.items()]
            records = [Record(study, recipe.name, 0, arms, size=size) for study in studies]
            review.remainders.append(Analysis("", "", records=records))
        number = ""
        if gap.outcome:
            try:
                analysis = find_analysis(review.analyses, gap.outcome)
            except InputError as error:
                raise recipe.fault((*path, "outcome"), error.message) from None
            if given := [r for r in analysis.records if r.study in studies and r.has_result]:
                message = (
                    f'"{gap.study}" has a result for "{analysis.name}" in {given[0].place}. '
                    "Remove this gap, or exclude the study."
                )
                raise recipe.fault(path, message)
            number = analysis.number
        kind = stated_kind(gap.kind) if gap.kind else None
        review.gap_notes += [GapNote(study, number, kind, gap.note) for study in studies]


def _find(review: Review, name: str, path: KeyPath, may_be_new: bool) -> list[int]:
    labels = list(enumerate(review.labels))
    found = [study for study, label in labels if identity(label) == identity(name)]
    found = found or [study for study, label in labels if folded(label) == folded(name)]
    if not (found or may_be_new or folded(name) in map(folded, review.removed)):
        fix = " To add it, give its `size`." if path[0] == "gap" else ""
        message = f'there is no study "{name}".{nearest(name, review.labels)}{fix}'
        raise review.recipe.fault(path, message)
    return found


def gap_kinds(review: Review, analysis: Analysis) -> dict[int, CellKind]:
    """What is said of each study's gap: by the recipe, or else its rows, or else a general row."""
    kinds: dict[int, CellKind] = {}
    for part in (*review.remainders, analysis):
        for study, records in by_study(record for record in part.records if record.gap).items():
            kinds[study] = prevailing(record.gap for record in records) or CellKind.UNREPORTED
    return kinds | {note.study: note.kind for note in notes_on(review, analysis) if note.kind}


def notes_on(review: Review, analysis: Analysis) -> list[GapNote]:
    """Those on this outcome come after, and so overrule, those on all of a study's."""
    own = (note for note in review.gap_notes if f"{analysis.number}.".startswith(f"{note.number}."))
    return [*(note for note in review.gap_notes if not note.number), *own]


def gap_sentences(review: Review, analysis: Analysis, gaps: set[int]) -> list[str]:
    """For the report: what the recipe says of these studies' gaps."""
    notes = {note.study: note for note in notes_on(review, analysis) if note.study in gaps}
    return [
        f'"{analysis.name}" in "{review.labels[study]}" was marked as '
        f"{_KIND_WORDS[note.kind or CellKind.UNREPORTED]}{f' ({note.text})' if note.text else ''}."
        for study, note in notes.items()
        if note.kind or note.text
    ]
