"""What a result of any analysis can do in Python."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

from absorb_cli.analyses.analysis import AnyAnalysis
from absorb_cli.analyses.kinds import saver
from absorb_cli.analyses.outputs import write_report_file
from absorb_cli.api.calls import Place, naming_keywords, warn
from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import as_keyword
from absorb_cli.common.safe_text import printable
from absorb_cli.common.terminal import paragraphs
from absorb_cli.storage.draws import draw_groups
from absorb_cli.storage.formats import SavedRecord
from absorb_cli.storage.names import POSTERIOR_FILE
from absorb_cli.storage.netcdf import DrawGroup

if TYPE_CHECKING:
    from _typeshed import DataclassInstance


class PublicResult:
    """Mixed into the record of the analysis that `_kind` is."""

    _kind: ClassVar[AnyAnalysis]

    @classmethod
    def _of(cls, record: "DataclassInstance") -> Self:
        return cls(**{field.name: getattr(record, field.name) for field in fields(record)})

    def __repr__(self) -> str:
        said = self._kind.table_of(self).columns_used.splitlines()
        said += [notice.line for notice in cast(SavedRecord, self).warnings]
        parts = paragraphs(said, as_keyword), self._kind.summary_text(self, as_keyword)
        return printable("\n".join(filter(None, parts)))

    @naming_keywords
    def save(self, folder: Place, *, report: bool = False, draws_csv: bool = False) -> None:
        """Save a results folder, as the command's `-o` does; with `report`, both reports too."""
        kind, record = self._kind, cast(SavedRecord, self)
        options: dict[str, Any] = {"report": report, "csv_draws": draws_csv}
        warn(
            saver(Path(folder), kind, kind.table_of(self), record.settings, **options).save(record)
        )

    @naming_keywords
    def write_report(self, path: Place) -> None:
        """Write the report alone, to a file whose name ends in .html or .docx."""
        warn(write_report_file(self._kind, cast(SavedRecord, self), Path(path)))

    def _draw_groups(self) -> dict[str, DrawGroup]:
        if groups := draw_groups(self._kind.kept_models(self)):
            return groups
        raise InputError(
            f"This result was opened without draws. Open a folder with {POSTERIOR_FILE}."
        )
