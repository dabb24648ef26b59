"""Opening, saving and reading a review, without a browser."""

import io
import math
import re
import runpy
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import openpyxl
import pytest

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.reading.read import read_studies
from absorb_cli.serve import events, guidance
from absorb_cli.serve.desk import Desk
from absorb_cli.serve.opening import namesake_notice, open_path
from absorb_cli.serve.vocabulary import SAMPLES
from absorb_cli.serve.voice import on_page
from absorb_cli.serve.workspace import DELETED_FOLDER, ConflictError, Workspace
from absorb_cli.settings import OPTIONS
from absorb_cli.studies.prepared import prepared_csv
from tests.serve import sheets
from tests.serve.reviewer import Reviewer
from tests.support import ROOT


@pytest.fixture
def desk(tmp_path):
    return Desk(Workspace(tmp_path / "reviews"))


def upload(desk, files):
    contents = {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}
    return desk.workspace.review(desk.open_upload(contents)["name"])


def change(desk, review, **keys):
    desk.save(review, {"revision": review.revision(), "document": review.document() | keys})
    return desk.reading(review, 0)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_is_ready_to_fit(desk, name):
    review, count = (
        desk.workspace.review(desk.open_sample(name)["name"]),
        SAMPLES[name][1].split()[0],
    )
    if review.document().get("review"):
        whole = desk.whole(review)
        assert (whole["problem"], len(whole["analyses"])) == ("", int(count))
        return
    reading = desk.reading(review, 0)
    assert reading["doubts"] == []
    assert (reading["questions"], reading["problems"], reading["fit_problem"]) == ([], [], "")
    assert len(reading["table"]["studies"]) == int(count)


def test_the_effects_are_the_closed_form(desk):
    effects = desk.reading(upload(desk, {"a.csv": sheets.TRIALS}), 0)["effects"]
    effect, error = math.log(12 / 50 / (20 / 48)), math.sqrt(1 / 12 - 1 / 50 + 1 / 20 - 1 / 48)
    wanted = [effect, effect - 1.959964 * error, effect + 1.959964 * error]
    assert effects["intervals"][0] == pytest.approx(wanted, abs=1e-6)
    assert effects["texts"][0] == "{:.2f} ({:.2f} to {:.2f})".format(*map(math.exp, wanted))
    assert effects["texts"][3] == "not reported"


def test_a_networks_effects_are_against_each_studys_first_arm(desk):
    review = upload(desk, {"a.csv": sheets.NETWORK, "a.toml": 'file = "a.csv"\nnetwork = true'})
    effects = desk.reading(review, 0)["effects"]
    effect, _, upper = effects["intervals"][effects["labels"].index("Eng 2013\nBeta against Alpha")]
    assert effect == pytest.approx(math.log(18 / 74 / (21 / 75)))
    assert upper - effect == pytest.approx(1.959964 * math.sqrt(1 / 18 - 1 / 74 + 1 / 21 - 1 / 75))


def test_a_results_folders_recipe_finds_its_sheet_by_name(desk):
    recipe = f'file = "../sheets/a.csv"\n{sheets.SIDE_BY_SIDE_RECIPE}'
    review = upload(desk, {"a.csv": sheets.SIDE_BY_SIDE, "recipe.toml": recipe})
    assert read_studies(review.recipe_path).labels[-2:] == ("Diaz 2010", "Eng 2013")
    assert desk.reading(review, 0)["dropped"] == ['line 4 ("Cole 2007"): a filter']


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
    second = open_path(desk.workspace, sheet, resumes=True)
    assert second.path.name == "trials-2"
    assert 'marks of "trials"' in namesake_notice(desk.workspace, second)[0].message
    assert first.document()["exclude"] == ["Fox 2016"]


def test_a_folder_that_is_not_ours_is_left_alone(desk):
    (mine := desk.workspace.path / "trials").mkdir(parents=True)
    (mine / "recipe.toml").write_text("mine")
    assert upload(desk, {"trials.csv": sheets.TRIALS}).path.name == "trials-2"
    assert [each["name"] for each in desk.listing()] == ["trials-2"]
    assert [path.read_text() for path in mine.iterdir()] == ["mine"]


def test_an_edit_from_elsewhere_is_never_lost(desk):
    review = upload(desk, {"trials.csv": sheets.TRIALS})
    seen = desk.describe(review)
    review.recipe_path.write_text(edited := f"# My note\n{seen['text']}")
    with pytest.raises(ConflictError):
        desk.save(review, seen)
    assert "was moved to" in desk.save(review, desk.describe(review))["notice"]
    assert edited in [path.read_text() for path in review.path.glob("recipe*")]


def test_of_two_servers_only_one_accepts_a_revision(desk):
    review = upload(desk, {"trials.csv": sheets.TRIALS})
    desks, barrier = [desk, Desk(desk.workspace)], threading.Barrier(2)

    def is_accepted(server, study, revision):
        edit = {"kind": "SetIncluded", "study": study, "is_included": False}
        barrier.wait()
        with suppress(ConflictError):
            return bool(server.save(review, {"revision": revision, "edit": edit}))
        return False

    with ThreadPoolExecutor(2) as threads:
        for _ in range(5):
            change(desk, review, exclude=[])
            names, revisions = ["Ames 2001", "Bell 2004"], [review.revision()] * 2
            accepted = list(threads.map(is_accepted, desks, names, revisions))
            assert [names[i] for i in (0, 1) if accepted[i]] == review.document()["exclude"]


def test_a_review_is_renamed_and_deleted_with_nothing_lost(desk):
    review, other = (upload(desk, {"trials.csv": sheets.TRIALS}) for _ in range(2))
    (review.path / "mine.txt").write_text("mine")
    for name in ("trials-2", "../out", ".hidden", " ", DELETED_FOLDER):
        with pytest.raises(InputError):
            desk.rename(review, name)
    review = desk.workspace.review(desk.rename(review, "Weiß  pain")["name"])
    assert desk.reading(review, 0)["is_ready"]
    assert [each["name"] for each in desk.delete(review)] == ["trials-2"]
    assert desk.delete(desk.workspace.review(desk.rename(other, "Weiß pain")["name"])) == []
    assert (desk.workspace.path / DELETED_FOLDER / "Weiß pain/mine.txt").read_text() == "mine"


def test_a_stray_separator_shows_at_its_row(desk):
    review = upload(desk, {"a.csv": sheets.TRIALS.replace("Bell 2004", "Bell, 2004")})
    assert [fault["row"] for fault in desk.reading(review, 0)["sheet"]["faults"]] == [1]
    assert desk.cells(review, 0, 1)["rows"][0][:3] == [3, "Bell", "2004"]


def test_the_choice_of_sheet_is_asked_and_then_drafted(desk):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for name, text in (("Old", sheets.TRIALS.replace("Ames", "Old")), ("New", sheets.TRIALS)):
        sheet = workbook.create_sheet(name)
        for line in text.splitlines():
            sheet.append([*line.split(","), "outcome" if line.startswith("study") else "Relapse"])
    del workbook["Sheet"]
    workbook.save(content)
    review = upload(desk, {"a.xlsx": content.getvalue()})
    (question,) = desk.reading(review, 0)["questions"]
    assert (question["key"], question["answers"]) == ("sheet", ("Old", "New"))
    desk.save(review, {"revision": review.revision(), "draft": {"sheet": "New"}})
    assert desk.reading(review, 0)["table"]["studies"][0]["label"] == "Ames 2001"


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


@pytest.mark.slow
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
        assert desk.reading(review, 0)["table"], path.name
        assert prepared_csv(read_studies(review.recipe_path)) == prepared_csv(wanted), path.name
        compared += 1
    assert compared > 30


def test_the_model_steps_questions_are_the_manuals():
    manual = (ROOT / "docs/choosing.md").read_text(encoding="utf-8")
    plain = " ".join(re.sub(r"\]\([^)]*\)|[`*\[]", "", manual).split())
    questions = [each["question"] for each in guidance.MODELS.values()]
    quoted = [*questions, *guidance.SIDE.values(), *guidance.UNPUBLISHED.values()]
    assert [text for text in quoted if text not in plain] == []


def test_the_pages_types_are_those_of_the_replies():
    script = runpy.run_path(ROOT / "scripts/page_types.py")
    assert script["TARGET"].read_text() == script["declarations"](), "Run `make types`."


def test_every_option_has_a_control_by_the_name_that_messages_give_it(tmp_path):
    user, labels = Reviewer(tmp_path, sheets.DRUGS_REVIEW), set()
    user.rewrite(fit={"moderator": ["n"]})
    for view in ("fit", "network"):
        user.enter("Compare", view)
        labels |= {label.partition(":")[0] for label in user.fields()}
    assert {on_page(option(name)) for name in OPTIONS} <= {f"“{label}”" for label in labels}


def test_a_commands_message_reaches_the_page_with_its_references():
    message = "Raise " + option("chains", 4) + ', not "--chains", or ' + option("jobs", 2) + "."
    heard = events.decoded(events.encoded(message))
    assert on_page(heard) == 'Raise “Chains” set to 4, not "--chains", or jobs=2.'
    assert events.decoded(events.encoded(events.RunStatus("nbc", 1, 2))) == ("nbc", 1, 2)
    assert [events.decoded(line) for line in ("[1]", "Traceback")] == ["[1]", "Traceback"]


def test_no_other_command_loads_the_server():
    code = (
        "import sys; from absorb_cli.commands.main import cli; import absorb_cli.api;"
        "cli(['--help'], standalone_mode=False);"
        "assert not {'starlette', 'uvicorn'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, cwd=ROOT)
