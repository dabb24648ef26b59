"""What is wrong with a network as a whole, or worth a warning, before anything is fitted."""

import itertools
import math
import re
from collections.abc import Sequence

from absorb_cli.analyses.network.graph import Network, connected_groups, network_of
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import listed, quoted
from absorb_cli.reading.controls import is_control_name
from absorb_cli.reading.names import near_pairs
from absorb_cli.settings import Settings
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.scarcity import few_words, has_few_studies, rare_events_text
from absorb_cli.studies.table import WITHHELD

# The cost of a fit grows with the cube of this, and its league table with the square.
MOST_TREATMENTS = 120
# Shorter words differ by one letter on purpose, as SSRI and SNRI do.
SHORTEST_MISSPELT_WORD = 6
ABBREVIATION_LENGTHS = range(3, 6)
MOST_NAMES_IN_A_GROUP = 12


def checked_networks(
    table: ArmTable, settings: Settings | None = None
) -> tuple[list[Network], list[Notice]]:
    """A network for each outcome, with the warnings; or an InputError for one that cannot be."""
    names = sorted({name for cells in table.cells for study in cells for name in study.treatments})
    if len(names) > MOST_TREATMENTS:
        raise InputError(
            f"The table has {len(names):,} treatments, and a network takes up to "
            f"{MOST_TREATMENTS}. Check that the right column names them ({quoted(names, 3)}), "
            "group them into classes, or choose some with " + option("treatment") + "."
        )
    alike = _alike_names(table, names)
    networks = [network_of(table, j) for j in range(len(table.outcomes))]
    notices = [Notice("similar_treatments", alike)] if alike else []
    for j, network in enumerate(networks):
        _require_connected(network, alike)
        found = [*_left_out(table, j, network), *_doubtful_gaps(network)]
        notices += [Notice(code, f'"{network.outcome.name}": ' + text) for code, text in found]
        notices += _scarcity_warnings(network, settings or Settings())
    return networks, notices


def _require_connected(network: Network, alike: str) -> None:
    name = network.outcome.name
    if not network.treatments:
        raise InputError(
            f'No study compares two treatments on "{name}". Choose other outcomes with '
            + option("outcomes")
            + "."
        )
    groups = connected_groups(network.treatments, network.reported)
    if len(groups) > 1:
        parts = listed([f"({quoted(group, MOST_NAMES_IN_A_GROUP)})" for group in groups])
        raise InputError(
            f'The network of "{name}" is disconnected: no study with a result joins the groups '
            f"{parts}. "
            + (alike + " Otherwise, fit" if alike else "Fit")
            + " one group at a time, naming each of its treatments with "
            + option("treatment")
            + "."
        )


def _alike_names(table: ArmTable, names: Sequence[str]) -> str:
    """Two arms of one study are surely different treatments."""
    studies = {study.treatments for cells in table.cells for study in cells}
    compared = {pair for arms in studies for pair in itertools.combinations(sorted(arms), 2)}
    near = set(near_pairs(names, SHORTEST_MISSPELT_WORD))
    pairs = [
        quoted(pair)
        for pair in itertools.combinations(names, 2)
        if pair not in compared and (pair in near or _are_one_abbreviated(*sorted(pair, key=len)))
    ]
    if not pairs:
        return ""
    return f"These are taken as different treatments: {'; '.join(pairs)}. " + advice(
        "If two are the same, spell them alike, or join them with `rename` in a recipe."
    )


def _are_one_abbreviated(short: str, long: str) -> bool:
    """As PBO for Placebo: capitals that run through a name of the same kind, from its start."""
    is_code = short.isalpha() and short.isupper() and len(short) in ABBREVIATION_LENGTHS
    if not is_code or long.isupper() or is_control_name(short) != is_control_name(long):
        return False
    # "CBT + drug" holds CBT, and is something more.
    words, letters = re.findall(r"\w+", long.upper()), iter(long.upper())
    return short not in words and long.upper()[0] == short[0] and all(c in letters for c in short)


def _left_out(table: ArmTable, j: int, network: Network) -> list[tuple[str, str]]:
    found = []
    named = {name for study in table.cells[j] for name in study.treatments}
    if unseen := sorted(named - set(network.treatments)):
        text = (
            f"no study has a result for {quoted(unseen, MOST_NAMES_IN_A_GROUP)}, which "
            f"{'is' if len(unseen) == 1 else 'are'} only in gaps and left out of this network."
        )
        found.append(("treatment_only_in_gaps", text))
    return found


def _doubtful_gaps(network: Network) -> list[tuple[str, str]]:
    armless = [
        label
        for label, study in zip(network.labels, network.studies, strict=True)
        if study.kind in WITHHELD and len(study.treatments) < 2
    ]
    text = (
        f"a gap counts only if two of its arms are in the network, which is not so of "
        f"{quoted(armless)}. "
        + advice("Give every study's treatments and sizes, even with no result.")
    )
    return [("gap_without_arms", text)] if armless else []


def _scarcity_warnings(network: Network, settings: Settings) -> list[Notice]:
    table, notices = network.table, []
    if has_few_studies(table, 0) and settings.tau_prior != "zero":
        fix = " Use " + option("priors", "typical") + "." if settings.priors != "typical" else ""
        message = (
            f'"{network.outcome.name}" has {few_words(table, 0)}. That says little about τ, so '
            "its prior sets the width of every interval."
        )
        notices.append(Notice("sparse_network", message + advice(fix)))
    if settings.counts == "normal" and (message := rare_events_text(table, 0)):
        notices.append(Notice("rare_events", message))
    return notices


def unsized_gap_warnings(network: Network) -> list[Notice]:
    """For the significance model, which needs a gap's precision."""
    any_sized = any(math.isfinite(size) for study in network.reported for size in study.sizes)
    unsized = [
        label
        for label, study in zip(network.labels, network.studies, strict=True)
        if network.is_suspect(study) and not (any_sized and math.isfinite(sum(study.sizes)))
    ]
    message = (
        f'"{network.outcome.name}": with no sizes to go by, the median precision of an arm stands '
        f"in for the gaps of {quoted(unsized)}. "
        + advice("Each arm's size makes the correction more exact.")
    )
    return [Notice("gap_sizes_unknown", message)] if unsized else []
