"""RevMan 5 reviews (.rm5)."""

import re
from xml.etree.ElementTree import Element

from absorb_cli.common.errors import InputError
from absorb_cli.reading.cells import Cells
from absorb_cli.reading.cochrane.analyses import DataType, Declared, StudyCells, fill_analysis
from absorb_cli.reading.cochrane.graph_labels import GraphLabels
from absorb_cli.reading.cochrane.synthesis import pooling_from, stored_from
from absorb_cli.reading.files.numbers import NumberReader
from absorb_cli.reading.files.xml_repair import parse_mended_xml
from absorb_cli.reading.names import name_from
from absorb_cli.reading.records import Analysis, Review
from absorb_cli.studies.synthesis import Synthesis

_KINDS = {
    "DICH": DataType.DICHOTOMOUS,
    "CONT": DataType.CONTINUOUS,
    "IV": DataType.GENERIC,
    "IPD": DataType.OBSERVED_EXPECTED,
}
_ATTRIBUTES = {
    "events_t": "EVENTS_1",
    "events_c": "EVENTS_2",
    "n_t": "TOTAL_1",
    "n_c": "TOTAL_2",
    "mean_t": "MEAN_1",
    "mean_c": "MEAN_2",
    "sd_t": "SD_1",
    "sd_c": "SD_2",
    "effect": "ESTIMATE",
    "error": "SE",
    "observed_expected": "O_E",
    "information": "VAR",
    "shown": "EFFECT_SIZE",
    "shown_lower": "CI_START",
    "shown_upper": "CI_END",
}
_LABELS = ("GRAPH_LABEL_1", "GRAPH_LABEL_2", "GROUP_LABEL_1", "GROUP_LABEL_2")
_ESCAPED = re.compile(r"_x([0-9a-cefA-CEF][0-9a-fA-F]{3})_")


def read_revman_xml(content: bytes, encoding: str | None) -> Review:
    root, repairs = parse_mended_xml(content, encoding)
    if root.tag != "COCHRANE_REVIEW":
        raise InputError(
            "This XML or HTML is not a RevMan 5 review. Save the table as CSV or .xlsx."
        )
    _refuse_broken_tags(root)
    names = {study.get("ID", ""): study.get("NAME", "") for study in root.iter("STUDY")}
    review = Review(keeps_every_study=False, notices=repairs)
    for comparison in root.iterfind("ANALYSES_AND_DATA/COMPARISON"):
        for outcome in comparison:
            if outcome.tag.removesuffix("_OUTCOME") in _KINDS:
                _add_outcome(review, comparison, outcome, names)
    for study in root.iterfind("STUDIES_AND_REFERENCES/STUDIES/INCLUDED_STUDIES/STUDY"):
        identifier, review.lists_studies = study.get("ID", ""), True
        review.study(identifier, name_from(study.get("NAME") or _name_in(identifier)))
    return review


def _refuse_broken_tags(root: Element) -> None:
    """A broken tag that was mended into text would take its study with it, unnoticed."""
    for element in root.iterfind("ANALYSES_AND_DATA//*"):
        if element.tag.endswith(("COMPARISON", "_OUTCOME", "_SUBGROUP")):
            between = "".join([element.text or "", *(child.tail or "" for child in element)])
            if "<" in between:
                raise InputError(
                    f'The XML is damaged at "{between[between.index("<") :][:60].strip()}". '
                    "Export or download it again."
                )


def _add_outcome(
    review: Review, comparison: Element, outcome: Element, names: dict[str, str]
) -> None:
    prefix = outcome.tag.removesuffix("_OUTCOME")
    group = comparison.get("NO", "")
    number = f"{group}.{outcome.get('NO', '')}"
    analysis = review.add(
        Analysis(
            number,
            _text(outcome, "NAME") or f"Analysis {number}",
            comparison=f"{group} {_text(comparison, 'NAME')}".strip(),
            pools_subgroups=outcome.get("TOTALS", "YES") == "YES",
            synthesis=_synthesis(outcome),
        )
    )
    rows = []
    for parent in (outcome, *outcome.iterfind(f"{prefix}_SUBGROUP")):
        subgroup = "" if parent is outcome else parent.get("NO", "")
        if subgroup:
            analysis.subgroups[subgroup] = _text(parent, "NAME")
        place = f"analysis {number}.{subgroup}".rstrip(".")
        for data in parent.iterfind(f"{prefix}_DATA"):
            identifier = data.get("STUDY_ID", "")
            label = name_from(names.get(identifier) or _name_in(identifier))
            values = {k: data.get(name, "") for k, name in _ATTRIBUTES.items()}
            cells = Cells(values, _ATTRIBUTES, NumberReader(["0.5"]), 0, place, label)
            rows.append(StudyCells(review.study(identifier, label), cells, subgroup))
    declared = Declared(
        kind=_KINDS[prefix],
        measure=outcome.get("EFFECT_MEASURE") or _text(outcome, "EFFECT_MEASURE"),
        peto=outcome.get("METHOD") == "PETO",
        swapped=outcome.get("SWAP_EVENTS") == "YES",
        logged={"YES": True, "NO": False}.get(outcome.get("LOG_DATA", "")),
        labels=GraphLabels(*(_text(outcome, tag) for tag in _LABELS)),
    )
    fill_analysis(analysis, rows, declared)


def _synthesis(outcome: Element) -> Synthesis:
    """A total is stored even where the review shows none."""
    totals, level = outcome.get("TOTALS", "YES"), outcome.get("CI_TOTAL", "")
    pooling = pooling_from(outcome.get("METHOD", ""), outcome.get("RANDOM") == "YES", level=level)
    stored = stored_from([outcome.get(name, "") for name in ("EFFECT_SIZE", "CI_START", "CI_END")])
    return Synthesis(pooling, totals == "YES", totals != "NO", stored if totals == "YES" else None)


def _text(element: Element, child: str) -> str:
    found = element.find(child)
    return "" if found is None else name_from(" ".join("".join(found.itertext()).split()))


def _name_in(identifier: str) -> str:
    """A study's name from its identifier, for a file whose list of studies was stripped."""
    spaced = identifier.removeprefix("STD-").replace("-", " ")
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), spaced) or "Unnamed study"
