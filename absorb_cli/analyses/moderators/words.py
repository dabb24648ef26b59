"""Subgroup analyses and meta-regressions in words, and as text for a terminal."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from absorb_cli.analyses.moderators.record import Level, Moderator, Term
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.arrays import Flags
from absorb_cli.common.prose import counted, figure, listed, paragraph
from absorb_cli.common.terminal import stacked
from absorb_cli.document import wording
from absorb_cli.document.conclusions import UNCONVERGED, unsuited_verdict
from absorb_cli.document.phrases import subgroup_test_text
from absorb_cli.models.families import family_of
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.studies.counts import is_missing
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.table import withheld

# A terminal lists every difference among four levels. Beyond that, only the significant ones.
MOST_DIFFERENCES_SHOWN = 6
OBSERVATIONAL = "Studies differ in other ways too, so this does not show a cause."
AnyTerm = TypeVar("AnyTerm", bound=Term)


def outcome_of(result: Result, analysis: Moderator) -> Outcome:
    return result.studies.outcomes[analysis.outcome_number - 1]


def title(analysis: Moderator) -> str:
    return f"{analysis.outcome} by {analysis.column}"


def title_with_measure(result: Result, analysis: Moderator) -> str:
    outcome = outcome_of(result, analysis)
    return title(analysis) + (f" ({outcome.measure_name})" if outcome.measure else "")


def term_label(analysis: Moderator, term: Term, outcome: Outcome) -> str:
    if term is analysis.slope:
        return "Ratio per unit" if outcome.is_ratio else "Slope per unit"
    return term.name if analysis.centre is None else f"At the mean, {figure(analysis.centre)}"


def differences_heading(outcome: Outcome) -> str:
    return "Ratios between subgroups" if outcome.is_ratio else "Differences between subgroups"


def interval_cells(analysis: Moderator, term: Term, outcome: Outcome) -> list[str]:
    """As "0.93 (0.86 to 0.99)" for each model. All but a slope share their decimal places."""
    alike = [term] if term is analysis.slope else analysis.effects
    narrowest = min((each.uncorrected for each in alike), key=lambda e: e.upper - e.lower)
    places = wording.decimals(narrowest.lower, narrowest.upper)
    return ["{} ({})".format(*wording.effect_texts(e, outcome, places)) for e in term.effects]


def as_shown(result: Result, analysis: Moderator) -> Moderator:
    """Without a correction that had no gap to work on, and so only repeats the uncorrected fit."""
    blind = family_of(result.settings.model).ignores_gaps(result.studies, result.settings)
    if (
        blind
        or (_included(analysis) & withheld(result.studies)[:, analysis.outcome_number - 1]).any()
    ):
        return analysis

    def bare(term: AnyTerm) -> AnyTerm:
        return replace(term, corrected=None, change=None, impact=None)

    return replace(
        analysis,
        models={UNCORRECTED: analysis.models[UNCORRECTED]},
        levels=tuple(map(bare, analysis.levels)),
        differences=tuple(map(bare, analysis.differences)),
        at_centre=analysis.at_centre and bare(analysis.at_centre),
        slope=analysis.slope and bare(analysis.slope),
    )


def gaps_left_out(result: Result, analysis: Moderator) -> int:
    """How many missing results it cannot place, for their studies have no value in its column."""
    missing = is_missing(result.studies)[:, analysis.outcome_number - 1]
    return int((missing & ~_included(analysis)).sum())


def missing_text(result: Result, analysis: Moderator, term: Term) -> str:
    """As "1 of 4". Any gap that was left out could be this term's, so the count is a least one."""
    rows = rows_of(analysis, term)
    missing = int(is_missing(result.studies)[rows, analysis.outcome_number - 1].sum())
    if not gaps_left_out(result, analysis):
        return f"{missing:,} of {rows.sum():,}"
    return f"at least {missing:,}" if missing else "unknown"


def rows_of(analysis: Moderator, term: Term) -> Flags:
    """The studies behind a level's effect, or behind a whole regression."""
    if isinstance(term, Level):
        return np.array([value == term.name for value in analysis.values])
    return _included(analysis)


def _included(analysis: Moderator) -> Flags:
    return np.array([value is not None for value in analysis.values])


def verdict(result: Result, analysis: Moderator) -> str:
    """Whether the column matters, and whether the correction changes that."""
    analysis = as_shown(result, analysis)
    terms, corrected = analysis.comparisons, len(analysis.models) > 1
    groups: dict[str, list[Term]] = {}
    for term in terms:
        if status := _status(term):
            groups.setdefault(status, []).append(term)
    sentences = [] if analysis.converged else [UNCONVERGED]
    if left_out := gaps_left_out(result, analysis):
        gaps = counted(left_out, "missing result has", "missing results have")
        sentences.append(f"{gaps} no place in this analysis, and it cannot allow for that.")
    if result.corrected_model and not corrected:
        sentences.append("With no gap among its studies, it has nothing to correct.")
    if unsuited := unsuited_verdict(result.studies, analysis.outcome_number - 1, result.settings):
        return paragraph(*sentences, unsuited)
    sentences += [f"{_subject(analysis, group)} {status}." for status, group in groups.items()]
    if groups:
        if sum(map(len, groups.values())) < len(terms):
            sentences.append("No other difference is significant.")
        sentences.append(OBSERVATIONAL)
    else:
        none = "The slope is not" if analysis.slope else "No difference between subgroups is"
        when = ", before or after correction" if corrected else ""
        sentences.append(f"{none} significant{when}. A real one could still have been missed.")
    if any(effect.borderline for term in terms for effect in term.effects):
        sentences.append("An interval ends within Monte Carlo error of no difference.")
    return " ".join(sentences)


def _status(term: Term) -> str:
    """To follow "is"; empty for a comparison that is never significant."""
    before, after = term.uncorrected.significant, term.corrected and term.corrected.significant
    if term.change is None:
        return "significant, with no correction for reporting bias" if before else ""
    if not term.change.significance_changed:
        return "significant before and after correction" if before else ""
    if before and after:
        return "reversed by the correction"
    return "significant only after correction" if after else "significant only before correction"


def _subject(analysis: Moderator, terms: Sequence[Term]) -> str:
    if analysis.slope:
        return "The slope is"
    names = listed([f"“{term.name}”" for term in terms])
    return f"The differences {names} are" if terms[1:] else f"The difference {names} is"


def overall_test_text(analysis: Moderator) -> str:
    test = analysis.overall_test
    return (
        f"Test for subgroup differences, uncorrected: {subgroup_test_text(test)}." if test else ""
    )


def model_headings(analysis: Moderator) -> list[str]:
    return ["Uncorrected", "Corrected", "D"] if len(analysis.models) > 1 else ["Uncorrected"]


def number_cells(analysis: Moderator, term: Term, outcome: Outcome) -> list[str]:
    """A term's cells under `model_headings`."""
    impact = [f"{term.impact.value:.2f}"] if term.impact else []
    return [*interval_cells(analysis, term, outcome), *impact]


def table_lines(result: Result, analysis: Moderator) -> list[str]:
    """To go under `title_with_measure`."""
    analysis = as_shown(result, analysis)
    outcome, headings = outcome_of(result, analysis), model_headings(analysis)
    corner = f"  ({wording.level_text(result.settings.level)} intervals)"

    def row(term: Term, *first: str) -> list[str]:
        label = f"  {term_label(analysis, term, outcome)}"
        return [label, *first, *number_cells(analysis, term, outcome)]

    if analysis.at_centre and analysis.slope:
        # A slope's many decimals leave no room for the two models side by side.
        names = [corner, *(f"  {heading}" for heading in headings)]
        table = stacked([*zip(names, row(analysis.at_centre), row(analysis.slope), strict=True)])
        return [*table, f"  Missing results: {missing_text(result, analysis, analysis.at_centre)}"]
    levels = [row(level, missing_text(result, analysis, level)) for level in analysis.levels]
    lines = stacked([[corner, "Missing", *headings], *levels])
    lines += [f"  {told}"] if (told := overall_test_text(analysis)) else []
    shown, heading = list(analysis.differences), differences_heading(outcome)
    if len(shown) > MOST_DIFFERENCES_SHOWN:
        shown = [term for term in shown if _status(term)]
        heading += f", where significant ({len(shown)} of {len(analysis.differences)})"
    if not shown:
        return lines
    return [*lines, heading, *stacked([["", *headings], *map(row, shown)])]
