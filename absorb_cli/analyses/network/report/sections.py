"""What a network puts in a report."""

from dataclasses import replace

import numpy as np

from absorb_cli.analyses.network.record import NetworkResult
from absorb_cli.analyses.network.report.methods import limits, own_methods
from absorb_cli.analyses.network.verdicts import inconsistency_sentence, verdict, verdict_parts
from absorb_cli.analyses.network.words import OutcomeText, outcome_texts, size_text
from absorb_cli.common.prose import counted
from absorb_cli.document.blocks import Answer, Block, Point, Section, Shown, Table, with_measure
from absorb_cli.document.methods.words import Fitted
from absorb_cli.document.outline import Account
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.models.priors import Priors

_INDIRECT = (
    "Comparisons through other treatments hold only if the studies are alike in all that changes "
    "the effect. Ranks do not say whether a difference matters."
)


def account_of(result: NetworkResult) -> Account:
    texts = outcome_texts(result)
    arrivals = (text.arrival_paragraph() for text in texts)
    return Account(
        fitted=_fitted(result),
        title="Network meta-analysis",
        size=size_text(result),
        question="How do the treatments compare",
        answers=[*map(_answer, texts)],
        key=f"Effects have {texts[0].level} credible intervals. SUCRA is the share of the other "
        "treatments that one is expected to rank above.",
        trust=[Point(_INDIRECT)],
        findings=[*map(_outcome_section, texts)],
        requests=[_named(text, text.gaps()) for text in texts if text.found.gaps],
        limits=limits(result),
        methods=own_methods(result),
        results=[*map(_results_paragraph, texts), *filter(None, arrivals)],
        convergence=[_named(text, text.convergence()) for text in texts],
    )


def _fitted(result: NetworkResult) -> Fitted:
    table, settings = result.table, result.settings
    # The results matrix names each study's treatments, since a gap matters only to those.
    arms = (
        ", ".join(dict.fromkeys(name for study in cells for name in study.treatments))
        for cells in zip(*table.cells, strict=True)
    )
    labels = (": ".join(filter(None, each)) for each in zip(table.labels, arms, strict=True))
    suspect = [
        [network.is_suspect(study) and bool(found.corrected_model) for study in network.studies]
        for network, found in result.by_outcome
    ]
    sized = [[*map(network.is_sized, network.studies)] for network, _ in result.by_outcome]
    return Fitted(
        studies=replace(result.pattern, labels=tuple(labels)),
        settings=settings if result.is_corrected else settings.under(UNCORRECTED),
        priors=Priors.joined([found.priors for found in result.findings]),
        fits=[each for found in result.findings for each in found.models.items()],
        converged=result.converged,
        warnings=result.warnings,
        versions=result.versions,
        together=1,
        suspect=np.array(suspect).T,
        sized=np.array(sized).T,
        has_predictions=settings.tau_prior != "zero",
    )


def _answer(text: OutcomeText) -> Answer:
    network, found = text.network, text.found
    figures = {}
    if leader := next((each for each in found.by_rank[:1] if each.effects), None):
        names = [heading.lower() for heading in text.headings]
        names[0] = f"{leader.name} against {network.reference}: {names[0]}"
        figures = dict(zip(names, map(text.interval, leader.effects), strict=True))
    figures["missing"] = f"{len(network.gaps):,} of {counted(len(network.studies))}"
    better = None if found.favoured == "unknown" else f"{found.favoured} is better"
    note = ", ".join(filter(None, [network.outcome.measure, better]))
    conclusion, rest = verdict_parts(network, found, text.result.settings)
    return Answer(
        network.outcome.name, conclusion, rest, note, figures, is_contested=bool(found.changes)
    )


def _outcome_section(text: OutcomeText) -> Section:
    found, outcome = text.found, text.network.outcome
    blocks: list[Block | None] = [
        Shown(text.figure_name("network")),
        text.effects(),
        Shown(text.figure_name("forest")),
        text.arrival_paragraph() or None,
        text.changes() if found.changes else None,
        text.league() or Shown(text.figure_name("league")),
        text.ranks(with_chances=True),
        Shown(text.figure_name("ranks")),
        text.predictions(),
        inconsistency_sentence(found, text.result.settings.level),
        text.splits() if found.node_splits else None,
        text.evidence(),
        Shown(text.figure_name("funnel")),
    ]
    return Section(f"outcome{text.j + 1}", with_measure(outcome), blocks, outcome.name)


def _named(text: OutcomeText, table: Table) -> Table:
    """By its outcome, for a section that holds several."""
    return replace(table, caption=f"“{text.network.outcome.name}”. {table.caption}")


def _results_paragraph(text: OutcomeText) -> str:
    network, found = text.network, text.found
    by_size = sorted(found.treatments[1:], key=lambda each: each.effects[-1].estimate)
    least, most = (
        f"{text.interval(e.effects[-1])} for {e.name}" for e in (by_size[0], by_size[-1])
    )
    told = f"ranged from {least} to {most}" if by_size[1:] else f"was {least}"
    which = "corrected " if found.corrected_model else ""
    return (
        f"“{network.outcome.name}” had {text.evidence_text}. Against {network.reference}, the "
        f"{which}{network.outcome.measure_name} ({text.level} credible interval) {told}. "
        f"{text.tau_sentence()} " + verdict(network, found, text.result.settings)
    )
