"""Fit a network of treatments, and look at the result."""

from typing import TYPE_CHECKING, Any

from absorb_cli.analyses.network import tables
from absorb_cli.analyses.network.kind import NETWORK
from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.api.calls import Place, naming_keywords, read_and_fit
from absorb_cli.api.results import PublicResult
from absorb_cli.common.errors import InputError
from absorb_cli.sampling.diagnostics import as_inference_data

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class NetworkFit(PublicResult, NetworkResult):
    """What `fit_network` gives, and `load_result` of a network. It prints as the command does."""

    _kind = NETWORK

    @naming_keywords
    def to_frame(self, name: str = "effects") -> "DataFrame":
        """One of the folder's tables: "effects", "league", "ranks", "node_splits" and so on."""
        import pandas as pd

        if name not in tables.TABLES:
            raise InputError(f'A network has no table "{name}". It has {", ".join(tables.TABLES)}.')
        header, rows = tables.cells_of(self, name)
        return pd.DataFrame(rows, columns=header)

    def to_arviz(self) -> Any:
        """The draws, in the groups of posterior.nc. `d` runs along `treatment`; ratios are logs."""
        groups = self._draw_groups()
        return as_inference_data(
            {name: group.draws for name, group in groups.items()},
            {name: {"d": group.labels} for name, group in groups.items()},
        )

    def figure(self, name: str = "network") -> "Figure":
        """One figure of `absorb plot`: "network", "forest", "league", "ranks" or "funnel".

        With several outcomes, add the number of one, as in "forest2".
        """
        return NETWORK.figures(self).live(name)


@naming_keywords
def fit_network(data: "Place | DataFrame", **options: Any) -> NetworkFit:
    """Fit a network meta-analysis to each outcome, uncorrected and corrected.

    Parameters
    ----------
    data
        A recipe, a sheet or a data frame that names each study's treatments.
    **options
        The keywords of `read_studies`, such as `outcomes` and `control`; those of `fit` that
        `absorb network` has, such as `favoured` and `seed`; and `node_splitting=True`. `model` is
        "significance" unless given.

    Returns
    -------
    NetworkFit
        Print it, or use its `to_frame`, `to_arviz`, `figure`, `save` and `write_report`.

    Examples
    --------
    >>> result = fit_network("sample_data/depression_network.toml", min_ess=400, seed=1, jobs=1)
    >>> result.to_frame()[["outcome", "treatment", "versus", "model"]].head(2)
        outcome  treatment   versus         model
    0  Response  Hypericum  Placebo           nbc
    1  Response  Hypericum  Placebo  significance
    """
    return NetworkFit._of(read_and_fit(NETWORK, "fit_network", data, options))
