"""How a table is laid out: what a row stands for, and which columns make up each outcome."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.propose.arm_columns import (
    arm_column,
    as_arms,
    compared_columns,
    varies_within_studies,
)
from absorb_cli.reading.propose.block import Block
from absorb_cli.reading.propose.column_sets import best_of, leading, readings_among
from absorb_cli.reading.propose.forms import ARMS, EXTRAS, SIZES, has_counts, has_means
from absorb_cli.reading.propose.headers import Fields, HeadedColumn, read_headers
from absorb_cli.reading.propose.size_columns import usable_sizes
from absorb_cli.reading.propose.unfolding import unfolded
from absorb_cli.reading.propose.vocabulary import IMPLIED, Meaning
from absorb_cli.reading.recipes.recipe import Doubt

# The whole key, so that "male infertility" and "change from baseline" stay outcomes.
_BASELINE = re.compile(
    r"((mean|median|sd|se|n|no|of|percent) )*"
    r"(age|sex|gender|(fe)?males?|(wo)?men|randomi[sz]ed|enrolled)"
    r"( (mean|median|sd|se|n|years|yrs|y))*"
    r"|(?!.*\b(change|from)\b).*\b(base ?line\b.*|pre( ?test)?|bl|t 0)"
    r"|0"
)
# Whole numbers that a matrix gives for each arm, but that count no events.
_CONDUCT = re.compile(
    r"dos(e|age)( mg)?|(duration|follow ?up)( \w+)?|days|weeks|months|years|sessions|clusters|"
    r"bmi|weight|completed|completers|allocated|(person|patient) (time|years|months|days)"
)
_ByKey = Mapping[str, Sequence[HeadedColumn]]


@dataclass(frozen=True)
class OutcomeColumns:
    """`name` is empty where the headers give none. `extras` go with any of the `readings`."""

    number: str
    name: str
    readings: Sequence[Fields]
    extras: Fields
    describes_participants: bool = False

    @property
    def columns(self) -> list[HeadedColumn]:
        return [c for fields in (*self.readings, self.extras) for c in fields.values()]


@dataclass(frozen=True)
class Layout:
    """A long table has one set of columns in `outcomes`, which every row's outcome uses."""

    block: Block
    columns: Sequence[HeadedColumn]
    shared: Fields
    outcomes: Sequence[OutcomeColumns]
    is_long: bool = False
    # The column that names each row's arm, where a row is one arm.
    arm: HeadedColumn | None = None
    # The two columns that name what each row compares, where there are such.
    compared: tuple[HeadedColumn, HeadedColumn] | None = None
    doubts: Sequence[Doubt] = ()

    @property
    def has_one_unnamed_outcome(self) -> bool:
        first = self.outcomes[0]
        is_named = self.is_long or "outcome" in first.extras or first.name
        return len(self.outcomes) == 1 and not is_named


def is_baseline(key: str) -> bool:
    return bool(_BASELINE.fullmatch(key))


def is_conduct(key: str) -> bool:
    return bool(_CONDUCT.fullmatch(key))


def layout_of(block: Block, options: ReadOptions) -> Layout:
    """The layout, whose `outcomes` are empty if no set of columns is complete."""
    columns = read_headers(block, options)
    if by_arm := unfolded(block, columns, options):
        block, columns = by_arm, read_headers(by_arm, options)
    columns, doubts = usable_sizes(columns, block)
    layout = _arranged(block, columns, ARMS)
    arm = arm_column(layout.columns, block, options, has_results=bool(layout.outcomes))
    if arm:
        by_rows = _arranged(block, as_arms(columns), "t")
        if by_rows.outcomes or varies_within_studies(arm, layout.shared.get("study"), block):
            return replace(by_rows, arm=arm)
    compared = compared_columns(columns, block) if layout.outcomes else None
    return replace(layout, compared=compared, doubts=doubts)


def _arranged(block: Block, columns: Sequence[HeadedColumn], arms: Sequence[str]) -> Layout:
    by_key: dict[str, list[HeadedColumn]] = defaultdict(list)
    for column in columns:
        by_key[column.key].append(column)
    unkeyed = by_key.pop("", [])
    shared = _preferred(unkeyed)
    sizes = [column for column in unkeyed if column.field in SIZES]
    plain = readings_among(unkeyed, (), arms, block)
    keyed = {key: readings_among(own, sizes, arms, block) for key, own in by_key.items()}
    keyed = {key: readings for key, readings in keyed.items() if readings}
    extras = {name: shared[name] for name in EXTRAS if name in shared and name != "outcome"}

    is_long = "outcome" in shared and bool(plain or _varies_by_row(keyed, shared, block))
    if is_long:
        # Beside a plain set of columns, other arm-level sets are baselines or other visits.
        rivals = [
            fields
            for key, readings in keyed.items()
            for fields in readings
            if not is_baseline(key) and ("effect" in fields or not plain or leading(fields).chosen)
        ]
        outcomes = [OutcomeColumns("", "", plain + rivals, extras)] if plain + rivals else []
    else:
        outcomes = _wide_outcomes(plain, keyed, by_key, extras, arms)
    used = {column.index for outcome in outcomes for column in outcome.columns}
    taken = used | {c.index for c in unkeyed if c.field not in ("arm", "comparator") or arms == "t"}
    # An empty margin is no column.
    first = next((i for i, text in enumerate(block.headers) if text or any(block.filled(i))), 0)
    if "study" not in shared and not is_long:
        for index in (index for index in (first, 0) if index not in taken):
            shared.setdefault("study", HeadedColumn(index, block.headers[index], Meaning("study")))
    return Layout(block, columns, shared, outcomes, is_long)


def _varies_by_row(keyed: Mapping[str, object], shared: Fields, block: Block) -> bool:
    """Whether the column of outcomes, rather than the headers, tells the outcomes apart."""
    if len(keyed) < 2 or "study" not in shared:
        return bool(keyed)
    is_numbered = all(key.isdecimal() for key in keyed)
    return not is_numbered and varies_within_studies(shared["outcome"], shared["study"], block)


def _wide_outcomes(
    plain: Sequence[Fields],
    keyed: Mapping[str, Sequence[Fields]],
    by_key: _ByKey,
    extras: Fields,
    arms: Sequence[str],
) -> list[OutcomeColumns]:
    outcomes = _unkeyed_outcomes(plain, extras, arms) if _are_outcomes(plain, keyed) else []
    numbered = sorted(filter(str.isdecimal, keyed), key=int)
    for key in [*numbered, *(key for key in keyed if not key.isdecimal())]:
        # Beside y1 and y2, "Weight (T)" and "Weight (C)" describe the arms.
        if numbered[1:] and not key.isdecimal() and "effect" not in keyed[key][0]:
            continue
        own = {name: column for name, column in _preferred(by_key[key]).items() if name in EXTRAS}
        last = int(outcomes[-1].number) if outcomes else 0
        number = max(int(key), last + bool(outcomes)) if key.isdecimal() else last + 1
        name = "" if key.isdecimal() else by_key[key][0].outcome_name
        # Beside plainly named results, "Aspirin (T)" and "Aspirin (C)" are not taken for counts.
        lead = leading(keyed[key][0])
        is_implied = lead.meaning.rank == IMPLIED
        is_aside = is_implied and lead.field == "events_t"
        is_aside &= bool(plain) or is_conduct(key)
        is_aside |= is_baseline(key) and (is_implied or lead.field != "effect")
        outcomes.append(OutcomeColumns(str(number), name, keyed[key], extras | own, is_aside))
    return outcomes


def _are_outcomes(plain: Sequence[Fields], keyed: Mapping[str, Sequence[Fields]]) -> bool:
    """Whether columns that name no outcome are one, as yi is beside pandas's yi.1 and yi.2."""
    stems = tuple(leading(fields).header for fields in plain)
    named = [leading(readings[0]) for key, readings in keyed.items() if not is_baseline(key)]
    return len(named) < 2 or all(column.header.startswith(stems) for column in named)


def _unkeyed_outcomes(
    plain: Sequence[Fields], extras: Fields, arms: Sequence[str]
) -> list[OutcomeColumns]:
    """metafor's names for means and for counts in one row are two outcomes."""
    means = [fields for fields in plain if has_means(fields, arms)]
    counts = [fields for fields in plain if has_counts(fields, arms)]
    if not (means and counts):
        return [OutcomeColumns("1", "", plain, extras)] if plain else []
    sizes = {name: column for name, column in extras.items() if name in SIZES}
    own = sizes
    if all(f"nonevents_{arm}" in counts[0] for arm in arms):
        # The arms' sizes are then those behind the means.
        counts = [{k: c for k, c in fields.items() if k not in SIZES} for fields in counts]
        own = {name: column for name, column in sizes.items() if name == "n"}
    return [OutcomeColumns("1", "Means", means, sizes), OutcomeColumns("2", "Events", counts, own)]


def _preferred(columns: Sequence[HeadedColumn]) -> Fields:
    fields = dict.fromkeys(column.field for column in columns)
    return {field: best_of([c for c in columns if c.field == field])[0] for field in fields}
