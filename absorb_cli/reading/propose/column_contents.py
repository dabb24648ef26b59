"""What a column's cells add to its header, or show it not to mean."""

import re
from collections import Counter
from dataclasses import replace

from absorb_cli.reading.files.grid import text_of
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.vocabulary import IMPLIED, Meaning

NOT_COUNTS = "percentages or measurements"
_FRACTION = re.compile(r"\d+ ?/ ?\d+( ?\(.*\))?")
_LIMITS = re.compile(r"[(\[].*[)\]]|[^(\[]*\d ?(to|[-–—;]|, )[^(\[]*\d")
_PERCENT = re.compile(r"(?<!\d)(?<!\d )%|percent|(?<![a-z])pct", re.IGNORECASE)
_NOT_WHOLE = re.compile(r"-.*\d|\d*\.\d*[1-9]|\d+,(\d[1-9]|[1-9]0?)")
_SECOND_NUMBER = re.compile(r"[(\[±]|\+/?-")
_COUNTED_ARMS = {"arm": "events_t", "comparator": "events_c"}
_LONGEST_CELL = 100


def meanings_by_cells(
    block: Block, index: int, meaning: Meaning, key: str, *, trusts_header: bool
) -> list[Meaning]:
    """The column's uses, of which there are two if its cells hold two numbers.

    With `trusts_header`, a column headed as counts is read so even if it holds fractions.
    """
    field = meaning.field if key else _COUNTED_ARMS.get(meaning.field, meaning.field)
    if not (field.startswith("events") or meaning.packs):
        return [meaning]
    times = Counter(block.filled(index))
    texts = {cell: text_of(cell)[:_LONGEST_CELL] for cell in times}.values()
    if field.startswith("events") and any(map(_FRACTION.fullmatch, texts)):
        size = field.replace("events", "n")
        return [Meaning(field, min(meaning.rank, 1), packs=size), Meaning(size, -1)]
    is_packed = any(map(_SECOND_NUMBER.search, texts))
    if meaning.field.startswith("events"):
        # As under "Death % (T)", but not "50% response (T)", nor over cells such as "9 (15%)".
        is_share = not is_packed and _PERCENT.search(block.headers[index])
        # "Weight (T)" has only the form of a count's header.
        counted = zip(texts, times.values(), strict=True)
        is_measured = (
            sum(n for text, n in counted if _NOT_WHOLE.fullmatch(text)) > times.total() / 2
        )
        if not trusts_header and (is_share or (is_measured and meaning.rank == IMPLIED)):
            return [Meaning(NOT_COUNTS)]
    if not meaning.packs:
        return [meaning]
    second = Meaning(meaning.packs, 2, meaning.measure, level=meaning.level)
    # "RR 95% CI" may stand beside "RR", and "Mean SE" beside "Mean".
    is_interval = meaning.packs == "interval" and any(map(_LIMITS.fullmatch, texts))
    if is_interval or (meaning.packs.startswith("error") and texts and not is_packed):
        return [replace(second, rank=0)]
    return [meaning, second]
