"""However a review is laid out, it gives its own table or a refusal."""

import random

import pytest

from absorb_cli.common.errors import InputError
from tests.reading import layouts
from tests.reading.helpers import read, refusal

SEEDS = range(25)


def laid_out(layout, seed, **words):
    rng = random.Random(seed)
    review, style = layouts.Review.random(rng), layouts.Style(rng)
    vars(style).update(words)
    return review, layout(review, style)


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
def test_the_same_table_or_a_refusal(layout):
    refused = 0
    for seed in SEEDS:
        review, content = laid_out(layout, seed)
        try:
            studies = read(content, with_draft=seed < 8)
        except InputError:
            refused += 1
        else:
            review.assert_is(studies)
    assert refused <= len(SEEDS) / 5


@pytest.mark.parametrize(
    "layout", [layouts.arm_rows_long, layouts.contrasts_in_either_order, layouts.long_arms]
)
def test_arms_with_unusual_names_are_refused_until_the_control_is_named(layout):
    names = ("Aspirin", "Sugar")
    for seed in range(4):
        review, content = laid_out(layout, seed, arm_names=names, arm_words=names)
        assert "absorb recipe" in refusal(content)
        review.assert_is(read(content, control="Sugar"))
