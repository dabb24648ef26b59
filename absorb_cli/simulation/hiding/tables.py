"""From inputs to tables with no gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from absorb_cli.batch.inputs import Input, reading_for
from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.common.prose import counted
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import load_source, read_with
from absorb_cli.reading.recipes.fit_options import recipe_options
from absorb_cli.reading.recipes.recipe import Recipe
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, select_rows


@dataclass(frozen=True)
class CompleteTable:
    """The studies that estimate every chosen outcome. `sides` may be unknown."""

    name: str
    studies: Studies
    sides: tuple[str, ...]
    recipe: Recipe | None = None


@dataclass(frozen=True)
class Tables:
    """The inputs that are not `used` are listed by label, with an error or a count of studies."""

    used: list[CompleteTable]
    unreadable: dict[str, str]
    too_small: dict[str, int]


def complete_tables(
    inputs: Sequence[Input], reading: ReadOptions, settings: Settings, fewest: int
) -> Tables:
    tables = Tables([], {}, {})
    for each in inputs:
        try:
            source = load_source(each.path)
            # A recipe's other options would make its scores unlike those of the other tables.
            favoured = recipe_options(source.recipe, reading.outcomes).get("favoured")
            studies = read_with(source, reading_for(source.recipe, reading))
        except InputError as error:
            tables.unreadable[each.label] = str(error)
            continue
        try:
            sides = replace(settings, favoured=settings.favoured or favoured).sides(
                studies.outcomes
            )
        except InputError as error:
            raise InputError(f"{each.label}: " + error.message) from None
        studies = select_rows(studies, np.asarray(studies.estimated.all(axis=1)))
        if len(studies) < fewest:
            tables.too_small[each.label] = len(studies)
        else:
            tables.used.append(CompleteTable(each.name, studies, sides, source.recipe))
    if tables.used:
        return tables
    if not tables.too_small:
        raise InputError(next(iter(tables.unreadable.values())))
    largest = max(tables.too_small, key=tables.too_small.__getitem__)
    raise InputError(
        f"No table has {fewest} studies that give every chosen outcome: {largest} has "
        f"{counted(tables.too_small[largest])}. Choose fewer outcomes with "
        + option("outcomes")
        + ", or lower "
        + option("fewest_studies")
        + "."
    )
