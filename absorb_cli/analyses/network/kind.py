"""The network meta-analysis, as the rest of absorb sees it."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from absorb_cli.analyses.analysis import OutlinedAnalysis
from absorb_cli.analyses.missing_csv import MISSING_FILES, missing_files
from absorb_cli.analyses.network import saved, tables, terminal
from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.reading.read import read_arms
from absorb_cli.reading.recipes.fit_options import recipe_file
from absorb_cli.settings import MODELS, Settings, network_defaults
from absorb_cli.storage import draws, names
from absorb_cli.storage.formats import EXTENDED_SCHEMA, Files
from absorb_cli.studies.arms import ArmTable

if TYPE_CHECKING:
    from absorb_cli.document.figures.pictures import Figures
    from absorb_cli.document.outline import Account
    from absorb_cli.sampling.run import Progress


class NetworkAnalysis(OutlinedAnalysis[ArmTable, NetworkResult]):
    command = label = "network"
    latest_schema = EXTENDED_SCHEMA
    estimates_file = "effects.csv"

    defaults = staticmethod(network_defaults)
    read = staticmethod(read_arms)
    table_json = staticmethod(saved.table_json)
    result_json = staticmethod(saved.result_json)
    from_fields = staticmethod(saved.from_fields)
    summary_text = staticmethod(terminal.summary_text)
    verdict_text = staticmethod(terminal.verdict_text)
    summary_csv = staticmethod(tables.summary_csv)
    batch_cells = staticmethod(tables.batch_cells)

    def fit(
        self,
        table: ArmTable,
        settings: Settings,
        jobs: int | None,
        progress: "Progress | None" = None,
    ) -> NetworkResult:
        from absorb_cli.analyses.network.fit import fit_table

        return fit_table(table, settings, jobs, progress)

    def figures(self, result: NetworkResult, folder: Path | None = None) -> "Figures":
        from absorb_cli.analyses.network.figures import forest, funnel, graph, league, ranks
        from absorb_cli.analyses.network.words import outcome_texts
        from absorb_cli.document.figures.pictures import Figures

        kinds = {
            "network": graph.draw_network,
            "forest": forest.draw_forest,
            "league": league.draw_league,
            "ranks": ranks.draw_ranks,
            "funnel": funnel.draw_funnel,
        }
        drawers = {
            text.figure_name(kind): functools.partial(draw, text)
            for text in outcome_texts(result)
            for kind, draw in kinds.items()
        }
        treatments = (each.name for found in result.findings for each in found.treatments)
        users_words = [*treatments, *(outcome.name for outcome in result.table.outcomes)]
        return Figures(drawers, users_words, self.digest_of(result), result.converged)

    def account(self, result: NetworkResult, folder: Path | None = None) -> "Account":
        from absorb_cli.analyses.network.report.sections import account_of

        return account_of(result)

    def table_of(self, result: NetworkResult) -> ArmTable:
        return result.table

    def with_table(self, result: NetworkResult, table: ArmTable) -> NetworkResult:
        return replace(result, table=table)

    def kept_models(self, result: NetworkResult) -> list[draws.KeptModel]:
        return [each for j in range(len(result.findings)) for each in _models(result, j)]

    def file_names(
        self, settings: Settings | None, outcomes: int, *, keep_draws: bool, csv_draws: bool
    ) -> list[str]:
        models = dict.fromkeys([UNCORRECTED, settings.model] if settings else MODELS)
        keys = [_numbered(model, j) for model in models for j in range(outcomes)]
        return [
            *(f"{name}.csv" for name in tables.TABLES),
            *MISSING_FILES,
            *draws.model_file_names(keys, keep_draws=keep_draws, csv_draws=csv_draws),
            *(names.RECIPE_FILE, names.RESULT_FILE),
        ]

    def input_files(self, table: ArmTable, settings: Settings, folder: Path | None) -> Files:
        """A table that came from no file has no recipe."""
        if "file" not in table.recipe:
            return {}
        return {names.RECIPE_FILE: recipe_file({**table.recipe, "network": True}, settings, folder)}

    def result_files(self, result: NetworkResult, *, keep_draws: bool, csv_draws: bool) -> Files:
        return {
            **tables.csv_files(result),
            **missing_files(result.pattern),
            **draws.model_files(
                self.kept_models(result), keep_draws=keep_draws, csv_draws=csv_draws
            ),
        }

    def with_draws(self, result: NetworkResult, folder: Path) -> NetworkResult:
        opened = iter(draws.opened_models(folder, self.kept_models(result)))
        models = [[next(opened) for _ in found.models] for found in result.findings]
        kept = tuple({each.model: each.draws for each in own} for own in models)
        return replace(
            result,
            draws=kept if models[0][0].draws else (),
            model_texts=tuple(
                {each.model: each.code for each in own if each.code} for own in models
            ),
        )


def _models(result: NetworkResult, j: int) -> list[draws.KeptModel]:
    """The effects against the reference are one variable, `d`, along `treatment`."""
    network, found = result.by_outcome[j]
    return [
        draws.KeptModel(
            _numbered(model, j),
            _numbered(draws.group_name(model, found.model_names[-1]), j),
            model,
            fit,
            result.draws[j][model] if result.draws else {},
            result.model_texts[j].get(model, "") if result.model_texts else "",
            draws.Vector("d", "treatment", network.treatments[1:]),
        )
        for model, fit in found.models.items()
    ]


def _numbered(name: str, j: int) -> str:
    """The first outcome has the files and groups of a pairwise fit."""
    return f"{name}_{j + 1}" if j else name


NETWORK = NetworkAnalysis()
