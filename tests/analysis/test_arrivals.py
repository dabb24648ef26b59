"""Results that arrive later, and assumed values, from the recipe to the report."""

import numpy as np
import pytest

import absorb_cli
from absorb_cli.analyses.network.words import outcome_texts
from absorb_cli.analyses.pairwise.arrival_words import arrival_paragraphs
from absorb_cli.analyses.sensitivity.plan import plan_fits
from absorb_cli.document.missing_tables import matrix_table
from absorb_cli.settings import Settings, Variations
from tests.reading.test_designs import SHEETS, by, recipe_for

ROWS = [f"S{i},100,{0.3 + i / 50},0.2" for i in range(8)]
SHEET = "\n".join(["study,n,y,s", *ROWS, "Near,100,NS,", "Far,100,,"])
RECIPE = 'study = "study"\nsize = "n"\nmeasure = "MD"\neffect = { value = "y", se = "s" }\n'
RESULTS = "".join(
    f'[[result]]\nstudy = "{name}"\neffect = {{ value = {value}, se = 0.2 }}\n'
    f'source = "{name} wrote"\n'
    for name, value in (("Near", 0.2), ("Far", -3))
)
OPTIONS = {"model": "significance", "favoured": "higher", "seed": 1, "jobs": 1, "min_ess": 400}


@pytest.fixture(scope="module")
def later():
    return absorb_cli.fit(by(SHEET, RECIPE + RESULTS), **OPTIONS)


def test_the_earlier_estimate_and_predictions_are_those_of_the_earlier_fit(later):
    earlier = absorb_cli.fit(by(SHEET, RECIPE), **OPTIONS)
    assert earlier.arrivals is None
    assert later.arrivals.before[0].estimate == earlier.findings[0].corrected.estimate
    assert later.arrivals.predicted == earlier.gaps
    (text,) = arrival_paragraphs(later)
    assert f"went from {earlier.findings[0].corrected.estimate:.2f} (" in text
    assert "Near, 0.20, fell within" in text
    assert "Far, −3.00, fell outside" in text


def test_they_are_marked_and_survive_saving(later, tmp_path):
    later.save(tmp_path)
    opened = absorb_cli.load_result(tmp_path)
    assert arrival_paragraphs(opened) == arrival_paragraphs(later) != []
    near, remark = matrix_table(opened.studies).groups[0].rows[8:10]
    assert (near[-1].text, remark[0].text) == ("✓†", "† Source: Near wrote")


def test_a_network_says_the_same_of_its_comparisons(tmp_path):
    arms = [f"S{i},{'AB'[i % 2]},50,{0.3 + i / 50},1\nS{i},Placebo,50,0,1" for i in range(8)]
    gaps = ["Near,A,50,NS,\nNear,Placebo,50,,", "Far,B,50,,\nFar,Placebo,50,,"]
    (tmp_path / "t.csv").write_text("\n".join(["study,arm,n,mean,sd", *arms, *gaps]))
    recipe = 'file = "t.csv"\n' + recipe_for("")
    (tmp_path / "earlier.toml").write_text(recipe)
    (tmp_path / "later.toml").write_text(recipe + RESULTS)
    earlier, later = (
        absorb_cli.fit_network(tmp_path / f"{name}.toml", **OPTIONS)
        for name in ("earlier", "later")
    )
    (was,), (found,) = earlier.findings, later.findings
    assert was.arrivals is None
    assert [(each.treatment, each.versus, each.effect) for each in found.arrivals.before] == [
        (each.treatment, each.versus, each.corrected) for each in was.comparisons[:2]
    ]
    assert tuple(each.gap for each in found.arrivals.predicted) == was.gaps
    later.save(tmp_path / "saved")
    text = outcome_texts(absorb_cli.load_result(tmp_path / "saved"))[0].arrival_paragraph()
    assert "Near, 0.20 for A against Placebo, fell within" in text
    assert "Far, −3.00 for B against Placebo, fell outside" in text
    assert text.replace(" ", "") in "".join(str(later).split())


def test_sensitivity_fits_the_table_as_it_reads_under_each_other_value():
    studies = by(SHEETS["cluster"], recipe_for("cluster"))
    fits = [fit for fit in plan_fits(studies, Settings(), Variations()) if fit.group == "assumed"]
    assert [fit.label for fit in fits] == ["ICC × 0.5", "ICC × 2"]
    halved, doubled = (fit.table(studies).standard_errors for fit in fits)
    assert np.all(halved < studies.standard_errors)
    assert np.all(studies.standard_errors < doubled)
