"""A result as HTML for a notebook."""

from html import escape

from absorb_cli.analyses.moderators import words as moderators
from absorb_cli.analyses.moderators.record import Moderator
from absorb_cli.analyses.pairwise import terminal as fit_summary
from absorb_cli.analyses.pairwise import terminal_tables as fit_tables
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.messages import as_keyword, spoken
from absorb_cli.common.safe_text import printable
from absorb_cli.document import wording
from absorb_cli.document.missing_words import sizes_sentence

# The names by which MathJax 2 and 3 are told that a user's $ signs are not mathematics.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


def summary_html(result: Result) -> str:
    notes = [
        sizes_sentence(result.studies),
        wording.D_MEANING if result.impact else "",
        *fit_summary.verdict_paragraphs(result),
    ]
    parts = [
        *(_element("p", line) for line in fit_summary.preamble(result)),
        _element("p", " ".join(fit_summary.heading_sentences(result))),
        _table(result),
        *(_moderator_table(result, analysis) for analysis in result.moderators),
        *(_element("p", note) for note in notes if note),
    ]
    return f'<div class="{_NO_MATHS}">{"".join(parts)}</div>'


def _table(result: Result) -> str:
    headings, groups = fit_tables.compact_rows(result)
    spanning = f' colspan="{len(headings)}" style="text-align: left"'
    lines = []
    for j, (title, rows) in enumerate(zip(fit_summary.outcome_titles(result), groups, strict=True)):
        lines.append(f"<tr>{_element('th', title, spanning)}</tr>")
        lines += [_row("td", cells) for cells in rows]
        notes = fit_summary.outcome_notes(result, j)
        lines += [f"<tr>{_element('td', note, spanning)}</tr>" for note in notes]
    return f"<table><thead>{_row('th', headings)}</thead><tbody>{''.join(lines)}</tbody></table>"


def _moderator_table(result: Result, analysis: Moderator) -> str:
    lines = [
        moderators.title_with_measure(result, analysis),
        *moderators.table_lines(result, analysis),
    ]
    return _element("pre", "\n".join(lines))


def _row(tag: str, cells: list[str]) -> str:
    return f"<tr>{''.join(_element(tag, cell) for cell in cells)}</tr>"


def _element(tag: str, text: str, attributes: str = "") -> str:
    return f"<{tag}{attributes}>{escape(printable(spoken(text, as_keyword)))}</{tag}>"
