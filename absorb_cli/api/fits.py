"""Fit a table, or open a saved fit, and look at the result."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from absorb_cli.analyses.moderators import saved as moderator_files
from absorb_cli.analyses.network.folder import is_network
from absorb_cli.analyses.pairwise import folder, notebook
from absorb_cli.analyses.pairwise import terminal as fit_summary
from absorb_cli.analyses.pairwise import words as phrases
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.saver import FitSaver
from absorb_cli.api.calls import Place, Table, studies_of, under_recipe, warn, with_saved_recipe
from absorb_cli.api.networks import NetworkFit, opened_network
from absorb_cli.common.errors import InputError
from absorb_cli.common.keywords import naming_keywords
from absorb_cli.sampling.diagnostics import as_inference_data
from absorb_cli.settings import Settings, options_of
from absorb_cli.storage import netcdf

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

PerOutcome = float | Sequence[float] | None


class Fit(Result):
    """What `fit` and `load_result` give. It prints as `absorb fit` does, or as Jupyter's table."""

    def __repr__(self) -> str:
        preamble = map(fit_summary.wrapped, fit_summary.preamble(self))
        return "\n".join([*preamble, fit_summary.summary_text(self)])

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
            for model, effect in phrases.effects_by_model(self, j).items()
        ).astype(dict.fromkeys(["prediction_lower", "prediction_upper", "prob_beyond", "D"], float))

    def to_arviz(self) -> Any:
        """The draws as ArviZ plots them: `InferenceData`, or from ArviZ 1.0 a `DataTree`.

        The group `posterior` is the model asked for, and `posterior_nbc` the uncorrected one
        beside it. Each subgroup analysis and meta-regression adds groups such as
        `moderator1_nbc`. Ratios are logs here.
        """
        if not self.draws:
            raise InputError(
                f"This result was opened without draws. Open a folder with {folder.POSTERIOR_FILE}."
            )
        main = self.settings.model
        groups = {netcdf.group_name(model, main): draws for model, draws in self.draws.items()}
        if self.moderator_draws:
            groups |= {name: g.draws for name, g in moderator_files.draw_groups(self).items()}
        return as_inference_data(groups)

    def figure(self, name: str = "forest") -> "Figure":
        """One figure of `absorb plot` as a Matplotlib figure, with no file written.

        `name` is its file's name without the ending: "forest", "intervals", "densities",
        "funnel", "trace" and so on, or "forest_2" for a second sheet.
        """
        from absorb_cli.document.figures.pictures import live_figure

        return live_figure(self, name)

    @naming_keywords
    def save(self, folder: Place, *, report: bool = False, draws_csv: bool = False) -> None:
        """Save a results folder, as `absorb fit -o` does; with `report`, both reports too."""
        saver = FitSaver(
            Path(folder), self.studies, self.settings, report=report, csv_draws=draws_csv
        )
        warn(saver.save(self))

    @naming_keywords
    def write_report(self, path: Place) -> None:
        """Write the report alone, to a file whose name ends in .html or .docx."""
        from absorb_cli.document.html import write_report_file

        warn(write_report_file(self, Path(path)))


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
    # Here, so that opening a saved result never starts JAGS.
    from absorb_cli.analyses.pairwise.fit import fit_with

    settings = Settings(**{name: given[name] for name in options_of("fit")})
    return Fit(**vars(fit_with(studies_of(studies), settings, jobs)))


@naming_keywords
def load_result(path: Place) -> Fit | NetworkFit:
    """Open what `absorb fit` or `absorb network` saved.

    Parameters
    ----------
    path
        A results folder, with its draws if they were kept, or a fit's JSON file alone.

    Raises
    ------
    InputError
        If it is not a whole result, or comes from a later version.
    """
    if is_network(Path(path)):
        return opened_network(Path(path))
    result = folder.load_result(path)
    return Fit(**vars(replace(result, studies=with_saved_recipe(result.studies, Path(path)))))
