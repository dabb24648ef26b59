"""Cochrane data packages, as the Cochrane Library and RevMan Web export them."""

from absorb_cli.common.errors import InputError
from absorb_cli.common.prose import quoted
from absorb_cli.reading.cochrane.analyses import DataType, Declared, StudyCells, fill_analysis
from absorb_cli.reading.cochrane.exports import Export, find_header
from absorb_cli.reading.cochrane.graph_labels import GraphLabels
from absorb_cli.reading.cochrane.synthesis import pooling_from, stored_from
from absorb_cli.reading.files.grid import Grid, Row
from absorb_cli.reading.files.numbers import is_blank
from absorb_cli.reading.files.source import DATA_ROWS, SETTINGS
from absorb_cli.reading.names import identity
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.studies.measures import parse_measure
from absorb_cli.studies.synthesis import Synthesis

PACKAGE_HEADERS = ("Analysis group", "Analysis number")
_ARM_FIELDS = {
    f"{quantity}_{arm}": f"{group} {header}"
    for quantity, header in (("events", "cases"), ("mean", "mean"), ("sd", "SD"), ("n", "N"))
    for arm, group in (("t", "Experimental"), ("c", "Control"))
}
_FIELDS = _ARM_FIELDS | {
    "effect": "GIV Mean",
    "error": "GIV SE",
    "observed_expected": "O-E",
    "information": "Variance",
    "shown": "Mean",
    "shown_lower": "CI start",
    "shown_upper": "CI end",
}
_KINDS = {
    "dichotomous": DataType.DICHOTOMOUS,
    "continuous": DataType.CONTINUOUS,
    "contrast": DataType.GENERIC,
    "generic": DataType.GENERIC,
    "inverse": DataType.GENERIC,
    "o-e": DataType.OBSERVED_EXPECTED,
}
_Key = tuple[str, ...]
_LABELS = (
    "Graph label (left)",
    "Graph label (right)",
    "Experimental group label",
    "Control group label",
)
_STORED = ("Mean", "CI start", "CI end")
_SETTINGS_USED = (
    *_LABELS,
    *_STORED,
    "Analysis name",
    "Analysis model",
    "Heterogeneity estimator",
    "CI method",
    "CI/PI level",
    "Estimate CI",
    "Subgroup estimates",
    "Analysis group name",
    "Data type",
    "Effect measure",
    "Statistical method",
    "Log-scale data",
    "Swap event and non-event",
    "Overall estimates",
)


def read_data_rows(grid: Grid, header_row: int, settings: Grid | None) -> Review:
    export = Export(grid, header_row, _FIELDS)
    if not export.has("Study"):
        raise InputError(
            f"This table of a Cochrane data package lists no studies. Give its *-{DATA_ROWS}."
        )
    export.require([*_ARM_FIELDS.values(), "GIV Mean", "GIV SE"])
    settings_of = _read_settings(settings) if settings else {}
    rows_of: dict[_Key, list[Row]] = {}
    for row in export.rows:
        if export.text(row, "Study") or export.text(row, "Analysis number"):
            rows_of.setdefault(_key(export, row), []).append(row)
    review = Review(keeps_every_study=False)
    for key, rows in rows_of.items():
        said = settings_of.get(key, dict.fromkeys(_SETTINGS_USED, ""))
        analysis = review.add(_analysis(key, export.text(rows[0], "Analysis name"), said))
        fill_analysis(analysis, _studies(review, analysis, export, rows), _declared(said))
    review.empty_analyses = [
        _analysis(key, said["Analysis name"], said)
        for key, said in settings_of.items()
        if key not in rows_of
    ]
    return review


def add_included_studies(review: Review, listed: Grid) -> None:
    """From a package's table of study information."""
    if (header_row := find_header(listed, ["Study"])) is not None:
        export = Export(listed, header_row, {})
        for name in filter(None, (export.text(row, "Study") for row in export.rows)):
            review.lists_studies = True
            review.study(identity(name), name)


def _analysis(key: _Key, name: str, said: dict[str, str]) -> Analysis:
    number, model = ".".join(key), said["Analysis model"].casefold()
    has_total, has_subtotals = (
        said[header].casefold() != "false" for header in ("Overall estimates", "Subgroup estimates")
    )
    pooling = pooling_from(
        said["Statistical method"],
        "random" in model,
        said["Heterogeneity estimator"],
        said["CI method"],
        said["CI/PI level"] or said["Estimate CI"],
    )
    stored = stored_from([said[header] for header in _STORED]) if has_total else None
    return Analysis(
        number,
        name or f"Analysis {number}",
        comparison=f"{key[0]} {said['Analysis group name']}".strip(),
        measure=parse_measure(said["Effect measure"]),
        pools_subgroups=has_total,
        synthesis=Synthesis(pooling if model else None, has_total, has_subtotals, stored),
    )


def _key(export: Export, row: Row) -> _Key:
    return tuple(export.ordinal(row, header) for header in PACKAGE_HEADERS)


def _studies(
    review: Review, analysis: Analysis, export: Export, rows: list[Row]
) -> list[StudyCells]:
    numbers: dict[str, str] = {}
    studies = []
    for row in rows:
        name, title = export.text(row, "Study"), export.text(row, "Subgroup")
        subgroup = ""
        if title:
            # Older exports do not number the subgroups.
            position = numbers.setdefault(title, str(len(numbers) + 1))
            subgroup = export.ordinal(row, "Subgroup number") or position
            analysis.subgroups[subgroup] = title
        cells = export.cells(row, name)
        if not name:
            cells.complain("Study", "no study is named. Name it.")
        in_overall = export.text(row, "Applicability").upper() != "SUBGROUP_ONLY"
        studies.append(StudyCells(review.study(identity(name), name), cells, subgroup, in_overall))
    return studies


def _read_settings(grid: Grid) -> dict[_Key, dict[str, str]]:
    header_row = find_header(grid, PACKAGE_HEADERS)
    if header_row is None:
        raise InputError(
            f"The package's *-{SETTINGS} has no {quoted(PACKAGE_HEADERS)}. "
            "Download it again, or remove it."
        )
    export = Export(grid, header_row, {})
    return {
        _key(export, row): {header: export.text(row, header) for header in _SETTINGS_USED}
        for row in export.rows
    }


def _declared(said: dict[str, str]) -> Declared:
    data_type = said["Data type"].casefold()
    return Declared(
        kind=next((kind for word, kind in _KINDS.items() if word in data_type), None),
        measure="" if is_blank(said["Effect measure"]) else said["Effect measure"],
        peto=said["Statistical method"].casefold() == "peto",
        swapped=said["Swap event and non-event"].casefold() == "true",
        logged={"true": True, "false": False}.get(said["Log-scale data"].casefold()),
        labels=GraphLabels(*(said[header] for header in _LABELS)),
    )
