"""The HTML report: one file that needs no network."""

import base64
import functools
import itertools
from collections.abc import Callable, Sequence
from pathlib import Path, PurePath

import jinja2

from absorb_cli.analyses.moderators import report as moderator_page
from absorb_cli.analyses.moderators import words as moderators
from absorb_cli.analyses.pairwise import words as phrases
from absorb_cli.analyses.pairwise.beside import load_folder
from absorb_cli.analyses.pairwise.doubts import all_warnings
from absorb_cli.analyses.pairwise.figures.catalogue import fit_pictures, missing_figure_warnings
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import checks, estimates, findings, movement
from absorb_cli.analyses.pairwise.report.assumptions import assumptions
from absorb_cli.analyses.pairwise.report.methods import methods_paragraphs
from absorb_cli.analyses.pairwise.report.sections import Pictures, report_docx
from absorb_cli.analyses.pairwise.verdicts import (
    beside_verdicts,
    fits_sentence,
    is_contested,
    verdicts,
)
from absorb_cli.analyses.report_files import by_kind, write_both, write_one
from absorb_cli.analyses.sensitivity.figure import sensitivity_picture
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.common.citations import references
from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import counted
from absorb_cli.common.safe_text import printable
from absorb_cli.document import missing_tables as gaps
from absorb_cli.document import wording
from absorb_cli.document.figures import style
from absorb_cli.document.figures.strips import unwrapped
from absorb_cli.document.missing_words import ASKING, favoured_sentence
from absorb_cli.reading.listings.studies import counts_sentence


def write_report(folder: Path) -> list[Notice]:
    """Write both reports of the results in `folder`, and return warnings about what they lack."""
    result, sensitivity, notices = load_folder(folder)
    notices += missing_figure_warnings(result)
    return notices + write_both(folder, *_writers(result, sensitivity, notices))


def write_report_file(result: Result, path: Path) -> list[Notice]:
    notices = missing_figure_warnings(result)
    return notices + write_one(path, *_writers(result, None, notices))


def _writers(
    result: Result, sensitivity: Sensitivity | None, notices: Sequence[Notice]
) -> tuple[Callable[[], str], Callable[[], bytes]]:
    pictures = functools.cache(lambda: _pictures(result, sensitivity))
    messages = _messages(result, sensitivity, notices)
    return (
        lambda: report_html(result, sensitivity, notices, pictures()),
        lambda: report_docx(result, sensitivity, pictures(), messages),
    )


def _pictures(result: Result, sensitivity: Sensitivity | None) -> Pictures:
    # PNG, because it can be copied from the page straight into a manuscript.
    drawn = fit_pictures(result, "png")
    return by_kind(drawn + ([sensitivity_picture(sensitivity, "png")] if sensitivity else []))


def _messages(
    result: Result, sensitivity: Sensitivity | None, notices: Sequence[Notice]
) -> list[str]:
    warnings = [*all_warnings(result), *notices]
    return [notice.message for notice in warnings] + [
        f"Sensitivity analysis: {notice.message}"
        for notice in (sensitivity.warnings if sensitivity else ())
        if notice not in warnings
    ]


def report_html(
    result: Result,
    sensitivity: Sensitivity | None,
    notices: Sequence[Notice],
    pictures: Pictures | None = None,
) -> str:
    paragraphs = methods_paragraphs(result, sensitivity)
    template = page_environment().get_template("report.html")
    return template.render(
        result=result,
        # The folders above the file are no business of the report's readers.
        source=PurePath(result.studies.source).name,
        sensitivity=sensitivity,
        pictures=pictures or _pictures(result, sensitivity),
        warnings=_messages(result, sensitivity, notices),
        beside_verdicts=beside_verdicts([*all_warnings(result), *notices]),
        methods_paragraphs=paragraphs,
        references=references(paragraphs),
        figure_numbers=itertools.count(1),
        table_numbers=itertools.count(1),
    )


@functools.cache
def page_environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        finalize=_spelled_out,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["unwrapped"] = unwrapped
    environment.globals.update(
        asking=ASKING,
        assumptions=assumptions,
        findings=findings,
        fits_sentence=fits_sentence,
        checks=checks,
        counted=counted,
        counts_sentence=counts_sentence,
        favoured_sentence=favoured_sentence,
        full_width=style.WIDTH,
        gaps=gaps,
        is_contested=is_contested,
        moderator_page=moderator_page,
        moderators=moderators,
        movement=movement,
        next=next,
        phrases=phrases,
        tables=estimates,
        verdicts=verdicts,
        wording=wording,
        zip=zip,
    )
    return environment


def _spelled_out(value: object) -> object:
    """Control characters in any text, which escaping for HTML would let through."""
    # The template's own finished markup is a subclass of str.
    return printable(value) if type(value) is str else value
