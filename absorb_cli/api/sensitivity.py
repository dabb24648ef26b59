"""A sensitivity analysis in one call."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.analyses.sensitivity.saved import SensitivitySaver, sensitivity_records
from absorb_cli.analyses.sensitivity.terminal import sensitivity_text
from absorb_cli.api.calls import Place, Table, naming_keywords, settle, studies_of, warn
from absorb_cli.common.messages import as_keyword
from absorb_cli.common.terminal import paragraphs
from absorb_cli.settings import Variations, defaults_of, options_of
from absorb_cli.studies.table import Studies

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class SensitivityAnalysis:
    """What `sensitivity_analysis` gives. It prints as `absorb sensitivity` does."""

    _found: Sensitivity
    _studies: Studies

    def __repr__(self) -> str:
        warnings = paragraphs((notice.line for notice in self._found.warnings), as_keyword)
        return "\n".join(filter(None, [warnings, sensitivity_text(self._found, as_keyword)]))

    @property
    def conclusions(self) -> tuple[str, ...]:
        """A few lines for each outcome."""
        return self._found.conclusions

    @property
    def converged(self) -> bool:
        return self._found.converged

    def to_frame(self) -> "DataFrame":
        """The table of sensitivity.csv: a row for each scenario and outcome."""
        import pandas as pd

        return pd.DataFrame(sensitivity_records(self._found))

    def figure(self) -> "Figure":
        """Every scenario's intervals as a Matplotlib figure, with no file written."""
        from absorb_cli.analyses.sensitivity.figure import sensitivity_figures

        return sensitivity_figures(self._found).live("sensitivity")

    @naming_keywords
    def save(self, folder: Place) -> None:
        """Save as `absorb sensitivity -o` does. Later reports of a fit there include it."""
        warn(SensitivitySaver(Path(folder), self._studies).save(self._found))


@naming_keywords
def sensitivity_analysis(
    studies: "Table | Result",
    *,
    k_values: Sequence[int] | None = None,
    rho_values: Sequence[float] | None = None,
    odds_values: Sequence[float] | None = None,
    leave_one_out: bool = False,
    **options: Any,
) -> SensitivityAnalysis:
    """Ask the same question under other assumptions and methods, as `absorb sensitivity` does.

    Parameters
    ----------
    studies
        As for `fit`; or a result, whose table and options are then taken.
    k_values, rho_values, odds_values
        The numbers of missing studies, the selection correlations and the odds ratios of reporting
        to try, in place of the default ranges.
    leave_one_out
        Also refit without each study in turn.
    **options
        As for `fit`, less `fix_rho`, `fix_odds`, `formulation`, `baseline_risk`, `subgroup` and
        `moderator`.

    Returns
    -------
    SensitivityAnalysis
        Print it, or use its `conclusions`, `to_frame`, `figure` and `save`.
    """
    # Here, so that opening a saved result never starts JAGS.
    from absorb_cli.analyses.sensitivity.fit import analyse_sensitivity

    if unknown := sorted(options.keys() - {*options_of("sensitivity"), "jobs"}):
        raise TypeError(f"sensitivity_analysis() got an unexpected keyword argument {unknown[0]!r}")
    variations = Variations(k_values, rho_values, odds_values, leave_one_out)
    if isinstance(studies, Result):
        studies = replace(
            studies.studies, recipe={**studies.studies.recipe, "fit": asdict(studies.settings)}
        )
    table = studies_of(studies)
    settings, jobs = settle(table, options, defaults_of(options_of("sensitivity")))
    found = analyse_sensitivity(table, settings, variations, jobs)
    return SensitivityAnalysis(found, table)
