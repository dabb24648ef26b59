"""Columns that are headed as sizes, but cannot be taken at their word."""

import re
from collections.abc import Sequence

from absorb_cli.common.messages import option
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.column_sets import best_of
from absorb_cli.reading.propose.headers import HeadedColumn
from absorb_cli.reading.recipes.recipe import Doubt


def usable_sizes(
    columns: Sequence[HeadedColumn], block: Block
) -> tuple[list[HeadedColumn], list[Doubt]]:
    """The columns without the sizes that are unclear, and a doubt about those."""
    # "Participants" may describe them in words.
    kept = [c for c in columns if c.field != "n" or c.chosen or not _is_words(c, block)]
    whole = best_of([column for column in kept if column.field == "n" and not column.key])
    unclear = _numbered_like_outcomes(kept)
    if unclear:
        doubt = "may be the sizes of the arms or of each outcome"
    elif len({tuple(block.filled(column.index)) for column in whole}) > 1 and not _has_arms(kept):
        unclear, whole = whole, []
        doubt = "could each be the size"
    else:
        return kept, []
    text = f"{{columns}} {doubt}, so no study sizes were read from them."
    fix = "Give " + option("columns", {"n": "HEADER"}) + ", or `size` in a recipe."
    names = tuple(block.reference(column.index) for column in unclear)
    is_settled = whole or any(column.chosen and column.field == "n_t" for column in kept)
    doubts = [] if is_settled else [Doubt("ambiguous_sizes", names, text, fix)]
    return [column for column in kept if column not in unclear], doubts


def _is_words(column: HeadedColumn, block: Block) -> bool:
    cells = list(block.filled(column.index))
    return len(cells) > 1 and not any(
        re.fullmatch(r"[^A-Za-z]+([eE].?\d+)?", str(cell)) for cell in cells
    )


def _has_arms(columns: Sequence[HeadedColumn]) -> bool:
    return any(column.field in ("events", "mean", "median") for column in columns)


def _numbered_like_outcomes(columns: Sequence[HeadedColumn]) -> list[HeadedColumn]:
    """Beside y1 and y2, n1 and n2 may be the arms' sizes or each outcome's."""
    keys = {column.key for column in columns if column.field == "effect"}
    if len(keys) < 2 or not all(key.isdecimal() for key in keys):
        return []
    arms = [
        c for c in columns if c.field in ("n_t", "n_c") and c.meaning.numbered_arm and not c.key
    ]
    later = [c for c in columns if c.field == "n" and c.key.isdecimal() and not c.chosen]
    is_started = arms or any(c.chosen and c.field in ("n", "n_t") and not c.key for c in columns)
    return arms + later if is_started else []
