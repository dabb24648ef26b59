"""Folders from the first release, which have no receipts."""

import json
import shutil

import pytest
from matplotlib.figure import Figure

from absorb_cli.common.errors import InputError
from absorb_cli.settings import Settings
from absorb_cli.simulation.study import plan_study
from absorb_cli.storage.output import OutputFolder
from tests.storage.folders import saved_files
from tests.support import QUICK, ROOT, SAMPLES

TABLE = SAMPLES / "gibson2002.csv"
AS_RELEASED = ("--missing-studies", 2, "--likelihood", "full", "--iterations", 20)


@pytest.fixture
def batch(tmp_path):
    return shutil.copytree(ROOT / "tests/released/schema1", tmp_path / "batch")


def kept(folder):
    return {path.name.replace(".kept-1", "") for path in folder.rglob("*.kept-*")}


def test_a_batch_resumes_without_refitting(absorb, batch, monkeypatch):
    before = saved_files(batch / "gibson2002")
    monkeypatch.setattr("absorb_cli.runner.run.LocalEngine", lambda jobs: pytest.fail("refitted"))
    ran = absorb("batch", TABLE, "-o", batch, *AS_RELEASED)
    assert (ran.exit_code, json.loads(ran.stdout)["counts"]["not_converged"]) == (3, 1)
    assert saved_files(batch / "gibson2002") == before
    assert not kept(batch)


@pytest.mark.parametrize("command", ["fit", "batch"])
def test_a_refit_keeps_whatever_may_have_been_edited(absorb, batch, command):
    review = batch / "gibson2002"
    edited = (review / "summary.csv").read_text().replace(",", ";")
    (review / "summary.csv").write_text(edited)
    (review / "draws_nbc.csv").write_text("from R")
    ran = absorb(command, TABLE, "-o", review if command == "fit" else batch, *QUICK)
    assert ran.exit_code == 3
    assert (review / "summary.kept-1.csv").read_text() == edited
    assert (review / "draws_nbc.csv").read_text() == "from R"
    assert "model_ism.jags" in kept(review)
    assert "dmeasure.csv" not in kept(review)
    assert ("result.json" in kept(review)) == (command == "fit")


def test_a_study_keeps_the_fingerprint_that_the_release_gave_it():
    (setting,) = plan_study(["1"], [10], {}, 1, Settings(seed=1, min_ess=500, max_iterations=50))
    # From task.json of `evaluate --experiment 1 --studies 10 --max-iterations 50` in that release.
    released = "fd72037e7053f4ef195dd631f57be467431cb10d815a4199252d8685b10bda45"
    assert setting.replications[0].fingerprint == released


@pytest.mark.parametrize(
    "name", ["intervals.png", "histograms.png", "sensitivity.png", "trace.svg"]
)
def test_a_users_own_figure_is_not_taken_for_ours(tmp_path, name):
    Figure(figsize=(1, 1)).savefig(tmp_path / name, dpi=300, metadata={"Date": None})
    with pytest.raises(InputError, match="which absorb did not write"):
        OutputFolder(tmp_path).write({name: "ours"})


def test_a_released_set_of_figures_is_moved_aside(tmp_path):
    names = {f"{stem}.png" for stem in ("intervals", "forest", "funnel", "trace")}
    for name in names:
        Figure(figsize=(1, 1)).savefig(tmp_path / name, dpi=300)
    OutputFolder(tmp_path).write(dict.fromkeys(names, "new"))
    assert kept(tmp_path) == names
