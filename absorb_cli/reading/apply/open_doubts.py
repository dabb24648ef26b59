"""Which of a recipe's doubts still apply to it, and their warnings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, filled
from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.checking import named_columns
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.recipes.recipe import Doubt, OutcomeRecipe

# These doubt that something was left unread. Any other doubts the way in which it is read.
_OF_THE_UNREAD = (
    "ambiguous_sizes",
    "columns_passed_over",
    "columns_unused",
    "design_not_read",
    "gaps_hold_numbers",
    "results_in_other_columns",
    "sheet_chosen",
    "signs_follow_column",
    "unknown_measure",
)
# The key that answers a doubt, whatever its value.
_ANSWERED_BY = {
    "ambiguous_sizes": "size",
    "signs_follow_column": "turn",
    "unknown_measure": "measure",
}
_IF_RIGHT = "If it was read rightly, delete this from `doubts` in the recipe."
_MOST_COLUMNS = 8


def still_open(
    doubts: Sequence[Doubt], readers: Sequence[tuple[SheetTable, OutcomeRecipe]]
) -> list[Doubt]:
    """`readers` are the outcomes that the doubts are about, with their tables."""

    def is_read(name: str) -> bool:
        return any(
            name in (table.sheet, *outcome.control)
            or any(
                table.index(column) in table.header.find(name)
                for path, column in named_columns(outcome)
                if path[0] != "differ"
            )
            for table, outcome in readers
        )

    def is_open(doubt: Doubt) -> bool:
        if (key := _ANSWERED_BY.get(doubt.code)) and all(getattr(o, key) for _, o in readers):
            return False
        if doubt.code == "ratios_not_logged" and all(
            "ratio" in (o.effect or ()) for _, o in readers
        ):
            return False
        read = list(map(is_read, doubt.columns))
        return not read or (not all(read) if doubt.code in _OF_THE_UNREAD else any(read))

    return list(filter(is_open, doubts))


def doubt_message(doubt: Doubt, outcomes: Sequence[str]) -> str:
    text = filled(
        doubt.text, outcome=quoted(outcomes), columns=quoted(doubt.columns, _MOST_COLUMNS)
    )
    return text + " " + advice(doubt.fix or _IF_RIGHT)


def doubt_groups(doubts: Iterable[tuple[str, Doubt]]) -> Iterator[tuple[Doubt, Notice]]:
    """From pairs of an outcome's name and a doubt. Outcomes share a warning that they all have."""
    alike = defaultdict(list)
    for name, doubt in doubts:
        alike[doubt.code, doubt.text].append((name, doubt))
    for own in alike.values():
        columns = tuple(dict.fromkeys(column for _, doubt in own for column in doubt.columns))
        whole = replace(own[0][1], columns=columns)
        yield whole, Notice(whole.code, doubt_message(whole, [*dict.fromkeys(n for n, _ in own)]))


def doubt_warnings(doubts: Iterable[tuple[str, Doubt]]) -> list[Notice]:
    return [notice for _, notice in doubt_groups(doubts)]
