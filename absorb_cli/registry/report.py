"""A check of the registry in a whole review's report: a summary to save, and its section."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from absorb_cli.common.citations import REGISTRY, cited
from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import paragraph
from absorb_cli.document import blocks
from absorb_cli.document.blocks import Block, Bullets, Group, Paragraph, Point, Section, Table
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import Source
from absorb_cli.reading.whole.table import read_whole
from absorb_cli.registry import words
from absorb_cli.registry.checking import ABSENCE, Lookup, RegistryCheck
from absorb_cli.registry.offers import plain_offers
from absorb_cli.registry.slots import read_holdings
from absorb_cli.registry.store import open_records
from absorb_cli.studies.review import RegistrySummary, ReviewTable

# A report is read, and a long list is better searched in the JSON.
MOST_LISTED = 100


def read_with_records(source: Source, options: ReadOptions, folder: Path) -> ReviewTable:
    """A whole review, with what the records in `folder` show. Nothing is fetched."""
    table = read_whole(source, options)
    if source.recipe:
        source = replace(source, recipe=replace(source.recipe, network=False))
    check = RegistryCheck(read_holdings(source, options), open_records(folder))
    if not any(link.trials for link in check.links.values()) and not check.lacking:
        message = f"No record in the folder “{folder.name}” bears on this review."
        return replace(table, warnings=(*table.warnings, Notice("records_unused", message)))
    notices = [*check.holdings.registrations.notices, *check.records.notices]
    return replace(table, registry=_summary(check), warnings=(*table.warnings, *notices))


def _summary(check: RegistryCheck) -> RegistrySummary:
    links = check.links.values()
    held = f"{sum(bool(link.trials) for link in links):,} of the {len(links):,} included studies"
    return RegistrySummary(
        coverage=f"{held}, {words.dates_text(check)}",
        linking=words.linking_text(check),
        findings=tuple(f"{text}: {count:,}." for text, count in words.finding_counts(check)),
        cautions=tuple(
            caution if caution.startswith(link.study) else f"{link.study}: {caution}"
            for link in links
            for caution in link.cautions
        ),
        leads=tuple(_lead(gap) for gap in check.gaps if gap.candidates),
        compared=words.comparing_text(check),
        differences=tuple(
            (each.slot.study, each.slot.title, words.own_text(each.slot), words.posted_text(each))
            for each in check.differences
        ),
        lacking_note=words.lacking_text(check) if check.lacking else "",
        lacking=tuple(
            (trial.number, trial.title, words.topic_text(trial), words.trial_text(trial))
            for trial in check.lacking
        ),
        credit=words.credit_text(check),
    )


def sections(found: RegistrySummary | None) -> list[Section]:
    if found is None:
        return []
    parts: list[Block | None] = [
        paragraph(
            found.linking,
            "Outcomes were matched by their names alone, so what follows are leads to check. None "
            "enters an analysis until the reviewers accept it.",
        ),
        _bullets("What the registry has for the gaps that remain", found.findings),
        ABSENCE if found.findings else None,
        _bullets("Before using a record", found.cautions),
        _table(
            "The likeliest registered outcome for each gap that has one",
            ["The gap, and what it may be", "Posted"],
            [(study, f"{name} – {listed}", posted) for study, name, listed, posted in found.leads],
        ),
        paragraph(found.compared, words.MAY_DIFFER * bool(found.differences)),
        _table(
            "Results that differ from the posted ones",
            ["Outcome", "In the review", "In the record"],
            found.differences,
        ),
        found.lacking_note,
        _table(
            "Trials that the review does not list",
            ["Trial", "Conditions; interventions", "State"],
            [("", f"{number}: {title}", *rest) for number, title, *rest in found.lacking],
        ),
        Paragraph(found.credit, "aside"),
    ]
    return [Section("registry", "The trial registry", [*filter(None, parts)])]


def methods(found: RegistrySummary | None) -> list[str]:
    """Says what the program did, and nothing of what the reviewers may have done."""
    if found is None:
        return []
    return [
        "The records in ClinicalTrials.gov"
        + cited(REGISTRY)
        + f" of {found.coverage}, were searched automatically for outcomes whose names resemble "
        "the review's. No other register was consulted in this way. An outcome's absence from a "
        "record was not taken to show that it was unmeasured."
    ]


def _bullets(title: str, texts: tuple[str, ...]) -> Bullets | None:
    return Bullets([*map(Point, texts)], title) if texts else None


def _lead(gap: Lookup) -> tuple[str, str, str, str]:
    slot, best = gap.slot, gap.candidates[0]
    results, _ = plain_offers(slot, best, best.row)
    posted = f"Yes ({best.registered.kind})" if best.is_posted else "No"
    if results and best.share:
        texts = (f"{each.contrast}: {words.result_text(slot, each)}" for each in results)
        posted = "; ".join(filter(None, [best.registered.rows[best.row].title, *texts]))
    about = words.about_text(best, is_brief=True)
    listed = f"{best.trial.number}: “{best.registered.title}” ({about})"
    return slot.study, slot.title, listed, posted


def _table(caption: str, header: list[str], rows: Sequence[tuple[str, ...]]) -> Table | None:
    """Each row opens with the title of its group."""
    groups = [
        Group([[*map(blocks.words, row[1:])] for row in own], title)
        for title, own in groupby(rows[:MOST_LISTED], lambda row: row[0])
    ]
    if more := len(rows[MOST_LISTED:]):
        groups[-1] = replace(groups[-1], note=f"{more:,} more are not shown.")
    return Table([*map(blocks.words, header)], groups, caption) if rows else None
