"""A check of the registry, for a review's report."""

from absorb_cli.common.citations import REGISTRY, cited
from absorb_cli.common.prose import paragraph
from absorb_cli.document import blocks
from absorb_cli.document.blocks import Block, Bullets, Group, Line, Paragraph, Point, Section, Table
from absorb_cli.registry import words
from absorb_cli.registry.checking import ABSENCE, Lookup, RegistryCheck
from absorb_cli.registry.offers import plain_offers

# A report is read, and a long list is better searched in the JSON.
MOST_LISTED = 100


def section(check: RegistryCheck) -> Section:
    counts = [Point(f"{text}: {count:,}.") for text, count in words.finding_counts(check)]
    cautions = [
        Point(caution, lead=f"{link.study}.")
        for link in check.links.values()
        for caution in link.cautions
    ]
    parts: list[Block | None] = [
        paragraph(
            words.linking_text(check),
            "Outcomes were matched by their names alone, so what follows are leads to check. None "
            "enters an analysis until the reviewers accept it.",
        ),
        Bullets(counts, "What the registry has for the gaps that remain") if counts else None,
        ABSENCE if check.gaps else None,
        Bullets(cautions, "Before using a record") if cautions else None,
        _table(
            "The likeliest registered outcome for each gap that has one",
            ["Study", "Outcome", "In the record", "Posted"],
            [_lead(gap) for gap in check.gaps if gap.candidates],
        ),
        paragraph(words.comparing_text(check), words.MAY_DIFFER * bool(check.differences)),
        _table(
            "Results that differ from the posted ones",
            ["Study", "Outcome", "In the review", "In the record"],
            [
                [e.slot.study, e.slot.title, words.own_text(e.slot), words.posted_text(e)]
                for e in check.differences
            ],
        ),
        words.lacking_text(check) if check.lacking else None,
        _table(
            "Trials that the review does not list",
            ["Registration", "Title", "Of", "State"],
            [[t.number, t.title, words.topic_text(t), words.trial_text(t)] for t in check.lacking],
        ),
        Paragraph(credit, "aside") if (credit := words.credit_text(check)) else None,
    ]
    return Section("registry", "What the trial registry holds", [*filter(None, parts)], "Registry")


def methods(check: RegistryCheck) -> str:
    """Says what the program did, and nothing of what the reviewers may have done."""
    held = sum(bool(link.trials) for link in check.links.values())
    if not held:
        return ""
    return (
        f"The ClinicalTrials.gov records of {held:,} of the {len(check.links):,} included studies, "
        + f"{words.dates_text(check)}"
        + cited(REGISTRY)
        + ", were searched automatically for outcomes whose names resemble the review's. No "
        "other register was consulted in this way. An outcome's absence from a record was not "
        "taken to show that it was unmeasured."
    )


def _lead(gap: Lookup) -> list[str]:
    slot, best = gap.slot, gap.candidates[0]
    results, _ = plain_offers(slot, best, best.row)
    posted = f"Yes ({best.registered.kind})" if best.is_posted else "No"
    if results and best.share:
        texts = (f"{each.contrast}: {words.result_text(slot, each)}" for each in results)
        posted = "; ".join(filter(None, [best.registered.rows[best.row].title, *texts]))
    listed = (
        f"{best.trial.number}: “{best.registered.title}” ({words.about_text(best, is_brief=True)})"
    )
    return [slot.study, slot.title, listed, posted]


def _table(caption: str, header: list[str], rows: list[list[str]]) -> Table | None:
    lines: list[Line] = [[*map(blocks.words, row)] for row in rows[:MOST_LISTED]]
    more = len(rows[MOST_LISTED:])
    note = f"{more:,} more are not shown." if more else ""
    return Table([*map(blocks.words, header)], [Group(lines, note=note)], caption) if rows else None
