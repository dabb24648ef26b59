"""The options of every command that fits a model."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from absorb_cli.commands.several_values import Several, completions
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import (
    FORMULATIONS,
    LIKELIHOODS,
    MODELS,
    NO_RISK,
    PRIOR_SETS,
    SIDES,
    Settings,
    defaults_of,
    network_defaults,
    parse_risk,
)

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _choice(choices: tuple[str, ...], text: str) -> dict[str, Any]:
    return {"type": click.Choice(choices), "help": text}


def pair(metavar: str, text: str) -> dict[str, Any]:
    return {"type": float, "nargs": 2, "metavar": metavar, "help": text}


def each_outcome(metavar: str, text: str) -> dict[str, Any]:
    return {"type": Several(), "metavar": f"{metavar},...", "help": text}


def _side(word: str) -> str:
    return SIDES[SIDES.index(word.lower())]


def _count(text: str, metavar: str = "N") -> dict[str, Any]:
    return {"type": int, "metavar": metavar, "help": text}


# By field of Settings, which holds the defaults and the checks.
_MODEL_OPTIONS = {
    "model": _choice(
        tuple(MODELS),
        "significance corrects for withholding by direction and p-value; ism is absorb with "
        "studies that report nothing; nbc corrects nothing.",
    ),
    "missing_studies": _count(
        "Studies outside the table that report nothing; makes absorb ism.", "K"
    ),
    "likelihood": _choice(LIKELIHOODS, "full also learns from which outcomes went unreported."),
    "formulation": _choice(FORMULATIONS, "literal is the paper's slow form of the same model."),
    "priors": _choice(PRIOR_SETS, "scaled takes the priors' scales from the data."),
    "mu_sd": each_outcome("SD", "SD of each mean effect's normal prior."),
    "tau_scale": each_outcome("S", "Scale of each heterogeneity's half-Cauchy prior."),
    "gamma0_range": pair("LOW HIGH", "Range of gamma0's uniform prior."),
    "gamma1_max": each_outcome("M", "Upper end of each gamma1's uniform prior."),
    "fix_rho": each_outcome("R", "Fix each outcome's selection correlation."),
    "favoured": {
        "type": Several(_side, "lower, higher or unknown", SIDES),
        "metavar": "SIDE,...",
        "help": "Whether lower or higher effects favour the treatment, for each outcome.  "
        "[default: as the recipe or RevMan file says, or unknown]",
    },
    "fix_odds": {
        "type": float,
        "metavar": "R",
        "help": "Take significant results to have R times the odds of being reported; implies "
        "significance.",
    },
    "threshold": each_outcome("X", "Also give the probability of an effect beyond this size."),
    "baseline_risk": {
        "type": Several(parse_risk, f"a number or {NO_RISK}"),
        "metavar": "P,...",
        "help": f"Each outcome's risk without treatment, for absolute effects; {NO_RISK} skips an "
        "outcome.  [default: the control arms' median]",
    },
}
_MODERATOR_OPTIONS = {
    "subgroup": {
        "multiple": True,
        "metavar": "COLUMN",
        "help": "Also give the effect at each value of this column, and their differences. For a "
        'RevMan file\'s own subgroups, "subgroup". Repeatable.',
    },
    "moderator": {
        "multiple": True,
        "metavar": "COLUMN",
        "help": "Also fit a meta-regression on this column of numbers. Repeatable.",
    },
}
_NETWORK_OPTIONS = {
    "node_splitting": {
        "is_flag": True,
        "help": "For a network, set each comparison's direct evidence against its indirect; this "
        "takes one more fit for each.",
    },
}
_SAMPLING_OPTIONS = {
    "seed": _count("Makes the draws repeatable.  [default: drawn and recorded]"),
    "chains": _count("Number of chains."),
    "min_ess": _count("Effective draws wanted of each mean; a fifth of it for the rest."),
    "max_iterations": _count("Stop at this many kept draws per chain."),
    "iterations": _count("Keep exactly this many draws per chain, converged or not."),
    "burn_in": _count("Draws per chain to discard first.  [default: automatic]"),
    "level": {"type": float, "metavar": "P", "help": "Probability of the intervals."},
}
MODEL_FIELDS = tuple(_MODEL_OPTIONS)
MODERATOR_FIELDS = tuple(_MODERATOR_OPTIONS)
SAMPLING_FIELDS = tuple(_SAMPLING_OPTIONS)
NETWORK_FIELDS = tuple(network_defaults())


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
    options = _MODEL_OPTIONS | _MODERATOR_OPTIONS | _SAMPLING_OPTIONS
    defaults = defaults_of(names or options) | defaults
    options |= _NETWORK_OPTIONS

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def with_asked(**keywords: Any) -> Any:
            values = {name: keywords.pop(name) for name in defaults}
            given = {name: value for name, value in values.items() if is_given(name)}
            return function(asked=Asked(given, defaults), **keywords)

        for name, default in reversed(defaults.items()):
            flag = "--" + name.replace("_", "-")
            click.option(flag, default=default, show_default=True, **options[name])(with_asked)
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
