"""A network's reports: one HTML file that loads nothing else, and a Word file."""

import functools
import itertools
from collections.abc import Callable, Iterator
from pathlib import Path

import jinja2

from absorb_cli.analyses.network import terminal as summary
from absorb_cli.analyses.network.figures.catalogue import network_pictures
from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.analyses.network.report.sections import Shown, report_sections
from absorb_cli.analyses.network.verdicts import verdict
from absorb_cli.analyses.pairwise.report.sections import Pictures
from absorb_cli.analyses.pairwise.verdicts import beside_verdicts
from absorb_cli.analyses.pairwise.words import NOT_CONVERGED
from absorb_cli.analyses.report_files import by_kind, write_both, write_one
from absorb_cli.common.errors import Notice
from absorb_cli.document.html import page_environment
from absorb_cli.document.word import Alarm, Block, Bullet, Heading, word_bytes

TITLE = "Network meta-analysis"
# A manuscript starts with these sections, which the page has near its end.
FIRST_IN_WORD = ("methods", "results")


def write_reports(result: NetworkResult, folder: Path) -> list[Notice]:
    return write_both(folder, *_writers(result))


def write_report_file(result: NetworkResult, path: Path) -> list[Notice]:
    return write_one(path, *_writers(result))


def _writers(result: NetworkResult) -> tuple[Callable[[], str], Callable[[], bytes]]:
    pictures = functools.cache(lambda: by_kind(network_pictures(result, "png")))
    return (
        lambda: report_html(result, pictures()),
        lambda: word_bytes(TITLE, _word_blocks(result, pictures())),
    )


def report_html(result: NetworkResult, pictures: Pictures) -> str:
    shared = page_environment()
    own = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = shared.overlay(loader=jinja2.ChoiceLoader([own, *filter(None, [shared.loader])]))
    return environment.get_template("network.html").render(
        result=result,
        title=TITLE,
        summary=summary,
        verdict=verdict,
        beside_verdicts=beside_verdicts(result.warnings),
        sections=report_sections(result),
        pictures=pictures,
        figure_numbers=itertools.count(1),
        table_numbers=itertools.count(1),
    )


def _word_blocks(result: NetworkResult, pictures: Pictures) -> Iterator[Block]:
    yield " ".join([summary.opening_sentences(result), *result.table.choices])
    if not result.converged:
        yield Alarm(f"{NOT_CONVERGED}.")
    if result.warnings:
        yield Heading("Warnings")
        yield from (Bullet(notice.message) for notice in result.warnings)
    sections = report_sections(result)
    for section in sorted(sections, key=lambda section: section.anchor not in FIRST_IN_WORD):
        yield Heading(section.title.removesuffix(", for a manuscript"))
        for block in section.blocks:
            yield from pictures[block.name] if isinstance(block, Shown) else [block]
