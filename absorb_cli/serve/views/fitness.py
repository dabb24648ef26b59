"""What the commands would say of a table and its options before they sampled."""

from typing import Any

from absorb_cli.analyses.moderators.plan import plan_moderators
from absorb_cli.analyses.network.checks import checked_networks
from absorb_cli.analyses.network.design import network_design
from absorb_cli.analyses.network.graph import network_of
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import option
from absorb_cli.models.cautions import design_warnings, prior_warnings
from absorb_cli.models.design.model import one_outcome_settings
from absorb_cli.models.families import require_one_outcome
from absorb_cli.reading.recipes.fit_options import recipe_options
from absorb_cli.reading.recipes.recipe import BLANK, Recipe
from absorb_cli.serve.voice import reason_of
from absorb_cli.settings import PER_OUTCOME, Settings, defaults_of, network_defaults, options_of
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.suitability import require_fittable, suitability_warnings
from absorb_cli.studies.table import Studies

NOT_FITTABLE = "not_fittable"


def table_warnings(table: Studies | ArmTable) -> list[Notice]:
    """The reader's and the fit's. A refusal to fit is among them, as in `absorb prepare`."""
    try:
        # The priors are chosen at a later step, and the typical ones need the fewest studies.
        return [*table.warnings, *_checked(table, "typical")]
    except InputError as error:
        return [Notice(NOT_FITTABLE, error.message), *table.warnings]


def fit_problem(table: Studies | ArmTable | None, fit: dict[str, Any]) -> str:
    """Why the fit would be refused; empty if it would not."""
    try:
        if table is not None:
            _checked(table, str(fit.get("priors")))
    except InputError as error:
        return error.message
    return option_problem(table, fit)


def option_problem(table: Studies | ArmTable | None, fit: dict[str, Any]) -> str:
    """The same, of the options alone. It refers first to the one that is at fault."""
    try:
        settings = settings_of(table, fit)
        recipe_options(Recipe(fit=fit))
        if isinstance(table, Studies):
            plan_moderators(table, settings)
        if table is not None and settings.is_extended:
            _require_suited(table, settings)
    except InputError as error:
        return reason_of(error)
    return ""


def _require_suited(table: Studies | ArmTable, settings: Settings) -> None:
    """The typical priors may lack sizes, and the exact likelihood counts."""
    if isinstance(table, Studies):
        require_one_outcome(table, settings)
        if table.estimated.any(axis=0).all():
            prior_warnings(table, settings)
        return
    for j in range(len(table.outcomes)):
        if (network := network_of(table, j)).reported:
            own = one_outcome_settings(settings, table.outcomes, j)
            design_warnings(network_design(network), own)


def settings_of(table: Studies | ArmTable | None, fit: dict[str, Any]) -> Settings:
    defaults = network_defaults() if isinstance(table, ArmTable) else defaults_of(options_of("fit"))
    for name in PER_OUTCOME:
        if isinstance(fit.get(name), list) and BLANK in fit[name]:
            raise InputError(option(name) + f" needs a value in place of each “{BLANK}”.")
    settings = Settings(**defaults | {name: fit[name] for name in defaults if name in fit})
    return settings.for_outcomes(table.outcomes) if table else settings


def _checked(table: Studies | ArmTable, priors: str) -> list[Notice]:
    if isinstance(table, ArmTable):
        return checked_networks(table)[1]
    require_fittable(table, priors)
    return suitability_warnings(table)
