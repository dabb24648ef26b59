"""Which studies are eligible for each analysis, and what kind of gap each of the rest has."""

import zipfile

import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_studies
from absorb_cli.reading.recipes.writing import saved_recipe
from absorb_cli.reading.whole.table import read_whole
from tests.review.cases import PAIN, gap, read, recipe, rm5, statuses

SHEET = """study,class,outcome,y,s,n
A,old,Pain,0.1,0.2,50
B,new,Pain,0.3,0.2,60
A,old,Mood,0.2,0.3,50
B,new,Mood,{},,60
C,new,Mood,0.4,0.1,70
"""


def gaps(analysis):
    return {k: v for k, v in statuses(analysis).items() if v not in ("reported", "not_estimable")}


def test_every_analysis_has_a_row_and_its_comparisons_studies(tmp_path):
    analyses = read(recipe(tmp_path))
    assert list(analyses) == ["1.1", "1.2", "1.3", "1.4", "1.5", "1.6", "1.6.1", "1.6.2", "2.1"]
    assert gaps(analyses["1.1"]) == {"Dunn": "unclear", "Eads": "unclear"}
    assert statuses(analyses["1.2"])["Dunn"] == "not_estimable"
    assert [each.size for each in analyses["1.1"].entries] == [200, 120, 160, 180, 300]
    assert (analyses["1.1"].outside, analyses["2.1"].outside) == (2, 6)
    assert len(gaps(analyses["1.5"])) == 5


@pytest.mark.parametrize(
    ("keys", "count"), [("", 1), ('eligible = "review"', 0), ('ineligible = "Gray"', 0)]
)
def test_an_included_study_with_no_result_anywhere_is_named(tmp_path, keys, count):
    warnings = read_whole(recipe(tmp_path, keys), ReadOptions()).warnings
    assert ['("Gray")' in each.message for each in warnings] == [True] * count


def test_a_subgroup_alone_lacks_only_the_studies_that_could_be_in_it(tmp_path):
    analyses = read(recipe(tmp_path))
    assert analyses["1.6"].obstacle
    assert set(gaps(analyses["1.6.1"])) == {"Bell", "Dunn", "Eads"}
    # Elsewhere the review puts Bell among the adults.
    assert set(gaps(analyses["1.6.2"])) == {"Dunn", "Eads"}


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ('eligible = "review"', {"Cole", "Eads", "Ford", "Gray"}),
        ('eligible = "review"\nexclude = "Gray"', {"Cole", "Eads", "Ford"}),
        ('eligible = { subgroup = "children" }', {"Cole"}),
        ('ineligible = ["Cole", "Ames"]', {"Eads"}),
        (
            'eligible = "review"\n[[analysis]]\nname = "Death"\neligible = "comparison"',
            {"Cole", "Eads"},
        ),
        ('[[analysis]]\nname = "1.2"\nineligible = "Eads"', {"Cole"}),
        (gap("Gray", "1.2", "withheld"), {"Cole", "Eads", "Gray"}),
        (gap("Ford", "", "withheld"), {"Cole", "Eads"}),
        (gap("Gray", "", "withheld"), {"Cole", "Eads", "Gray"}),
    ],
)
def test_a_recipe_chooses_the_eligible_studies(tmp_path, keys, expected):
    death = read(recipe(tmp_path, keys))["1.2"]
    assert set(gaps(death)) == expected
    assert set(statuses(death)) - expected == {"Ames", "Bell", "Dunn"}


@pytest.mark.parametrize(
    ("mark", "status"),
    [
        *((mark, "withheld") for mark in ("high", "G", "withheld")),
        *((mark, "non_significant") for mark in ("NS", "A")),
        *((mark, "unrelated") for mark in ("low", "~", "not measured")),
        *((mark, "unclear") for mark in ("", "NR", "?", "not reported")),
    ],
)
def test_a_mark_means_the_same_in_a_sheet_and_in_a_recipe(tmp_path, mark, status):
    in_sheet = read(recipe(tmp_path, "", SHEET.format(mark), "sheet.csv"))
    assert (gaps(in_sheet["1"]), gaps(in_sheet["2"])) == ({"C": "unclear"}, {"B": status})
    keys = gap("Dunn", "1.1", mark.strip("?") or "unclear")
    assert gaps(read(recipe(tmp_path, keys))["1.1"])["Dunn"] == status


def test_rob_mes_cross_is_a_withheld_result(tmp_path):
    assert gaps(read(recipe(tmp_path, gap("Dunn", "1.1", "X")))["1.1"])["Dunn"] == "withheld"


def test_a_sheets_column_chooses_the_eligible_studies(tmp_path):
    analyses = read(recipe(tmp_path, 'eligible = { class = "old" }', SHEET.format(""), "sheet.csv"))
    assert [gaps(each) for each in analyses.values()] == [{}, {}]


def test_a_reanalysis_has_no_gaps_unless_the_reviewer_says_so(tmp_path):
    again = read(recipe(tmp_path))["1.3"]
    assert (again.reanalysis_of, gaps(again)) == ("1.1", {})
    path = recipe(tmp_path, '[[analysis]]\nname = "1.3"\nreanalysis = false')
    assert set(gaps(read(path)["1.3"])) == {"Bell", "Dunn", "Eads"}


def test_counts_that_agree_by_chance_make_no_reanalysis(tmp_path):
    one = {"Ames": PAIN["Ames"]}
    content = rm5([[("Pain", PAIN), ("Nausea", one), ("Pain in adults", one)]])
    found = read(recipe(tmp_path, content=content))
    assert [each.reanalysis_of for each in found.values()] == ["", "", "1.1"]


def test_a_faulty_analysis_stops_no_other(tmp_path):
    content = rm5([[("Pain", PAIN), ("Death", {"Ames": (101, 100, 3, 100)})]])
    pain, death = read(recipe(tmp_path, content=content)).values()
    assert not pain.obstacle
    assert death.is_unread
    assert "Ames" in death.obstacle
    assert "Ames" not in gaps(death)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('main = "1.9"', 'line 2: There is no outcome "1.9"'),
        ('eligible = "all"', '"all" is not understood'),
        ('eligible = { subgroup = "Adult" }', "Adults"),
        ('eligible = { dose = "low" }', 'no column "dose"'),
        ('ineligible = "Amez"', "Ames"),
        ('rob_me = { "4.9" = "no" }', '"4.9" is not understood'),
        ('rob_me = { "4.5" = "probably no" }', '"probably no" is not understood'),
        ('[[analysis]]\njudgement = "low"', "needs its `name`"),
        ('[[analysis]]\nname = "1.2"\n[[analysis]]\nname = "Death"', "two entries"),
        ('[[analysis]]\nname = "1.2"\nthreshold = -0.2', "line 4: give a ratio"),
    ],
)
def test_a_mistake_in_the_recipe_is_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        read(recipe(tmp_path, keys))


def test_the_saved_recipe_reads_the_same_review(tmp_path):
    keys = f"""main = "1.1"
favoured = "higher"
rob_me = {{ 4.5 = "No" }}
{gap("Dunn", "1.1", "withheld")}
[[analysis]]
name = "1.3"
reanalysis = false
threshold = 0.8
notes = {{ "4.2" = "Small" }}
"""
    first = read_whole(recipe(tmp_path, keys), ReadOptions(exclude="Ford"))
    (tmp_path / "again.toml").write_text(saved_recipe(first.recipe, {}, tmp_path))
    assert read_whole(tmp_path / "again.toml", ReadOptions()).analyses == first.analyses
    assert first.analyses[2].view.answers == {"4.5": "no"}


def test_a_package_lists_its_studies_and_its_empty_analyses(tmp_path):
    arms = [f"{a} {x}" for a in ("Experimental", "Control") for x in ("cases", "N", "mean", "SD")]
    opening = "Analysis group,Analysis number,Analysis name"
    files = {
        "CD1-analysis-data/CD1-data-rows.csv": f"{opening},Study,{','.join(arms)},GIV Mean,GIV SE\n"
        "1,2,Pain,Ames,2,20,,,5,20,,,,\n1,2,Pain,Bell,3,30,,,6,30,,,,\n",
        "CD1-analysis-data/CD1-overall-estimates-and-settings.csv": f"{opening},Effect measure\n"
        "1,1,Sleep,Risk Ratio\n1,2,Pain,Risk Ratio\n",
        "CD1-study-data/CD1-study-information.csv": "Study,Year\nAmes,1999\nBell,\nCole,2001\n",
        "CD1-study-data/CD1-excluded-study-information.csv": "Study,Year\nDunn,1999\n",
    }
    with zipfile.ZipFile(tmp_path / "CD1.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
        archive.extractall(tmp_path / "CD1")
    for path in (tmp_path / "CD1.zip", tmp_path / "CD1"):
        table = read_whole(path, ReadOptions())
        assert table.labels == ("Ames", "Bell", "Cole")
        assert [each.title for each in table.analyses] == ["1.1 Sleep", "1.2 Pain"]
        assert read_studies(path).labels == ("Ames", "Bell")
