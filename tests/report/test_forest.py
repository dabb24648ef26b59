"""What a forest plot prints beside its intervals, and what the sides of its axis are called."""

from dataclasses import replace

import numpy as np
import pytest

from absorb_cli import fit
from absorb_cli.analyses.moderators.figures.subgroups import draw_subgroups
from absorb_cli.analyses.pairwise.doubts import result_warnings
from absorb_cli.analyses.pairwise.figures.arms import arm_columns
from absorb_cli.analyses.pairwise.figures.forest import draw_forest
from absorb_cli.analyses.pairwise.figures.intervals import draw_intervals
from absorb_cli.document.figures.lettering import style_for
from absorb_cli.document.figures.sides import side_labels
from absorb_cli.document.figures.strips import strips_of
from tests.report.test_figures import drawn_texts, layout_faults, words
from tests.results.invented import counted_studies, invented_fit
from tests.support import make_studies

COUNTS = [(10, 100, 21, 99), (0, 30, 0, 31), (1500, 12000, 1900, 12345)]
# Two subgroups, each with Q = 2 on 2 degrees of freedom, and a third of one study.
EFFECTS = [-0.1, 0, 0.1, 0.9, 1, 1.1, 0.5]
LEVELS = ["Low"] * 3 + ["W" * 90] * 3 + ["Alone"]


@pytest.fixture(autouse=True)
def _style():
    with style_for([]):
        yield


@pytest.fixture(scope="module")
def by_subgroup():
    studies = make_studies([(50, effect, 0.1) for effect in EFFECTS])
    studies = replace(studies, columns={"Dose": np.array(LEVELS, dtype=object)[:, None]})
    return fit(studies, model="nbc", subgroup="Dose", favoured="lower", min_ess=200, seed=1, jobs=1)


def test_a_study_has_its_arms_and_its_weight_in_its_own_row():
    (sheet,) = draw_forest(invented_fit(counted_studies(COUNTS)))
    assert layout_faults(sheet.figure) == []
    texts = drawn_texts(sheet.figure)

    def row(label):
        middle = dict(texts)[label].intervaly.mean()
        inside = [(box.x0, text) for text, box in texts if box.y0 < middle < box.y1]
        return [text for _, text in sorted(inside)]

    # For two studies REML gives τ² = ((y₁ − y₂)² − v₁ − v₂)/2 = 0.107, with v = 0.166 and 0.001.
    assert row("Trial 1")[1:4] == ["10/100", "21/99", "28.5%"]
    assert row("Trial 2")[1:] == ["0/30", "0/31", "not estimable"]
    assert row("Trial 3")[1:4] == ["1500/12000", "1900/12345", "71.5%"]


def test_means_are_printed_with_what_is_known_of_their_spread():
    studies = make_studies([(40, 0.5, 0.2), (60, 0.1, 0.2), (50, None, None)])
    arm = {"mean": [-12.345, 3, 9], "sd": [4, np.nan, 9], "n": [20, 30, 9]}
    arms = {f"{name}_{side}": np.c_[values] for name, values in arm.items() for side in "tc"}
    columns = arm_columns(replace(studies, arms=arms), 0)
    assert columns["Control\nmean (SD), n"] == ["−12.35 (4), 20", "3 (–), 30", ""]
    unsized = replace(studies, arms={"mean_t": arms["mean_t"]})
    assert arm_columns(unsized, 0)["Treatment\nmean"] == ["−12.35", "3", ""]
    assert arm_columns(studies, 0) == {}


@pytest.mark.parametrize("draw", [draw_forest, draw_intervals])
@pytest.mark.parametrize(("favoured", "left"), [("lower", "treatment"), ("higher", "control")])
def test_each_label_lies_on_its_own_side_of_no_effect(draw, favoured, left):
    studies = make_studies([(50, effect, 0.1) for effect in (0.9, 1, 1.2)])
    (sheet,) = draw(invented_fit(studies, favoured=favoured))
    labels = {text: box for text, box in drawn_texts(sheet.figure) if "Favours" in text}
    line = sheet.figure.axes[0].transData.transform((0, 0))[0]
    assert len(labels) == 2
    for text, box in labels.items():
        assert box.x1 < line if left in text else box.x0 > line


def test_an_axis_that_leaves_out_no_effect_is_all_one_side():
    assert [label.text for label in side_labels("lower", (5, 6))] == [
        "All of this range\nfavours control"
    ]
    assert side_labels("unknown", (-1, 1)) == []


def test_a_phones_strip_places_an_interval_as_the_picture_does():
    (sheet,) = draw_forest(invented_fit(counted_studies(COUNTS)))
    (strip,), axes = strips_of(sheet.tables), sheet.figure.axes[0]
    mark = dict(strip.rows)["Trial 3"]
    for value in (mark.lower, mark.upper, *strip.ticks.values()):
        drawn = axes.transLimits.transform((value, 0))[0]
        assert strip.place(value) == pytest.approx(100 * drawn, abs=0.06)
    assert np.log([*map(float, strip.ticks)]) == pytest.approx([*strip.ticks.values()])


def test_each_subgroup_of_several_studies_has_its_heterogeneity(by_subgroup):
    (sheet,) = draw_subgroups(by_subgroup)
    assert layout_faults(sheet.figure) == []
    spreads = [text for text in words(sheet.figure) if "I²" in text]
    assert sum("I² = 0%, Q = 2.0 (2 df" in text for text in spreads) == len(spreads) - 1 == 2
    assert sum("Q = 154.0 (6 df" in text for text in spreads) == 1
    assert words(sheet.figure).count("14.3%") == len(EFFECTS)


def test_a_subgroup_is_split_between_sheets_only_if_it_is_too_long_for_one(by_subgroup):
    (analysis,) = by_subgroup.moderators
    sizes = (15, 30, 60)
    values = tuple(np.repeat([level.name for level in analysis.levels], sizes))
    studies = make_studies([(50, 0.01 * i, 0.1) for i in range(sum(sizes))])
    longer = replace(by_subgroup, studies=studies, moderators=(replace(analysis, values=values),))
    pages = [sheet.tables[0][0] for sheet in draw_subgroups(longer)]
    counts = [sum(row.label.startswith("Trial") for row in page) for page in pages]
    assert (counts[:2], sum(counts[2:]), len(counts)) == ([15, 30], 60, 4)
    assert all(page[0].label.startswith("Dose") for page in pages)


def test_two_peaks_in_a_subgroup_are_warned_of(by_subgroup):
    ((name, draws),) = by_subgroup.moderator_draws.items()
    split = draws["mu[Low]"] + 5 * (np.arange(draws["mu[Low]"].shape[1]) % 2)
    peaked = replace(by_subgroup, moderator_draws={name: draws | {"mu[Low]": split}})
    assert result_warnings(by_subgroup) == []
    (notice,) = result_warnings(peaked)
    assert 'two peaks in "Outcome 1" by "Dose"' in notice.message
