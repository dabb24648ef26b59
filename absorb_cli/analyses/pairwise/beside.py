"""What a results folder holds that can be shown together."""

from dataclasses import replace
from pathlib import Path

from absorb_cli.analyses.pairwise.folder import load_result
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.sensitivity.conclusions import conclusions
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.analyses.sensitivity.saved import SENSITIVITY_FILE, load_sensitivity, table_digest
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.studies.table import Studies


def load_folder(folder: Path) -> tuple[Result, Sensitivity | None, list[Notice]]:
    """The fit, its sensitivity analysis if there is one, and why any other was left out."""
    if not folder.is_dir():
        problem = "is a file" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {problem}. Give the folder that `absorb fit -o` wrote.")
    result = load_result(folder)
    try:
        sensitivity = load_sensitivity(folder)
    except InputError as error:
        message = f"The sensitivity analysis was left out. {error}"
        return result, None, [Notice("unreadable_sensitivity", message)]
    if sensitivity and sensitivity.table_sha256 != table_digest(result.studies):
        message = (
            f"{SENSITIVITY_FILE} is of another table than the fit, and was left out. "
            "Run `absorb sensitivity` on this fit's table."
        )
        return result, None, [Notice("stale_sensitivity", message)]
    return result, sensitivity and _worded_afresh(sensitivity, result.studies), []


def _worded_afresh(sensitivity: Sensitivity, studies: Studies) -> Sensitivity:
    """Earlier releases' conclusions claimed more than their rows show."""
    studies = replace(studies, outcomes=sensitivity.outcomes)
    found = conclusions(studies, sensitivity.settings, sensitivity.scenarios)
    return replace(sensitivity, conclusions=found)
