"""The results folder: save a fit, and load it again."""

import json
import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from absorb_cli.analyses.missing_csv import gaps_csv, matrix_csv, shares_csv
from absorb_cli.analyses.moderators import saved as moderator_files
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.saved import from_document, to_document
from absorb_cli.analyses.pairwise.tables import draws_csv, findings_csv, impact_csv, summary_csv
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.models.parameters import UNCORRECTED, Draws
from absorb_cli.posterior.records import ModelFit
from absorb_cli.reading.recipes.fit_options import recipe_file
from absorb_cli.settings import MODELS, Settings
from absorb_cli.storage import receipts
from absorb_cli.storage.disk import make_folder
from absorb_cli.storage.netcdf import group_name, groups_bytes, netcdf_bytes, read_netcdf
from absorb_cli.storage.output import OutputFolder, is_output
from absorb_cli.storage.saved_json import read_json, read_saved
from absorb_cli.studies.measures import MOST_OUTCOMES
from absorb_cli.studies.prepared import prepared_csv

RESULT_FILE = "result.json"
SUMMARY_FILE = "summary.csv"
IMPACT_FILE = "dmeasure.csv"
STUDIES_FILE = "studies.csv"
POSTERIOR_FILE = "posterior.nc"
REPORT_FILE = "report.html"
WORD_FILE = "report.docx"
REPORT_FILES = (REPORT_FILE, WORD_FILE)
RECIPE_FILE = "recipe.toml"
BATCH_FILE = "batch.json"
MODEL_FILE = "model_{}.jags"
DRAWS_FILE = "draws_{}.csv"
MODERATOR_TABLE_FILE = "moderators.csv"
MODERATOR_CODE_FILE = "moderators.jags"
MODERATOR_POSTERIOR_FILE = "moderators.nc"
MODERATOR_DRAWS_FILE = DRAWS_FILE.format("moderators")
# A fit's tables by file name. One that gives None does not apply to that fit.
TABLES: dict[str, Callable[[Result], str | None]] = {
    SUMMARY_FILE: summary_csv,
    IMPACT_FILE: lambda result: impact_csv(result.impact),
    STUDIES_FILE: lambda result: prepared_csv(result.studies),
    "findings.csv": findings_csv,
    "results_matrix.csv": lambda result: matrix_csv(result.studies),
    "missing_shares.csv": lambda result: shares_csv(result.studies),
    "gap_predictions.csv": gaps_csv,
    MODERATOR_TABLE_FILE: moderator_files.moderators_csv,
}
# Named here, so that any fit saved over a network leaves none of its files.
NETWORK_TABLE_FILES = (
    *(SUMMARY_FILE, "effects.csv", "league.csv", "ranks.csv", "rank_probabilities.csv"),
    *("node_splits.csv", "arms.csv", "results_matrix.csv", "missing_shares.csv"),
    "gap_predictions.csv",
)


def numbered(name: str, j: int) -> str:
    """A network's first outcome has the files and groups of a pairwise fit."""
    return f"{name}_{j + 1}" if j else name


def network_names(
    models: Iterable[str] = MODELS,
    outcomes: int = MOST_OUTCOMES,
    *,
    keep_draws: bool = True,
    csv_draws: bool = False,
) -> list[str]:
    """The names that a network's folder may have, known before any sampling."""
    patterns = [MODEL_FILE, DRAWS_FILE] if csv_draws else [MODEL_FILE]
    fits = sorted(numbered(model, j) for model in {UNCORRECTED, *models} for j in range(outcomes))
    names = [*NETWORK_TABLE_FILES, *(pattern.format(fit) for pattern in patterns for fit in fits)]
    return [*names, *([POSTERIOR_FILE] if keep_draws else []), RECIPE_FILE, RESULT_FILE]


def result_names(
    settings: Settings, *, keep_draws: bool = True, csv_draws: bool = False
) -> list[str]:
    """The names that `result_files` may give, known before any sampling."""
    moderated = bool(settings.subgroup or settings.moderator)
    return _names((UNCORRECTED, settings.model), moderated, keep_draws, csv_draws)


def _names(models: Iterable[str], moderated: bool, keep_draws: bool, csv_draws: bool) -> list[str]:
    wanted = dict.fromkeys(TABLES, True)
    for model in models:
        wanted |= {MODEL_FILE.format(model): True, DRAWS_FILE.format(model): csv_draws}
    wanted |= {
        RECIPE_FILE: True,
        POSTERIOR_FILE: keep_draws,
        MODERATOR_TABLE_FILE: moderated,
        MODERATOR_CODE_FILE: moderated,
        MODERATOR_POSTERIOR_FILE: moderated and keep_draws,
        MODERATOR_DRAWS_FILE: moderated and csv_draws,
    }
    return [*(name for name, is_wanted in wanted.items() if is_wanted), RESULT_FILE]


def result_files(
    result: Result, folder: Path | None = None, *, keep_draws: bool = True, csv_draws: bool = False
) -> dict[str, str | bytes]:
    """The folder's files by name. The JSON comes last, so that it marks a finished folder."""
    files: dict[str, str | bytes] = {
        name: text for name, table in TABLES.items() if (text := table(result)) is not None
    }
    files[RECIPE_FILE] = recipe_file(result.studies.recipe, result.settings, folder)
    files |= {MODEL_FILE.format(model): text for model, text in result.model_texts.items()}
    if keep_draws and result.draws:
        files[POSTERIOR_FILE] = netcdf_bytes(result.draws, result.settings.model)
    if csv_draws:
        files |= {DRAWS_FILE.format(m): draws_csv(draws) for m, draws in result.draws.items()}
    if result.moderator_texts:
        files[MODERATOR_CODE_FILE] = moderator_files.joined_code(result.moderator_texts)
    if keep_draws and result.moderator_draws:
        files[MODERATOR_POSTERIOR_FILE] = groups_bytes(moderator_files.draw_groups(result))
    if csv_draws and result.moderator_draws:
        files[MODERATOR_DRAWS_FILE] = moderator_files.long_draws_csv(result)
    return files | {RESULT_FILE: json.dumps(to_document(result), indent=2, allow_nan=False) + "\n"}


def write_result_files(
    folder: Path | OutputFolder, files: dict[str, str | bytes], outdated: Iterable[str] = ()
) -> None:
    """Replace the fit in `folder`, leaving none of an earlier fit's files, nor these `outdated`."""
    any_fits = _names(MODELS, moderated=True, keep_draws=True, csv_draws=True)
    output = OutputFolder(folder) if isinstance(folder, Path) else folder
    output.write(files, [*outdated, *any_fits, *network_names(csv_draws=True)], as_one=True)


def claim_folder(folder: OutputFolder, names: list[str], known: Mapping[str, str]) -> None:
    """Create the folder for a fit, unless saving there would be refused.

    An input can be fitted again where it lies, if it is `known` that it would not change.
    """
    make_folder(folder.path)
    if (folder.path / BATCH_FILE).exists() and is_output(folder.path / BATCH_FILE):
        raise InputError(f"{folder.path} holds a batch's results. Save in a new folder.")
    folder.claim(names, known)


def stale_output_warnings(folder: Path) -> list[Notice]:
    """For a folder whose fit was just replaced: its reports may still be wanted, so they stay."""
    return [
        Notice("stale_report", f"{path} is of an earlier fit. Run `absorb report` to renew it.")
        for path in (folder / name for name in REPORT_FILES)
        if path.exists() and is_output(path)
    ]


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a results folder, with its draws if they were kept, or a fit's JSON file alone."""
    path = Path(path)
    if not path.is_dir():
        return from_document(read_json(path), str(path))
    if not (path / RESULT_FILE).is_file():
        if receipts.is_pending(path / RESULT_FILE):
            raise InputError(
                f"Saving in {path} was cut short, so it may mix two fits. Run the fit again."
            )
        raise InputError(
            f"{path} holds no {RESULT_FILE}. Give a folder written by `absorb fit -o`, or one "
            "review's folder inside a batch."
        )
    result = load_result(path / RESULT_FILE)
    texts = {model: _text(path / MODEL_FILE.format(model)) for model in result.models}
    moderator_code = _text(path / MODERATOR_CODE_FILE) if result.moderators else ""
    return replace(
        result,
        draws=_load_draws(path / POSTERIOR_FILE, result),
        model_texts={model: text for model, text in texts.items() if text},
        moderator_draws=_load_moderator_draws(path / MODERATOR_POSTERIOR_FILE, result),
        moderator_texts=moderator_files.split_code(moderator_code),
    )


def _text(path: Path) -> str:
    return read_saved(path).decode(errors="replace") if path.is_file() else ""


def _load_draws(path: Path, result: Result) -> dict[str, Draws]:
    if not path.is_file():
        return {}
    groups = read_netcdf(read_saved(path), str(path))
    draws = {m: groups.get(group_name(m, result.settings.model), {}) for m in result.models}
    return matched_draws(draws, result.models, path)


def _load_moderator_draws(path: Path, result: Result) -> dict[str, Draws]:
    if not (result.moderators and path.is_file()):
        return {}
    draws = moderator_files.draws_in(read_netcdf(read_saved(path), str(path)), result)
    return matched_draws(draws, moderator_files.summaries(result), path)


def matched_draws(
    draws: dict[str, Draws], fits: Mapping[str, ModelFit], path: Path
) -> dict[str, Draws]:
    """The draws, if they are the ones that these fits summarise."""
    for model, fit in fits.items():
        for name, summary in fit.parameters.items():
            values = draws.get(model, {}).get(name)
            if values is None or not math.isclose(
                values.mean(), summary.mean, abs_tol=1e-9 * summary.sd
            ):
                raise InputError(
                    f"{path} is from another fit than the {RESULT_FILE} beside it. "
                    "Run the fit again."
                )
    return draws
