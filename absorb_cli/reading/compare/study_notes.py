"""What a recipe says of single studies: those to exclude, and why their results are missing."""

import math
from collections.abc import Sequence
from dataclasses import replace

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import joined
from absorb_cli.reading.compare.choice import find_analysis
from absorb_cli.reading.compare.sides import PLAIN_SIDES, ArmNames
from absorb_cli.reading.effect_sizes import Arm, NotEstimable, has_no_events
from absorb_cli.reading.ledger import Fate, RowEntry
from absorb_cli.reading.marks import is_unclear, prevailing, stated_kind
from absorb_cli.reading.names import folded, identity, nearest
from absorb_cli.reading.options import ALL
from absorb_cli.reading.recipes.lines import KeyPath
from absorb_cli.reading.recipes.recipe import GapRecipe
from absorb_cli.reading.records import Analysis, ArmRecord, GapNote, Record, Review, by_study
from absorb_cli.studies.table import CellKind, GapRemark

_TO_ADD = {
    "gap": " To add it, give its `size`.",
    "result": " To add it, give it a [[gap]] with its `size` as well.",
}


def exclude_studies(review: Review) -> None:
    """Their names stay in `labels`, and none of their rows is looked at again."""
    added = {folded(gap.study) for gap in review.recipe.gap}
    reasons = {
        study: reason
        for name, reason in review.recipe.exclude.items()
        for study in find_study(review, name, ("exclude",), folded(name) in added)
    }
    review.leave_out(reasons, Fate.EXCLUDED)
    names = [
        f'"{review.labels[study]}"' + (f" ({reason})" if reason else "")
        for study, reason in sorted(reasons.items())
    ]
    review.choices += [f"The reviewers excluded {joined(names)}."] if names else []


def add_gaps(review: Review, *, for_network: bool) -> None:
    """Note each `[[gap]]`. One with a size adds its study, if the file lacks it."""
    recipe, removed = review.recipe, removed_names(review)
    for position, gap in enumerate(recipe.gap):
        path = ("gap", position)
        if folded(gap.study) in removed:
            continue
        arms = _arms_compared(review, gap, for_network)
        if gap.arms and not arms:
            place, about = f"[[gap]] {position + 1}", " against ".join(gap.arms)
            entry = RowEntry("", 0, place, gap.study, "", Fate.OTHER_COMPARISON, False, about)
            review.left_out.append(entry)
            continue
        is_whole = len(arms) == len(gap.arms)
        size = (is_whole and gap.size) or sum(arm.size for arm in arms) or math.nan
        studies = find_study(review, gap.study, (*path, "study"), size >= 1)
        if not studies:
            studies = [review.study(identity(gap.study), gap.study)]
            review.included += studies
            review.choices.append(f'"{gap.study}" was added as a study that reported nothing.')
        if size >= 1:
            records = [Record(study, recipe.name, 0, arms, size=size) for study in studies]
            review.remainders.append(Analysis("", "", records=records))
        number, kind = "", stated_kind(gap.kind) if gap.kind else None
        if gap.outcome:
            analysis = named_analysis(review, gap.outcome, (*path, "outcome"))
            rows = [record for record in analysis.records if record.study in studies]
            if kind and is_half_a_result(rows):
                overrule(review, analysis, rows, list(map(_emptied, rows)))
            given = [r for r in analysis.records if r.study in studies and r.has_result]
            if given and not (kind in (None, CellKind.NOT_ESTIMABLE) and _lack_estimates(given)):
                message = (
                    f'"{gap.study}" has a result for "{analysis.name}" in {given[0].place}. '
                    "Remove this gap, or exclude the study."
                )
                raise recipe.fault(path, message)
            number = analysis.number
        said = number, kind, gap.note, is_unclear(gap.kind)
        review.gap_notes += [GapNote(study, *said) for study in studies]


def named_analysis(review: Review, name: str, path: KeyPath) -> Analysis:
    try:
        return find_analysis(review.analyses, name)
    except InputError as error:
        raise review.recipe.fault(path, error.message) from None


def overrule(
    review: Review, analysis: Analysis, old: Sequence[Record], new: Sequence[Record]
) -> None:
    """Put the recipe's word in the place of these rows, which still give the study's size."""
    review.left_out += [review.entry(analysis, row, Fate.REPLACED) for row in old]
    gone = set(map(id, old))
    analysis.records = [*(row for row in analysis.records if id(row) not in gone), *new]
    emptied = [replace(_emptied(row), gap=None) for row in old]
    review.remainders.append(replace(analysis, number="", name="", records=emptied))


def _emptied(row: Record) -> Record:
    arms = [arm._replace(result=None, problems=()) for arm in row.arms]
    return replace(row, line=0, arms=arms, effect=None, problems=(), doubts=())


def is_half_a_result(rows: Sequence[Record]) -> bool:
    given = {folded(arm.name) for row in rows for arm in row.arms if arm.result}
    is_one_arm = len(given) == 1 and not any(row.effect for row in rows)
    return is_one_arm or any(row.all_problems for row in rows)


def removed_names(review: Review) -> set[str]:
    """The folded names of the studies that `exclude` or a filter took whole."""
    filtered = {folded(row.study) for row in review.left_out if row.fate is Fate.FILTER}
    return filtered - set(map(folded, review.labels)) | set(map(folded, review.recipe.exclude))


def _arms_compared(review: Review, gap: GapRecipe, for_network: bool) -> list[ArmRecord]:
    """Those of an added study's arms that are in the comparison; none if they make no pair."""
    parts = review.analyses
    own = parts[0].recipe if parts else review.recipe.defaults
    arms = [ArmRecord(own.renamed(name), size=size) for name, size in gap.arms.items()]
    # Arms that the sheet only calls treatment and control cannot be matched by name.
    if not arms or any(part.sides == PLAIN_SIDES for part in parts):
        return arms
    names, kept = ArmNames((0, arm.name) for arm in arms), set[str]()
    for part in parts:
        control, treatment = part.recipe.control, part.recipe.treatment
        is_open = treatment in ((), (ALL,))
        if for_network and is_open:
            return arms
        controls = names.given(control) if control else names.usual_controls
        controls = controls | {name for name in names.spelling if part.sides.get(name) == "c"}
        others = names.spelling.keys() - names.usual_controls
        treated = (others if is_open else names.given(treatment)) - controls
        if len(treated | controls) > 1 if for_network else treated and controls:
            kept |= treated | controls
    return [arm for arm in arms if folded(arm.name) in kept]


def _lack_estimates(rows: Sequence[Record]) -> bool:
    results = [each for row in rows for each in (row.effect, *(arm.result for arm in row.arms))]
    arms = [each for each in results if isinstance(each, Arm)]
    return any(isinstance(each, NotEstimable) for each in results) or has_no_events(arms)


def find_study(review: Review, name: str, path: KeyPath, may_be_new: bool) -> list[int]:
    labels = list(enumerate(review.labels))
    found = [study for study, label in labels if identity(label) == identity(name)]
    found = found or [study for study, label in labels if folded(label) == folded(name)]
    filtered = (row.study for row in review.left_out if row.fate is Fate.FILTER)
    if not (found or may_be_new or folded(name) in map(folded, filtered)):
        fix = _TO_ADD.get(str(path[0]), "")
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


def gap_remarks(
    review: Review, analysis: Analysis, outcome: int, lacking: set[int]
) -> list[GapRemark]:
    """The recipe's notes on the studies that are `lacking` an estimate."""
    texts = {note.study: note.text for note in notes_on(review, analysis)}
    return [
        GapRemark(row, outcome, texts[study])
        for row, study in enumerate(review.included)
        if study in lacking and texts.get(study)
    ]
