"""`absorb registry`: look for a review's missing results in ClinicalTrials.gov."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from absorb_cli.commands import console
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.common.errors import EXIT_FAILED, InputError, Notice
from absorb_cli.common.prose import counted, quoted
from absorb_cli.reading.options import ReadOptions

if TYPE_CHECKING:
    from absorb_cli.registry.checking import Lookup, RegistryCheck
    from absorb_cli.registry.entries import RecipeEntry
    from absorb_cli.registry.offers import Allotment, OutcomeCandidate

_INCOMPLETE = ("registry_unreachable", "search_incomplete")


@click.command()
@click.argument("data")
@click.option(
    "--records",
    "folder",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where records are read from and saved.  [default: records, beside DATA]",
)
@click.option("--offline", is_flag=True, help="Use only the records that are there.")
@click.option("--condition", default="", metavar="TERMS", help="Also search for trials of this.")
@click.option("--intervention", default="", metavar="TERMS", help="Likewise, or with --condition.")
@click.option("--study", default="", metavar="NAME", help="Show one study's candidates in full.")
@click.option(
    "--take",
    metavar="N[.ROW]",
    help="Print the [[result]] for this candidate of --study and --outcome, to add to the recipe.",
)
@click.option(
    "--arm",
    "arms",
    multiple=True,
    metavar="LETTER=ARM",
    help="With --take, a group's arm: treatment, control or a network's treatment. Repeatable; "
    "the groups of one arm are merged.",
)
@click.option(
    "--mark",
    metavar="KIND",
    help='Print a [[gap]] instead, noting the record and any candidate in --take: withheld, "not '
    'measured", unclear or an ORBIT class.',
)
@click.option(
    "--add",
    multiple=True,
    metavar="NUMBER",
    help="Print the [[gap]] that adds this trial as a study. Repeatable.",
)
@reading_options
@console.format_option()
@console.quiet_option
def command(
    data: str,
    folder: Path | None,
    offline: bool,
    condition: str,
    intervention: str,
    study: str,
    take: str | None,
    arms: Sequence[str],
    mark: str | None,
    add: Sequence[str],
    reading: ReadOptions,
    output_format: str,
    quiet: bool,
) -> None:
    """Look in ClinicalTrials.gov for the results that DATA lacks.

    Records that are not at hand are fetched. Only registration numbers and search terms are sent.
    Nothing is filled in or marked: each decision is printed as lines to add to the recipe.

    \b
    Examples:
      absorb registry review.toml
      absorb registry review.toml --study "Ahn 2019"
      absorb registry review.toml --study "Ahn 2019" --outcome Pain \\
          --take 1.2 --arm A=treatment --arm C=control >> review.toml
    """
    from absorb_cli.registry import documents, fetching, terminal
    from absorb_cli.registry.checking import RegistryCheck
    from absorb_cli.registry.client import Client
    from absorb_cli.registry.slots import read_holdings
    from absorb_cli.registry.store import folder_beside, open_records
    from absorb_cli.storage.loader import load_table

    is_search, is_decision = bool(condition or intervention), bool(take or mark)
    for is_wrong, message in (
        (is_search and offline, "A search needs the network. Drop --offline."),
        (is_search and study, "A search is for the whole review. Drop --study."),
        (is_decision and not study, "--take and --mark need --study."),
        (arms and (mark or not take), "--arm goes with --take, and not with --mark."),
        (add and study, "--add is for a trial that the review lacks. Drop --study."),
        (offline and folder and not folder.exists(), f"There is no folder {folder}."),
    ):
        if is_wrong:
            raise click.UsageError(message)
    tell = (lambda text: None) if quiet else console.note
    source, added = load_table(data), _numbers(add)
    holdings = read_holdings(source, reading)
    records = open_records(folder or folder_beside(data))
    check = RegistryCheck(holdings, records, study)
    if not offline:
        client = Client()
        fetching.fetch_lacking(records, added or check.numbers_lacking, client, tell)
        if is_search:
            fetching.fetch_search(records, condition, intervention, client, tell)
    notices = [*holdings.registrations.notices, *records.notices]
    if lacking := [n for n in added or check.numbers_lacking if n not in records.by_number]:
        notices.append(fetching.lacking_notice(records, lacking))

    if added or is_decision:
        console.warn(() if quiet else notices)
        entries, remarks = _additions(check, added) if added else _decision(check, take, arms, mark)
        # The first line is blank, in case the recipe's last has no end.
        console.print_csv("".join(f"\n{entry.lines}\n" for entry in entries))
        if not source.recipe:
            remarks.append(f"These lines go in a recipe. Start one with: absorb recipe {data}")
        for remark in remarks:
            tell(remark)
        return
    notices[:0] = (notice for notice in holdings.notices if not notice.is_note)
    console.print_result(
        output_format,
        table=lambda: terminal.check_text(check),
        document=lambda: documents.check_document(check, notices),
        csv=lambda: documents.check_csv(check),
    )
    failures = [notice for notice in notices if notice.code in _INCOMPLETE]
    console.warn(failures if quiet else notices)
    for step in _next_steps(check) if output_format == "table" else ():
        tell(step)
    if failures:
        raise click.exceptions.Exit(EXIT_FAILED)


def _next_steps(check: "RegistryCheck") -> list[str]:
    has_candidates = any(gap.candidates for gap in check.gaps) or check.differences
    steps = {
        "Give studies their numbers with `registration` in a recipe.": check.unlinked,
        "--study NAME shows a study's candidates in full.": has_candidates and not check.only,
        "With --outcome NAME, --take N prints a candidate as a [[result]] for the recipe, and "
        "--mark KIND prints a [[gap]].": has_candidates,
        "--add NUMBER prints the lines that add a trial as a study.": check.lacking,
    }
    return [step for step, applies in steps.items() if applies]


def _numbers(given: Sequence[str]) -> list[str]:
    for text in given:
        if not re.fullmatch(r"NCT[0-9]{8}", text.upper()):
            raise click.BadParameter(f'"{text}": give NCT and eight digits.', param_hint="--add")
    return [*dict.fromkeys(text.upper() for text in given)]


def _additions(
    check: "RegistryCheck", numbers: Sequence[str]
) -> tuple[list["RecipeEntry"], list[str]]:
    from absorb_cli.registry.entries import study_entry

    return [study_entry(check, number) for number in numbers], []


def _decision(
    check: "RegistryCheck", take: str | None, arms: Sequence[str], mark: str | None
) -> tuple[list["RecipeEntry"], list[str]]:
    """The entry, and what to know before adding it."""
    from absorb_cli.registry import entries, offers, words
    from absorb_cli.registry.posted import NotOfferedError

    # An analysis with only subtotals is followed by its subgroups.
    slots = [s for s in check.slots if not s.number.startswith(f"{check.slots[0].number}.")]
    if len(slots) != 1:
        names = quoted(slot.key for slot in slots)
        fix = f"Choose one with --outcome: {names}." if slots else "It is eligible for none chosen."
        raise InputError(f'A decision is about one outcome of "{check.only}". {fix}')
    lookup = check.look_up(slot := slots[0])
    candidate, row = _candidate(lookup, take, needs_row=not mark) if take else (None, 0)
    if mark or not candidate:
        return [entries.mark_entry(lookup, mark or "", candidate)], []
    if slot.is_supplied:
        raise InputError("The recipe has a [[result]] for this study and outcome. Delete it first.")
    try:
        if obstacle := offers.obstacle_to(slot, candidate):
            raise NotOfferedError(obstacle)
        result = offers.offer(slot, candidate, row, _allotment(lookup, candidate, row, arms))
    except NotOfferedError as error:
        raise InputError(f"Candidate {take} is not offered: {error.message}.") from None
    remarks = [f"{result.contrast}: {words.result_text(slot, result)}."]
    remarks += (
        [] if slot.is_gap else [f"It would replace what the review has: {words.own_text(slot)}."]
    )
    remarks += [Notice("", text).line for text in (*lookup.link.cautions, *result.cautions)]
    return [entries.result_entry(slot, candidate, result)], remarks


def _candidate(lookup: "Lookup", take: str, *, needs_row: bool) -> tuple["OutcomeCandidate", int]:
    found = re.fullmatch(r"([1-9][0-9]{0,5})(?:\.([1-9][0-9]{0,5}))?", take)
    if not found or int(found[1]) > len(lookup.candidates):
        count = counted(len(lookup.candidates), "candidate", "candidates")
        raise InputError(f'There is no candidate "{take}": this outcome has {count}.')
    candidate = lookup.candidates[int(found[1]) - 1]
    rows, row = candidate.registered.rows, int(found[2] or 1)
    if row > max(len(rows), 1) or (needs_row and rows[1:] and not found[2]):
        choices = f"{found[1]}.1 to {found[1]}.{len(rows)}" if rows[1:] else found[1]
        count = counted(len(rows), "row", "rows")
        raise InputError(f"Candidate {found[1]} has {count} of numbers. Give --take {choices}.")
    return candidate, row - 1


def _allotment(
    lookup: "Lookup", candidate: "OutcomeCandidate", row: int, arms: Sequence[str]
) -> "Allotment":
    from absorb_cli.registry.offers import plain_allotments
    from absorb_cli.registry.terminal import letter

    own, slot = candidate.registered.rows[row], lookup.slot
    if not arms and len(plain := plain_allotments(slot, own)) == 1:
        return plain[0]
    groups = {letter(position): group for position, group in enumerate(own.groups)}
    labels = {label.casefold(): label for label in slot.labels}
    pairs = [arm.partition("=")[::2] for arm in arms]
    chosen = {
        groups[key.upper()].id: labels[label.casefold()]
        for key, label in pairs
        if key.upper() in groups and label.casefold() in labels
    }
    if not arms or len(chosen) < len(arms):
        listed = "".join(f"\n  {key}  {group.label}" for key, group in groups.items())
        raise InputError(
            "Give each group that is wanted one arm, as in --arm A=ARM. The arms are "
            f"{quoted(slot.labels, 20)}, and the groups:{listed}"
        )
    return chosen
