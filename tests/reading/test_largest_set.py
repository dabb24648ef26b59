"""The set of outcomes that `absorb outcomes` suggests."""

import numpy as np

from absorb_cli.reading.listings.outcomes import outcomes_document, outcomes_text
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_review, source_from_bytes
from tests.reading.helpers import read
from tests.reading.reviews import ROWS_HEADER


def effects(seed, count):
    return np.random.default_rng(seed).normal(size=count).round(3)


def long_table(outcomes):
    rows = (f"S{i},{name},{y},0.2" for name, ys in outcomes.items() for i, y in enumerate(ys))
    return "\n".join(["study,outcome,yi,sei", *rows])


def listing(text, *, combine_repeats=False):
    review = read_review(
        source_from_bytes(text.encode()), ReadOptions(combine_repeats=combine_repeats)
    )
    return outcomes_document(review)


def test_the_seven_best_reported_outcomes_are_suggested_with_options_that_choose_them():
    text = long_table({name: effects(i, 6 + i) for i, name in enumerate("ABCDEFGHI")})
    document = listing(text)
    largest = document["largest_set"]
    chosen = read(text, outcomes=largest["options"][1::2]).outcomes
    assert largest["names"] == [outcome.name for outcome in chosen] == list("CDEFGHI")
    assert (largest["studies"], largest["with_all"]) == (14, 8)
    assert "Choose it with --outcome 3 --outcome 4" in outcomes_text(document)


def test_copies_parts_zeros_and_single_results_are_passed_over():
    pain = effects(1, 9)
    outcomes = {"Pain": pain, "Pain in mm": pain * 10, "Low risk": pain[:2], "Zeros": [0] * 9}
    document = listing(long_table(outcomes | {"Rare": [1], "Sleep": effects(2, 4)}))
    assert document["largest_set"]["names"] == ["Pain", "Sleep"]


def test_three_studies_on_a_line_do_not_make_two_outcomes_one():
    document = listing(long_table({"Death": [1, 2, 3], "Relapse": [1.5, 2.5, 3.5]}))
    assert document["largest_set"]["names"] == ["Death", "Relapse"]


def test_the_set_keeps_to_one_comparison():
    rows = (
        f"{group},{number},Outcome {group}{number},,,S{i},{y},1,,,,,,,,,,,{y},{y - 1.96},{y + 1.96}"
        for group, number, count in [(1, 1, 20), (2, 1, 5), (2, 2, 5)]
        for i, y in enumerate(effects(number, count))
    )
    assert listing(ROWS_HEADER + "\n".join(rows))["largest_set"]["outcomes"] == ["2.1", "2.2"]


def test_a_file_with_one_outcome():
    document = listing(long_table({"Pain": effects(1, 3)}))
    assert (document["pairs"], document["largest_set"]["options"]) == ([], ["--outcomes", "all"])
    assert "1 outcome, 3 studies" in outcomes_text(document)
    assert "pair" not in outcomes_text(document)


def test_a_set_that_needs_repeats_combined_says_so_and_is_otherwise_not_offered():
    text = long_table({"Pain": effects(1, 3)}) + "\nS0,Pain,2,0.3"
    assert listing(text, combine_repeats=True)["largest_set"]["options"][-1] == "--combine-repeats"
    document = listing(text)
    assert document["largest_set"] is None
    assert "No set" in outcomes_text(document)
