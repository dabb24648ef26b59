"""RevMan 5 files and Cochrane data packages."""

import math
import pickle

import pytest

from absorb_cli.reading.read import is_companion, is_data_package, load_source, read_studies
from absorb_cli.studies.measures import Outcome
from tests.reading.helpers import assert_same_numbers, codes, read, refusal, zipped
from tests.reading.reviews import DATA_ROWS, REVMAN_CSV, RM5, ROWS_HEADER, SETTINGS
from tests.support import make_studies

PACKAGE = {
    "CD1-analysis-data/CD1-data-rows.csv": DATA_ROWS,
    "CD1-analysis-data/CD1-overall-estimates-and-settings.csv": SETTINGS,
}
FORMATS = {
    "rm5": RM5.encode("latin-1"),
    "rm5 saved as UTF-16": RM5.encode("utf-16"),
    "RevMan CSV": REVMAN_CSV,
    "RevMan CSV through Excel": REVMAN_CSV.replace(",", ";").replace(".", ","),
    "RevMan CSV through pandas": REVMAN_CSV.replace("\n1,1,1,", "\n1.0,1.0,1.0,"),
    "package": zipped(PACKAGE),
    "nested package": zipped({"export/data.zip": zipped(PACKAGE)}),
    "rows alone": DATA_ROWS,
}
RELAPSE_AND_PAIN = make_studies(
    [
        (50, None, None, -2, 1),
        (80, math.log(3), math.sqrt(1 / 20 + 1 / 20 + 1 / 10 + 1 / 30), None, None),
        (18, None, None, None, None),
        (100, math.log(0.25), math.sqrt(1 / 10 + 1 / 40 + 1 / 25 + 1 / 25), None, None),
    ]
)


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_studies(name):
    studies = read(FORMATS[name], outcomes=("1.1", "pain"))
    assert_same_numbers(studies, RELAPSE_AND_PAIN)
    assert studies.labels == ("Ahn 1999", "Cruz 2010", "Dale 2012", "Müller 2001")
    assert studies.outcomes == (Outcome("Relapse", "OR"), Outcome("Pain", "MD"))
    assert studies.not_estimable[:, 0].tolist() == [True, False, True, False]
    assert (studies.arms["events_c"][2, 0], studies.arms["n_c"][2, 0]) == (0, 9)
    assert codes(studies) == []


@pytest.mark.parametrize("name", FORMATS)
def test_generic_effects_are_logs_and_1_10_is_not_1_1(name):
    studies = read(FORMATS[name], outcomes=("1.10", "1.2"))
    assert studies.outcomes[0] == Outcome("Death", "RATIO" if name == "rows alone" else "HR")
    assert studies.effects[1, 0] == pytest.approx(math.log(0.5))
    assert studies.standard_errors[1, 0] == 0.2
    assert math.isnan(studies.sizes[1])


@pytest.mark.parametrize("name", FORMATS)
def test_one_subgroup(name):
    studies = read(FORMATS[name], outcomes=("1.1.2", "1.2"))
    assert studies.outcomes[0].name == "Relapse: Children"
    assert studies.labels == ("Ahn 1999", "Cruz 2010", "Dale 2012")


@pytest.mark.parametrize("name", FORMATS)
def test_all_outcomes_at_once_keep_their_cells_that_are_not_estimable(name):
    studies = read(FORMATS[name], outcomes="all")
    assert [outcome.name for outcome in studies.outcomes] == ["Relapse", "Pain", "Death"]
    assert studies.not_estimable.tolist() == [[True, False, False], [False] * 3] * 2
    assert studies.estimated.sum(axis=0).tolist() == [2, 1, 1]


@pytest.mark.parametrize("name", FORMATS)
def test_all_studies_adds_those_in_other_analyses_with_their_sizes(name):
    alone = read(FORMATS[name], outcomes=["Pain"])
    assert (alone.labels, codes(alone)) == (("Ahn 1999",), ["studies_left_out"])
    studies = read(FORMATS[name], outcomes=["Pain"], all_studies=True)
    assert studies.labels == ("Ahn 1999", "Cruz 2010", "Dale 2012", "Müller 2001")
    assert studies.sizes.tolist() == [50, 80, 18, 100]
    assert studies.estimated[:, 0].tolist() == [True, False, False, False]
    assert not studies.not_estimable.any()


def first_analysis(*rows, **options):
    lines = [f"1,1,A,{row}" for row in rows] + ["1,2,B,,,Zed,1,1,,,,,,,,,,,1,-0.96,2.96"]
    return read(ROWS_HEADER + "\n".join(lines), **options)


@pytest.mark.parametrize(
    ("cells", "measure", "effect", "error"),
    [
        (",,,,10,50,,,25,50,,,0.4,0.2152,0.7434", "RR", math.log(0.4), math.sqrt(0.1)),
        (",,,,10,50,,,25,50,,,1.6,1.1738,2.1809", "RR", math.log(1.6), math.sqrt(0.025)),
        (",,,,10,50,,,25,50,,,-0.3,-0.4775,-0.1225", "RD", -0.3, math.sqrt(0.0082)),
        (",,,,10,50,,,25,50,,,0.2711,0.1197,0.6141", "OR", -1.30549, 0.41721),
        (",,5,2,,10,7,2,,10,,,-0.9577,-1.8948,-0.0207", "SMD", -0.95775, 0.47808),
        (",,,,,,,,,,-2,4,0.6065,0.2276,1.6161", "RATIO", -0.5, 0.5),
        ("-2,1.5,5,3,,25,7,4,,25,,,-2,-4.94,0.94", None, -2, 1.5),
    ],
    ids=["RR", "swapped events", "RD", "Peto", "SMD", "O-E", "adjusted SE beside arms"],
)
def test_without_settings_the_stored_effects_show_the_measure(cells, measure, effect, error):
    studies = first_analysis(f",,Ahn,{cells}")
    is_swapped = effect == math.log(1.6)
    assert studies.outcomes[0] == Outcome("A (non-event)" if is_swapped else "A", measure)
    assert codes(studies) == (["non_events"] if is_swapped else [])
    assert studies.effects[0, 0] == pytest.approx(effect, abs=1e-5)
    assert studies.standard_errors[0, 0] == pytest.approx(error, abs=1e-5)


def test_a_measure_that_nothing_shows_is_assumed_aloud():
    row = ",,Ahn,,,,,10,50,,,25,50,,,,,"
    assert codes(first_analysis(row)) == ["measure_assumed"]
    assert codes(first_analysis(row, measures=("OR", None))) == []


def test_data_that_do_not_give_the_stored_effect_are_pointed_out():
    edited = RM5.replace('EVENTS_1="10"', 'EVENTS_1="12"').encode("latin-1")
    assert "stored_effect_differs" in codes(read(edited, outcomes=("1.1", "1.2")))


def test_the_overall_row_stands_for_a_study_s_subgroup_rows():
    studies = first_analysis(
        "Low,SUBGROUP_ONLY,Ahn,1,1,,,,,,,,,,,1,-0.96,2.96",
        "High,SUBGROUP_ONLY,Ahn,3,1,,,,,,,,,,,3,1.04,4.96",
        ",OVERALL_ONLY,Ahn,2,1,,,,,,,,,,,2,0.04,3.96",
    )
    assert (studies.effects[0, 0], studies.warnings) == (2, ())


def test_a_repeated_study_is_refused_counted_once_or_pooled_on_request():
    men = "Men,,Ahn,1,1,,,,10,,,,10,,,1,-0.96,2.96"
    women = "Women,,Ahn,6,2,,,,5,,,,5,,,6,2.08,9.92"
    with pytest.raises(Exception, match=r'line 2 and line 3.*"Men" and "Women".*1\.1\.1'):
        first_analysis(men, women)
    copied = first_analysis(men, men)
    assert (copied.sizes[0], copied.standard_errors[0, 0]) == (20, 1)
    assert codes(copied) == ["repeated_rows"]
    pooled = first_analysis(men, women, combine_repeats=True)
    assert (pooled.sizes[0], pooled.effects[0, 0]) == (30, 2)
    assert pooled.standard_errors[0, 0] == pytest.approx(math.sqrt(0.8))
    assert codes(pooled) == ["repeats_combined"]


def test_subgroups_that_the_review_keeps_apart_are_pointed_out():
    subtotals = RM5.replace('TOTALS="YES"', 'TOTALS="SUB"').encode("latin-1")
    assert "subgroups_pooled" in codes(read(subtotals, outcomes=("1.1", "1.2")))
    assert "subgroups_pooled" not in codes(read(subtotals, outcomes=("1.1.1", "1.2")))


def test_an_error_matters_only_in_a_chosen_analysis():
    broken = DATA_ROWS.replace(",20,40,,,10", ",41,40,,,10")
    assert 'column "Experimental cases": 41 events' in refusal(broken, outcomes=("1.1", "1.2"))
    assert len(read(broken, outcomes=("1.10", "1.2"))) == 2


def test_an_empty_cell_is_not_a_zero_and_unused_cells_do_not_matter():
    studies = first_analysis(",,Ahn,,,,,,50,,,25,50,,,,,", ",,Bell,x,,,,10,50,,,25,50,,Infinity,,,")
    assert studies.labels == ("Bell", "Zed")


def test_xml_entities_are_refused():
    document = '<!DOCTYPE r [<!ENTITY a "aaaa">]><COCHRANE_REVIEW>&a;</COCHRANE_REVIEW>'
    assert "entities" in refusal(document)


def test_a_folder_travels_as_bytes(tmp_path):
    for name, text in PACKAGE.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8-sig")
    rows, settings = (tmp_path / name for name in PACKAGE)
    assert is_data_package(tmp_path)
    assert is_data_package(rows.parent)
    assert (is_companion(rows), is_companion(settings)) == (False, True)
    assert not is_companion("our-study-results.csv")
    sources = [pickle.loads(pickle.dumps(load_source(path))) for path in (tmp_path, rows)]
    settings.unlink()
    for source, name in zip(sources, (tmp_path.name, rows.name), strict=True):
        studies = read_studies(source, outcomes=("1.10", "1.1"))
        assert (studies.source, studies.outcomes[0].measure) == (name, "HR")
        assert studies.sha256 != load_source(rows).sha256
    (rows.parent / "another review.csv").touch()
    assert not is_data_package(rows.parent)
