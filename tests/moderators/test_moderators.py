"""Subgroup analyses and meta-regression, from a table's columns to the saved files."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from absorb_cli import InputError, fit, load_result
from absorb_cli.analyses.moderators.plan import plan_moderators
from absorb_cli.analyses.moderators.words import table_lines, verdict
from absorb_cli.settings import Settings
from tests.report.kinds import result_of
from tests.results.invented import result_files, write_result_files
from tests.results.test_folder import count_refusals
from tests.support import make_studies

GAP = (None, None)
ROWS = [
    (100, y, s) for y, s in [(0.1, 0.1), (0.2, 0.2), (0, 0.1), (0.9, 0.2), (1.1, 0.1), (1, 0.3)]
]
ROWS += [(100, *GAP)] * 2
HOSTILE = "=<b>a/b</b> $x$"
SETTING = ["home", "Home ", "home", HOSTILE, HOSTILE, HOSTILE, "home", None]
WEEKS = [4, 12.0, "2", 20, 26, 16, 8, 30]


def table(rows=ROWS, measures=None, **columns):
    """Each column has a value for each study, or a list of them with one for each outcome."""
    studies = make_studies(rows, measures=measures)
    arrays = {header: np.empty(studies.effects.shape, dtype=object) for header in columns}
    for header, values in columns.items():
        for i, j in np.ndindex(studies.effects.shape):
            arrays[header][i, j] = values[i][j] if isinstance(values[i], list) else values[i]
    return replace(studies, columns=arrays)


def planned(studies, **options):
    plans, notices = plan_moderators(studies, Settings(**options))
    return plans, {notice.code: notice.message for notice in notices}


STUDIES = table(measures=["OR"], Setting=SETTING, Weeks=WEEKS)
# With no heterogeneity, the uncorrected posterior is that of weighted least squares.
OPTIONS = {"model": "significance", "tau_scale": 1e-7, "seed": 1, "iterations": 1500, "jobs": 1}


@pytest.fixture(scope="module")
def result():
    return fit(STUDIES, subgroup="setting", moderator=["weeks"], **OPTIONS)


def assert_is_normal(effect, mean, variance):
    found, sd = np.log([effect.lower, effect.estimate, effect.upper]), np.sqrt(variance)
    assert found == pytest.approx(mean + sd * np.array([-1.96, 0, 1.96]), abs=0.15 * sd)


def test_levels_and_their_difference_are_weighted_means(result):
    y, w = STUDIES.effects[:6, 0].reshape(2, 3), STUDIES.standard_errors[:6, 0].reshape(2, 3) ** -2
    means, variances = (w * y).sum(axis=1) / w.sum(axis=1), 1 / w.sum(axis=1)
    (hostile, home), (difference,) = result.moderators[0].levels, result.moderators[0].differences
    assert_is_normal(home.uncorrected, means[0], variances[0])
    assert_is_normal(hostile.uncorrected, means[1], variances[1])
    assert (difference.first, difference.second) == ("home", HOSTILE)
    assert_is_normal(difference.uncorrected, means[0] - means[1], variances.sum())
    assert (home.studies, home.missing, home.missing_share) == (4, 1, 0.25)


def test_a_slope_is_per_unit_about_the_mean_of_the_studies_with_an_estimate(result):
    weeks, analysis = np.array(WEEKS[:6], dtype=float), result.moderators[1]
    y, w = STUDIES.effects[:6, 0], 1 / STUDIES.standard_errors[:6, 0]
    (slope, mu), covariance = np.polyfit(weeks - weeks.mean(), y, 1, w=w, cov="unscaled")
    assert analysis.centre == pytest.approx(weeks.mean())
    assert_is_normal(analysis.slope.uncorrected, slope, covariance[0, 0])
    assert_is_normal(analysis.at_centre.uncorrected, mu, covariance[1, 1])


def test_the_main_fit_is_unchanged(result):
    np.testing.assert_equal(fit(STUDIES, **OPTIONS).draws, result.draws)


def test_the_files_open_whole_and_go_with_their_fit(result, tmp_path):
    write_result_files(tmp_path, result_files(result, csv_draws=True))
    loaded = load_result(tmp_path)
    assert (loaded.moderators, loaded.moderator_texts) == (
        result.moderators,
        result.moderator_texts,
    )
    np.testing.assert_equal(loaded.moderator_draws, result.moderator_draws)
    assert loaded.to_arviz()["moderator1_nbc"]["mu"].shape == (3, 1500, 2)
    rows = list(csv.DictReader(io.StringIO((tmp_path / "moderators.csv").read_text())))
    assert [row["term"] for row in rows[::2]] == ["level", "level", "difference", "centre", "slope"]
    assert rows[0]["name"] == f"'{HOSTILE}"
    assert float(rows[-1]["estimate"]) == result.moderators[1].slope.corrected.estimate
    assert HOSTILE not in (tmp_path / "moderators.jags").read_text()
    plain = replace(result, moderators=(), moderator_draws={}, moderator_texts={})
    write_result_files(tmp_path, result_files(plain))
    assert not list(tmp_path.glob("*moderators*"))


@pytest.mark.parametrize("damage", [None, "text", []])
def test_a_damaged_analysis_is_refused_or_still_printable(result, damage):
    assert count_refusals(result, damage, lambda p: 1 < len(p) < 6 and p[0] == "moderators") > 20


def test_the_figures_show_every_study_and_gap(result):
    texts = [text.get_text() for text in result.figure("subgroups").texts]
    assert texts.index("Trial 4") < texts.index("Setting: home (results missing: at least 1)")
    assert "Trial 8" not in texts
    assert any("Left out: 1 study" in text for text in texts)
    bubbles, strip = result.figure("bubble").axes
    assert sorted(bubbles.collections[0].get_offsets()[:, 0]) == [2, 4, 12, 16, 20, 26]
    assert list(strip.lines[0].get_xdata()) == [8, 30]


@pytest.mark.parametrize(
    ("before", "after", "changed", "said"),
    [
        (True, True, False, "is significant before and after correction"),
        (True, False, True, "is significant only before correction"),
        (False, True, True, "is significant only after correction"),
        (True, True, True, "is reversed by the correction"),
        (False, False, False, "No difference between subgroups is significant"),
    ],
)
def test_the_verdict_says_when_a_difference_comes_or_goes(result, before, after, changed, said):
    (term,) = result.moderators[0].differences
    term = replace(
        term,
        uncorrected=replace(term.uncorrected, significant=before),
        corrected=replace(term.corrected, significant=after),
        change=replace(term.change, significance_changed=changed),
    )
    assert said in verdict(result, replace(result.moderators[0], differences=(term,)))


def test_an_analysis_that_has_not_converged_marks_the_result(result):
    settled = {name: replace(model, converged=True) for name, model in result.models.items()}
    unsettled = {name: replace(model, converged=False) for name, model in settled.items()}
    analysis = replace(result.moderators[0], models=unsettled)
    assert not replace(result, models=settled, moderators=(analysis,)).converged
    assert verdict(result, analysis).startswith("Not converged")


def test_studies_and_levels_that_are_left_out_are_named():
    values = ["a", "a", "NR", "b", ("a", "b"), ("b", "B"), "c", None]
    (plan,), _ = planned(table(x=values), subgroup="x")
    assert plan.values == ("a", "a", None, "b", None, "b", None, None)
    _, notices = plan_moderators(table(x=values), Settings(subgroup="x"))
    blank, mixed, empty = (notice.message for notice in notices)
    assert blank.endswith('no value there: "Trial 3" and "Trial 8".')
    assert mixed.endswith('several values there: "Trial 5".')
    assert 'leaves out "c", where no study gives an estimate' in empty


def test_a_gap_takes_its_studys_value_only_from_a_column_that_describes_studies():
    rows = [(*row, 0.5, 0.1) for row in ROWS]
    values = [[level, level] for level in "aaabbb"] + [[None, "a"], [None, "b"]]
    assert planned(table(rows, x=values), subgroup="x")[0][0].values[-2:] == ("a", "b")
    values[0] = ["a", "b"]
    assert planned(table(rows, x=values), subgroup="x")[0][0].values[-2:] == (None, None)


def test_levels_are_ordered_by_their_numbers():
    (plan,), _ = planned(table(x=["12 weeks", "4 weeks", 2.0, 10] * 2), subgroup="x")
    assert plan.levels == ("2", "4 weeks", "10", "12 weeks")


@pytest.mark.parametrize(
    ("values", "options", "complaint"),
    [
        (SETTING, {"subgroup": "drug clas"}, 'Did you mean "Drug_class"'),
        (SETTING, {"moderator": "drugclass"}, '"Trial 1" has "home".*give --subgroup'),
        ([1] * 6 + [2, 3], {"moderator": "Drug class"}, "only value .* is 1, so"),
        (["a"] * 8, {"subgroup": "Drug class"}, 'only value .* is "a"'),
        ([None] * 8, {"subgroup": "Drug class"}, "no study with an estimate has"),
        (list("abcdefgh"), {"subgroup": "Drug class"}, "6 subgroups need at least 7 studies"),
        ([1, 2] + [None] * 6, {"moderator": "Drug class"}, "need at least 3 studies"),
        (SETTING, {"subgroup": "Drug class", "likelihood": "full"}, "with --likelihood full"),
        (SETTING, {"subgroup": "Drug class", "model": "ism"}, "with --model ism"),
        (SETTING, {"subgroup": [3]}, "give the header of a column"),
    ],
)
def test_what_cannot_be_analysed_is_refused(values, options, complaint):
    with pytest.raises(InputError, match=complaint):
        planned(table(Drug_class=values), **options)


def test_one_outcome_that_cannot_be_analysed_does_not_stop_the_others():
    rows = [(*row, *(row[1:] if i < 3 else GAP)) for i, row in enumerate(ROWS)]
    plans, notices = planned(table(rows, x=SETTING), subgroup="x")
    assert [plan.outcome for plan in plans] == [0]
    assert notices["moderator_not_fitted"].startswith('"Outcome 2" cannot be analysed by "x"')


def test_cautions_against_few_studies_and_many_comparisons():
    assert set(planned(table(x=WEEKS), moderator="x")[1]) == {"few_studies_for_slope"}
    assert not planned(table(ROWS * 2, x=WEEKS * 2), moderator=["x", "X"])[1]
    notices = planned(table(x=list("aabbcdab")), subgroup="x")[1]
    assert "6 comparisons" in notices["many_comparisons"]
    assert '"c" and "d"' in notices["subgroup_of_one"]


def test_subgroups_whose_gaps_were_all_left_out_are_not_shown_as_corrected():
    whole = result_of("subgroups")
    (analysis,) = whole.moderators
    unplaced = replace(analysis, values=(*analysis.values[:-1], None))
    texts = []
    for result in (whole, replace(whole, moderators=(unplaced,))):
        drawn = [text.get_text() for text in result.figure("subgroups").texts]
        texts.append(" ".join([*drawn, *table_lines(result, *result.moderators)]))
    assert ["Corrected" in text for text in texts] == [True, False]
    assert ["0 of 2" in text for text in texts] == [True, False]
    assert "1 missing result has no place" in verdict(whole, unplaced)
