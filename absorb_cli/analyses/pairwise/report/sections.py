"""The Word report: the parts of a fit's report that go into a manuscript."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

from absorb_cli.analyses.moderators import report as moderators
from absorb_cli.analyses.pairwise import words as phrases
from absorb_cli.analyses.pairwise.figures.catalogue import Picture
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.analyses.pairwise.report import estimates, findings
from absorb_cli.analyses.pairwise.report.methods import methods_paragraphs
from absorb_cli.analyses.sensitivity.record import Sensitivity
from absorb_cli.common.citations import references
from absorb_cli.common.prose import counted
from absorb_cli.document import missing_tables as gaps
from absorb_cli.document import wording
from absorb_cli.document.word import Alarm, Block, Bullet, Heading, word_bytes

Pictures = Mapping[str, Sequence[Picture]]
# By kind, in order. The diagnostic figures stay in the HTML report.
FIGURES = ("intervals", "forest", "subgroups", "bubble", "funnel", "sensitivity")


def report_docx(
    result: Result, sensitivity: Sensitivity | None, pictures: Pictures, warnings: Sequence[str]
) -> bytes:
    title = "Outcome reporting bias" if result.corrected_model else "Uncorrected meta-analysis"
    return word_bytes(title, _blocks(result, sensitivity, pictures, warnings))


def _blocks(
    result: Result, sensitivity: Sensitivity | None, pictures: Pictures, warnings: Sequence[str]
) -> Iterator[Block]:
    studies, model = (
        result.studies,
        wording.model_description(result.settings, result.missing_studies),
    )
    source = f"{PurePath(studies.source).name}: " if studies.source else ""
    yield " ".join([f"{source}{counted(len(studies))}. Fitted with {model}.", *studies.choices])
    if not result.converged:
        yield Alarm(f"{phrases.NOT_CONVERGED}.")
    if warnings:
        yield Heading("Warnings")
        yield from map(Bullet, warnings)

    yield Heading("Summary of findings")
    yield findings.findings_table(result)

    yield Heading("Methods")
    yield from (methods := methods_paragraphs(result, sensitivity))

    yield Heading("Results")
    yield from findings.results_paragraphs(result, sensitivity)
    yield from moderators.results_paragraphs(result)
    if sensitivity:
        for outcome, conclusion in zip(sensitivity.outcomes, sensitivity.conclusions, strict=True):
            yield f"Sensitivity analysis of “{outcome.name}”. {conclusion}"
    yield estimates.estimates_table(result)
    yield from moderators.tables(result)
    yield gaps.matrix_table(studies)

    yield Heading("Figures")
    yield from (picture for kind in FIGURES for picture in pictures.get(kind, ()))

    yield Heading("References")
    yield from references(methods)
