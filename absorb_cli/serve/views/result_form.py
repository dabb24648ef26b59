"""The form in which a result is given by hand, filled with what is known of it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from absorb_cli.common.prose import joined, listed
from absorb_cli.reading.apply.row_reader import RowReader
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.compare.study_notes import is_half_a_result
from absorb_cli.reading.files.grid import Cell, Percentage, text_of
from absorb_cli.reading.marks import is_gap
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.reading.records import places_of
from absorb_cli.serve.documents import as_list, as_table
from absorb_cli.serve.edits.entries import shown
from absorb_cli.serve.edits.results import EFFECT, PAIR, SIZE, SOURCE
from absorb_cli.serve.replies import ResultBox, ResultForm, ResultPart, ResultWay
from absorb_cli.serve.result_places import ResultPlace, names_of
from absorb_cli.serve.voice import capitalised, on_page
from absorb_cli.studies.measures import Outcome

_COUNTS, _MEANS = [("events", "n")], [("mean", "sd", "n"), ("mean", "se", "n")]
_USUAL_ARMS: dict[str, Sequence[tuple[str, ...]]] = {
    **dict.fromkeys(("RR", "OR", "RD"), _COUNTS),
    **dict.fromkeys(("MD", "SMD", "ROM"), _MEANS),
    "IRR": [("events", "time", "n")],
}
_PRECISIONS = (("lower", "upper"), ("se",), ("p",))
# The size comes after the result, as in "12 of 40".
_ARM_ORDER = sorted(
    (name for name in keys.ARM_FIELDS if not name.startswith("label")),
    key=lambda name: name in keys.DESIGN_FIELDS,
)


class _Way(NamedTuple):
    """The fields of each arm, and those of an effect if it is given as one."""

    arm: tuple[str, ...]
    effect: tuple[str, ...] = ()


def result_form(place: ResultPlace, document: Document, table: SheetTable | None) -> ResultForm:
    """`table` is the outcome's, unless the file is RevMan's."""
    saved, rows = place.entry_in(document, "result"), place.rows
    values = _as_saved(place, saved) if saved else _as_in_the_file(place, table)
    outcome = Outcome(place.analysis.name, place.measure)
    ways = dict.fromkeys([*_ways_of(values if saved else {}), *_usual_ways(place, outcome, values)])
    return {
        "study": place.label,
        "outcome": names_of(place.analysis, place.review)[0],
        "title": f"{outcome.name} in {place.label}",
        "faults": [on_page(problem.message) for problem in place.problems],
        "notes": list(_notes(place)),
        "arms": [capitalised(arm.name) for arm in place.arms],
        "ways": [_described(way, place, outcome) for way in ways],
        "values": {f"{PAIR}.0": "0", f"{PAIR}.1": str(len(place.arms) - 1)} | values,
        "is_supplied": saved is not None,
        "is_marked": place.entry_in(document, "gap") is not None,
        "may_be_gap": not saved and is_half_a_result(rows),
    }


def _notes(place: ResultPlace) -> Iterator[str]:
    given = [row for row in place.rows if row.has_result or row.all_problems]
    if len(places := places_of(given)) > 1:
        yield f"It takes the place of all the study’s rows for this outcome: {listed(places)}."
    if place.rows and all(row.is_turned for row in place.rows):
        yield "Give it as the trial measured it. Its sign is then turned, as its row’s is."
    if any(row.is_crossover for row in place.rows):
        yield "It is a crossover trial: arms are paired, and an effect is taken as it stands."
    if any(arm.clusters >= 1 for row in place.rows for arm in row.arms):
        yield "It is a cluster trial: an effect with no clusters beside it must allow for them."


def _as_saved(place: ResultPlace, saved: Document) -> dict[str, str]:
    values = {f"{EFFECT}.{name}": shown(v) for name, v in as_table(saved.get(EFFECT)).items()}
    for k, arm in enumerate(map(as_table, as_list(saved.get("arms")))):
        if (i := place.arm_labelled(arm.pop("label", ""))) is not None:
            values |= {f"{i}.{name}": shown(value) for name, value in arm.items()}
            values |= {f"{PAIR}.{k}": str(i)} if EFFECT in saved else {}
    return values | {key: shown(saved.get(key)) for key in (SIZE, SOURCE)}


def _as_in_the_file(place: ResultPlace, table: SheetTable | None) -> dict[str, str]:
    """Nothing where an arm has several rows, since one of them must not pass for the whole."""
    values: dict[str, str] = {}
    named = [place.arm_labelled(arm.name) for row in place.rows for arm in row.arms]
    if len(set(named)) < len(named):
        return values
    recipe, rows = place.analysis.recipe, {row.line: row for row in table.rows} if table else {}
    for record in place.rows:
        order = [place.arm_labelled(arm.name) for arm in record.arms]
        values |= {
            f"{i}.n": f"{a.size:.15g}"
            for i, a in zip(order, record.arms, strict=True)
            if a.size >= 1
        }
        if not (table and record.line in rows and recipe.names_columns):
            continue
        effect, arms = RowReader(table, recipe, recipe.readings[0]).cells_of(rows[record.line])
        for name, cells in arms.items():
            values |= _typed(str(place.arm_labelled(name)), cells)
        if not place.rows[1:]:
            lead = "ratio" if "ratio" in (recipe.effect or ()) else "value"
            values |= _typed(EFFECT, {lead if k == EFFECT else k: v for k, v in effect.items()})
            values |= {SIZE: f"{record.size:.15g}"} if record.size >= 1 else {}
            if len(order) == 2 and None not in order and place.arms[2:]:
                values |= {f"{PAIR}.{k}": str(i) for k, i in enumerate(order)}
            elif order == [1, 0]:
                # The row is the other way round, so its effect has the other sign.
                values = {box: text for box, text in values.items() if not box.startswith(EFFECT)}
    if isinstance(level := (recipe.effect or {}).get("level"), float):
        values[f"{EFFECT}.level"] = f"{level * 100 if level < 1 else level:g}"
    return values


def _typed(part: str, cells: dict[str, Cell]) -> dict[str, str]:
    """A spreadsheet holds 25% as 0.25."""
    return {
        f"{part}.{name}": f"{cell * 100:.12g}"
        if name == "percent" and isinstance(cell, Percentage)
        else text_of(cell)
        for name, cell in cells.items()
        if not is_gap(cell)
    }


def _ways_of(values: dict[str, str]) -> list[_Way]:
    """The one that has these boxes, if they hold a result."""
    parts = [box.partition(".") for box in values]
    of_arms = {name for part, _, name in parts if part.isdecimal()}
    return _way(of_arms, {name for part, _, name in parts if part == EFFECT})


def _way(of_arms: set[str], of_effect: set[str]) -> list[_Way]:
    if of_effect & {"value", "ratio"}:
        of_effect = of_effect | ({"lower", "upper"} if "interval" in of_effect else set())
        effect = tuple(n for n in keys.EFFECT_FIELDS if n in of_effect and n != "interval")
        return [_Way(("n", "clusters") if "clusters" in of_arms else (), effect)]
    arm = tuple(name for name in _ARM_ORDER if name in of_arms)
    return [_Way(arm)] if keys.RESULT_FIELDS & of_arms else []


def _usual_ways(place: ResultPlace, outcome: Outcome, values: dict[str, str]) -> Iterator[_Way]:
    """The sheet's own first."""
    recipe, lead = place.analysis.recipe, "ratio" if outcome.is_ratio else "value"
    of_arms = {name for arm in recipe.arms for name in arm}
    # A cell may have been split into other fields than its column has.
    for span, ends in {"iqr": {"q1", "q3"}, "range": {"min", "max"}}.items():
        if span in of_arms and any(box.partition(".")[2] in ends for box in values):
            of_arms = of_arms - {span} | ends
    level = {"level"} if f"{EFFECT}.level" in values else set()
    yield from _way(of_arms, set(recipe.effect or ()) - {"level"} | level)
    yield from map(_Way, _USUAL_ARMS.get(outcome.measure or "", ()))
    for precision in _PRECISIONS:
        yield from _way(set(), {lead, *precision, *(level if "lower" in precision else ())})


def _described(way: _Way, place: ResultPlace, outcome: Outcome) -> ResultWay:
    def boxes(part: object, names: Sequence[str], words: dict[str, str]) -> list[ResultBox]:
        return [{"name": f"{part}.{name}", "label": capitalised(words[name])} for name in names]

    of_arm = {name: key.description for name, key in keys.ARM_FIELDS.items()}
    parts: list[ResultPart] = [
        {"title": capitalised(arm.name), "boxes": boxes(i, way.arm, of_arm)}
        for i, arm in enumerate(place.arms if way.arm else ())
    ]
    if not way.effect:
        words = f"Each arm’s {joined([of_arm[name] for name in way.arm])}"
        return {"words": words, "parts": parts, "is_effect": False}
    of_effect = {name: key.description for name, key in keys.EFFECT_FIELDS.items()}
    of_effect |= {"ratio": outcome.measure_name, "level": "confidence level (%)"}
    of_effect["value"] = "log " * outcome.is_ratio + outcome.measure_name
    if "ratio" in way.effect:
        of_effect |= {name: f"{of_effect[name]} (log scale)" for name in ("se", "variance")}
    if "level" not in way.effect:
        of_effect |= {name: f"{name} 95% limit" for name in ("lower", "upper")}
    own = boxes(EFFECT, way.effect, of_effect)
    own += [] if way.arm else [{"name": SIZE, "label": "Participants"}]
    first, *_, last = (arm.name for arm in place.arms)
    title = "The effect" if place.arms[2:] else f"{capitalised(first)} against {last}"
    said = of_effect | {"lower": "interval"}
    lead, *others = (said[name] for name in way.effect if name not in ("upper", "level"))
    words = f"The {lead}, with its {joined([*others, *(['clusters'] if way.arm else [])])}"
    return {"words": words, "parts": [{"title": title, "boxes": own}, *parts], "is_effect": True}
