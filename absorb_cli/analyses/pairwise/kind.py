"""The pairwise analysis, as the rest of absorb sees it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from absorb_cli.analyses.analysis import OutlinedAnalysis
from absorb_cli.analyses.missing_csv import MISSING_FILES, missing_files
from absorb_cli.analyses.moderators import saved as moderators
from absorb_cli.analyses.pairwise import saved, tables, terminal
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.errors import InputError
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.reading.read import read_with
from absorb_cli.reading.recipes.fit_options import recipe_file
from absorb_cli.settings import MODELS, Settings, defaults_of, options_of
from absorb_cli.storage import draws, loader, names
from absorb_cli.storage.disk import as_bytes
from absorb_cli.storage.formats import Files, Json
from absorb_cli.studies.prepared import prepared_csv
from absorb_cli.studies.table import Studies

if TYPE_CHECKING:
    from absorb_cli.document.figures.pictures import Figures
    from absorb_cli.document.outline import Account
    from absorb_cli.sampling.run import Progress


class Pairwise(OutlinedAnalysis[Studies, Result]):
    command = "fit"
    latest_schema = saved.LATEST_SCHEMA
    estimates_file = "findings.csv"
    batch_chooses_outcomes = True
    batch_ignores = ("node_splitting",)

    read = staticmethod(read_with)
    result_json = staticmethod(saved.result_json)
    from_fields = staticmethod(saved.from_fields)
    summary_text = staticmethod(terminal.summary_text)
    verdict_text = staticmethod(terminal.verdict_text)
    summary_csv = staticmethod(tables.summary_csv)
    batch_cells = staticmethod(tables.batch_cells)

    def defaults(self) -> dict[str, Any]:
        return defaults_of(options_of("fit"))

    def fit(
        self,
        table: Studies,
        settings: Settings,
        jobs: int | None,
        progress: "Progress | None" = None,
    ) -> Result:
        from absorb_cli.analyses.pairwise.fit import fit_with

        return fit_with(table, settings, jobs, progress)

    def figures(self, result: Result, folder: Path | None = None) -> "Figures":
        from absorb_cli.analyses.pairwise.figures.catalogue import figures_of
        from absorb_cli.analyses.sensitivity.saved import sensitivity_beside

        digest = self.digest_of(result)
        return figures_of(
            result, digest, *sensitivity_beside(result.studies, result.settings, digest, folder)
        )

    def account(self, result: Result, folder: Path | None = None) -> "Account":
        from absorb_cli.analyses.pairwise.report.sections import account_of
        from absorb_cli.analyses.sensitivity.saved import sensitivity_beside

        digest = self.digest_of(result)
        return account_of(
            result, sensitivity_beside(result.studies, result.settings, digest, folder)[0]
        )

    def table_of(self, result: Result) -> Studies:
        return result.studies

    def with_table(self, result: Result, table: Studies) -> Result:
        return replace(result, studies=table)

    def table_json(self, table: Studies) -> Json:
        return {"table": saved.table_columns(table), "arms": saved.arm_columns(table)}

    def kept_models(self, result: Result) -> list[draws.KeptModel]:
        return _own_models(result) + moderators.kept_models(result)

    def file_names(
        self, settings: Settings | None, outcomes: int, *, keep_draws: bool, csv_draws: bool
    ) -> list[str]:
        wanted = {"keep_draws": keep_draws, "csv_draws": csv_draws}
        found = [*tables.TABLES, *MISSING_FILES, names.STUDIES_FILE, names.RECIPE_FILE]
        found += draws.model_file_names(
            [UNCORRECTED, settings.model] if settings else MODELS, **wanted
        )
        if not settings or settings.subgroup or settings.moderator:
            found += moderators.file_names(**wanted)
        return [*found, names.RESULT_FILE]

    def input_files(self, table: Studies, settings: Settings, folder: Path | None) -> Files:
        return {
            names.STUDIES_FILE: prepared_csv(table),
            names.RECIPE_FILE: recipe_file(table.recipe, settings, folder),
        }

    def result_files(self, result: Result, *, keep_draws: bool, csv_draws: bool) -> Files:
        return {
            **{name: text for name, table in tables.TABLES.items() if (text := table(result))},
            **missing_files(result.studies),
            **draws.model_files(_own_models(result), keep_draws=keep_draws, csv_draws=csv_draws),
            **moderators.files(result, keep_draws=keep_draws, csv_draws=csv_draws),
        }

    def with_draws(self, result: Result, folder: Path) -> Result:
        models = draws.opened_models(folder, _own_models(result))
        return replace(
            moderators.with_draws(result, folder),
            draws={each.model: each.draws for each in models if each.draws},
            model_texts={each.model: each.code for each in models if each.code},
        )

    def vouches(self, path: Path, content: bytes) -> bool:
        """The first release left no receipts, but its tables and draws can be written again."""
        with suppress(InputError):
            result = replace(loader.load(path.parent, [self])[1], model_texts={})
            files = self.result_files(
                result, keep_draws=True, csv_draws=path.stem.startswith("draws")
            )
            files[names.STUDIES_FILE] = prepared_csv(result.studies)
            return path.name in files and content == as_bytes(files[path.name])
        return False


def _own_models(result: Result) -> list[draws.KeptModel]:
    return [
        draws.KeptModel(
            model,
            draws.group_name(model, result.settings.model),
            model,
            fit,
            result.draws.get(model, {}),
            result.model_texts.get(model, ""),
        )
        for model, fit in result.models.items()
    ]


PAIRWISE = Pairwise()
