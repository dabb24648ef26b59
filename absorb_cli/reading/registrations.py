"""Each study's registration numbers: from the recipe, a column, its name, or a Cochrane package."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from absorb_cli.common.citations import REGISTRY, cited
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import listed
from absorb_cli.reading.apply.study_rows import StudyRow, study_rows
from absorb_cli.reading.apply.table import NoSuchColumnError, SheetTable
from absorb_cli.reading.files.archives import Archive, is_zip
from absorb_cli.reading.files.decoding import decode
from absorb_cli.reading.files.delimited import read_text_table
from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.files.opening import Workbook
from absorb_cli.reading.files.source import DATA_ROWS, Source, load_source
from absorb_cli.reading.files.xml_repair import parse_mended_xml
from absorb_cli.reading.marks import has_no_value
from absorb_cli.reading.names import folded, name_from, nearest
from absorb_cli.reading.recipes.recipe import Recipe
from absorb_cli.reading.records import Review

CLINICAL_TRIALS = "ClinicalTrials.gov"
_REGISTERS = {
    CLINICAL_TRIALS: r"NCT[ -]?\d{8}",
    "ISRCTN": r"ISRCTN ?\d{8}",
    "ANZCTR": r"ACTRN ?\d{14}",
    "CTIS": r"20\d\d-5\d{5}-\d\d-\d\d",
    "EudraCT": r"(?:EUCTR)?20\d\d-\d{6}-\d\d",
    "ChiCTR": r"ChiCTR-?(?:[A-Z]{2,4}-)?\d{8,10}",
    "CTRI": r"CTRI/\d{4}/\d{2,3}/\d{6}",
    "DRKS": r"DRKS\d{8}",
    "IRCT": r"IRCT\d{8,16}N\d{1,3}",
    "Japan's registries": r"UMIN\d{9}|jRCTs?\d{9,10}|JapicCTI-\d{6}",
    "CRiS": r"KCT\d{7}",
    "Netherlands Trial Register": r"NTR ?\d{2,4}",
    "PACTR": r"PACTR\d{15,16}",
    "ReBEC": r"RBR-[a-z0-9]{6,8}",
    "TCTR": r"TCTR\d{11}",
}
_NUMBER = re.compile(
    rf"(?<![a-z\d])(?:{'|'.join(f'({each})' for each in _REGISTERS.values())})(?!\d)", re.I | re.A
)
_MISTYPED = re.compile(r"\bNCT[ -]?(?!\d{8}(?!\d))\d+", re.I)
_STUDY_FILE = re.compile(r"study-information\.csv$|(included|excluded|ongoing|awaiting)\.ris$")
_SET_ASIDE = re.compile(r"(excluded|ongoing|awaiting)(-study-information\.csv|\.ris)$")
_RIS_LINE = re.compile(r"^([A-Z][A-Z0-9])  - ?(.*)$", re.M)
# An abstract or a note may cite other trials.
_RIS_PROSE = ("AB", "N1", "N2")
# Words that may stand beside the numbers in a column of them, as in a web address.
_MOST_OTHER_LETTERS = 45


class Registration(NamedTuple):
    """`register` is empty where it is not recognised, and `origin` says where it was found."""

    number: str
    register: str
    origin: str


class Registrations(NamedTuple):
    """`considered` are the numbers of every study that the file knows, excluded ones too."""

    by_study: dict[str, list[Registration]]
    considered: set[str]
    notices: list[Notice]


class _Mention(NamedTuple):
    """Text about a study. If it `is_stated` to be a registration, it is kept even if unknown."""

    study: str
    text: str
    origin: str
    is_stated: bool = False


def numbers_in(text: str, origin: str = "") -> list[Registration]:
    found = []
    for match in _NUMBER.finditer(text):
        register = [*_REGISTERS][(match.lastindex or 1) - 1]
        number = f"NCT{match[0][-8:]}" if register == CLINICAL_TRIALS else match[0]
        number = number.removeprefix("EUCTR")
        found.append(Registration(number, register, origin))
    return found


def registry_credit(recipe: Recipe) -> list[str]:
    """For the Methods, if the source of a result or the note on a gap names the registry."""
    texts = [*(result.source for result in recipe.result), *(gap.note for gap in recipe.gap)]
    if not any(CLINICAL_TRIALS.casefold() in text.casefold() for text in texts):
        return []
    return [f"The reviewers drew on the trial records of {CLINICAL_TRIALS}" + cited(REGISTRY) + "."]


def registrations_of(source: Source, book: Workbook | None, review: Review) -> Registrations:
    """What the recipe says of a study overrules the rest."""
    recipe, notices = review.recipe, list[Notice]()
    mentions = [_Mention(label, label, "the study's name") for label in review.labels]
    if book and review.keeps_every_study:
        mentions += _in_columns(book, review)
    elif isinstance(recipe.registration, str) and recipe.registration:
        message = "a Cochrane review has no column to name. Give `registration` a table by study."
        raise recipe.fault(("registration",), message)
    else:
        try:
            mentions += _in_package(source) if book else _in_revman(source, recipe.encoding)
        except InputError as error:
            message = "The review's references could not be read. " + error.message
            notices.append(Notice("references_unreadable", message))
    if isinstance(recipe.registration, Mapping):
        stated = {*map(folded, recipe.registration)}
        mentions = [each for each in mentions if folded(each.study) not in stated]
        mentions += _in_recipe(review, recipe.registration)
    found: dict[str, dict[str, Registration]] = defaultdict(dict)
    for study, text, origin, is_stated in mentions:
        own = numbers_in(text, origin)
        if is_stated and not own and not has_no_value(text):
            own = [Registration(text, "", origin)]
        for each in own:
            found[folded(study)].setdefault(each.number, each)
    slips = {f'{slip} ("{m.study}")': 0 for m in mentions for slip in _MISTYPED.findall(m.text)}
    if slips:
        message = f"An NCT number has eight digits, so {listed([*slips])} cannot be looked up."
        notices.append(Notice("registration_mistyped", message + advice(" Correct it.")))
    by_study = {label: [*found[folded(label)].values()] for label in review.labels}
    return Registrations(by_study, {number for own in found.values() for number in own}, notices)


def _in_recipe(review: Review, stated: Mapping[str, Sequence[str]]) -> Iterator[_Mention]:
    known = {*map(folded, [*review.labels, *(row.study for row in review.left_out)])}
    for study, numbers in stated.items():
        if folded(study) not in known:
            message = f'there is no study "{study}".{nearest(study, review.labels)}'
            raise review.recipe.fault(("registration", study), message)
        yield from (_Mention(study, number, "the recipe", True) for number in numbers)


def _in_columns(book: Workbook, review: Review) -> Iterator[_Mention]:
    """The recipe's column, or else any that is plainly one of registration numbers."""
    recipe = review.recipe
    named = recipe.registration if isinstance(recipe.registration, str) else ""
    outcomes = {each.table: each for each in recipe.outcome}.values()
    tables = [(SheetTable(book, outcome), outcome) for outcome in outcomes]
    for table, outcome in [pair for pair in tables if pair[0].has(named)] or tables:
        rows = study_rows(table, outcome)[0]
        try:
            columns = [table.index(named)] if named else _columns_of_numbers(table, rows)
        except NoSuchColumnError as error:
            raise recipe.fault(("registration",), str(error)) from None
        for index in columns:
            origin = f'column "{table.headers[index]}"'
            cells = ((row.label, text_of(row.row.cell(index))) for row in rows)
            yield from (_Mention(study, text, origin, bool(named)) for study, text in cells)


def _columns_of_numbers(table: SheetTable, rows: Sequence[StudyRow]) -> list[int]:
    """Most of their cells are numbers and little else. A column of notes may cite other trials."""

    def is_one(index: int) -> bool:
        cells = {text_of(row.row.cell(index)) for row in rows}
        filled = [text for text in cells if not has_no_value(text)]
        rests = (rest for rest, count in (_NUMBER.subn("", text) for text in filled) if count)
        bare = (
            len(rest) <= _MOST_OTHER_LETTERS and len(re.findall(r"\w\S*", rest)) < 2
            for rest in rests
        )
        return 2 * sum(bare) > len(filled)

    return [*filter(is_one, range(len(table.headers)))]


def _in_revman(source: Source, encoding: str) -> Iterator[_Mention]:
    for study in parse_mended_xml(source.content, encoding or None)[0].iter("STUDY"):
        values = (each.get("VALUE", "") for each in study.iter("IDENTIFIER"))
        text = " ".join([*values, *study.itertext()])
        yield _Mention(name_from(study.get("NAME", "")), text, "the review's references")


def _in_package(source: Source) -> Iterator[_Mention]:
    """A study that the review set aside keeps its numbers, but under no name."""
    for name, content in _study_files(source):
        is_included = not _SET_ASIDE.search(name)
        read = _in_references if name.endswith(".ris") else _in_study_table
        for mention in read(content):
            # Some studies are named by their number alone.
            aside = _Mention("", f"{mention.study} {mention.text}", mention.origin)
            yield mention if is_included else aside


def _study_files(source: Source) -> Iterator[tuple[str, bytes]]:
    if is_zip(source.content):
        outer = Archive(source.content)
        inner = (Archive(outer.read(n), outer) for n in outer.names if n.lower().endswith(".zip"))
        for archive in (outer, *inner):
            names = (name for name in archive.names if _is_study_file(Path(name)))
            yield from ((name, archive.read(name)) for name in names)
    elif source.path and (source.path.is_dir() or source.path.name.endswith(DATA_ROWS)):
        is_whole = source.path.is_dir()
        folder = source.path if is_whole else source.path.parent
        review = "" if is_whole else source.path.name.removesuffix(DATA_ROWS)
        beside = folder.with_name(folder.name.replace("analysis-data", "study-data"))
        for file in sorted({*folder.glob("*"), *folder.glob("*study-data/*"), *beside.glob("*")}):
            if file.name.startswith(review) and _is_study_file(file):
                yield file.name, load_source(file).content


def _is_study_file(path: Path) -> bool:
    return bool(_STUDY_FILE.search(path.name)) and not path.name.startswith(".")


def _in_study_table(content: bytes) -> Iterator[_Mention]:
    header, *rows = read_text_table(content, None, lambda cells: "Study" in cells).rows
    identifiers = [i for i, name in enumerate(header.cells) if text_of(name).startswith("ID: ")]
    for row in rows:
        text = " ".join(text_of(row.cell(index)) for index in identifiers)
        yield _Mention(name_from(row.cell(0)), text, "the package's table of studies")


def _in_references(content: bytes) -> Iterator[_Mention]:
    for reference in re.split(r"^ER  -", decode(content)[0], flags=re.M):
        fields = _RIS_LINE.findall(reference)
        text = " ".join(value for tag, value in fields if tag not in _RIS_PROSE)
        for study in (value for tag, value in fields if tag == "NS"):
            yield _Mention(name_from(study), text, "the package's references")
