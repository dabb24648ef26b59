"""What the commands, a batch and the Python functions ask of any kind of analysis.

A subclass imports its sampler, figures and report only when they are asked for, so that a plain
fit never loads Matplotlib, and opening a saved result never starts JAGS.
"""

from abc import abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import Voice, as_flag
from absorb_cli.reading.options import ReadOptions
from absorb_cli.settings import Settings
from absorb_cli.storage.draws import KeptModel
from absorb_cli.storage.formats import Files, Format, Found, Table
from absorb_cli.storage.names import REPORT_FILE, WORD_FILE

if TYPE_CHECKING:
    from absorb_cli.document.blocks import Document
    from absorb_cli.document.figures.pictures import Figures
    from absorb_cli.document.outline import Account
    from absorb_cli.sampling.run import Progress


class AnalysisKind(Format[Table, Found]):
    # The table of its estimates as a report gives them.
    estimates_file: str
    # In a batch: whether the paper's rules choose its outcomes, and the options that it ignores.
    batch_chooses_outcomes = False
    batch_ignores: tuple[str, ...] = ()
    # Whether each of its outcomes has columns in a batch's summary.
    batch_lists_outcomes = True

    @abstractmethod
    def defaults(self) -> dict[str, Any]:
        """The options that it takes, each with its default."""

    @abstractmethod
    def read(self, source: Any, options: ReadOptions) -> Table: ...

    @abstractmethod
    def fit(
        self, table: Table, settings: Settings, jobs: int | None, progress: "Progress | None" = None
    ) -> Found: ...

    @abstractmethod
    def with_table(self, result: Found, table: Table) -> Found: ...

    @abstractmethod
    def kept_models(self, result: Found) -> list[KeptModel]:
        """Every model that was fitted."""

    @abstractmethod
    def summary_text(self, result: Found, voice: Voice = as_flag) -> str:
        """For a terminal, ending in `verdict_text`."""

    @abstractmethod
    def verdict_text(self, result: Found, voice: Voice = as_flag) -> str: ...

    @abstractmethod
    def summary_csv(self, result: Found) -> str: ...

    @abstractmethod
    def batch_cells(self, result: Found) -> dict[str, Any]:
        """Its own part of a row of a batch's summary."""

    @abstractmethod
    def figures(self, result: Found, folder: Path | None = None) -> "Figures":
        """With those of anything in `folder` that belongs to this fit."""

    @abstractmethod
    def document(self, result: Found, folder: Path | None, figures: "Figures") -> "Document":
        """Its report, likewise."""

    def reports(self, result: Found, folder: Path | None) -> tuple[Files, list[Notice]]:
        from absorb_cli.document.html import html_text
        from absorb_cli.document.word import word_bytes

        figures = self.figures(result, folder)
        document = self.document(result, folder, figures)
        files: Files = {REPORT_FILE: html_text(document), WORD_FILE: word_bytes(document)}
        return files, list(figures.warnings)


class OutlinedAnalysis(AnalysisKind[Table, Found]):
    """One whose report follows the shared outline."""

    @abstractmethod
    def account(self, result: Found, folder: Path | None = None) -> "Account":
        """Its part of that outline."""

    def document(self, result: Found, folder: Path | None, figures: "Figures") -> "Document":
        from absorb_cli.document.outline import document_of

        return document_of(self.account(result, folder), figures)


AnyAnalysis = AnalysisKind[Any, Any]
