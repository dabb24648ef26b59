"""Fit a table, or open a saved fit, and look at the result."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from absorb_cli.analyses.kinds import load
from absorb_cli.analyses.pairwise import notebook
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.words import effects_by_model
from absorb_cli.api.calls import (
    Place,
    Table,
    naming_keywords,
    studies_of,
    under_recipe,
    with_saved_recipe,
)
from absorb_cli.api.networks import NetworkFit
from absorb_cli.api.results import PublicResult
from absorb_cli.api.reviews import ReviewFit
from absorb_cli.sampling.diagnostics import as_inference_data
from absorb_cli.settings import Settings, options_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

PerOutcome = float | Sequence[float] | None


class Fit(PublicResult, Result):
    """What `fit` and `load_result` give. It prints as `absorb fit` does, or as Jupyter's table."""

    _kind = PAIRWISE

    def _repr_html_(self) -> str:
        return notebook.summary_html(self)

    def to_frame(self) -> "DataFrame":
        """The summary, with a row for each outcome and model. Ratios are on the ratio scale."""
        import pandas as pd

        return pd.DataFrame(
            {
                "outcome": outcome.name,
                "measure": outcome.measure,
                "model": model,
                **asdict(effect),
                "D": self.impact[f"D{j + 1}"].value if model == self.corrected_model else None,
                "converged": self.models[model].converged,
            }
            for j, outcome in enumerate(self.studies.outcomes)
            for model, effect in effects_by_model(self, j).items()
        ).astype(dict.fromkeys(["prediction_lower", "prediction_upper", "prob_beyond", "D"], float))

    def to_arviz(self) -> Any:
        """The draws as ArviZ plots them: `InferenceData`, or from ArviZ 1.0 a `DataTree`.

        The group `posterior` is the model asked for, and `posterior_nbc` the uncorrected one
        beside it. Each subgroup analysis and meta-regression adds groups such as
        `moderator1_nbc`. Ratios are logs here.
        """
        return as_inference_data({name: each.draws for name, each in self._draw_groups().items()})

    def figure(self, name: str = "forest") -> "Figure":
        """One figure of `absorb plot` as a Matplotlib figure, with no file written.

        `name` is its file's name without the ending: "forest", "intervals", "densities",
        "funnel", "trace" and so on, or "forest_2" for a second sheet.
        """
        return PAIRWISE.figures(self).live(name)


@naming_keywords
@under_recipe
def fit(
    studies: Table,
    *,
    model: str = "absorb",
    favoured: str | Sequence[str] | None = None,
    threshold: PerOutcome = None,
    baseline_risk: float | Sequence[float | None] | None = None,
    subgroup: str | Sequence[str] | None = None,
    moderator: str | Sequence[str] | None = None,
    likelihood: str = "published",
    missing_studies: int | None = None,
    fix_rho: PerOutcome = None,
    fix_odds: float | None = None,
    priors: str = "paper",
    tau_prior: str | None = None,
    counts: str = "normal",
    mu_sd: PerOutcome = None,
    tau_scale: PerOutcome = None,
    gamma0_range: Sequence[float] | None = None,
    gamma1_max: PerOutcome = None,
    formulation: str = "fast",
    level: float = 0.95,
    seed: int | None = None,
    chains: int = 3,
    min_ess: int = 2000,
    max_iterations: int = 100_000,
    iterations: int | None = None,
    burn_in: int | None = None,
    jobs: int | None = None,
) -> Fit:
    """Fit the uncorrected and the corrected model, and compare them.

    The keywords are the options of `absorb fit`. Subgroups and meta-regressions are the result's
    `moderators`.

    Parameters
    ----------
    studies
        A table from `read_studies`, or a file, a recipe or a data frame for it to read. The
        keywords that you give win over a recipe's `[fit]`.
    jobs
        The most chains to run at once; by default, the CPUs that the process may use.

    Returns
    -------
    Fit
        Print it, or use its `to_frame`, `to_arviz`, `figure`, `save` and `write_report`.

    Raises
    ------
    InputError
        If the table or the settings cannot be used. A fit that has not converged does not
        raise: check its `converged`.
    EngineError
        If JAGS fails.

    Examples
    --------
    >>> result = fit("sample_data/linde2015.csv", min_ess=400, seed=1, jobs=1)
    >>> result.converged
    True
    >>> result.to_frame()[["outcome", "model", "significant"]].head(2)
              outcome   model  significant
    0  Early response     nbc         True
    1  Early response  absorb         True
    """
    given = dict(locals())
    settings = Settings(**{name: given[name] for name in options_of("fit")})
    return Fit._of(PAIRWISE.fit(studies_of(studies), settings, jobs))


@naming_keywords
def load_result(path: Place) -> Fit | NetworkFit | ReviewFit:
    """Open what `absorb fit`, `network` or `review` saved.

    Parameters
    ----------
    path
        A results folder, with its draws if they were kept, or a fit's JSON file alone.

    Raises
    ------
    InputError
        If it is not a whole result, or comes from a later version.
    """
    kind, result = load(Path(path))
    result = kind.with_table(result, with_saved_recipe(kind.table_of(result), Path(path)))
    return next(each for each in (Fit, NetworkFit, ReviewFit) if each._kind is kind)._of(result)
