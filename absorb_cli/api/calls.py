"""What the public functions share."""

import functools
import inspect
import os
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeAlias, TypeVar, cast

from absorb_cli.analyses.analysis import AnyAnalysis
from absorb_cli.common.errors import AbsorbError, InputError, Notice
from absorb_cli.common.messages import as_keyword, spoken
from absorb_cli.reading import read
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.recipes.fit_options import recipe_options, settings_for
from absorb_cli.reading.recipes.loading import document_of
from absorb_cli.settings import OPTIONS, Option, Settings, defaults_of
from absorb_cli.storage import receipts
from absorb_cli.storage.formats import AnyTable
from absorb_cli.storage.loader import load_table
from absorb_cli.storage.names import RECIPE_FILE
from absorb_cli.storage.saved_json import read_saved
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.review import ReviewTable
from absorb_cli.studies.table import Studies

if TYPE_CHECKING:
    from pandas import DataFrame

Place: TypeAlias = "str | os.PathLike[str]"
Table: TypeAlias = "Studies | Place | DataFrame"
Read = TypeVar("Read", Studies, ArmTable, ReviewTable)
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def naming_keywords(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For each public function: its errors name options as keywords."""

    @functools.wraps(function)
    def public(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        try:
            return function(*arguments, **keywords)
        except AbsorbError as error:
            error.args = (spoken(error.message, as_keyword),)
            raise

    return public


@naming_keywords
@functools.wraps(read.read_studies)
def read_studies(source: Any, **options: Any) -> Studies:
    """The table carries a recipe's options for `fit` to find, and its place for `save` to spare."""
    loaded = load_table(source) if isinstance(source, str | os.PathLike) else source
    studies = read.read_studies(loaded, **options)
    return with_recipe(studies, source, loaded, ReadOptions(options.get("outcomes")))


def with_recipe(table: Read, source: Any, loaded: Any, options: ReadOptions) -> Read:
    """`loaded` is the `source` as it was opened."""
    if not (isinstance(loaded, read.Source) and loaded.recipe):
        return table
    saved = recipe_options(loaded.recipe, options.outcomes)
    origin = {} if loaded is source else {"origin": str(Path(source).resolve())}
    return replace(table, recipe={**table.recipe, "fit": saved, **origin})


def read_and_fit(kind: AnyAnalysis, function: str, data: Any, options: dict[str, Any]) -> Any:
    """For a public `function` that takes the keywords of reading and of fitting together."""
    names = [field.name for field in fields(ReadOptions) if field.name in options]
    reading, defaults = ReadOptions(**{name: options.pop(name) for name in names}), kind.defaults()
    if unknown := sorted(options.keys() - {*defaults, "jobs"}):
        raise TypeError(f"{function}() got an unexpected keyword argument {unknown[0]!r}")
    loaded = load_table(data) if isinstance(data, str | os.PathLike) else data
    table = with_recipe(kind.read(loaded, reading), data, loaded, reading)
    return kind.fit(table, *settle(table, options, defaults))


def studies_of(table: Table) -> Studies:
    return table if isinstance(table, Studies) else read_studies(table)


def under_recipe(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For a function of a table and settings: the table's recipe fills in what the caller omits.

    Its docstring gains an entry for each setting, before that for `jobs`.
    """
    signature, inner = inspect.signature(function), cast(Any, function)
    names = [name for name in signature.parameters if name in OPTIONS]

    @functools.wraps(function)
    def public(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Any:
        given = signature.bind(*arguments, **keywords).arguments
        studies = studies_of(given.pop("studies"))
        settings, jobs = settle(studies, given, defaults_of(names))
        return inner(studies, **{name: getattr(settings, name) for name in names}, jobs=jobs)

    entries = "".join(_docstring_entry(OPTIONS[name]) for name in names)
    public.__doc__ = (inspect.getdoc(function) or "").replace("\njobs\n", f"\n{entries}jobs\n")
    return public


def _docstring_entry(declared: Option) -> str:
    sentences = [spoken(declared.help, as_keyword)]
    if choices := declared.kind.choices:
        sentences.insert(0, "One of " + ", ".join(f'"{choice}"' for choice in choices) + ":")
    if declared.per_outcome:
        sentences.append("Give a value for each outcome, or one for all.")
    if declared.otherwise:
        sentences.append(f"By default, {declared.otherwise}.")
    return f"{declared.name}\n{textwrap.indent(textwrap.fill(' '.join(sentences), 88), '    ')}\n"


def settle(
    table: AnyTable, given: Mapping[str, Any], defaults: Mapping[str, Any]
) -> tuple[Settings, int | None]:
    """The settings and the jobs, from the keywords `given` and the table's recipe."""
    saved, options = table.recipe.get("fit", {}), dict(given)
    jobs = checked_jobs(options.pop("jobs", saved.get("jobs")))
    return settings_for(saved, options, defaults), jobs


def with_saved_recipe(studies: Read, folder: Path) -> Read:
    """So that a result that is opened, and saved elsewhere, can still be repeated."""
    path = folder / RECIPE_FILE
    content = read_saved(path) if path.is_file() else None
    if content is None or receipts.digest(content) not in receipts.digests(path):
        return studies
    recipe = document_of(content.decode(), path.name)
    del recipe["fit"]
    if "sha256" not in recipe:
        return studies
    return replace(
        studies, recipe=recipe | {"file": os.path.normpath(folder.resolve() / recipe["file"])}
    )


def checked_jobs(jobs: Any) -> int | None:
    if jobs is not None and not (isinstance(jobs, Integral) and int(jobs) >= 1):
        raise InputError(f"jobs is {jobs}; give 1 or more.")
    return None if jobs is None else int(jobs)


def warn(notices: Iterable[Notice]) -> None:
    """From a public method, whose caller is named as the place."""
    for notice in notices:
        warnings.warn(spoken(notice.message, as_keyword), stacklevel=4)
