"""Fit a network of treatments, and look at the result."""

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from absorb_cli.analyses.network import tables
from absorb_cli.analyses.network.folder import load_network, posterior_groups
from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.analyses.network.saver import NetworkSaver
from absorb_cli.analyses.network.terminal import summary_text
from absorb_cli.analyses.pairwise.folder import POSTERIOR_FILE
from absorb_cli.analyses.pairwise.terminal import wrapped
from absorb_cli.analyses.recognition import load_table
from absorb_cli.api.calls import Place, settle, warn, with_recipe, with_saved_recipe
from absorb_cli.common.errors import InputError
from absorb_cli.common.keywords import as_keywords, naming_keywords
from absorb_cli.common.safe_text import printable
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_arms
from absorb_cli.sampling.diagnostics import as_inference_data
from absorb_cli.settings import network_defaults

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class NetworkFit(NetworkResult):
    """What `fit_network` gives, and `load_result` of a network. It prints as the command does."""

    def __repr__(self) -> str:
        warnings = (wrapped(as_keywords(notice.line)) for notice in self.warnings)
        return printable("\n".join([*warnings, summary_text(self)]))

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
        if not self.draws:
            raise InputError(
                f"This result was opened without draws. Open a folder with {POSTERIOR_FILE}."
            )
        groups = posterior_groups(self)
        return as_inference_data(
            {name: group.draws for name, group in groups.items()},
            {name: {"d": group.labels} for name, group in groups.items()},
        )

    def figure(self, name: str = "network") -> "Figure":
        """One figure of `absorb plot`: "network", "forest", "league", "ranks" or "funnel".

        With several outcomes, add the number of one, as in "forest2".
        """
        from absorb_cli.analyses.network.figures.catalogue import live_figure

        return live_figure(self, name)

    @naming_keywords
    def save(self, folder: Place, *, report: bool = False, draws_csv: bool = False) -> None:
        """Save a results folder, as `absorb network -o` does; with `report`, both reports too."""
        path = Path(folder)
        saver = NetworkSaver(path, self.table, self.settings, report=report, csv_draws=draws_csv)
        warn(saver.save(self))

    @naming_keywords
    def write_report(self, path: Place) -> None:
        """Write the report alone, to a file whose name ends in .html or .docx."""
        from absorb_cli.analyses.network.reports import write_report_file

        warn(write_report_file(self, Path(path)))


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
    # Here, so that opening a saved result never starts JAGS.
    from absorb_cli.analyses.network.fit import fit_table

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
    return _as_fit(fit_table(table, settings, jobs))


def opened_network(path: Path) -> NetworkFit:
    result = load_network(path)
    return _as_fit(replace(result, table=with_saved_recipe(result.table, path)))


def _as_fit(result: NetworkResult) -> NetworkFit:
    return NetworkFit(**{field.name: getattr(result, field.name) for field in fields(result)})
