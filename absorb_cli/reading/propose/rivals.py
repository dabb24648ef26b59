"""Choose among the complete sets of columns that an outcome could be read from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from absorb_cli.common.messages import filled, option
from absorb_cli.common.prose import counted, joined, quoted
from absorb_cli.reading.effect_sizes import MEASURES_FROM, Arm, Contrast, CountArm, MeanArm
from absorb_cli.reading.problems import Problem
from absorb_cli.reading.propose.agreement import Agreement, Result, agreement
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.column_sets import leading
from absorb_cli.reading.propose.forms import RESULT_FIELDS, SIZES
from absorb_cli.reading.propose.headers import Fields
from absorb_cli.reading.propose.vocabulary import IMPLIED
from absorb_cli.reading.recipes.recipe import Doubt, Reading
from absorb_cli.reading.records import Record


class Candidate:
    """One set of columns. `read` tries it on the outcome's rows, which is done only if needed."""

    def __init__(
        self,
        fields: Fields,
        reading: Reading,
        read: Callable[[Reading], list[Record]],
        block: Block,
        stated_measure: str | None,
    ) -> None:
        self.fields, self.reading, self._read = fields, reading, read
        self.lead = leading(fields)
        self.is_contrast = "effect" in fields
        self.chosen = sum(c.chosen for name, c in fields.items() if name in RESULT_FIELDS)
        self.rests_on_p = self.is_contrast and RESULT_FIELDS.intersection(fields) == {"effect", "p"}
        self.measure = self.lead.meaning.measure or stated_measure
        needed = RESULT_FIELDS if self.is_contrast else RESULT_FIELDS | set(SIZES[1:])
        self.indexes = sorted({c.index for name, c in fields.items() if name in needed})
        self.columns = tuple(map(block.reference, self.indexes))
        self.described = joined(list(map(block.title_of, self.indexes)))

    @cached_property
    def records(self) -> list[Record]:
        return self._read(self.reading)

    @cached_property
    def filled(self) -> set[int]:
        return {i for i, row in enumerate(self.records) if row.has_result and not row.all_problems}

    @cached_property
    def results(self) -> dict[int, Result]:
        """The estimable ones, by position among the rows."""
        found: dict[int, Result] = {}
        for i in sorted(self.filled):
            effect, arms = self.records[i].effect, self.records[i].arms
            own = tuple(arm.result for arm in arms if isinstance(arm.result, Arm))
            if isinstance(effect, Contrast) or (own and not effect):
                found[i] = effect if isinstance(effect, Contrast) else own
        return found

    @property
    def precedence(self) -> tuple[object, ...]:
        meaning = self.lead.meaning
        order = (self.rests_on_p, bool(self.lead.key), not self.is_contrast, meaning.rank)
        return -self.lead.chosen, -self.chosen, *order, -len(self.filled), meaning.is_ratio


@dataclass
class Verdict:
    """Each row is read by the first of the `accepted` that gives it a result."""

    accepted: list[Candidate]
    # The sets that give different numbers with no reason to prefer one, if there are any.
    rivals: list[Candidate] = field(default_factory=list)
    # Set where ready-made effects of no stated measure agree with arm-level data.
    measure: str | None = None
    # Why a column was passed over, by its index.
    passed_over: dict[int, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def used(self) -> list[Candidate]:
        """The first, and those that fill a row which it leaves empty."""
        best, *others = self.accepted
        return [best, *(each for each in others if each.filled - best.filled)]


def judge(candidates: Sequence[Candidate], name: str, labels: Sequence[str]) -> Verdict:
    """Take the set that is clearly best, with any that agree with it. `labels` are the rows'."""
    if not candidates[1:]:
        return Verdict(list(candidates))
    live = sorted((each for each in candidates if each.filled), key=lambda each: each.precedence)
    best, *others = live or candidates[:1]
    verdict = Verdict([best])

    def doubt(code: str, rows: Sequence[int], about: Candidate, words: str, fix: str) -> None:
        text = str(filled(words, studies=quoted(dict.fromkeys(labels[i] for i in rows))))
        verdict.doubts += [Doubt(code, about.columns, text, fix)] if rows else []

    for other in others:
        fit = agreement(best.results, other.results, best.measure)
        elsewhere = sorted(other.filled - best.filled)
        if _can_serve_together(best, other, fit):
            verdict.accepted.append(other)
            words = (
                f"In {{outcome}}, {best.described} were used, but {other.described} give other "
                "numbers for {studies}."
            )
            doubt("columns_disagree", fit.differing, best, words, "Check both.")
            if fit.shared and best.measure is None and elsewhere:
                verdict.measure = fit.measure
        elif reason := _why_clearly_better(best, other, fit):
            verdict.passed_over |= dict.fromkeys(set(other.indexes) - set(best.indexes), reason)
            words = (
                "{outcome} was taken as not reported by {studies}, though there is a result in "
                f"{other.described}, which were not used."
            )
            fix = 'Convert it, or write "low" to mark the gap as unrelated to the result.'
            doubt("results_in_other_columns", elsewhere, other, words, fix)
            is_alike = other.is_contrast or _is_worked_from(best, other, fit)
            if is_alike and not best.chosen and not other.rests_on_p:
                words = f"Read {best.described}. {other.described} give other numbers."
                fix = "To read them instead, name them with " + option("columns")
                doubt("columns_passed_over", fit.differing, other, words, fix + " or in a recipe.")
        else:
            verdict.rivals.append(other)
    if verdict.rivals:
        verdict.rivals.insert(0, best)
        verdict.problems.append(_question(verdict.rivals, name))
    # A row whose only result is faulty must be refused, and not pass for a gap.
    for other in (each for each in candidates if not each.filled and each is not best):
        is_as_plain = other.lead.key == best.lead.key and other.chosen >= best.chosen
        empty = [row for i, row in enumerate(other.records) if i not in best.filled]
        if (is_as_plain or not live) and any(r.all_problems or (r.gap and not live) for r in empty):
            verdict.accepted.append(other)
    return verdict


def _can_serve_together(best: Candidate, other: Candidate, fit: Agreement) -> bool:
    if best.is_contrast and other.is_contrast:
        measures = {best.lead.meaning.measure, other.lead.meaning.measure}
        if len(measures - {None}) > 1:
            return False
        return fit.holds if fit.shared else None not in measures
    if best.is_contrast and not _could_give(other, best.measure):
        return False
    is_adjusted = _is_worked_from(best, other, fit) and best.measure and not fit.is_reversed
    return fit.holds or not fit.shared or bool(is_adjusted)


def _is_worked_from(effects: Candidate, arms: Candidate, fit: Agreement) -> bool:
    """Whether ready-made effects seem to come from the same participants as the arms."""
    is_pair = effects.is_contrast and not effects.rests_on_p and not arms.is_contrast
    return is_pair and fit.is_as_precise and _could_give(arms, effects.measure)


def _could_give(arms: Candidate, measure: str | None) -> bool:
    return measure in (None, *MEASURES_FROM[CountArm if "events_t" in arms.fields else MeanArm])


def _why_clearly_better(best: Candidate, other: Candidate, fit: Agreement) -> str:
    if best.lead.chosen or best.chosen > other.chosen:
        return option("columns") + " chose other columns"
    if other.rests_on_p and not best.rests_on_p:
        return "the columns used need no p-value"
    if best.is_contrast and not other.is_contrast and not _could_give(other, best.measure):
        return f"arm-level data cannot give the effects' measure, {best.measure}"
    if _is_worked_from(best, other, fit) and other.filled <= best.filled:
        return "the ready-made effects fill every row, and may have been adjusted or turned round"
    own, theirs = best.lead.meaning.rank, other.lead.meaning.rank
    is_usual = best.is_contrast and other.is_contrast and own == 0 and theirs > 0
    is_plainer = other.lead.key and not best.lead.key and (own == 0 or theirs == IMPLIED)
    if (is_usual or is_plainer) and other.filled <= best.filled:
        return "the columns used have the usual names, and fill all the rows that these do"
    return ""


def _question(candidates: Sequence[Candidate], name: str) -> Problem:
    ways = [f"{each.described} ({counted(len(each.filled), 'row', 'rows')})" for each in candidates]
    message = f'"{name}" can be read in {len(ways)} ways that give different numbers'
    key = "effect" if candidates[0].is_contrast else "arms"
    return Problem(0, f"{message}: {'; or '.join(ways)}.", key=key)
