"""Save a fit or a sensitivity analysis in a folder, for the command line and for Python alike."""

from collections.abc import Callable
from pathlib import Path

from absorb_cli.analyses.pairwise import folder
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.released import follows_from_fit
from absorb_cli.analyses.sensitivity import saved as storage
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.common.errors import Notice
from absorb_cli.reading.recipes.fit_options import recipe_file
from absorb_cli.settings import Settings
from absorb_cli.storage.disk import make_folder
from absorb_cli.storage.output import OutputFolder
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.prepared import prepared_csv
from absorb_cli.studies.table import Studies


class FitSaver:
    """Made before the fit, since it refuses at once a folder where saving would fail."""

    def __init__(
        self,
        path: Path,
        studies: Studies,
        settings: Settings,
        *inputs: str,
        report: bool,
        csv_draws: bool,
    ) -> None:
        self._output = OutputFolder(path, [*inputs, *input_files(studies)], follows_from_fit)
        self._report, self._csv_draws = report, csv_draws
        names = folder.result_names(settings, csv_draws=csv_draws)
        known = {
            folder.STUDIES_FILE: prepared_csv(studies),
            folder.RECIPE_FILE: recipe_file(
                studies.recipe, settings.for_outcomes(studies.outcomes), path
            ),
        }
        folder.claim_folder(self._output, [*names, folder.REPORT_FILE] if report else names, known)

    def save(self, result: Result) -> list[Notice]:
        """Returns warnings about the folder."""
        files = folder.result_files(result, self._output.path, csv_draws=self._csv_draws)
        return replace_fit(self._output, files, _write_report if self._report else None)


def replace_fit(
    output: OutputFolder,
    files: dict[str, str | bytes],
    write_report: Callable[[Path], list[Notice]] | None,
) -> list[Notice]:
    # The old reports go with the old fit, in case the new ones are never drawn.
    folder.write_result_files(output, files, folder.REPORT_FILES if write_report else ())
    return output.notices + (write_report or folder.stale_output_warnings)(output.path)


def _write_report(path: Path) -> list[Notice]:
    from absorb_cli.document.html import write_report

    return write_report(path)


class SensitivitySaver:
    """The same for a sensitivity analysis."""

    def __init__(self, path: Path, studies: Studies, *inputs: str) -> None:
        self._output = OutputFolder(
            path, [*inputs, *input_files(studies)], storage.follows_from_analysis
        )
        self._recipe = studies.recipe
        make_folder(path)
        self._output.claim(storage.SENSITIVITY_NAMES)

    def save(self, found: Sensitivity) -> list[Notice]:
        from absorb_cli.analyses.sensitivity.figure import sensitivity_figure

        self._output.write(storage.sensitivity_files(found), [storage.FIGURE_FILE], as_one=True)
        self._output.write({storage.FIGURE_FILE: sensitivity_figure(found)})
        path = self._output.path
        # A fit's recipe stays, since it must repeat that fit.
        if "file" in self._recipe and not (path / folder.RESULT_FILE).exists():
            self._output.offer(folder.RECIPE_FILE, recipe_file(self._recipe, found.settings, path))
        return self._output.notices


def input_files(studies: Studies | ArmTable) -> list[str]:
    """What the table was read from, which saving must not replace."""
    return [studies.recipe[key] for key in ("file", "origin") if key in studies.recipe]
