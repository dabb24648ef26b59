"""The one way from any input to a checked table."""

import hashlib
import os
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import quoted, separated
from absorb_cli.reading.compare.accounts import ledger_of
from absorb_cli.reading.compare.estimates import Estimates
from absorb_cli.reading.draft import Draft, draft
from absorb_cli.reading.files.frames import frame_grid
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.files.source import (
    READABLE_SUFFIXES,
    Source,
    is_companion,
    is_data_package,
    load_source,
    source_from_bytes,
)
from absorb_cli.reading.flow import Flow, open_file
from absorb_cli.reading.ledger import How, Ledger
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.problems import Problem, ProblemsError, problems_of
from absorb_cli.reading.recipes.recipe import Recipe, RecipeError
from absorb_cli.reading.recipes.writing import relative_path
from absorb_cli.reading.records import Review
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.table import Studies

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "READABLE_SUFFIXES",
    "Examination",
    "Source",
    "draft_recipe",
    "examine",
    "is_companion",
    "is_data_package",
    "load_source",
    "open_file",
    "read_arms",
    "read_explained",
    "read_review",
    "read_studies",
    "read_with",
    "source_from_bytes",
]

Readable: TypeAlias = "str | os.PathLike[str] | Source | pd.DataFrame"
_DATA_FRAME = "data frame"
_MOST_ANSWERS = 12
_WITHOUT_EDITING = (
    "\nThe file can stay as it is: in a recipe, give the right numbers as a [[result]], or a "
    "[[gap]] if they were not reported or are not estimable."
)


_CORRELATIONS = (0.0, 0.25, 0.75, 0.9)
# By what was done in reading: the field that it rests on, a row's label, and the values to try.
_VARIED = {
    "crossover": ("crossover_correlation", "Crossover correlation = {:g}", _CORRELATIONS),
    "change": ("change_correlation", "Baseline-to-final correlation = {:g}", _CORRELATIONS),
    How.AVERAGED: ("correlation", "Correlation of averaged results = {:g}", _CORRELATIONS),
    "clusters": ("icc_factor", "ICC × {:g}", (0.5, 2.0)),
    "borrowed": ("sd_factor", "Borrowed SDs × {:g}", (0.75, 1.5)),
}


def read_studies(
    source: Readable,
    *,
    outcomes: Sequence[str] | None = None,
    measures: Sequence[str | None] | None = None,
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    combine_repeats: bool = False,
    all_studies: bool = False,
    where: Mapping[str, str | Sequence[str]] | None = None,
    control: str | Sequence[str] | None = None,
    treatment: str | Sequence[str] | None = None,
    exclude: str | Sequence[str] | None = None,
) -> Studies:
    """Read and check a table of studies.

    Parameters
    ----------
    source
        A recipe, a text table, a workbook, a Stata or RevMan 5 file, or a Cochrane data package;
        "-" for standard input; or a pandas data frame.
    outcomes
        One to seven names or analysis numbers; "all"; or "auto" for the best pair by the paper's
        rules. Needed only where there are more than two outcomes.
    measures
        Each outcome's effect measure, such as ``("RR", "SMD")``, or one for all; None goes by
        the file.
    sheet
        A workbook's sheet, or several with an outcome on each, by name or number.
    columns
        The header to read under each usual name, such as ``{"y1": "Pain score"}``.
    encoding
        The encoding of text that is neither Unicode nor Western European.
    combine_repeats
        Combine a study's rows within one outcome, rather than refuse them.
    all_studies
        For a Cochrane review, add the comparison's studies that are in none of the chosen
        analyses, as rows that report nothing.
    where
        The value, or values, that a row must have in each column, such as ``{"time": "post"}``.
    control, treatment
        The names of the arms to compare, where a table names them and they are not evident.
    exclude
        The names of studies to leave out.

    Returns
    -------
    Studies
        Effects on the analysis scale (logs for ratios), with the reader's `warnings`.

    Raises
    ------
    InputError
        With every problem's place and fix.

    Examples
    --------
    >>> read_studies("sample_data/riley2003.csv").counts
    {'both': 17, 'only_first': 25, 'only_second': 39, 'neither': 0}
    """
    options = ReadOptions(
        outcomes,
        measures,
        sheet,
        columns,
        encoding,
        combine_repeats,
        all_studies,
        where,
        control,
        treatment,
        exclude,
    )
    return read_with(source, options)


def read_with(source: Readable, options: ReadOptions) -> Studies:
    with reading(source, options) as flow:
        studies, given = flow.studies(), flow.source
    readings = {
        label: partial(read_with, replace(given, recipe=recipe), options)
        for label, recipe in _other_assumptions(given.recipe, flow.outcomes)
    }
    return replace(studies, alternatives=readings) if readings else studies


def read_arms(source: Readable, options: ReadOptions) -> ArmTable:
    """Each study's arms, for a network. All outcomes are read, unless some are chosen."""
    with reading(source, options, for_network=True) as flow:
        return flow.arms()


def read_explained(
    source: Readable, options: ReadOptions, explain: Callable[[Review, Sequence[Estimates]], None]
) -> Studies:
    """Also pass `explain` what was read, with no outcomes if they are then refused."""
    with reading(source, options) as flow:
        outcomes: list[Estimates] = []
        try:
            studies = flow.studies()
            outcomes = flow.outcomes
            return studies
        finally:
            if flow.review:
                explain(flow.review, outcomes)


def read_review(source: Readable, options: ReadOptions) -> Review:
    """All of an input's outcomes, before any are chosen."""
    with reading(source, options) as flow:
        return flow.records()


def draft_recipe(
    source: Readable,
    options: ReadOptions,
    workbook: Workbook | None = None,
    for_network: bool = False,
    folder: Path = Path(),
) -> Draft:
    """A draft that is to be kept in `folder`. `workbook` saves opening the file again."""
    with reading(source, options, workbook, for_network=for_network) as flow:
        path = flow.source.path
        return draft(flow, relative_path(path, folder) if path else flow.source.name)


class Examination(NamedTuple):
    """As much as could be read. There is a table, of `studies` or of `arms`, or else an `error`."""

    studies: Studies | None
    arms: ArmTable | None
    problems: Sequence[Problem]
    review: Review | None
    outcomes: Sequence[Estimates]
    error: InputError | None = None

    @property
    def ledger(self) -> Ledger | None:
        return ledger_of(self.review, self.outcomes) if self.review else None


def examine(
    source: Source,
    options: ReadOptions,
    workbook: Workbook | None = None,
    for_network: bool = False,
) -> Examination:
    """Read a file without refusing it."""
    flow = Flow(source, options, workbook, for_network)
    try:
        studies, arms = (None, flow.arms()) if for_network else (flow.studies(), None)
    except InputError as error:
        return Examination(None, None, problems_of(error), flow.review, flow.outcomes, error)
    return Examination(studies, arms, [], flow.review, flow.outcomes)


@contextmanager
def reading(
    given: Readable,
    options: ReadOptions,
    workbook: Workbook | None = None,
    *,
    for_network: bool = False,
) -> Iterator[Flow]:
    """Load the input, and name it in any refusal."""
    source = load_source(given) if isinstance(given, str | os.PathLike) else given
    is_frame = hasattr(source, "columns") and hasattr(source, "isna")
    if not (is_frame or isinstance(source, Source)):
        raise InputError(f"Give a path or a pandas data frame, not a {type(source).__name__}.")
    name = source.name if isinstance(source, Source) else _DATA_FRAME
    try:
        if not isinstance(source, Source):
            grid = frame_grid(source)
            digest = hashlib.sha256(ascii(grid.rows).encode()).hexdigest()
            source, workbook = Source(name, digest, b""), Workbook.of(grid)
        yield Flow(source, options, workbook, for_network)
    except InputError as error:
        if isinstance(error, RecipeError) and error.place:
            raise
        message = error.message
        if isinstance(error, ProblemsError) and isinstance(source, Source):
            is_path = isinstance(given, str | os.PathLike) and given != "-"
            command = shlex.quote(str(given) if is_path else "SHEET") + " --network" * for_network
            message = _with_next_step(error.problems, source, command)
        raise InputError(f"{name}: " + message) from error.__cause__


def _with_next_step(problems: Sequence[Problem], source: Source, arguments: str) -> str:
    """The problems, and where to answer those that are questions."""
    asked = {problem.key: problem.answers for problem in reversed(problems) if problem.key}
    mend = _WITHOUT_EDITING if any(each.is_of_a_result for each in problems) else ""
    if source.recipe:
        lines = [ProblemsError(problem._replace(options="") for problem in problems).message + mend]
        if told := next((each.differences for each in problems if each.differences), ()):
            lines.append(f'Say what that means with, say, differ = {{ "{told[0][0]}" = "..." }}.')
        for key, answers in asked.items():
            choices = f": {quoted(answers, _MOST_ANSWERS)}" if answers else ""
            lines.append(f"Settle it with `{key}` in {source.recipe.name}{choices}.")
        return separated("\n", lines)
    step = f"\nTo say what the file means, start from its draft: absorb recipe {arguments}"
    return (
        ProblemsError(problems).message + mend + (step if mend or asked.keys() - {"sheet"} else "")
    )


def _other_assumptions(
    recipe: Recipe | None, outcomes: Sequence[Estimates]
) -> Iterator[tuple[str, Recipe]]:
    """A label, and the recipe with that one thing changed in every outcome."""
    done = {what for each in outcomes for what in (*each.done, *(c.how for c in each.combined))}
    for what, (name, label, values) in _VARIED.items():
        for value in values if recipe and what in done else ():
            assert recipe is not None
            defaults, *own = (
                replace(each, **{name: value})  # type: ignore[arg-type]
                for each in (recipe.defaults, *recipe.outcome)
            )
            yield label.format(value), replace(recipe, defaults=defaults, outcome=own)
