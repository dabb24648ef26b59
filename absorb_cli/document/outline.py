"""The one outline of every report, into which an analysis sets its own parts."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import TYPE_CHECKING

from absorb_cli.common.citations import WAN, cited, references
from absorb_cli.common.errors import Notice
from absorb_cli.common.prose import counted, joined, paragraph
from absorb_cli.document import wording
from absorb_cli.document.blocks import (
    Answer,
    Block,
    Bullets,
    Document,
    Paragraph,
    Point,
    Section,
    Shown,
)
from absorb_cli.document.conclusions import beside_verdicts
from absorb_cli.document.methods import words_for
from absorb_cli.document.methods.paragraphs import OwnMethods, convergence_rule, methods_paragraphs
from absorb_cli.document.methods.words import Fitted, limit, pooling_limits
from absorb_cli.document.missing_tables import matrix_table, shares_table
from absorb_cli.document.missing_words import favoured_sentence, share_text
from absorb_cli.document.phrases import NOT_CONVERGED
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.settings import Settings
from absorb_cli.studies.missing import missing_shares
from absorb_cli.studies.table import Studies

if TYPE_CHECKING:
    from absorb_cli.document.figures.pictures import Figures

# The question names up to so many outcomes.
MOST_NAMED = 2
NO_PROOF = limit(
    "It proves neither bias nor its absence.",
    "A large correction does not show that anyone withheld a result, and a small one does not "
    "show that nobody did. Protocols, registries and the studies' authors are better evidence.",
)
_UNSEEN = (
    "Nobody has seen the unreported results. The corrected estimate is what the effect would be "
    "if reporting works as the model says, so it belongs beside the uncorrected one, not in its "
    "place."
)


@dataclass(frozen=True)
class Account:
    """What one analysis has to say, in the order of the report."""

    fitted: Fitted
    title: str
    size: str
    # What is compared, as "How does the treatment compare with the control".
    question: str
    answers: Sequence[Answer]
    # How to read the answers' figures.
    key: str
    findings: Sequence[Section]
    limits: Sequence[Point]
    methods: OwnMethods
    results: Sequence[str]
    convergence: Sequence[Block]
    trust: Sequence[Point] = ()
    missing: Sequence[Block] = ()
    # Whom to write to.
    requests: Sequence[Block | None] = ()
    model_checks: Sequence[Block | None] = ()
    sensitivity: Section | None = None
    statistics: Sequence[Section] = ()
    each_study: Sequence[Block] = ()


def document_of(account: Account, figures: "Figures") -> Document:
    fitted, studies = account.fitted, account.fitted.studies
    is_corrected, warnings = (
        fitted.settings.model != UNCORRECTED,
        [*fitted.warnings, *figures.warnings],
    )
    methods = methods_paragraphs(fitted, account.methods)
    limits = [
        *words_for(fitted.settings.model).limits(fitted),
        *account.limits,
        *pooling_limits(fitted),
    ]
    sections = [
        Section("verdict", "In brief", _in_brief(account, warnings)),
        Section("warnings", "Warnings", [listed_notices([n for n in warnings if not n.is_note])]),
        *account.findings,
        Section(
            "reported",
            "Missing results",
            [*account.missing, shares_table(studies), matrix_table(studies)],
        ),
        Section("requests", "Whom to write to", account.requests),
        Section(
            "assumptions",
            "Assumptions",
            [
                _UNSEEN if is_corrected else None,
                Bullets([*limits, *[NO_PROOF] * is_corrected]),
                *account.model_checks,
            ],
        ),
        *filter(None, [account.sensitivity]),
        Section("methods", "Methods", methods),
        Section("results", "Results", [*alarms(fitted.converged, warnings), *account.results]),
        Section("references", "References", reference_list(methods, warnings)),
        *account.statistics,
        Section("convergence", "Convergence", [_criterion(fitted), *account.convergence]),
        Section(
            "studies",
            "The studies",
            [
                *studies.columns_used.splitlines(),
                listed_notices([notice for notice in warnings if notice.is_note]),
                *account.each_study,
            ],
        ),
    ]
    pictures = figures.by_name("png")
    # The folders above the file are no business of the report's readers.
    source = f"{PurePath(studies.source).name}: " if studies.source else ""
    model = wording.model_description(fitted.settings, fitted.missing_studies)
    return Document(
        title=account.title,
        subject="; ".join(outcome.name for outcome in studies.outcomes),
        byline=f"{source}{account.size}. Fitted with {model}.",
        sections=without_empty(sections, pictures),
        pictures=pictures,
        footer=footer(fitted.versions, fitted.settings, studies.sha256, figures.digest),
        digest=figures.digest,
        converged=fitted.converged,
    )


def without_empty(sections: Sequence[Section], drawn: Container[str]) -> list[Section]:
    """Less the blocks that hold nothing, and then the sections."""

    def is_there(block: Block | None) -> bool:
        return block.name in drawn if isinstance(block, Shown) else bool(block)

    kept = (replace(each, blocks=[*filter(is_there, each.blocks)]) for each in sections)
    return [section for section in kept if section.blocks]


def _in_brief(account: Account, warnings: Sequence[Notice]) -> list[Block]:
    """What a clinician needs: the question, the answer, and how far to trust it."""
    fitted, outcomes = account.fitted, account.fitted.studies.outcomes
    is_corrected = fitted.settings.model != UNCORRECTED
    named = joined([f"“{outcome.name}”" for outcome in outcomes])
    question = (
        f"{account.question} on "
        f"{named if len(outcomes) <= MOST_NAMED else f'these {len(outcomes)} outcomes'}"
        f"{', and could unreported results have changed the answer' * is_corrected}?"
    )
    correction = (
        "The correction rests on assumptions that the data cannot confirm."
        if is_corrected
        else "Nothing here allows for results that were withheld because of what they showed."
    )
    trust = [
        Point(_extent_missing(fitted.studies), see="reported"),
        Point(correction, see="assumptions"),
        *account.trust,
    ]
    if count := sum(not notice.is_note for notice in warnings):
        told = f"{counted(count, 'warning bears', 'warnings bear')} on these results."
        trust.insert(0, Point("", lead=told, see="warnings"))
    sides = favoured_sentence(fitted.studies, fitted.settings)
    return [
        Point(question, lead="Question."),
        *alarms(fitted.converged, warnings),
        *account.answers,
        Bullets(trust, "How far to trust it"),
        Paragraph(paragraph(account.key, sides, wording.D_MEANING * is_corrected), "aside"),
    ]


def _extent_missing(studies: Studies) -> str:
    shares = [missing.total.study_share for missing in missing_shares(studies)]
    unknown = "Studies that the review did not find cannot be counted."
    if not any(shares):
        return f"No listed study's result is missing. {unknown}"
    span = " to ".join(dict.fromkeys(map(share_text, (min(shares), max(shares)))))
    each = ", depending on the outcome" if " to " in span else ""
    return f"Results are missing from {span} of the studies{each}. {unknown}"


def alarms(converged: bool, warnings: Sequence[Notice]) -> list[Paragraph]:
    """What must be put right before any number is quoted."""
    unsettled = f"{NOT_CONVERGED}. The chains have not settled, so any estimate may be wrong."
    texts = [*[unsettled] * (not converged), *(each.line for each in beside_verdicts(warnings))]
    return [Paragraph(text, "alarm") for text in texts]


def listed_notices(notices: Sequence[Notice]) -> Bullets | None:
    return Bullets([Point(notice.message) for notice in notices]) if notices else None


def reference_list(methods: Sequence[str], warnings: Sequence[Notice]) -> list[Block]:
    # Early results cite this in plain text.
    medians = [cited(WAN) for notice in warnings if notice.code == "means_from_medians"]
    return [Paragraph(entry, "reference") for entry in references([*methods, *medians])]


def _criterion(fitted: Fitted) -> Block:
    rule = convergence_rule(fitted.settings.min_ess)
    if fitted.converged:
        return f"The chains meet the criterion: {rule}."
    return Paragraph(f"Not all of the chains meet the criterion: {rule}.", "alarm")


def footer(versions: Mapping[str, str], settings: Settings, sha256: str, digest: str) -> str:
    engines = ", ".join(f"{name} {version}" for name, version in versions.items())
    source = f" SHA-256 of the input: {sha256}." if sha256 else ""
    return f"Fitted with {engines}; seed {settings.seed}.{source} Of the fit: {digest}."
