"""The rule under every writing command, for each name that it is seen to write."""

import shutil

import pytest
from click.testing import CliRunner

from absorb_cli.analyses.pairwise import fit as fitting
from absorb_cli.analyses.sensitivity import fit as sensitivity
from absorb_cli.commands.main import cli
from absorb_cli.document.figures.pictures import Figures
from absorb_cli.storage.disk import create
from tests.storage.folders import saved_files
from tests.support import QUICK, SAMPLES, write_table

FIT = ("fit", "TABLE", "-o", "OUT", *QUICK)
NETWORK = SAMPLES / "depression_network.toml"
BATCH = ("batch", "TABLE", "-o", "OUT", *QUICK)
STUDY = ("--experiment", "1", "--studies", "8", "--replications", "1", "--max-iterations", "20")
FEW = ("--k-values", "1", "--rho-values", "0")
# What must have run before, the command, and options with which it has to write everything anew.
CASES = {
    "fit": (None, (*FIT, "--draws-csv", "--report"), ()),
    "network": (None, ("network", NETWORK, *FIT[2:], "--outcome", "Response"), ()),
    "report": (FIT, ("report", "OUT"), ()),
    "plot": (FIT, ("plot", "OUT", "--format", "svg"), ()),
    "sensitivity": (None, ("sensitivity", *FIT[1:], *FEW), ()),
    "batch": (None, BATCH, ("--seed", "2")),
    "collect": (("batch", "TABLE", "-o", "OUT", "--min-ess", "50"), ("collect", "OUT"), ()),
    "evaluate": (None, ("evaluate", "-o", "OUT", *STUDY), ("--seed", "2")),
}


class Case:
    def __init__(self, home, before, command, anew):
        self.table, self.command, self.anew = write_table(home / "table.csv"), command, anew
        self.before, self.after = home / "before", home / "after"
        self.before.mkdir()
        if before:
            self.run(self.before, before)
        shutil.copytree(self.before, self.after)
        self.status = self.run(self.after, command).exit_code
        written = saved_files(self.after).keys() - saved_files(self.before).keys()
        self.names = sorted(name for name in written if ".absorb/" not in name)
        assert self.names

    def run(self, folder, command):
        words = [str({"TABLE": self.table, "OUT": folder}.get(word, word)) for word in command]
        return CliRunner().invoke(cli, words, catch_exceptions=False)


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory, blank_figures):
    return Case(tmp_path_factory.mktemp(request.param), *CASES[request.param])


def forbid(*arguments, **options):
    pytest.fail("work began before the refusal")


@pytest.mark.slow
def test_a_users_file_is_refused_by_name_before_any_sampling(case, tmp_path, monkeypatch):
    monkeypatch.setattr(fitting, "fit_with", forbid)
    monkeypatch.setattr(sensitivity, "analyse_sensitivity", forbid)
    monkeypatch.setattr("absorb_cli.runner.run.LocalEngine", forbid)
    monkeypatch.setattr("absorb_cli.analyses.network.fit.fit_table", forbid)
    # A command goes on without these, as other tests show.
    optional = {"report.docx", *(["recipe.toml"] if case.command[0] == "sensitivity" else [])}
    for number, name in enumerate(name for name in case.names if name not in optional):
        mine = shutil.copytree(case.before, tmp_path / str(number)) / name
        mine.parent.mkdir(exist_ok=True)
        mine.write_text("mine")
        ran = case.run(tmp_path / str(number), case.command)
        assert mine.read_text() == "mine"
        assert ran.exit_code == (0 if case.command[0] == "collect" else 2)
        assert str(mine if name != "result.json" else mine.parent) in ran.stderr


def test_edited_files_are_moved_aside_with_a_warning(case, tmp_path):
    folder = shutil.copytree(case.after, tmp_path / "out")
    for name in case.names:
        (folder / name).write_text(f"my {name}")
    ran = case.run(folder, (*case.command, *case.anew))
    assert ran.exit_code == case.status
    for name in case.names:
        path = folder / name
        assert path.with_stem(f"{path.stem}.kept-1").read_text() == f"my {name}"
        assert f"Warning: {path} has changed" in ran.stderr
        assert path.read_bytes() != f"my {name}".encode()


@pytest.mark.parametrize(("command", "name"), [("sensitivity",) * 2, ("fit", "summary")])
def test_an_input_is_never_replaced(absorb, tmp_path, command, name):
    table = write_table(tmp_path / f"{name}.csv")
    before = saved_files(tmp_path)
    ran = absorb(command, table, "-o", tmp_path, *QUICK)
    assert (ran.exit_code, saved_files(tmp_path)) == (2, before)
    assert f"{table}, which is an input" in ran.stderr


def test_a_fit_deletes_no_file_of_the_users(absorb, tmp_path):
    (mine := tmp_path / "draws_nbc.csv").write_text("from R")
    assert absorb("fit", write_table(tmp_path / "t.csv"), "-o", tmp_path, *QUICK).exit_code == 3
    assert mine.read_text() == "from R"


def test_an_edit_outlives_a_mistyped_batch_and_the_next_refit(absorb, tmp_path):
    batch = ("batch", write_table(tmp_path / "t.csv"), "-o", tmp_path / "out", *QUICK)
    summary, kept = tmp_path / "out/t/summary.csv", tmp_path / "out/t/summary.kept-1.csv"
    absorb(*batch)
    summary.write_text("mine")
    summary.chmod(0o600)
    assert absorb(*batch, "--outcome", "no such").exit_code == 1
    absorb(*batch)
    assert (summary.read_text(), summary.stat().st_mode & 0o777) == ("mine", 0o600)
    kept.unlink()  # as a user would, with the edit back in its place
    assert "has changed" in absorb(*batch, "--seed", 2).stderr
    assert kept.read_text() == "mine"


@pytest.mark.parametrize("command", [FIT, CASES["network"][1]])
@pytest.mark.parametrize("mishap", ["cancelled", "full disk"])
def test_a_refit_whose_reports_cannot_be_saved_leaves_the_earlier_fit_and_its_reports(
    absorb, tmp_path, monkeypatch, command, mishap
):
    places = {"TABLE": write_table(tmp_path / "t.csv"), "OUT": tmp_path / "out"}
    words = [places.get(word, word) for word in (*command, "--report")]
    monkeypatch.setattr(Figures, "by_name", lambda *_: {})
    absorb(*words)
    before = saved_files(tmp_path / "out")

    def interrupt(*_):
        raise KeyboardInterrupt

    def fill_up(path, content, like):
        if content.startswith(b"PK"):
            raise OSError(28, "No space left on device")
        create(path, content, like)

    if mishap == "cancelled":
        monkeypatch.setattr(Figures, "by_name", interrupt)
    else:
        monkeypatch.setattr("absorb_cli.storage.output.create", fill_up)
    assert absorb(*words, "--seed", 2).exit_code == (130 if mishap == "cancelled" else 2)
    assert {"report.html", "report.docx"} <= before.keys()
    assert saved_files(tmp_path / "out") == before
