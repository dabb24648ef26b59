"""A sensitivity analysis in a results folder, and whether it belongs to the fit there."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.saved import LATEST_SCHEMA, schema_for, table_columns
from absorb_cli.analyses.sensitivity.record import GROUP_TITLES, Interval, Sensitivity
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.safe_text import csv_text
from absorb_cli.settings import Settings
from absorb_cli.storage import loader
from absorb_cli.storage.disk import as_bytes, make_folder
from absorb_cli.storage.formats import (
    EXTENDED_SCHEMA,
    Files,
    Json,
    require_known_schema,
    with_messages,
    with_references,
)
from absorb_cli.storage.names import RECIPE_FILE, RESULT_FILE
from absorb_cli.storage.output import OutputFolder
from absorb_cli.storage.saved_json import MalformedError, decode, read_json
from absorb_cli.storage.saver import source_files
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.table import Studies

SENSITIVITY_FILE = "sensitivity.json"
TABLE_FILE = "sensitivity.csv"
FIGURE_FILE = "sensitivity.png"
SENSITIVITY_NAMES = (TABLE_FILE, FIGURE_FILE, SENSITIVITY_FILE)


def table_digest(studies: Studies) -> str:
    """The same for the same numbers and measures, whichever file they came from."""
    content = [table_columns(studies), [outcome.is_ratio for outcome in studies.outcomes]]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def sensitivity_json(sensitivity: Sensitivity) -> Json:
    saved = {name: value for name, value in asdict(sensitivity).items() if value is not None}
    schema = schema_for(len(sensitivity.outcomes), sensitivity.settings)
    if any(row.group in ("scarcity", "assumed") for row in sensitivity.scenarios):
        schema = EXTENDED_SCHEMA
    return with_references({"schema": schema} | saved | {"settings": sensitivity.settings.record()})


def sensitivity_records(sensitivity: Sensitivity) -> list[dict[str, Any]]:
    """A row per scenario and outcome."""
    columns = [field.name for field in fields(Interval) if field.name != "prob_beyond"]
    # Last, so that the released columns keep their places.
    chance = ["prob_beyond"] if sensitivity.settings.threshold else []
    return [
        {"group": row.group, "label": row.label, "value": row.value}
        | {"outcome": outcome.name, "measure": outcome.measure}
        | {column: getattr(interval, column, None) for column in columns}
        | {"converged": row.converged, "note": row.note}
        | {column: getattr(interval, column, None) for column in chance}
        for row in sensitivity.scenarios
        for outcome, interval in zip(sensitivity.outcomes, row.intervals, strict=True)
    ]


def sensitivity_csv(sensitivity: Sensitivity) -> str:
    records = sensitivity_records(sensitivity)
    return csv_text([*records[0]], ([*record.values()] for record in records))


def sensitivity_files(sensitivity: Sensitivity) -> dict[str, str | bytes]:
    return {
        TABLE_FILE: sensitivity_csv(sensitivity),
        SENSITIVITY_FILE: json.dumps(sensitivity_json(sensitivity), indent=2) + "\n",
    }


def follows_from_analysis(path: Path, content: bytes) -> bool:
    """Whether the analysis beside `path` gives exactly this table."""
    with suppress(InputError):
        saved = load_sensitivity(path.parent)
        return saved is not None and content == as_bytes(sensitivity_csv(saved))
    return False


def load_sensitivity(folder: Path) -> Sensitivity | None:
    """The analysis saved in `folder`, if any. It may be of another table than the fit there."""
    path = folder / SENSITIVITY_FILE
    if not path.is_file():
        return None
    document = read_json(path)
    require_known_schema(document, str(path), "sensitivity", LATEST_SCHEMA)
    try:
        sensitivity: Sensitivity = decode(Sensitivity, with_messages(document), "")
        for row in sensitivity.scenarios:
            if row.group not in GROUP_TITLES or len(row.intervals) != len(sensitivity.outcomes):
                raise MalformedError(".scenarios")
        if not (sensitivity.scenarios and all(sensitivity.scenarios[0].intervals)):
            raise MalformedError(".scenarios")
        if len(sensitivity.conclusions) != len(sensitivity.outcomes):
            raise MalformedError(".conclusions")
    except MalformedError as error:
        raise InputError(
            f"{path} is not whole: {error} is absent or malformed. Run `absorb sensitivity` again."
        ) from None
    return sensitivity


def sensitivity_beside(
    table: Studies | ArmTable, settings: Settings, digest: str, folder: Path | None
) -> tuple[Sensitivity | None, list[Notice]]:
    """The analysis in `folder` that belongs to the fit with this digest, or why it is left out."""
    try:
        found = load_sensitivity(folder) if folder else None
    except InputError as error:
        message = f"The sensitivity analysis was left out. {error}"
        return None, [Notice("unreadable_sensitivity", message)]
    if found is None:
        return None, []
    # One that was saved before any fit, or with no digest, can go only by what it asked.
    same_table = isinstance(table, Studies) and found.table_sha256 == table_digest(table)
    same_question = same_table and settings.sides(table.outcomes) == found.settings.sides(
        found.outcomes
    )
    if found.fit_digest == digest if found.fit_digest else same_question:
        return found, []
    message = (
        f"The sensitivity analysis in {SENSITIVITY_FILE} is of another "
        f"{'fit' if same_table else 'table than the fit'}, and was left out."
    )
    return None, [Notice("stale_sensitivity", message + advice(" Run it again on this fit."))]


class SensitivitySaver:
    """Made before the analysis, since it refuses at once a folder where saving would fail."""

    def __init__(self, path: Path, studies: Studies, *inputs: str) -> None:
        self._output = OutputFolder(path, [*inputs, *source_files(studies)], follows_from_analysis)
        self._studies = studies
        make_folder(path)
        self._output.claim(SENSITIVITY_NAMES)

    def save(self, found: Sensitivity) -> list[Notice]:
        from absorb_cli.analyses.sensitivity.figure import sensitivity_figures

        path, studies = self._output.path, self._studies
        found = replace(found, fit_digest=_digest_of_fit(path, found))
        (picture,) = sensitivity_figures(found).pictures("png")
        files: Files = {FIGURE_FILE: picture.content}
        # A fit's recipe stays, since it must repeat that fit.
        if "file" in studies.recipe and not (path / RESULT_FILE).exists():
            files[RECIPE_FILE] = PAIRWISE.input_files(studies, found.settings, path)[RECIPE_FILE]
        self._output.write(files | sensitivity_files(found), as_one=True, optional=[RECIPE_FILE])
        return self._output.notices


def _digest_of_fit(folder: Path, found: Sensitivity) -> str | None:
    """Of the fit in `folder`, unless that is of another table or favours the other side."""
    with suppress(InputError):
        fit: Result = loader.load(folder / RESULT_FILE, [PAIRWISE])[1]
        if found.table_sha256 == table_digest(fit.studies):
            sides = (each.settings.sides(found.outcomes) for each in (fit, found))
            if {"lower", "higher"} not in map(set, zip(*sides, strict=True)):
                return PAIRWISE.digest_of(fit)
    return None
