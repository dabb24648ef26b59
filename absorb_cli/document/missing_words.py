"""Words for the results that are missing, and for the side that is favoured."""

from absorb_cli.common.prose import counted, joined
from absorb_cli.settings import Settings
from absorb_cli.studies.missing import missing_shares, unsized_studies
from absorb_cli.studies.table import CellKind, Studies

KIND_WORDS: dict[str, str] = {
    CellKind.REPORTED: "reported",
    CellKind.UNREPORTED: "not reported",
    CellKind.NON_SIGNIFICANT: "said only to be non-significant",
    CellKind.UNRELATED: "missing for an unrelated reason",
    CellKind.NOT_ESTIMABLE: "not estimable",
}
# A terminal names so many gaps to ask about.
GAPS_SHOWN = 3
SUPPLIED = "†"
SUPPLIED_KEY = f"{SUPPLIED} marks a result from another source, such as a trialist's reply."
ASKING = "Asking beats any correction. This ranking is about as good as asking the largest trials."


def share_text(share: float | None) -> str:
    """A percentage that never rounds some to none, or most to all."""
    if share is None:
        return "unknown"
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def sizes_sentence(studies: Studies) -> str:
    """What the shares of participants leave out; empty where every size is known."""
    unsized = unsized_studies(studies)
    if unsized == len(studies):
        return "No study's size is known, so participants cannot be counted."
    return f"Participants leave out {counted(unsized)} of unknown size." if unsized else ""


def favoured_sentence(studies: Studies, settings: Settings) -> str:
    """As "Lower Pain is taken to favour the treatment."; empty where no side is known."""
    sides = list(zip(settings.sides(studies.outcomes), studies.outcomes, strict=True))
    known = [f"{side} {outcome.name}" for side, outcome in sides if side != "unknown"]
    if not known:
        return ""
    verb = "is" if len(known) == 1 else "are"
    source = "" if settings.favoured else ", as the input says"
    sentence = f"{joined(known)} {verb} taken to favour the treatment{source}."
    if unknown := [outcome.name for side, outcome in sides if side == "unknown"]:
        sentence += f" No side is taken for {joined(unknown)}."
    return sentence[0].upper() + sentence[1:]


def missing_count(studies: Studies, j: int) -> str:
    """As "12 of 24"; and where the gaps are not simply unreported, with their kinds."""
    missing = missing_shares(studies)[j]
    kinds = {kind: share.studies for kind, share in missing.by_kind.items() if share.studies}
    count = f"{missing.total.studies:,} of {len(studies):,}"
    if kinds.keys() <= {CellKind.UNREPORTED}:
        return count
    return f"{count} ({', '.join(f'{n:,} {KIND_WORDS[kind]}' for kind, n in kinds.items())})"


def missing_sentence(studies: Studies, j: int) -> str:
    missing = missing_shares(studies)[j].total
    if not missing.studies:
        return "No listed study's result is missing."
    shares = [f"{share_text(missing.study_share)} of the studies"]
    if missing.participant_share is not None:
        shares.append(f"{share_text(missing.participant_share)} of the participants")
    return f"Results are missing from {joined(shares)}: {missing_count(studies, j)}."
