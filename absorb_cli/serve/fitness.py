"""What the commands would say of a table and its options before they sampled."""

from dataclasses import asdict
from typing import Any

from absorb_cli.analyses.moderators.plan import plan_moderators
from absorb_cli.analyses.network.checks import checked_networks
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.recipes.fit_options import recipe_options, settings_for
from absorb_cli.reading.recipes.recipe import Recipe
from absorb_cli.serve.voice import on_page
from absorb_cli.settings import Settings, network_defaults
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.suitability import require_fittable, suitability_warnings
from absorb_cli.studies.table import Studies


def table_warnings(table: Studies | ArmTable) -> list[Notice]:
    """The reader's and the fit's. A refusal to fit is among them, as in `absorb prepare`."""
    try:
        return [*table.warnings, *_checked(table)]
    except InputError as error:
        return [Notice("not_fittable", error.message), *table.warnings]


def fit_problem(table: Studies | ArmTable | None, fit: dict[str, Any]) -> str:
    """Why the fit would be refused; empty if it would not."""
    defaults = network_defaults() if isinstance(table, ArmTable) else asdict(Settings())
    try:
        settings = settings_for(recipe_options(Recipe(fit=fit)), {}, defaults)
        if table is not None:
            _checked(table)
            settings = settings.for_outcomes(table.outcomes)
        if isinstance(table, Studies):
            plan_moderators(table, settings)
    except InputError as error:
        return on_page(error)
    return ""


def _checked(table: Studies | ArmTable) -> list[Notice]:
    if isinstance(table, ArmTable):
        return checked_networks(table)[1]
    require_fittable(table)
    return suitability_warnings(table)
