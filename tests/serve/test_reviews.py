"""Opening, saving and reading a review, without a browser."""

import io
import math
import re
import subprocess
import sys

import openpyxl
import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.reading.read import read_studies
from absorb_cli.serve import guidance
from absorb_cli.serve.desk import Desk, describe
from absorb_cli.serve.opening import open_path
from absorb_cli.serve.vocabulary import SAMPLES
from absorb_cli.serve.workspace import ConflictError, Workspace
from absorb_cli.studies.prepared import prepared_csv
from tests.serve import sheets
from tests.support import ROOT


@pytest.fixture
def desk(tmp_path):
    return Desk(Workspace(tmp_path / "reviews"))


def upload(desk, files):
    contents = {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}
    return desk.workspace.review(desk.open_upload(contents)["name"])


def change(desk, review, **keys):
    desk.save(review, {"revision": review.revision(), "document": review.document() | keys})
    return desk.readings.describe(review, 0)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_is_ready_to_fit(desk, name):
    reading = desk.readings.describe(desk.workspace.review(desk.open_sample(name)["name"]), 0)
    assert (reading["questions"], reading["problems"], reading["fit_problem"]) == ([], [], "")
    assert len(reading["table"]["studies"]) == int(SAMPLES[name][1].split()[0])


def test_the_effects_are_the_closed_form(desk):
    effects = desk.readings.describe(upload(desk, {"a.csv": sheets.TRIALS}), 0)["effects"]
    effect, error = math.log(12 / 50 / (20 / 48)), math.sqrt(1 / 12 - 1 / 50 + 1 / 20 - 1 / 48)
    wanted = [effect, effect - 1.959964 * error, effect + 1.959964 * error]
    assert effects["intervals"][0] == pytest.approx(wanted, abs=1e-6)
    assert effects["texts"][0] == "{:.2f} ({:.2f} to {:.2f})".format(*map(math.exp, wanted))
    assert effects["texts"][3] == "not reported"


def test_a_networks_effects_are_against_each_studys_first_arm(desk):
    review = upload(desk, {"a.csv": sheets.NETWORK, "a.toml": 'file = "a.csv"\nnetwork = true'})
    effects = desk.readings.describe(review, 0)["effects"]
    effect, _, upper = effects["intervals"][effects["labels"].index("Eng 2013\nBeta against Alpha")]
    assert effect == pytest.approx(math.log(18 / 74 / (21 / 75)))
    assert upper - effect == pytest.approx(1.959964 * math.sqrt(1 / 18 - 1 / 74 + 1 / 21 - 1 / 75))


def test_a_results_folders_recipe_finds_its_sheet_by_name(desk):
    recipe = f'file = "../sheets/a.csv"\n{sheets.SIDE_BY_SIDE_RECIPE}'
    review = upload(desk, {"a.csv": sheets.SIDE_BY_SIDE, "recipe.toml": recipe})
    assert read_studies(review.recipe_path).labels[-2:] == ("Diaz 2010", "Eng 2013")
    assert desk.readings.describe(review, 0)["dropped"] == ['line 4 ("Cole 2007"): a filter']


def test_a_mistake_in_an_uploaded_recipe_has_its_own_line(desk):
    recipe = '# Ours\n\n\nfile = "a.csv"\n\nstduy = "study"'
    with pytest.raises(InputError, match=r'ours\.toml, line 6: .*Did you mean "study"'):
        upload(desk, {"a.csv": sheets.TRIALS, "ours.toml": recipe})


def test_the_same_file_resumes_and_a_changed_one_does_not(desk, tmp_path):
    sheet = tmp_path / "trials.csv"
    sheet.write_text(sheets.TRIALS)
    first = open_path(desk.workspace, sheet, resumes=True)
    change(desk, first, exclude=["Fox 2016"])
    assert open_path(desk.workspace, sheet, resumes=True) == first
    assert open_path(desk.workspace, first.recipe_path, resumes=True) == first
    assert sheet.read_text() == sheets.TRIALS
    sheet.write_text(sheets.TRIALS.replace("12,50", "13,50"))
    assert open_path(desk.workspace, sheet, resumes=True).path.name == "trials-2"
    assert first.document()["exclude"] == ["Fox 2016"]


def test_a_folder_that_is_not_ours_is_left_alone(desk):
    (mine := desk.workspace.path / "trials").mkdir(parents=True)
    (mine / "recipe.toml").write_text("mine")
    assert upload(desk, {"trials.csv": sheets.TRIALS}).path.name == "trials-2"
    assert [each["name"] for each in desk.listing()] == ["trials-2"]
    assert [path.read_text() for path in mine.iterdir()] == ["mine"]


def test_an_edit_from_elsewhere_is_never_lost(desk):
    review = upload(desk, {"trials.csv": sheets.TRIALS})
    seen = describe(review)
    review.recipe_path.write_text(edited := f"# My note\n{seen['text']}")
    with pytest.raises(ConflictError):
        desk.save(review, seen)
    assert "was moved to" in desk.save(review, describe(review))["notice"]
    assert edited in [path.read_text() for path in review.path.glob("recipe*")]


def test_a_stray_separator_shows_at_its_row(desk):
    review = upload(desk, {"a.csv": sheets.TRIALS.replace("Bell 2004", "Bell, 2004")})
    assert [fault["row"] for fault in desk.readings.describe(review, 0)["sheet"]["faults"]] == [1]
    assert desk.readings.sheet(review, 0).page(1)["rows"][0][:3] == [3, "Bell", "2004"]


def test_the_drafts_doubts_are_warnings_until_its_columns_change(desk):
    rows = [
        f"T{i},{sign * (0.6 + i / 20)},0.1,{'No' if sign < 0 else 'Yes'}"
        for i, sign in enumerate([1, -1] * 4)
    ]
    review = upload(desk, {"a.csv": "\n".join(["study,yi,sei,Higher_is_better", *rows])})
    reading = desk.readings.describe(review, 0)
    (doubt,) = (each["text"] for each in reading["notices"] if "Higher_is" in each["text"])
    assert "absorb recipe" not in doubt
    reading = change(desk, review, turn={"Higher_is_better": "No"})
    assert doubt not in [each["text"] for each in reading["notices"]]


def test_the_choice_of_sheet_is_asked_and_then_drafted(desk):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for name, text in (("Old", sheets.TRIALS.replace("Ames", "Old")), ("New", sheets.TRIALS)):
        sheet = workbook.create_sheet(name)
        for line in text.splitlines():
            sheet.append([*line.split(","), "outcome" if line.startswith("study") else "Relapse"])
    del workbook["Sheet"]
    workbook.save(content)
    review = upload(desk, {"a.xlsx": content.getvalue()})
    (question,) = desk.readings.describe(review, 0)["questions"]
    assert (question["key"], question["answers"]) == ("sheet", ("Old", "New"))
    desk.save(review, {"revision": review.revision(), "draft": {"sheet": "New"}})
    assert desk.readings.describe(review, 0)["table"]["studies"][0]["label"] == "Ames 2001"


@pytest.mark.parametrize(
    ("fit", "words"),
    [
        ({"threshold": [-1]}, "which is a ratio"),
        ({"moderator": ["Setting"]}, "needs numbers"),
        ({"sead": 1}, 'Did you mean "seed"?'),
    ],
)
def test_an_option_that_the_fit_would_refuse_is_said_at_once(desk, fit, words):
    assert words in change(desk, upload(desk, {"a.csv": sheets.TRIALS}), fit=fit)["fit_problem"]


def test_a_disconnected_network_is_said_at_once(desk):
    sheet = sheets.NETWORK + "Fox 2016,Gamma,9,33\nFox 2016,Delta,14,35"
    review = upload(desk, {"a.csv": sheet, "a.toml": 'file = "a.csv"\nnetwork = true'})
    reading = desk.readings.describe(review, 0)
    assert "Gamma" in reading["fit_problem"]
    assert reading["fit_problem"] in [each["text"] for each in reading["notices"]]


def test_every_shared_sheet_reads_as_the_command_reads_it(desk, shared):
    compared = 0
    for path in sorted([*shared.glob("sheets/*.*"), *shared.glob("recipes/*.toml")]):
        try:
            wanted = read_studies(
                path, outcomes=None if path.suffix in (".toml", ".rm5") else "all"
            )
        except InputError:
            continue
        review = open_path(desk.workspace, path, resumes=False)
        assert desk.readings.describe(review, 0)["table"], path.name
        assert prepared_csv(read_studies(review.recipe_path)) == prepared_csv(wanted), path.name
        compared += 1
    assert compared > 30


def test_the_guidance_is_quoted_from_the_manual():
    def texts(value):
        if isinstance(value, str):
            return [value]
        return [text for each in value.values() for text in texts(each)]

    manual = (ROOT / "docs/choosing.md").read_text(encoding="utf-8")
    plain = " ".join(re.sub(r"\]\([^)]*\)|[`*\[]", "", manual).split())
    assert [text for text in texts(guidance.ADVICE) if text not in plain] == []


def test_no_other_command_loads_the_server():
    code = (
        "import sys; from absorb_cli.commands.main import cli; import absorb_cli.api;"
        "cli(['--help'], standalone_mode=False);"
        "assert not {'starlette', 'uvicorn'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, cwd=ROOT)
