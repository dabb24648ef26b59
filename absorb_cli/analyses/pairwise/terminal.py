"""A result as text for a terminal, ending in its verdicts."""

import itertools
import math

from absorb_cli.analyses.moderators import words as moderators
from absorb_cli.analyses.pairwise import terminal_tables as fit_tables
from absorb_cli.analyses.pairwise.absolute import given_baseline
from absorb_cli.analyses.pairwise.arrival_words import arrival_paragraphs
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.risks import risks_sentence
from absorb_cli.analyses.pairwise.verdicts import fits_sentence, verdicts
from absorb_cli.analyses.pairwise.words import gaps_to_ask_for, heterogeneity_text
from absorb_cli.common.messages import Voice, as_flag
from absorb_cli.common.prose import joined
from absorb_cli.common.terminal import WIDTH, paragraphs, stacked, warnings_reminder, wrapped
from absorb_cli.document import wording
from absorb_cli.document.conclusions import beside_verdicts
from absorb_cli.document.missing_words import (
    ASKING,
    GAPS_SHOWN,
    favoured_sentence,
    share_text,
    sizes_sentence,
)
from absorb_cli.posterior.cochrane_reference import REVIEWS
from absorb_cli.posterior.records import DMeasure
from absorb_cli.reading.listings.studies import counts_sentence
from absorb_cli.studies.measures import Outcome
from absorb_cli.studies.missing import Missing, Share, missing_shares

# More outcomes than this share one table.
MOST_SECTIONS = 2
IMPACT_LABELS = {
    "D1": "first outcome",
    "D2": "second outcome",
    "D12": "both, jointly",
    "D12_pooled": "both, pooled",
}


def summary_text(result: Result, voice: Voice = as_flag) -> str:
    estimates = [
        *map(wrapped, heading_sentences(result)),
        *_estimate_lines(result),
        *map(wrapped, filter(None, _footnotes(result))),
    ]
    sections = [estimates]
    for each in result.moderators:
        title = wrapped(moderators.title_with_measure(result, each))
        sections.append([title, *moderators.table_lines(result, each)])
    sections += [[wrapped(text)] for text in arrival_paragraphs(result)]
    if gaps_to_ask_for(result):
        title = "Whom to write to first, and how far a reply should cut the estimate's variance:"
        gaps = stacked(fit_tables.gap_rows(result, GAPS_SHOWN), names=2)
        sections.append([title, *gaps, wrapped(ASKING)])
    ending = warnings_reminder(result.warnings) + verdict_text(result, voice)
    return "\n\n".join([*map("\n".join, sections), ending])


def preamble(result: Result) -> list[str]:
    """What a command prints on standard error, above the summary."""
    return [*result.studies.columns_used.splitlines(), *(notice.line for notice in result.warnings)]


def verdict_paragraphs(result: Result) -> list[str]:
    """After what their words depend on, and any warning that must stand beside them."""
    named = zip(result.studies.outcomes, verdicts(result), strict=True)
    texts = [
        fits_sentence(result),
        favoured_sentence(result.studies, result.settings),
        *(notice.line for notice in beside_verdicts(result.warnings)),
        *(f"{outcome.name}: " + verdict for outcome, verdict in named),
        *(f"{moderators.title(m)}: " + moderators.verdict(result, m) for m in result.moderators),
    ]
    return [text for text in texts if text]


def verdict_text(result: Result, voice: Voice = as_flag) -> str:
    return paragraphs(verdict_paragraphs(result), voice)


def impact_text(impact: dict[str, DMeasure], converged: bool = True) -> str:
    labels = IMPACT_LABELS if impact.keys() <= IMPACT_LABELS.keys() else {}
    lines = [f"{'':26}D     Monte Carlo   Movement"]
    for name, d in impact.items():
        label = labels.get(name) or f"outcome{'s' if name[2:] else ''} {joined(name[1:])}"
        reading = wording.reading_text(d, converged, headed=True)
        lines.append(
            f"{name:{11 if labels else 5}}{label}".ljust(26)
            + f"{d.value:.2f}  {d.lower:.2f} to {d.upper:.2f}  {reading}"
        )
    ranked = converged and any(d.percentile is not None for d in impact.values())
    return "\n".join([*lines, "", wrapped(wording.D_EXPLAINED if ranked else wording.D_MEANING)])


def impact_line(impact: dict[str, DMeasure], converged: bool = True) -> str:
    return "; ".join(
        f"{name} {d.value:.2f} ({wording.band_text(d, converged)})" for name, d in impact.items()
    )


def heading_sentences(result: Result) -> list[str]:
    status = "converged" if result.converged else "NOT CONVERGED"
    described = wording.model_description(result.settings, result.missing_studies)
    model = f"{described}, seed {result.settings.seed}: {status}."
    return [counts_sentence(result.studies), *result.studies.choices, model[0].upper() + model[1:]]


def outcome_titles(result: Result, room: float = math.inf) -> list[str]:
    """Each outcome's name and measure, and how much of it is missing. `room` is for one line."""
    shares = missing_shares(result.studies)
    return [_title(*each, room) for each in zip(result.studies.outcomes, shares, strict=True)]


def _title(outcome: Outcome, missing: Missing, room: float) -> str:
    ending = f": {_missing_text(missing.total)}"
    if not outcome.measure:
        return outcome.name + ending
    in_full = f"{outcome.name} ({outcome.measure_name}){ending}"
    return in_full if len(in_full) <= room else f"{outcome.name} ({outcome.measure}){ending}"


def outcome_notes(result: Result, j: int) -> list[str]:
    """What stands under an outcome's estimates: its heterogeneity, and any risks asked for."""
    notes = [f"Heterogeneity: {heterogeneity_text(result.studies, j)}"]
    if given_baseline(result, j) and (risks := risks_sentence(result, j)):
        notes.append(risks)
    return notes


def _estimate_lines(result: Result) -> list[str]:
    """The lines of each outcome's own table, or of one table for many."""
    titles = outcome_titles(result, WIDTH)
    heading, groups = fit_tables.compact_rows(result)
    rows = _indented([heading, *itertools.chain(*groups)])
    table = stacked(rows)
    # Numbers so long that they broke the table in two leave no place for the titles.
    if len(titles) <= MOST_SECTIONS or len(table) > len(rows):
        return [
            line
            for j, title in enumerate(titles)
            for line in (wrapped(title), *_details(result, j))
        ]
    remaining = iter(table)
    lines = [next(remaining)]
    for j, (title, group) in enumerate(zip(titles, groups, strict=True)):
        lines += [wrapped(f"{j + 1}. {title}", "   "), *itertools.islice(remaining, len(group))]
        lines += _note_lines(result, j)
    return lines


def _note_lines(result: Result, j: int) -> list[str]:
    return [wrapped(f"  {note}", "    ") for note in outcome_notes(result, j)]


def _details(result: Result, j: int) -> list[str]:
    lines = stacked(_indented(fit_tables.model_rows(result, j))) + _note_lines(result, j)
    if change := result.findings[j].change:
        impact = result.impact[f"D{j + 1}"]
        lines += [
            f"  Shift {wording.shift_text(change, result.studies.outcomes[j])}; "
            f"interval overlap (Jaccard) {change.jaccard:.2f}",
            f"  D{j + 1} {_d_text(impact)}: {wording.reading_text(impact, result.converged)}",
        ]
    return lines


def _indented(rows: fit_tables.Rows) -> fit_tables.Rows:
    return [[f"  {label}", *cells] for label, *cells in rows]


def _footnotes(result: Result) -> list[str]:
    notes = [sizes_sentence(result.studies)]
    pairs = {name: d for name, d in result.impact.items() if len(name) == len("D12")}
    if pairs:
        name = max(pairs, key=lambda name: pairs[name].value)
        which = "The pair moved most" if len(pairs) > 1 else "Both outcomes"
        notes.append(f"{which}: {name} {_d_text(pairs[name])}")
    if (pooled := result.impact.get("D12_pooled")) and result.converged:
        notes[-1] += f"; pooled {pooled.value:.2f}, {wording.percentile_text(pooled)}"
    if result.impact:
        among = f", ranked among {REVIEWS} reviews" if pooled and result.converged else ""
        notes.append(f"D: how far this model moved the estimate, from 0 to 1{among}.")
    return notes


def _missing_text(missing: Share) -> str:
    if not missing.studies:
        return "no result is missing"
    studies = f"missing {share_text(missing.study_share)} of studies"
    if missing.participant_share is None:
        return studies
    return f"{studies}, {share_text(missing.participant_share)} of participants"


def _d_text(measure: DMeasure) -> str:
    return f"{measure.value:.2f} ({measure.lower:.2f} to {measure.upper:.2f})"
