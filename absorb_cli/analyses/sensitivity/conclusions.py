"""What a sensitivity analysis says of one outcome, for a reader who skips the table."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from absorb_cli.analyses.sensitivity.record import (
    Interval,
    Scenario,
    Span,
    range_of,
    tipping_spans,
)
from absorb_cli.analyses.sensitivity.words import SYMBOLS
from absorb_cli.common.prose import counted, figure, joined, paragraph, separated
from absorb_cli.document.blocks import Point
from absorb_cli.document.conclusions import beyond_text, status, unsuited_verdict
from absorb_cli.document.wording import probability
from absorb_cli.settings import Settings
from absorb_cli.studies.table import Studies, withheld

# What each group of rows tries, in the order that a reader needs.
_LEADS = {
    "scarcity": "Models for few studies and rare events",
    "significance": "The significance model",
    "fixed_odds": "Fixed odds of reporting",
    "model": "ABSORB's likelihoods and priors",
    "fixed_rho": "ABSORB with a fixed strength of selection",
    "missing_studies": "K more studies that reported nothing",
    "assumed": "Other assumed correlations, ICCs or SDs",
    "comparison": "Comparison methods",
    "leave_one_out": "Leaving one study out",
}


def conclusions(
    studies: Studies, settings: Settings, scenarios: Sequence[Scenario]
) -> tuple[str, ...]:
    """For each outcome, its summary and then a line for each point."""
    found = (
        OutcomeConclusion(studies, settings, scenarios, j) for j in range(len(studies.outcomes))
    )
    return tuple(
        separated(
            "\n", [each.summary(), *(f"{point.lead} {point.text}" for point in each.points())]
        )
        for each in found
    )


@dataclass(frozen=True)
class OutcomeConclusion:
    """On outcome `j`. The first scenario is the uncorrected one."""

    studies: Studies
    settings: Settings
    scenarios: Sequence[Scenario]
    j: int

    def summary(self) -> str:
        uncorrected, side = self.scenarios[0].intervals[self.j], self._favoured
        assert uncorrected is not None
        others = [i for row in self.scenarios[1:] if row.converged and (i := row.intervals[self.j])]
        source = "" if self.settings.favoured else ", as the input says"
        return paragraph(
            unsuited_verdict(self.studies, self.j, self.settings),
            f"{side.capitalize()} values are taken to favour the treatment{source}."
            * (side != "unknown"),
            f"Uncorrected, the effect {self._status(uncorrected)}.",
            "That is borderline, so chance alone can change it in any fit."
            * uncorrected.borderline,
            f"Under other assumptions it {self._tally(others, 'analysis', 'analyses')}."
            * bool(others),
            "Some fits have not converged, and are not counted."
            * any(not row.converged for row in self.scenarios),
            "None of its results is marked as unreported." * (not self._has_gaps),
        )

    def points(self) -> list[Point]:
        """One for each group of rows, which says what those rows of the table do."""
        texts = {
            lead: self._along(group) if group in SYMBOLS else self._among(group)
            for group, lead in _LEADS.items()
        } | {"The threshold": self._chances()}
        return [Point(text, f"{lead}:") for lead, text in texts.items() if text]

    @property
    def _favoured(self) -> str:
        return self.settings.sides(self.studies.outcomes)[self.j]

    @property
    def _has_gaps(self) -> bool:
        return bool(withheld(self.studies)[:, self.j].any() or self.settings.missing_studies)

    def _status(self, interval: Interval) -> str:
        return status(interval, self.studies.outcomes[self.j], self._favoured)

    def _tally(self, found: Sequence[Interval], one: str, many: str) -> str:
        """As "favours the treatment in 4 of 6 fits, and is not significant in 2"."""
        (commonest, count), *others = Counter(map(self._status, found)).most_common()
        clauses = [f"{commonest} in {count:,} of {counted(len(found), one, many)}"]
        return ", and ".join([*clauses, *(f"{words} in {count:,}" for words, count in others)])

    def _among(self, group: str) -> str:
        rows = (row for row in self.scenarios if row.group == group and row.converged)
        found = [interval for row in rows if (interval := row.intervals[self.j])]
        return f"the effect {self._tally(found, 'fit', 'fits')}." if found else ""

    def _along(self, group: str) -> str:
        """Each stretch of a range over which the rows agree, and then where they tip."""
        fitted, symbol = range_of(self.scenarios, group, self.j), SYMBOLS[group]
        spans = tipping_spans(self.scenarios, group, self.j, self.studies.outcomes[self.j])
        # With no gaps the odds bear on nothing, and agreement would read as robustness.
        if not fitted or (group == "fixed_odds" and not (self._has_gaps or spans)):
            return ""
        unsettled = {
            row.value for row in self.scenarios if row.group == group and not row.converged
        }

        def words(value: float) -> str:
            if value in unsettled:
                return "is unknown, for want of convergence,"
            return self._status(fitted[value]) + ", but only just," * fitted[value].borderline

        stretches = []
        for told, members in itertools.groupby(sorted(fitted), words):
            first, *rest = map(figure, members)
            stretches.append(f"{told} at {symbol} = {first}{f' to {rest[-1]}' if rest else ''}")
        even = fitted.get(1) if group == "fixed_odds" else None
        return paragraph(
            f"the effect {'; it '.join(stretches)}.",
            "At 1, what changes it is counting the results said only to be non-significant."
            * bool(even and even.changed),
            _tipping(spans, symbol),
        )

    def _chances(self) -> str:
        """Of an effect beyond the threshold, which may be no effect itself and have no side."""
        chances = [
            interval.prob_beyond
            for row in self.scenarios
            if (interval := row.intervals[self.j]) and interval.prob_beyond is not None
        ]
        if not chances[1:]:
            return ""
        beyond = beyond_text(self.settings, self.studies.outcomes, self.j)
        before, least, most = map(probability, (chances[0], min(chances[1:]), max(chances[1:])))
        return (
            f"the chance of an effect {beyond} is {before} with no correction, and from {least} "
            f"to {most} in the corrected fits."
        )


def _tipping(spans: Sequence[Span], symbol: str) -> str:
    placed = [
        f"between {symbol} = {figure(s.ends[0])} and {figure(s.ends[1])}" for s in spans if s.ends
    ]
    if placed:
        others = " No other tipping point can be placed." * (len(placed) < len(spans))
        return f"Significance changes {joined(placed)}.{others}"
    return "That is too uncertain to place a tipping point." if spans else ""
