"""A `[[result]]` replaces whatever the file has, and a `[[gap]]` replaces half a result."""

import math

import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.recipes.writing import recipe_text
from absorb_cli.studies.table import CellKind, Supplied, cell_kinds
from tests.reading.reviews import RM5
from tests.reading.test_designs import by, first
from tests.reading.test_ledger import ARMS, ledger, network

PAIRS = "study,a,m,c,n\nAmes,6,30,2,30\nBoyd,NS,25,,24\nCole,8?,40,4,40\n"
OF_PAIRS = """\
study = "study"
name = "R"
arms = [{label = "treatment", events = "a", n = "m"}, {label = "control", events = "c", n = "n"}]
"""
ROWS = "study,arm,events,n\nAmes,Zolta,6,30\nAmes,Placebo,2,30\nBoyd,Zolta,,25\nBoyd,Placebo,,24\n"
COUNTS = 'arms = [{ label = "control", events = 4, n = 24 }, '
COUNTS += '{ label = "treatment", events = 6, n = 25 }]'
RATIO = "effect = { ratio = 1.44, se = 0.5 }"
REPLY = math.log(1.44), 1 / 6 - 1 / 25 + 1 / 4 - 1 / 24


def result(study, numbers, more=""):
    return f'\n[[result]]\nstudy = "{study}"\n{numbers}\nsource = "A reply"\n{more}'


def test_a_gap_is_filled_and_a_faulty_cell_mended():
    recipe = OF_PAIRS + result("Boyd", COUNTS) + result("Cole", RATIO)
    studies = by(PAIRS, recipe)
    assert first(studies, 1) == pytest.approx(REPLY)
    assert first(studies, 2) == pytest.approx((math.log(1.44), 0.25))
    assert studies.sizes.tolist() == [60, 49, 80]
    assert studies.supplied == (
        Supplied(1, 0, "A reply", CellKind.NON_SIGNIFICANT),
        Supplied(2, 0, "A reply", CellKind.REPORTED),
    )
    assert not studies.non_significant.any()
    assert by(PAIRS, recipe_text(studies.recipe)).effects.tolist() == studies.effects.tolist()
    assert [row.fate for row in ledger(PAIRS, recipe).rows if row.line > 2] == ["replaced"] * 2


@pytest.mark.parametrize(
    ("numbers", "wanted"),
    [
        (COUNTS, REPLY),
        (COUNTS.replace("treatment", "zolta").replace("control", "Placebo"), REPLY),
        (RATIO, (math.log(1.44), 0.25)),
        (
            RATIO + '\narms = [{ label = "Placebo" }, { label = "Zolta" }]',
            (-math.log(1.44), 0.25),
        ),
    ],
)
def test_named_arms_in_pairs_and_networks(numbers, wanted):
    recipe = ARMS + result("Boyd", numbers)
    studies = by(ROWS, recipe)
    assert (first(studies, 1), studies.sizes[1]) == (pytest.approx(wanted), 49)
    table = network(ROWS, recipe)
    cell = table.cells[0][1]
    levels = dict(zip(cell.treatments, cell.estimates, strict=True))
    assert (levels["Zolta"] - levels["Placebo"], sum(cell.variances)) == pytest.approx(wanted)
    assert (sum(cell.sizes), table.supplied[0].row) == (49, 1)


def test_a_result_keeps_only_the_comparisons_arms():
    sheet = ROWS + "Boyd,Quill,,26\nCole,Quill,,9\nCole,Placebo,,9\n"
    named = COUNTS.replace("treatment", "Zolta")
    three = named.replace("]", ', { label = "Quill", events = 9, n = 26 }]')
    recipe = ARMS + result("Boyd", three) + result("Cole", COUNTS.replace("treatment", "Quill"))
    studies = by(sheet, recipe, treatment="Zolta")
    assert (studies.labels, first(studies, 1)) == (("Ames", "Boyd"), pytest.approx(REPLY))
    assert len(network(sheet, recipe).cells[0][1].treatments) == 3


def test_it_fills_a_sheet_with_no_results_and_a_study_that_was_added():
    added = '\n[[gap]]\nstudy = "New"\nsize = 49\nkind = "not measured"'
    recipe = OF_PAIRS + added + result("New", COUNTS) + result("Ames", COUNTS)
    studies = by("study,a,m,c,n\nAmes,,30,,30", recipe)
    assert (first(studies, 0), first(studies, 1)) == (pytest.approx(REPLY),) * 2
    assert studies.supplied[1].was == "unrelated"


@pytest.mark.parametrize(
    ("outcome", "chosen"), [("1.1", "1.1"), ("1.1", "1.1.2"), ("1.1.2", "1.1")]
)
def test_in_a_revman_file(outcome, chosen):
    studies = by(RM5, result("Dale 2012", COUNTS, f'outcome = "{outcome}"'), outcomes=[chosen])
    row = studies.labels.index("Dale 2012")
    assert studies.effects[row, 0] == pytest.approx(math.log(6 / 19 / (4 / 20)))
    assert [each.row for each in studies.supplied] == [row]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (result("Body", COUNTS), 'line 6: there is no study "Body". Did you mean "Boyd"'),
        (result("Boyd", COUNTS, 'outcome = "Q"'), 'line 9: There is no outcome "Q"'),
        (result("Boyd", RATIO, 'measure = "OR"'), "line 9: .* RR, not OR"),
        (result("Boyd", RATIO.replace("ratio", "value")), "line 7: .*Give its `ratio`"),
        (result("Boyd", COUNTS.replace("events =", "sd = 1, mean =")), "line 7: .*cannot give"),
        (result("Boyd", COUNTS.replace("= 6", "= 60")), "line 7: `events`: 60 events among 25"),
        (result("Boyd", COUNTS.replace("= 6", '= "6"')), "line 7: `events` takes a number"),
        (result("Boyd", COUNTS.replace("control", "Sugar")), 'line 7: no arm is "Sugar"'),
        (result("Boyd", RATIO.replace("0.5", "0")), "line 7: `se`: a standard error cannot be 0"),
        (result("Boyd", COUNTS).replace("A reply", ""), "line 5: .*`source`"),
        (result("Boyd", COUNTS) * 2, "given twice"),
    ],
)
def test_a_bad_result_gets_its_line(given, words):
    with pytest.raises(InputError, match=words):
        by(PAIRS, OF_PAIRS + given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (result("Body", COUNTS), 'line \\d+: there is no study "Body"'),
        (result("Boyd", RATIO, 'measure = "HR"'), "line \\d+: .* [RO]R, not HR"),
        (result("Boyd", COUNTS.replace("events =", "sd = 1, mean =")), "line \\d+: .*cannot give"),
        (result("Boyd", COUNTS.replace("= 6", "= 60")), "line \\d+: `events`: 60 events"),
        (
            result("Boyd", COUNTS.replace("= 6", "= 6, clusters = 26")),
            "line \\d+: .*cannot hold 25",
        ),
        ("\ncrossover_correlation = 1", "line \\d+: 1 is out of range"),
        ("\nchange_correlation = 1", "line \\d+: 1 is out of range"),
        ('\ncrossover = { study = "Body" }', 'line \\d+: no row has "Body"'),
    ],
)
def test_bad_values_get_their_line_in_networks_and_revman_files(given, words):
    with pytest.raises(InputError, match=words):
        network(ROWS, ARMS + given)
    of_revman = given.replace("Boyd", "Dale 2012").replace("source", 'outcome = "1.1"\nsource')
    with pytest.raises(InputError, match=words):
        by(RM5, of_revman, outcomes=["1.1"])


def test_a_gap_settles_half_a_result():
    gap = '\n[[gap]]\nstudy = "Boyd"\noutcome = "Outcome 1"\nkind = "not estimable"'
    half = ROWS.replace("Zolta,,", "Zolta,3,")
    with pytest.raises(InputError, match=r"\[\[result\]\], or a \[\[gap\]\]"):
        by(half, ARMS)
    studies = by(half, ARMS + gap)
    assert (cell_kinds(studies)[1, 0], studies.sizes[1]) == ("not_estimable", 49)
    assert network(half, ARMS + gap).cells[0][1].kind == "not_estimable"


def test_a_faulty_cell_need_not_be_edited():
    with pytest.raises(InputError, match="The file can stay as it is"):
        by(PAIRS, OF_PAIRS)
