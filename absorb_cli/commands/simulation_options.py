"""The options that change a simulation's design."""

import functools
from collections.abc import Callable
from typing import Any

import click

from absorb_cli.commands.fit_options import Decorator, each_outcome, pair

# By field of SimulationDesign. Each overrides the experiment's own value.
_OPTIONS: dict[str, dict[str, Any]] = {
    "outcomes": {
        "type": int,
        "metavar": "N",
        "help": "Number of outcomes, 1 to 7.  [default: as many as the values given, or 2]",
    },
    "mu": each_outcome("M", "True mean effects."),
    "tau": each_outcome("T", "Between-study standard deviations."),
    "rho": each_outcome("R", "Correlation of each effect with its being reported."),
    "rho_w": {"type": float, "metavar": "R", "help": "Within-study correlation of each pair."},
    "rho_b": {"type": float, "metavar": "R", "help": "Between-study correlation of each pair."},
    "unreported": each_outcome("P", "Expected share unreported, for which gamma0 is solved."),
    "gamma0": each_outcome("G", "Set gamma0 instead; the paper prints -1 -1."),
    "gamma1": each_outcome("G", "How reporting rises with precision."),
    "se_range": pair("LOW HIGH", "Range of the uniform standard errors."),
    "size_range": pair("LOW HIGH", "Range of the uniform study sizes.") | {"type": int},
    "tied_sizes": {
        "is_flag": True,
        "help": "One standard error per study, with its size proportional to 1/s².",
    },
}
DESIGN_FIELDS = tuple(_OPTIONS)


def design_options(*names: str) -> Decorator:
    """Add the options for these fields; those that were given are passed on as `changes`."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def with_changes(*arguments: Any, **keywords: Any) -> Any:
            given = {name: keywords.pop(name) for name in names}
            changes = {name: value for name, value in given.items() if value is not None}
            return function(*arguments, changes=changes, **keywords)

        for name in reversed(names):
            click.option("--" + name.replace("_", "-"), **_OPTIONS[name])(with_changes)
        return with_changes

    return decorate
