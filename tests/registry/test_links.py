"""Where a study's registration numbers come from."""

import zipfile

import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import load_source
from absorb_cli.registry.slots import read_holdings

SHEET = """Study,Trial ID,Notes,y,s
Ahn,NCT00000001; nct 00000002,,0.1,0.2
Bell NCT00000003,,Extends the trial NCT00000008,0.2,0.2
Cruz,https://www.isrctn.com/ISRCTN12345678,,0.3,0.2
Diaz,NCT0000004,,0.4,0.2
Eze,NCT00000005,,0.5,0.2
"""
ROWS = """Analysis group,Analysis number,Analysis name,Study,Experimental cases,Experimental N,\
Control cases,Control N,Experimental mean,Experimental SD,Control mean,Control SD,GIV Mean,GIV SE
1,1,Death,Ahn,1,20,2,20,,,,,,
1,1,Death,Bell,3,20,2,20,,,,,,
"""
PACKAGE = {
    "CD1-analysis-data/CD1-data-rows.csv": ROWS,
    "CD1-study-data/CD1-study-information.csv": "Study,ID: CTG,Char: Notes\n"
    "Ahn,NCT00000001,Unlike NCT00000008\nBell,,\n",
    "CD1-study-data/CD1-included.ris": "TY  - GEN\r\nAU  - NCT00000002\r\nAB  - See NCT00000008\r\n"
    "NS  - Bell\r\nER  - \r\n\r\nTY  - JOUR\r\nNS  - Ahn\r\nER  - \r\n",
    "CD1-study-data/CD1-excluded.ris": "TY  - GEN\nNS  - NCT00000007\nER  - \n",
}


def linked(path):
    return read_holdings(load_source(path), ReadOptions()).registrations


def numbers(found):
    return {study: [each.number for each in own] for study, own in found.by_study.items()}


def with_recipe(folder, lines, sheet=SHEET):
    (folder / "a.csv").write_text(sheet)
    (folder / "a.toml").write_text(f'file = "a.csv"\n{lines}')
    return linked(folder / "a.toml")


def test_a_column_of_numbers_and_names_are_read_but_notes_are_not(tmp_path):
    found = with_recipe(tmp_path, 'exclude = "Eze"')
    assert numbers(found) == {
        "Ahn": ["NCT00000001", "NCT00000002"],
        "Bell NCT00000003": ["NCT00000003"],
        "Cruz": ["ISRCTN12345678"],
        "Diaz": [],
        "Eze": ["NCT00000005"],
    }
    assert 'NCT0000004 ("Diaz")' in found.notices[0].message


def test_the_recipe_names_a_column_or_overrules_the_sheet(tmp_path):
    assert numbers(with_recipe(tmp_path, 'registration = "Notes"'))["Ahn"] == []
    found = with_recipe(tmp_path, 'registration = { Ahn = ["NCT00000009", "Local 7"], Eze = [] }')
    assert [each[:2] for each in found.by_study["Ahn"]] == [
        ("NCT00000009", "ClinicalTrials.gov"),
        ("Local 7", ""),
    ]
    assert (numbers(found)["Eze"], numbers(found)["Cruz"]) == ([], ["ISRCTN12345678"])


@pytest.mark.parametrize(
    ("value", "words"),
    [('"Trial IDs"', '"Trial ID"'), ('{ Ahm = "NCT00000001" }', '"Ahn"'), ("3", "a column, or")],
)
def test_a_mistake_in_the_recipe_has_its_line_and_fix(tmp_path, value, words):
    with pytest.raises(InputError, match=f"line 2: .*{words}"):
        with_recipe(tmp_path, f"registration = {value}")


@pytest.mark.parametrize("given", ["all.zip", "all", "all/CD1-analysis-data/CD1-data-rows.csv"])
def test_a_cochrane_package_has_them_in_its_table_and_references(tmp_path, given):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in PACKAGE.items():
            archive.writestr(name, text)
        archive.extractall(tmp_path / "all")
    found = linked(tmp_path / given)
    assert numbers(found) == {"Ahn": ["NCT00000001"], "Bell": ["NCT00000002"]}
    assert found.considered == {"NCT00000001", "NCT00000002", "NCT00000007"}


@pytest.mark.slow
def test_a_real_package(shared):
    found = numbers(linked(shared / "formats/CD016297-full.zip"))
    assert (len(found), sum(map(bool, found.values()))) == (17, 16)
    assert found["EMERGE 2022"] == ["NCT02484547"]
