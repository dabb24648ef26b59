"""Fit the uncorrected model beside a corrected one, and compare an effect under the two."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.models.model import Model
from absorb_cli.models.parameters import UNCORRECTED, Draws
from absorb_cli.posterior.impact import d_measure
from absorb_cli.posterior.intervals import compare, pooled_effect, summarise, summarise_run
from absorb_cli.posterior.prediction import whole_effect
from absorb_cli.posterior.records import BeforeAfter, DMeasure, ModelFit
from absorb_cli.sampling.jags import engine_versions
from absorb_cli.sampling.run import Progress, sample
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome
from absorb_cli.version import __version__


@dataclass(frozen=True)
class FittedPair:
    """Everything is by model, the uncorrected first. With no correction that is the only one."""

    settings: Settings
    models: dict[str, Model]
    draws: dict[str, Draws]
    fits: dict[str, ModelFit]
    warnings: list[Notice]

    @property
    def texts(self) -> dict[str, str]:
        return {name: model.program.text for name, model in self.models.items()}

    def before_after(
        self, parameter: str, outcomes: Sequence[Outcome], j: int, *, tau: str = "", less: str = ""
    ) -> BeforeAfter:
        """A parameter, `less` any other, on outcome `j`. With its `tau`, for a new study too."""
        settings, summaries, effects = self.settings, [], []
        for name, values in zip(self.fits, self._values(parameter, less), strict=True):
            summary = (
                summarise(values, settings.level) if less else self.fits[name].parameters[parameter]
            )
            summaries.append(summary)
            effects.append(
                whole_effect(values, self.draws[name][tau], summary, outcomes, j, settings)
                if tau
                else pooled_effect(values, summary, outcomes[j], settings.level)
            )
        if len(effects) == 1:
            return BeforeAfter(effects[0], None, None)
        change = compare(summaries[0], summaries[1], any(each.borderline for each in effects))
        return BeforeAfter(effects[0], effects[1], change)

    def impact(self, parameter: str, less: str = "") -> DMeasure | None:
        """D, with no percentile: the paper's reviews had no subgroups or networks."""
        before, *after = self._values(parameter, less)
        if not after:
            return None
        impact = d_measure(after[0].ravel(), before.ravel())["D1"]
        return replace(impact, percentile=None, percentile_non_negligible=None)

    def _values(self, parameter: str, less: str) -> Iterator[Floats]:
        for draws in self.draws.values():
            yield draws[parameter] - draws[less] if less else draws[parameter]


def build_pair(build: Callable[[str], Model], model: str) -> dict[str, Model]:
    """Apart from fitting, so that what cannot be fitted is refused before any sampling."""
    return {name: build(name) for name in dict.fromkeys([UNCORRECTED, model])}


def fit_pair(
    models: dict[str, Model], settings: Settings, jobs: int | None, progress: Progress | None
) -> FittedPair:
    # The corrected model goes first: its longer run hides the imports that the summaries need.
    runs = {name: sample(models[name], settings, jobs, progress) for name in reversed(models)}
    fits = {name: summarise_run(runs[name], settings.level) for name in models}
    warnings = [
        _convergence_warning(models[name], fits[name], worst, settings)
        for name in models
        for worst in runs[name].unconverged[:1]
    ]
    return FittedPair(settings, models, {name: runs[name].draws for name in models}, fits, warnings)


def versions() -> dict[str, str]:
    """Of absorb itself and of the libraries that made the draws."""
    return {"absorb": __version__} | engine_versions()


def run_longer(settings: Settings) -> str:
    """What to do about chains that have not converged."""
    return advice(
        " Raise " + option("iterations" if settings.iterations else "max_iterations") + "."
    )


def _convergence_warning(model: Model, fit: ModelFit, name: str, settings: Settings) -> Notice:
    worst, opening = fit.parameters[name], f"The {model.name} model has not converged: "
    if not model.can_converge:
        why = "it has no proper posterior, so no more iterations would help."
        return Notice("not_converged", opening + why)
    if worst.rhat is None or worst.ess_bulk is None:
        state = "did not move"
    else:
        state = f"has R-hat {worst.rhat:.3f} and {worst.ess_bulk:.0f} effective draws"
    return Notice("not_converged", f"{opening}{name} {state}." + run_longer(settings))
