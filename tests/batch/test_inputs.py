import os
import shutil
from pathlib import Path

import pytest

from absorb_cli.batch.inputs import find_inputs, folder_names
from absorb_cli.common.errors import InputError
from absorb_cli.storage.output import OutputFolder
from tests.support import ROOT


@pytest.fixture
def make(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def touch(*names):
        for name in names:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).touch()

    return touch


def labels(*arguments, output="out"):
    return [each.label for each in find_inputs(arguments, Path(output))[0]]


def test_folders_are_searched_for_what_can_be_read(make):
    make("in/a.csv", "in/deep/b.XLSX", "in/notes.md", "in/.hidden.csv", "in/.git/c.csv")
    assert labels("in") == ["a.csv", "deep/b.XLSX"]
    assert labels("in/notes.md") == ["notes.md"]


def test_patterns_links_and_repeats_give_each_file_once(make):
    make("in/a.csv", "in/deep/b.csv", "in/c[1].csv")
    Path("in/deep/loop").symlink_to("..")
    Path("in/z.csv").symlink_to("a.csv")
    assert labels("in", "in/*.csv", "in/deep/../a.csv") == ["a.csv", "c[1].csv", "deep/b.csv"]
    assert labels("in/c[1].csv") == ["c[1].csv"]


def test_a_data_package_is_one_input_and_strays_are_named(make):
    make(
        "in/CD1/CD1-data-rows.csv", "in/CD1/CD1-subgroup-estimates.csv", "in/~$a.xlsx", "in/a.xlsx"
    )
    inputs, notices = find_inputs(["in"], Path("out"))
    assert [each.label for each in inputs] == ["CD1", "a.xlsx"]
    assert "~$a.xlsx" in notices[0].message


def test_saved_results_are_not_inputs(make):
    make("in/a.csv", "in/out/batch.json", "in/out/summary.csv", "in/out/half-written/studies.csv")
    shutil.copytree(ROOT / "tests/released/schema1", "in/old")
    for content in ("first", "second"):
        OutputFolder(Path("in/fit")).write({"gaps.csv": content})
        Path("in/fit/gaps.csv").write_text("edited")
    Path("in/link.csv").symlink_to("fit/gaps.csv")
    for argument in ("in", "in/**/*.csv", "in/*"):
        assert labels(argument, output="in/out") == ["a.csv"]


def test_a_users_table_is_an_input_whatever_its_name(make):
    make("in/result.json", "in/studies.csv", "in/a.kept-1.csv")
    assert labels("in") == ["a.kept-1.csv", "studies.csv"]


@pytest.mark.parametrize("output", ["in", "."])
def test_inputs_inside_the_output_folder_are_refused(make, output):
    make("in/summary.csv")
    with pytest.raises(InputError, match="Give -o a new folder"):
        labels("in", output=output)


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("nowhere.csv", "No file or folder matches"),
        ("in/*.rm5", "No file or folder matches"),
        ("in", "Found no table"),
        ("-", "standard input"),
        ("pipe", "is a pipe"),
    ],
)
def test_what_is_no_input_is_refused(make, argument, message):
    make("in/notes.md")
    os.mkfifo("pipe")
    with pytest.raises(InputError, match=message):
        labels(argument)


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["x/a.csv", "y/b.pub2.rm5"], ["a", "b.pub2"]),
        (["x/a.csv", "y/A.csv", "y/b.csv"], ["x_a", "y_A", "b"]),
        (["a.csv", "a.xlsx"], ["a_csv", "a_xlsx"]),
        (["summary.csv", "Summary.CSV.txt"], ["summary", "Summary.CSV_txt"]),
        (["=cmd|\x1b.csv", "-o.csv", "...csv"], ["_cmd__", "o", "_"]),
    ],
)
def test_folder_names(paths, names):
    assert folder_names([Path(path) for path in paths]) == names


@pytest.mark.parametrize(
    "paths",
    [
        ["a.csv", "A.csv"],
        ["caf\u00e9.csv", "cafe\u0301.csv"],
        ["x/a.csv", "y/a.csv", "x_a.csv"],
        ["\udcff.csv", "\udcfe.csv"],
        ["é" * 120 + "1.csv", "é" * 120 + "2.csv"],
    ],
)
def test_awkward_names_stay_apart_in_any_order(paths):
    paths = [Path(path) for path in paths]
    names = folder_names(paths)
    assert len({name.casefold() for name in names}) == len(paths)
    assert max(len(name.encode()) for name in names) <= 255
    assert folder_names(paths[::-1]) == names[::-1]


def test_a_file_that_is_named_is_an_input_though_we_wrote_it(make):
    make("t.csv")
    OutputFolder(Path("r0")).write({"studies.csv": "ours"})
    assert labels("r0/studies.csv", "t.csv") == ["r0/studies.csv", "t.csv"]
    assert labels("r0/studies.csv") == ["studies.csv"]
    with pytest.raises(InputError, match="cannot be in the output folder"):
        labels("r0/studies.csv", "t.csv", output="r0")


@pytest.mark.parametrize("argument", ["r0", "r0/*.csv"])
def test_an_argument_that_gives_nothing_is_named(make, argument):
    make("t.csv")
    OutputFolder(Path("r0")).write({"studies.csv": "ours"})
    _, (notice,) = find_inputs([argument, "t.csv"], Path("out"))
    assert notice.message.endswith(f": {argument}.")
