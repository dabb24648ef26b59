import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from absorb_cli.analyses.pairwise.terminal import impact_text, preamble, summary_text, verdict_text
from absorb_cli.common.terminal import stacked
from absorb_cli.document.wording import interval_texts
from absorb_cli.studies.measures import Outcome
from tests.results.invented import invented_fit, named, wide_studies

LONG_NAMES = [f"Withdrawal because of adverse events by week {j} of follow-up" for j in range(7)]


@pytest.mark.parametrize(
    ("count", "scale", "model"),
    [
        *((count, 1, "significance") for count in (1, 2, 7)),
        *((count, scale, "nbc") for count in (1, 7) for scale in (1, 1e-9, 1e-5, 1e6, 1e9)),
        *((count, scale, "significance") for count in (2, 3) for scale in (1e-9, 1e-5, 1e9)),
    ],
)
def test_every_line_fits_80_columns(count, scale, model):
    studies = named(wide_studies(count, scale), LONG_NAMES, measure="MD")
    studies = replace(studies, labels=tuple(LONG_NAMES), columns_used="Read a, b and c. " * 9)
    centres = {"before": -scale, "after": -scale / 1.01, "sd": scale / 9}
    result = invented_fit(studies, **centres, model=model, favoured="lower", threshold=-scale)
    text = summary_text(result)
    assert max(map(len, (text + "\n" + impact_text(result.impact)).splitlines())) <= 80
    shown = re.findall(r"^  Uncorrected +(\S+) +(\S+) to (\S+)", text, re.MULTILINE)
    effect = result.findings[0].uncorrected
    expected = [effect.estimate, effect.lower, effect.upper]
    assert [*map(float, shown[0])] == pytest.approx(expected, rel=0.01, abs=0)
    assert text.count("Prediction interval") in (1, count)


def test_many_outcomes_share_a_table_with_each_row_under_its_own_title():
    result = invented_fit(wide_studies(3, measures=("OR", "MD", None)), after=0.8)
    lines = summary_text(result).splitlines()
    second = lines.index(
        "2. Outcome 2 (mean difference): missing 29% of studies, 19% of participants"
    )
    effect = result.findings[1].corrected
    numbers = [effect.estimate, effect.lower, effect.upper]
    numbers += [effect.prediction_lower, effect.prediction_upper, result.impact["D2"].value]
    label, *cells = lines[second + 3].replace(" to ", " ").split()
    assert label == "Corrected"
    assert [*map(float, cells)] == pytest.approx(numbers, abs=0.005)


def test_the_summary_says_what_was_read_assumed_and_worth_asking_for():
    studies = replace(wide_studies(2), columns_used="Effects from yi.")
    result = invented_fit(studies, model="significance", favoured="lower")
    assert preamble(result)[0] == "Effects from yi."
    for text in (summary_text(result), verdict_text(result)):
        assert "Lower Outcome 1 and lower Outcome 2 are taken to favour" in text
    asked = re.findall(r"^(Trial \d) +Outcome (\d)", summary_text(result), re.MULTILINE)
    assert asked == [(gap.study, str(gap.outcome)) for gap in result.gaps]


def test_unknown_sizes_are_said_to_be():
    studies = wide_studies(1)
    text = summary_text(invented_fit(replace(studies, sizes=studies.sizes * float("nan"))))
    assert "Outcome 1: missing 14% of studies\n" in text
    assert "No study's size is known" in text


def test_a_narrow_interval_far_from_zero_keeps_its_ends_apart():
    texts = interval_texts(1.0015e9, 1.0011e9, 1.0019e9, Outcome("Cost"))
    assert texts == ("1.0015e+09", "1.0011e+09 to 1.0019e+09")
    assert interval_texts(-1e9, -2e9, 3753847, Outcome("Cost"))[1] == "-2e+09 to 3.75e+06"


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.integers(0, 200), st.lists(st.integers(1, 28), min_size=1, max_size=7))
def test_a_stacked_table_fits_and_loses_no_number(name, widths):
    numbers = [str(i) * width for i, width in enumerate(widths)]
    lines = stacked([["李" * name, *numbers]])
    assert all(len(line) + line.count("李") <= 80 for line in lines)
    assert re.findall(r"\d+", " ".join(lines)) == numbers
