"""The families by name, and the one way to build a model."""

import importlib

from absorb_cli.models.family import Family
from absorb_cli.models.model import Model, advice_on_failure
from absorb_cli.models.parameters import outcome_names
from absorb_cli.settings import Settings
from absorb_cli.studies.suitability import has_improper_posterior, require_fittable
from absorb_cli.studies.table import Studies


def family_of(name: str) -> Family:
    """For a key of `settings.MODELS`."""
    family: Family = importlib.import_module(f"{__package__}.{name}").FAMILY
    return family


def build_model(studies: Studies, settings: Settings, name: str) -> Model:
    """The model called `name`, or an InputError that says what is lacking."""
    require_fittable(studies)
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
