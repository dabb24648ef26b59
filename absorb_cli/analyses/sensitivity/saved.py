"""A sensitivity analysis as JSON and CSV, and back from a results folder."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from absorb_cli.analyses.pairwise.saved import require_known_schema, schema_for, table_document
from absorb_cli.analyses.sensitivity.record import GROUP_TITLES, Interval, Sensitivity
from absorb_cli.common.errors import InputError
from absorb_cli.common.safe_text import csv_text
from absorb_cli.storage.disk import as_bytes
from absorb_cli.storage.saved_json import MalformedError, decode, read_json
from absorb_cli.studies.table import Studies

SENSITIVITY_FILE = "sensitivity.json"
TABLE_FILE = "sensitivity.csv"
FIGURE_FILE = "sensitivity.png"
SENSITIVITY_NAMES = (TABLE_FILE, FIGURE_FILE, SENSITIVITY_FILE)


def table_digest(studies: Studies) -> str:
    """The same for the same numbers and measures, whichever file they came from."""
    content = [table_document(studies), [outcome.is_ratio for outcome in studies.outcomes]]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def sensitivity_document(sensitivity: Sensitivity) -> dict[str, Any]:
    schema = schema_for(len(sensitivity.outcomes), sensitivity.settings.model)
    return {"schema": schema} | asdict(sensitivity)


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
        SENSITIVITY_FILE: json.dumps(sensitivity_document(sensitivity), indent=2) + "\n",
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
    require_known_schema(document, str(path), "sensitivity")
    try:
        sensitivity: Sensitivity = decode(Sensitivity, document, "")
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
