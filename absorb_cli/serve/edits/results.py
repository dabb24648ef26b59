"""Edits that give a result by hand, in the place of a gap or of a faulty cell, and withdraw it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from absorb_cli.common.errors import InputError
from absorb_cli.reading.recipes import keys
from absorb_cli.reading.recipes.recipe import BLANK, RecipeError
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.serve.edits import entries
from absorb_cli.serve.edits.base import BoxError, Edit, Work
from absorb_cli.serve.result_places import ResultPlace, names_of
from absorb_cli.serve.voice import capitalised
from absorb_cli.studies.measures import RATIO_MEASURES

# A box is named by its part, one of these or an arm's place, and its field: "effect.se", "0.n".
EFFECT, PAIR = "effect", "pair"
SIZE, SOURCE = "size", "source"
_BASELINE = ("baseline_mean", "baseline_sd")
_WHOLE = ("n", "events", "nonevents", "clusters", SIZE)
_NEEDED = "This is needed too."


class SupplyResult(Edit):
    """`boxes` has what was typed in each that was on show."""

    study: str
    outcome: str
    boxes: dict[str, str]

    def apply(self, work: Work) -> None:
        place = ResultPlace(work.found(), self.study, self.outcome)
        entry: Document = {
            "study": self.study,
            "outcome": names_of(place.analysis, place.review)[0],
        }
        is_effect = any(name.startswith(f"{EFFECT}.") for name in self.boxes)
        order, numbers = self._effect(place) if is_effect else self._arms(place)
        if (source := self.boxes.get(SOURCE, "").strip()) in ("", BLANK):
            raise BoxError(SOURCE, "Say where the result is from.")
        results = work.document.setdefault("result", [])
        old = place.entry_in(work.document, "result")
        position = results.index(old) if old else len(results)
        entry |= {"outcome": old["outcome"]} if old and "outcome" in old else {}
        results[position : position + 1] = [entry | numbers | {SOURCE: source}]
        self._require_read(work, position, order)

    def _arms(self, place: ResultPlace) -> tuple[list[int], Document]:
        """The places of the arms that have a result, and their numbers."""
        given = {i: self._numbers(str(i)) for i in range(len(place.arms))}
        order = [i for i, arm in given.items() if keys.RESULT_FIELDS & arm.keys()]
        if len(order) < 2:
            order = sorted([*order, *(i for i in given if i not in order)][:2])
        for i in order:
            self._require(str(i), given[i], keys.ARM_FORMS)
            if given[i].keys() & set(_BASELINE):
                self._require(str(i), given[i], [(*_BASELINE, "mean", "n")])
        return order, {"arms": [{"label": place.arms[i].label, **given[i]} for i in order]}

    def _effect(self, place: ResultPlace) -> tuple[list[int], Document]:
        effect = self._numbers(EFFECT)
        self._require(EFFECT, effect, [("value",), ("ratio",)])
        self._require(EFFECT, effect, keys.PRECISION_FORMS)
        order = [0, len(place.arms) - 1]
        if place.arms[2:]:
            order = [entries.whole_number(self.boxes.get(f"{PAIR}.{k}", "")) for k in (0, 1)]
        if order[0] == order[1] or max(order) >= len(place.arms):
            raise BoxError(f"{PAIR}.1", "Choose two different arms.")
        arms = [{"label": place.arms[i].label, **self._numbers(str(i))} for i in order]
        numbers: Document = {"arms": arms, EFFECT: effect}
        if size := self.boxes.get(SIZE, "").strip():
            numbers[SIZE] = _number(SIZE, size)
        # With its measure, a later change of the outcome's cannot pass it off as another.
        if measure := place.measure:
            numbers["measure"] = "log" * (measure in RATIO_MEASURES and "value" in effect) + measure
        return order, numbers

    def _numbers(self, part: str) -> dict[str, float]:
        own = (
            (box, text.strip()) for box, text in self.boxes.items() if box.startswith(f"{part}.")
        )
        return {box.partition(".")[2]: _number(box, text) for box, text in own if text}

    def _require(
        self, part: str, given: Mapping[str, float], forms: Iterable[Sequence[str]]
    ) -> None:
        """Point to what is lacking of the form that is nearest to being complete."""
        on_show = [form for form in forms if all(f"{part}.{name}" in self.boxes for name in form)]
        lacking = ([name for name in form if name not in given] for form in on_show)
        if fewest := min(lacking, key=len, default=[]):
            raise BoxError(f"{part}.{fewest[0]}", _NEEDED if given else "Give this number.")

    def _require_read(self, work: Work, position: int, order: Sequence[int]) -> None:
        """Other faults may remain, since they are mended one at a time."""
        found = work.found()
        if isinstance(error := found.error, RecipeError):
            match error.path:
                case ("result", at, "arms", int(arm), str(name)) if at == position:
                    raise BoxError(f"{order[arm]}.{name}", capitalised(error.reason))
                case ("result", at, "effect", str(name)) if at == position:
                    raise BoxError(f"{EFFECT}.{name}", capitalised(error.reason))
                case ("result", at, "size") if at == position:
                    raise BoxError(SIZE, capitalised(error.reason))
            raise InputError(capitalised(error.reason))
        place = ResultPlace(found, self.study, self.outcome)
        if not place.is_supplied:
            raise InputError("Give a treatment and a control that this review compares.")
        if place.problems:
            raise InputError(place.problems[0].message)


class Withdraw(Edit):
    """A result or a mark. Any fault that it stood in for comes back."""

    study: str
    outcome: str
    table: Literal["result", "gap"]

    def apply(self, work: Work) -> None:
        place = ResultPlace(work.found(), self.study, self.outcome)
        if entry := place.entry_in(work.document, self.table):
            given = work.document[self.table]
            # A mark with a size is also what adds its study.
            adds_study = self.table == "gap" and bool(entry.keys() & {"size", "arms"})
            rest = {key: value for key, value in entry.items() if key not in ("outcome", "kind")}
            given[given.index(entry) : given.index(entry) + 1] = [rest] * adds_study


def _number(box: str, text: str) -> float:
    name = box.rpartition(".")[2]
    try:
        if name in _WHOLE and "." not in text and "-" not in text:
            return entries.whole_number(text)
        return entries.number(text.removesuffix("%") if name in ("percent", "level") else text)
    except InputError as error:
        raise BoxError(box, error.message) from None
