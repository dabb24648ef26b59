"""Save a network in a folder, for the command line and for Python alike."""

from pathlib import Path

from absorb_cli.analyses.network.folder import network_files, recipe_files
from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.analyses.pairwise import folder
from absorb_cli.analyses.pairwise.saver import input_files, replace_fit
from absorb_cli.common.errors import Notice
from absorb_cli.settings import Settings
from absorb_cli.storage.output import OutputFolder
from absorb_cli.studies.arms import ArmTable


class NetworkSaver:
    """Made before the fit, since it refuses at once a folder where saving would fail."""

    def __init__(
        self,
        path: Path,
        table: ArmTable,
        settings: Settings,
        *inputs: str,
        report: bool,
        csv_draws: bool,
    ) -> None:
        self._output = OutputFolder(path, [*inputs, *input_files(table)])
        self._report, self._csv_draws = report, csv_draws
        names = folder.network_names([settings.model], len(table.outcomes), csv_draws=csv_draws)
        names += [folder.REPORT_FILE] if report else []
        folder.claim_folder(self._output, names, recipe_files(table, settings, path))

    def save(self, result: NetworkResult) -> list[Notice]:
        """Returns warnings about the folder."""

        def write_report(path: Path) -> list[Notice]:
            from absorb_cli.analyses.network.reports import write_reports

            return write_reports(result, path)

        files = network_files(result, self._output.path, csv_draws=self._csv_draws)
        return replace_fit(self._output, files, write_report if self._report else None)
