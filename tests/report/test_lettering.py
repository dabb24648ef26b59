"""Names and ticks in figures."""

from pathlib import Path

import matplotlib
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from absorb_cli.document.figures import lettering
from absorb_cli.document.figures.scales import set_ticks

# It comes with matplotlib, and has mathematical letters that our font lacks.
STIX = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf"))


@pytest.mark.parametrize(
    ("installed", "expected"), [([], "Étude <U+1D400>"), ([__file__, STIX], "Étude \U0001d400")]
)
def test_a_rare_character_uses_an_installed_font_or_is_spelled_out(
    monkeypatch, installed, expected
):
    monkeypatch.setattr(lettering.font_manager, "findSystemFonts", lambda: installed)
    monkeypatch.setattr(lettering, "_fonts_with", lettering._fonts_with.__wrapped__)
    name = "E\N{COMBINING ACUTE ACCENT}tude\n\N{MATHEMATICAL BOLD CAPITAL A}"
    with lettering.style_for([name]):
        assert lettering.drawable(name) == expected


@settings(max_examples=30, deadline=None)
@given(st.text(max_size=150), st.floats(0.5, 3), st.integers(1, 3))
def test_any_name_is_fitted_to_its_room(name, width, lines):
    with lettering.style_for([]):
        text = lettering.fitted(name, width, lines)
        assert lettering.text_width(text) <= width
        assert len(text.splitlines()) <= lines


def test_shortened_names_keep_the_endings_that_tell_them_apart():
    with lettering.style_for([]):
        text = lettering.fitted("The Collaborative Trialists' Group " * 5 + "2019b", 1.7, 2)
    assert text.startswith("The Collaborative")
    assert text.endswith("2019b")


@pytest.mark.parametrize(
    ("logs", "low", "high"),
    [
        (True, 0.985, 1.012),
        (True, 0.6, 1.4),
        (True, 1.05, 4.6),
        (True, 2e-30, 5e12),
        (False, -3e-16, 1e-16),
        (False, 1000.21, 1000.29),
        (False, -4e9, 7e9),
    ],
)
def test_a_narrow_axis_has_at_least_two_true_ticks(logs, low, high):
    with lettering.style_for([]):
        axes = Figure(figsize=(1.6, 1)).subplots()
        axes.set_xlim(np.log([low, high]) if logs else (low, high))
        set_ticks(axes.xaxis, logs)
        labels = [t.get_text().replace("−", "-").replace(",", "") for t in axes.get_xticklabels()]
        positions = axes.get_xticks()
    assert len(set(labels)) >= 2
    values = np.exp(positions) if logs else positions
    assert list(map(float, labels)) == pytest.approx(values, rel=1e-9, abs=0)
