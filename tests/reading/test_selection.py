"""Choosing two outcomes, by name or by the rules of the paper's Appendix A.1."""

import json

import numpy as np
import pytest

from tests.reading.helpers import read, refusal
from tests.reading.reviews import ROWS_HEADER


def effects(studies, seed):
    rng = np.random.default_rng(seed)
    return {study: round(rng.normal(), 3) for study in studies}


def table(**outcomes):
    rows = (f"S{s},{name},{y},1\n" for name, each in outcomes.items() for s, y in each.items())
    return "study,outcome,yi,sei\n" + "".join(rows)


def chosen(content, outcomes="auto"):
    return [outcome.name for outcome in read(content, outcomes=outcomes).outcomes]


BASE = {"pain": effects(range(10), 1), "sleep": effects(range(5, 12), 2)}
THREE = table(**BASE, pain_at_rest=effects(range(3), 3))


def test_most_studies_then_most_shared():
    assert chosen(table(**BASE, cost=effects(range(5, 13), 3))) == ["pain", "cost"]
    assert chosen(table(**BASE, cost=effects(range(4, 12), 3))) == ["pain", "cost"]


@pytest.mark.parametrize(
    "rival",
    [
        effects([0, 1, 2, 3, *range(20, 40)], 3),
        {**effects(range(20, 40), 3), **{s: BASE["pain"][s] + 0.01 for s in range(5)}},
        dict.fromkeys([*range(5), *range(20, 40)], 0) | {0: 1},
    ],
    ids=["four shared", "nearly identical", "almost all zero"],
)
def test_a_larger_pair_that_breaks_a_rule_is_passed_over(rival):
    assert chosen(table(**BASE, rival=rival)) == ["pain", "sleep"]


def test_auto_says_what_it_chose_and_what_it_left_out():
    content = table(**BASE, cost=effects(range(20), 3)) + "S1,cost,9,1\n"
    (notice,) = read(content, outcomes="auto").warnings
    assert notice.code == "outcomes_chosen"
    assert '1 "pain" and 2 "sleep"' in notice.message
    assert "12 studies, 5 with both" in notice.message
    assert "repeated studies: 3." in notice.message


def test_nine_studies_are_too_few():
    content = table(**{name: effects(range(9), seed) for seed, name in enumerate("abc")})
    assert "(under 10 studies)" in refusal(content, outcomes="auto")


def test_auto_stays_within_a_comparison_but_the_user_need_not():
    content = ROWS_HEADER + "".join(
        f"{group},1,Pain,,,S{study},{y},1,,,,,,,,,,,,,\n"
        for group in (1, 2, 3)
        for study, y in effects(range(12), group).items()
    )
    assert "None of the pairs" in refusal(content, outcomes="auto")
    assert chosen(content, ("1.1", "3.1")) == ["Pain (1.1)", "Pain (3.1)"]
    assert "Give --outcome its number" in refusal(content, outcomes=("Pain", "3.1"))


def test_with_no_choice_the_best_pairs_are_listed():
    assert '--outcome 1 --outcome 2   "pain" and "sleep": 12 studies, 5 with both' in refusal(THREE)


def test_by_name_number_or_part_in_the_order_given():
    assert chosen(THREE, ("SLEEP", "Pain")) == ["sleep", "pain"]
    assert chosen(THREE, ("rest", "2")) == ["pain_at_rest", "sleep"]
    assert 'The nearest: 2 "sleep"' in refusal(THREE, outcomes=("pain", "slepe"))
    assert "twice" in refusal(THREE, outcomes=("pain", "1"))


def test_the_outcomes_command(absorb):
    document = json.loads(absorb("outcomes", "-", stdin=THREE).stdout)
    assert [(o["name"], o["studies"]) for o in document["outcomes"]] == [
        ("pain", 10),
        ("sleep", 7),
        ("pain_at_rest", 3),
    ]
    assert [
        (p["outcomes"], p["studies"], p["both"], p["reporting_neither"], p["meets_rules"])
        for p in document["pairs"]
    ] == [
        (["1", "2"], 12, 5, 0, True),
        (["1", "3"], 10, 3, 2, False),
        (["2", "3"], 10, 0, 2, False),
    ]
    assert "pain + sleep" in absorb("outcomes", "-", "--format", "table", stdin=THREE).stdout
    rows = absorb("outcomes", "-", "--format", "csv", stdin=THREE).stdout.splitlines()
    assert rows[1] == "1,pain,,,10,0,0,true,2,1,12,5,true"
