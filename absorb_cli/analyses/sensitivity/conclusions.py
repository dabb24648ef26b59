"""What a sensitivity analysis says of one outcome, for a reader who skips the table."""

from collections.abc import Sequence
from dataclasses import dataclass

from absorb_cli.analyses.pairwise.verdicts import status
from absorb_cli.analyses.sensitivity.record import (
    ORIGINS,
    Interval,
    Scenario,
    Span,
    range_of,
    tipping_spans,
)
from absorb_cli.analyses.sensitivity.words import SYMBOLS
from absorb_cli.common.prose import counted, joined
from absorb_cli.document.wording import probability
from absorb_cli.posterior.prediction import side_beyond
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, withheld

_TALLIED = {
    "significance": ("fit of the significance model", "fits of the significance model"),
    "model": ("fit of ABSORB", "fits of ABSORB"),
    "comparison": ("comparison method", "comparison methods"),
    "leave_one_out": ("corrected fit that omits a study", "corrected fits that omit a study"),
}
_VARIED = {
    "missing_studies": "With K more studies that reported nothing",
    "fixed_rho": "With ABSORB's strength of selection fixed",
}


def conclusions(
    studies: Studies, settings: Settings, scenarios: Sequence[Scenario]
) -> tuple[str, ...]:
    """A paragraph for each outcome. The first scenario is the uncorrected one."""
    return tuple(
        _Paragraph(studies, settings, scenarios, j).text() for j in range(len(studies.outcomes))
    )


@dataclass(frozen=True)
class _Paragraph:
    studies: Studies
    settings: Settings
    scenarios: Sequence[Scenario]
    j: int

    @property
    def favoured(self) -> str:
        return self.settings.sides(self.studies.outcomes)[self.j]

    def text(self) -> str:
        converged = all(row.converged for row in self.scenarios)
        sentences = [
            *([] if converged else ["Some of these fits have not converged."]),
            *self._uncorrected(),
            *self._odds(),
            *self._tallies(),
            *(sentence for each in _VARIED.items() for sentence in self._along(*each)),
            *self._chances(),
        ]
        return " ".join(sentences)

    def _status(self, interval: Interval) -> str:
        return status(interval, self.studies.outcomes[self.j], self.favoured)

    def _chances(self) -> list[str]:
        """Of an effect beyond the threshold, which may be no effect itself and have no side."""
        chances = [
            interval.prob_beyond
            for row in self.scenarios
            if (interval := row.intervals[self.j]) and interval.prob_beyond is not None
        ]
        if not (self.settings.threshold and chances[1:]):
            return []
        threshold, outcome = self.settings.threshold[self.j], self.studies.outcomes[self.j]
        where = "below" if side_beyond(threshold, outcome, self.favoured) == "lower" else "above"
        before, least, most = map(probability, (chances[0], min(chances[1:]), max(chances[1:])))
        return [
            f"The chance of an effect {where} {threshold:g} is {before} with no correction, and "
            f"from {least} to {most} in the corrected fits."
        ]

    def _uncorrected(self) -> list[str]:
        interval = self.scenarios[0].intervals[self.j]
        assert interval is not None
        source = "" if self.settings.favoured else ", as the input says"
        sentences = [f"Uncorrected, the effect {self._status(interval)}."]
        if self.favoured != "unknown":
            side = f"{self.favoured.capitalize()} values are taken to favour the treatment"
            sentences.insert(0, f"{side}{source}.")
        if interval.borderline:
            sentences.append("That is borderline, so chance alone can change it in any fit.")
        return sentences

    def _odds(self) -> list[str]:
        fitted = range_of(self.scenarios, "fixed_odds", self.j)
        has_gaps = withheld(self.studies)[:, self.j].any() or self.settings.missing_studies
        sentences = [] if has_gaps else ["None of its results is marked as unreported."]
        if 1 not in fitted:
            return sentences
        results = "significant results"
        results += "" if self.favoured == "unknown" else " that favour the treatment"
        even = fitted[1]
        if even.changed:
            sentences.append(
                "Counting the results said only to be non-significant is enough to change that: "
                f"the effect {self._status(even)} even if significance had no bearing on reporting."
            )
        if has_gaps or self._spans("fixed_odds"):
            lead = f"With {results} at a fixed ratio of the others' odds of being reported"
            sentences += self._along("fixed_odds", lead)
        return sentences

    def _tallies(self) -> list[str]:
        tallies = []
        for group, (one, many) in _TALLIED.items():
            found = [
                i for row in self.scenarios if row.group == group and (i := row.intervals[self.j])
            ]
            if found:
                agreeing = sum(not interval.changed for interval in found)
                tallies.append(f"{agreeing} of {counted(len(found), one, many)}")
        return [f"Significance is the same as uncorrected in {joined(tallies)}."] if tallies else []

    def _spans(self, group: str) -> list[Span]:
        return tipping_spans(self.scenarios, group, self.j, self.studies.outcomes[self.j])

    def _along(self, group: str, lead: str) -> list[str]:
        """A sentence on what happens along one range, if it was fitted."""
        fitted, symbol = range_of(self.scenarios, group, self.j), SYMBOLS[group]
        origin = ORIGINS[group]
        if origin not in fitted:
            return []
        clauses = [self._change(span, group) for span in self._spans(group)]
        if not clauses:
            reach = f"from {min(fitted):g} to {max(fitted):g}" if len(fitted) > 1 else f"= {origin}"
            barely = ", in places only just" if any(i.borderline for i in fitted.values()) else ""
            clauses = [f"the effect {self._status(fitted[origin])} for {symbol} {reach}{barely}"]
        if fitted[origin].changed and group != "fixed_odds":
            clauses.append(f"at {symbol} = {origin} it already differs from the uncorrected result")
        return [f"{lead}, {'; '.join(clauses)}."]

    def _change(self, span: Span, group: str) -> str:
        fitted, symbol = range_of(self.scenarios, group, self.j), SYMBOLS[group]
        converged = all(row.converged for row in self.scenarios if row.group == group)
        unsure = "too close to call" if converged else "uncertain for want of convergence"

        def effect_at(value: float) -> str:
            return f"the effect {self._status(fitted[value])} at {symbol} = {value:g}"

        if span.near is not None and span.far is not None:
            return (
                f"significance changes between {symbol} = {span.near:g} and {span.far:g}, where "
                f"the effect {self._status(fitted[span.far])}"
            )
        if span.far is not None:
            known = f"{effect_at(span.far)}, but {unsure} before"
        elif span.near is not None:
            known = f"{effect_at(span.near)}, but {unsure} from there to {span.end:g}"
        else:
            known = f"significance is {unsure} as far as {symbol} = {span.end:g}"
        return f"{known}, so no tipping point can be placed"
