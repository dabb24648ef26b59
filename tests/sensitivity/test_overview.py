from dataclasses import replace

import pytest

from absorb_cli.analyses.sensitivity.figure import draw_sensitivity
from absorb_cli.analyses.sensitivity.record import (
    SARACINI_LABEL,
    Interval,
    Scenario,
    Sensitivity,
    TippingPoint,
)
from absorb_cli.analyses.sensitivity.terminal import sensitivity_text
from absorb_cli.document.figures import style
from absorb_cli.document.figures.lettering import style_for
from absorb_cli.settings import Settings
from absorb_cli.studies.measures import Outcome
from tests.report.cases import LONG
from tests.report.test_figures import layout_faults, words


@pytest.mark.parametrize("count", [1, 3, 7])
def test_any_count_of_outcomes_fits_a_page_and_a_screen(count):
    found = (Interval(0.812, 0.661, 0.997, True, True, True),) * count
    clear = replace(found[0], borderline=False)
    analysis = Sensitivity(
        version="1.0",
        settings=Settings(favoured=("lower",), seed=1),
        table_sha256="",
        outcomes=(Outcome(LONG, "RR"),) * count,
        scenarios=(
            Scenario("uncorrected", "Uncorrected", None, found, converged=False),
            Scenario("fixed_odds", "Odds 1", 1, (*found[1:], clear)),
            Scenario("fixed_odds", "Odds 9", 9, (*found[1:], replace(clear, upper=1.2))),
            Scenario("comparison", SARACINI_LABEL, None, (None,) * count, note="No side."),
        ),
        tipping_points=(TippingPoint(count, "fixed_odds", 5.74, (1, 9)),),
        conclusions=("A conclusion.",) * count,
        warnings=(),
    )
    with style_for([]):
        figure = draw_sensitivity(analysis).figure
        assert layout_faults(figure) == []
        tipped = ["1 to 9" in words(axes) for axes in figure.axes]
    assert tipped == [j == count - 1 for j in range(count)]
    assert figure.get_figwidth() == pytest.approx(style.WIDTH)
    text = sensitivity_text(analysis)
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("0.812 (0.661 to 0.997)*~") == 3 * count - 2
