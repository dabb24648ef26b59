"""The columns that say which arms a row is about."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from absorb_cli.reading.controls import VERSUS, is_control_name
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.files.numbers import is_blank
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.column_sets import best_of
from absorb_cli.reading.propose.forms import as_one_arm
from absorb_cli.reading.propose.headers import HeadedColumn
from absorb_cli.reading.propose.vocabulary import Meaning

_LETTER = re.compile(r"[^\W\d_]")
_LONGEST_NAME = 80
_MOST_CANDIDATES = 6


def arm_column(
    columns: Sequence[HeadedColumn], block: Block, options: ReadOptions, *, has_results: bool
) -> HeadedColumn | None:
    """The column that names each row's arm, unless the rows are whole comparisons.

    `has_results` says that the columns could be read as comparisons.
    """
    candidates = [column for column in columns if column.field == "arm" and not column.key]
    named = {folded(name) for name in (*(options.control or ()), *(options.treatment or ()))}

    def merit(column: HeadedColumn) -> tuple[bool, bool, bool, int]:
        names = {folded(name_from(cell)) for cell in block.filled(column.index)}
        has_control = any(map(is_control_name, names))
        return column.chosen, bool(names & named), has_control, -column.meaning.rank

    best = max(candidates, key=merit, default=None)
    if best and has_results and not _controls_have_effects(best, columns, block, options):
        return None
    return best


def _controls_have_effects(
    arm: HeadedColumn, columns: Sequence[HeadedColumn], block: Block, options: ReadOptions
) -> bool:
    """A "y" that a study gives for its control and for another arm is each arm's mean."""
    studies = best_of([column for column in columns if column.field == "study" and not column.key])
    effects = [column.index for column in columns if column.field == "effect"]
    if not studies or not effects or compared_columns(columns, block):
        return False
    controls = set(map(folded, options.control or ()))
    sides = defaultdict(set)
    for row in block.rows:
        name = name_from(row.cell(arm.index))
        if name and not all(is_blank(row.cell(index)) for index in effects):
            is_control = folded(name) in controls or is_control_name(name)
            sides[row.cell(studies[0].index)].add(is_control)
    return sum(len(own) == 2 for own in sides.values()) > len(sides) / 2


def varies_within_studies(column: HeadedColumn, study: HeadedColumn | None, block: Block) -> bool:
    if study is None:
        return False
    pairs = {
        (text_of(row.cell(study.index)), text_of(row.cell(column.index))) for row in block.rows
    }
    named = [name for name, _ in pairs if name]
    return len(named) > len(set(named)) or len(pairs) > len(named) > 0


def as_arms(columns: Sequence[HeadedColumn]) -> list[HeadedColumn]:
    """The columns as one arm's, with a plain effect as its mean where there is no other."""
    with_means = {column.key for column in columns if column.field in ("mean", "events")}

    def field_of(column: HeadedColumn) -> str:
        is_mean = column.field == "effect" and column.key not in with_means
        return as_one_arm("mean" if is_mean and not column.meaning.is_ratio else column.field)

    return [replace(c, meaning=replace(c.meaning, field=field_of(c))) for c in columns]


def compared_columns(
    columns: Sequence[HeadedColumn], block: Block
) -> tuple[HeadedColumn, HeadedColumn] | None:
    """The two columns that name what each row compares: treat1 and treat2, or their like.

    They have keys unless their headers say which is the control. One column may name both.
    """
    for sides in ((("arm", "1"), ("arm", "2")), (("arm", ""), ("comparator", ""))):
        first, second = (
            best_of([c for c in columns if (c.field, c.key) == side]) for side in sides
        )
        if first and second and any(block.filled(first[0].index)):
            return first[0], second[0]
    return _found_by_names(columns, block)


def _found_by_names(
    columns: Sequence[HeadedColumn], block: Block
) -> tuple[HeadedColumn, HeadedColumn] | None:
    """Under any headers: two columns that a control moves between, or "placebo vs drug"."""
    taken = {column.index for column in columns if column.field in ("study", "outcome")}
    controls = {}
    for index in set(range(len(block.headers))) - taken:
        texts = {c for row in block.rows if isinstance(c := row.cell(index), str)}
        names = {
            c for c in texts if len(c) < _LONGEST_NAME and _LETTER.search(c) and not is_blank(c)
        }
        if names and all(len(VERSUS.split(name)) == 2 for name in names):
            column = HeadedColumn(index, block.headers[index], Meaning("arm"))
            return column, column
        if own := set(filter(is_control_name, names)):
            controls[index] = own
    for pair in combinations(sorted(controls)[:_MOST_CANDIDATES], 2):
        counts = [sum(row.cell(index) in controls[index] for index in pair) for row in block.rows]
        if max(counts) == 1 and sum(counts) > len(counts) / 2:
            first, second = (
                HeadedColumn(i, block.headers[i], Meaning("arm"), str(k))
                for k, i in enumerate(pair, 1)
            )
            return first, second
    return None
