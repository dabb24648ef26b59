"""What the figures draw, and that their text is neither clipped nor overlapping."""

import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from scipy.special import expit, ndtr

from absorb_cli.analyses.pairwise.figures.catalogue import KINDS
from absorb_cli.analyses.pairwise.words import pooled_results
from absorb_cli.analyses.sensitivity.figure import SOME_NOT_CONVERGED, draw_sensitivity
from absorb_cli.document import phrases
from absorb_cli.document.figures.lettering import style_for
from absorb_cli.document.missing_words import KIND_WORDS
from tests.report.cases import drawn, fitted, many_studies, sensitivity_of

DRAW = {kind.name: kind.draw for kind in KINDS}


@pytest.fixture(autouse=True)
def _style():
    with style_for([]):
        yield


def drawn_texts(figure):
    """Each text that is really drawn, with its box; matplotlib also holds unused tick labels."""
    canvas = FigureCanvasAgg(figure)
    figure.draw_without_rendering()
    unused = set()
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        low, high = sorted(axis.get_view_interval())
        used = [t for t in axis.get_major_ticks() if low <= t.get_loc() <= high]
        unused |= {tick.label1 for tick in axis.majorTicks if tick not in used}
    return [
        (text.get_text(), text.get_window_extent(canvas.get_renderer()))
        for text in figure.findobj(Text)
        if text.get_visible() and text.get_text() and text not in unused
    ]


def layout_faults(figure):
    texts = drawn_texts(figure)
    page = figure.bbox.padded(0.5)
    clipped = [name for name, box in texts if page.count_contains(box.corners()) < 4]
    shrunk = [(name, box.padded(-0.5)) for name, box in texts]
    pairs = itertools.combinations(shrunk, 2)
    return clipped + [(a, b) for (a, first), (b, second) in pairs if first.overlaps(second)]


def words(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def test_the_layout_check_sees_clipped_and_overlapping_text():
    figure = Figure(figsize=(2, 2))
    for x, text in ((0.1, "first"), (0.15, "second"), (0.9, "too far right")):
        figure.text(x, 0.5, text)
    assert layout_faults(figure) == ["too far right", ("first", "second")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("case", "lacking"),
    [
        ("awkward", set()),
        ("heavy", set()),
        ("one", {"joint", "impact"}),
        ("marked", {"impact"}),
        pytest.param("five", {"impact"}, marks=pytest.mark.slow),
        pytest.param("seven", {"impact"}, marks=pytest.mark.slow),
    ],
)
def test_strained_figures_stay_legible_and_say_that_they_have_not_converged(case, lacking):
    assert set(DRAW) - set(drawn(case)) == lacking | {"subgroups", "bubble"}
    for kind, sheets in drawn(case).items():
        for sheet in sheets:
            assert layout_faults(sheet.figure) == [], kind
            assert phrases.NOT_CONVERGED in words(sheet.figure), kind
            if re.search(r"\bD\b", " ".join([sheet.caption, *words(sheet.figure)])):
                assert "no evidence that reporting was complete" in sheet.caption, kind


def test_a_ratio_is_drawn_where_its_axis_says():
    result = fitted("plain")
    figure = DRAW["intervals"](result)[0].figure
    assert layout_faults(figure) == []
    assert phrases.NOT_CONVERGED not in words(figure)
    axes = figure.axes[0]
    ticks = {float(label.get_text()): label.get_position()[0] for label in axes.get_xticklabels()}
    assert len(ticks) >= 3
    assert list(ticks.values()) == pytest.approx(np.log(list(ticks)))
    bars = [np.exp(line.get_xdata()) for line in axes.lines if line.get_marker() == "|"]
    effects = pooled_results(result, 0).values()
    assert np.allclose(bars, [(effect.lower, effect.upper) for effect in effects])


def test_densities_are_those_of_the_draws():
    result = fitted("plain")
    axes = DRAW["densities"](result)[0].figure.axes[1]
    assert f"D = {result.impact['D2'].value:.2f}" in axes.texts[0].get_text()
    for line, model in zip(axes.lines[1:], result.models, strict=True):
        x, density = line.get_data()
        mass, mu = density * (x[1] - x[0]), result.models[model].parameters["mu2"]
        assert mass[(x > mu.lower) & (x < mu.upper)].sum() == pytest.approx(0.95, abs=0.015)
        assert mass[x < mu.median].sum() == pytest.approx(0.5, abs=0.025)


def test_joint_contours_hold_the_share_of_draws_that_they_claim():
    result = fitted("ism")
    axes = DRAW["joint"](result)[0].figure.axes[0]
    assert axes.get_title("left") == "Joint posterior: 50% and 90% regions"
    contours = [contour for contour in axes.collections if not contour.filled]
    claims = itertools.product(result.models, (0.9, 0.5))
    for contour, (model, share) in zip(contours, claims, strict=True):
        draws = np.column_stack([result.draws[model][name].ravel() for name in ("mu1", "mu2")])
        inside = sum(Outline(ring).contains_points(draws) for ring in contour.allsegs[0]) % 2
        assert inside.mean() == pytest.approx(share, abs=0.02)


def test_the_funnel_shades_by_two_sided_p_value():
    axes = DRAW["funnel"](fitted("plain"))[0].figure.axes[0]
    corners = [zone.get_xy()[2] for zone in axes.patches]
    assert [2 * ndtr(-x / error) for x, error in corners] == pytest.approx([0.01, 0.05, 0.1])
    both, alone = (line.get_xydata().tolist() for line in axes.lines[-2:])
    assert len(both) == 5
    assert alone == [[-0.55, 0.34], [0.05, 0.16]]


def test_a_very_imprecise_study_brings_an_enlarged_funnel():
    result = fitted("plain")
    errors = result.studies.standard_errors.copy()
    errors[0, 0] = 50
    skewed = replace(result, studies=replace(result.studies, standard_errors=errors))
    whole, enlarged = (sheet.figure for sheet in DRAW["funnel"](skewed))
    assert whole.axes[0].get_ylim()[0] > 50
    assert enlarged.axes[0].get_ylim()[0] < 0.5
    assert "The 6 most precise of 7 studies" in words(enlarged)


def test_the_chance_of_reporting_is_the_posterior_mean():
    result = fitted("ism")
    lines = {line.get_label(): line for line in DRAW["reporting"](result)[0].figure.axes[1].lines}
    log_error, chance = lines["Fitted chance"].get_xydata()[40]
    draws = result.draws["ism"]
    assert chance == pytest.approx(
        ndtr(draws["gamma02"] + draws["gamma12"] / math.exp(log_error)).mean()
    )
    # The cell that is not estimable counts as reported; ISM counts the study that gave nothing.
    assert [len(lines[name].get_xdata()) for name in ("Reported", "Not reported")] == [7, 2]


def test_the_forest_tells_unreported_from_not_estimable():
    figure = DRAW["forest"](fitted("ism"))[0].figure
    assert [words(axes).count("not reported") for axes in figure.axes] == [2, 2]
    assert [words(axes).count("not estimable") for axes in figure.axes] == [0, 1]
    # exp(−0.31 ± 1.645 × 0.21), since the level is 90%.
    assert {"0.73 (0.52 to 1.04)", "Estimate (90% CI)"} <= set(words(figure))


def test_the_forest_names_each_gap_and_never_sets_a_prediction_as_data():
    result = fitted("marked")
    first, second = drawn("marked")["forest"]
    texts = [" ".join(text.replace("-\n", "-").split()) for text in words(first.figure)]
    assert set(KIND_WORDS.values()) - set(texts) == {"reported"}
    assert all(any("not data" in text for text in words(s.figure)) for s in (first, second))
    assert any(text.startswith("Quality") for text in words(second.figure))
    # Only estimates and each outcome's three pooled effects get numbers.
    numbers = [text for text in texts if re.fullmatch(r"\S+ \(\S+ to \S+\)", text)]
    assert len(numbers) == result.studies.estimated[:, :2].sum() + 6
    axes = first.figure.axes[0]
    bars = axes.collections[1]
    dotted = [
        segment[:, 0]
        for segment, (_, dashes) in zip(bars.get_segments(), bars.get_linestyle(), strict=True)
        if dashes
    ]
    gaps = sorted((gap for gap in result.gaps if gap.outcome == 1), key=lambda gap: gap.row)
    assert len(gaps) == 3
    ends = np.log([(gap.lower, gap.upper) for gap in gaps])
    assert np.allclose(dotted, ends.clip(*axes.get_xlim()))


def test_each_zone_is_drawn_beside_its_own_name():
    (sheet,) = drawn("marked")["reporting"]
    draws = fitted("marked").draws["significance"]
    for j, name in enumerate(["Favourable", "Favourable", "Higher"]):
        axes = sheet.figure.axes[j]
        labels = [label.get_text() for label in axes.get_yticklabels()]
        chances = dict(zip(labels, axes.lines[0].get_xdata(), strict=True))
        base, direction, significance = (draws[f"beta{k}{j + 1}"] for k in range(3))
        expected = expit(base + direction / 2 + significance).mean()
        assert chances[f"{name}, significant"] == pytest.approx(expected)


def test_each_pair_has_a_panel_with_its_own_means_and_d():
    result = fitted("marked")
    (sheet,) = drawn("marked")["joint"]
    parameters = result.models["significance"].parameters
    for axes, pair in zip(sheet.figure.axes, ["12", "13", "23"], strict=True):
        assert axes.get_title("left") == f"D = {result.impact[f'D{pair}'].value:.2f}"
        means = [parameters[f"mu{j}"].mean for j in pair]
        assert axes.lines[-1].get_xydata()[0] == pytest.approx(means)


def test_a_long_forest_names_every_study_on_sheets_that_fit_a_page():
    studies = many_studies(150)
    figures = [sheet.figure for sheet in DRAW["forest"](replace(fitted("plain"), studies=studies))]
    named = [word for figure in figures for word in words(figure) if word.startswith("Trial")]
    assert named == list(studies.labels)
    assert max(figure.get_figheight() for figure in figures) < 9
    assert len({figure.axes[0].get_xlim() for figure in figures}) == 1


def test_thousands_of_studies_fit_on_one_sheet():
    (sheet,) = DRAW["forest"](replace(fitted("plain"), studies=many_studies(2000)))
    assert sheet.figure.get_figheight() < 9
    assert layout_faults(sheet.figure) == []
    assert "too many to name" in sheet.caption


def test_the_sensitivity_figure_shows_tipping_points_gaps_and_the_influential_studies():
    figure = draw_sensitivity(sensitivity_of(fitted("awkward"), left_out=40)).figure
    assert layout_faults(figure) == []
    assert {
        SOME_NOT_CONVERGED,
        "Published likelihood, paper priors !",
        "Leaving one study out: the 12 most influential of 40",
        "Without the outlier",
        "not available",
    } <= set(words(figure))
    assert "cannot be placed" in words(figure.axes[0])
    # K could not be fitted, so nothing may be said of its tipping point.
    assert [words(axes).count("none in this range") for axes in figure.axes] == [0, 1]


@pytest.mark.parametrize(("case", "has_numbers"), [("plain", True), ("marked", False)])
def test_a_caption_explains_square_brackets_only_where_the_figure_has_them(case, has_numbers):
    found = sensitivity_of(fitted(case))
    found = replace(
        found, settings=replace(found.settings, threshold=0.5), scenarios=found.scenarios[:1]
    )
    with style_for([]):
        assert ("square brackets" in draw_sensitivity(found).caption) == has_numbers
