"""The whole review, as the rest of absorb sees it."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from absorb_cli.analyses.analysis import AnalysisKind
from absorb_cli.analyses.review import saved, tables, terminal
from absorb_cli.analyses.review.record import ReviewResult
from absorb_cli.analyses.review.trials import letters_text, ranked_trials
from absorb_cli.reading.recipes.fit_options import recipe_file
from absorb_cli.reading.whole.table import read_whole
from absorb_cli.settings import Settings, review_defaults
from absorb_cli.storage import draws, names
from absorb_cli.storage.formats import Files
from absorb_cli.storage.output import OutputFolder
from absorb_cli.studies.review import ReviewTable

if TYPE_CHECKING:
    from absorb_cli.document.blocks import Document
    from absorb_cli.document.figures.pictures import Figures
    from absorb_cli.runner import run
    from absorb_cli.sampling.run import Progress

LETTERS_FILE = "letters.txt"
# In a results folder: each finished fit, so that a later run need not make it again.
FITS_FOLDER = "fits"


class WholeReview(AnalysisKind[ReviewTable, ReviewResult]):
    """It keeps no draws: `absorb fit` gives any analysis's again."""

    command = label = "review"
    latest_schema = saved.SCHEMA
    estimates_file = names.SUMMARY_FILE
    batch_ignores = ("node_splitting", "missing_studies", "formulation", "subgroup", "moderator")
    batch_lists_outcomes = False

    defaults = staticmethod(review_defaults)
    read = staticmethod(read_whole)
    table_json = staticmethod(saved.table_json)
    result_json = staticmethod(saved.result_json)
    from_fields = staticmethod(saved.from_fields)
    summary_text = staticmethod(terminal.summary_text)
    verdict_text = staticmethod(terminal.verdict_text)
    summary_csv = staticmethod(tables.table_csv)
    batch_cells = staticmethod(tables.batch_cells)

    def fit(
        self,
        table: ReviewTable,
        settings: Settings,
        jobs: int | None,
        progress: "Progress | None" = None,
    ) -> ReviewResult:
        from absorb_cli.runner.execution import Execution

        return self.fit_in(None, table, settings, Execution(jobs))

    def fit_in(
        self,
        folder: Path | None,
        table: ReviewTable,
        settings: Settings,
        execution: "run.Execution",
        progress: "run.Progress" = lambda counts, ended: None,
    ) -> ReviewResult:
        """With a results folder, a run can be resumed, and refits only what has changed."""
        from absorb_cli.analyses.review.fit import fit_review, run_here, run_in_folder

        if not folder and execution.jobs == 1 and not (execution.scheduler or execution.timeout):
            return fit_review(table, settings, partial(run_here, progress=progress))
        with tempfile.TemporaryDirectory() as passing:
            fits = OutputFolder((folder or Path(passing)) / FITS_FOLDER)
            own = partial(run_in_folder, folder=fits, execution=execution, progress=progress)
            return fit_review(table, settings, own)

    def figures(self, result: ReviewResult, folder: Path | None = None) -> "Figures":
        from absorb_cli.analyses.review.report.forest import figures_of

        return figures_of(result, self.digest_of(result))

    def document(self, result: ReviewResult, folder: Path | None, figures: "Figures") -> "Document":
        from absorb_cli.analyses.review.report.sections import review_document

        return review_document(result, figures)

    def table_of(self, result: ReviewResult) -> ReviewTable:
        return result.table

    def with_table(self, result: ReviewResult, table: ReviewTable) -> ReviewResult:
        return replace(result, table=table)

    def kept_models(self, result: ReviewResult) -> list[draws.KeptModel]:
        return []

    def with_draws(self, result: ReviewResult, folder: Path) -> ReviewResult:
        return result

    def file_names(
        self, settings: Settings | None, outcomes: int, *, keep_draws: bool, csv_draws: bool
    ) -> list[str]:
        own = (f"{name}.csv" for name in tables.TABLES)
        return [*own, LETTERS_FILE, names.RECIPE_FILE, names.RESULT_FILE]

    def input_files(self, table: ReviewTable, settings: Settings, folder: Path | None) -> Files:
        """A table that came from no file has no recipe."""
        if "file" not in table.recipe:
            return {}
        return {names.RECIPE_FILE: recipe_file(table.recipe, settings, folder)}

    def result_files(self, result: ReviewResult, *, keep_draws: bool, csv_draws: bool) -> Files:
        files: Files = {f"{name}.csv": tables.table_csv(result, name) for name in tables.TABLES}
        return files | {LETTERS_FILE: letters_text(ranked_trials(result))}


REVIEW = WholeReview()
