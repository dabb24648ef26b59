"""The one way to build a model of a whole table."""

from dataclasses import replace

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import Message, option
from absorb_cli.models.design.model import build_design_model, one_outcome_settings
from absorb_cli.models.design.trials import mean_design
from absorb_cli.models.family import family_of as family_of
from absorb_cli.models.model import Model, advice_on_failure
from absorb_cli.models.parameters import outcome_names
from absorb_cli.models.significance import with_missing_studies
from absorb_cli.settings import Settings
from absorb_cli.studies.suitability import has_improper_posterior, require_fittable
from absorb_cli.studies.table import Studies, withheld

# In the units of `Model.cost`. Each iteration works out a gap's chance of lying in every zone.
GAP_COST = 5


def build_model(studies: Studies, settings: Settings, name: str) -> Model:
    """The model called `name`, or an InputError that says what is lacking."""
    require_fittable(studies, settings.priors)
    build = _with_design_matrix if settings.one_outcome_forms else _of_its_family
    model = build(studies, settings, name)
    # The released forms keep the cost that they had, since it decides their draws.
    if name == "significance" and settings.is_extended:
        return replace(model, cost=model.cost + GAP_COST * int(withheld(studies).sum()))
    return model


def _of_its_family(studies: Studies, settings: Settings, name: str) -> Model:
    family, count = family_of(name), len(studies.outcomes)
    settings = settings.for_outcomes(studies.outcomes)
    priors = family.priors(studies, settings)
    return Model(
        name=name,
        program=family.program(studies, settings, priors),
        parameters=family.parameters(count),
        fixed=outcome_names(count, *family.fixed(settings)),
        priors=priors,
        cost=family.cost * int(studies.estimated.sum()),
        can_converge=not has_improper_posterior(studies),
        advice=advice_on_failure(settings),
    )


def _with_design_matrix(studies: Studies, settings: Settings, name: str) -> Model:
    """That model with a single coefficient, under the names of a table's first outcome."""
    require_one_outcome(studies, settings)
    studies = with_missing_studies(studies, settings)
    own = replace(one_outcome_settings(settings, studies.outcomes, 0), missing_studies=None)
    model = build_design_model(mean_design(studies), own, name)
    return replace(
        model, parameters=outcome_names(1, *model.parameters), fixed=outcome_names(1, *model.fixed)
    )


def require_one_outcome(studies: Studies, settings: Settings) -> None:
    if settings.one_outcome_forms and len(studies.outcomes) > 1:
        raise InputError(
            Message(settings.one_outcome_forms[0], " takes one outcome at a time, and this table ")
            + f"has {len(studies.outcomes)}. Choose one, as with "
            + Message(option("outcomes", [studies.outcomes[0].name]), ".")
        )
