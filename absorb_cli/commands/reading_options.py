"""The options of every command that reads DATA."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import click

from absorb_cli.commands.several_values import NameList, is_option_or_file
from absorb_cli.reading.options import ALL, AUTO, ReadOptions
from absorb_cli.studies.measures import MEASURE_NAMES, MOST_OUTCOMES, parse_measure


def _is_second_outcome(first: str, word: str) -> bool:
    if first == ALL or "," in first:
        return not is_option_or_file(word)
    return first != AUTO and not word.startswith("--")


def _is_second_measure(first: str, word: str) -> bool:
    return not word.startswith("-") and "," not in first and bool(parse_measure(word))


def _outcomes(together: Sequence[str] | None, each: Sequence[str]) -> Sequence[str] | None:
    if together is None:
        return each or None
    if each:
        raise click.UsageError("Give --outcome or --outcomes, not both.")
    if len(together) > 1:
        return together
    if together[0] not in (AUTO, ALL):
        raise click.UsageError(
            f'--outcomes takes two outcomes or more, "{ALL}" or "{AUTO}". For one, give --outcome.'
        )
    return together[0]


def _column_mapping(
    context: click.Context, option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, str]:
    mapping = {}
    for pair in pairs:
        name, _, header = pair.partition("=")
        if not name or not header or name in mapping:
            raise click.BadParameter(
                f'"{pair}": give each name once, with the file\'s header, as in y1="Pain score".'
            )
        mapping[name] = header
    return mapping


def _wanted_values(
    context: click.Context, option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=")
        if not column or not equals:
            raise click.BadParameter(f'"{pair}": give a header and a value, as in time=post.')
        wanted.setdefault(column.strip(), []).append(value)
    return wanted


_CHOICE_OPTIONS = (
    click.option(
        "--outcome",
        multiple=True,
        metavar="NAME",
        help=f"An outcome, by name or number (see `absorb outcomes`). Up to {MOST_OUTCOMES} times.",
    ),
    click.option(
        "--outcomes",
        type=NameList(_is_second_outcome, alone=(AUTO, ALL), offered=(ALL, AUTO)),
        metavar="A B... | all | auto",
        help="Several outcomes at once; all takes the file's every outcome, and auto the best "
        "pair by the paper's rules.",
    ),
    click.option(
        "--measures",
        type=NameList(_is_second_measure, offered=(*MEASURE_NAMES, AUTO)),
        metavar="M...",
        help=f"Each outcome's effect measure, or one for all: {', '.join(MEASURE_NAMES)}, or auto "
        "to go by the file.",
    ),
    click.option(
        "--all-studies",
        is_flag=True,
        help="For a Cochrane review, add the comparison's studies that are in none of the chosen "
        "analyses, as studies that report nothing.",
    ),
)
_FILE_OPTIONS = (
    click.option(
        "--sheet",
        multiple=True,
        metavar="NAME",
        help="A sheet of a workbook, by name or number. Repeatable, for an outcome on each.",
    ),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="NAME=HEADER",
        callback=_column_mapping,
        help='Read a column under a usual name, as in --column y1="Pain score". Repeatable.',
    ),
    click.option(
        "--where",
        multiple=True,
        metavar="COLUMN=VALUE",
        callback=_wanted_values,
        help="Keep only the rows with this value, as in --where time=post. Repeatable; several "
        "values of one column are alternatives.",
    ),
    click.option(
        "--control",
        multiple=True,
        metavar="NAME",
        help="The control arm, where it has no usual name such as placebo. Repeatable.",
    ),
    click.option(
        "--treatment",
        multiple=True,
        metavar="NAME",
        help="The treatment to pick from a network, or all. Repeatable; several are merged.",
    ),
    click.option(
        "--exclude",
        multiple=True,
        metavar="STUDY",
        help="A study to leave out, by name. Repeatable.",
    ),
    click.option(
        "--encoding",
        metavar="NAME",
        help="The encoding of a text file that is neither Unicode nor Western European.",
    ),
    click.option(
        "--combine-repeats",
        is_flag=True,
        help="Combine a study's rows within one outcome: separate arms, or separate participants.",
    ),
)

READING_NAMES = tuple(field.name for field in fields(ReadOptions))


def reading_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the reading options to a command, which receives them as `reading: ReadOptions`."""
    return _with_options(function, (*_CHOICE_OPTIONS, *_FILE_OPTIONS))


def file_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same for a command that looks at all of a file's outcomes, and so chooses none."""
    return _with_options(function, _FILE_OPTIONS)


def _with_options(function: Callable[..., Any], options: Sequence[Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def with_reading(*arguments: Any, **keywords: Any) -> Any:
        chosen: dict[str, Any] = {
            f.name: keywords.pop(f.name, f.default) for f in fields(ReadOptions)
        }
        chosen["outcomes"] = _outcomes(chosen["outcomes"], keywords.pop("outcome", ()))
        return function(*arguments, reading=ReadOptions(**chosen), **keywords)

    for option in reversed(options):
        option(with_reading)
    return with_reading
