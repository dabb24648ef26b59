"""Read a table of studies."""

import csv
import io
import math
from typing import Any

import numpy as np

from absorb_cli.errors import InputError
from absorb_cli.safe_text import unguard_formula
from absorb_cli.studies.measures import Outcome, parse_measure
from absorb_cli.studies.options import ReadOptions
from absorb_cli.studies.source import (
    READABLE_SUFFIXES,
    Source,
    is_companion,
    is_data_package,
    load_source,
    source_from_bytes,
)
from absorb_cli.studies.table import Studies

__all__ = [
    "READABLE_SUFFIXES",
    "Source",
    "is_companion",
    "is_data_package",
    "load_source",
    "read_studies",
    "read_with",
    "source_from_bytes",
]


def read_studies(source: Any, **options: Any) -> Studies:
    return read_with(source, ReadOptions(**options))


def read_with(source: Any, options: ReadOptions) -> Studies:
    if hasattr(source, "to_csv"):
        source = source_from_bytes(source.to_csv(index=False).encode(), "data frame")
    if not isinstance(source, Source):
        source = load_source(source)
    try:
        rows = list(csv.DictReader(io.StringIO(source.content.decode("utf-8-sig"))))
        if "outcome" in rows[0]:
            rows = _widen(rows)
        table = np.array(
            [[float(row[c] or "nan") for c in ("n", "y1", "s1", "y2", "s2")] for row in rows]
        )
    except (KeyError, ValueError, IndexError, TypeError) as error:
        raise InputError(f"{source.name} is not a study,n,y1,s1,y2,s2 table: {error}") from None
    first = rows[0]
    measures = options.measures or [parse_measure(first.get(f"measure{j}", "")) for j in (1, 2)]
    return Studies(
        labels=tuple(unguard_formula(row["study"]) for row in rows),
        sizes=table[:, 0],
        effects=table[:, 1::2],
        standard_errors=table[:, 2::2],
        not_estimable=np.array(
            [[row.get(f"not_estimable{j}", "").lower() == "true" for j in (1, 2)] for row in rows]
        ),
        outcomes=tuple(
            Outcome(unguard_formula(first.get(f"outcome{j}", f"Outcome {j}")), measures[j - 1])
            for j in (1, 2)
        ),
        source=source.name,
        sha256=source.sha256,
    )


def _widen(rows: list[dict[str, str]]) -> list[dict[str, str]]:
    names = list(dict.fromkeys(row["outcome"] for row in rows))
    shared = dict.fromkeys(("y1", "s1", "y2", "s2"), "")
    for row in rows:
        j = names.index(row["outcome"]) + 1
        shared |= {f"outcome{j}": row["outcome"], f"measure{j}": row.get("measure", "")}
    wide: dict[str, dict[str, str]] = {}
    for row in rows:
        j = names.index(row["outcome"]) + 1
        size = str(float(row.get("n1i", "nan")) + float(row.get("n2i", "nan")))
        study = wide.setdefault(row["study"], {"study": row["study"], "n": size, **shared})
        study |= {f"y{j}": row["yi"], f"s{j}": row.get("sei") or str(math.sqrt(float(row["vi"])))}
    return list(wide.values())
