"""From a study's records for one outcome to comparisons of a treated arm with a control."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from absorb_cli.common.prose import listed
from absorb_cli.reading.arm_summaries import merged
from absorb_cli.reading.compare.differences import (
    ARM,
    differ_rules,
    differences_between,
    repeat_problem,
    values_in,
)
from absorb_cli.reading.compare.levels import all_known, contrast_of, merged_level, star_levels
from absorb_cli.reading.controls import is_control_name
from absorb_cli.reading.effect_sizes import Arm, Arms, Contrast, NotEstimable, Observation
from absorb_cli.reading.files.grid import Cell
from absorb_cli.reading.ledger import Combination, How
from absorb_cli.reading.names import folded
from absorb_cli.reading.problems import Problem, ProblemsError, raise_problems
from absorb_cli.reading.recipes import recipe
from absorb_cli.reading.records import Analysis, ArmRecord, Record, places_of, result_rows

# Under these rules, a study's rows are worked out one by one and then combined.
ROW_BY_ROW = {recipe.SAME_PARTICIPANTS, recipe.SEPARATE_PARTICIPANTS}


class ComparedArms(NamedTuple):
    """An effect is already turned as it should be; arms are turned once they are compared."""

    result: Observation
    size: float
    treated: ArmRecord
    control: ArmRecord
    is_turned: bool = False
    rows: Sequence[Record] = ()


@dataclass
class Pairing:
    """One study. `sides` gives "t" or "c" by an arm's folded name.

    `done` says what was assumed or worked out, and `combined` which rows were combined.
    """

    analysis: Analysis
    label: str
    measure: str | None
    sides: Mapping[str, str]
    rules: Sequence[str]
    done: list[str] = field(default_factory=list)
    combined: list[Combination] = field(default_factory=list)
    iccs: set[float] = field(default_factory=set)

    def comparisons(self, records: Sequence[Record]) -> list[ComparedArms]:
        """Empty if the study gives no result. Several if its rows repeat."""
        rows = result_rows(records)
        if any(row.effect and len(row.arms) == 1 for row in rows):
            return self._against_the_blank_row(records)
        rows = self.without_copies(rows)
        effects = [self._of_effect(row) for row in rows if row.effect]
        of_arms = [row for row in rows if not row.effect]
        return effects + self._of_arms(of_arms) if of_arms else effects

    def fault(self, rows: Sequence[Record], words: str, key: str = "") -> ProblemsError:
        places = listed(places_of(rows))
        message = f'{places}: for "{self.analysis.name}", study "{self.label}" has {words}'
        return ProblemsError([Problem(rows[0].line, message, key=key, study=self.label)])

    def several(self, records: Sequence[Record]) -> Problem:
        """The question of what these rows are."""
        return repeat_problem(self.analysis, self.label, result_rows(records), self.rules)

    def combine(
        self, how: How, groups: Sequence[Sequence[Record]], arms: Iterable[str] = ()
    ) -> None:
        """Note that these groups of rows became one, or these `arms` in them."""
        told = differences_between(self.analysis, groups)
        if len(names := tuple({folded(name): name for name in arms}.values())) > 1:
            told = {ARM: names} | told
        places = places_of(sorted((r for own in groups for r in own), key=lambda row: row.line))
        self.combined.append(Combination(self.label, self.analysis.name, how, places, told))

    def merge(self, rows: Sequence[Record], arms: Sequence[ArmRecord]) -> ArmRecord:
        """Some arms of these rows as one."""
        if arms[1:]:
            own = [[row] for row in rows if any(arm in row.arms for arm in arms)]
            self.combine(How.MERGED, own, (arm.name for arm in arms))
            self.done += (
                ["equal rows"] if len({tuple(row.cells) for (row,) in own}) < len(own) else []
            )
        return merged_record(arms)

    def arms_once(self, rows: Sequence[Record]) -> list[ArmRecord]:
        if not lists_arms_again(self.analysis, self.rules):
            return [arm for row in rows for arm in row.arms]
        return list(
            {arm_key(self.analysis, row, arm): arm for row in rows for arm in row.arms}.values()
        )

    def by_differ(self, records: Sequence[Record]) -> tuple[Sequence[Record], "Pairing"]:
        """With the rules that `differ` gives these rows, which must differ in something named."""
        rules = differ_rules(self.analysis, result_rows(records))
        if not rules:
            return records, self
        alike = defaultdict(list)
        rows = result_rows(records)
        for row in rows:
            names = frozenset(folded(arm.name) for arm in row.arms)
            alike[names, values_in(row, self.analysis.differ)].append(row)
        distinct = [self.without_copies(own) for own in alike.values()]
        raise_problems(self.several(own) for own in distinct if own[1:] and not self.rules)
        others = [record for record in records if not record.has_result]
        kept = [row for own in distinct for row in own]
        return [*kept, *others], replace(self, rules=[*self.rules, *rules])

    def _side(self, arm: ArmRecord) -> str | None:
        return self.sides.get(folded(arm.name))

    def without_copies(self, rows: Sequence[Record]) -> list[Record]:
        if not rows[1:]:
            return list(rows)
        alike = defaultdict(list)
        for row in rows:
            alike[self._sameness(row)].append(row)
        for own in (own for own in alike.values() if own[1:]):
            self.combine(How.COPIES, [[row] for row in own])
        return [own[-1] for own in alike.values()]

    def _sameness(self, row: Record) -> object:
        """Under a rule, equal results are copies only if their whole rows are equal."""
        by_result = not self.rules or recipe.COPIES in self.rules
        whole = () if by_result else tuple(row.cells)
        if row.effect:
            return row.effect, *map(self._side, row.arms), *whole
        # Two arms of a study can have the same counts by chance.
        if len(self.analysis.recipe.arms) == 1 and recipe.COPIES not in self.rules:
            return row.line
        return *((folded(arm.name), arm.result) for arm in row.arms), *whole

    def _of_effect(self, row: Record) -> ComparedArms:
        is_reversed = self._side(row.arms[0]) == "c"
        treated, control = row.arms[::-1] if is_reversed else row.arms
        effect, size = row.effect or NotEstimable(), row.participants
        if isinstance(effect, Contrast) and effect.p_value is not None:
            # A difference of means was tested by t, which needs the study's size.
            by_t = self.measure in ("MD", "SMD") and size >= 3
            effect = effect.with_error_from_p(size - 2 if by_t else None)
            self.done.append("t test" if by_t else "z test")
        if isinstance(effect, Contrast) and is_reversed != row.is_turned:
            effect = Contrast(0 - effect.effect, effect.error)
        return ComparedArms(effect, size, treated, control, row.is_turned, [row])

    def _against_the_blank_row(self, records: Sequence[Record]) -> list[ComparedArms]:
        blank = {folded(r.arms[0].name): r for r in records if not r.has_result and r.arms[0].name}
        if len(blank) != 1:
            words = "effects, but not one blank row for the arm that they are measured against."
            raise self.fault(records, f"{words} Give that arm a row, and no other an empty one.")
        (reference,) = blank.values()
        (shared,) = reference.arms
        rows = [
            replace(r, arms=[*r.arms, shared])
            for r in records
            if r.effect and self._side(r.arms[0])
        ]
        names = {folded(row.arms[0].name) for row in rows}
        present = {self._side(arm) for row in rows for arm in row.arms}
        if not present >= {"t", "c"}:
            return []
        if len(names) == 1:
            return list(map(self._of_effect, self.without_copies(rows)))
        if len(names) < len(rows):
            raise self.fault(rows, "several arms, and several effects for one. Keep one for each.")
        own = replace(self, sides={**dict.fromkeys(names, "t"), folded(shared.name): "c"})
        effects = [own._of_effect(row).result for row in rows]
        arms = [shared, *(row.arms[0] for row in rows)]
        sizes = [arm.size for arm in arms]
        size = sum(arm.size for arm in arms if self._side(arm))
        if len(contrasts := [each for each in effects if isinstance(each, Contrast)]) < len(rows):
            return [ComparedArms(NotEstimable(), size, shared, shared, rows=rows)]
        levels = star_levels(contrasts, sizes, reference.reference_error)
        is_known = all_known(sizes) or reference.reference_error > 0
        self.done += [] if is_known else ["equal arms"]
        self.combine(How.MERGED, [[row] for row in rows], (row.arms[0].name for row in rows))
        treated, control = (
            merged_level([levels[i] for i in among], [sizes[i] for i in among])
            for among in ([i for i, arm in enumerate(arms) if self._side(arm) == s] for s in "tc")
        )
        return [ComparedArms(contrast_of(treated, control), size, shared, shared, rows=rows)]

    def _of_arms(self, rows: Sequence[Record]) -> list[ComparedArms]:
        if not rows[1:]:
            return [self._whole(rows, rows[0].arms)]
        has_a_row_per_arm = len(self.analysis.recipe.arms) == 1
        arms = [arm for arm in self.arms_once(rows) if arm.result]
        is_repeated = len({folded(arm.name) for arm in arms}) < len(arms)
        if recipe.SEPARATE_ARMS in self.rules or (has_a_row_per_arm and not is_repeated):
            return [self._whole(rows, arms)]
        if has_a_row_per_arm:
            return self._of_repeated_arms(rows, arms)
        treated = [folded(arm.name) for row in rows for arm in row.arms if self._side(arm) == "t"]
        has_one_control = sum(self._side(arm) == "c" for arm in arms) == 1
        is_one_trial = not self.rules or (has_one_control and len(set(treated)) == len(treated))
        if is_one_trial and not is_repeated and len({row.is_turned for row in rows}) == 1:
            return [self._whole(rows, arms)]
        return self._row_by_row(rows)

    def _row_by_row(self, rows: Sequence[Record]) -> list[ComparedArms]:
        found: list[ComparedArms] = []
        for row in rows:
            given = [arm for arm in row.arms if arm.result]
            if {self._side(arm) for arm in given} == {"t"} and found:
                if recipe.SHARED_CONTROL not in self.rules:
                    words = "a row with no control. If it shares the one above, say so in a recipe."
                    raise self.fault(rows, words, "repeats")
                found.append(
                    self._whole([replace(row, size=math.nan)], [*given, found[-1].control])
                )
            elif len(set(map(self._side, row.arms))) > 1:
                found.append(self._whole([row], given))
        if not found:
            raise self.fault(rows, "several results for an arm, and no row that compares two.")
        return found

    def _of_repeated_arms(
        self, rows: Sequence[Record], arms: list[ArmRecord]
    ) -> list[ComparedArms]:
        if ROW_BY_ROW.intersection(self.rules):
            if len(groups := row_groups(rows, self.analysis.other_columns)) < 2:
                words = "several rows for one arm, and no column that pairs them with the others'."
                raise self.fault(
                    rows,
                    f'{words} If all are different people, they are "{recipe.SEPARATE_ARMS}".',
                    "repeats",
                )
            inner = replace(self, rules=[rule for rule in self.rules if rule not in ROW_BY_ROW])
            return [each for group in groups for each in inner._of_arms(group)]
        controls = distinct_arms(arm for arm in arms if self._side(arm) == "c")
        if recipe.SHARED_CONTROL in self.rules and len(controls) == len({c.name for c in controls}):
            return [self._whole(rows, [*(a for a in arms if self._side(a) == "t"), *controls])]
        self.done.append("undecided")
        return [self._whole(rows, arms)]

    def _whole(self, rows: Sequence[Record], arms: Sequence[ArmRecord]) -> ComparedArms:
        """The treated arms merged, against the controls merged."""
        given = [arm for arm in arms if arm.result]
        own = [[arm for arm in given if self._side(arm) == side] for side in "tc"]
        if not all(own) and not any(isinstance(arm.result, NotEstimable) for arm in given):
            lacking = "the control" if own[0] else "a treated arm"
            raise self.fault(rows, f"no result for {lacking}.")
        treated, control = (self.merge(rows, side) for side in own)
        size = sum(arm.size for arm in given)
        is_whole_study = not rows[1:] or len(rows[0].arms) == 1 or math.isnan(size)
        size = max((row.size for row in rows if row.size >= 1 and is_whole_study), default=size)
        return compared(treated, control, size, rows)


def lists_arms_again(analysis: Analysis, rules: Sequence[str]) -> bool:
    """A table of pairs lists an arm once for each arm that it is compared with."""
    arms = analysis.recipe.arms
    is_fixed_pair = len(arms) in (0, 2) and all("label" in arm for arm in arms)
    return len(arms) != 1 and not (is_fixed_pair and recipe.SEPARATE_ARMS in rules)


def arm_key(analysis: Analysis, row: Record, arm: ArmRecord) -> object:
    """Equal numbers are one arm, unless `differ` tells them apart, as it does doses."""
    name = folded(arm.name)
    is_control = analysis.sides.get(name) == "c" or is_control_name(name)
    return name, arm.result, () if is_control else values_in(row, analysis.differ)


def compared(
    treated: ArmRecord, control: ArmRecord, size: float, rows: Sequence[Record]
) -> ComparedArms:
    first, second = treated.result, control.result
    result = Arms(first, second) if isinstance(first, Arm) and isinstance(second, Arm) else None
    is_turned = any(row.is_turned for row in rows)
    return ComparedArms(result or NotEstimable(), size, treated, control, is_turned, rows)


def merged_record(arms: Sequence[ArmRecord]) -> ArmRecord:
    """Arms with no usable result are passed over."""
    results = [arm.result for arm in arms if isinstance(arm.result, Arm)]
    name = arms[0].name if arms else ""
    return ArmRecord(name, merged(results) if results else None, sum(arm.size for arm in arms))


def distinct_arms(arms: Iterable[ArmRecord]) -> list[ArmRecord]:
    return list({(folded(arm.name), arm.result): arm for arm in arms}.values())


def row_groups(rows: Sequence[Record], columns: Sequence[int]) -> list[list[Record]]:
    """Rows of one arm each, grouped by the columns in which every arm has the same values.

    That is how a column of times or of scales pairs each arm's row with the other arms'.
    """
    of_arm = defaultdict(list)
    for row in rows:
        of_arm[folded(row.arms[0].name)].append(row)
    pairing = [
        index
        for index in columns
        if len({frozenset(row.cell(index) for row in own) for own in of_arm.values()}) == 1
    ]
    groups: dict[tuple[Cell, ...], list[Record]] = defaultdict(list)
    for row in rows:
        groups[tuple(map(row.cell, pairing))].append(row)
    return list(groups.values())
