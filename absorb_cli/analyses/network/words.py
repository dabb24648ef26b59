"""One outcome's tables as text, for the terminal and both reports."""

import functools
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.record import (
    Comparison,
    NetworkEstimate,
    NetworkFindings,
    NetworkGap,
    NetworkResult,
    PredictedResult,
    Rank,
)
from absorb_cli.analyses.network.verdicts import chance_first
from absorb_cli.common.prose import counted, joined, paragraph
from absorb_cli.document import phrases, wording
from absorb_cli.document.blocks import NONE, Cell, Group, Line, Table, whole, words
from absorb_cli.document.missing_words import share_text
from absorb_cli.posterior.prediction import side_beyond
from absorb_cli.posterior.records import Effect
from absorb_cli.studies.measures import Outcome

HEADINGS = ("Uncorrected", "Corrected")
# Beyond this a league table is too wide for a page, and is left to its figure and its CSV.
WIDEST_LEAGUE = 7
# Hundreds of intervals are rounded as if they were this many times as wide.
COARSER = 3


@dataclass(frozen=True)
class OutcomeText:
    """Words for one outcome of a result, counted from 0."""

    result: NetworkResult
    j: int

    @property
    def network(self) -> Network:
        return self.result.by_outcome[self.j][0]

    @property
    def found(self) -> NetworkFindings:
        return self.result.findings[self.j]

    @property
    def level(self) -> str:
        return wording.level_text(self.result.settings.level)

    @property
    def headings(self) -> tuple[str, ...]:
        return HEADINGS[: len(self.found.models)]

    @functools.cached_property
    def places(self) -> int:
        """The decimal places that suit the typical effect; fewer than one estimate alone has."""
        widths = [e.upper - e.lower for each in self.found.treatments for e in each.effects]
        return wording.decimals(0, COARSER * statistics.median(widths))

    def figure_name(self, kind: str) -> str:
        """With the outcome's number where there are several, as `league2`."""
        return f"{kind}{self.j + 1}" if len(self.result.findings) > 1 else kind

    def interval_parts(
        self, found: Effect | NetworkEstimate | NetworkGap, finer: int = 0
    ) -> list[str]:
        """The estimate and its interval, with `finer` more decimals than a table has."""
        numbers = found.estimate, found.lower, found.upper
        texts = wording.interval_texts(*numbers, self.network.outcome, self.places + finer)
        return [phrases.typeset(text) for text in texts]

    def interval(self, found: Effect | NetworkEstimate | NetworkGap) -> str:
        return "{} ({})".format(*self.interval_parts(found))

    @property
    def evidence_text(self) -> str:
        """As "12 studies with a result, 3 without"."""
        with_result = len(self.network.studies) - len(self.network.gaps)
        return f"{counted(with_result)} with a result, {len(self.network.gaps):,} without"

    def tau_sentence(self) -> str:
        if self.found.priors.is_common_effect:
            return "The studies were taken to share one effect, so τ is 0."
        texts = [
            phrases.interval_text(tau.median, tau.lower, tau.upper, Outcome("τ"), None)
            for tau in (fit.parameters["tau"] for fit in self.found.models.values())
        ]
        told = "{} uncorrected, {} corrected".format(*texts) if texts[1:] else texts[0]
        scale = " on the log scale" if self.network.outcome.is_ratio else ""
        return f"Between-study SD τ{scale}: {told}."

    def arrival_paragraph(self) -> str:
        """What the results that filled gaps changed, if there were any."""
        if not (arrivals := self.found.arrivals) or not self.found.converged:
            return ""
        now = {(each.treatment, each.versus): each.estimates[-1] for each in self.found.comparisons}
        moves = [
            "from {} ({}) to {} ({})".format(
                *self.interval_parts(each.effect, 1),
                *self.interval_parts(now[each.treatment, each.versus], 1),
            )
            + f" for {each.treatment} against {each.versus}"
            for each in arrivals.before
        ]
        count = sum(e.outcome == self.j and e.fills_a_gap for e in self.result.table.supplied)
        moved = (
            f"With {counted(count, 'result', 'results')} obtained later, the "
            f"{'corrected ' if arrivals.is_corrected else ''}estimate of "
            f"“{self.network.outcome.name}” went {joined(moves)}."
        )
        is_complete = arrivals.is_corrected and self.found.why_uncorrected == "no_gaps"
        return paragraph(
            moved * bool(moves),
            "No gap is now left to correct for." * is_complete,
            *map(self._against_prediction, arrivals.predicted),
        )

    def _against_prediction(self, found: PredictedResult) -> str:
        gap = found.gap
        number, interval = self.interval_parts(replace(gap, estimate=found.result), 1)
        where = "within" if gap.lower <= found.result <= gap.upper else "outside"
        return (
            f"The result of {gap.study}, {number} for {joined(gap.treatments)} against "
            f"{gap.control}, fell {where} its {self.level} predicted interval, {interval}."
        )

    def effects(self) -> Table:
        rows: list[Line] = [
            [
                each.name,
                *map(self.interval, each.effects),
                f"{each.impact.value:.2f}" if each.impact else NONE,
                share_text(each.evidence.missing_share),
            ]
            for each in self.found.by_rank
            if each.effects
        ]
        caption = (
            f"Each treatment's {self.network.outcome.measure_name} against "
            f"{self.network.reference}, with its {self.level} credible interval, in order of rank. "
            "Missing is the share of its participants who are in studies with no usable result. "
            f"{wording.D_MEANING if self.found.corrected_model else ''}"
        )
        header: Line = ["Treatment", *self.headings, "D", "Missing"]
        return Table(header, [Group(rows)], caption).without_empty_columns()

    def predictions(self) -> Table | None:
        """With one common effect there are no prediction intervals, but may be a threshold."""
        is_common, thresholds = self.found.priors.is_common_effect, self.result.settings.threshold
        if is_common and not thresholds:
            return None

        def prediction(effect: Effect) -> str:
            lower, upper = effect.prediction_lower, effect.prediction_upper
            if lower is None or upper is None:
                return NONE
            return self.interval_parts(replace(effect, lower=lower, upper=upper))[1]

        def chances(effects: Sequence[Effect]) -> str:
            known = [effect.prob_beyond for effect in effects if effect.prob_beyond is not None]
            return ", ".join(map(wording.probability, known)) or NONE

        rows: list[Line] = [
            [each.name, *map(prediction, each.effects), chances(each.effects)]
            for each in self.found.by_rank
            if each.effects
        ]
        caption = (
            f"{self.level} prediction intervals, for the true effect against "
            f"{self.network.reference} in a new study. "
        ) * (not is_common) + self.tau_sentence()
        beyond = ""
        if thresholds:
            side = side_beyond(thresholds[self.j], self.network.outcome, self.found.favoured)
            beyond = f"P({'<' if side == 'lower' else '>'}{thresholds[self.j]:g})"
            caption += f" {beyond} is the chance of such a pooled effect, under each model in turn."
        header: Line = ["Treatment", *self.headings, beyond]
        return Table(header, [Group(rows)], caption).without_empty_columns()

    def ranks(self, *, with_chances: bool = False) -> Table:
        count = 3 if with_chances else 2

        def cells(rank: Rank) -> list[str]:
            sucra = f"{rank.sucra:.0%} ({100 * rank.sucra_lower:.0f}–{100 * rank.sucra_upper:.0f})"
            return [f"{rank.median} ({rank.lower}–{rank.upper})", sucra, chance_first(rank)][:count]

        rows: list[Line] = [
            [each.name, *(cell for rank in each.ranks for cell in cells(rank))]
            for each in self.found.by_rank
        ]
        whens = (" before", " after") if self.found.corrected_model else ("",)
        names = ("Rank", "SUCRA", "Chance first")[:count]
        header: Line = ["Treatment", *(name + when for when in whens for name in names)]
        caption = (
            f"Median rank and SUCRA, with {self.level} credible intervals"
            f"{', before and after correction' if self.found.corrected_model else ''}. "
            f"{self.first_rank} SUCRA is the share of the other treatments that one is expected "
            "to rank above. Ranks do not say whether a difference is large enough to matter."
        )
        return Table(header, [Group(rows)], caption)

    @property
    def first_rank(self) -> str:
        if self.found.favoured == "unknown":
            return "No side is favoured, so rank 1 is the highest value, good or bad."
        return f"Rank 1 is the best, {self.found.favoured} values being better."

    def comparisons(self, chosen: Sequence[Comparison], caption: str) -> Table:
        rows: list[Line] = [
            [each.treatment, words(each.versus), *map(self.interval, each.estimates), _mark(each)]
            for each in chosen
        ]
        if any(each.significance_changed for each in chosen):
            caption += " * marks a change of significance, and ~ one within Monte Carlo error."
        header: Line = ["Treatment", words("Against"), *self.headings, ""]
        return Table(header, [Group(rows)], caption)

    def changes(self) -> Table:
        caption = "The comparisons whose significance changes with the correction."
        return self.comparisons(self.found.changes, caption)

    def league_cells(self) -> dict[tuple[int, int], tuple[NetworkEstimate, Comparison]]:
        """By row and column, both in order of rank: the higher-ranked against the lower.

        Below the diagonal is the last model, and above it the uncorrected one if there are two.
        """
        place = {each.name: k for k, each in enumerate(self.found.by_rank)}
        cells = {}
        for each in self.found.comparisons:
            k, m = place[each.treatment], place[each.versus]
            estimates = [e if k < m else self._reversed(e) for e in each.estimates]
            cells[max(k, m), min(k, m)] = estimates[-1], each
            if each.corrected:
                cells[min(k, m), max(k, m)] = estimates[0], each
        return cells

    @property
    def league_caption(self) -> str:
        halves = " Corrected estimates are below the diagonal, and uncorrected ones above it."
        return (
            f"League table, in order of rank. Each cell is the {self.network.outcome.measure_name} "
            f"of the higher-ranked treatment against the lower-ranked, with its {self.level} "
            f"credible interval.{halves if self.found.corrected_model else ''}"
        )

    def league(self) -> Table | None:
        names, cells = [each.name for each in self.found.by_rank], self.league_cells()
        if len(names) > WIDEST_LEAGUE:
            return None

        def cell(row: int, column: int) -> Cell:
            if row == column:
                return Cell(names[row], "league diagonal")
            if (row, column) not in cells:
                return Cell("", "league")
            estimate, half = cells[row, column][0], "upper" if row < column else ""
            mark, look = ("*", "significant") if estimate.significant else ("", "")
            return Cell(self.interval(estimate) + mark, f"league {half} {look}")

        rows: list[Line] = [
            [f"{row + 1}", *(cell(row, column) for column in range(len(names)))]
            for row in range(len(names))
        ]
        caption = self.league_caption + " * and bold mark a significant difference."
        if self.found.corrected_model:
            caption += " The uncorrected half is shaded and in italics."
        return Table(["Rank", *(Cell(name, "league") for name in names)], [Group(rows)], caption)

    def splits(self) -> Table:
        """The least consistent first."""
        rows: list[Line] = [
            [
                each.treatment,
                words(each.versus),
                self.interval(each.direct),
                self.interval(each.indirect),
                phrases.p_value(each.p).removeprefix("= ") + ("" if each.converged else " !"),
            ]
            for each in sorted(self.found.node_splits or (), key=lambda split: split.p)
        ]
        caption = (
            "Node-splitting, uncorrected: the studies that make each comparison, beside the rest "
            "of the network. p is twice the smaller probability that one exceeds the other."
        )
        if not all(each.converged for each in self.found.node_splits or ()):
            caption += " ! marks one that has not converged."
        header: Line = ["Treatment", words("Against"), "Direct", "Indirect", "p"]
        return Table(header, [Group(rows)], caption)

    def gaps(self) -> Table:
        rows: list[Line] = [
            [
                gap.study,
                words(f"{joined(gap.treatments)} vs {gap.control}"),
                Cell(self.interval(gap), "predicted"),
                share_text(gap.variance_reduction),
            ]
            for gap in self.found.gaps
        ]
        caption = (
            "Whom to write to: the model's prediction of each missing result against a control, "
            "the most informative first. Predictions are not data: never enter them in an "
            "analysis. Cut is the share of the variance of that comparison's corrected estimate "
            "that a reply would be expected to remove."
        )
        return Table(["Study", words("Comparison"), "Predicted", "Cut"], [Group(rows)], caption)

    def evidence(self) -> Table:
        rows: list[Line] = [
            [
                name,
                whole(each.studies),
                whole(each.participants or None),
                whole(each.missing_studies),
                whole(each.missing_participants if each.missing_share is not None else None),
                NONE if each.missing_share is None else share_text(each.missing_share),
            ]
            for name, each in ((t.name, t.evidence) for t in self.found.treatments)
        ]
        header: Line = ["Treatment", "Studies with a result", "Their participants"]
        header += ["Studies without", "Their participants", "Share missing"]
        caption = "Each treatment's evidence. Arms of unknown size are not among the participants."
        return Table(header, [Group(rows)], caption).without_empty_columns()

    def convergence(self) -> Table:
        rows: list[Line] = []
        for model, fit in self.found.models.items():
            moving = [each for each in fit.parameters.values() if each.rhat and each.ess_bulk]
            rows.append(
                [
                    phrases.model_label(model),
                    "yes" if fit.converged else Cell("NO", "flagged"),
                    whole(fit.draws),
                    f"{max((each.rhat or 0 for each in moving), default=float('nan')):.3f}",
                    whole(min((each.ess_bulk or 0 for each in moving), default=None)),
                ]
            )
        caption = "Each model's chains, judged by their worst parameter."
        header: Line = ["Model", "Converged", "Draws", "Largest R-hat", "Least bulk ESS"]
        return Table(header, [Group(rows)], caption)

    def _reversed(self, found: NetworkEstimate) -> NetworkEstimate:
        """The same comparison the other way round."""
        values = found.estimate, found.upper, found.lower
        estimate, lower, upper = (1 / x if self.network.outcome.is_ratio else -x for x in values)
        return NetworkEstimate(estimate, lower, upper, found.significant)


def size_text(result: NetworkResult) -> str:
    treatments = {each.name for found in result.findings for each in found.treatments}
    return f"{counted(len(result.table.labels))} and {len(treatments)} treatments"


def outcome_texts(result: NetworkResult) -> list[OutcomeText]:
    return [OutcomeText(result, j) for j in range(len(result.findings))]


def _mark(comparison: Comparison) -> str:
    return "~" if comparison.borderline else "*" if comparison.significance_changed else ""
