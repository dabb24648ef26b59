"""The reader's account of a sheet, and its doubts, as the page lists them."""

from collections.abc import Sequence

from absorb_cli.common.messages import without_advice
from absorb_cli.common.prose import counted, listed, quoted
from absorb_cli.reading.ledger import CAUSES, FATES, Fate, Ledger
from absorb_cli.serve.edits.keys import SettleDoubt
from absorb_cli.serve.edits.outcomes import DraftSheet
from absorb_cli.serve.replies import LedgerPart, Offer, ShownDoubt
from absorb_cli.serve.voice import on_page

MOST_LISTED = 200
_KEPT = (Fate.RESULT, Fate.BLANK, Fate.HEADER)


def ledger_parts(ledger: Ledger) -> list[LedgerPart]:
    """A row that gives one outcome a result is not left out, whatever it is to the others."""
    kept = {(row.sheet, row.line) for row in ledger.rows if row.fate in _KEPT}
    left = [row for row in ledger.rows if (row.sheet, row.line) not in kept]
    rows = list(dict.fromkeys(f"{row.shown}: {FATES[row.fate]}" for row in left))
    gaps = [
        f'"{gap.outcome}" in "{gap.study}": {CAUSES[gap.cause]}'
        + (f" ({listed([*gap.arms, *gap.places])})" if gap.arms or gap.places else "")
        for gap in ledger.gaps
    ]
    combined = [
        f'"{each.outcome}" in "{each.study}": {listed(each.places)}, {each.how}'
        + "".join(f'; "{name}" was {quoted(values)}' for name, values in each.differences.items())
        for each in ledger.combined
    ]
    rows_left = len({(row.sheet, row.line) for row in left})
    parts = {
        f"{counted(rows_left, 'row', 'rows')} left out, and why": rows,
        f"{counted(len(gaps), 'gap', 'gaps')}, and the cause of each": gaps,
        f"{counted(len(combined), 'result', 'results')} combined from several rows": combined,
    }
    return [
        {"title": title, "count": len(lines), "lines": lines[:MOST_LISTED]}
        for title, lines in parts.items()
        if lines
    ]


def shown_doubts(ledger: Ledger, unread_sheets: Sequence[str]) -> list[ShownDoubt]:
    shown: list[ShownDoubt] = []
    for doubt in ledger.doubts:
        sheets = (name for name in doubt.columns if name in unread_sheets and doubt.outcome is None)
        offers = [Offer(words=f"Read “{name}” too", edit=DraftSheet(name)) for name in sheets]
        if doubt.position is not None:
            edit = SettleDoubt(doubt.outcome, doubt.position)
            offers.append(Offer(words="It is right as it is", edit=edit))
        text = on_page(without_advice(doubt.message))
        shown.append({"text": text, "outcome": doubt.outcome, "offers": offers})
    return shown
