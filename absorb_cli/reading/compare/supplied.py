"""The results that a recipe gives itself, in the place of whatever the file has."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from absorb_cli.reading.apply.arm_cells import arm_record, arm_size, read_arm
from absorb_cli.reading.apply.effect_cells import read_effect
from absorb_cli.reading.cells import Cells
from absorb_cli.reading.cochrane.analyses import NON_EVENT
from absorb_cli.reading.compare.checks import measure_of
from absorb_cli.reading.compare.comparison_rows import arm_names_in
from absorb_cli.reading.compare.sides import PLAIN_SIDES
from absorb_cli.reading.compare.study_notes import (
    find_study,
    gap_kinds,
    named_analysis,
    overrule,
    removed_names,
)
from absorb_cli.reading.controls import is_control_name
from absorb_cli.reading.effect_sizes import MEASURES_FROM, CountArm
from absorb_cli.reading.files.numbers import NumberReader
from absorb_cli.reading.ledger import Fate, RowEntry
from absorb_cli.reading.names import folded, nearest
from absorb_cli.reading.recipes.lines import KeyPath
from absorb_cli.reading.recipes.recipe import Columns, RecipeError, ResultRecipe
from absorb_cli.reading.records import ArmRecord, Record, Review
from absorb_cli.studies.measures import RATIO_MEASURES, names_a_log, parse_measure
from absorb_cli.studies.table import CellKind


def add_results(review: Review) -> None:
    removed = removed_names(review) if review.recipe.result else set()
    for position, given in enumerate(review.recipe.result):
        if folded(given.study) not in removed:
            _Supplier(review, given, position).add()


class _GivenCells(Cells):
    """Numbers from the recipe, whose faults are the recipe's."""

    def complain(self, name: str, message: str, key: str = "") -> None:
        raise RecipeError(message, (name,))


class _Supplier:
    """For one `[[result]]`."""

    def __init__(self, review: Review, given: ResultRecipe, position: int) -> None:
        self._review, self._given, self._path = review, given, ("result", position)
        self._place = f"[[result]] {position + 1}"
        studies = find_study(review, given.study, (*self._path, "study"), may_be_new=False)
        if studies[1:]:
            raise self._fault("study", f'several studies are "{given.study}". Name them apart.')
        if not given.outcome and review.analyses[1:]:
            raise self._fault("outcome", "the file has several outcomes. Give the `outcome`.")
        self._study, name = studies[0], given.outcome or review.analyses[0].name
        self._analysis = named_analysis(review, name, (*self._path, "outcome"))
        rows = (record for part in review.every_part for record in part.records)
        self._rows = [row for row in rows if row.study == self._study]
        self._old = [row for row in self._analysis.records if row.study == self._study]

    def add(self) -> None:
        review, study, target = self._review, self._study, self._analysis
        record = self._record()
        if record is None:
            entry = RowEntry("", 0, self._place, self._given.study, "", Fate.OTHER_COMPARISON, True)
            review.left_out.append(entry)
            return
        # A subgroup's number, such as 1.7.2, says where in its analysis the result belongs.
        whole, _, subgroup = target.number.rpartition(".")
        whole, record.subgroup = (
            (whole, subgroup) if "." in whole else (target.number, record.subgroup)
        )
        for analysis in review.analyses:
            if analysis.number in (whole, f"{whole}.{record.subgroup}"):
                if study in analysis.supplied:
                    raise self._fault("study", "this result is given twice. Keep one.")
                own = [row for row in analysis.records if row.study == study]
                own = [r for r in own if whole == target.number or r.subgroup == record.subgroup]
                was = gap_kinds(review, analysis).get(study, CellKind.UNREPORTED)
                if any(row.has_result or row.all_problems for row in own):
                    was = CellKind.REPORTED
                analysis.measure = measure_of(analysis) if record.effect else analysis.measure
                overrule(review, analysis, own, [replace(record)])
                analysis.supplied[study] = self._given.source, was

    def _fault(self, key: str, message: str) -> RecipeError:
        return self._review.recipe.fault((*self._path, key), message)

    def _record(self) -> Record | None:
        """None if it is not of the comparison. The study's row still says how it was designed."""
        given, outcome = self._given, self._analysis.recipe
        # With no arms chosen yet, the file is refused for that.
        if self._review.keeps_every_study and self._study not in self._review.included:
            return None
        arms = [self._arm(*pair) for pair in enumerate(given.arms)] or self._usual_pair()
        sides = self._analysis.sides
        arms = [arm for arm in arms if arm.name and (not sides or folded(arm.name) in sides)]
        if len(arms) < 2 or (sides and len({sides[folded(arm.name)] for arm in arms}) < 2):
            return None
        record = Record(self._study, self._place, 0, arms, size=given.size or math.nan)
        if self._old:
            first = self._old[0]
            record.cells, record.subgroup, record.icc = first.cells, first.subgroup, first.icc
            record.is_turned = all(row.is_turned for row in self._old)
        self._check_measure(arms)
        if given.effect:
            fields = dict(given.effect)
            is_ratio, level = "ratio" in fields, fields.pop("level", 0.95)
            fields["effect"] = fields.pop("ratio" if is_ratio else "value")
            record.effect = self._read(
                ("effect",), fields, read_effect, is_ratio=is_ratio, level=level, missing_sd=""
            )
        if any(arm.clusters >= 1 for arm in arms) and outcome.icc is None:
            raise self._fault("arms", "`clusters` needs the outcome's `icc`. Give it.")
        return record

    def _read(
        self, keys: KeyPath, fields: Columns, reader: Any, *arguments: Any, **options: Any
    ) -> Any:
        cells = _GivenCells(fields, {}, NumberReader(), 0, self._place, self._given.study)
        try:
            return reader(cells, *arguments, **options)
        except RecipeError as error:
            (name,) = error.path
            if name == "effect":
                name = "ratio" if "ratio" in (self._given.effect or ()) else "value"
            path = (*self._path, *keys, name)
            place = f"{self._review.recipe.fault(path, '').place}`{name}`: "
            raise RecipeError(error.reason, path, place) from None

    def _arm(self, place: int, given: Columns) -> ArmRecord:
        name, result, path = self._name_of(given["label"]), None, ("arms", place)
        old = [arm for row in self._old for arm in row.arms if folded(arm.name) == folded(name)]
        fields = {key: value for key, value in given.items() if key != "label"}
        if not self._given.effect:
            result = self._read(path, fields, read_arm, self._analysis.recipe)
            # The counts are of events, as they are entered in RevMan.
            if isinstance(result, CountArm) and self._analysis.name.endswith(NON_EVENT):
                result = CountArm(result.n - result.events, result.n)
            if len(old) == 1 and old[0].clusters >= 1:
                fields.setdefault("clusters", old[0].clusters)
        size = self._read(path, fields, arm_size)
        arm: ArmRecord = self._read(path, fields, arm_record, name, result, size)
        return arm

    def _name_of(self, label: str) -> str:
        """An arm's name in the table. "treatment" and "control" stand for the study's own."""
        name, sides = self._analysis.recipe.renamed(label), self._analysis.sides
        known = arm_names_in(self._review.every_part).spelling
        if folded(name) in (*sides, *known):
            return known.get(folded(name), name)
        if side := PLAIN_SIDES.get(folded(name)):
            return self._own_arm(side)
        gone = (row for row in self._review.left_out if row.fate is Fate.OTHER_COMPARISON)
        if any(folded(name) in folded(row.detail).split(" against ") for row in gone):
            return ""
        names = list(known.values()) or list(sides)
        raise self._fault("arms", f'no arm is "{label}".{nearest(label, names)}')

    def _own_arm(self, side: str) -> str:
        sides, controls = self._analysis.sides, set(map(folded, self._analysis.recipe.control))
        own = dict.fromkeys(arm.name for row in self._rows for arm in row.arms if arm.name)
        if sides:
            names = (name for name in (*own, *sides) if sides.get(folded(name)) == side)
            return next(names)
        found = [n for n in own if (folded(n) in controls or is_control_name(n)) == (side == "c")]
        if len(found) != 1:
            raise self._fault("arms", "in a network, label each arm with its treatment's name.")
        return found[0]

    def _usual_pair(self) -> list[ArmRecord]:
        return [ArmRecord(self._own_arm(side)) for side in "tc"]

    def _check_measure(self, arms: Sequence[ArmRecord]) -> None:
        given, analysis = self._given, self._analysis
        own, stated = analysis.measure or measure_of(analysis), parse_measure(given.measure)
        own = own if given.effect else analysis.wanted_measure or own
        wanted = f'"{analysis.name}" is measured as {own}'
        if own is None:
            if "ratio" in (given.effect or ()):
                raise self._fault("effect", "a `ratio` needs the outcome's `measure`. Give it.")
            analysis.measure = stated
            return
        if (
            given.effect
            and stated not in (None, own)
            and not (own == "RATIO" and stated in RATIO_MEASURES)
        ):
            raise self._fault("measure", f"{wanted}, not {stated}. Convert it, or give its `arms`.")
        if given.effect and ("ratio" in given.effect) != (own in RATIO_MEASURES):
            if own not in RATIO_MEASURES:
                raise self._fault("effect", f"{wanted}, which is no ratio. Give its `value`.")
            if not names_a_log(given.measure):
                fix = f'Give its `ratio`, or measure = "log{own}" if the value is a log.'
                raise self._fault("effect", f"{wanted}. {fix}")
        for arm in arms:
            if own not in MEASURES_FROM.get(type(arm.result), [own]):
                raise self._fault("arms", f"{wanted}, which these numbers cannot give.")
