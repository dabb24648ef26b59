"""What a network's report says, in order. The page and the Word file are both set from this."""

from dataclasses import dataclass, replace

from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.analyses.network.report import methods
from absorb_cli.analyses.network.report.estimates import OutcomeText, outcome_texts
from absorb_cli.analyses.network.verdicts import inconsistency_sentence, verdict
from absorb_cli.common.citations import references
from absorb_cli.common.prose import counted
from absorb_cli.document.blocks import Table, with_measure
from absorb_cli.document.missing_tables import matrix_table, shares_table


@dataclass(frozen=True)
class Shown:
    """The place of a figure, by the name of its file."""

    name: str


@dataclass(frozen=True)
class Section:
    """A block of text is a paragraph. `anchor` is for links within the page."""

    anchor: str
    title: str
    blocks: list[str | Table | Shown]


def report_sections(result: NetworkResult) -> list[Section]:
    """Those that follow the verdicts and the warnings."""
    texts, paragraphs = outcome_texts(result), methods.methods_paragraphs(result)
    sections = [_outcome_section(text) for text in texts]
    sections.append(Section("reported", "Missing results", [*_missing_tables(result)]))
    if requests := [_for(text, text.gaps()) for text in texts if text.found.gaps]:
        sections.append(Section("requests", "Whom to write to", [*requests]))
    limits = [f"{claim} {detail}" for claim, detail in methods.assumptions(result)]
    checks = [_for(text, text.convergence()) for text in texts]
    sections += [
        Section("assumptions", "Assumptions", [*limits]),
        Section("methods", "Methods, for a manuscript", [*paragraphs]),
        Section("results", "Results, for a manuscript", [*map(_results_paragraph, texts)]),
        Section("convergence", "Convergence", [*checks, *result.table.columns_used.splitlines()]),
        Section("references", "References", [*references(paragraphs)]),
    ]
    return [section for section in sections if section.blocks]


def _outcome_section(text: OutcomeText) -> Section:
    found = text.found
    blocks: list[str | Table | Shown | None] = [
        Shown(text.figure_name("network")),
        text.effects(),
        Shown(text.figure_name("forest")),
        text.changes() if found.changes else None,
        text.league() or Shown(text.figure_name("league")),
        text.ranks(),
        Shown(text.figure_name("ranks")),
        text.predictions(),
        inconsistency_sentence(found, text.result.settings.level),
        text.splits() if found.node_splits else None,
        text.evidence(),
        Shown(text.figure_name("funnel")),
    ]
    title = with_measure(text.network.outcome)
    return Section(f"outcome{text.j + 1}", title, [block for block in blocks if block])


def _missing_tables(result: NetworkResult) -> list[Table]:
    """The results matrix names each study's treatments, since a gap matters only to those."""
    table = result.table
    arms = [
        dict.fromkeys(name for study in cells for name in study.treatments)
        for cells in zip(*table.cells, strict=True)
    ]
    labels = tuple(
        f"{label}: {', '.join(names)}" if names else label
        for label, names in zip(table.labels, arms, strict=True)
    )
    return [shares_table(result.pattern), matrix_table(replace(result.pattern, labels=labels))]


def _for(text: OutcomeText, table: Table) -> Table:
    """Named by its outcome, for a section that holds several."""
    return replace(table, caption=f"“{text.network.outcome.name}”. {table.caption}")


def _results_paragraph(text: OutcomeText) -> str:
    network, found = text.network, text.found
    ranked = [each for each in found.by_rank if each.effects]
    ends = [
        f"{text.interval(each.effects[-1])} for {each.name}" for each in (ranked[0], ranked[-1])
    ]
    told = "ranged from {} to {}".format(*ends) if ranked[1:] else f"was {ends[0]}"
    which = "corrected " if found.corrected_model else ""
    return (
        f"For “{network.outcome.name}”, {counted(len(network.reported))} gave a result and "
        f"{len(network.gaps):,} did not. Against {network.reference}, the {which}"
        f"{network.outcome.measure_name} ({text.level} credible interval) {told}. "
        f"{text.tau_sentence()} {verdict(network, found, text.result.settings)}"
    )
