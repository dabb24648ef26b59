"""The controls for a recipe's keys, made from what is declared of each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.keys import Key
from absorb_cli.reading.recipes.recipe import BLANK, BORROW, EVERY_STUDY, Scope
from absorb_cli.reading.recipes.writing import Document, pair_text
from absorb_cli.serve.documents import (
    TABLE_KEYS,
    analysed,
    as_list,
    as_table,
    exclusions,
    key_of,
    outcome_names,
)
from absorb_cli.serve.edits.applying import FieldEdit
from absorb_cli.serve.edits.base import Entry
from absorb_cli.serve.edits.columns import MOST_ARMS, SetArmDetail, SetLayout
from absorb_cli.serve.edits.entries import shown
from absorb_cli.serve.edits.keys import (
    LINE_KINDS,
    NO_LINES,
    NUMBER_KINDS,
    NUMBER_OR_COLUMN,
    TEXT_KINDS,
    ExplainRows,
    SetKey,
)
from absorb_cli.serve.edits.options import NETWORK, PAIRWISE, SetView, view_of
from absorb_cli.serve.edits.outcomes import RenameOutcome, SetAnalysed
from absorb_cli.serve.replies import Effects, Field, FieldSection, ShownSheet
from absorb_cli.serve.roles import RULE_ROLES, STUDY_ROLES, results_of
from absorb_cli.serve.voice import READING_CONTROLS, capitalised
from absorb_cli.studies.measures import MEASURE_NAMES

NOT_SET = "Not set"
_INITIALS = ("sd", "icc")
# These are set at the columns, in the bar above them, or in a later step.
_ELSEWHERE = {
    *("file", "sha256", "network", "outcomes", "name", "measure", "favoured", "doubts"),
    *("arms", "effect", "otherwise", "control", "treatment", "rename"),
    *("review", "main", "eligible", "ineligible", "rob_me"),
    *("prefer", "crossover", "crossover_correlation", "icc", "change_correlation", "missing_sd"),
    *STUDY_ROLES,
    *RULE_ROLES,
}
_MEANINGS: dict[str, Mapping[str, str]] = {
    "repeats": keys.REPEATS,
    "differ": keys.REPEATS,
    "measure": MEASURE_NAMES,
    "missing_sd": {
        "not estimable": "keep them, as not estimable",
        BORROW: "borrow an SD from the other studies",
    },
}
_LAYOUTS = {"2": "Two arms, side by side", "1": "One arm", "0": "A ready-made effect"} | {
    str(count): f"Up to {count} arms" for count in range(3, MOST_ARMS + 1)
}
_VIEWS = {PAIRWISE: "Treatment with control", NETWORK: "A network of treatments"}


def field(
    label: str,
    control: Any,
    value: Entry,
    edit: FieldEdit,
    hint: str = "",
    choices: Mapping[str, str] | None = None,
    placeholder: str = "",
) -> Field:
    """A value that was written by hand is offered too, though `choices` may lack it."""
    offered = dict(choices or {})
    if control in ("choice", "ticks"):
        offered |= {each: each for each in as_list(value) if each not in offered}
    return Field(
        label=label,
        hint=hint,
        control=control,
        value=value,
        choices=[{"value": each, "words": words} for each, words in offered.items()],
        placeholder=placeholder,
        problem="",
        edit=edit,
    )


def choices_of(name: str, values: Iterable[str]) -> dict[str, str]:
    meanings = _MEANINGS.get(name, {})
    return {each: capitalised(meanings[each]) if each in meanings else each for each in values}


def key_field(
    name: str, about: Key, value: Any, position: int | None, columns: Sequence[str] = ()
) -> Field:
    words = (word.upper() if word in _INITIALS else word for word in name.split("_"))
    label = READING_CONTROLS.get(name) or capitalised(" ".join(words))
    options = choices_of(name, columns if about.kind in ("column", "columns") else about.choices)
    entry: Entry
    if about.kind == "flag":
        control, entry = "switch", value is True
    elif about.kind in ("columns", "repeats"):
        usual = value.get(EVERY_STUDY) if isinstance(value, dict) else value
        control, entry = "ticks", list(map(str, as_list(usual)))
    elif about.kind in ("texts", "exclusions"):
        control, entry = "lines", shown(list(as_table(value)) or as_list(value), "\n")
    elif about.kind in TEXT_KINDS:
        control, entry = "choice" if options else "text", shown(value)
        options = {"": NOT_SET} | options if options else {}
    elif about.kind in (*LINE_KINDS, *NUMBER_KINDS, NUMBER_OR_COLUMN):
        control = "number" if about.kind in NUMBER_KINDS else "text"
        entry = NO_LINES if value == [] else shown(value)
    else:
        text = pair_text(name, value).partition(" = ")[2] if as_list(value) else ""
        control, entry, options = "text", " ".join(text.split("\n")), {}
    example = '{ Column = "value" }' if about.kind == "filter" else ""
    return field(label, control, entry, SetKey(name, position), about.description, options, example)


def rule_field(position: int, value: str, column: str = "", study: str = "") -> Field:
    """What rows that differ in a column are, or else what one study's are."""
    label = f"Rows that differ in “{column}” are" if column else f"The rows of “{study}” are"
    choices = {"": NOT_SET if value else "Choose…"} | choices_of("repeats", keys.REPEATS)
    return field(label, "choice", value, ExplainRows(position, column, study), choices=choices)


def outcome_bar(
    document: Document, position: int, effects: Effects | None, is_cochrane: bool
) -> list[Field]:
    measure = key_of(document, position, "measure")
    unset = "As in the file" if is_cochrane else "Choose…" if measure == BLANK else "Not stated"
    if effects and effects["has_measure"] and measure is None and not is_cochrane:
        unset = f"{capitalised(effects['measure_name'])} (assumed)"
    measures = {"": unset} | choices_of("measure", keys.OUTCOME_KEYS["measure"].choices)
    label, edit = READING_CONTROLS["measures"], SetKey("measure", position)
    measure_field = field(label, "choice", shown(measure), edit, choices=measures)
    if is_cochrane:
        return [measure_field]
    arms = str(len(results_of(document, position)[0].arms_to_offer))
    fields = [
        field("Name", "text", outcome_names(document)[position], RenameOutcome(position)),
        measure_field,
        field("Each row holds", "choice", arms, SetLayout(position), choices=_LAYOUTS),
        field("Compare", "choice", view_of(document), SetView(), choices=_VIEWS),
    ]
    if document["outcome"][1:]:
        is_analysed = position in analysed(document)
        label = READING_CONTROLS["outcomes"]
        fields.append(field(label, "switch", is_analysed, SetAnalysed(position)))
    return fields


def settings(
    document: Document,
    position: int,
    sheet: ShownSheet | None,
    worksheets: Sequence[str],
    is_cochrane: bool,
) -> list[FieldSection]:
    """Every key that has no control of its own."""

    def offered(declared: Mapping[str, Key]) -> Iterator[tuple[str, Key]]:
        for name, about in declared.items():
            suits = about.scope is Scope.ANY_FILE if is_cochrane else name != "all_studies"
            if suits and name not in _ELSEWHERE:
                yield name, about

    of_rows = [] if is_cochrane else list(_arm_details(document, position))
    of_table: list[Field] = []
    for name, about in offered(keys.OUTCOME_KEYS):
        value, columns = key_of(document, position, name), sheet["references"] if sheet else []
        if name == "sheet":
            about = about._replace(choices=tuple(worksheets))
        elif name == "header" and sheet and value is not None:
            value = sheet["header_lines"]
        if name in ("differ", "repeats"):
            of_rows += _rule_fields(name, as_table(value), position)
        if name != "differ" and (name != "sheet" or worksheets[1:]):
            own = key_field(name, about, value, position, columns)
            (of_table if name in TABLE_KEYS else of_rows).append(own)
    top = document | {"exclude": list(exclusions(document))}
    of_review = [key_field(name, k, top.get(name), None) for name, k in offered(keys.TOP_KEYS)]
    parts = {
        "Arms and rows": of_rows,
        "Where the table is": of_table,
        "The whole review": of_review,
    }
    return [{"title": title, "fields": fields} for title, fields in parts.items() if fields]


def _rule_fields(key: str, rules: Document, position: int) -> Iterator[Field]:
    for name, rule in rules.items():
        if key == "differ":
            yield rule_field(position, shown(rule), column=name)
        elif name != EVERY_STUDY:
            yield rule_field(position, shown(rule), study=name)


def _arm_details(document: Document, position: int) -> Iterator[Field]:
    results = results_of(document, position)[0]
    for place, arm in enumerate(results.arms):
        if "label" in arm:
            edit = SetArmDetail(position, ["arms", place, "label"])
            yield field(f"Name of arm {place + 1}", "text", shown(arm["label"]), edit)
    if results.effect:
        level, edit = results.effect.get("level"), SetArmDetail(position, ["effect", "level"])
        hint = "Of the effect’s limits. 95 unless given."
        yield field("Confidence level", "number", shown(level), edit, hint)
