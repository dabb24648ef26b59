"""The controls for crossovers, clusters, baselines, and what stands in for a missing number."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.compare.comparison_rows import arm_names_in
from absorb_cli.reading.names import folded, name_from
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.recipe import DEFAULT_CORRELATION, STUDY
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.reading.records import Review
from absorb_cli.serve.documents import as_list, as_table, is_network, is_whole_review, key_of
from absorb_cli.serve.edits import designs
from absorb_cli.serve.edits.applying import FieldEdit
from absorb_cli.serve.edits.entries import shown
from absorb_cli.serve.replies import Field, FieldSection
from absorb_cli.serve.roles import arm_title, column_of, resized, results_of
from absorb_cli.serve.views.fields import choices_of, field
from absorb_cli.serve.voice import capitalised

NONE = "None"
_MOST_VALUES = 2_000
_ORDINALS = ("First", "Second", "Third")
_USUAL = f"{DEFAULT_CORRELATION:g}"


def design_sections(
    document: Document, position: int, table: SheetTable | None, review: Review | None
) -> list[FieldSection]:
    """`table` is the outcome's, unless the file is RevMan's."""
    form = _DesignForm(document, position, table, review)
    parts = {
        "Crossover trials": form.crossovers(),
        "Cluster trials": form.clusters(),
        "Change from baseline": form.baselines(),
        "One of a study’s rows in preference": form.preferences(),
        "Missing SDs and sizes": form.stand_ins(),
        "Controls of several names": form.controls(),
    }
    sections = ((title, list(fields)) for title, fields in parts.items())
    return [{"title": title, "fields": fields} for title, fields in sections if fields]


def first_word_patterns(names: Iterable[str]) -> list[str]:
    """Such as "Control*", for each first word that several of the names have."""
    starts: dict[str, list[str]] = {}
    for word in (name.split()[0].rstrip(":,") for name in names if name.split()):
        starts.setdefault(folded(word), []).append(word)
    return [f"{words[0]}*" for words in starts.values() if words[1:]]


class _DesignForm:
    def __init__(
        self, document: Document, position: int, table: SheetTable | None, review: Review | None
    ) -> None:
        self._document, self._position = document, position
        self._table, self._review = table, review
        self._results = results_of(document, position)[0]
        is_varied = not (is_network(document) or is_whole_review(document))
        self._to_vary = "The sensitivity analysis varies it." if is_varied else "Try others too."

    def crossovers(self) -> Iterator[Field]:
        given = as_table(self._own("crossover"))
        for column in given or [""]:
            choices = {STUDY: "The study’s name"} | {c: c for c in self._headers() if c != STUDY}
            edit = designs.ChooseTellingColumn(self._position, key="crossover", was=column)
            yield field("Crossovers are told by", "choice", column, edit, "", {"": NONE} | choices)
            if column:
                ticked = list(map(shown, as_list(given[column])))
                ticking = designs.TickCrossovers(self._position, column=column)
                yield field(
                    "These are crossovers", "ticks", ticked, ticking, "", self._values(column)
                )
        if given:
            edit_r = designs.SetAssumption(self._position, key="crossover_correlation")
            yield self._correlation("Correlation between periods", edit_r)

    def clusters(self) -> Iterator[Field]:
        if not self._table:
            return
        hint = "The number of clusters. Rows that leave it blank are not adjusted."
        yield from self._arm_columns("clusters", hint)
        icc = self._own("icc")
        if icc is not None or any("clusters" in arm for arm in self._results.arms):
            column, edit = isinstance(icc, str), designs.SetAssumption(self._position, key="icc")
            hint = f"The intraclass correlation, such as 0.05. {self._to_vary}"
            number = field("ICC", "number", "" if column else shown(icc), edit, hint)
            yield number | {"problem": "Give it, or choose its column." if icc is None else ""}
            edit = designs.SetAssumption(self._position, key="icc", is_column=True)
            yield self._column("Or the column of ICCs", icc if column else "", edit)

    def baselines(self) -> Iterator[Field]:
        arms = self._results.arms
        if any("mean" in arm for arm in arms):
            pairs = zip(*map(self._arm_columns, ("baseline_mean", "baseline_sd")), strict=True)
            yield from (each for pair in pairs for each in pair)
        if any(arm.keys() & {"baseline_mean", "baseline_sd"} for arm in arms):
            edit = designs.SetAssumption(self._position, key="change_correlation")
            yield self._correlation("Correlation with the baseline", edit)

    def preferences(self) -> Iterator[Field]:
        given = as_table(self._own("prefer"))
        for column in given or [""]:
            edit = designs.ChooseTellingColumn(self._position, key="prefer", was=column)
            hint = "Such as adjusted where a study has it, and otherwise crude."
            yield self._column("Prefer rows by", column, edit, hint)
            ranked = list(map(shown, as_list(given.get(column))))
            values = {"": NONE} | self._values(column) if column else {}
            for rank, value in enumerate([*ranked, ""][: max(len(ranked), len(values) - 1)]):
                label = f"{_ORDINALS[rank]} choice" if _ORDINALS[rank:] else f"Choice {rank + 1}"
                ranking = designs.PreferValue(self._position, column=column, rank=rank)
                yield field(label, "choice", value, ranking, choices=values)

    def stand_ins(self) -> Iterator[Field]:
        edit = designs.SetAssumption(self._position, key="missing_sd")
        choices = choices_of("missing_sd", keys.OUTCOME_KEYS["missing_sd"].choices)
        value, choices = shown(self._own("missing_sd")), {"": "Ask me"} | choices
        yield field("Results with no SD", "choice", value, edit, choices=choices)
        if self._table:
            spare = filter(designs.is_spare_size, as_list(self._own("otherwise")))
            column = next((each["size"] for each in spare), "")
            hint = "Such as the number randomised, where the number analysed is not given."
            yield self._column(
                "Where a size is blank", column, designs.SetSpareSize(self._position), hint
            )

    def controls(self) -> Iterator[Field]:
        if not (self._review and any("label_column" in arm for arm in self._results.arms)):
            return
        patterns = first_word_patterns(arm_names_in(self._review.every_part).spelling.values())
        value = next((str(each) for each in as_list(self._own("control")) if "*" in str(each)), "")
        if patterns or value:
            choices = {"": NONE} | {each: each.removesuffix("*") for each in patterns}
            edit = designs.SetControlPattern(self._position)
            yield field("Every control’s name starts with", "choice", value, edit, choices=choices)

    def _own(self, key: str) -> Any:
        return key_of(self._document, self._position, key)

    def _headers(self) -> Sequence[str]:
        if self._table:
            return self._table.headers
        return self._review.analyses[0].headers if self._review and self._review.analyses else ()

    def _values(self, column: str) -> dict[str, str]:
        texts: Iterable[str] = ()
        if column == STUDY:
            texts = self._review.labels if self._review else ()
        elif self._table and (index := column_of(self._table, column)) >= 0:
            texts = (name_from(row.cell(index)) for row in self._table.rows)
        elif self._review and column in self._headers():
            rows = (row for part in self._review.every_part for row in part.records)
            texts = (name_from(row.cell(self._headers().index(column))) for row in rows)
        spellings: dict[str, str] = {}
        for text in filter(None, texts):
            spellings.setdefault(folded(text), text)
        return {text: text for text in list(spellings.values())[:_MOST_VALUES]}

    def _column(self, label: str, value: object, edit: FieldEdit, hint: str = "") -> Field:
        choices = {"": NONE} | {name: name for name in self._headers()}
        return field(label, "choice", shown(value), edit, hint, choices)

    def _arm_columns(self, name: Any, hint: str = "") -> Iterator[Field]:
        arms = self._results.arms or resized([], 2)
        for place, arm in enumerate(arms):
            label = capitalised(keys.ARM_FIELDS[name].description)
            label += f" ({arm_title(arms, place).lower()})" if arms[1:] else ""
            edit = designs.SetArmColumn(self._position, arm=place, name=name)
            yield self._column(label, arm.get(name), edit, "" if place else hint)

    def _correlation(self, label: str, edit: designs.SetAssumption) -> Field:
        value = shown(self._own(edit.key))
        return field(
            label, "number", value, edit, f"{_USUAL} unless given. {self._to_vary}", None, _USUAL
        )
