"""The reports and figures of a result of any kind, as files."""

from contextlib import suppress
from pathlib import Path

from absorb_cli.analyses.analysis import AnyAnalysis
from absorb_cli.analyses.kinds import load
from absorb_cli.analyses.sensitivity import saved as sensitivity
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.storage import saver
from absorb_cli.storage.disk import make_folder
from absorb_cli.storage.formats import SavedRecord
from absorb_cli.storage.names import FIGURES_FOLDER, REPORT_FILE, RESULT_FILE, WORD_FILE
from absorb_cli.storage.output import OutputFolder, is_output


def write_reports(folder: Path) -> list[Notice]:
    """Both reports of the results in `folder`. Returns warnings about what they lack."""
    kind, result = _load_folder(folder)
    output = OutputFolder(folder)
    # Nothing is drawn until it is known that the page can be saved.
    output.claim([REPORT_FILE])
    files, notices = kind.reports(result, folder)
    output.write(files, optional=[WORD_FILE])
    return notices + output.notices


def write_report_file(kind: AnyAnalysis, result: SavedRecord, path: Path) -> list[Notice]:
    """One report, of the kind that the name's ending says."""
    name = {".html": REPORT_FILE, ".docx": WORD_FILE}.get(path.suffix.lower())
    if not name:
        raise InputError(f"{path} must end in .html or .docx. For a folder, use `save`.")
    output = OutputFolder(path.parent)
    output.claim([path.name])
    files, notices = kind.reports(result, None)
    output.write({path.name: files[name]})
    return notices + output.notices


def write_figures(
    folder: Path, output: Path | None, file_format: str
) -> tuple[list[Path], list[Notice]]:
    """Draw what `folder` supports. Returns the files written, and warnings to print."""
    if not (folder / RESULT_FILE).exists() and (alone := sensitivity.load_sensitivity(folder)):
        from absorb_cli.analyses.sensitivity.figure import sensitivity_figures

        figures = sensitivity_figures(alone)
    else:
        kind, result = _load_folder(folder)
        figures = kind.figures(result, folder)
    saving = OutputFolder(output or folder / FIGURES_FOLDER)
    make_folder(saving.path)
    files = {f"{each.stem}.{file_format}": each.content for each in figures.pictures(file_format)}
    saving.write(files)
    notices = list(figures.warnings)
    if not figures.converged:
        notices.append(Notice("not_converged", "Not every fit has converged; the figures say so."))
    stale = saver.stale_figures(saving.path, figures.digest)
    notices += saving.notices + saver.stale_figure_warnings(saving.path, stale)
    return [saving.path / name for name in files], notices


def has_current_sensitivity(folder: Path) -> bool:
    with suppress(InputError):
        kind, result = load(folder / RESULT_FILE)
        found, _ = sensitivity.sensitivity_beside(
            kind.table_of(result), result.settings, kind.digest_of(result), folder
        )
        return found is not None
    return False


def outdated_files(folder: Path) -> list[Path]:
    """The reports, figures and sensitivity analysis in `folder` that are not of its fit."""
    kind, result = load(folder / RESULT_FILE)
    digest = kind.digest_of(result)
    stale = saver.stale_reports(folder, digest) + saver.stale_figures(
        folder / FIGURES_FOLDER, digest
    )
    if not has_current_sensitivity(folder):
        paths = (folder / name for name in sensitivity.SENSITIVITY_NAMES)
        stale += [path for path in paths if path.exists() and is_output(path)]
    return stale


def _load_folder(folder: Path) -> tuple[AnyAnalysis, SavedRecord]:
    if not folder.is_dir():
        problem = "is a file" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {problem}. Give the folder that `absorb fit -o` wrote.")
    return load(folder)
