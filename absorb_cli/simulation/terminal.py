"""The simulation study's results in words and tables."""

from typing import Any

from absorb_cli.common.terminal import aligned

Document = dict[str, Any]
SHOWN = {"bias": "Bias", "se": "SE", "rmse": "RMSE", "coverage": "Coverage", "width": "Width"}


def evaluation_text(document: Document) -> str:
    sections = []
    for design in document["designs"]:
        key = design["experiment"], design["studies"]
        rows = [row for row in document["results"] if (row["experiment"], row["studies"]) == key]
        table = [["Method", "", *SHOWN.values(), "Failed"]]
        table += [
            [
                row["method"],
                row["parameter"],
                *(with_error(row, m, 3) for m in SHOWN),
                str(row["failed"]),
            ]
            for row in rows
        ]
        heading = "Experiment {}, {} studies: {} replications".format(*key, design["finished"])
        sections.append("\n".join([heading, *aligned(table, "<<>>>>>>")]))
    return "\n\n".join([*sections, f"Monte Carlo errors are in brackets. {status_line(document)}"])


def status_line(document: Document) -> str:
    designs = document["designs"]
    finished, missing = (sum(design[key] for design in designs) for key in ("finished", "missing"))
    failed = sum(len(design["failed"]) for design in designs)
    return counts_line(finished, failed, missing)


def counts_line(finished: int, failed: int, missing: int) -> str:
    return f"Replications: {finished:,} finished, {failed:,} failed, {missing:,} not run yet."


def with_error(row: Document, measure: str, digits: int) -> str:
    """A figure, and its Monte Carlo error in brackets."""
    value, error = row[measure], row[f"{measure}_mcse"]
    if value is None:
        return "-"
    return f"{value:z.{digits}f}" + ("" if error is None else f" ({error:.{digits}f})")
