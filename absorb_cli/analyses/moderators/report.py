"""Subgroup analyses and meta-regressions for the report: tables, captions and methods."""

from absorb_cli.analyses.moderators.record import Moderator, Term
from absorb_cli.analyses.moderators.words import (
    as_shown,
    differences_heading,
    interval_cells,
    missing_text,
    model_headings,
    number_cells,
    outcome_of,
    overall_test_text,
    rows_of,
    term_label,
    title,
    title_with_measure,
    verdict,
)
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.prose import counted, joined, paragraph
from absorb_cli.document import phrases, wording
from absorb_cli.document.blocks import NONE, Answer, Block, Group, Line, Section, Shown, Table
from absorb_cli.document.methods.paragraphs import effects_form
from absorb_cli.studies.table import withheld


def section(result: Result) -> Section:
    blocks: list[Block] = []
    for analysis in result.moderators:
        blocks += [
            Answer(title(analysis), verdict(result, analysis)),
            _table(result, as_shown(result, analysis)),
        ]
    blocks += [Shown("subgroups"), Shown("bubble")]
    return Section("moderators", "Subgroups and meta-regression", blocks, "Subgroups")


def _table(result: Result, analysis: Moderator) -> Table:
    outcome = outcome_of(result, analysis)

    def line(term: Term, *counts: str) -> Line:
        numbers = map(phrases.typeset, number_cells(analysis, term, outcome))
        return [term_label(analysis, term, outcome), *counts, *numbers]

    effects = [
        line(term, f"{rows_of(analysis, term).sum():,}", missing_text(result, analysis, term))
        for term in analysis.effects
    ]
    comparisons = Group(
        [line(term, NONE, NONE) for term in analysis.comparisons],
        title="" if analysis.slope else differences_heading(outcome),
        note=table_note(result, analysis),
    )
    header: Line = ["", "Studies", "Results missing", *model_headings(analysis)]
    caption = (
        f"{title_with_measure(result, analysis)}: posterior means with {_level(result)} credible "
        "intervals."
    )
    if len(result.studies.outcomes) > 1:
        caption += " Unlike the main estimates, these borrow nothing from the other outcomes."
    return Table(header, [Group(effects), comparisons], caption)


def table_note(result: Result, analysis: Moderator) -> str:
    """The heterogeneity that remains, and how many studies were left out."""
    taus = [f"{fit.parameters['tau'].median:#.2g}" for fit in analysis.models.values()]
    told = "{} before correction and {} after".format(*taus) if taus[1:] else taus[0]
    scale = ", on the log scale" if outcome_of(result, analysis).is_ratio else ""
    where = "about the line" if analysis.slope else "within subgroups"
    note = f"The between-study SD {where}, τ, has median {told}{scale}."
    if result.priors.is_common_effect:
        note = f"The between-study SD {where}, τ, was taken to be 0."
    if left_out := analysis.values.count(None):
        why = "no single value" + ("" if analysis.slope else ", or a subgroup with no estimate")
        note += f" Left out: {counted(left_out)} with {why}."
    return paragraph(overall_test_text(analysis), note)


def methods_sentences(result: Result) -> list[str]:
    if not result.moderators:
        return []
    columns = {"subgroup": dict[str, None](), "moderator": dict[str, None]()}
    for analysis in result.moderators:
        columns[analysis.kind][f"“{analysis.column}”"] = None
    sentences = []
    if names := [*columns["subgroup"]]:
        sentences.append(
            f"We compared subgroups by {joined(names)}, with a pooled effect for each subgroup and "
            f"{'no' if result.priors.is_common_effect else 'a common'} between-study variance."
        )
    if any(analysis.overall_test for analysis in result.moderators):
        sentences.append(
            "We tested for any difference by Cochran's Q among the subgroups' uncorrected results, "
            "each pooled on its own."
        )
    if names := [*columns["moderator"]]:
        sentences.append(
            f"We fitted a linear {effects_form(result.settings)} meta-regression on "
            f"{joined(names)}, centred at its mean among the studies with an estimate; the slope, "
            "per standard deviation, had the prior of a pooled effect."
        )
    corrected = [len(as_shown(result, each).models) > 1 for each in result.moderators]
    fitted = ", with and without the correction, whose selection process was common to all studies"
    sentences.append(
        f"Each analysis took one characteristic and one outcome{fitted * any(corrected)}."
    )
    if result.corrected_model and not all(corrected):
        sentences.append("An analysis with no missing result among its studies was not corrected.")
    if any(None in analysis.values for analysis in result.moderators):
        sentences.append(
            "It left out studies with no single value of the characteristic"
            f"{', and subgroups with no estimate' * bool(columns['subgroup'])}."
        )
    if not all(analysis.converged for analysis in result.moderators):
        sentences.append("Our criterion for convergence was NOT MET in all of these analyses.")
    return [*sentences, "We made no adjustment for the number of comparisons."]


def results_paragraphs(result: Result) -> list[str]:
    """One for each analysis, for a manuscript."""
    paragraphs = []
    for analysis in (as_shown(result, each) for each in result.moderators):
        outcome, told = outcome_of(result, analysis), []
        for term in [analysis.slope] if analysis.slope else analysis.levels:
            before, *after = map(phrases.typeset, interval_cells(analysis, term, outcome))
            label = term_label(analysis, term, outcome)
            told.append(f"{label}: {before}{''.join(f', corrected {text}' for text in after)}")
        paragraphs.append(
            f"{title_with_measure(result, analysis)}, with {_level(result)} credible intervals. "
            f"{'; '.join(told)}. " + verdict(result, analysis)
        )
    return paragraphs


def forest_caption(result: Result, analysis: Moderator, *, named: bool) -> str:
    studies = "The studies are too many to show."
    if named:
        studies = f"Each study's estimate and {_level(result)} confidence interval, by subgroup."
        if withheld(result.studies)[:, analysis.outcome_number - 1].any():
            studies += " Shading marks results that may have been withheld."
    return (
        f"{title(analysis)}. {studies} Diamonds are each subgroup's pooled effect with its "
        f"{_level(result)} credible interval. Weights are those of the standard result for all "
        "studies, and each heterogeneity is that of a standard meta-analysis."
    )


def bubble_caption(result: Result, analysis: Moderator, *, banded: bool, with_gaps: bool) -> str:
    sentences = [f"{title(analysis)}. Larger bubbles are more precise studies."]
    if len(analysis.models) > 1:
        sentences.append("The lines are the meta-regression before (dashed) and after correction.")
    else:
        sentences.append("The line is the meta-regression.")
    if banded:
        sentences.append(f"Shading gives {_level(result)} credible intervals.")
    if with_gaps:
        sentences.append("The strip below shows where the studies with no estimate lie.")
    return " ".join(sentences)


def _level(result: Result) -> str:
    return wording.level_text(result.settings.level)
