"""From the layouts of a file's tables to a recipe's outcomes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.filters import RowFinder, gives_result, matching_form
from absorb_cli.reading.apply.study_rows import StudyRow, study_rows
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.files.numbers import is_blank
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.limits import MAX_OUTCOMES
from absorb_cli.reading.names import name_from, skeleton
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.problems import Problem, question
from absorb_cli.reading.propose.arm_keys import arm_keys
from absorb_cli.reading.propose.arm_labels import label_of
from absorb_cli.reading.propose.doubts import SAY_SO, counter_doubts, stranded_doubts, unexplained
from absorb_cli.reading.propose.forms import RESULT_FIELDS
from absorb_cli.reading.propose.layout import Layout
from absorb_cli.reading.propose.outcome_keys import OutcomeDrafter
from absorb_cli.reading.propose.row_keys import columns_on_sheet, place_keys, row_keys
from absorb_cli.reading.recipes.recipe import Doubt, Hints, OutcomeRecipe, Recipe
from absorb_cli.reading.records import check_limit


@dataclass
class Proposal:
    """The doubts and problems are those of the whole file."""

    outcomes: list[OutcomeRecipe] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # In place of outcomes: the sheet that is one of Cochrane's tables.
    export: str | None = None


def propose(
    workbook: Workbook,
    layouts: Sequence[Layout],
    recipe: Recipe,
    options: ReadOptions,
    for_network: bool,
) -> Proposal:
    """`recipe` has the filters, since only the rows that they keep have a say."""
    proposal, has_named_arms = Proposal(), False
    blocks = [layout.block for layout in layouts]
    for layout in layouts:
        if layouts[1:] and "study" not in layout.shared:
            raise question("study", "No column names the studies, so the tables cannot be matched.")
        keys = place_keys(workbook, layout.block, blocks)
        table = SheetTable(workbook, keys, names_sheet=len({block.sheet for block in blocks}) > 1)
        keys = row_keys(table, layout, keys, is_alone=not layouts[1:])
        finder = RowFinder(table, study_rows(table, keys)[0])
        kept = finder.kept(recipe.keep, recipe.drop, columns_on_sheet(layout, RESULT_FIELDS))
        # A filter that leaves nothing is refused when the recipe is applied.
        rows = [finder.rows[i] for i in sorted(kept)] or finder.rows
        arms = arm_keys(layout, table, rows, options, for_network)
        has_named_arms |= arms.are_named
        hints = Hints(
            rows_are_arms=bool(layout.arm),
            unexplained=unexplained(layout, table),
            study_is_guessed=bool(keys.study) and layout.shared["study"] not in layout.columns,
        )
        # The guess matters only where rows are matched by it.
        if hints.study_is_guessed and (layouts[1:] or len({r.key for r in rows}) < len(rows)):
            text = (
                "No header names the studies, so rows were matched by the first column, {columns}."
            )
            proposal.doubts.append(Doubt("study_assumed", keys.study, text, f"If not, {SAY_SO}"))
        keys = replace(keys, control=arms.control, treatment=arms.treatment, hints=hints)
        drafter = OutcomeDrafter(layout, table, rows, arms)
        proposal.doubts += [*layout.doubts, *arms.doubts, *stranded_doubts(layout)]
        proposal.outcomes += (
            _long(drafter, keys, proposal) if layout.is_long else _wide(drafter, keys)
        )
    if not proposal.outcomes and not proposal.problems:
        raise InputError("The table has a header but no studies. Add a row for each study.")
    if not has_named_arms:
        _require_in_headers(layouts, options)
    if layouts[1:]:
        every = enumerate(proposal.outcomes, start=1)
        proposal.outcomes = [outcome.hinted(number=str(number)) for number, outcome in every]
    return replace(proposal, outcomes=list(_with_similar_names(proposal.outcomes)))


def _with_similar_names(outcomes: Sequence[OutcomeRecipe]) -> Iterator[OutcomeRecipe]:
    alike = defaultdict(list)
    for outcome in outcomes:
        alike[skeleton(outcome.name)].append(outcome.name)
    for outcome in outcomes:
        names = alike[skeleton(outcome.name)]
        text = f"{quoted(names)} were kept as separate outcomes."
        doubt = Doubt("similar_outcomes", (), text, "If they are one, spell them alike.")
        yield outcome.doubting([doubt]) if names[1:] else outcome


def _wide(drafter: OutcomeDrafter, keys: OutcomeRecipe) -> Iterator[OutcomeRecipe]:
    layout = drafter.layout
    title = layout.block.title if layout.has_one_unnamed_outcome else ""
    for columns in layout.outcomes:
        own = replace(keys, name=columns.name or title or f"Outcome {columns.number}")
        yield drafter.outcome(own.hinted(number=columns.number), columns, drafter.rows)


def _long(drafter: OutcomeDrafter, keys: OutcomeRecipe, proposal: Proposal) -> list[OutcomeRecipe]:
    layout, table = drafter.layout, drafter.table
    index = layout.block.on_sheet(layout.shared["outcome"].index)[0]
    column, results = table.reference(index), columns_on_sheet(layout, RESULT_FIELDS)
    rows_of: dict[str, list[StudyRow]] = defaultdict(list)
    for row in drafter.rows:
        name = name_from(row.row.cell(index))
        has_result = (not name or is_blank(name)) and gives_result(row.row, results)
        if not name and has_result:
            where = f'{table.place(row.row)}, study "{row.label}", column "{column}"'
            message = f"{where}: the row has results but no outcome. Name it."
            proposal.problems.append(Problem(row.row.line, message, index, table.sheet))
        elif has_result or not is_blank(name):
            rows_of[matching_form(name)].append(row)
    check_limit(len(rows_of) - 1, MAX_OUTCOMES, "outcomes")
    keys = keys.doubting(counter_doubts(table, index, drafter.rows, columns_on_sheet(layout)))
    numbered = all(key.isascii() and key.isdecimal() and len(key) < 5 for key in rows_of)
    outcomes = []
    for position, key in enumerate(sorted(rows_of, key=int) if numbered else rows_of, start=1):
        names = list(dict.fromkeys(name_from(row.row.cell(index)) for row in rows_of[key]))
        name, number = (f"Outcome {key}", key) if numbered else (names[0], str(position))
        text = f"{quoted(names)} were taken as one outcome."
        doubts = [Doubt("outcome_spellings", (column,), text, "Rename any that is not.")]
        own = replace(keys, name=name, keep={column: (names[0],)}).hinted(number=number)
        own = own.doubting(doubts) if names[1:] else own
        outcomes.append(drafter.outcome(own, layout.outcomes[0], rows_of[key]))
    return outcomes


def _require_in_headers(layouts: Sequence[Layout], options: ReadOptions) -> None:
    """With no column of arms, --control and --treatment can only be words of the headers."""
    headers = [label_of(header) for layout in layouts for header in layout.block.headers]
    for name in (*(options.control or ()), *(options.treatment or ())):
        if not any(label_of(name) in header for header in headers):
            message = (
                f'No header or column of arms names "{name}". Leave out '
                + option("control")
                + " and "
                + option("treatment")
                + "."
            )
            raise question("arms", message)
