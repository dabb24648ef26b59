"""The keys of a recipe that say where one outcome's numbers are, and what they measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from absorb_cli.common.messages import option
from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.row_reader import RowReader
from absorb_cli.reading.apply.study_rows import StudyRow
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.effect_sizes import Contrast
from absorb_cli.reading.files.numbers import NumberReader, is_blank
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.propose.arm_keys import ArmKeys, reading_from
from absorb_cli.reading.propose.column_sets import leading
from absorb_cli.reading.propose.doubts import SAY_SO
from absorb_cli.reading.propose.headers import Fields, HeadedColumn
from absorb_cli.reading.propose.layout import Layout, OutcomeColumns
from absorb_cli.reading.propose.rivals import Candidate, Verdict, judge
from absorb_cli.reading.propose.vocabulary import IMPLIED
from absorb_cli.reading.recipes.recipe import Doubt, OutcomeRecipe, Reading
from absorb_cli.reading.records import Record
from absorb_cli.studies.measures import MEASURE_NAMES, names_a_log, parse_measure

_FEWEST_IN_A_MATRIX = 3
# The keys that each name one column, by the field that they are found as.
_COLUMN_KEYS = {"n": "size", "gap_kind": "gap_column", "not_estimable": "not_estimable_column"}


@dataclass
class OutcomeDrafter:
    """Drafts the outcomes of one table. `rows` are those that the recipe's filters keep."""

    layout: Layout
    table: SheetTable
    rows: Sequence[StudyRow]
    arms: ArmKeys

    def outcome(
        self, keys: OutcomeRecipe, columns: OutcomeColumns, rows: Sequence[StudyRow]
    ) -> OutcomeRecipe:
        """`keys` has the table's keys, the outcome's name and filter, and its hints so far."""
        extras = columns.extras
        keys = self._named(keys, extras, rows)

        def read(reading: Reading) -> list[Record]:
            reader = RowReader(self.table, keys, reading)
            return [reader.read(row, 0, self._numbers)[0] for row in rows]

        stated = self._texts(extras.get("measure"), rows)
        first = next(filter(None, map(parse_measure, stated)), None)
        candidates = [
            Candidate(extras | fields, reading, read, self.layout.block, first)
            for fields, reading in zip(columns.readings, self._readings(columns), strict=True)
        ]
        verdict = judge(candidates, keys.name, [row.label for row in rows])
        effects = [each for each in verdict.used if each.is_contrast]
        headed = next(filter(None, (each.lead.meaning.measure for each in effects)), "")
        is_open = len({each.measure for each in verdict.rivals}) > 1
        keys = replace(keys, measure="" if is_open else headed)
        keys = self._with_stated_measure(keys, extras["measure"], stated) if stated else keys
        # Ratios that fill no row must not give a measure to effects that name none.
        idle = [
            e for e in verdict.accepted if e.lead.meaning.is_ratio and e.filled and e not in effects
        ]
        kept = [each for each in verdict.accepted if keys.measure or each not in idle]
        main, *others = _merged([each.reading for each in kept])
        keys = replace(keys, arms=main.arms, effect=main.effect, otherwise=others)
        doubts = [*verdict.doubts, *_errors_of_ratios(effects), *self._implied_counts(verdict)]
        keys = replace(keys, measure=keys.measure or verdict.measure or "").doubting(doubts)
        return keys.hinted(
            describes_participants=columns.describes_participants,
            unscaled=[] if any(map(names_a_log, stated)) else _unscaled(effects),
            has_log_header=any(each.lead.header.casefold() in ("yi", "te") for each in effects),
            reasons=self._reasons(columns, verdict),
            rivals=[each.reading for each in verdict.rivals],
            problems=verdict.problems,
        )

    def _named(
        self, keys: OutcomeRecipe, extras: Fields, rows: Sequence[StudyRow]
    ) -> OutcomeRecipe:
        """With the keys that do not depend on which set of columns holds the results."""
        own: dict[str, Any] = {
            k: self._name(extras[f]) for f, k in _COLUMN_KEYS.items() if f in extras
        }
        own |= {"size": ""} if self.arms.sizes_are_of_arms else {}
        names = self._texts(extras.get("outcome"), rows)
        sides = list(self._texts(extras.get("labelled_side"), rows))
        side = sides[0] if sides in (["lower"], ["higher"]) else ""
        keys = replace(keys, name=next(iter(names), keys.name), favoured=side, **own)
        if len(set(map(folded, names))) < 2:
            return keys
        words = f"the outcome has several names ({quoted(names)}). Use one name."
        return keys.hinted(problems=[self._fault(extras["outcome"], [*names.values()][-1], words)])

    def _with_stated_measure(
        self, keys: OutcomeRecipe, column: HeadedColumn, stated: Mapping[str, StudyRow]
    ) -> OutcomeRecipe:
        """A column of measures must agree with itself, and with the effects' header."""
        if not any(map(parse_measure, stated)):
            text = (
                f'"{next(iter(stated))}" in column {{columns}} is not one of the measures '
                f"{', '.join(MEASURE_NAMES)}, so it was ignored."
            )
            fix = "Set it with " + option("measures") + "."
            return keys.doubting([Doubt("unknown_measure", (self._name(column),), text, fix)])
        for text, row in stated.items():
            measure = parse_measure(text)
            if measure and keys.measure in ("", "RATIO", measure):
                keys = replace(keys, measure=measure)
            else:
                words = (
                    f'"{text}" is not the measure of the rest of "{keys.name}". Use one measure.'
                )
                keys = keys.hinted(
                    problems=[self._fault(column, row, words)._replace(key="measure")]
                )
        is_peto = keys.measure == "OR" and any("peto" in text.casefold() for text in stated)
        return replace(keys, measure="Peto OR") if is_peto else keys

    def _implied_counts(self, verdict: Verdict) -> list[Doubt]:
        """A header such as "Dizziness (drug)" names an outcome and an arm, but no quantity."""
        used = (each.reading for each in verdict.used if _is_implied(each.lead))
        columns = tuple(arm["events"] for each in used for arm in each.arms if "events" in arm)
        # Where several outcomes have that form, the table is plainly an outcome matrix.
        every = [_is_implied(leading(each.readings[0])) for each in self.layout.outcomes]
        is_matrix = sum(every) >= _FEWEST_IN_A_MATRIX
        text = "{columns} were taken to count the people with an event, though no header says so."
        fix = f"If they hold percentages or anything else, {SAY_SO}"
        code = "matrix_of_counts" if is_matrix else "counts_assumed"
        return [Doubt(code, columns, text, fix)] if columns else []

    def _readings(self, columns: OutcomeColumns) -> list[Reading]:
        every = (columns.extras | fields for fields in columns.readings)
        return [reading_from(fields, self.arms, self.layout, self.table) for fields in every]

    @cached_property
    def _numbers(self) -> NumberReader:
        readings = (each for own in self.layout.outcomes for each in self._readings(own))
        readers = [RowReader(self.table, OutcomeRecipe(), reading) for reading in readings]
        cells = (
            cell for each in readers for row in self.rows for cell in each.number_cells(row.row)
        )
        return NumberReader(cells, self.table.grid.separator)

    def _name(self, column: HeadedColumn) -> str:
        return self.table.reference(self.layout.block.on_sheet(column.index)[0])

    def _texts(self, column: HeadedColumn | None, rows: Sequence[StudyRow]) -> dict[str, StudyRow]:
        """Each text in the column, with the first row that has it."""
        texts: dict[str, StudyRow] = {}
        for index in self.layout.block.on_sheet(column.index)[:1] if column else ():
            for row in rows:
                texts.setdefault(name_from(row.row.cell(index)), row)
        is_name = column is not None and column.field == "outcome"
        return {
            text: row for text, row in texts.items() if text and (is_name or not is_blank(text))
        }

    def _fault(self, column: HeadedColumn, row: StudyRow, words: str) -> Problem:
        where = f'{self.table.place(row.row)}, study "{row.label}", column "{column.header}"'
        index = self.table.index(self._name(column))
        return Problem(row.row.line, f"{where}: {words}", index, self.table.sheet)

    def _reasons(self, columns: OutcomeColumns, verdict: Verdict) -> dict[int, str]:
        """Why each column was used or not, where that is more than its header's being usual."""
        reasons = dict(verdict.passed_over)
        for column in (*self.layout.shared.values(), *columns.columns):
            if column.chosen:
                reasons[column.index] = "named by " + option("columns")
            elif column.field in ("measure", "labelled_side", "outcome"):
                reasons[column.index] = f"it gives the {column.field.replace('_', ' ')}"
            elif column.field == "study" and column not in self.layout.columns:
                reasons[column.index] = "the first column, as no header names the studies"
        return {i: why for index, why in reasons.items() for i in self.layout.block.on_sheet(index)}


def _is_implied(lead: HeadedColumn) -> bool:
    return lead.field == "events_t" and lead.meaning.rank == IMPLIED and not lead.chosen


def _unscaled(effects: Sequence[Candidate]) -> list[Contrast]:
    """Each row's effect, unless a header says whether it is a ratio or its log."""
    if any(each.lead.meaning.is_ratio or each.lead.meaning.is_log for each in effects):
        return []
    by_row = {i: result for each in effects[::-1] for i, result in each.results.items()}
    return [result for result in by_row.values() if isinstance(result, Contrast)]


def _merged(readings: Sequence[Reading]) -> list[Reading]:
    """An effect and the arms that stand in for it are one reading, if their sizes are the same."""
    first, *others = readings
    if first.effect and others and not others[0].effect:
        pairs = zip(first.arms, others[0].arms, strict=False)
        if first.arms and all(a.items() <= b.items() and "nonevents" not in b for a, b in pairs):
            return [Reading(others[0].arms, first.effect), *others[1:]]
    return list(readings)


def _errors_of_ratios(effects: Sequence[Candidate]) -> list[Doubt]:
    for each in (each for each in effects if each.lead.meaning.is_ratio):
        column = each.fields.get("error") or each.fields.get("variance")
        results = (r for r in each.results.values() if isinstance(r, Contrast))
        if (
            column
            and not column.meaning.is_log
            and any(not (r.interval or r.p_value) for r in results)
        ):
            text = f'"{column.header}" was taken to belong to the log of "{each.lead.header}".'
            fix = "If it belongs to the ratio itself, give confidence limits instead."
            return [Doubt("error_scale_assumed", each.columns, text, fix)]
    return []
