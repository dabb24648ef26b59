"""Crossovers, clusters, changes, borrowed SDs and preferred rows, for pairs and networks."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.read import read_studies
from absorb_cli.reading.recipes.writing import recipe_text
from tests.reading.helpers import DATA, codes, read
from tests.reading.reviews import RM5
from tests.reading.test_ledger import network, said, source

METAFOR = json.loads((DATA / "designs.json").read_text())
SHEETS = {
    "crossover": "study,arm,how,n,mean,sd,events,total\n"
    "A,drug,x,16,4,2,12,40\nA,placebo,x,16,5.1,2.4,20,40",
    "cluster": "study,arm,k,n,mean,sd,events,total\n"
    "A,drug,5,400,9,5,40,400\nA,placebo,4,360,10,4,60,360",
    "change": "study,arm,n,mean,sd,m0,s0\nA,drug,25,22,6,30,5\nA,placebo,25,24,7,26,6",
}
KEYS = {
    "crossover": ("", 'crossover = { how = "x" }\ncrossover_correlation = 0.6'),
    "cluster": (', clusters = "k"', "icc = 0.05"),
    "change": (', baseline_mean = "m0", baseline_sd = "s0"', "change_correlation = 0.6"),
}


def recipe_for(design, measure="MD", more=""):
    fields, keys = KEYS.get(design, ("", ""))
    numbers = 'n = "n", mean = "mean", sd = "sd"'
    numbers = numbers if measure in ("MD", "SMD", "ROM") else 'n = "total", events = "events"'
    arms = f'arms = [{{ label_column = "arm", {numbers}{fields} }}]'
    return f'study = "study"\nmeasure = "{measure}"\n{arms}\n{keys}\n{more}'


def by(sheet, recipe, **options):
    return read_studies(source(sheet, recipe), **options)


def first(studies, row=0):
    return studies.effects[row, 0], studies.standard_errors[row, 0] ** 2


@pytest.mark.parametrize("name", METAFOR)
def test_each_design_matches_metafor(name):
    design, measure = name.split(".")
    sheet, recipe = SHEETS[design], recipe_for(design, measure)
    studies = by(sheet, recipe)
    assert first(studies) == pytest.approx(METAFOR[name], rel=1e-10)
    (cell,) = network(sheet, recipe).cells[0]
    contrast = cell.estimates[0] - cell.estimates[1], sum(cell.variances)
    assert contrast == pytest.approx(METAFOR[name], rel=1e-10)
    # The counts are not those of independent people.
    assert ("events_t" in studies.arms, cell.events) == (False, ())
    assert any(("0.05" if design == "cluster" else "0.6") in text for text in studies.choices)
    assert first(by(sheet, recipe_text(studies.recipe))) == first(studies)


@pytest.mark.parametrize(("measure", "wanted"), [("MD", (0.5, 0.583)), ("SMD", (0.218, 0.256))])
def test_a_crossover_matches_the_handbooks_example(measure, wanted):
    """Cochrane Handbook 5.1, section 16.4.6.4."""
    sheet = "study,arm,how,n,mean,sd\nA,drug,x,10,7.0,2.38\nA,placebo,x,10,6.5,2.21"
    effect, variance = first(by(sheet, recipe_for("crossover", measure).replace("0.6", "0.68")))
    assert (effect, variance**0.5) == pytest.approx(wanted, abs=5e-4)


def test_a_crossovers_people_count_once_even_in_a_gap():
    sheet = (
        SHEETS["crossover"] + "\nB,drug,x,20,,\nB,placebo,x,20,,\nC,drug,,9,1,1\nC,placebo,,9,2,1"
    )
    assert by(sheet, recipe_for("crossover")).sizes.tolist() == [16, 20, 18]


def test_three_periods_are_paired_in_a_network_and_said_not_to_be_when_merged():
    rows = (f"A,{arm},x,16,{mean},4" for mean, arm in enumerate(["placebo", "alpha", "beta"]))
    sheet, recipe = "\n".join(["study,arm,how,n,mean,sd", *rows]), recipe_for("crossover")
    # Any two have the variance 2 × 16 × (1 − 0.6) / 16.
    assert network(sheet, recipe).cells[0][0].variances == pytest.approx([0.4] * 3)
    assert '"A"' in said(by(sheet, recipe, treatment="all"), "crossover_as_parallel")


def test_a_revman_trial_is_a_crossover_by_its_name():
    studies = by(RM5, 'crossover = { study = "Ahn 1999" }\noutcomes = "Pain"')
    assert (first(studies)[1], studies.sizes[0]) == (pytest.approx((9 + 16 - 12) / 25), 25)


def test_an_icc_can_be_a_column_and_clusters_can_stand_beside_an_effect():
    sheet = "study,y,s,nt,nc,kt,kc,rho\nA,1,1,50,50,5,5,0.1\nB,1,1,50,50,,,"
    arms = '{ label = "treatment", n = "nt", clusters = "kt" }, '
    arms += '{ label = "control", n = "nc", clusters = "kc" }'
    recipe = f'study = "study"\neffect = {{ value = "y", se = "s" }}\narms = [{arms}]\nicc = "rho"'
    assert by(sheet, recipe).standard_errors[:, 0] ** 2 == pytest.approx([1.9, 1])
    with pytest.raises(InputError, match=r'line 2: .*not one ICC in "rho"'):
        by(sheet.replace("0.1", ""), recipe)


SCALES = """\
study,arm,Scale,n,mean,sd
A,drug,X,11,5,3
A,placebo,X,21,6,6
B,drug,Y,30,50,20
B,placebo,Y,30,60,20
C,drug,X,9,4,
C,placebo,X,9,7,
D,drug,Z,9,4,
D,placebo,Z,9,7,
"""


def test_an_sd_is_borrowed_from_the_same_scale_alone():
    recipe = recipe_for("", more='missing_sd = "borrow"')
    studies = by(SCALES, recipe)
    # (10 × 9 + 20 × 36) / 30 = 27
    assert first(studies, 2) == pytest.approx((-3, 6))
    assert studies.not_estimable[:, 0].tolist() == [False, False, False, True]
    assert ('"C"' in said(studies, "sd_borrowed"), '"D"' in said(studies, "nothing_to_borrow")) == (
        True,
        True,
    )
    assert any("(5.196)" in text for text in studies.choices)
    assert network(SCALES, recipe).cells[0][2].variances == pytest.approx([3, 3])


def test_an_smd_takes_its_error_from_the_sizes():
    recipe = 'study = "study"\nsize = "n"\nmeasure = "SMD"\neffect = { value = "g", se = "s" }\n'
    studies = by("study,n,g,s\nA,100,0.5,", recipe + 'missing_sd = "borrow"')
    assert first(studies) == pytest.approx((0.5, 2 / 50 + 0.25 / 200))


def test_the_preferred_row_is_the_first_with_a_result():
    sheet = "study,how,y,s\nA,crude,1,1\nA,adjusted,2,1\nB,adjusted,,\nB,crude,3,1\nC,other,4,1"
    recipe = 'study = "study"\neffect = { value = "y", se = "s" }\n'
    studies = by(sheet, recipe + 'prefer = { how = ["adjusted", "crude"] }')
    assert studies.effects[:, 0].tolist() == [2, 3, 4]
    assert 'line 2 ("A")' in said(studies, "rows_unused")


@pytest.mark.parametrize(
    ("design", "measure", "change", "words"),
    [
        ("crossover", "MD", ("= 0.6", "= 1"), "line 5: 1 is out of range"),
        ("crossover", "MD", ('"x"', '"xx"'), 'line 4: no row has "xx"'),
        ("cluster", "MD", ("drug,5,", "drug,500,"), "line 2, .*500 clusters cannot hold 400"),
        ("cluster", "MD", ("drug,5,", "drug,,"), "line 2 .*of every arm"),
        ("cluster", "MD", ("icc = 0.05", ""), "line 3: `clusters` needs an `icc`"),
        ("cluster", "MD", ("0.05", "5"), "line 4: 5 is out of range"),
        ("change", "MD", ("30,5", ","), "line 2, .*one arm has no baseline"),
        ("change", "SMD", ("26,6", "26,6\nB,drug,9,1,1\nB,placebo,9,2,1"), "line 4, .*cannot mix"),
        ("change", "ROM", ("", ""), "cannot be made of changes"),
    ],
)
def test_bad_values_get_their_line(design, measure, change, words):
    for reader in (by, network):
        with pytest.raises(InputError, match=words):
            reader(SHEETS[design].replace(*change), recipe_for(design, measure).replace(*change))


def test_each_assumption_can_be_varied():
    crossover = pickle.loads(pickle.dumps(by(SHEETS["crossover"], recipe_for("crossover"))))
    unpaired = crossover.alternatives["Crossover correlation = 0"]()
    assert first(unpaired)[1] == pytest.approx((2**2 + 2.4**2) / 16)
    doubled = by(SHEETS["cluster"], recipe_for("cluster")).alternatives["ICC × 2"]()
    assert first(doubled)[1] == pytest.approx((25 / 400 + 16 / 360) * (1 + (760 / 9 - 1) * 0.1))
    borrowed = by(SCALES, recipe_for("", more='missing_sd = "borrow"')).alternatives
    assert first(borrowed["Borrowed SDs × 1.5"](), 2)[1] == pytest.approx(6 * 1.5**2)
    assert not by(SHEETS["crossover"], recipe_for("")).alternatives


def test_a_draft_does_not_pass_over_a_design_in_silence():
    sheet = SHEETS["crossover"].replace(",x,", ",Cross-over,").replace("events,total", "u,w")
    assert '"how"' in said(read(sheet), "design_not_read")


def test_the_smaller_needs():
    sheet = SHEETS["change"].replace("placebo", "Rest (assessed only)")
    assert first(by(sheet, recipe_for("", more='control = "rest*"')))[0] == -2
    zero = by(SHEETS["change"].replace("25,22", "25,0"), recipe_for("", "ROM"))
    assert (zero.not_estimable.all(), "zero_mean" in codes(zero)) == (True, True)
    recipe = 'study = "study"\nsize = "analysed"\neffect = { value = "y", se = "s" }\n'
    sheet = "study,analysed,enrolled,y,s\nA,40,50,1,1\nB,,60,1,1\nC,,70,,"
    assert by(sheet, recipe + 'otherwise = [{ size = "enrolled" }]').sizes.tolist() == [40, 60, 70]


def test_every_reference_design_gives_its_table(shared):
    recipes = sorted(shared.glob("designs/*.toml"))
    assert len(recipes) >= 9
    for path in recipes:
        studies, expected = read_studies(path), pd.read_csv(path.with_suffix(".expected.csv"))
        found = np.column_stack([studies.sizes, studies.effects, studies.standard_errors])
        assert list(studies.labels) == expected["study"].tolist(), path.name
        np.testing.assert_allclose(found, expected[["n", "y1", "s1"]], rtol=1e-5, err_msg=path.name)
