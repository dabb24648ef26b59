"""Fit a network of treatments, and look at the result."""

import os
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from absorb_cli.analyses.network import tables
from absorb_cli.analyses.network.kind import NETWORK
from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.api.calls import Place, naming_keywords, settle, with_recipe
from absorb_cli.api.results import PublicResult
from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_arms
from absorb_cli.sampling.diagnostics import as_inference_data
from absorb_cli.settings import network_defaults
from absorb_cli.storage.loader import load_table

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
    names = [field.name for field in fields(ReadOptions) if field.name in options]
    reading, defaults = (
        ReadOptions(**{name: options.pop(name) for name in names}),
        network_defaults(),
    )
    if unknown := sorted(options.keys() - {*defaults, "jobs"}):
        raise TypeError(f"fit_network() got an unexpected keyword argument {unknown[0]!r}")
    loaded = load_table(data) if isinstance(data, str | os.PathLike) else data
    table = with_recipe(read_arms(loaded, reading), data, loaded, reading)
    settings, jobs = settle(table, options, defaults)
    return NetworkFit._of(NETWORK.fit(table, settings, jobs))
