"""The tables of missing results: how many, and whose."""

from dataclasses import replace

from absorb_cli.document.blocks import (
    NONE,
    Cell,
    Group,
    Line,
    Table,
    whole,
)
from absorb_cli.document.missing_words import (
    KIND_WORDS,
    SUPPLIED,
    SUPPLIED_KEY,
    share_text,
    sizes_sentence,
)
from absorb_cli.studies.counts import is_missing
from absorb_cli.studies.missing import Share, missing_shares
from absorb_cli.studies.table import CellKind, Studies, cell_kinds, withheld


def shares_table(studies: Studies) -> Table:
    groups = []
    for outcome, missing in zip(studies.outcomes, missing_shares(studies), strict=True):
        kinds = {
            KIND_WORDS[kind].capitalize(): s for kind, s in missing.by_kind.items() if s.studies
        }
        if len(kinds) != 1:
            kinds["All gaps"] = missing.total
        groups.append(Group([_share_row(*kind) for kind in kinds.items()], outcome.name))
    header: Line = ["Gap", "Studies", "Share of studies", "Participants", "Share of participants"]
    caption = f"How much of each outcome's evidence is missing, and why. {sizes_sentence(studies)}"
    return Table(header, groups, caption).without_empty_columns()


def _share_row(name: str, share: Share) -> Line:
    return [
        name,
        whole(share.studies),
        share_text(share.study_share),
        whole(share.participants),
        NONE if share.participant_share is None else share_text(share.participant_share),
    ]


def matrix_table(studies: Studies) -> Table:
    """The reviewers' notes on a study's gaps, and its results' sources, stand under its row."""
    notes: dict[int, list[str]] = {}
    for note in studies.gap_notes:
        about = f"On {studies.outcomes[note.outcome].name}" if studies.outcomes[1:] else "Note"
        notes.setdefault(note.row, []).append(f"{about}: {note.text}")
    for each in studies.supplied:
        about = f" of {studies.outcomes[each.outcome].name}" if studies.outcomes[1:] else ""
        notes.setdefault(each.row, []).append(f"{SUPPLIED} Source{about}: {each.text}")
    supplied = {(each.row, each.outcome) for each in studies.supplied}
    rows: list[Line] = []
    by_cell = cell_kinds(studies), is_missing(studies), withheld(studies)
    for i, cells in enumerate(zip(*by_cell, strict=True)):
        marks = [
            replace(cell, text=cell.text + SUPPLIED * ((i, j) in supplied))
            for j, cell in enumerate(map(_availability, *cells))
        ]
        rows.append([studies.labels[i], whole(studies.sizes[i]), *marks])
        rows += [[Cell(text, "remark")] for text in notes.get(i, ())]
    caption = (
        "Which study has a result (✓) for which outcome, laid out as the results matrix of "
        "Cochrane's ROB-ME tool (Risk Of Bias due to Missing Evidence). Shading marks a result "
        "that may have been withheld. Whether it is missing because of its p-value, size or "
        "direction must be judged from protocols, registries and the authors' replies."
    ) + f" {SUPPLIED_KEY}" * bool(supplied)
    names = (Cell(outcome.name, "matrix") for outcome in studies.outcomes)
    return Table(["Study", "Participants", *names], [Group(rows)], caption, leading=2)


def _availability(kind: str, missing: bool, suspect: bool) -> Cell:
    if kind == CellKind.REPORTED:
        return Cell("✓", "matrix")
    if not missing:
        return Cell(f"✓ {KIND_WORDS[kind]}", "matrix")
    return Cell(KIND_WORDS[kind], "matrix withheld" if suspect else "matrix absent")
