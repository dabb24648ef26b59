"""`absorb plot` and `absorb report`, as a user runs them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from absorb_cli.analyses.sensitivity.figure import sensitivity_figures
from absorb_cli.storage.output import OutputFolder
from tests.report.cases import fitted, save, sensitivity_of
from tests.support import ROOT

SIGNATURES = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}
RUN_AND_LIST_ENGINES = """
import sys
from absorb_cli.commands.main import cli
import absorb_cli.document.outline
cli(sys.argv[1:], standalone_mode=False)
sys.exit(", ".join({"arviz", "pyjags"} & set(sys.modules)) or None)
"""


def stems(run):
    return [Path(line).stem for line in run.stdout.splitlines()]


@pytest.mark.slow
def test_plot_is_silent_with_no_engine_no_home_and_a_hostile_matplotlibrc(tmp_path):
    folder = save(tmp_path / "results", fitted("plain"))
    # Nobody, not even root, can make a folder inside a file.
    (home := tmp_path / "home").touch()
    (settings := tmp_path / "matplotlibrc").write_text("text.usetex: True\nbackend: TkAgg\n")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "MPL"))}
    run = subprocess.run(
        [sys.executable, "-c", RUN_AND_LIST_ENGINES, "plot", folder, "--format", "pdf"],
        env=environment | {"HOME": str(home), "MATPLOTLIBRC": str(settings)},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert " ".join(stems(run)) == "intervals forest densities joint funnel reporting impact trace"
    assert sorted(map(Path, run.stdout.splitlines())) == sorted((folder / "figures").glob("[!.]*"))


def test_plot_makes_what_it_can_without_draws_and_names_what_is_left_over(absorb, tmp_path):
    save(tmp_path, fitted("uncorrected"), keep_draws=False)
    (output := tmp_path / "paper").mkdir()
    OutputFolder(output).write({"impact.svg": "of an earlier fit"})
    (output / "mine.svg").touch()
    run = absorb("plot", tmp_path, "-o", output, "--format", "svg")
    assert run.exit_code == 0
    assert stems(run) == ["intervals", "forest", "funnel"]
    assert "no posterior.nc, so the densities, joint and trace figures were left out" in run.stderr
    assert "not renewed: impact.svg." in run.stderr


@pytest.mark.slow
@pytest.mark.parametrize("file_format", SIGNATURES)
def test_a_sensitivity_analysis_alone_is_drawn_the_same_each_time(absorb, tmp_path, file_format):
    sensitivity = sensitivity_of(fitted("awkward"), left_out=4)
    run = absorb("plot", save(tmp_path, sensitivity=sensitivity), "--format", file_format)
    assert stems(run) == ["sensitivity"]
    assert run.stderr == "Warning: Not every fit has converged; the figures say so.\n"
    content = Path(run.stdout.strip()).read_bytes()
    assert content.startswith(SIGNATURES[file_format])
    assert content == sensitivity_figures(sensitivity).pictures(file_format)[0].content


def test_report_says_which_figures_it_lacks(absorb, tmp_path):
    run = absorb("report", save(tmp_path, fitted("uncorrected"), keep_draws=False))
    assert (run.exit_code, run.stdout) == (0, f"{tmp_path / 'report.html'}\n")
    markup = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert markup.count("<img") == 3
    assert all("no posterior.nc" in text for text in (markup, run.stderr))


@pytest.mark.parametrize("command", ["plot", "report"])
@pytest.mark.parametrize(
    ("name", "complaint"),
    [("absent", "does not exist"), ("table.csv", "is a file"), (".", "holds no result.json")],
)
def test_a_path_with_no_results_is_refused(absorb, tmp_path, command, name, complaint):
    (tmp_path / "table.csv").touch()
    run = absorb(command, tmp_path / name)
    assert run.exit_code == 2
    assert complaint in run.stderr
    assert "absorb fit -o" in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["table.csv"]
