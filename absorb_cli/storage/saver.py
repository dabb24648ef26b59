"""Save any analysis in a results folder, for the command line, a batch and Python alike."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Generic

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.prose import listed
from absorb_cli.settings import Settings
from absorb_cli.storage import names
from absorb_cli.storage.disk import make_folder
from absorb_cli.storage.formats import AnyTable, Files, Format, Found, Table
from absorb_cli.storage.output import OutputFolder, is_output
from absorb_cli.studies.measures import MOST_OUTCOMES

PICTURE_ENDINGS = (".png", ".svg", ".pdf")


class Saver(Generic[Table, Found]):
    """Made before the fit, since it refuses at once a folder where saving would fail.

    Saving leaves no file of an earlier fit of any of the `kinds`. `inputs` are never replaced.
    """

    def __init__(
        self,
        path: Path,
        kind: Format[Table, Found],
        table: Table,
        settings: Settings,
        *,
        kinds: Sequence[Format[Any, Any]],
        inputs: Sequence[str] = (),
        report: bool = False,
        csv_draws: bool = False,
    ) -> None:
        self._output = OutputFolder(path, [*inputs, *source_files(table)], kind.vouches)
        self._kind, self._kinds, self._report, self._csv_draws = kind, kinds, report, csv_draws
        make_folder(path)
        if (path / names.BATCH_FILE).exists() and is_output(path / names.BATCH_FILE):
            raise InputError(f"{path} holds a batch's results. Save in a new folder.")
        # An input can be fitted again where it lies, if it is known that it would not change.
        known = kind.input_files(table, settings.for_outcomes(table.outcomes), path)
        wanted = kind.file_names(
            settings, len(table.outcomes), keep_draws=True, csv_draws=csv_draws
        )
        self._output.claim([*wanted, *[names.REPORT_FILE] * report], known)

    def save(self, result: Found) -> list[Notice]:
        """The fit and its reports are replaced together or not at all. Returns warnings."""
        path = self._output.path
        reports, notices = self._kind.reports(result, path) if self._report else ({}, [])
        files = reports | folder_files(self._kind, result, path, csv_draws=self._csv_draws)
        earlier = every_file_name(self._kinds, csv_draws=True)
        self._output.write(files, earlier, as_one=True, optional=[names.WORD_FILE])
        return self._output.notices + notices + _stale_warnings(path, self._kind.digest_of(result))


def folder_files(
    kind: Format[Table, Found],
    result: Found,
    folder: Path | None = None,
    *,
    keep_draws: bool = True,
    csv_draws: bool = False,
) -> Files:
    """A fit's files by name. The JSON comes last, so that it marks a finished folder."""
    return (
        kind.input_files(kind.table_of(result), result.settings, folder)
        | kind.result_files(result, keep_draws=keep_draws, csv_draws=csv_draws)
        | {names.RESULT_FILE: json.dumps(kind.to_json(result), indent=2, allow_nan=False) + "\n"}
    )


def every_file_name(
    kinds: Iterable[Format[Any, Any]],
    settings: Settings | None = None,
    *,
    keep_draws: bool = True,
    csv_draws: bool = False,
) -> list[str]:
    each = (
        kind.file_names(settings, MOST_OUTCOMES, keep_draws=keep_draws, csv_draws=csv_draws)
        for kind in kinds
    )
    return [*dict.fromkeys(name for own in each for name in own)]


def source_files(table: AnyTable) -> list[str]:
    """What the table was read from, which saving must not replace."""
    return [table.recipe[key] for key in ("file", "origin") if key in table.recipe]


def stale_reports(folder: Path, digest: str) -> list[Path]:
    return _stale((folder / names.REPORT_FILE, folder / names.WORD_FILE), digest)


def stale_figures(folder: Path, digest: str) -> list[Path]:
    return _stale((p for p in sorted(folder.glob("*")) if p.suffix in PICTURE_ENDINGS), digest)


def stale_figure_warnings(folder: Path, stale: Sequence[Path]) -> list[Notice]:
    """An earlier fit's figures may still be wanted, so they are named rather than deleted."""
    left = listed([path.name for path in stale], most=20)
    message = f"Left in {folder} from earlier results, and not renewed: {left}."
    return [Notice("stale_figures", message)] if stale else []


def _stale(paths: Iterable[Path], digest: str) -> list[Path]:
    """Reports and figures carry the digest of their fit, as plain text in their metadata."""
    ours = (path for path in paths if path.is_file() and is_output(path))
    return [path for path in ours if digest.encode() not in path.read_bytes()]


def _stale_warnings(folder: Path, digest: str) -> list[Notice]:
    figures = folder / names.FIGURES_FOLDER
    return [
        Notice("stale_report", f"{path} is of an earlier fit. Run `absorb report` to renew it.")
        for path in stale_reports(folder, digest)
    ] + stale_figure_warnings(figures, stale_figures(figures, digest))
