"""Each outcome's conclusion in words, shared by the terminal, the JSON and the reports."""

from collections import Counter

from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.record import NetworkFindings, Rank, Treatment
from absorb_cli.common.messages import option
from absorb_cli.common.prose import counted, joined, listed, paragraph
from absorb_cli.document.conclusions import UNCONVERGED, direction, unsuited_verdict
from absorb_cli.document.methods import words_for
from absorb_cli.document.missing_words import share_text
from absorb_cli.settings import Settings

# The reason, and what to do about it.
WHY_UNCORRECTED = {
    "not_asked": ("no correction for reporting bias was asked for.", ""),
    "no_control": (
        "there is nothing to correct, since no treatment is a control.",
        "Only results against a control are corrected: name one with " + option("control") + ".",
    ),
    "no_gaps": (
        "there is nothing to correct, since no study with a control has an unreported result.",
        "Add each eligible study that lacks the outcome, with its arms and sizes.",
    ),
}


def verdict(network: Network, found: NetworkFindings, settings: Settings) -> str:
    """A few plain sentences, without the outcome's name."""
    return paragraph(*verdict_parts(network, found, settings))


def verdict_parts(network: Network, found: NetworkFindings, settings: Settings) -> tuple[str, str]:
    """The conclusion, and then the rest."""
    corrected, why = found.corrected_model, found.why_uncorrected
    caveat = "" if found.converged else UNCONVERGED
    if unsuited := unsuited_verdict(network.table, 0, settings):
        return paragraph(caveat, unsuited), ""
    conclusion = paragraph(
        caveat,
        words_for(corrected).assumption(settings) if corrected else "",
        f"This network is uncorrected: {WHY_UNCORRECTED[why][0]}" if why else "",
        _against_reference(network, found),
        _changes(found) if corrected else "",
        _ranking(found),
    )
    return conclusion, paragraph(_movement(found), inconsistency_sentence(found, settings.level))


def _against_reference(network: Network, found: NetworkFindings) -> str:
    others = found.treatments[1:]
    effects = (treatment.effects[-1] for treatment in others)
    sides = Counter(direction(e, network.outcome, found.favoured) for e in effects if e.significant)
    tallies = [
        f"{count} {'is' if count == 1 else 'are'} significantly {side}"
        for side, count in sorted(sides.items())
    ]
    when = " after correction" if found.corrected_model else ""
    return (
        f"Of {counted(len(others), 'treatment', 'treatments')} against {network.reference}, "
        f"{joined(tallies) or 'none differs significantly'}{when}."
    )


def _changes(found: NetworkFindings) -> str:
    changed = found.changes
    total = counted(len(found.comparisons), "comparison", "comparisons")
    if not changed:
        return "The correction changes the significance of no comparison."
    reference = found.treatments[0].name
    named = [each.treatment for each in changed if each.versus == reference]
    which = f"including {listed(named)}" if named else "none of them"
    sentence = (
        f"The correction changes the significance of {len(changed):,} of {total}, {which} against "
        f"{reference}."
    )
    if borderline := sum(each.borderline for each in changed):
        lie = counted(borderline, "change lies", "changes lie")
        sentence += f" {lie} within Monte Carlo error."
    return sentence


def chance_first(rank: Rank) -> str:
    """Draws cannot show certainty."""
    return share_text(min(max(rank.probabilities[0], 0.001), 0.999))


def _ranking(found: NetworkFindings) -> str:
    """The order is by SUCRA, whose leader need not be the likeliest to be first."""

    def chance(treatment: Treatment, model: int) -> str:
        return chance_first(treatment.ranks[model])

    before = min(found.treatments, key=lambda treatment: treatment.uncorrected_rank.mean)
    after = found.by_rank[0]
    top = "ranked first is" if found.favoured != "unknown" else "the highest values are those of"
    if not found.corrected_model:
        told = f"{after.name} (chance of being first {chance(after, 0)})"
    elif before is after:
        told = (
            f"{after.name} (chance of being first {chance(after, 0)} before correction, "
            f"{chance(after, 1)} after)"
        )
    else:
        told = (
            f"{before.name} before correction (chance of being first {chance(before, 0)}), but "
            f"{after.name} after it ({chance(after, 1)})"
        )
    likeliest = max(found.by_rank, key=lambda treatment: treatment.ranks[-1].probabilities[0])
    if likeliest is after:
        return f"By SUCRA, {top} {told}."
    return (
        f"By SUCRA, {top} {told}. But {likeliest.name}, whose rank is less certain, is likelier "
        f"to be first ({chance(likeliest, -1)})."
    )


def _movement(found: NetworkFindings) -> str:
    moved = [(each.impact.value, each.name) for each in found.treatments if each.impact]
    if not moved or not found.converged:
        return ""
    value, name = max(moved)
    return (
        f"This model moves {name} most (D={value:.2f}), which neither proves nor rules out "
        "reporting bias."
    )


def inconsistency_sentence(found: NetworkFindings, level: float) -> str:
    """Empty unless node-splitting was asked for."""
    if found.node_splits is None:
        return ""
    if not found.node_splits:
        return "No comparison has both direct and indirect evidence, so none can be split."
    apart = [f"{s.treatment} vs {s.versus}" for s in found.node_splits if s.difference.significant]
    total = counted(len(found.node_splits), "split comparison", "split comparisons")
    if not apart:
        return (
            f"Direct and indirect evidence differ significantly in none of the {total}, though "
            "the test has little power."
        )
    return (
        f"Direct and indirect evidence differ significantly in {len(apart):,} of {total} "
        f"({listed(apart, 3)}), where chance alone would give "
        f"{(1 - level) * len(found.node_splits):.1f}."
    )
