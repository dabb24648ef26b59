"""Turn a table with a set of columns for each arm into one with a row for each arm."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from absorb_cli.reading.files.grid import Row
from absorb_cli.reading.files.numbers import is_blank
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.propose.arm_labels import label_of, treated_labels
from absorb_cli.reading.propose.block import ArmSource, Block
from absorb_cli.reading.propose.forms import has_contrast
from absorb_cli.reading.propose.header_words import Words, arm_in
from absorb_cli.reading.propose.headers import HeadedColumn, names_of
from absorb_cli.reading.propose.vocabulary import ARM_LABELS

# Each arm's columns, by what their headers say apart from the arm.
_Stems = dict[str, dict[str, int]]
_ARM_HEADER = "arm"


def unfolded(block: Block, columns: Sequence[HeadedColumn], options: ReadOptions) -> Block | None:
    """None unless the arms are numbered (treat1, n1, treat2, n2) or over two are named."""
    names = {index: name for index, name, _ in names_of(block, options)}
    numbered = {c.key: c.index for c in columns if c.field == "arm" and c.key.isdecimal()}
    if {"1", "2"} <= numbered.keys():
        if _holds_contrasts(columns, numbered):
            return None
        others = {index: name for index, name in names.items() if index not in numbered.values()}
        stems = _stems(others, {number: number for number in numbered})
        return _with_a_row_for_each(block, stems, numbered) if stems else None
    treated = treated_labels(list(names.values()), options)
    if len(treated) < 2 or any(label_of(name) in ARM_LABELS for name in treated):
        return None
    controls = options.control or [label for label, arm in ARM_LABELS.items() if arm == "c"]
    stems = _stems(names, {label_of(name): name for name in (*treated, *controls)})
    return _with_a_row_for_each(block, stems, {}) if stems else None


def _holds_contrasts(columns: Sequence[HeadedColumn], numbered: Mapping[str, int]) -> bool:
    """In "t1, y1, se1, t2, y2, se2" each y is an arm's, but after "t1, t2" an outcome's."""
    fields = defaultdict(set)
    for column in columns:
        fields[column.key].add(column.field)
    first, second = numbered["1"], numbered["2"]
    interleaved = any(
        c.key == "1" and c.field == "effect" and first < c.index < second for c in columns
    )
    return not interleaved and any(map(has_contrast, fields.values()))


def _stems(names: Mapping[int, str], arms: Mapping[str, str]) -> _Stems:
    """Only what two arms or more report is kept, and only if there are two such things."""
    found: _Stems = defaultdict(dict)
    spellings: dict[str, str] = {}
    for index, name in names.items():
        words = Words(name)
        places = list(arm_in(words, arms))
        if places:
            label, start, stop = max(places, key=lambda place: (len(place[0]), place[1]))
            stem = words.without(start, stop)
            found[spellings.setdefault(folded(stem), stem)].setdefault(arms[label], index)
    stems = {stem: own for stem, own in found.items() if stem and len(own) > 1}
    return stems if len(stems) > 1 else {}


def _with_a_row_for_each(block: Block, stems: _Stems, named_in: Mapping[str, int]) -> Block:
    """`named_in` has the column that names each numbered arm; other arms are their own names."""
    arms = list(dict.fromkeys(arm for own in stems.values() for arm in own))
    taken = {*named_in.values(), *(index for own in stems.values() for index in own.values())}
    repeated = set(map(folded, stems))
    # A column such as the whole study's "N" would pass for each arm's.
    kept = [i for i, h in enumerate(block.headers) if i not in taken and folded(h) not in repeated]
    rows: list[Row] = []
    for row in block.rows:
        shared = [row.cell(index) for index in kept]
        before = len(rows)
        for arm in arms:
            cells = [row.cell(own[arm]) if arm in own else "" for own in stems.values()]
            name = (
                row.cell(named_in[arm]) if named_in else arm if any(c != "" for c in cells) else ""
            )
            if not is_blank(name) or not all(map(is_blank, cells)):
                rows.append(Row(row.line, [*shared, name, *cells]))
        if len(rows) == before:
            rows.append(Row(row.line, shared))
    sources = []
    for arm in sorted(arms, key=int) if named_in else arms:
        origins = [*kept, named_in.get(arm), *(own.get(arm) for own in stems.values())]
        columns = {i: origin for i, origin in enumerate(origins) if origin is not None}
        sources.append(ArmSource("" if named_in else arm, columns))
    headers = [*(block.headers[index] for index in kept), _ARM_HEADER, *stems]
    return replace(block, headers=headers, rows=rows, arms=sources)
