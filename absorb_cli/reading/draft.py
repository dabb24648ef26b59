"""A commented recipe for any sheet, with a blank wherever there is a decision to make."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import quoted
from absorb_cli.reading.apply.checking import named_columns
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.compare.applied import applied_document
from absorb_cli.reading.compare.choice import proper_outcomes
from absorb_cli.reading.compare.ranking import estimate_all
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.files.source import STANDARD_INPUT
from absorb_cli.reading.flow import Flow
from absorb_cli.reading.options import ALL, ReadOptions
from absorb_cli.reading.problems import Problem, problems_of
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.doubts import sign_doubts
from absorb_cli.reading.propose.layout import Layout
from absorb_cli.reading.propose.row_keys import place_keys
from absorb_cli.reading.propose.unclear import UnclearTableError
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.lines import KeyPath
from absorb_cli.reading.recipes.recipe import BLANK, OutcomeRecipe, Reading, RecipeError
from absorb_cli.reading.recipes.writing import (
    Document,
    document_from,
    outcome_document,
    pair_text,
    recipe_text,
)
from absorb_cli.studies.measures import MOST_OUTCOMES

_WIDTH = 96
_MOST_VALUES, _LONGEST_VALUE, _MOST_REMARKS = 4, 30, 8
_FORMS = """\
Replace the line below in one of these ways, where each ... is a column.
  Counts:  arms = [
             { label = "treatment", events = "...", n = "..." },
             { label = "control", events = "...", n = "..." },
           ]
  Means:   the same, with mean, sd and n
  A row for each arm:  arms = [{ label_column = "...", mean = "...", sd = "...", n = "..." }]
  An effect, in place of arms:  effect = { value = "...", se = "..." }
                           or:  effect = { ratio = "...", lower = "...", upper = "..." }
  Beside an effect, the pair that it compares:
           arms = [{ label_column = "...", n = "..." }, { label_column = "...", n = "..." }]
If only some rows are this outcome's, add keep = { column = "value" }, and repeat [[outcome]]."""
_BY_COLUMN = (
    "That holds for every study. For only the rows that differ in one way, write instead differ = "
    '{{ "{column}" = "..." }}, with one of those rules for each column.'
)
# What a sheet often needs, though nothing in it shows that.
_OFTEN_NEEDED = """\
Other keys, for the top or for one outcome:
  keep = { column = "value" }   only these rows; drop leaves rows out
  turn = { column = "value" }   rows whose scale runs the other way
  favoured = "lower"            or "higher": which effects favour the treatment"""


class Question(NamedTuple):
    """A blank: the `key` of the `[[outcome]]` at this position, or of the top if that is None."""

    key: str
    outcome: int | None
    text: str
    answers: tuple[str, ...] = ()
    # Where the question is which columns to read.
    readings: Sequence[Reading] = ()
    # Where it is what a study's several rows are: as in `Problem`.
    study: str = ""
    differences: Sequence[tuple[str, Sequence[str]]] = ()


class Draft(NamedTuple):
    document: Document
    questions: Sequence[Question]
    text: str


def draft(flow: Flow, file: str) -> Draft:
    """Refuses only a file that has no cells, or an option that does not suit it."""
    try:
        table = flow.arms() if flow.for_network else flow.studies()
    except InputError as error:
        return _after_refusal(flow, error, file)
    assert flow.review is not None
    doubts = (each.recipe.doubts for each in flow.review.analyses)
    kept = {doubt.code for own in (flow.review.recipe.doubts, *doubts) for doubt in own}
    remarks = [f"Check: {each.message}" for each in table.warnings]
    are_elsewhere = any(notice.code == "gaps_hold_numbers" for notice in table.warnings)
    is_empty = are_elsewhere and not any(outcome.by_study for outcome in flow.outcomes)
    # The columns that were taken are empty, so the results must be in others.
    if is_empty and flow.options == ReadOptions():
        return _from_scratch(flow, file, _top_blocks(flow)[0], None, remarks)
    remarks = [f"Check: {each.message}" for each in table.warnings if each.code not in kept]
    return _of_review(flow, file, [], remarks)


def _after_refusal(flow: Flow, error: InputError, file: str) -> Draft:
    review, problems = flow.review, problems_of(error)
    if isinstance(error, UnclearTableError):
        return _from_scratch(flow, file, error.layout.block, _named_study(error.layout), [])
    if isinstance(error, RecipeError) or (review and flow.recipe.outcomes and not flow.outcomes):
        raise error
    if review is None and problems[0].key == "sheet" and not flow.options.sheets:
        return _of_first_sheet(flow, problems[0], file)
    faults = [f"Fault: {problem.message}" for problem in problems if not problem.key]
    if review is None:
        blocks = _top_blocks(flow) if flow.options == ReadOptions() else []
        if not blocks:
            raise error
        return _from_scratch(flow, file, blocks[0], None, faults)
    _doubt_the_unsettled(flow, problems)
    if flow.outcomes:
        return _of_review(flow, file, list(_questions(flow)), faults)
    proper = proper_outcomes(review)
    if review.keeps_every_study and len(proper) <= MOST_OUTCOMES:
        return draft(flow.with_options(outcomes=ALL), file)
    names = [each.name if review.keeps_every_study else each.number for each in proper]
    lines = [f"  {each.number} {each.name}" for each in proper if not review.keeps_every_study]
    text = f"Which outcomes? List up to {MOST_OUTCOMES}, as in [{quoted(names[:1])}]."
    text += "\nFor `absorb review`, which takes them all, put review = true in place of this key."
    question = Question("outcomes", None, "\n".join([text, *lines]), tuple(names))
    return _of_review(flow, file, [question], [])


def _doubt_the_unsettled(flow: Flow, problems: Sequence[Problem]) -> None:
    """Signs are doubted only once effects are known, so try the first answer to each question."""
    assert flow.review is not None
    answers = {p.key: p.answers[:1] for p in problems if p.key in ("control", "treatment")}
    if flow.for_network or not flow.review.keeps_every_study or (flow.outcomes and not answers):
        return
    with suppress(InputError):
        trial = flow.with_options(**answers).records()
        for own, tried in zip(flow.review.analyses, estimate_all(trial), strict=False):
            if own.name == tried.analysis.name:
                own.recipe = own.recipe.doubting(sign_doubts(trial, tried))


def _of_review(
    flow: Flow, file: str, questions: Sequence[Question], remarks: Sequence[str]
) -> Draft:
    review = flow.review
    assert review is not None
    analyses = review.analyses if review.keeps_every_study else []
    document = {"file": file} | applied_document(review, flow.outcomes, flow.for_network)
    document |= {"fit": flow.recipe.fit} if flow.recipe.fit else {}
    guessed = (a.recipe for a in analyses if a.recipe.hints and a.recipe.hints.study_is_guessed)
    if guess := next((each.study[0] for each in guessed), ""):
        text = f'No header says which column names the study. Is it the first, "{guess}"?'
        questions = [Question("study", None, text), *questions] if questions else questions
        remarks = remarks if questions else [f"Check: {text}", *remarks]
    return _written(flow, document, questions, remarks, [each.recipe for each in analyses])


def _of_first_sheet(flow: Flow, problem: Problem, file: str) -> Draft:
    sheet = problem.answers[0]
    first = draft(flow.with_options(sheet=sheet), file)
    text = f'Several sheets hold a table of studies. This draft is for "{sheet}".'
    questions = [Question("sheet", None, text, problem.answers), *first.questions]
    return _written(flow, first.document, questions, [], [OutcomeRecipe(sheet=sheet)])


def _named_study(layout: Layout) -> int | None:
    """The column that a header calls the study's. The first column is only a guess."""
    study = layout.shared.get("study")
    return layout.block.on_sheet(study.index)[0] if study and study in layout.columns else None


def _top_blocks(flow: Flow) -> list[Block]:
    """Each sheet as one table under its first row."""
    book = flow.workbook
    grids = {name: book.grid(name) for name in book.sheets} if book else {}
    return [
        Block(grid, grid.rows[0], (grid.rows[0].line,), (), grid.rows[1:], sheet=name)
        for name, grid in grids.items()
        if grid.rows
    ]


def _from_scratch(
    flow: Flow, file: str, block: Block, study: int | None, remarks: Sequence[str]
) -> Draft:
    assert flow.workbook is not None
    place = place_keys(flow.workbook, block)
    questions = [Question("arms", 0, f"Which columns hold the results?\n{_FORMS}")]
    if study is None:
        questions.insert(0, Question("study", None, "Which column or columns name the study?"))
    else:
        place = replace(place, study=(SheetTable(flow.workbook, place).reference(study),))
    top = document_from(replace(flow.recipe, file=file, network=flow.for_network), [])
    top |= outcome_document(place)
    return _written(flow, top | {"outcome": [{"name": "Outcome 1"}]}, questions, remarks, [place])


def _questions(flow: Flow) -> Iterator[Question]:
    """For each key that would settle an outcome's problems. One that all need is asked once."""
    assert flow.review is not None
    chosen = [each.analysis for each in flow.outcomes]
    analyses = flow.review.analyses if flow.review.keeps_every_study else chosen
    problems = {id(each.analysis): each.problems for each in flow.outcomes}
    asked = defaultdict(list)
    for position, analysis in enumerate(analyses):
        first = {p.key: p for p in reversed(problems.get(id(analysis), [])) if p.key}
        rivals = analysis.recipe.hints.rivals if analysis.recipe.hints else ()
        for key, problem in first.items():
            answers = problem.answers or keys.OUTCOME_KEYS[key].choices
            readings = rivals if key in ("arms", "effect") else ()
            about = problem.study, problem.differences
            asked[key].append(Question(key, position, problem.message, answers, readings, *about))
    for key, own in asked.items():
        are_alike = all((q.answers, q.readings) == (own[0].answers, own[0].readings) for q in own)
        is_common = are_alike and key != "measure" and len(own) == len(analyses) > 1
        yield from [own[0]._replace(outcome=None)] if is_common else own


def _written(
    flow: Flow,
    document: Document,
    questions: Sequence[Question],
    remarks: Sequence[str],
    outcomes: Sequence[OutcomeRecipe],
) -> Draft:
    if flow.source.name == STANDARD_INPUT and all(each.key != "file" for each in questions):
        questions = [Question("file", None, "Save the table, and name its file."), *questions]
    use = "`absorb network` fits it" if flow.for_network else "`absorb prepare` shows what it reads"
    opening = f"A recipe for {flow.source.name}. {use}."
    opening += f'\nReplace each "{BLANK}" first.' if questions else ""
    comments: dict[KeyPath, list[str]] = {(): [opening, *map(_wrapped, remarks[:_MOST_REMARKS])]}
    if flow.workbook and flow.workbook.has_several_sheets:
        comments["sheet",] = [_wrapped(f"The sheets are {quoted(flow.workbook.sheets, 30)}.")]
    for key, position, text, answers, readings, _, told in questions:
        table = document if position is None else document["outcome"][position]
        table[key] = BLANK
        lines = [_wrapped(text)]
        if key == "repeats":
            lines.append("Delete this line and choose rows with keep, or give one rule or a list:")
            lines += [f'  "{rule}": {meaning}' for rule, meaning in keys.REPEATS.items()]
            lines += [_wrapped(_BY_COLUMN.format(column=told[0][0]))] if told else []
        elif answers and key != "outcomes":
            many = ", or a list," if key in ("control", "treatment") else ""
            lines.append(_wrapped(f"Choose one{many} of {quoted(answers, 30)}."))
        lines += ["Give the `measure` of the one that you choose, too."] if readings else []
        for reading in readings:
            given = outcome_document(OutcomeRecipe(arms=reading.arms, effect=reading.effect))
            lines += ["One way:", *(pair_text(name, value) for name, value in given.items())]
        comments[(key,) if position is None else ("outcome", position, key)] = lines
    comments["end",] = list(_other_columns(flow, outcomes))
    return Draft(document, questions, recipe_text(document, comments))


def _wrapped(text: str) -> str:
    return "\n".join(
        textwrap.fill(line, _WIDTH, subsequent_indent="  ") for line in text.split("\n")
    )


def _other_columns(flow: Flow, outcomes: Sequence[OutcomeRecipe]) -> Iterator[str]:
    tables: dict[Any, list[OutcomeRecipe]] = {}
    for outcome in outcomes:
        tables.setdefault(outcome.table, []).append(outcome)
    for own in tables.values():
        assert flow.workbook is not None
        table = SheetTable(flow.workbook, own[0])
        used = {name for outcome in own for _, name in named_columns(outcome)}
        lines = []
        for index, header in enumerate(table.headers):
            cells = dict.fromkeys(row.cell(index) for row in table.rows)
            values = [
                text[:_LONGEST_VALUE].replace("\n", " ") for text in map(text_of, cells) if text
            ]
            if values and header not in used:
                lines.append(f'  "{header}": {quoted(values, _MOST_VALUES)}')
        where = f' of "{table.sheet}"' if len(tables) > 1 and table.sheet else ""
        if lines:
            yield from [f"The other columns{where}, and some of their values:", *lines, ""]
    yield from [_OFTEN_NEEDED] if outcomes else []
