"""Say what is unclear about a table whose columns are not understood."""

from absorb_cli.common.messages import option
from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.problems import Problem, ProblemsError
from absorb_cli.reading.propose.column_contents import NOT_COUNTS
from absorb_cli.reading.propose.forms import NUMBER_FIELDS
from absorb_cli.reading.propose.layout import Layout, is_baseline


class UnclearTableError(ProblemsError):
    """`layout` is as much as was understood, for a draft to start from."""

    def __init__(self, layout: Layout) -> None:
        block, self.layout = layout.block, layout
        message = f"{block.grid.place(block.header_row)}: " + _what_is_unclear(layout)
        super().__init__([Problem(block.header_row.line, message, key="arms")])


def is_complete(layout: Layout, options: ReadOptions) -> bool:
    """False too where one outcome would be read, though the table evidently means more."""
    if _only_describes(layout) and not isinstance(options.outcomes, tuple):
        return False
    numbers = [outcome.number for outcome in layout.outcomes]
    is_partial = len(numbers) == 1 and not layout.is_long and (numbers != ["1"] or _lacking(layout))
    return bool(numbers) and not is_partial and not _lacks_studies(layout)


def _only_describes(layout: Layout) -> bool:
    return {outcome.describes_participants for outcome in layout.outcomes} == {True}


def _lacks_studies(layout: Layout) -> bool:
    return bool(layout.is_long or layout.arm) and "study" not in layout.shared


def _what_is_unclear(layout: Layout) -> str:
    block = layout.block
    headers = map(text_of, block.header_row.cells) if block.arms else block.headers
    seen = quoted(filter(None, (header[:40] for header in headers)), most=12)
    if lacking := _lacking(layout):
        return " ".join(lacking)
    if _only_describes(layout):
        names = quoted(outcome.name for outcome in layout.outcomes)
        return (
            f"found no outcome among {seen}, since the columns for {names} seem to describe the "
            "participants. If they are results, name them with " + option("outcomes") + "."
        )
    if layout.outcomes and _lacks_studies(layout):
        return f"no column names the studies among {seen}."
    if layout.outcomes:
        return f"found outcome {layout.outcomes[0].number} alone among {seen}."
    message = f"found no outcome among {seen}."
    parts = (c for c in layout.columns if c.field in NUMBER_FIELDS and not is_baseline(c.key))
    known = list(dict.fromkeys(block.title_of(column.index) for column in parts))
    if known and not block.arms:
        message += f" {listed(known, most=8)} may be part of one, but no set is complete."
    if any(column.field == NOT_COUNTS for column in layout.columns):
        message += " Percentages are read only by a recipe."
    return message


def _lacking(layout: Layout) -> list[str]:
    """What each numbered outcome lacks, among those that follow on from the complete ones."""
    complete = {outcome.number for outcome in layout.outcomes}
    messages = []
    for j in map(str, range(1, len(complete) + 3)):
        fields = {column.field: column for column in layout.columns if column.key == j}
        if j in complete or layout.is_long or layout.arm:
            continue
        if "effect" in fields:
            messages.append(f'"{fields["effect"].header}" has no standard error, such as s{j}.')
        elif "error" in fields and int(j) <= 2:
            messages.append(f"outcome {j} has no column of effects, such as y{j}.")
    return messages
