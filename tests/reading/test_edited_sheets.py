"""After an edit, no result becomes a gap, vanishes or counts twice, unless a message names it."""

import math
import random
from dataclasses import replace
from typing import NamedTuple

import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import draft_recipe, read_arms, read_with, source_from_bytes
from absorb_cli.reading.recipes.loading import parse_recipe
from absorb_cli.studies.table import CellKind

SEEDS = 2
OUTCOMES = ("Relapse", "Rash")
NAMES = ["Ahn", "Bell", "Cruz", "Dale", "Eze", "Fox", "Gupta"]
NOTES = ["Note: checked twice", "* from a figure", "see the appendix", "Source: the papers"]


class Line(NamedTuple):
    """A row of the sheet, with the (study, outcome, arm, events, n) of each of its results."""

    text: str
    study: str = ""
    holds: tuple = ()
    block: int = 0


def trial(rng, name):
    """Events and sizes by outcome and arm. One outcome may be withheld."""
    sizes = {arm: rng.randint(40, 90) for arm in ("Drug", "Placebo")}
    withheld = rng.choice([*OUTCOMES, None, None, None])
    return name, {
        outcome: {arm: (outcome != withheld and rng.randint(5, 30), n) for arm, n in sizes.items()}
        for outcome in OUTCOMES
    }


def line(name, results, cells, outcomes, arms=("Drug", "Placebo"), block=0):
    held = [(name, o, arm, *results[o][arm]) for o in outcomes for arm in arms]
    text = ",".join(str(cell or "") for cell in (name, *cells))
    return Line(text, name, tuple(each for each in held if each[3]), block)


def both_arms(own):
    return [*own["Drug"], *own["Placebo"]]


def log_ratio(own):
    (a, m), (c, n) = own["Drug"], own["Placebo"]
    if not a:
        return "", ""
    return repr(math.log(a / m / (c / n))), math.sqrt(1 / a - 1 / m + 1 / c - 1 / n)


def wide(name, results):
    return [line(name, results, [x for o in OUTCOMES for x in both_arms(results[o])], OUTCOMES)]


def long(name, results):
    return [line(name, results, [o, *both_arms(results[o])], [o]) for o in OUTCOMES]


def arm_rows(name, results):
    pairs = [(o, arm) for o in OUTCOMES for arm in results[o]]
    return [line(name, results, [o, arm, *results[o][arm]], [o], [arm]) for o, arm in pairs]


def arm_rows_wide(name, results):
    cells = {arm: [x for o in OUTCOMES for x in results[o][arm]] for arm in ("Drug", "Placebo")}
    return [line(name, results, [arm, *own], OUTCOMES, [arm]) for arm, own in cells.items()]


def arms_side_by_side(name, results):
    cells = {o: ["Drug", *own["Drug"], "Placebo", *own["Placebo"]] for o, own in results.items()}
    return [line(name, results, [o, *own], [o]) for o, own in cells.items()]


def effects(name, results):
    return [line(name, results, [o, *log_ratio(results[o])], [o]) for o in OUTCOMES]


def pairs(name, results):
    cells = {o: [o, "Drug", "Placebo", *log_ratio(own)] for o, own in results.items()}
    return [line(name, results, own, [o]) for o, own in cells.items()]


def blocks(name, results):
    return [
        line(name, results, both_arms(results[o]), [o], block=j) for j, o in enumerate(OUTCOMES)
    ]


def sections(name, results):
    return blocks(name, results)


COUNTS = "events_t,n_t,events_c,n_c"
# What stands above each block of rows.
HEADERS = {
    wide: [["study," + ",".join(f"{o} {name}" for o in OUTCOMES for name in COUNTS.split(","))]],
    long: [["Our review,", f"study,outcome,{COUNTS}"]],
    arm_rows: [["study,outcome,arm,events,n"]],
    arm_rows_wide: [["study,arm,Relapse events,Relapse n,Rash events,Rash n"]],
    arms_side_by_side: [["study,outcome,treat1,events1,n1,treat2,events2,n2"]],
    effects: [["study,outcome,logRR,se"]],
    pairs: [["study,outcome,treat1,treat2,logRR,se"]],
    blocks: [[f"{name},,,,", f"study,{COUNTS}"] for name in OUTCOMES],
    sections: [[f"study,{COUNTS}", "Relapse,,,,"], ["Rash,,,,"]],
}
OF_NETWORKS = (arm_rows, arm_rows_wide, arms_side_by_side, pairs)


def shuffle(rng, lines, layout):
    return rng.sample(lines, len(lines))


def add(rng, lines, layout):
    for each in layout(*trial(rng, "Hall 2019")):
        lines.insert(rng.choice([0, len(lines), rng.randrange(len(lines))]), each)
    return lines


def delete(rng, lines, layout):
    del lines[rng.randrange(len(lines))]
    return lines


def duplicate(rng, lines, layout):
    lines.insert(rng.randrange(len(lines) + 1), rng.choice(lines))
    return lines


def add_notes(rng, lines, layout):
    for note in rng.sample(NOTES, 2):
        text = note + "," * lines[0].text.count(",") * rng.randint(0, 1)
        lines.insert(rng.randint(1, len(lines)), Line(text, note, block=rng.choice(lines).block))
    return lines


def add_blank_rows(rng, lines, layout):
    for _ in range(3):
        blank = Line(rng.choice(["", ",,,"]), block=rng.choice(lines).block)
        lines.insert(rng.randint(0, len(lines)), blank)
    return lines


def sheet_of(lines, layout):
    texts = []
    for block, above in enumerate(HEADERS[layout]):
        texts += [*above, *(each.text for each in lines if each.block == block)]
    return source_from_bytes("\n".join(texts).encode(), "sheet.csv")


def held_in(lines):
    """The effect and its variance for each study and outcome that has both arms on the sheet."""
    arms = {}
    for study, outcome, arm, events, n in (each for own in lines for each in own.holds):
        arms.setdefault((study, outcome), {})[arm] = events, n
    found = {key: log_ratio(own) for key, own in arms.items() if len(own) == 2}
    return {key: (float(effect), error**2) for key, (effect, error) in found.items()}


def read_from(source, as_network):
    """The same, as it was read; with the studies' names and the warnings."""
    found = {}
    table = (read_arms if as_network else read_with)(source, ReadOptions())
    for j, outcome in enumerate(table.outcomes):
        for i, label in enumerate(table.labels):
            if not as_network and table.estimated[i, j]:
                found[label, outcome.name] = table.effects[i, j], table.standard_errors[i, j] ** 2
            elif as_network and (cell := table.cells[j][i]).kind is CellKind.REPORTED:
                levels = dict(zip(cell.treatments, cell.estimates, strict=True))
                found[label, outcome.name] = levels["Drug"] - levels["Placebo"], sum(cell.variances)
    return found, table.labels, " ".join(notice.message for notice in table.warnings)


def assert_may_refuse(message, edit, touched, has_recipe):
    """For a row too few or too many, which is named; or a note that passes for a title."""
    if edit is not add_notes or has_recipe:
        assert edit in (delete, duplicate), message
        assert any(name in message for name in touched), message


@pytest.mark.parametrize("edit", [shuffle, add, delete, duplicate, add_notes, add_blank_rows])
@pytest.mark.parametrize(
    ("layout", "as_network"),
    [*((each, False) for each in HEADERS), *((each, True) for each in OF_NETWORKS)],
)
def test_an_edit_loses_and_invents_nothing_in_silence(layout, as_network, edit):
    for seed in range(SEEDS):
        rng = random.Random(f"{layout.__name__} {as_network} {edit.__name__} {seed}")
        trials = [trial(rng, f"{name} {2000 + i}") for i, name in enumerate(NAMES)]
        before = [each for own in trials for each in layout(*own)]
        draft = draft_recipe(sheet_of(before, layout), ReadOptions(), for_network=as_network)
        after = edit(rng, list(before), layout)
        touched = {each.study for each in after if after.count(each) != before.count(each)}
        touched |= {each.study for each in before if each not in after}
        for recipe in (parse_recipe(draft.text, "draft.toml"), None):
            try:
                source = replace(sheet_of(after, layout), recipe=recipe)
                found, labels, said = read_from(source, as_network)
            except InputError as error:
                assert_may_refuse(str(error), edit, touched, has_recipe=bool(recipe))
                continue
            held = held_in(after)
            wrong = {
                key[0]
                for key in held.keys() | found.keys()
                if found.get(key) != pytest.approx(held.get(key))
            }
            wrong |= {label for label in labels if label in NOTES or labels.count(label) > 1}
            assert wrong <= touched, (seed, wrong)
            assert all(f'"{name}"' in said for name in wrong), (seed, wrong, said)
            if edit in (shuffle, add, add_blank_rows):
                assert not wrong, seed
                assert set(labels) == {each.study for each in after} - {""}
