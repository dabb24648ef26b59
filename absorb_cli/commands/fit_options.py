"""The options of every command that fits a model."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from absorb_cli.commands.several_values import Several, completions
from absorb_cli.common.messages import option
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import OPTIONS, Option, Settings, defaults_of, kinds, options_of

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def pair(metavar: str, text: str) -> dict[str, Any]:
    return {"type": float, "nargs": 2, "metavar": metavar, "help": text}


def each_outcome(metavar: str, text: str) -> dict[str, Any]:
    return {"type": Several(), "metavar": f"{metavar},...", "help": text}


def _click_arguments(declared: Option) -> dict[str, Any]:
    kind, text = declared.kind, str(declared.help)
    if declared.otherwise:
        text += f"  [default: {declared.otherwise}]"
    arguments: dict[str, Any] = {"metavar": kind.placeholder or None, "help": text}
    match kind:
        case kinds.EachOutcome():
            return arguments | {"type": Several(kind.parse, kind.word, tuple(kind.choices))}
        case kinds.Choice():
            return arguments | {"type": click.Choice(tuple(kind.choices))}
        case kinds.Ends():
            return pair(kind.placeholder, text)
        case kinds.Headers():
            return arguments | {"multiple": True, "help": f"{text} Repeatable."}
        case kinds.Switch():
            return arguments | {"is_flag": True}
    return arguments | {"type": int if isinstance(kind, kinds.WholeNumber) else float}


MODEL_FIELDS, MODERATOR_FIELDS, SAMPLING_FIELDS = (
    tuple(name for name, declared in OPTIONS.items() if declared.group == group)
    for group in ("model", "moderators", "sampling")
)
NETWORK_FIELDS = options_of("network")


@dataclass(frozen=True)
class Asked:
    """The options that the command line gives, and the default of each that the command has."""

    given: dict[str, Any]
    defaults: dict[str, Any]

    def settle(
        self, data: str, reading: ReadOptions, jobs: int | None
    ) -> tuple[Settings, int | None]:
        """The settings and the jobs for DATA, which may be a recipe with options of its own."""
        # Here, since `--help` has no need of the reader.
        from absorb_cli.reading.recipes.fit_options import recipe_options, settings_for
        from absorb_cli.reading.recipes.loading import is_recipe, load_recipe

        recipe = load_recipe(data) if is_recipe(data) else None
        saved = recipe_options(recipe, reading.outcomes, self.given)
        return settings_for(saved, self.given, self.defaults), jobs or saved.get("jobs")


def asked_options(*names: str, **defaults: object) -> Decorator:
    """Add the options for these fields (`fit`'s, if none is named), passed on as `asked`."""
    defaults = defaults_of(names or (*MODEL_FIELDS, *MODERATOR_FIELDS, *SAMPLING_FIELDS)) | defaults

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def with_asked(**keywords: Any) -> Any:
            values = {name: keywords.pop(name) for name in defaults}
            given = {name: value for name, value in values.items() if is_given(name)}
            return function(asked=Asked(given, defaults), **keywords)

        for name, default in reversed(defaults.items()):
            flag, arguments = str(option(name)), _click_arguments(OPTIONS[name])
            click.option(flag, default=default, show_default=True, **arguments)(with_asked)
        return with_asked

    return decorate


def settings_options(*names: str, **defaults: object) -> Decorator:
    """The same, passed on as `settings`, with those of the recipe if `data` is one."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def with_settings(asked: Asked, **keywords: Any) -> Any:
            if "data" not in keywords:
                return function(settings=Settings(**asked.defaults | asked.given), **keywords)
            settings, jobs = asked.settle(
                keywords["data"], keywords["reading"], keywords.get("jobs")
            )
            if "jobs" in keywords:
                keywords["jobs"] = jobs
            return function(settings=settings, **keywords)

        return asked_options(*names, **defaults)(with_settings)

    return decorate


def is_given(name: str) -> bool:
    """Whether the running command's option is on its command line."""
    source = click.get_current_context().get_parameter_source(name)
    return source is ParameterSource.COMMANDLINE


jobs_option = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="The most CPUs to use.  [default: all that the process may use]",
)


def output_option(text: str, *, required: bool = False) -> Decorator:
    return click.option(
        "-o",
        "--output",
        type=click.Path(path_type=Path),
        metavar="DIR",
        required=required,
        help=text,
    )


def saving_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a command that saves a fit: `output`, `report` and `draws_csv`."""

    @output_option("Save the results here.")
    @click.option("--report", is_flag=True, help="Also write DIR/report.html and report.docx.")
    @click.option("--draws-csv", is_flag=True, help="Also write the draws to DIR as CSV.")
    @functools.wraps(function)
    def checked(**keywords: Any) -> Any:
        if keywords["output"] is None and (keywords["report"] or keywords["draws_csv"]):
            raise click.UsageError("--report and --draws-csv write to a folder: add -o DIR.")
        return function(**keywords)

    return checked


def list_option(
    flag: str, item: Any, metavar: str, text: str, default: str | None = None
) -> Decorator:
    """An option whose values, of click type `item`, are separated by commas."""

    def split(context: click.Context, option: click.Parameter, value: str | None) -> Any:
        if value is None:
            return None
        return list(
            dict.fromkeys(item.convert(w.strip(), option, context) for w in value.split(","))
        )

    return click.option(
        flag,
        callback=split,
        shell_complete=lambda _, __, typed: completions(getattr(item, "choices", ()), typed),
        metavar=f"{metavar},...",
        help=text,
        default=default,
        show_default=True,
    )
